// From the values that f is applied to, to the x of a lifted cone. Turning x turns its projection alike, and that
// gives the Jacobian across the values.
import type { Lift } from '../common/cone.js';
import * as big from '../numeric/big.js';
import { added, scaled, type Vector } from './boundary.js';

export interface Frame {
  place(values: Vector): Vector;
  /** The derivative of `place` as the frame turns. */
  turn(values: Vector): Vector;
}

const WHOLE_NUMBERS = [2, -1, 0, 3, 1, -4, 5];

/** The first k columns of a reflection of m dimensions. */
function orthonormal(m: number, k: number, seed: number): Vector[] {
  const axis = Array.from(
    { length: m },
    (_, at) => WHOLE_NUMBERS[(at + seed) % WHOLE_NUMBERS.length]! || Number(at === 0),
  );
  const square = axis.reduce((sum, entry) => sum + entry * entry, 0);
  const entry = (row: number, column: number): big.Big =>
    big.divide(
      big.fromNumber(square * Number(row === column) - 2 * axis[row]! * axis[column]!),
      big.fromNumber(square),
    );
  return Array.from({ length: k }, (_, column) => axis.map((_, row) => entry(row, column)));
}

/** A vector times a skew matrix. */
const turned = (u: Vector): Vector => u.map((_, at) => big.subtract(u[at + 1] ?? big.ZERO, u[at - 1] ?? big.ZERO));

/** u vᵀ, by columns. */
const outer = (u: Vector, v: Vector): Vector => v.flatMap((entry) => scaled(u, entry));

const ROOT_TWO = big.sqrt(big.fromNumber(2));

const lowerTriangle = (matrix: Vector, k: number): Vector =>
  matrix.flatMap((entry, at) => {
    const [row, column] = [at % k, Math.floor(at / k)];
    return row < column ? [] : row === column ? entry : big.multiply(entry, ROOT_TWO);
  });

function combining(places: Vector[], turns: Vector[]): Frame {
  const combine = (parts: Vector[]) => (values: Vector) =>
    parts.map((part, at) => scaled(part, values[at]!)).reduce(added);
  return { place: combine(places), turn: combine(turns) };
}

/** For k values, in a matrix of this many rows and columns. A radial x is one column. */
export function frameOf(lift: Lift, k: number, rows: number, columns: number, seed: number): Frame {
  const left = orthonormal(rows, k, seed);
  if (lift === 'eigenvalues') {
    const turns = left.map((u) => lowerTriangle(added(outer(turned(u), u), outer(u, turned(u))), k));
    return combining(
      left.map((u) => lowerTriangle(outer(u, u), k)),
      turns,
    );
  }
  const right = orthonormal(columns, k, seed + 3);
  const turns = left.map((u, at) => added(outer(turned(u), right[at]!), outer(u, turned(right[at]!))));
  return combining(
    left.map((u, at) => outer(u, right[at]!)),
    turns,
  );
}

/** The values themselves, or their mirror image. */
export const plainFrame = (side: number): Frame => ({
  place: (values) => scaled(values, big.fromNumber(side)),
  turn: (values) => scaled(values, big.ZERO),
});
