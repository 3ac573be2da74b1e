// Section 2.1 of the paper in practice: write each convex term as a point of its cone, and a first-order method
// needs nothing but projections. Run it with `npx tsx examples/first-order.ts`.
import * as exponential from 'cone-gen/cones/exponential';
import * as hyperbolic from 'cone-gen/cones/hyperbolic';
import { type Affine, hyperbolicAsSecondOrder, solveWithScs } from './scs.js';

/** Minimise cost·z, where the rows of `zero` vanish and each of `points` is an (x, eta, delta) of one cone. */
interface Problem {
  readonly cost: readonly number[];
  readonly zero: readonly Affine[];
  readonly points: readonly (readonly Affine[])[];
}

/** The primal-dual method of Chambolle and Pock. */
function solve({ cost, zero, points }: Problem, cone: Pick<typeof exponential, 'projectDualMany'>): number[] {
  const rows = [...zero, ...points.flat()];
  const step = 1 / Math.hypot(...rows.flatMap(({ terms }) => terms.map(([, coefficient]) => coefficient)));
  const multipliers = new Float64Array(rows.length);
  const conic = multipliers.subarray(zero.length);
  let z = cost.map(() => 0);
  for (let iteration = 0; iteration < 50_000; iteration++) {
    const next = z.map((value, index) => value - step * cost[index]!);
    for (const [row, { terms }] of rows.entries()) {
      for (const [index, coefficient] of terms) next[index]! += step * coefficient * multipliers[row]!;
    }
    for (const [row, { constant = 0, terms }] of rows.entries()) {
      const ahead = terms.reduce((sum, [index, coefficient]) => sum + coefficient * (2 * next[index]! - z[index]!), 0);
      multipliers[row]! -= step * (constant + ahead);
    }
    cone.projectDualMany(conic, conic);
    z = next;
  }
  return z;
}

const unknown = (index: number, coefficient = 1): Affine => ({ terms: [[index, coefficient]] });
const fixed = (constant: number): Affine => ({ constant, terms: [] });

// The die of greatest entropy whose mean is 4.5. z = (p, t), and (-t, p, 1) in the cone says t >= p log p.
const faces = [0, 1, 2, 3, 4, 5];
const die: Problem = {
  cost: [...faces.map(() => 0), ...faces.map(() => 1)],
  zero: [
    { constant: -1, terms: faces.map((face) => [face, 1]) },
    { terms: faces.map((face) => [face, (face + 1 - 4.5) / 3]) },
  ],
  points: faces.map((face) => [unknown(6 + face, -1), unknown(face), fixed(1)]),
};

// A flow of 4 over three links, with the least total price of delay. z = (flow, delay).
const capacities = [2, 3, 4];
const links: Problem = {
  cost: [0, 0, 0, 1, 1.5, 2],
  zero: [{ constant: -4, terms: capacities.map((_, link) => [link, 1]) }],
  points: capacities.map((capacity, link) => [unknown(link), fixed(capacity), unknown(3 + link)]),
};

const costOf = ({ cost }: Problem, z: number[]): number =>
  z.reduce((sum, value, index) => sum + value * cost[index]!, 0);

export const optima = {
  'maximum entropy': {
    ours: costOf(die, solve(die, exponential)),
    scs: costOf(die, solveWithScs({ ...die, exponential: die.points }, 1e-9)),
  },
  'hyperbolic constraints': {
    ours: costOf(links, solve(links, hyperbolic)),
    scs: costOf(links, solveWithScs({ ...links, secondOrder: links.points.map(hyperbolicAsSecondOrder) }, 1e-9)),
  },
};

console.table(optima);
