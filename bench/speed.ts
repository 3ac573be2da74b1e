// `npm run bench`, or `npm run bench -- <parts>`.
import { benchMatrices } from './matrices.js';
import { Folder, pathOf } from './native.js';
import { benchProjections } from './projections.js';
import { printCosts, printMachine } from './report.js';
import { benchStarting } from './starting.js';

function benchPython(): void {
  const python = process.env.PYTHON ?? 'python3';
  const folder = new Folder('python', ['exponential', 'log-det', 'nuclear-norm']);
  folder.run(`"${python}" -m pip install --no-build-isolation --no-deps --target site .`);
  const costs = folder.run(`PYTHONPATH=site OPENBLAS_NUM_THREADS=1 "${python}" "${pathOf('calls.py')}"`);
  printCosts('Python. In brackets, the multiple of a bare decomposition and reconstruction', JSON.parse(costs));
}

const PARTS = { projections: benchProjections, matrices: benchMatrices, python: benchPython, starting: benchStarting };

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`there is no part ${unknown}; the parts are ${Object.keys(PARTS).join(', ')}`);
printMachine();
for (const [name, part] of Object.entries(PARTS)) if (wanted.length === 0 || wanted.includes(name)) await part();
