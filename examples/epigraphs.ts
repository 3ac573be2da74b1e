// The paper's motivation: min f0(x) subject to fi(x) <= 0, with nothing but projections onto epigraphs. Here
//   min ‖x - a‖² / 2   subject to   Σ exp(x_i) <= 4   and   ‖x‖² <= 3.
// Each constraint becomes (x, t) in the epigraph of its function, with t at its bound. Dykstra's method then finds the
// nearest point of the intersection. Run it with `npx tsx examples/epigraphs.ts`.
import { load } from 'cone-gen';
import { type Affine, solveWithScs } from './scs.js';

const a = [2, 0.5, -3];
const constraints = [
  { spec: { formula: 'exp(x)', lift: 'separable', layout: ['x', 'delta'] }, bound: 4 },
  { spec: { formula: 'x^2', lift: 'radial', layout: ['x', 'delta'] }, bound: 3 },
];

type Projection = (z: number[]) => number[];

/** z is x, and then a t for each constraint. */
const projections: Projection[] = constraints.map(({ spec }, index) => {
  const { project } = load(JSON.stringify(spec)).cone!;
  return (z) => {
    const nearest = project([...z.slice(0, a.length), z[a.length + index]!]);
    return [...nearest.subarray(0, -1), ...z.slice(a.length).with(index, nearest.at(-1)!)];
  };
});
const toBounds: Projection = (z) => [...z.slice(0, a.length), ...constraints.map(({ bound }) => bound)];

function dykstra(start: number[], sets: readonly Projection[]): number[] {
  let z = start;
  const corrections = sets.map(() => start.map(() => 0));
  for (let iteration = 0; iteration < 5000; iteration++) {
    for (const [index, project] of sets.entries()) {
      const corrected = z.map((entry, at) => entry + corrections[index]![at]!);
      z = project(corrected);
      corrections[index] = corrected.map((entry, at) => entry - z[at]!);
    }
  }
  return z;
}

// SCS needs a new unknown and an exponential cone for each entry.
const unknown = (index: number): Affine => ({ terms: [[index, 1]] });
const scs = solveWithScs(
  {
    cost: [...a.map((entry) => -entry), 0, 0, 0],
    squared: a.length,
    secondOrder: [
      [{ constant: 4, terms: a.map((_, at) => [a.length + at, -1]) }],
      [{ constant: Math.sqrt(3), terms: [] }, ...a.map((_, at) => unknown(at))],
    ],
    exponential: a.map((_, at) => [unknown(at), { constant: 1, terms: [] }, unknown(a.length + at)]),
  },
  1e-10,
);

export const solutions = {
  ours: dykstra(toBounds(a), [...projections, toBounds]).slice(0, a.length),
  scs: scs.slice(0, a.length),
};

console.table(solutions);
