// `npm run bench`, or `npm run bench -- <parts>`.
import { benchMatrices } from './matrices.js';
import { Folder, pathOf } from './native.js';
import { benchProjections } from './projections.js';
import { printMachine, printTable } from './report.js';
import { benchStarting } from './starting.js';

/** Runs a script of this folder, which prints a table as JSON, with the cones that it imports. */
const inPython = (script: string, title: string, cones: string[]) => (): void => {
  const python = process.env.PYTHON ?? 'python3';
  const folder = new Folder('python', cones);
  folder.run(`"${python}" -m pip install --no-build-isolation --no-deps --target site .`);
  const threads = 'OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 MKL_NUM_THREADS=1';
  printTable(
    title,
    JSON.parse(folder.run(`PYTHONPATH=site ${threads} taskset -c 0 "${python}" -B "${pathOf(script)}"`)),
  );
};

const PARTS = {
  projections: benchProjections,
  matrices: benchMatrices,
  starting: benchStarting,
  python: inPython('calls.py', 'Python. In brackets, the multiple of a bare decomposition and reconstruction', [
    'exponential',
    'log-det',
    'nuclear-norm',
    'complex-psd',
  ]),
  solver: inPython('solver.py', "SCS's own solves, and our projectors on the points of their solutions", [
    'exponential',
    'power',
  ]),
  layers: inPython('layers.py', 'The simplex as a layer, forward and backward on 256 × 1000 doubles', ['simplex']),
};

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`there is no part ${unknown}; the parts are ${Object.keys(PARTS).join(', ')}`);
printMachine();
for (const [name, part] of Object.entries(PARTS)) if (wanted.length === 0 || wanted.includes(name)) await part();
