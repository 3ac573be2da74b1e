// Sets with a fixed block, at their edges.
import { describe, expect, it } from 'vitest';
import * as capped from '../../generated/capped-simplex-cone.js';
import * as ell1 from '../../generated/ell1.js';
import * as ball from '../../generated/ell1-ball.js';
import * as groups from '../../generated/group-norm.js';
import * as lorentz from '../../generated/lorentz.js';
import * as simplex from '../../generated/simplex.js';
import { coneOf, expectNear, gaussians, refusalOf, seededRandom, times } from '../support/cones.js';

const ranged = (usual, range) => ({ default: usual, range });
const sum = (values) => values.reduce((total, value) => total + value, 0);

describe('edges', () => {
  const ellipsoid = coneOf({
    formula: '((x - m) / s)^2',
    lift: 'separable',
    level: 'radius^2',
    parameters: { m: 0, s: ranged(1, '> 0'), radius: ranged(1, '>= 0') },
  });

  it.each([1e-12, 1, 1e12])('has a radius of %d, and a point 1e28 away', (radius) => {
    for (const far of [10 * radius, 1e28]) {
      expectNear(ellipsoid.create({ radius }).project([3 * far, -4 * far]), [0.6 * radius, -0.8 * radius], [radius]);
      expectNear(ball.create({ radius }).project([far, -far, far / 2]), [radius / 2, -radius / 2, 0], [radius]);
      expectNear(
        simplex.create({ total: radius }).project([-far, -far, -2 * far]),
        [radius / 2, radius / 2, 0],
        [radius],
      );
    }
  });

  it('has a level at the least value of f', () => {
    expectNear(ellipsoid.create({ m: [0.3, -2], radius: 0 }).project([5, 7]), [0.3, -2], [1]);
    expectNear(capped.create({ k: 2 }).project([1, 2, 3]), [2, 2, 2], [1]);
  });

  it.each([
    [2, 0, 0],
    [1, -1, -1],
  ])('has a Jacobian of 0 at a vertex, from (%d, %d, %d)', (...x) => {
    const { jacobian } = coneOf({ formula: 'x', domain: '0 <= x <= 1', lift: 'separable', equals: 1 });
    expect([...jacobian(x)]).toEqual(new Array(9).fill(0));
  });

  it('names the cause of bad input', () => {
    expect(() => ellipsoid.create({ radius: [1, 2] })).toThrow('radius is an array, but the level depends on it');
    const set = coneOf({ formula: 'x', domain: '0 <= x <= 1', lift: 'separable', equals: 3 });
    expect(() => set.project([1, 2])).toThrow('the set is empty');
    expect(set.projectDual).toBeUndefined();
    expect(refusalOf({ formula: 'x^2', lift: 'separable', equals: 1 })).toMatch(/affine/);
    expect(refusalOf({ formula: 'x^2', lift: 'separable', level: -1 })).toMatch(/empty/);
    expect(refusalOf({ formula: 'x^2', level: 1, layout: ['x', 'delta'] })).toMatch(/a level fixes `delta`/);
  });
});

// A point of extreme size, or a weight for each entry, goes to the separable projector in place of the threshold.
it.each([1, 2, 7, 64, 65, 3000])(
  'the threshold agrees with the separable projector on %d entries, in any order',
  (n) => {
    const random = seededRandom(n);
    const drawn = [...gaussians(n, random)];
    const direction = gaussians(n, random);
    for (const x of [drawn, drawn.toSorted((a, b) => a - b), drawn.toSorted((a, b) => b - a), drawn.map(Math.round)]) {
      for (const size of [0.013, 1.7, n]) {
        const scaled = (cone, v) => times(2 ** -110, cone.project(times(2 ** 110, v)));
        for (const delta of [size, -size])
          expectNear(ell1.project([delta, ...x]), scaled(ell1, [delta, ...x]), [delta, ...x]);
        const [near, far] = [size, 2 ** -101 * Math.min(size, 1)].map((total) => simplex.create({ total }));
        const shrink = far.parameters.total / size;
        expectNear(near.project(x), times(1 / shrink, far.project(times(shrink, x))), [size, ...x]);
        expect(sum(near.project(x)) / size).toBeCloseTo(1, 13);
        if (x === drawn)
          expectNear(
            near.jacobianProduct(x, direction),
            far.jacobianProduct(times(shrink, x), direction),
            direction,
            1e-12,
          );
      }
    }
  },
);

describe('groups', () => {
  it.each([1, 1e-300, 1e300])('take widths, zeros, and the scale %d', (scale) => {
    const v = times(scale, [1, 0, 0, 0, 3, 4, 0.5]);
    expectNear(groups.create({ width: [3, 2, 1] }).project(v), times(scale, [3, 0, 0, 0, 1.8, 2.4, 0]), v);
  });

  it('name the nearest lengths', () => {
    expect(() => groups.create({ width: 3 }).project([1, 2, 3, 4, 5])).toThrow('the nearest valid lengths are 4 and 7');
    expect(() => groups.create({ width: 0 })).toThrow('width is 0');
  });
});

it('tells the prox of f from that of its perspective', () => {
  expectNear(lorentz.proxF([3, 4], 1), [2.4, 3.2], [5]);
  expect([...lorentz.prox([3, 4], 1)]).toEqual([2, 4]);
  expect(lorentz.prox([3, 4, 0], 1)[2]).toBe(0);
  expect(() => lorentz.prox([], 1)).toThrow('proxF');
  expectNear(ball.proxF([3, -0.5], 1), [2, 0], [3]);
});
