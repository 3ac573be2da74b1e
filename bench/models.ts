// Problems in TypeScript, beside the two solvers on npm.
import { gzipSync } from 'node:zlib';
import * as m from 'cone-gen/model';
import * as cvx from 'cvxjs';
import { seededRandom } from '../generator/numeric/random.js';
import { bundleOf } from './bundle.js';
import { gaussian } from './points.js';
import { type Row, reportTable, rounded } from './report.js';
import { type Affine, prepareScs, type ScsProblem } from './scs.js';

const random = seededRandom(21);
const list = <Entry>(length: number, entry: (at: number) => Entry): Entry[] =>
  Array.from({ length }, (_, at) => entry(at));
const table = (rows: number, columns: number, entry: () => number): number[][] =>
  list(rows, () => list(columns, entry));
const ones = (length: number): number[] => list(length, () => 1);

/** row · z[first…] + constant. */
const affine = (row: readonly number[], constant = 0, first = 0): Affine => ({
  constant,
  terms: row.flatMap((value, at) => (value === 0 ? [] : [[first + at, value] as const])),
});
const unknown = (index: number, factor = 1): Affine => affine([factor], 0, index);
const plus = (a: Affine, b: Affine): Affine => ({ constant: a.constant ?? 0, terms: [...a.terms, ...b.terms] });
const negated = (row: readonly number[]): number[] => row.map((each) => -each);

/** One problem, as each solver takes it. All minimise. */
interface Posed {
  readonly ours: () => m.Problem;
  readonly cvxjs: () => cvx.Problem;
  readonly scs: ScsProblem;
}

function sparseFit(rows: number, n: number): Posed {
  const A = table(rows, n, () => gaussian(random));
  const b = A.map((row) => row[0]! - 2 * row[1]! + gaussian(random));
  return {
    ours: (x = m.variable(n)) => m.minimize(m.norm2(m.matmul(A, x).sub(b)).add(m.norm1(x))),
    cvxjs: (x = cvx.variable(n)) => cvx.Problem.minimize(cvx.constant(A).matmul(x).sub(b).norm2().add(x.norm1())),
    scs: {
      cost: [...list(n, () => 0), ...ones(n + 1)],
      nonnegative: [1, -1].flatMap((sign) => list(n, (at) => plus(unknown(at, sign), unknown(n + at)))),
      secondOrder: [[unknown(2 * n), ...A.map((row, at) => affine(row, -b[at]!))]],
    },
  };
}

function production(rows: number, n: number): Posed {
  const [A, cost] = [
    table(rows, n, () => (random() < 0.2 ? random() : 0)).with(
      0,
      list(n, () => 0.1),
    ),
    list(n, () => -random()),
  ];
  return {
    ours: (x = m.variable(n)) => m.minimize(m.dot(cost, x), [m.matmul(A, x).le(1), x.ge(0)]),
    cvxjs: (x = cvx.variable(n)) =>
      cvx.Problem.minimize(cvx.constant(cost).dot(x)).subjectTo([cvx.constant(A).matmul(x).le(ones(rows)), x.ge(0)]),
    scs: { cost, nonnegative: [...A.map((row) => affine(negated(row), 1)), ...list(n, (at) => unknown(at))] },
  };
}

function fairRates(links: number, n: number): Posed {
  const A = list(links, (link) => list(n, (flow) => Number(flow % links === link || random() < 2 / links)));
  const capacities = list(links, () => 10 + 90 * random());
  return {
    ours: (x = m.variable(n)) => m.minimize(m.sum(m.log(x)).neg(), [m.matmul(A, x).le(capacities)]),
    cvxjs: (x = cvx.variable(n)) =>
      cvx.Problem.minimize(x.log().sum().neg()).subjectTo([cvx.constant(A).matmul(x).le(capacities)]),
    scs: {
      cost: [...list(n, () => 0), ...negated(ones(n))],
      nonnegative: A.map((row, at) => affine(negated(row), capacities[at])),
      exponential: list(n, (at) => [unknown(n + at), affine([], 1), unknown(at)]),
    },
  };
}

function exponentialLoss(rows: number, n: number): Posed {
  const A = table(rows, n, () => gaussian(random)).map((row) => (row[0]! + gaussian(random) > 0 ? negated(row) : row));
  return {
    ours: (x = m.variable(n)) => m.minimize(m.sum(m.exp(m.matmul(A, x)))),
    cvxjs: (x = cvx.variable(n)) => cvx.Problem.minimize(cvx.constant(A).matmul(x).exp().sum()),
    scs: {
      cost: [...list(n, () => 0), ...ones(rows)],
      exponential: A.map((row, at) => [affine(row), affine([], 1), unknown(n + at)]),
    },
  };
}

const PROBLEMS = {
  'linear program, 40 × 100': production(40, 100),
  'sparse fit, 200 × 40': sparseFit(200, 40),
  'fair rates, 300 flows': fairRates(30, 300),
  'exponential loss, 400 × 20': exponentialLoss(400, 20),
};

/** The least ms of many runs. Each must find the optimum. */
async function fastest(solve: () => Promise<number | undefined> | number, optimum: number): Promise<number> {
  let least = Infinity;
  for (const end = performance.now() + 1500; performance.now() < end; ) {
    const start = performance.now();
    const value = await solve();
    least = Math.min(least, performance.now() - start);
    if (!(Math.abs(value! - optimum) <= 1e-3 * (1 + Math.abs(optimum)))) throw new Error(`${value} for ${optimum}`);
  }
  return least;
}

export async function benchModels(): Promise<void> {
  const rows: Row[] = [];
  // Ours come first, since the peers' WebAssembly slows all typed arrays once its memory grows.
  const own = [];
  for (const { ours } of Object.values(PROBLEMS))
    own.push(await fastest(() => ours().solve().value, ours().solve().value));
  for (const [at, [problem, { ours, cvxjs, scs }]] of Object.entries(PROBLEMS).entries()) {
    const [{ value }, solveWithScs] = [ours().solve(), prepareScs(scs, 1e-5)];
    rows.push({
      problem,
      'cone-gen, ms': rounded(own[at]!),
      'scs-solver': rounded(
        await fastest(() => solveWithScs().reduce((sum, z, index) => sum + z * scs.cost[index]!, 0), value),
      ),
      cvxjs: rounded(await fastest(async () => (await cvxjs().solve()).value, value)),
    });
  }
  const size = `${rounded(gzipSync(bundleOf('../examples/queues.ts')).length / 1000)} kB`;
  reportTable('models', [...rows, { problem: "the README's problem, bundled and gzipped", 'cone-gen, ms': size }]);
}
