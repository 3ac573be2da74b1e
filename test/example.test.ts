import { expect, it } from 'vitest';
import { projectManyPlainly } from '../bench/friberg.js';
import { optima } from '../examples/first-order.js';
import { projectMany } from '../generated/exponential.js';
import { expectNear, gaussians, seededRandom } from './support/cones.js';

it.each(Object.entries(optima))('the example solves %s as SCS does', (_, { ours, scs }) => {
  expect(Math.abs(ours - scs)).toBeLessThan(1e-6);
});

it("the benchmark's baseline is a true projector", () => {
  const points = gaussians(30_000, seededRandom(1));
  const out = new Float64Array(points.length);
  projectManyPlainly(points, out);
  expectNear(out, projectMany(points), points, 1e-9);
});
