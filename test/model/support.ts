import { expect } from 'vitest';
import { gaussian, seededRandom } from '../support/cones.js';

export function draws(seed) {
  const uniform = seededRandom(seed);
  const normal = () => gaussian(uniform);
  const list = (length, entry = normal) => Array.from({ length }, (_, at) => entry(at));
  return { uniform, normal, list, table: (rows, columns) => list(rows, () => list(columns)) };
}

export const inner = (a, b) => a.reduce((total, each, at) => total + each * b[at], 0);

export function expectClose(got, want, tolerance = 1e-7) {
  const [a, b] = [got, want].map((each) => (typeof each === 'number' ? [each] : [...each]));
  expect(a).toHaveLength(b.length);
  const error = Math.max(...a.map((each, at) => Math.abs(each - b[at]) / (1 + Math.abs(b[at]))));
  expect(error, `${a.slice(0, 4)} for ${b.slice(0, 4)}`).toBeLessThanOrEqual(tolerance);
}

export function expectOptimum(problem, want, tolerance) {
  const result = problem.solve();
  expect(result.status).toBe('optimal');
  expectClose(result.value, want, tolerance);
  return result;
}
