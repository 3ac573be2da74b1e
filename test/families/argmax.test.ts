// The regularised argmax, held to its optimality conditions; and its derivatives and the prox's, held to differences.
import { expect, it } from 'vitest';
import { bundled, coneOf, EPS, expectNear, gaussians, minus, seededRandom, times } from '../support/cones.js';

const random = seededRandom(77);
const draws = (count, spread = 1) => times(spread, gaussians(count, random));
const sum = (values) => [...values].reduce((total, each) => total + each, 0);
const dot = (a, b) => sum(Array.from(a, (each, at) => each * b[at]));
const separable = (spec) => coneOf({ lift: 'separable', ...spec });
const entmax = await bundled('entmax');

/** Some tau has each v - tau between the slopes just left and right of its x. */
function expectOptimal(x, v, total, slope, [low, high]) {
  const size = sum(x.map(Math.abs)) + Math.abs(total);
  const [width, largest] = [32 * EPS * size, Math.max(...v.map(Math.abs))];
  const [least, most] = [[], []];
  for (const [at, each] of x.entries()) {
    const [left, right] = [each - width, each + width].map((y) =>
      y <= low ? -Infinity : y >= high ? Infinity : slope(y, at),
    );
    const rounding = 16 * EPS * (largest + Math.min(Math.abs(left), Math.abs(right)));
    least.push(v[at] - right - rounding);
    most.push(v[at] - left + rounding);
  }
  expect(x.every((each) => each >= low && each <= high)).toBe(true);
  expect(Math.abs(sum(x) - total), `at ${v.slice(0, 6)}`).toBeLessThanOrEqual(width);
  expect(Math.max(...least), `at ${v.slice(0, 6)}, total ${total}`).toBeLessThanOrEqual(Math.min(...most));
}

/** Points of every spread and offset, with ties among them. */
function* points() {
  for (const n of [1, 2, 3, 9, 70, 300])
    for (const spread of [0, 1e-9, 0.1, 1, 30, 1e4]) {
      const offset = random() < 0.3 ? 1e3 * random() : 0;
      yield draws(n, spread).map((each) => each + offset);
      yield draws(n, spread).map(Math.round);
    }
}

it.each([1, 1 + 1e-9, 1.07, 1.3, 1.5, 1.83, 2, 2.6, 4, 11])('entmax at alpha = %d is optimal', (alpha) => {
  const cone = entmax.create({ alpha });
  const slope = (x) => (alpha === 1 ? Math.log(x) : Math.expm1((alpha - 1) * Math.log(x)) / (alpha - 1));
  for (const v of points())
    for (const total of [1, 3.7e-4, 213]) expectOptimal([...cone.argmax(v, total)], v, total, slope, [0, Infinity]);
});

const weights = (n) => Array.from({ length: n }, (_, at) => 0.3 + (at % 7));
it.each([
  [{ formula: '-log(x)' }, (x) => -1 / x, [0, Infinity]],
  [{ formula: 'x * log(x) + (1 - x) * log(1 - x)' }, (x) => Math.log(x / (1 - x)), [0, 1]],
  [{ formula: 'x^2 / 2', domain: '[-0.3, 0.7]' }, (x) => x, [-0.3, 0.7]],
  [{ formula: 'x^2 / 2 + abs(x)' }, (x) => x + Math.sign(x), [-Infinity, Infinity]],
  [{ formula: 'x^4' }, (x) => 4 * x ** 3, [-Infinity, Infinity]],
  [{ formula: 'abs(x)^1.25' }, (x) => 1.25 * Math.sign(x) * Math.abs(x) ** 0.25, [-Infinity, Infinity]],
  [{ formula: 'exp(x)' }, Math.exp, [-Infinity, Infinity]],
  [{ formula: 'cosh(x)', level: 1000 }, Math.sinh, [-Infinity, Infinity]],
  [
    { formula: 'w * x * log(x)', parameters: { w: { default: 1, range: 'w > 0' } } },
    (x, at) => (0.3 + (at % 7)) * (Math.log(x) + 1),
    [0, Infinity],
  ],
])('the argmax of %j is optimal', (spec, slope, domain) => {
  const module = separable(spec);
  for (const v of points()) {
    const cone = spec.parameters ? module.create({ w: weights(v.length) }) : module;
    for (const total of [0.6, 0.37 * v.length]) expectOptimal([...cone.argmax(v, total)], v, total, slope, domain);
  }
});

it('entmax is softmax at 1 and sparsemax at 2', async () => {
  const v = draws(40, 3);
  const shares = v.map(Math.exp);
  const softmax = times(1 / sum(shares), shares);
  expectNear(entmax.create({ alpha: 1 }).argmax(v), softmax, [1], 1e-15);
  expectNear(entmax.create({ alpha: 1 + 1e-13 }).argmax(v), softmax, [1], 1e-12);
  expectNear(entmax.create({ alpha: 2 }).argmax(v), (await bundled('simplex')).project(v), [1], 4e-15);
  expectNear(entmax.create({ alpha: 11 }).argmax(Array(64).fill(5)), Array(64).fill(1 / 64), [1], 1e-15);
});

it('takes a total for each point of a batch, in place', () => {
  const [v, totals] = [Float64Array.from(draws(15)), [1, 0.5, 0]];
  const alone = totals.flatMap((total, at) => [...entmax.argmax(v.subarray(5 * at, 5 * at + 5), total)]);
  expect([...entmax.argmaxMany(v, totals, v, 5)]).toEqual(alone);
});

it('says why there is no argmax, and leaves `out` untouched', () => {
  const out = new Float64Array(2).fill(7);
  expect(() => entmax.argmax([1, 2], -1, out)).toThrow(/total is -1; no x of this length/);
  expect(() => entmax.argmax([1, 2], NaN, out)).toThrow(/total is NaN/);
  expect(() => entmax.argmaxMany([1, 2], [1, 1], out, 2)).toThrow(/one total, or one for each point/);
  const net = separable({ formula: 'abs(x) + w * x^2', parameters: { w: { default: 1, range: 'w >= 0' } } });
  expect(() => net.create({ w: 0 }).argmax([1, 2], 1, out)).toThrow(/straight piece/);
  expect(() => separable({ formula: 'sqrt(1 + x^2)' }).argmax([0, 3], 1, out)).toThrow(/no maximum/);
  expect([...out]).toEqual([7, 7]);
});

const STEP = 1e-6;
const difference = (at) => times(0.5 / STEP, minus(at(STEP), at(-STEP)));
const moved = (v, step, direction) => v.map((each, at) => each + step * direction[at]);

/** An operation's derivatives in the point and in each parameter. */
function expectDerivatives(module, values, name, v, given) {
  const cone = module.create?.(values) ?? module;
  const direction = draws(v.length);
  const product = difference((step) => cone[name](moved(v, step, direction), given));
  expectNear(cone[`${name}JacobianProduct`](v, direction, given), product, direction, 1e-7);
  for (const [key, slope] of Object.entries(cone[`${name}ParameterGradient`]?.(v, direction, given) ?? {})) {
    const value = cone.parameters[key];
    const rates = typeof value === 'number' ? [1] : draws(value.length);
    const at = (step) => (typeof value === 'number' ? value + step : moved([...value], step, rates));
    const shift = difference((step) => module.create({ ...values, [key]: at(step) })[name](v, given));
    expectNear([dot(typeof slope === 'number' ? [slope] : slope, rates)], [dot(shift, direction)], direction, 1e-6);
  }
}

const BAND = {
  formula: 'w * abs(x - c) + x^2 / 2',
  domain: 'x <= top',
  parameters: {
    w: { default: 1, range: 'w > 0' },
    c: { default: 0.2, range: 'abs(c) <= 0.5' },
    top: { default: 1, range: 'top >= 0.6' },
  },
};
const POWER = { formula: 'abs(x)^p', parameters: { p: { default: 1.5, range: '[1.1, 4]' } } };

it.each([
  ['entmax', () => entmax, { alpha: 1.37 }],
  ['a kink and a wall that move', () => separable(BAND), { w: 0.4, c: [0.1, -0.3, 0.2, 0, 0.4, 0.3], top: 0.7 }],
  ['an even f', () => separable(POWER), { p: 1.7 }],
])('the argmax and the prox have their derivatives, for %s', (_, make, values) => {
  const module = make();
  for (let trial = 0; trial < 30; trial++) {
    const v = draws(6);
    expectDerivatives(module, values, 'argmax', v, 1.317);
    expectDerivatives(module, values, 'proxF', v, draws(6).map(Math.exp));
    const cone = module.create(values);
    expectNear(
      cone.argmaxTotalDerivative(v, 1.317),
      difference((step) => cone.argmax(v, 1.317 + step)),
      [1],
      1e-7,
    );
  }
});

it.each([
  ['scalar', 1, {}],
  ['radial', 3, {}],
  ['groups', 6, { width: 3 }],
  ['eigenvalues', 6, {}],
  ['singular-values', 6, { rows: 3 }],
])('the prox has its derivatives under the lift %s', (lift, size, extent) => {
  const formula = 'w * abs(x) + abs(x)^3';
  const module = coneOf({ formula, lift, parameters: { w: { default: 1, range: 'w > 0' } } });
  for (let trial = 0; trial < 20; trial++) expectDerivatives(module, { w: 0.8, ...extent }, 'proxF', draws(size), 0.7);
  expectDerivatives(module, { w: 0.8, ...extent }, 'proxF', Array(size).fill(0), 0.7);
});

it.each([
  ['abs(x)^3', 0, 1],
  ['abs(x)^1.5', 0, 0],
  ['x^2 / 2', 0, 0.5],
  ['abs(x)', 1e-60, 0],
  ['abs(x)', 1e60, 1],
  ['x * log(x)', -1e3, 0],
])('the derivative of the prox of %s at %d is %d', (formula, x, want) =>
  expect(coneOf({ formula }).proxFJacobianProduct([x], [1], 1)[0]).toBeCloseTo(want, 12),
);

it("on a smooth joint, the prox's derivative is that of one side", async () =>
  expect([0.5, 1]).toContain((await bundled('huber')).proxFJacobianProduct([2], [1], 1)[0]));
