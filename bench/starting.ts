// What it costs to build a module, to load it, and to make cones.
import { execFileSync } from 'node:child_process';
import { seededRandom } from '../generator/numeric/random.js';
import { builtUrl, bundled, NAMES } from './cones.js';
import { Folder, pathOf } from './native.js';
import { gaussians } from './points.js';
import { reportTable, rounded } from './report.js';
import { timeOf } from './timing.js';

const runNode = (...args: string[]): string => execFileSync(process.execPath, args, { encoding: 'utf8' });
const bestOf = (runs: number, measure: () => number): number => Math.min(...Array.from({ length: runs }, measure));

/** In ms, once Node has loaded some other file. */
function firstUse(name: string, length: number): number {
  const script = `await import(${JSON.stringify(new URL('../dist/generator/emit/places.js', import.meta.url))});
    const start = performance.now();
    (await import(${JSON.stringify(builtUrl(name))})).project([1, 2, -3].slice(0, ${length}));
    console.log(performance.now() - start);`;
  return bestOf(9, () => Number(runNode('--input-type=module', '--eval', script)));
}

const making = (...args: string[]): { seconds: number; bytes: number } =>
  JSON.parse(runNode('--expose-gc', ...process.execArgv, pathOf('memory.ts'), ...args));

function million(cone: string, parameter: string): [string, string] {
  const { seconds, bytes } = making(cone, parameter, '1', '1e6');
  return [`\`${cone}\`: \`create\` with a million values`, `${rounded(seconds)} s, ${rounded(bytes / 1e6)} MB`];
}

/** The cones that SCS has too. */
const SEVEN = ['exponential', 'power', 'lorentz', 'box', 'ell1', 'log-det', 'nuclear-norm'];

function compiling(): string {
  const folder = new Folder('c', SEVEN);
  const start = performance.now();
  folder.run(`gcc -O2 -c ${SEVEN.map((name) => `${name}.c`).join(' ')}`);
  const seconds = (performance.now() - start) / 1000;
  const bytes = Number.parseInt(folder.run('size --totals *.o | tail -1'), 10);
  return `${rounded(seconds)} s, ${rounded(bytes / 1000)} kB`;
}

export async function benchStarting(): Promise<void> {
  const modules = await Promise.all(NAMES.map(bundled));
  const firstUses = modules.flatMap((module, at) =>
    module.pack ? [] : firstUse(NAMES[at]!, module.layout.length + Number(module.lift === 'groups')),
  );
  const [power, random] = [await bundled('power'), seededRandom(1)];
  const [v, out] = [Float64Array.of(-1, 2, 3), new Float64Array(3)];
  const createMany = (): void => {
    for (let count = 0; count < 1000; count++) {
      const cone = power.create!({ alpha: 0.02 + 0.96 * random() });
      for (let use = 0; use < 3; use++) cone.project(v, out);
    }
  };
  const points = gaussians(3000, random);
  const projectOnce = (): unknown => power.create!({ alpha: 0.3 }).projectMany(points);
  const folder = new Folder('ts', ['lorentz']);
  const building = (args: string): [string, string] => {
    const seconds = bestOf(3, () => {
      const start = performance.now();
      folder.run(`CONE_GEN_CACHE=$(mktemp -d -p .) node "${pathOf('../dist/generator/cli/main.js')}" build ${args}`);
      return (performance.now() - start) / 1000;
    });
    return [`\`cone-gen build ${args}\``, `${rounded(seconds)} s`];
  };
  const costs = {
    'import and first projection, matrix cones aside': `${rounded(Math.min(...firstUses))} to ${rounded(Math.max(...firstUses))} ms`,
    '`power`: `create` and three projections': `${rounded(timeOf(createMany, 1000).ns / 1000)} µs`,
    '`power`: `create` and a batch of 1000': `${rounded(timeOf(projectOnce, 1).ns / 1000)} µs`,
    '`power`: what a cone keeps after a projection': `${rounded(making('power', 'alpha', '5000', '1').bytes / 1000)} kB`,
    ...Object.fromEntries([million('box', 'upper'), million('divergence', 'y'), million('power', 'alpha')]),
    ...Object.fromEntries(['hyperbolic', 'power', 'hyperbolic --target c'].map(building)),
    '`gcc -O2` on the seven cones that SCS has too': compiling(),
  };
  reportTable(
    'starting',
    Object.entries(costs).map(([what, cost]) => ({ what, cost })),
  );
}
