// From the values that f is applied to, to the x of a lifted cone. Turning x turns its projection alike, and that
// gives the Jacobian across the values.
import { hasFlag } from '../common/lifts.js';
import * as big from '../numeric/big.js';
import type { Spec } from '../spec/read.js';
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

/** How x holds a matrix that is given by columns, with its real and imaginary parts apart. */
function packed(real: Vector, imaginary: Vector | undefined, rows: number, isHermitian: boolean): Vector {
  return real.flatMap((entry, at) => {
    const [row, column] = [at % rows, Math.floor(at / rows)];
    const parts = imaginary ? [entry, imaginary[at]!] : [entry];
    return !isHermitian ? parts : row < column ? [] : row === column ? entry : scaled(parts, ROOT_TWO);
  });
}

/** (3 + 4i) / 5 to a power. */
const phaseOf = (power: number): big.Big[] =>
  Array.from({ length: Math.abs(power) }).reduce<big.Big[]>(
    ([re, im]) =>
      [3, 4].map((first, at) =>
        big.divide(
          big.add(
            big.multiply(big.fromNumber(first * (at && power < 0 ? -1 : 1)), re!),
            big.multiply(big.fromNumber(at ? 3 : power < 0 ? 4 : -4), im!),
          ),
          big.fromNumber(5),
        ),
      ),
    [big.ONE, big.ZERO],
  );

/** Gives the entries of a matrix phases, as diagonal unitary factors do, and those phases move as the frame turns. */
function withPhases(matrix: Vector, turn: Vector, rows: number, isHermitian: boolean): [Vector, Vector] {
  const powers = matrix.map((_, at) => (at % rows) - Math.floor(at / rows) + Number(!isHermitian));
  const phases = powers.map(phaseOf);
  const [cosines, sines] = [phases.map(([re]) => re!), phases.map(([, im]) => im!)];
  const times = (a: Vector, b: Vector): Vector => a.map((entry, at) => big.multiply(entry, b[at]!));
  const swing = times(
    matrix,
    powers.map((power) => big.fromNumber(power / 4)),
  );
  const real = added(times(turn, cosines), times(swing, sines).map(big.negate));
  return [
    packed(times(matrix, cosines), times(matrix, sines), rows, isHermitian),
    packed(real, added(times(turn, sines), times(swing, cosines)), rows, isHermitian),
  ];
}

function combining(places: Vector[], turns: Vector[]): Frame {
  const combine = (parts: Vector[]) => (values: Vector) =>
    parts.map((part, at) => scaled(part, values[at]!)).reduce(added);
  return { place: combine(places), turn: combine(turns) };
}

/** For k values, in a matrix of this many rows and columns. */
export function matrixFrame(spec: Spec, k: number, rows: number, columns: number, seed: number): Frame {
  const isHermitian = !hasFlag(spec, 'SINGULAR');
  const left = orthonormal(rows, k, seed);
  const right = isHermitian ? left : orthonormal(columns, k, seed + 3);
  const parts = left.map((u, at) => {
    const [matrix, turn] = [outer(u, right[at]!), added(outer(turned(u), right[at]!), outer(u, turned(right[at]!)))];
    return spec.isComplex
      ? withPhases(matrix, turn, rows, isHermitian)
      : [matrix, turn].map((each) => packed(each, undefined, rows, isHermitian));
  });
  return combining(
    parts.map(([place]) => place!),
    parts.map(([, turn]) => turn!),
  );
}

/** For a value in each of some groups. */
export function groupFrame(widths: readonly number[], seed: number): Frame {
  const axes = widths.map((width, at) => orthonormal(width, 1, seed + at)[0]!);
  const along = (vectors: readonly Vector[]) => (values: Vector) =>
    vectors.flatMap((vector, at) => scaled(vector, values[at]!));
  return { place: along(axes), turn: along(axes.map(turned)) };
}

/** The values themselves, or their mirror image. */
export const plainFrame = (side: number): Frame => ({
  place: (values) => scaled(values, big.fromNumber(side)),
  turn: (values) => scaled(values, big.ZERO),
});
