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

/** A sweep over a sample counts as its share of a whole one. */
const countingSweeps = (name) =>
  edited(name, /^function sweep\(.*\{$/m, '$& globalThis.sweeps += 1 / theProblem.weight;');

it('a geometric mean whose projection has eta = 0 takes few sweeps', () => {
  const cone = countingSweeps('geometric-mean');
  globalThis.sweeps = 0;
  expectNear(cone.project([-0.54, 0.91, 0.07, 2.37]), [0, 0.91, 0.07, 2.37], [1]);
  expect(globalThis.sweeps).toBeGreaterThan(0);
  expect(globalThis.sweeps).toBeLessThan(16);
});

it.each([
  ['log', 1000, 600],
  ['geometric-mean', 1000, 1500],
  ['divergence', 1000, 400],
  ['divergence', 20000, 12],
])('no regime of %s on %i entries takes many sweeps', (name, n, regimes) => {
  const module = countingSweeps(name);
  const random = seededRandom(1);
  const between = (low, high) => low * (high / low) ** random();
  const cone = module.create?.({ y: gaussians(n, random).map(Math.exp) }) ?? module;
  const sweeps = Array.from({ length: regimes }, (_, regime) => {
    const [spread, offset] = [between(1e-3, 1e3), [0, 1, -1, 3][regime % 4]];
    const v = gaussians(n + cone.layout.length - 1, random).map((entry) => spread * (entry + offset));
    for (const at of name === 'geometric-mean' ? [0] : [n, n + 1]) v[at] *= between(1e-2, n);
    // Far below a long vector, the terms of the sums cancel.
    if (n > 1000) v[n + 1] = -spread * between(300, n);
    globalThis.sweeps = 0;
    cone.project(v);
    return globalThis.sweeps;
  });
  expect(Math.max(...sweeps)).toBeGreaterThan(2);
  expect(Math.max(...sweeps)).toBeLessThan(32);
});
