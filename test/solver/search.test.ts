// The safeguards, which ordinary points seldom reach.
import { expect, it } from 'vitest';
import { bundled, edited, expectNear, gaussians, seededRandom } from '../support/cones.js';

it.each(['log', 'sum-of-exponentials', 'box', 'p-norm', 'geometric-mean'])(
  "the nested solves of %s agree with Newton's method on the pair",
  async (name) => {
    const [cone, nested] = [
      await bundled(name),
      edited(name, /MAX_NEWTON_STEPS: Int = .*;/, 'MAX_NEWTON_STEPS: Int = 0;'),
    ];
    const random = seededRandom(1);
    for (let count = 0; count < 100; count++) {
      const v = gaussians(3 + (count % 9), random);
      expectNear(nested.project(v), cone.project(v), v);
    }
  },
);

it.each([
  ['exponential', [1e40, 1e40, 1e40]],
  ['sum-of-exponentials', [30, -20, 1, -2]],
])('%s throws where a search runs out of steps', (name, v) => {
  const cone = edited(name, /(?<=count < |steps === )MAX_(NEWTON_)?STEPS/g, '1');
  expect(() => cone.project(v)).toThrow('did not converge');
});

it.each(['exponential', 'sum-of-exponentials'])('the prox of %s refuses a gamma that it cannot reach', async (name) => {
  const { prox } = await bundled(name);
  expect(() => prox([1000, 1], 1e-300)).toThrow('gamma is too small');
  expect(() => prox([1e-300, 1e-300], 1e300)).toThrow('gamma is too large');
  for (const gamma of [0, -1, NaN, Infinity]) expect(() => prox([1, 1], gamma)).toThrow(`gamma is ${gamma}`);
});

it('a geometric mean whose projection has eta = 0 takes few sweeps', () => {
  const cone = edited('geometric-mean', /^function sweep\(.*\{$/m, '$& globalThis.sweeps++;');
  globalThis.sweeps = 0;
  expectNear(cone.project([-0.54, 0.91, 0.07, 2.37]), [0, 0.91, 0.07, 2.37], [1]);
  expect(globalThis.sweeps).toBeGreaterThan(0);
  expect(globalThis.sweeps).toBeLessThan(16);
});
