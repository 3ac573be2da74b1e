// Families of functions, each with its value and slope in plain JavaScript, so that no answer comes from the generator.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { coneOf, expectNear, seededRandom } from '../support/cones.js';

const ranged = (usual, range) => ({ default: usual, range });
const hinge = (u) => Math.max(u, 0);

/** v is built from a point of the boundary and its normal. */
function expectExact(cone, [f, g], places, tolerance = 1e-14) {
  const random = seededRandom(1);
  for (const r of places) {
    const [ray, normal] = [
      [r, 1, f(r)],
      [g(r), f(r) - r * g(r), -1],
    ];
    const [nu, mu] = [ray, normal].map((vector) => 10 ** (-3 * random()) / Math.hypot(...vector));
    const v = ray.map((entry, axis) => nu * entry + mu * normal[axis]);
    expectNear(
      cone.project(v),
      ray.map((entry) => nu * entry),
      v,
      tolerance,
    );
  }
}

const eighths = (min, max) => fc.integer({ min: 8 * min, max: 8 * max }).map((count) => count / 8);
const weight = fc.oneof(fc.constant(0), eighths(0, 3));
// No joint lies on one of these.
const PLACES = Array.from({ length: 40 }, (_, index) => index / 4 - 5 + 1 / 32);

describe('weights of 0, exponents of 1 and joints that cross', () => {
  it('a tariff', () => {
    const parameters = { a: 1, b: ranged(1, 'b >= 0'), c: ranged(1, 'c >= 0'), m: 1, n: 2 };
    const { create } = coneOf({ formula: 'a*x + b*max(x-m,0) + c*max(x-n,0)^2', parameters });
    const p = [0.980392156862745, 0.0980392156862745, 0.0980392156862745];
    expectNear(create({ a: 0.1, b: 0.3, c: 0, m: 10, n: 2.2 }).project([1, 0, 0]), p, [1]);
    const values = fc.record({ a: eighths(-2, 2), b: weight, c: weight, m: eighths(-3, 3), n: eighths(-3, 3) });
    const holds = ({ a, b, c, m, n }) => {
      const f = (x) => a * x + b * hinge(x - m) + c * hinge(x - n) ** 2;
      expectExact(create({ a, b, c, m, n }), [f, (x) => a + b * (x > m) + 2 * c * hinge(x - n)], PLACES);
    };
    fc.assert(fc.property(values, holds), { seed: 1, numRuns: 300 });
  });

  it('an insensitive loss', () => {
    const parameters = { c: ranged(1, 'c >= 0'), y: 0, d: ranged(0.1, 'd >= 0'), p: ranged(2, 'p >= 1') };
    const { create } = coneOf({ formula: 'c*max(abs(x-y)-d,0)^p', parameters });
    expectNear(create({ c: 1, y: 3, d: 0.1, p: 1 }).project([-2, 3, -1]), [-0.5, 0, 0.5], [3]);
    const values = fc.record({ c: weight, y: eighths(-3, 3), d: weight, p: fc.oneof(fc.constant(1), eighths(1, 3)) });
    const holds = ({ c, y, d, p }) => {
      const gap = (x) => hinge(Math.abs(x - y) - d);
      const g = (x) => (gap(x) > 0 ? c * p * Math.sign(x - y) * gap(x) ** (p - 1) : 0);
      expectExact(create({ c, y, d, p }), [(x) => c * gap(x) ** p, g], PLACES);
    };
    fc.assert(fc.property(values, holds), { seed: 1, numRuns: 300 });
  });
});

/** The sum of term(n) for n from 2 on, where it falls fast. */
const series = (term) => Array.from({ length: 30 }, (_, index) => term(31 - index)).reduce((a, b) => a + b);
const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
const SMALL = [1e-2, 3e-5, 1e-7, 7e-10, 2e-13];

it.each([
  ['(exp(-a*x) - 1) / a', (a) => [(x) => Math.expm1(-a * x) / a, (x) => -Math.exp(-a * x)]],
  [
    '(exp(a*x) - 1 - a*x) / a^2',
    (a) => [(x) => series((n) => (x * x * (a * x) ** (n - 2)) / factorial(n)), (x) => Math.expm1(a * x) / a],
  ],
  [
    '(a*x - log(1 + a*x)) / a^2',
    (a) => [(x) => series((n) => (x * x * (-a * x) ** (n - 2)) / n), (x) => x / (1 + a * x)],
  ],
  [
    'log(cosh(a*x)) / a^2',
    (a) => [(x) => Math.log1p(2 * Math.sinh((a * x) / 2) ** 2) / a ** 2, (x) => Math.tanh(a * x) / a],
  ],
])('%s keeps its digits as a goes to 0', (formula, plain) => {
  const { create } = coneOf({ formula, parameters: { a: ranged(1, 'a > 0') } });
  for (const a of SMALL) expectExact(create({ a }), plain(a), PLACES);
});

it("Tsallis's entropy keeps its digits near q = 1, where it is undefined", () => {
  const { create } = coneOf({
    formula: '(x^q - x) / (q - 1)',
    domain: 'x >= 0',
    parameters: { q: ranged(2, 'q > 0') },
  });
  for (const q of SMALL.flatMap((offset) => [1 - offset, 1 + offset])) {
    const ratio = (x) => Math.expm1((q - 1) * Math.log(x)) / (q - 1);
    expectExact(
      create({ q }),
      [(x) => x * ratio(x), (x) => q * ratio(x) + 1],
      PLACES.filter((x) => x > 0),
    );
  }
  expect(() => create({ q: 1 })).toThrow(/with q = 1, f is undefined/);
});

it('takes 0 log 0 as 0', () => {
  const { create } = coneOf({ formula: 'x - g + g*log(g/x)', parameters: { g: ranged(1, 'g >= 0') } });
  expectExact(create({ g: 0 }), [(x) => x, () => 1], [0.1, 7]);
  expectNear(create({ g: 0 }).project([-1, 1, 2]), [0, 1, 2], [2]);
});

it('refuses, when it is made, a cone that is not convex for a combination of values', () => {
  const { create } = coneOf({ formula: 'a * x^2 + b * sqrt(1 + x^2)', parameters: { a: 1, b: 1 } });
  expect(() => create({ a: 0.01, b: -0.5 })).toThrow(/not convex/);
});
