// Batches of proxes and their steps; the values of f and its perspective; epigraphs in batches; weighted thresholds.
import { expect, it } from 'vitest';
import { bundled, coneOf, expectNear, gaussians, seededRandom } from '../support/cones.js';

const random = seededRandom(41);
const draws = (count, spread = 3) => Array.from(gaussians(count, random), (each) => spread * each);
const steps = (count) => draws(count, 2).map(Math.exp);

it.each([
  ['softplus', 1, (p) => 1 / (1 + Math.exp(-p))],
  ['huber', 1, (p) => Math.max(-1, Math.min(p, 1))],
  ['sum-of-exponentials', 7, Math.exp],
  ['log', 7, (p) => -1 / p],
  ['p-norm', 7, (p) => 1.5 * Math.sign(p) * Math.sqrt(Math.abs(p))],
])('the prox of %s solves its equation with a step for each entry', async (name, size, slope) => {
  const [x, gamma] = [draws(203 * size), steps(203 * size)];
  const p = (await bundled(name)).proxFMany(x, gamma, undefined, size);
  for (const [at, each] of p.entries())
    expect(Math.abs(each + gamma[at] * slope(each) - x[at])).toBeLessThan(2e-14 * (Math.abs(each) + Math.abs(x[at])));
});

it.each(['softplus', 'relative-entropy', 'hyperbolic', 'exponential'])(
  'a long batch of %s, in any order and of mixed sizes, gives what its points give alone, and the same bits again',
  async (name) => {
    const cone = await bundled(name);
    const mixed = draws(6000).map((each, at) => each * [1, 1, 1e-6, 1e4, 0][(at >> 1) % 5]);
    for (const points of [mixed, mixed.toSorted((a, b) => a - b)]) {
      for (const [many, one, size] of [
        [cone.proxFMany, cone.proxF, 1],
        [cone.proxMany, cone.prox, 2],
      ]) {
        const gamma = steps(points.length / size);
        const together = many(points, gamma);
        for (const [at, each] of gamma.entries()) {
          const v = points.slice(at * size, (at + 1) * size);
          const alone = one(v, each);
          expectNear(together.subarray(at * size, (at + 1) * size), alone, [...v, ...alone], 2e-15);
        }
        expect(many(points, gamma)).toEqual(together);
      }
    }
  },
);

it.each([
  ['exponential', 1],
  ['power', 1],
  ['huber', 1],
  ['lorentz', 3],
  ['log', 4],
  ['group-norm', 4],
  ['log-det', 3],
])('a batch of %s gives what its points give alone, with a step for each', async (name, n) => {
  const cone = await bundled(name);
  for (const [many, one, size] of [
    [cone.proxFMany, cone.proxF, n],
    [cone.proxMany, cone.prox, n + 1],
  ]) {
    const [points, gamma] = [Float64Array.from(draws(150 * size)), steps(150)];
    const alone = gamma.flatMap((each, at) => [...one(points.subarray(at * size, (at + 1) * size), each)]);
    const given = [...points];
    expectNear(many(points, gamma, points, size), alone, given, 1e-15);
  }
});

it('the prox of the perspective is the projection that moved delta by gamma', async () => {
  const cone = await bundled('softplus');
  for (let trial = 0; trial < 200; trial++) {
    const v = draws(3);
    const p = cone.project(v);
    if (p[2] - v[2] > 1e-3) expectNear(cone.proxMany(v.slice(0, 2), [p[2] - v[2]]), p.slice(0, 2), v);
  }
});

it('each point may have its own parameters, and each group its own step', async () => {
  const [power, groups] = [await bundled('power'), await bundled('group-norm')];
  const [alpha, points] = [draws(100).map((each) => 0.5 + 0.4 * Math.sin(each)), draws(200)];
  const alone = alpha.flatMap((each, at) => [
    ...power.create({ alpha: each }).prox(points.slice(2 * at, 2 * at + 2), 0.7),
  ]);
  expectNear(power.create({ alpha }).proxMany(points, 0.7), alone, points);
  expectNear(groups.proxF([3, 4, 3, 4], [1, 6]), [2.4, 3.2, 0, 0], [5]);
});

it('a bad step is named, and leaves `out` untouched', async () => {
  const [{ proxF, proxMany }, matrix] = [await bundled('log'), await bundled('log-det')];
  const out = new Float64Array(3).fill(7);
  expect(() => proxF([1, 2, 3], [1, -2, 1], out)).toThrow('gamma[1] is -2; it must be a finite number above 0');
  expect(() => proxF([1, 2, 3], [1, 1, NaN], out)).toThrow('gamma[2] is NaN');
  expect(() => proxF([1, 2, 3], [1, 1], out)).toThrow('gamma has length 2');
  expect(() => proxMany([1, 2, 3], [1, 1, 1], out, 3)).toThrow('gamma has length 3');
  expect(() => matrix.proxF([1, 2, 3], [1, 1, 1], out)).toThrow('gamma has length 3');
  expect([...out]).toEqual([7, 7, 7]);
});

it.each([
  ['exponential', [2, 4], 4 * Math.exp(0.5)],
  ['exponential', [300, 1], Math.exp(300)],
  ['exponential', [-1, 0], 0],
  ['exponential', [1, 0], Infinity],
  ['exponential', [0, -1], Infinity],
  ['softplus', [3, 0], 3],
  ['softplus', [-40, 1], Math.exp(-40)],
  ['softplus', [1e200, 1], 1e200],
  ['relative-entropy', [0, 2], 0],
  ['relative-entropy', [-1e-300, 2], Infinity],
  ['hyperbolic', [2, 2], Infinity],
  ['hyperbolic', [1, 3], 1.5],
  ['huber', [-5, 0], 5],
  ['lorentz', [3, -4, 0], 5],
  ['log', [1, 0, 1], Infinity],
  ['log', [2, 4, 2], -2 * Math.LN2],
  ['log-det', [2, 0, 4, 1], -Math.log(8)],
  ['group-norm', [3, 4, 5, 12, 9], 18],
])('the perspective of %s at %j is %d', async (name, point, want) => {
  const { value, valueMany, valueF } = await bundled(name);
  const size = point.length;
  const got = [value(point), ...valueMany([...point, ...point], undefined, size)];
  if (point.at(-1) === 1) got.push(valueF(point.slice(0, -1)));
  for (const each of got) expect(each === want || Math.abs(each / want - 1) < 1e-15, `${each}`).toBe(true);
});

it.each(['x^2 / 2', '3 - sqrt(9 - x^2)', 'exp(abs(x))', 'max(abs(x), 2 * abs(x) - 1)'])(
  'a batch of projections onto the epigraph of %s gives what its points give alone',
  (formula) => {
    const cone = coneOf({ formula, lift: 'radial', layout: ['delta', 'x'] });
    const points = Array.from({ length: 300 }, (_, at) => draws(3, [3, 1e-4, 1e5, 1e30][at % 4]));
    const together = cone.projectMany(points.flat(), undefined, 3);
    for (const [at, v] of points.entries())
      expectNear(together.subarray(3 * at, 3 * at + 3), cone.project(v), [...v, 1]);
  },
);

it('a weighted ball about a centre is a threshold', () => {
  const parameters = { w: { default: 1, range: 'w >= 0' }, c: 0, radius: { default: 1, range: 'radius >= 0' } };
  const { create } = coneOf({ formula: 'w * abs(x - c)', lift: 'separable', level: 'radius', parameters });
  const ball = create({ w: [1, 2, 0.5], c: [1, -1, 4], radius: 3 });
  expectNear(ball.project([4, -5, 4.25]), [2.4, -1.8, 4], [7]);
  expect([...ball.project([1.3, -1.1, 3.7])]).toEqual([1.3, -1.1, 3.7]);
  expectNear(create({ w: [1, 0], c: [1, 0], radius: 1 }).project([5, 9]), [2, 9], [9]);
});
