// The workloads in TypeScript and in C, beside SCS.
import { writeFileSync } from 'node:fs';
import { chartOf } from './chart.js';
import { bundled } from './cones.js';
import { Folder, pathOf, timeInC } from './native.js';
import { reportTable, rounded } from './report.js';
import { type Time, timeOf } from './timing.js';
import { countOf, WORKLOADS, type Workload } from './workloads.js';

/** The chart shows the first. */
const BUILDS: Record<string, readonly [compiler: string, threads: number]> = {
  gcc: ['gcc -O2', 1],
  'gcc native': ['gcc -O3 -march=native', 1],
  clang: ['clang -O2', 1],
  'gcc, 2 threads': ['gcc -O2 -fopenmp', 2],
};

async function workOf({ cone: name, points, size, parameters, call }: Workload): Promise<() => unknown> {
  const module = await bundled(name);
  const values = Object.entries(parameters ?? {}).map(([key, list]) => [key, list.length > 1 ? list : list[0]]);
  const cone = parameters ? module.create!(Object.fromEntries(values)) : module;
  const [out, directions] = [new Float64Array(points.length), points.toReversed()];
  if (call === 'jacobian') return () => cone.jacobianProductMany(points, directions, out, size);
  if (call === undefined) return () => cone.projectMany(points, out, size);
  const [v, p] = [new Float64Array(3), new Float64Array(3)];
  return () => {
    for (let at = 0; at < points.length; at += 3) {
      v[0] = points[at]!;
      v[1] = points[at + 1]!;
      v[2] = points[at + 2]!;
      cone.project(v, p);
    }
  };
}

/** The heap's growth over some work. The least of a few runs leaves out those that a collection interrupts. */
function bytesOf(work: () => unknown): number {
  const used = (): number => process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
  const growths = Array.from({ length: 5 }, () => {
    const before = used();
    work();
    return used() - before;
  });
  return Math.min(...growths.filter((growth) => growth >= 0));
}

export async function benchProjections(): Promise<void> {
  const times: (Time & { bytes: number })[] = [];
  for (const workload of WORKLOADS) {
    const work = await workOf(workload);
    times.push({ ...timeOf(work, countOf(workload)), bytes: Math.floor(bytesOf(work) / countOf(workload)) });
  }
  const cones = [...new Set(WORKLOADS.map(({ cone }) => cone))];
  const folder = new Folder('c', cones);
  const native = Object.values(BUILDS).map(([compiler, threads]) => {
    folder.run(`${compiler} -c ${cones.map((cone) => `${cone}.c`).join(' ')}`);
    return WORKLOADS.map((workload) => timeInC(folder, workload, compiler, threads));
  });
  const unit = Math.min(...times.map(({ ns, units }) => ns / units));
  const peerOf = (workload: Workload): string =>
    workload.condat
      ? `${rounded(timeInC(folder, workload, 'gcc -O3 -march=native -fopenmp', 1, true))} (Condat)`
      : workload.scs
        ? rounded(workload.scs * unit)
        : '';
  const rows = WORKLOADS.map((workload, row) => ({
    workload: workload.title,
    peer: peerOf(workload),
    TypeScript: rounded(times[row]!.ns),
    ...Object.fromEntries(Object.keys(BUILDS).map((build, column) => [build, rounded(native[column]![row]!)])),
  }));
  reportTable('projections', [...rows, { workload: '`Math.exp`', TypeScript: rounded(unit) }]);
  const allocating = WORKLOADS.flatMap(({ title }, row) =>
    times[row]!.bytes ? `${title} (${times[row]!.bytes} bytes)` : [],
  );
  console.log(`\nTypeScript allocates for: ${allocating.join('; ') || 'none'}`);
  const bars = WORKLOADS.flatMap(({ title, scs }, row) =>
    scs ? { title, ratios: [(scs * unit) / native[0]![row]!, (scs * unit) / times[row]!.ns] } : [],
  );
  const heading = "Speed beside SCS's C projectors: one thread, in batches unless a row says otherwise; log scale";
  writeFileSync(pathOf('../docs/speed.svg'), chartOf(heading, ['C', 'TypeScript'], bars));
}
