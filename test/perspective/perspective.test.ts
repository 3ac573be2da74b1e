import { describe, expect, it } from 'vitest';
import { fromLayout } from '../../generator/common/cone.js';
import { project, prox } from '../../generator/perspective/index.js';
import { BUNDLED, bundled, expectNear, gaussian, gaussians, minus, norm, seededRandom } from '../support/cones.js';

const SOLVERS = ['chandrupatla', 'bisection'];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1];
/** Solves [[a, b], [b, d]] y = x. */
const solve = (a, b, d, x) => Float64Array.of(d * x[0] - b * x[1], a * x[1] - b * x[0]).map((y) => y / (a * d - b * b));

// f(x) = xᵀ Q x / 2 with Q = [[3, 1], [1, 2]], which is neither radial nor separable.
const gradient = (x) => [3 * x[0] + x[1], x[0] + 2 * x[1]];
const quadratic = {
  value: (x) => dot(x, gradient(x)) / 2,
  prox: (x, gamma) => solve(1 + 3 * gamma, gamma, 1 + 2 * gamma, x),
  conjugate: (u) => dot(u, solve(3, 1, 2, u)) / 2,
  recession: (x) => (x.some(Boolean) ? Infinity : 0),
  projectDomain: (x) => x,
  projectConjugateDomain: (u) => u,
};

function knownCases(count) {
  const random = seededRandom(1);
  return Array.from({ length: count }, () => {
    const [r, nu, mu] = [gaussians(2, random), 0.1 + random(), 0.01 + random()];
    const [f, g] = [quadratic.value(r), gradient(r)];
    const p = [nu * r[0], nu * r[1], nu, nu * f];
    return { p, mu, v: [p[0] + mu * g[0], p[1] + mu * g[1], nu - mu * f, nu * f - mu] };
  });
}

describe.each(SOLVERS)('%s on a quadratic form', (solver) => {
  it.each([1e-1, 1e-3, 1e-7, 1e-13])("keeps within Theorem 3.2's bounds at the tolerance %d", (tolerance) => {
    for (const { v, p } of knownCases(50)) {
      const { point, bounds } = project(quadratic, v, { solver, tolerance });
      const [errors, rounding] = [minus(point, p), 4e-15 * norm(v)];
      expect(Math.abs(errors[3])).toBeLessThanOrEqual(bounds.delta + rounding);
      expect(norm(errors.slice(0, 3))).toBeLessThanOrEqual(bounds.pair + rounding);
      expect(Math.max(bounds.delta, bounds.pair)).toBeLessThanOrEqual(1.01 * tolerance * norm(v));
    }
  });

  it('takes the prox of the perspective', () => {
    for (const { v, p, mu } of knownCases(20))
      expectNear(prox(quadratic, v.slice(0, 3), mu, { solver }), p.slice(0, 3), v);
  });

  it('needs no search inside the cone, and is free of scale', () => {
    expect(project(quadratic, [1, 0, 1, 2], { solver })).toMatchObject({
      point: Float64Array.of(1, 0, 1, 2),
      iterations: 0,
    });
    expect([...project(quadratic, [0, 0, 0, 0], { solver }).point]).toEqual([0, 0, 0, 0]);
    const [{ v, p }] = knownCases(1);
    for (const scale of [1e-300, 1e300]) {
      const { point } = project(
        quadratic,
        v.map((entry) => entry * scale),
        { solver },
      );
      expectNear(
        point.map((entry) => entry / scale),
        p,
        v,
      );
    }
  });
});

it('takes a third of the steps of bisection, or fewer', () => {
  const [fast, slow] = SOLVERS.map((solver) =>
    knownCases(50).reduce((sum, { v }) => sum + project(quadratic, v, { solver }).iterations, 0),
  );
  expect(3 * fast).toBeLessThan(slow);
});

it('names bad input and bad callbacks', () => {
  expect(() => project(quadratic, [1, NaN, 1, 1])).toThrow(/v\[1\] is NaN/);
  expect(() => project(quadratic, [1, 1])).toThrow(/length 2/);
  expect(() => project(quadratic, [1, 1, 1, 1], { tolerance: -1 })).toThrow(/tolerance/);
  expect(() => project(quadratic, [1, 1, 1, 1], { solver: 'newton' })).toThrow(/solver is newton/);
  expect(() => prox(quadratic, [1, 1, 1], 0)).toThrow(/gamma/);
  expect(() => project({ ...quadratic, prox: (x) => x.map(() => NaN) }, [1, 1, 1, 1])).toThrow(/`prox` returned/);
});

// Where x is all of a point, the general method has no scale to search on.
const WHOLE = (await Promise.all(BUNDLED.map(async (name) => [name, await bundled(name)]))).filter(
  ([, cone]) => cone.prox && cone.layout.length > 1,
);

it.each(WHOLE)('%s agrees with the general method', (_, cone) => {
  const [f, random] = [cone.callbacks(), seededRandom(2)];
  for (let count = 0; count < (cone.pack ? 15 : 90); count++) {
    const n =
      cone.pack?.([
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ]).length ??
      { scalar: 1, groups: 6 }[cone.lift] ??
      1 + (count % 5);
    const size = n + cone.layout.length - 1;
    const v = Array.from({ length: size }, () => gaussian(random) * 10 ** ((count % 3) * gaussian(random)));
    const plain = fromLayout(cone.layout, v);
    const want = fromLayout(cone.layout, [...cone.project(v)]);
    expectNear(project(f, plain, { solver: SOLVERS[count % 2] }).point, want, v, 1e-10);
    expectNear(prox(f, plain.slice(0, -1), 0.7), cone.prox(plain.slice(0, -1), 0.7), [...v, 0.7], 1e-10);
  }
});
