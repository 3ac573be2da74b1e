// Faults planted in generated modules. Each may cost a result, and none may let a wrong one out.
import { expect, it } from 'vitest';
import { bundled, edited, gaussians, minus, norm, outcomeOf, seededRandom } from '../support/cones.js';

const LOOSE_STOP = [
  /(?<=isExact && error <= ).*(?=\) return true)|(?<=Math\.abs\(residual\) <= EPSILON \* )multiplier\.terms/g,
  '1e11 * ($&)',
];
const LOOSE_STEP = [/(?<=multiplier\.next - multiplier\.value\) <= )4 \* EPSILON/, '0.01'];
const WRONG_START = [/(?<=mu\.value = )Math\.max\(-theProblem\.delta, 0\) \+ .*;/, '1e25 * size;'];
const SKIPPED_SWEEP = [/^function sweep\(.*\{$/m, '$& if (++globalThis.calls % 3 === 0) return;'];
const LOST_SEARCH = [/^function solve(Pair|Nested)\(.*\{$/gm, '$& sweep(shapes); return true;'];
const SEPARABLE = ['log', 'sum-of-exponentials', 'p-norm', 'geometric-mean'];

it.each([
  ...SEPARABLE.flatMap((name) => [
    [name, 'a loose test of the residuals', LOOSE_STOP],
    [name, 'a loose test of the steps', LOOSE_STEP],
    [name, 'a wrong start', WRONG_START],
    [name, 'every third sweep skipped', SKIPPED_SWEEP],
    [name, 'searches that end at once', LOST_SEARCH],
  ]),
  ['simplex', 'one round of dropping entries', [/left === count && round > 0/, 'true']],
  ['exponential', 'a loose test of the steps', [/s \+ step === s \|\| !hasNext/, 'Math.abs(step) < 0.01 || !hasNext']],
])('%s with %s is right or throws', async (name, _, [pattern, replacement]) => {
  const [sound, faulty] = [await bundled(name), edited(name, pattern, replacement)];
  const random = seededRandom(4);
  globalThis.calls = 0;
  let returned = 0;
  for (let count = 0; count < 300; count++) {
    const entries = gaussians(name === 'exponential' ? 3 : 3 + (count % 9), random);
    const v = Array.from(entries, (entry) => entry * 10 ** (count % 2 ? 0 : 6 * random()));
    const outcome = outcomeOf(() => faulty.project(v));
    if (outcome instanceof Error) expect(outcome.message).toMatch(/did not converge/);
    else expect(norm(minus(outcome, sound.project(v))), `at ${v}`).toBeLessThanOrEqual(1e-12 * norm(v));
    returned += Number(!(outcome instanceof Error));
  }
  // With no search at all there is nothing right to return. Any other fault must leave most results.
  expect(returned > 150).toBe(pattern !== LOST_SEARCH[0]);
});
