// What the files of every target say of their cone.

import type { Analysis } from '../analysis/analysis.js';
import {
  definitionLines,
  isTriple,
  operationsLine,
  packingLine,
  setLine,
  showError,
  showIntervals,
} from '../analysis/describe.js';
import { hasFlag } from '../common/lifts.js';
import type { Call } from '../common/operations.js';
import { GENERATED_MARK } from '../common/package.js';
import type { Parameter, Spec } from '../spec/read.js';
import type { Verification } from '../verify/verify.js';
import { commentLines } from './text.js';

/** The first line of every file that is generated from the spec with this file name, without its comment sign. */
export function markFor(fileName: string): string {
  // C would read a trigraph, and Python an encoding.
  const name = commentLines(fileName)
    .join(' ')
    .replace(/\?(?=\?)/g, '? ');
  return `${GENERATED_MARK} from ${name.replace(/coding(?=[:=])/g, 'coding ')}. To change it, edit that spec and run \`cone-gen build\` on it.`;
}

/** `needs` says what the file has to be installed or linked with. */
export function headerLines({ spec, derivations, modes }: Analysis, verification: Verification, needs = ''): string[] {
  const facts = [
    packingLine(spec),
    needs,
    `Worst error against high-precision answers: ${showError(verification.error)} ‖v‖.`,
    `One evaluation of f and its derivatives takes at most: ${operationsLine(derivations)}.`,
    'This code is yours to use, with no conditions.',
  ];
  const paragraphs = [
    spec.description ?? `The ${spec.name} ${modes.isCone ? 'cone' : 'set'}.`,
    [setLine(spec), ...definitionLines('f', spec.f)].map((line) => `    ${line}`).join('\n'),
    facts.filter(Boolean).join('\n'),
  ];
  return commentLines(paragraphs.join('\n\n'));
}

/** A parameter's range, and where it is verified. */
export function remarkOn({ name, range }: Parameter, verification: Verification | undefined): string {
  const verified = verification ? [`verified on ${showIntervals(verification.intervals[name]!)}`] : [];
  return commentLines([...(range ? [range.text] : []), ...verified].join('; ')).join(' ');
}

/** For each result of `refusedParameter`, the words that follow the parameter's name and value. */
export function refusalsOf({ spec }: Analysis, verification: Verification | undefined): string[] {
  return spec.parameters.flatMap(({ name, range }) => [
    range ? `, outside its range, ${range.text}; choose a value in it, or widen \`range\` in the spec` : '',
    `; the build found this cone convex and accurate only on ${showIntervals(verification?.intervals[name] ?? [])}; choose a value there, or rescale x or f`,
  ]);
}

export const orderOf = (spec: Spec): string =>
  spec.layout.map((block) => (block === 'x' && !hasFlag(spec, 'SCALAR') ? 'x…' : block)).join(', ');

/** An operation's remark, with the order of the numbers that it takes. */
export function remarkFor(call: Call, analysis: Analysis): string {
  const numbers = isTriple(analysis) ? 'x, eta, delta' : 'x, nu, mu';
  if (call.input === 'numbers') return `${call.remark} It takes (${numbers}).`;
  return call.remark.replace('nearest to v', `nearest to v = (${orderOf(analysis.spec)})`);
}
