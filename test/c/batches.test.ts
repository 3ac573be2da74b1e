// Large batches in C, beside the TypeScript and beside other builds of the same C.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { fribergGrid } from '../../bench/points.js';
import { bundled, coneOf, gaussians, minus, norm, seededRandom } from '../support/cones.js';
import { scratch, shell } from '../support/shell.js';
import { folderWith, SANITIZED, sourceOf } from './support.js';

const BUILDS = [
  ['gcc -O2'],
  ['gcc -O0'],
  ['gcc -O2 -DCONE_GEN_AVX512'],
  ['gcc -O3 -march=native -fopenmp', 'OMP_NUM_THREADS=3'],
  ['clang -O2 -fopenmp', 'OMP_NUM_THREADS=2'],
  // As a compiler without GNU's extensions, which fills the whole grid in `create`.
  ['clang -O2 -fgnuc-version=0'],
  ['aarch64-linux-gnu-gcc -O2 -static', 'qemu-aarch64'],
];

/** The projections of the points, which every build must give with the same bits. */
function projectedByEveryBuild(folder, name, make, size, points) {
  writeFileSync(join(folder, 'in'), points);
  const macros = [`HEADER="${name}.h"`, `CONE(name)=${name}_##name`, `SIZE=${size}`, `MAKE=${make}`];
  const flags = macros.map((macro) => `'-D${macro}'`).join(' ');
  const results = BUILDS.map(([compiler, runner = '']) => {
    shell(`${compiler} -I. ${flags} ${sourceOf('filter.c')} ${name}.c -lm`, folder);
    shell(`${runner} ./a.out in out ${points.length}`, folder);
    return readFileSync(join(folder, 'out'));
  });
  expect(BUILDS.filter((_, index) => !results[index].equals(results[0]))).toEqual([]);
  return new Float64Array(Uint8Array.from(results[0]).buffer);
}

function expectAgreement(got, cone, size, points) {
  const want = cone.projectMany(points, undefined, size);
  let worst = 0;
  for (let at = 0; at < points.length; at += size) {
    const [v, p, q] = [points, got, want].map((all) => all.subarray(at, at + size));
    worst = Math.max(worst, norm(minus(p, q)) / (norm(v) || 1));
  }
  expect(worst).toBeLessThan(4e-15);
}

it.each([
  ['exponential', "Friberg's grid", 3, fribergGrid],
  ['hyperbolic', "Friberg's grid", 3, fribergGrid],
  ['power', "Friberg's grid", 3, fribergGrid],
  ['power', 'points of the coarse grid', 3, () => gaussians(3 * 2000, seededRandom(6))],
  ['lorentz', 'Gaussian points', 11, () => gaussians(11 * 9000, seededRandom(1))],
  ['log', 'Gaussian points', 40, () => gaussians(40 * 2000, seededRandom(2))],
  // Shares of one length would leave the last thread a single point.
  ['log', 'short vectors', 12, () => gaussians(12 * (513 * 5 + 1), seededRandom(3))],
  ['simplex', 'short vectors', 10, () => gaussians(10 * 3001, seededRandom(4))],
])('%s on %s agrees with the TypeScript, and every build gives the same bits', async (name, _, size, draw) => {
  const [cone, points] = [await bundled(name), draw()];
  const got = projectedByEveryBuild(folderWith(name), name, cone.create ? '&cone,NULL' : '&cone', size, points);
  expectAgreement(got, cone, size, points);
});

it('so does an epigraph, whose points start from the roots of earlier ones', () => {
  const spec = 'formula: x^2 / 2\nlift: radial\nlayout: [x, delta]';
  const folder = folderWith(join(scratch({ 'paraboloid.yaml': spec }), 'paraboloid.yaml'));
  const points = gaussians(4 * 10007, seededRandom(5));
  expectAgreement(projectedByEveryBuild(folder, 'paraboloid', '&cone', 4, points), coneOf(spec), 4, points);
});

it.each([
  ['simplex', 0],
  ['ell1-ball', 0],
  ['ell1', 1],
  ['geometric-mean', 1],
  ['p-norm', 1],
  ['log', 2],
  ['sum-of-exponentials', 2],
])('%s gives short vectors in a batch what it gives them alone, in any order', async (name, others) => {
  const [folder, cone] = [folderWith(name), await bundled(name)];
  const macros = [
    `HEADER="${name}.h"`,
    `CONE(name)=${name.replaceAll('-', '_')}_##name`,
    `BESIDES_X=${others}`,
    'COUNT=203',
  ];
  const flags = [...macros, `MAKE=&cone${cone.create ? ',NULL' : ''}`].map((macro) => `'-D${macro}'`).join(' ');
  shell(`gcc ${SANITIZED} -I. ${flags} ${sourceOf('orders.c')} ${name}.c -lm`, folder);
  const [image, product, moved] = shell('./a.out', folder).split(' ').map(Number);
  expect(image).toBeLessThan(1e-14);
  expect(product).toBeLessThan(1e-10);
  expect(moved).toBe(0);
});
