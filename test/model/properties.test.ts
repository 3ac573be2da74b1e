// Seeded problems, whose results are judged without the solver.
import * as huber from 'cone-gen/cones/huber';
import * as softplus from 'cone-gen/cones/softplus';
import * as m from 'cone-gen/model';
import { expect, it } from 'vitest';
import { draws, expectClose, inner } from './support.js';

const entrywise = (pose, f, slope) => [
  (z) => m.sum(pose(z)),
  (z) => z.reduce((total, each) => total + f(each), 0),
  (z) => z.map(slope),
];
const exponentials = (z) => z.reduce((total, each) => total + Math.exp(each), 0);
/** An atom, its value and its gradient. */
const SMOOTH = [
  entrywise(m.exp, Math.exp, Math.exp),
  entrywise(
    m.square,
    (t) => t * t,
    (t) => 2 * t,
  ),
  entrywise(
    (z) => m.power(z, 4),
    (t) => t ** 4,
    (t) => 4 * t ** 3,
  ),
  entrywise(
    (z) => m.log(z).neg(),
    (t) => -Math.log(t),
    (t) => -1 / t,
  ),
  entrywise(
    (z) => m.sqrt(z).neg(),
    (t) => -Math.sqrt(t),
    (t) => -0.5 / Math.sqrt(t),
  ),
  entrywise(
    (z) => m.power(z, -1.3),
    (t) => t ** -1.3,
    (t) => -1.3 * t ** -2.3,
  ),
  entrywise(
    (z) => m.square(m.pos(z.sub(1))),
    (t) => Math.max(t - 1, 0) ** 2,
    (t) => 2 * Math.max(t - 1, 0),
  ),
  entrywise(
    (z) => m.atom(softplus, z),
    (t) => Math.log1p(Math.exp(t)),
    (t) => 1 / (1 + Math.exp(-t)),
  ),
  entrywise(
    (z) => m.atom(huber, z),
    (t) => (Math.abs(t) < 1 ? (t * t) / 2 : Math.abs(t) - 0.5),
    (t) => Math.max(-1, Math.min(t, 1)),
  ),
  [m.logSumExp, (z) => Math.log(exponentials(z)), (z) => z.map((each) => Math.exp(each) / exponentials(z))],
  [m.norm2, (z) => Math.hypot(...z), (z) => z.map((each) => each / Math.hypot(...z))],
];

/** A smooth convex function of x whose domain holds 0. */
function drawFunction({ uniform, list, table }, n) {
  const [pose, f, gradient] = SMOOTH[Math.floor(uniform() * SMOOTH.length)];
  const [A, b] = [table(n + 2, n), list(n + 2, () => 0.5 + uniform())];
  const image = (x) => A.map((row, at) => inner(row, x) + b[at]);
  return {
    pose: (x) => pose(m.matmul(A, x).add(b)),
    value: (x) => f(image(x)),
    gradient: (x) =>
      x.map((_, column) =>
        inner(
          gradient(image(x)),
          A.map((row) => row[column]),
        ),
      ),
  };
}

it('meets the optimality conditions of random models', () => {
  let active = 0;
  for (let seed = 1; seed <= 150; seed++) {
    const random = draws(seed);
    const n = 2 + (seed % 6);
    const [first, second, limit] = random.list(3, () => drawFunction(random, n));
    const [x, c, a] = [m.variable(n), random.list(n).map((each) => 4 * each), random.list(n)];
    const level = limit.value(c.map(() => 0)) + 0.3 * random.uniform();
    const constraints = [limit.pose(x).le(level), m.dot(a, x).eq(0), x.le(0.2), x.ge(-0.7)];
    const { status, value } = m
      .minimize(first.pose(x).add(second.pose(x).mul(0.37)).add(m.dot(c, x)), constraints)
      .solve();
    expect(status, `seed ${seed}`).toBe('optimal');
    const point = [...x.value];
    const [[mu], [nu], upper, lower] = constraints.map(({ dual }) => [...dual]);
    const [f, g, h] = [first, second, limit].map((each) => each.gradient(point));
    const slacks = [level - limit.value(point), ...point.map((each) => 0.2 - each), ...point.map((each) => each + 0.7)];
    const size = 1 + Math.max(...[...f, ...g, ...c].map(Math.abs));
    const residual = c.map(
      (each, at) => (each + f[at] + 0.37 * g[at] + mu * h[at] + nu * a[at] + upper[at] - lower[at]) / size,
    );
    expectClose(value, first.value(point) + 0.37 * second.value(point) + inner(c, point));
    expectClose(
      residual,
      c.map(() => 0),
      1e-4,
    );
    expectClose([inner(a, point), inner(slacks, [mu, ...upper, ...lower]) / size], [0, 0], 1e-6);
    expect(Math.min(...slacks, mu, ...upper, ...lower)).toBeGreaterThan(-1e-6);
    active += Number(mu > 1e-3);
  }
  expect(active).toBeGreaterThan(20);
});

/** One problem in units that differ by up to 10^±decades, and with origins that are up to `far` units away. */
function posed(seed, status, decades, far) {
  const [random, units] = [draws(seed), draws(seed + 1000)];
  const n = 3 + (seed % 4);
  const unit = () => 10 ** (decades * (2 * units.uniform() - 1));
  const whole = unit();
  const raw = m.variable(n + 1);
  const all = raw
    .mul(units.list(n + 1, () => whole * Math.sqrt(unit())))
    .add(units.list(n + 1, () => far * units.normal()));
  const [x, free] = [all.slice(0, n), all.get(n)];
  const atMost = (side, bound) => {
    const factor = unit();
    return side.mul(factor).le(bound * factor);
  };
  const [cost, limit, a] = [drawFunction(random, n), drawFunction(random, n), random.list(n)];
  const constraints = [
    atMost(limit.pose(x), limit.value(a.map(() => 0)) + 0.5),
    atMost(m.norm2(x), 1),
    ...random.table(3, n).map((row) => atMost(m.dot(row, x), 0.3)),
    atMost(free.mul(status === 'unbounded' ? 1 : -1).sub(x.get(0)), 1),
    ...(status === 'infeasible' ? [atMost(m.dot(a, x), -1.01 * Math.hypot(...a))] : []),
  ];
  return m
    .minimize(
      cost
        .pose(x)
        .add(m.dot(random.list(n), x))
        .add(free),
      constraints,
    )
    .solve();
}

it.each(['optimal', 'infeasible', 'unbounded'])('no unit or origin changes the status %s, or the optimum', (status) => {
  for (let seed = 1; seed <= 40; seed++) {
    const [plain, ...others] = [
      [0, 0],
      [6, 0],
      [0, 1e3],
      [6, 100],
    ].map((change) => posed(seed, status, ...change));
    expect(
      [plain, ...others].map((each) => each.status),
      `seed ${seed}`,
    ).toEqual(Array(4).fill(status));
    if (status === 'optimal') for (const { value } of others) expectClose(value, plain.value, 1e-6);
  }
});
