// What the statuses and the settings promise.
import * as hyperbolic from 'cone-gen/cones/hyperbolic';
import * as nuclearNorm from 'cone-gen/cones/nuclear-norm';
import * as m from 'cone-gen/model';
import { expect, it, vi } from 'vitest';
import { draws, expectClose, expectOptimum } from './support.js';

it.each([
  ['a gap of 1e-6', 'infeasible', (x) => m.minimize(0, [x.ge(2e-6), x.le(1e-6)])],
  ['a gap of 1e-14', 'infeasible', (x) => m.minimize(0, [m.sum(x).ge(2e-14), m.sum(x).le(1e-14)])],
  [
    'a mean out of reach',
    'infeasible',
    (x) => m.maximize(m.sum(m.entr(x)), [m.sum(x).eq(1), m.dot([1, 2], x).eq(2.1)]),
  ],
  ['a domain', 'infeasible', (x) => m.minimize(m.sum(m.atom(hyperbolic, x)), [m.sum(x).eq(3)])],
  ['a bound of -∞', 'infeasible', (x) => m.minimize(0, [x.le(-Infinity)])],
  ['a ray, but no point', 'infeasible', (x) => m.minimize(x.get(0), [m.exp(x.get(1)).le(1), x.get(1).ge(1)])],
  ['a cost of 1e-9', 'unbounded', (x) => m.minimize(m.dot([1, -1e-9], x), [x.ge(0)])],
  ['a ray along a curve', 'unbounded', (x) => m.minimize(m.exp(x.get(0)).add(x.get(1)), [x.get(1).le(x.get(0))])],
  [
    'a singular quadratic',
    'unbounded',
    (x) =>
      m.minimize(
        m
          .quadForm(x, [
            [0.1, 0.3],
            [0.3, 0.9],
          ])
          .add(x.get(0)),
      ),
  ],
])('%s is %s', (_, status, pose) => {
  const x = m.variable(2);
  expect(pose(x).solve()).toMatchObject({ status, value: expect.toSatisfy((value) => Math.abs(value) === Infinity) });
  expect([...x.value]).toEqual([NaN, NaN]);
});

it.each([
  ['a ball of radius 1e-6', -5, (x) => m.minimize(m.dot([3e6, 4e6], x), [m.norm2(x).le(1e-6)])],
  ['an offset of 3e5', 0.5, (x) => m.minimize(m.sumSquares(x.sub(3e5)), [m.sum(x).eq(6e5 + 1)])],
  ['bounds of 1e20', -0.5, (x) => m.minimize(m.sumSquares(x).sub(m.sum(x)), [x.le(1e20), x.ge(-1e20)])],
  ['those and a cone', 0, (x) => m.minimize(m.sum(x), [x.get(0).ge(x.get(1)), m.sum(x.mul([1, 2])).ge(0), x.le(1e20)])],
  ['those and a curve', 2, (x) => m.minimize(m.sum(m.exp(x)), [m.sum(x).eq(0), m.abs(x).le(1e20)])],
  ['infinite bounds', 2, (x) => m.minimize(m.sum(m.maximum(x, -Infinity)), [x.ge(1), x.le(Infinity)])],
  [
    'a rounded 0',
    -7,
    (x) =>
      m.minimize(m.sum(x).neg(), [
        x
          .get(0)
          .sub(x.get(1))
          .eq(0.1 + 0.2 - 0.3),
        x.le(3.5),
      ]),
  ],
  ['an equality twice', 0.5, (x) => m.minimize(m.sumSquares(x), [m.sum(x).eq(1), m.sum(x).mul(3).eq(3)])],
  ['the end of a domain', 0, (x) => m.maximize(m.sum(m.entr(x)), [m.sum(x).eq(1), x.get(0).le(0)])],
  ['no variable', 3, () => m.minimize(3)],
])('%s hides nothing', (_, want, pose) => {
  expectOptimum(pose(m.variable(2)), want, 1e-6);
});

it('gives up soon on a problem with no optimum and no ray', () => {
  const x = m.variable();
  const { status, iterations } = m.maximize(m.log(x)).solve();
  expect(['user_limit', 'unbounded']).toContain(status);
  expect(iterations).toBeLessThan(20000);
});

function lasso() {
  const { table, normal } = draws(3);
  const [A, x, weight] = [table(40, 20), m.variable(20), m.parameter(30)];
  const misfit = m.matmul(A, x).sub(A.map((row) => row[0] - row[3] + normal()));
  return { weight, problem: m.minimize(m.sumSquares(misfit).add(m.norm1(x).mul(weight))) };
}

it('takes fewer iterations along a path when it starts warm', () => {
  const [cold, warm] = [false, true].map((warmStart) => {
    const { weight, problem } = lasso();
    return Array.from({ length: 20 }, (_, at) => {
      weight.value = 30 * 0.85 ** at;
      return problem.solve({ warmStart });
    });
  });
  const total = (results) => results.reduce((sum, { iterations }) => sum + iterations, 0);
  expectClose(
    warm.map(({ value }) => value),
    cold.map(({ value }) => value),
  );
  expect(total(warm)).toBeLessThan(0.8 * total(cold));
});

it('re-solves for ever, and through an infeasible problem', () => {
  const [x, least] = [m.variable(3, { nonneg: true }), m.parameter(1)];
  const problem = m.minimize(0, [m.sum(x).ge(least), x.le(1)]);
  for (let turn = 0; turn < 1500; turn++) {
    least.value = turn % 400 === 7 ? 4 : 1 + Math.sin(turn);
    expect(problem.solve().status).toBe(turn % 400 === 7 ? 'infeasible' : 'optimal');
  }
});

it('obeys its settings, and says which iteration ran', () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  const [full, rough] = [lasso().problem.solve({ verbose: true }), lasso().problem.solve({ eps: 1e-3 })];
  expect(log.mock.calls.at(-1)[0]).toMatch(/^cone-gen: interior point \d+: objective/);
  log.mockRestore();
  expect(Math.max(full.primal, full.dual, full.gap)).toBeLessThanOrEqual(1e-8);
  expect(rough.iterations).toBeLessThan(full.iterations);
  expect(lasso().problem.solve({ maxIters: 2 })).toMatchObject({ status: 'user_limit', iterations: 2 });
  expect(lasso().problem.solve({ timeLimit: 1e-9 }).status).toBe('user_limit');
  expect(() => lasso().problem.solve({ tol: 1 })).toThrow(/no setting tol/);
  expect(() => lasso().problem.solve({ eps: 0 })).toThrow(/eps is 0/);
  const [x, cone, target] = [m.variable(6), nuclearNorm.create({ rows: 2 }), draws(1).list(6)];
  const result = m.minimize(m.atom(cone, x).add(m.sumSquares(x.sub(target)).div(2))).solve();
  expect([full.method, result.method, result.interiorIterations]).toEqual(['interior point', 'splitting', 0]);
  expectClose(x.value, cone.proxF(target, 1), 1e-6);
});
