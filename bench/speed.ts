// `npm run bench`, or `npm run bench -- <parts>`. Each part rewrites its table in docs/performance.md.
import { parseArgs } from 'node:util';
import { benchMatrices } from './matrices.js';
import { benchModels } from './models.js';
import { pathOf, runPython } from './native.js';
import { benchProjections } from './projections.js';
import { printMachine, type Row, reportTable } from './report.js';
import { benchPublic, benchSolves } from './solves.js';
import { benchStarting } from './starting.js';

const inPython = (part: string, script: string, cones: string[]) => (): void =>
  reportTable(part, runPython(script, 'python', cones) as Row[]);

const { positionals: wanted, values } = parseArgs({ allowPositionals: true, options: { folder: { type: 'string' } } });
const { folder } = values;

const PARTS = {
  solves: benchSolves,
  public: () => benchPublic(folder),
  models: benchModels,
  projections: benchProjections,
  prox: inPython('prox', 'prox.py', [
    'ell1',
    'huber',
    'relative-entropy',
    'softplus',
    `"${pathOf('../examples/probit.yaml')}"`,
  ]),
  layers: inPython('layers', 'layers.py', ['simplex', 'entmax']),
  matrices: benchMatrices,
  starting: benchStarting,
  python: inPython('python', 'calls.py', ['exponential', 'log-det', 'nuclear-norm', 'complex-psd']),
};

const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`there is no part ${unknown}; the parts are ${Object.keys(PARTS).join(', ')}`);
printMachine();
for (const [name, part] of Object.entries(PARTS))
  if (wanted.length === 0 ? folder || name !== 'public' : wanted.includes(name)) await part();
