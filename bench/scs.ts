// A thin, typed way to call SCS, beside which the benchmarks run.
import { createRequire } from 'node:module';

/** constant + Σ coefficient · z[index]. */
export interface Affine {
  readonly constant?: number;
  readonly terms: readonly (readonly [index: number, coefficient: number])[];
}

/** Minimise cost·z + ‖z[0…squared)‖² / 2, with the rows in the cones, in this order. */
export interface ScsProblem {
  readonly cost: readonly number[];
  readonly squared?: number;
  readonly zero?: readonly Affine[];
  readonly nonnegative?: readonly Affine[];
  readonly secondOrder?: readonly (readonly Affine[])[];
  readonly exponential?: readonly (readonly Affine[])[];
}

interface Scs {
  ScsSettings: new () => object;
  setDefaultSettings(settings: object): void;
  solve(data: object, cone: object, settings: object): { x: number[] };
}

const scs: Scs = await createRequire(import.meta.url)('scs-solver')();
const settings = new scs.ScsSettings();
scs.setDefaultSettings(settings);

/** Returns the solve, which returns z. */
export function prepareScs(problem: ScsProblem, tolerance: number): () => number[] {
  const { cost, squared = 0, zero = [], nonnegative = [], secondOrder = [], exponential = [] } = problem;
  const rows = [...zero, ...nonnegative, ...secondOrder.flat(), ...exponential.flat()];
  const columns = cost.map((): [row: number, value: number][] => []);
  for (const [row, { terms }] of rows.entries()) {
    for (const [index, coefficient] of terms) columns[index]!.push([row, -coefficient]);
  }
  const starts = [0];
  for (const column of columns) starts.push(starts.at(-1)! + column.length);
  const diagonal = Array.from({ length: squared }, (_, index) => index);
  const data = {
    ...{ m: rows.length, n: cost.length, b: rows.map(({ constant = 0 }) => constant), c: cost },
    ...{ A_x: columns.flat().map(([, value]) => value), A_i: columns.flat().map(([row]) => row), A_p: starts },
    ...{ P_x: diagonal.map(() => 1), P_i: diagonal, P_p: starts.map((_, index) => Math.min(index, squared)) },
  };
  const sizes = secondOrder.map(({ length }) => length);
  const cone = { z: zero.length, l: nonnegative.length, q: sizes, qsize: sizes.length, ep: exponential.length };
  return () => scs.solve(data, cone, Object.assign(settings, { epsAbs: tolerance, epsRel: tolerance, verbose: 0 })).x;
}

function combined(parts: readonly Affine[], weights: readonly number[]): Affine {
  const sums = new Map<number, number>();
  for (const [place, { terms }] of parts.entries()) {
    for (const [index, coefficient] of terms) sums.set(index, (sums.get(index) ?? 0) + weights[place]! * coefficient);
  }
  const constant = parts.reduce((sum, part, place) => sum + weights[place]! * (part.constant ?? 0), 0);
  return { constant, terms: [...sums] };
}

/** SCS has no hyperbolic cone, but (x, eta, delta) is in it when eta² <= (eta - x)(delta + eta). */
export const hyperbolicAsSecondOrder = (point: readonly Affine[]): Affine[] => [
  combined(point, [-1, 2, 1]),
  combined(point, [1, 0, 1]),
  combined(point, [0, 2, 0]),
];
