// `npm run bench`. Times are in ns, and in brackets in calls of Math.exp timed beside them.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Cone, fromLayout } from '../generator/common/cone.js';
import { seededRandom } from '../generator/numeric/random.js';
import { project as projectNested } from '../generator/perspective/index.js';
import { builtUrl, bundled, counted, NAMES } from './cones.js';
import { projectManyPlainly } from './friberg.js';
import { gaussians, nearBoundary, REGIONS } from './points.js';
import { printMachine, printTable } from './report.js';
import { showTime, timeOf } from './timing.js';

type Row = Record<string, string | number>;

const COUNT = 20_000;
const random = seededRandom(1);
const cones = new Map(await Promise.all(NAMES.map(async (name) => [name, await bundled(name)] as const)));
const namesWith = (...lifts: Cone['lift'][]): string[] => NAMES.filter((name) => lifts.includes(cones.get(name)!.lift));

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
const runNode = (...args: string[]): string => execFileSync(process.execPath, args, { encoding: 'utf8' });
const bestOf = (runs: number, measure: () => number): number => Math.min(...Array.from({ length: runs }, measure));

/** Copies each point to one buffer, as a solver's own loop would, and calls `use` on it. */
function oneByOne(points: Float64Array, use: (v: Float64Array, out: Float64Array) => unknown): () => void {
  const [v, out] = [new Float64Array(3), new Float64Array(3)];
  return () => {
    for (let at = 0; at < points.length; at += 3) {
      v[0] = points[at]!;
      v[1] = points[at + 1]!;
      v[2] = points[at + 2]!;
      use(v, out);
    }
  };
}

/** The heap's growth over some work. The least of a few runs leaves out those that a collection interrupts. */
function bytesOf(work: () => void): number {
  return bestOf(5, () => {
    const used = (): number => process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
    const before = used();
    work();
    const growth = used() - before;
    return growth >= 0 ? growth : Infinity;
  });
}

async function evaluationsOn(name: string, points: Float64Array, size: number): Promise<string> {
  const cone = await counted(name);
  // These passes build the tables.
  for (let pass = 0; pass < 2; pass++) cone.projectMany(points, undefined, size);
  const counts = Array.from({ length: points.length / size }, (_, index) => {
    const before = cone.evaluations;
    cone.project(points.subarray(index * size, (index + 1) * size));
    return (cone.evaluations - before) / (cone.lift === 'separable' ? size - 2 : 1);
  });
  const mean = counts.reduce((sum, count) => sum + count) / counts.length;
  return `${mean.toFixed(2)}, ${Math.ceil(Math.max(...counts))}`;
}

async function tripleRow(name: string, kind: string, points: Float64Array): Promise<Row> {
  const cone = cones.get(name)!;
  const [out, f] = [new Float64Array(points.length), cone.callbacks()];
  const single = oneByOne(points, cone.project);
  const nested = oneByOne(points.subarray(0, 600), (v) => projectNested(f, fromLayout(cone.layout, [...v])));
  const direction = Float64Array.of(0.3, -1, 2);
  return {
    cone: name,
    points: kind,
    batched: showTime(timeOf(() => cone.projectMany(points, out), COUNT)),
    'one call': showTime(timeOf(single, COUNT)),
    'bytes a call': Math.floor(bytesOf(single) / COUNT),
    'evaluations: mean, worst': await evaluationsOn(name, points, 3),
    'Jacobian product': showTime(
      timeOf(
        oneByOne(points, (v, result) => cone.jacobianProduct(v, direction, result)),
        COUNT,
      ),
    ),
    nested: timeOf(nested, 200).ns.toFixed(0),
    'plain Friberg': name === 'exponential' ? showTime(timeOf(() => projectManyPlainly(points, out), COUNT)) : '',
  };
}

async function benchTriples(): Promise<void> {
  const region = (name: 'R1' | 'R2' | 'R4'): [string, Float64Array] => [
    name,
    Float64Array.from(Array.from({ length: COUNT }, () => REGIONS[name](random).v).flat()),
  ];
  const regions: Record<string, [string, Float64Array][]> = {
    exponential: [region('R1'), region('R2')],
    hyperbolic: [region('R4')],
  };
  const rows: Row[] = [];
  for (const name of namesWith('scalar')) {
    rows.push(await tripleRow(name, 'Gaussian', gaussians(3 * COUNT, random)));
    rows.push(await tripleRow(name, 'near boundary', nearBoundary(cones.get(name)!, COUNT, random)));
    for (const [kind, points] of regions[name] ?? []) rows.push(await tripleRow(name, kind, points));
  }
  printTable('Three-dimensional cones: time for one point', rows);
}

function benchSharing(): void {
  const names = namesWith('scalar');
  const unitsOf = (some: string[]): number[] => {
    const runs = [1, 2, 3].map((): number[] => JSON.parse(runNode(...process.execArgv, pathOf('sharing.ts'), ...some)));
    return some.map((_, index) => runs.map((run) => run[index]!).sort((a, b) => a - b)[1]!);
  };
  const together = unitsOf(names);
  const rows = names.map((name, index) => ({
    cone: name,
    alone: unitsOf([name])[0]!.toFixed(1),
    'with the others': together[index]!.toFixed(1),
  }));
  printTable('Cones that share a process: units for one Gaussian point, median of three processes', rows);
}

function normAndScale(points: Float64Array, out: Float64Array, size: number): void {
  for (let start = 0; start < points.length; start += size) {
    let squares = 0;
    for (let at = start; at < start + size; at++) squares += points[at]! * points[at]!;
    const shrink = 1 / Math.sqrt(squares);
    for (let at = start; at < start + size; at++) out[at] = shrink * points[at]!;
  }
}

async function benchLifted(): Promise<void> {
  const rows: Row[] = [];
  for (const name of namesWith('radial', 'separable')) {
    const cone = cones.get(name)!;
    for (const n of [10, 1000, 10_000, 1_000_000]) {
      const size = n + 2;
      const points = gaussians(size * Math.ceil(100_000 / n), random);
      const out = new Float64Array(points.length);
      const perEntry = (work: () => void): string => showTime(timeOf(work, (points.length / size) * n));
      const each = (use: (v: Float64Array, result: Float64Array) => unknown): (() => void) => {
        const views = (all: Float64Array): Float64Array[] =>
          Array.from({ length: points.length / size }, (_, index) => all.subarray(index * size, (index + 1) * size));
        const [inputs, outputs] = [views(points), views(out)];
        return () => inputs.map((v, index) => use(v, outputs[index]!));
      };
      rows.push({
        cone: name,
        n,
        'one call': perEntry(each(cone.project)),
        batched: perEntry(() => cone.projectMany(points, out, size)),
        'evaluations: mean, worst': await evaluationsOn(name, points, size),
        'Jacobian product': perEntry(each((v, result) => cone.jacobianProduct(v, v, result))),
        'norm and scale': cone.lift === 'radial' ? perEntry(() => normAndScale(points, out, size)) : '',
      });
    }
  }
  printTable("Lifted cones, Gaussian points: time for one entry of x; a separable cone's evaluations too", rows);
}

function benchStarting(): void {
  const firstUse = (name: string, prelude: string | URL): number => {
    const script = `await import(${JSON.stringify(prelude)}); const start = performance.now();
      (await import(${JSON.stringify(builtUrl(name))})).project([1, 2, -3]); console.log(performance.now() - start);`;
    return bestOf(7, () => Number(runNode('--input-type=module', '--eval', script)));
  };
  const seconds = (...args: string[]): string =>
    `${bestOf(3, () => {
      const start = performance.now();
      runNode(pathOf('../dist/generator/cli/main.js'), ...args);
      return (performance.now() - start) / 1000;
    }).toFixed(2)} s`;
  const [v, out] = [Float64Array.of(-1, 2, 3), new Float64Array(3)];
  const createMany = (): Cone[] =>
    Array.from({ length: 1000 }, () => {
      const cone = cones.get('power')!.create!({ alpha: 0.02 + 0.96 * random() });
      for (let use = 0; use < 3; use++) cone.project(v, out);
      return cone;
    });
  const folder = mkdtempSync(join(tmpdir(), 'cone-gen-'));
  const firstUses = (prelude: string | URL): string => {
    const times = NAMES.map((name) => firstUse(name, prelude));
    return `${Math.min(...times).toFixed(1)} to ${Math.max(...times).toFixed(1)} ms`;
  };
  const figures = {
    'import and first projection, over all cones': firstUses(new URL('../dist/generator/package.js', import.meta.url)),
    'the same, if it is the first file that Node loads': firstUses('node:os'),
    'power: `create` and three projections': `${(timeOf(createMany, 1000).ns / 1000).toFixed(1)} µs`,
    'power: memory that an instance keeps': `${runNode('--expose-gc', ...process.execArgv, pathOf('memory.ts')).trim()} kB`,
    '`build cones/hyperbolic.yaml`': seconds('build', pathOf('../cones/hyperbolic.yaml'), '--out', folder),
    '`build cones/power.yaml`': seconds('build', pathOf('../cones/power.yaml'), '--out', folder),
    '`--help`': seconds('--help'),
  };
  rmSync(folder, { recursive: true });
  printTable(
    'Starting',
    Object.entries(figures).map(([what, cost]) => ({ what, cost })),
  );
}

const PARTS = { triples: benchTriples, sharing: benchSharing, lifted: benchLifted, starting: benchStarting };

printMachine();
const wanted = process.argv.slice(2);
for (const [name, part] of Object.entries(PARTS)) if (wanted.length === 0 || wanted.includes(name)) await part();
