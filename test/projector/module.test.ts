// What every module promises, beyond the cases in its emitted tests.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { math } from '../../generator/algebra/mathjs.js';
import { loadModule } from '../../generator/emit/ts/compiler.js';
import {
  BUNDLED,
  bundled,
  coneOf,
  EPS,
  expectNear,
  gaussians,
  minus,
  norm,
  seededRandom,
  times,
} from '../support/cones.js';

const EDGES = [0, Number.MIN_VALUE, 1e-300, 1e-20, 1, 1e20, 1e300].flatMap((size) => [size, -size]).slice(1);

describe.each(BUNDLED)('%s', async (name) => {
  const cone = await bundled(name);
  const others = cone.layout.length - 1;
  const size =
    others +
    (cone.pack?.([
      [0, 0],
      [0, 0],
    ]).length ?? (cone.lift === 'scalar' ? 1 : 4));
  const random = seededRandom(1);

  it.runIf(cone.projectPolar)('answers at the edges of the doubles, with orthogonal parts', () => {
    const points = EDGES.flatMap((a) =>
      EDGES.flatMap((b) => EDGES.map((c) => (cone.lift === 'groups' ? [a, b, c] : [a, b, c].slice(-1 - others)))),
    );
    const wrong = points.filter((v) => {
      const p = cone.project(v);
      const overlap = minus(v, p).reduce((sum, entry, at) => sum + (entry / norm(v)) * (p[at] / norm(v)), 0);
      const hasAnswer = [...p, ...cone.jacobian(v)].every(Number.isFinite);
      return !hasAnswer || (norm(v) > 1e-305 && Math.abs(overlap) > 1e-14);
    });
    expect(wrong).toEqual([]);
  });

  it('has a Jacobian that matches differences, with eigenvalues in [0, 1]', () => {
    for (let count = 0; count < 40; count++) {
      const [v, direction] = [gaussians(size, random), gaussians(size, random)];
      const [ahead, behind] = [-1e-6, 1e-6].map((step) => cone.project(minus(v, times(step, direction))));
      expectNear(cone.jacobianProduct(v, direction), times(5e5, minus(ahead, behind)), direction, 1e-6);
      const matrix = math.reshape([...cone.jacobian(v)], [size, size]);
      expectNear(math.multiply(matrix, [...direction]), cone.jacobianProduct(v, direction), direction);
      for (const value of math.eigs(matrix).values) expect(Math.abs(value - 0.5)).toBeLessThan(0.5 + 1e-12);
    }
  });

  it('writes to `out` only, which may be the input or overlap it', () => {
    const memory = gaussians(40 * size + 1, random);
    const points = memory.subarray(0, -1);
    const before = points.slice();
    const want = cone.projectMany(points, undefined, size);
    expect(points).toEqual(before);
    expectNear(cone.projectMany(points, memory.subarray(1), size), want, before);
    const [v, direction] = [before.slice(0, size), before.slice(size, 2 * size)];
    const image = cone.jacobianProduct(v, direction);
    expectNear(cone.jacobianProduct(v, direction, direction), image, image);
    const [matrix, room] = [cone.jacobian(v), new Float64Array(size * size)];
    room.set(v);
    expect(cone.jacobian(room.subarray(0, size), room)).toEqual(matrix);
    expect(cone.project(v, v)).toBe(v);
    expectNear(v, want.subarray(0, size), before);
  });

  it('gives the same bits whatever ran before, and wherever in a batch a point stands', async () => {
    const fresh = loadModule(readFileSync(new URL(`../../generated/${name}.ts`, import.meta.url), 'utf8'));
    const points = Array.from({ length: 300 }, () => [...gaussians(size, random)]);
    const forwards = fresh.projectMany(points.flat(), undefined, size);
    const backwards = cone.projectMany(points.toReversed().flat(), undefined, size);
    const own = (all, index) => all.slice(index * size, (index + 1) * size);
    expect(points.map((_, index) => own(backwards, 299 - index))).toEqual(
      points.map((_, index) => own(forwards, index)),
    );
    expect(points.map((v) => cone.project(v))).toEqual(points.map((v) => fresh.project(v)));
  });

  it('has the Jacobian of its differences at zeros', () => {
    const direction = Array.from({ length: size }, (_, index) => Math.sin(1 + 2.7 * index));
    let smooth = 0;
    for (let count = 0; count < 200; count++) {
      const v = direction.map(() => [-3, 0, 0, 2][Math.floor(4 * random())]);
      const slopes = [1e-5, -1e-5, 1e-9, -1e-9].map((step) =>
        times(-1 / step, minus(cone.project(minus(v, times(step, direction))), cone.project(v))),
      );
      if (slopes.some((slope) => norm(minus(slope, slopes[0])) > 1e-4)) continue;
      expect(norm(minus(cone.jacobianProduct(v, direction), slopes[0])), `at ${v}`).toBeLessThan(1e-2);
      smooth++;
    }
    expect(smooth).toBeGreaterThan(10);
  });

  it('takes no index for a tolerance', () => {
    const outside = [...(cone.projectPolar?.(new Array(size).fill(-1)) ?? new Array(size).fill(-1))];
    expect([outside, outside, outside].filter(cone.contains)).toEqual([]);
    expect(cone.contains(outside, 2)).toBe(true);
  });

  it('finds a bad number at the end of a long batch before it writes', () => {
    const points = gaussians(500 * size, random);
    points[points.length - 1] = NaN;
    const out = new Float64Array(points.length);
    expect(() => cone.projectMany(points, out, size)).toThrow(`points[${points.length - 1}] is NaN`);
    expect(() => cone.project(points.subarray(-size), out.subarray(-size))).toThrow(`v[${size - 1}] is NaN`);
    expect(() => cone.project(['1', ...points.slice(1, size)])).toThrow(RangeError);
    expect(() => cone.project(points.slice(0, size), new Float64Array(9))).toThrow(/out has length 9/);
    expect(out.some(Boolean)).toBe(false);
  });
});

describe('long vectors', () => {
  const n = 100_000;

  it.each([1, 1e-300, 1e300])('a radial cone is exact at the scale %d', async (scale) => {
    const cone = await bundled('second-order');
    const unit = Array.from({ length: n }, (_, index) => (index % 2 ? 1 : -1) / Math.sqrt(n));
    const v = times(scale, [1, ...times(3, unit), 0]);
    expectNear(cone.project(v), times(scale, [2, ...times(2, unit), 0]), v, 4 * EPS);
  });

  it('a radial cone keeps x = 0, at its kink', async () => {
    const cone = await bundled('radial-exponential');
    expectNear(cone.project([0, 0, 3, 1]), [0, 0, 2, 2], [3, 1]);
    expectNear(cone.project([0.3, -0.4, 3, 1]), [0, 0, 2, 2], [3, 1]);
  });

  it.each([
    ['log', (r) => -Math.log(r), (r) => -1 / r],
    ['sum-of-exponentials', Math.exp, Math.exp],
  ])('%s is exact', async (name, f, g) => {
    const random = seededRandom(3);
    // Few distinct ratios, so that the sums below have few roundings.
    const ratios = Array.from({ length: 250 }, () => 0.05 + 4 * random());
    const total = (term) => (n / ratios.length) * ratios.reduce((sum, r) => sum + term(r), 0);
    const all = Array.from({ length: n }, (_, index) => ratios[index % ratios.length]);
    const p = [...times(0.7, all), 0.7, 0.7 * total(f)];
    const v = minus(p, times(-0.2, [...all.map(g), total((r) => f(r) - r * g(r)), -1]));
    expectNear((await bundled(name)).project(v), p, v);
  });
});

it('prox takes the recession case', async () => {
  expect([...(await bundled('exponential')).prox([-2, -1], 0.5)].map((entry) => +entry.toFixed(15))).toEqual([-2, 0]);
  expectNear((await bundled('huber')).prox([3, -2], 0.5), [2.5, 0], [3, -2]);
});

it('prox keeps eta under a long step', async () => {
  expectNear((await bundled('l1-norm')).prox([1, 2, 1], 1e80), [0, 0, 1], [1, 2, 1]);
});

it.each([
  ['power', [2, -3, 0], 2, 0.25],
  ['softplus', [0, -3, 2], 0, 1],
  [{ formula: 'x^2', lift: 'separable' }, [0, 0, -3, 2], 0, 0.25],
  [{ formula: 'x^2', lift: 'separable' }, [1e-300, 0, -3, 2], 0, 0.25],
  [{ formula: 0, domain: '-1 <= x <= 1', lift: 'separable' }, [0, 0, -3, -2], 0, 0],
])('the Jacobian of %j at %j has its limit where x and eta are 0', async (spec, v, place, entry) => {
  const cone = typeof spec === 'string' ? await bundled(spec) : coneOf(spec);
  expect(cone.jacobian(v)[place * (v.length + 1)]).toBeCloseTo(entry, 9);
});

// The projection is homogeneous, so its Jacobian takes v to it. Here no double meets the equation for mu.
it.each([
  ['cosh(x) + abs(x)', [0.015472533887006534, -1.9027775576317232e-13, -0.5282200253699998, 3.4591422067928904e-7]],
  [
    'cosh(x) + abs(x)',
    [-0.035355978184389854, 5.157649977062392e-16, 7.948210551503574e-17, -1.1816625233136833, 8.094611949018061e-8],
  ],
])('the Jacobian of separable %s at %j frees eta where mu is minute', (formula, v) => {
  const cone = coneOf({ formula, lift: 'separable' });
  expectNear(cone.jacobianProduct(v, v), cone.project(v), v, 1e-12);
  expect(cone.jacobian(v).at(-1)).toBeCloseTo(1, 8);
});
