// Writes generated/solver/: the solver in C, its binding to Python, and the bundled cones that are its standard
// functions, cut down to what it calls. Builds copy these, and so derive only the user's own formulas.
// With --check it only compares. With --solver it leaves the standard functions as they are.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { liftOf } from '../generator/common/lifts.js';
import { render } from '../generator/common/templates.js';
import { prefixOf } from '../generator/emit/c/names.js';
import { emitSolver, SOLVER_MARK } from '../generator/emit/c/solver.js';
import { emitC, wrapped } from '../generator/emit/c/source.js';
import { compile } from '../generator/pipeline.js';
import { readSpec } from '../generator/spec/read.js';
import * as REQUESTS from '../templates/common/requests.js';

const SETS = ['exponential', 'lorentz', 'power', 'psd'];
const FUNCTIONS = [
  'ell1',
  'huber',
  'log',
  'log-det',
  'monomial',
  'nuclear-norm',
  'quadratic',
  'relative-entropy',
  'softplus',
];
const folder = new URL('../generated/solver/', import.meta.url);

function put(file: string, text: string): void {
  if (!process.argv.includes('--check')) writeFileSync(new URL(file, folder), text);
  else if (readFileSync(new URL(file, folder), 'utf8') !== text)
    throw new Error(`${file} is stale; run npm run generate`);
}

function putC(name: string, { header, source }: { header: string; source: string }): void {
  put(`${name}.h`, header);
  put(`${name}.c`, source);
}

mkdirSync(folder, { recursive: true });
putC('cone_gen_solver', emitSolver());
const cones = [...SETS, ...FUNCTIONS].map((name) => {
  const text = readFileSync(new URL(`../cones/${name}.yaml`, import.meta.url), 'utf8');
  const [spec, prefix] = [readSpec(text, `${name}.yaml`), prefixOf(name)];
  if (!process.argv.includes('--solver')) {
    const { result, diagnostics } = compile(text, `${name}.yaml`, ({ analysis, verification }) =>
      emitC(analysis, verification, prefix, { only: SETS.includes(name) ? 'module' : 'function' }),
    );
    if (!result) throw new Error(`${name}: ${diagnostics[0]?.message}`);
    putC(prefix, result);
  }
  return { prefix, hasParameter: spec.parameters.length > 0, extent: liftOf(spec).extent !== undefined };
});
put('binding.c', wrapped(render('python/solver.binding.c', { ...REQUESTS, mark: SOLVER_MARK, cones })));
