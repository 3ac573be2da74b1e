// Shorter layouts, array parameters and matrices.
import { describe, expect, it } from 'vitest';
import * as box from '../../generated/box.js';
import * as divergence from '../../generated/divergence.js';
import * as ell1 from '../../generated/ell1.js';
import * as huber from '../../generated/huber.js';
import * as logDet from '../../generated/log-det.js';
import * as lorentz from '../../generated/lorentz.js';
import * as nuclear from '../../generated/nuclear-norm.js';
import * as power from '../../generated/power.js';
import * as spectral from '../../generated/spectral-norm.js';
import * as weighted from '../../generated/weighted-ell1.js';
import { project } from '../../generator/perspective/index.js';
import { coneOf, EPS, expectNear, gaussians, minus, refusalOf, seededRandom, times } from '../support/cones.js';

describe('shorter layouts', () => {
  it("reads a solver's second-order cone as (t, x)", () => expectNear(lorentz.project([0, 3, 4]), [2.5, 1.5, 2], [5]));

  it.each([lorentz, ell1, box])('takes an empty x (%#)', (cone) => {
    expect([...cone.projectMany([-2, 3], undefined, 1)]).toEqual([0, 3]);
  });

  it('takes a scalar norm that is not even', () => {
    expectNear(
      coneOf({ formula: 'max(x, 0)', layout: ['x', 'delta'] }).projectMany([2, 0, -1, -1]),
      [1, 1, -1, 0],
      [2],
    );
  });

  it('takes a half line, whose faces move only the block that is left out', () => {
    const cone = coneOf({ formula: '0', domain: 'x >= 0', layout: ['x', 'delta'] });
    expectNear(cone.projectMany([-1, 2, 3, -4]), [0, 2, 3, 0], [4]);
  });

  it('takes x alone, as in the semidefinite cone', () => {
    const cone = coneOf({ formula: '0', domain: 'x >= 0', lift: 'eigenvalues', layout: ['x'] });
    expectNear(cone.project([1, 2 * Math.SQRT2, 1]), [1.5, 1.5 * Math.SQRT2, 1.5], [3]);
    expect(() => cone.project([])).toThrow('at least 1');
  });

  it.each([
    [{ formula: '0', layout: ['x'] }, /alone only for a vector or a matrix/],
    [{ formula: 'abs(x)', layout: ['x', 'eta'] }, /`delta`.*0.*level/s],
    [{ formula: 'm * x', layout: ['x', 'eta'], parameters: { m: 0 } }, /with m = .* it is not/],
    [{ formula: '0', layout: ['eta', 'delta'] }, /must name `x`/],
  ])('refuses %j', (spec, reason) => expect(refusalOf(spec)).toMatch(reason));
});

describe('array parameters', () => {
  const random = seededRandom(4);

  it.each([
    [power, 'alpha', () => 0.01 + 0.98 * random()],
    [huber, 'k', () => 10 ** (4 * random() - 2)],
  ])('give each point of a batch its own cone (%#)', (module, name, draw) => {
    const values = Array.from({ length: 1500 }, draw);
    const [points, directions] = [gaussians(4500, random), gaussians(4500, random)];
    const cone = module.create({ [name]: values });
    const [dual, products] = [cone.projectDualMany(points), cone.jacobianProductMany(points, directions)];
    for (const [index, value] of values.entries()) {
      const [own, part] = [module.create({ [name]: value }), (all) => all.subarray(3 * index, 3 * index + 3)];
      expectNear(part(dual), own.projectDual(part(points)), part(points));
      expectNear(part(products), own.jacobianProduct(part(points), part(directions)), part(directions), 1e-9);
    }
  });

  it('take bounds that are far, equal, 1e20 or infinite', () => {
    const cone = box.create({ lower: [2e5, 1, -1e20, -Infinity, 0], upper: [3e5, 1, 1e20, Infinity, Infinity] });
    const p = [1, 2.5e5, 1, -7, 9, 0];
    expectNear(cone.project([0.5, 2.5e5, 1.5, -7, 9, -4]), p, p);
  });

  it.each([1e11, 1e20, Infinity])('have the right Jacobian against a bound of %d', (bound) => {
    expectNear(box.create({ lower: -bound }).jacobian([-0.7, -0.2]), [0, 0, 0, 1], [1], 1e-9);
  });

  it('are copied, and agree with the nested method', () => {
    const y = [0.1, 2, 30];
    const cone = divergence.create({ y });
    y.fill(NaN);
    const v = [1, -2, 0.5, 0.3, -1];
    expectNear(cone.project(v), project(cone.callbacks(), v).point, v, 1e-10);
  });

  it('name what is wrong', () => {
    expect(() => weighted.create({ w: [1, 0, -2] })).toThrow('w[2] is -2, outside its range, w >= 0');
    expect(() => box.create({ lower: [0, 2] })).toThrow('with lower[1] = 2, upper = 1, the domain of f is empty');
    expect(() => box.create({ lower: [0], upper: [1, 2] })).toThrow('upper has length 2, but lower has 1');
    expect(() => box.create({ lower: [0, NaN] })).toThrow('lower[1] is NaN');
    expect(() => weighted.create({ w: [1, 2] }).project([1, 2, 3, 4])).toThrow('length 2, but x has 3 entries');
    expect(() => power.create({ alpha: [0.2, 0.3] }).project([1, 2, 3])).toThrow('length 2, but this call has 1 point');
    expect(() => power.create(0.3)).toThrow('the parameters must be an object');
  });
});

describe('matrices', () => {
  it('packs as SCS does', () => {
    const matrix = [
      [1, 2],
      [2, 3],
    ];
    expect([...logDet.pack(matrix)]).toEqual([1, 2 * Math.SQRT2, 3]);
    expect(logDet.unpack([1, 2 * Math.SQRT2, 3])).toEqual(matrix);
    const wide = nuclear.create({ rows: 2 });
    expect([
      ...wide.pack([
        [1, 2, 3],
        [4, 5, 6],
      ]),
    ]).toEqual([1, 4, 2, 5, 3, 6]);
    expect(wide.unpack([1, 4, 2, 5, 3, 6])).toEqual([
      [1, 2, 3],
      [4, 5, 6],
    ]);
  });

  it.each([1, 1e-300, 1e300])('clips singular values at the scale %d', (scale) => {
    const v = times(scale, [0, 0, 4, 1, 0]);
    expectNear(spectral.project(v), times(scale, [2, 0, 2, 1, 0]), v);
  });

  it.each([
    ['repeated values', logDet, [-1, 1, 2, 0, 0, 2, 0, 2]],
    ['nearly repeated values', logDet, [-1, 1, 2, 1e-13, 0, 2, 0, 2 + 1e-15]],
    ['a zero matrix', logDet, [-1, 1, 0, 0, 0, 0, 0, 0]],
    ['a low rank', nuclear.create({ rows: 3 }), [0.3, 1, 2, 3, 2, 4, 6]],
    ['equal singular values of a wide matrix', spectral.create({ rows: 2 }), [0.5, 2, 0, 0, 2, 0, 0]],
  ])('has the right Jacobian at %s', (_, cone, v) => {
    const direction = gaussians(v.length, seededRandom(1));
    const [ahead, behind] = [-1e-6, 1e-6].map((step) => cone.project(minus(v, times(step, direction))));
    expectNear(cone.jacobianProduct(v, direction), times(5e5, minus(ahead, behind)), direction, 1e-6);
  });

  it('refuses lengths, arrays and formulas that make no matrix cone', () => {
    expect(() => logDet.project(new Array(7).fill(1))).toThrow('the nearest valid lengths are 5 and 8');
    expect(() => nuclear.create({ rows: 3 }).project([1, 2, 3, 4, 5])).toThrow('the nearest valid lengths are 4 and 7');
    const family = coneOf({
      formula: 'w * x^2',
      lift: 'eigenvalues',
      parameters: { w: { default: 1, range: 'w > 0' } },
    });
    expect(() => family.create({ w: [1, 2] })).toThrow('its values have no fixed order');
    expect(refusalOf({ formula: '(x - 1)^2', lift: 'singular-values' })).toMatch('the formula decreases from x = 0');
  });
});

it.each([
  [
    'log(exp(a * x) + exp(1 - 2 * x))\nparameters: {a: 1}',
    0,
    (r) => [Math.log1p(Math.exp(1 - 2 * r)), -2 / (1 + Math.exp(2 * r - 1))],
  ],
  [
    '(a * x + 0.5)^2 / (x + 2)\ndomain: x > -2\nparameters: {a: 1}',
    1.3,
    (r) => [(1.3 * r + 0.5) ** 2 / (r + 2), ((1.3 * r + 0.5) * (1.3 * r + 4.7)) / (r + 2) ** 2],
  ],
])('%j keeps its digits far out', (text, a, contact) => {
  const cone = coneOf(`formula: ${text}`).create({ a });
  for (const r of [-1.5, 0.3, 4.2, 37]) {
    const [f, g] = contact(r);
    const v = [r + g, 1 + f - r * g, f - 1];
    expectNear(cone.project(v), [r, 1, f], v, 16 * EPS);
  }
});

it("a point within a rounding of a barrier's wall has a Jacobian that keeps its projection", () => {
  const cone = coneOf('formula: -log(x) - log(u - x)\ndomain: 0 < x < u\nlift: separable\nparameters: {u: 1}');
  const v = [0.00014952660098705044, 0.014952660098705042, 1];
  expectNear(cone.create({ u: 0.01 }).jacobianProduct(v, v), v, v, 1e-12);
});

it('eigenvalues between bounds may sum to 0', () => {
  const cone = coneOf('formula: x\ndomain: l <= x <= 1\nlift: eigenvalues\nequals: k\nparameters: {l: 0, k: 1.5}');
  expectNear(cone.create({ l: -0.0371, k: 0 }).project([3, 0, -1]), [0.0371, 0, -0.0371], [3]);
});

it('a point beside the apex has no gradient in a term that is 0 where it lands', () => {
  const cone = coneOf('formula: -6 * x + max(x - n, 0)^2\nparameters: {n: 2}').create({ n: 300 });
  const v = [-0.9863939239568987, 5.5592418751593065e-12, -0.16439898655682747];
  expect(Math.abs(cone.parameterGradient(v, [0.8, -0.5, 0.1]).n)).toBeLessThan(1e-12);
});

it('a sum of square roots has the Jacobian that keeps its projection, with its multipliers minute', () => {
  const cone = coneOf('formula: -sqrt(x)\nlift: separable');
  for (const v of [
    [1, 0.5, -1, 2],
    [1, -0.5, -1, 2],
    [0.794, 1, 1e-9, -0.1],
  ])
    expectNear(cone.jacobianProduct(v, v), cone.project(v), v, 1e-12);
});

it('a prox keeps the digits that a power through logarithms would lose', () => {
  const cone = coneOf('formula: abs(x)^2.1');
  for (const r of [1.37e19, 2.9e20, 7.1e21]) {
    const gamma = 1e-3;
    expect(Math.abs(cone.proxF([r + gamma * 2.1 * (r ** 2.1 / r)], gamma)[0] / r - 1)).toBeLessThan(4 * EPS);
  }
});
