import { expect, it } from 'vitest';
import * as huber from '../../generated/huber.js';
import * as power from '../../generated/power.js';
import { coneOf, expectNear, gaussians, seededRandom } from '../support/cones.js';

it.each([
  ['log(1 + exp(k * x)) / k', undefined, 'k > 0', [0.03, 1.7, 250]],
  ['exp(k * x) + x^2', undefined, undefined, [-3.3, 0, 1e-5]],
  ['max(exp(x), k - x)', undefined, undefined, [-7.1, 1, 40.5]],
  ['x / (k - x)', 'x < k', 'k > 0', [1e-3, 2.2, 900]],
  ['k * abs(x) + (1 - k) * x^2 / 2', undefined, '0 <= k <= 1', [0, 0.37, 1]],
])('create gives the cone that %s has with k written in', (formula, domain, range, values) => {
  const family = coneOf({ formula, domain, parameters: { k: { default: 0.5, range } } });
  const random = seededRandom(1);
  for (const k of values) {
    const written = (text) => text?.replaceAll('k', `(${k})`);
    const [cone, fixed] = [family.create({ k }), coneOf({ formula: written(formula), domain: written(domain) })];
    for (let count = 0; count < 100; count++) {
      const v = gaussians(3, random);
      expectNear(cone.project(v), fixed.project(v), v);
    }
  }
});

it.each([1e-12, 1e-6, 0.013, 0.987, 1 - 1e-8, 1 - 1e-13])('the power cone is exact for alpha = %d', (alpha) => {
  const [cone, random] = [power.create({ alpha }), seededRandom(2)];
  for (let count = 0; count < 200; count++) {
    const [a, b, t] = [0.1 + random(), 0.1 + random(), random()];
    const mean = a ** alpha * b ** (1 - alpha);
    const v = [a - (t * alpha * mean) / a, b - (t * (1 - alpha) * mean) / b, mean + t];
    expectNear(cone.project(v), [a, b, mean], v);
  }
});

it.each([
  [1, [1, -2, 3], [2, 0, 2]],
  [1, [4, 5, -3], [4, 5, -3]],
  [0, [-2, 1, 3], [0, 2, 2]],
  [0, [5, 1, -3], [5, 2, -2]],
])('the power cone at alpha = %d takes %j to %j', (alpha, v, p) =>
  expectNear(power.create({ alpha }).project(v), p, v),
);

it.each([
  ['power', () => power.create({ alpha: 0.3 })],
  ['power near its limit', () => power.create({ alpha: 0.987 })],
  ['huber', () => huber.create({})],
  ['a kink', () => coneOf({ formula: 'max(exp(x), k - x)', parameters: { k: { default: 1 } } }).create({ k: 2.3 })],
])('%s gives a point the same projection and Jacobian on the coarse grid as alone', (_, make) => {
  const [cone, random] = [make(), seededRandom(3)];
  // A quarter of the entries are just off an axis, where the lines of both grids are.
  const points = gaussians(6000, random).map((entry) => (random() < 0.25 ? entry * 10 ** (-16 * random()) : entry));
  const directions = gaussians(6000, random);
  const [projections, products] = [cone.projectMany(points), cone.jacobianProductMany(points, directions)];
  for (let at = 0; at < points.length; at += 3) {
    const [v, d, p, product] = [points, directions, projections, products].map((all) => all.slice(at, at + 3));
    expectNear(p, cone.project(v), v);
    if (v.every((entry) => Math.abs(entry) > 1e-6)) expectNear(product, cone.jacobianProduct(v, d), d, 1e-9);
  }
});

it('gives equal alphas the bits of one alpha', () => {
  const points = gaussians(900, seededRandom(1));
  expect(power.create({ alpha: new Array(300).fill(0.3) }).projectMany(points)).toEqual(
    power.create({ alpha: 0.3 }).projectMany(points),
  );
});

it('has the gradient of a wall that moves, where the weight of its pole is 0', () => {
  const { create } = coneOf({
    formula: 'w / (s * x - 1) + x^2',
    domain: 'x > 1 / s',
    parameters: { w: { default: 1, range: 'w >= 0' }, s: { default: 1, range: 's > 0' } },
  });
  const [v, direction] = [
    [-1, 2, 1],
    [1, 2, 3],
  ];
  const along = (s) =>
    create({ w: 0, s })
      .project(v)
      .reduce((sum, entry, at) => sum + entry * direction[at], 0);
  expect(create({ w: 0, s: 0.7 }).parameterGradient(v, direction).s).toBeCloseTo(
    (along(0.700001) - along(0.699999)) / 2e-6,
    6,
  );
});

it('keeps instances apart', () => {
  const v = [5, 1, -1];
  const [narrow, wide] = [huber.create({ k: 0.1 }), huber.create({ k: 10 })];
  const first = narrow.project(v);
  expect(wide.project(v)).not.toEqual(first);
  expect(narrow.project(v)).toEqual(first);
  expect(huber.create().project(v)).toEqual(huber.project(v));
  expect(wide.parameters).toEqual({ k: 10 });
});

it('refuses values at which the cone would be wrong', () => {
  expect(() => power.create({ alpha: 1.5 })).toThrow(
    new RangeError(
      'alpha is 1.5, outside its range, 0 <= alpha <= 1; choose a value in it, or widen `range` in the spec',
    ),
  );
  expect(() => power.create({ alpha: '0.5' })).toThrow(/alpha is 0.5, not a finite number/);
  expect(() => power.create({ beta: 0.5 })).toThrow(/no parameter beta/);
  const unranged = coneOf({ formula: 'abs(x)^q', parameters: { q: 2 } });
  expect(() => unranged.create({ q: 0.5 })).toThrow(/with q = 0.5, near x = .* f is not convex/);
  const box = coneOf({ formula: 'x^2', domain: 'a <= x <= b', parameters: { a: 0, b: 1 } });
  expect(() => box.create({ a: 0.5, b: 0.25 })).toThrow(RangeError);
});

it('does not use a declared conjugate that holds for only some values of a parameter without a range', () => {
  const spec = { formula: 'a^2 * x^2 / 2', conjugate: 'u^2 / (2 * a * abs(a))', parameters: { a: 1 } };
  expect(coneOf(spec).create({ a: -1 }).callbacks().conjugate(Float64Array.of(2))).toBeCloseTo(2, 12);
});
