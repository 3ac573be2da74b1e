// The solver's header and source in C. They are the same for every spec.
import * as REQUESTS from '../../../templates/common/requests.js';
import { PERSPECTIVES, SET, TERMS } from '../../../templates/solver/program.js';
import * as STATUSES from '../../../templates/solver/status.js';
import { GENERATED_MARK } from '../../common/package.js';
import { readTemplate, render } from '../../common/templates.js';
import { partsFor, pruned, titleOf } from '../projector/specialise.js';
import { printParts } from './print.js';
import { rootsOf, wrapped } from './source.js';

export const SOLVER_MARK = `${GENERATED_MARK}, whose solver this is part of.`;

export function emitSolver(): { header: string; source: string } {
  const file = 'cone_gen_solver';
  const calls = readTemplate('c/solver-interface.c');
  const source = partsFor(['solver/solver.ts']);
  const sections = [
    { title: 'platform', text: `${readTemplate('c/platform.c')}\n${wrapped(render('c/solver-platform.c', REQUESTS))}` },
    ...printParts(pruned(source, rootsOf(calls, source))).map(({ path, text }) => ({ title: titleOf(path), text })),
    { title: 'interface', text: wrapped(calls) },
  ].map(({ title, text }) => ({ title, text: text.trim() }));
  const statuses = Object.entries(STATUSES)
    .filter(
      (entry): entry is [string, number] => typeof entry[1] === 'number' && !['STALLED', 'NO_ERROR'].includes(entry[0]),
    )
    .sort(([, a], [, b]) => a - b);
  return {
    header: render('c/solver.h', {
      mark: SOLVER_MARK,
      moduleType: readTemplate('c/module.h').trim(),
      statuses: Object.fromEntries(statuses),
      kinds: { SET, TERMS, PERSPECTIVES },
    }),
    source: render('c/solver.c', { mark: SOLVER_MARK, preamble: render('c/preamble.c', { file }).trim(), sections }),
  };
}
