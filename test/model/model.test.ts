import * as huber from 'cone-gen/cones/huber';
import * as hyperbolic from 'cone-gen/cones/hyperbolic';
import * as m from 'cone-gen/model';
import { expect, it } from 'vitest';
import { BUNDLED, bundled } from '../support/cones.js';
import { draws, expectClose, expectOptimum } from './support.js';

const POINT = [0.3, 1.7, 0.9];
const SPARSE = {
  rows: 3,
  columns: 3,
  columnStarts: [0, 2, 5, 6],
  rowIndices: [1, 0, 0, 1, 1, 2],
  values: [1, 2, 1, 1, 2, 4],
};
const total = (f) => POINT.reduce((sum, each) => sum + f(each), 0);

it.each([
  ['abs', (x) => m.abs(x.sub(1)), 1.5],
  ['pos', (x) => m.pos(x.sub(1)), 0.7],
  ['maximum', (x) => m.maximum(x, 0.5, x.mul(2).sub(1)), 3.8],
  ['minimum', (x) => m.minimum(x, 1).neg(), -2.2],
  ['sqrt', (x) => m.sqrt(x).neg(), -total(Math.sqrt)],
  ['log', (x) => m.log(x).neg(), -total(Math.log)],
  ['entr', (x) => m.entr(x).neg(), total((t) => t * Math.log(t))],
  ...[-2, 0, 1, 1.37, 2, 3].map((p) => [`power ${p}`, (x) => m.power(x, p), total((t) => t ** p)]),
  ['an even power below 0', (x) => m.power(x.neg(), 6), total((t) => t ** 6)],
  ['logSumExp', m.logSumExp, Math.log(total(Math.exp))],
  ['norm2', m.norm2, Math.hypot(...POINT)],
  ['normInf', (x) => m.normInf(x.sub(1.2)), 0.9],
  ['a sparse quadForm', (x) => m.quadForm(x, SPARSE), 0.18 + 1.02 + 8.67 + 3.24],
  [
    'a concave quadForm',
    (x) =>
      m
        .quadForm(x, [
          [-1, 2, 0],
          [0, -1, 0],
          [0, 0, 0],
        ])
        .neg(),
    1.96,
  ],
  ['a quadForm of 0', (x) => m.quadForm(x.mul(2), Array(3).fill([0, 0, 0])), 0],
  [
    'atoms of nothing',
    (x) =>
      m
        .norm2(x.slice(3))
        .add(m.norm1(x.slice(3)))
        .add(m.normInf(x.slice(3))),
    0,
  ],
  ['a sparse matmul', (x) => m.matmul(SPARSE, x), 2.3 + 5.4 + 3.6],
  ['slices', (x) => m.concat([x.slice(-2), x.get(-1), x.slice(2, 1), 5]), 8.5],
  ['a perspective', (x) => m.perspective(huber, x.slice(0, 2), x.get(2)), 0.05 + 1.25],
  ['array parameters', (x) => m.atom(huber.create({ k: [0.1, 2, 0.5] }), x), 0.025 + 1.445 + 0.325],
  ['nested atoms', (x) => m.exp(m.normInf(m.square(x.div(2)))), Math.exp(0.85 ** 2)],
])('%s has its value in the objective, in constraints and at the point', (_, pose, want) => {
  const [x, t] = [m.variable(3), m.variable()];
  const cost = m.sum(pose(x));
  expectOptimum(m.minimize(cost, [x.eq(POINT)]), want);
  expectOptimum(m.maximize(t.neg(), [x.eq(POINT), cost.le(t), cost.sub(1).le(t)]), -want, 1e-6);
  expectClose(cost.value, [want], 1e-6);
  expectClose(m.sum(pose(m.parameter(POINT))).value, [want], 1e-14);
});

it('the nearest point of each bundled set is its projection', async () => {
  for (const [index, name] of BUNDLED.entries()) {
    const cone = await bundled(name);
    const length =
      cone.layout.length + (cone.lift === 'scalar' ? 0 : /complex|group|(nuclear|spectral)-/.test(name) ? 3 : 5);
    const [x, v] = [m.variable(length), draws(index + 1).list(length)];
    const inside = m.member(cone, x);
    expect(m.minimize(m.sumSquares(x.sub(v)).div(2), [inside]).solve().status, name).toBe('optimal');
    expectClose(x.value, cone.project(v), 1e-3);
    expectClose(
      inside.dual,
      x.value.map((each, at) => each - v[at]),
      1e-5,
    );
  }
});

it('takes parameters anywhere, and judges them anew', () => {
  const [x, price, level, scale] = [m.variable(2), m.parameter([1, 0]), m.parameter(1), m.parameter(2)];
  const budget = m.dot(price.add(1), x.div(scale)).le(m.exp(level));
  const problem = m.maximize(m.sum(m.log(x)).mul(level), [budget]);
  for (const [p, l, s] of [
    [[1, 0], 1, 2],
    [[0, 2.5], 0.3, 7],
    [[0, 0], 2, 0.1],
  ]) {
    [price.value, level.value, scale.value] = [p, l, s];
    const want = p.map((each) => (s * Math.exp(l)) / 2 / (1 + each));
    expectOptimum(problem, l * Math.log(want[0] * want[1]));
    expectClose([...x.value, ...budget.dual], [...want, (2 * l) / Math.exp(l)], 1e-5);
  }
  const before = x.value;
  level.value = -1;
  expect(() => problem.solve()).toThrow(/concave/);
  [level.value, scale.value] = [1, 0];
  expect(() => problem.solve()).toThrow(/divisor/);
  expect(x.value).toBe(before);
});

it.each([
  [/objective is not known to be convex: .*log.* is concave/, (x) => m.minimize(m.sum(m.log(x)))],
  [/constraint 0, .*affine.*: exp\(x\) is convex/, (x) => m.minimize(0, [m.exp(x).eq(2)])],
  [
    /exp\(x\) is convex, and would have to be affine, since atom.* is not known to/,
    (x) => m.minimize(m.sum(m.atom(huber, m.exp(x).sub(2)))),
  ],
  [/convex/, (x) => m.minimize(m.sum(m.square(m.atom(hyperbolic, x))))],
  [/affine/, (x) => m.minimize(0, [m.member(huber, m.abs(x))])],
  [/both factors/, (x) => x.mul(x)],
  [/length 2, but x has length 3/, (x) => m.dot([1, 2], x)],
  [
    /row 1 of the matrix has length 2/,
    (x) =>
      m.matmul(
        [
          [1, 2, 3],
          [1, 2],
        ],
        x,
      ),
  ],
  [/rowIndices has 3 at index 5/, (x) => m.matmul({ ...SPARSE, rowIndices: [1, 0, 0, 1, 1, 3] }, x)],
  [/length 3.*parameters have length 2/, (x) => m.atom(huber.create({ k: [1, 2] }), x)],
  [/NaN at index 1/, (x) => x.sub([1, NaN, 2])],
  [/no entry 3/, (x) => x.get(3)],
  [/must have length 1/, (x) => m.minimize(x)],
  [
    /not semidefinite/,
    (x) =>
      m.quadForm(x, [
        [0, 1, 0],
        [1, 0, 0],
        [0, 0, 1],
      ]),
  ],
  [
    /not semidefinite/,
    (x) =>
      m.quadForm(x, [
        [1, 1, 0],
        [1, 0.9999, 0],
        [0, 0, 1e9],
      ]),
  ],
  [/infinity/, (x) => m.minimize(m.dot([1, Infinity, 1], x)).solve()],
])('refuses with %s', (words, pose) => expect(() => pose(m.variable(3, { name: 'x' }))).toThrow(words));

it('takes a covariance of low rank', () => {
  const { table, list } = draws(8);
  for (const rank of [1, 3, 20]) {
    const [F, v] = [table(40, rank), list(40)];
    const Q = F.map((a) => F.map((b) => a.reduce((sum, each, at) => sum + each * b[at], 0)));
    expectClose(m.quadForm(v, Q).value, m.dot(v, m.matmul(Q, v)).value, 1e-9);
  }
});

it('takes long sums, and expressions that share their parts', () => {
  const x = m.variable(10000);
  let [long, doubled] = [m.square(x.get(0)), m.variable(2, { nonneg: true })];
  for (let at = 1; at < x.length; at++) long = long.add(m.square(x.get(at).sub(at % 3)));
  expectOptimum(m.minimize(long, [x.le(1)]), 3333);
  for (let turn = 0; turn < 80; turn++) doubled = doubled.add(doubled).div(2);
  expectOptimum(m.minimize(m.sum(doubled), [doubled.ge([1, 2])]), 3);
});
