// Builds bundled cones for another target in a temporary folder, and times them there.
import { execSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { countOf, type Workload } from './workloads.js';

export const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

export class Folder {
  private readonly path = mkdtempSync(join(tmpdir(), 'cone-gen-'));

  constructor(target: string, cones: readonly string[]) {
    process.on('exit', () => rmSync(this.path, { recursive: true }));
    const names = [...new Set(cones)].join(' ');
    this.run(`CC=none node "${pathOf('../dist/generator/cli/main.js')}" build ${names} --target ${target} --out .`);
  }

  run(command: string): string {
    return execSync(command, { cwd: this.path, encoding: 'utf8', stdio: 'pipe' });
  }

  write(name: string, content: string | Float64Array): void {
    writeFileSync(join(this.path, name), content);
  }
}

/** Runs a script of this folder on one core, with the cones that it imports, and parses the JSON that it prints. */
export function runPython(script: string, target: string, cones: readonly string[], argument = ''): unknown {
  const python = process.env.PYTHON ?? 'python3';
  const folder = new Folder(target, cones);
  folder.run(`"${python}" -m pip install --no-build-isolation --no-deps --target site .`);
  const threads = 'OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 MKL_NUM_THREADS=1 RAYON_NUM_THREADS=1';
  const printed = folder.run(`PYTHONPATH=site ${threads} taskset -c 0 "${python}" -B "${pathOf(script)}" ${argument}`);
  return JSON.parse(printed.trim().split('\n').at(-1)!);
}

/** In ns, of the cone or of its peer. The cone's object file is in the folder, and `compiler` made it. */
export function timeInC(folder: Folder, workload: Workload, compiler: string, threads: number, ofPeer = false): number {
  const { cone, points, size, parameters, call, condat } = workload;
  const prefix = cone.replaceAll('-', '_');
  const columns = Object.values(parameters ?? {});
  const table = Float64Array.from(columns[0]?.flatMap((_, row) => columns.map((column) => column[row]!)) ?? []);
  const given = `&cone, (${prefix}_parameters *)readDoubles("parameters", ${table.length})`;
  const create =
    table.length > columns.length
      ? `create_each(${given}, ${columns[0]!.length})`
      : `create(${parameters ? given : '&cone'})`;
  const count = points.length / (size ?? 3);
  const batch = `out, ${count}${size ? `, ${size}` : ''}`;
  const work = {
    batch: `status |= ${prefix}_project_many(cone, points, ${batch})`,
    jacobian: `status |= ${prefix}_jacobian_product_many(cone, points, directions, ${batch})`,
    one: `for (int at = 0; at < ${points.length}; at += 3) status |= ${prefix}_project(cone, points + at, out + at)`,
    peer: `for (int at = 0; at < ${points.length}; at += ${size}) ${condat}(points + at, out + at, ${size}, ${table[0]})`,
  }[ofPeer ? 'peer' : (call ?? 'batch')];
  folder.write('points', points);
  folder.write('directions', points.toReversed());
  folder.write('parameters', table);
  folder.write(
    'main.c',
    `#include "${cone}.h"
    #include "${pathOf('condat.h')}"
    #include "${pathOf('timer.h')}"
    int main(void) {
      double *points = readDoubles("points", ${points.length}), *out = readDoubles("points", ${points.length});
      double *directions = readDoubles("directions", ${points.length}), best = 1e99;
      ${prefix}_cone *cone;
      int status = ${prefix}_${create};
      for (int round = 0; round < 6; round++) TIME(best, ${work});
      // The peer must give what the cone gives.
      ${ofPeer ? `status |= ${prefix}_project_many(cone, points, points, ${count}, ${size});` : ''}
      for (int at = 0; at < ${ofPeer ? points.length : 0}; at++) status |= !(fabs(out[at] - points[at]) < 1e-12);
      printf("%f", best);
      return status;
    }`,
  );
  return (
    Number(folder.run(`${compiler} main.c ${cone}.o -lm && OMP_NUM_THREADS=${threads} ./a.out`)) / countOf(workload)
  );
}
