// How a point's x holds a matrix.
import type { Int } from '../base/platform.js';
import { SINGULAR } from '../kernel.js';

/** The solver's matrices are m × k with m >= k, so a wide one is transposed. */
export class Packing {
  m: Int = 0;
  k: Int = 0;
  isWide = false;
}

/** The side of the largest matrix that n entries can fill: with `rows` rows, square if that is 0, or a triangle. */
export function columnsIn(n: Int, rows: Int): Int {
  if (SINGULAR && rows > 0) return (n / rows) | 0;
  return (SINGULAR ? Math.sqrt(n) : (Math.sqrt(8 * n + 1) - 1) / 2) | 0;
}

export function entriesFor(columns: Int, rows: Int): Int {
  return SINGULAR ? columns * (rows > 0 ? rows : columns) : (columns * (columns + 1)) >> 1;
}

export function setPacking(packing: Packing, n: Int, rows: Int): void {
  const columns = columnsIn(n, rows);
  const height = rows > 0 ? rows : columns;
  packing.isWide = height < columns;
  packing.m = Math.max(height, columns);
  packing.k = Math.min(height, columns);
}

/** Reads the matrix that starts at `start`, times a factor. A symmetric one is its lower triangle by columns. */
export function unpackInto(
  packing: Readonly<Packing>,
  values: Readonly<Float64Array>,
  start: Int,
  factor: number,
  matrix: Float64Array,
): void {
  const { m, k } = packing;
  let at = start;
  for (let column = 0; column < k; column++) {
    for (let row = SINGULAR ? 0 : column; row < m; row++) {
      const value = factor * values[packing.isWide ? start + row * k + column : at]!;
      matrix[column * m + row] = SINGULAR || row === column ? value : value / Math.SQRT2;
      if (!SINGULAR) matrix[row * m + column] = matrix[column * m + row]!;
      at += 1;
    }
  }
}

export function packInto(
  packing: Readonly<Packing>,
  matrix: Readonly<Float64Array>,
  factor: number,
  values: Float64Array,
  start: Int,
): void {
  const { m, k } = packing;
  let at = start;
  for (let column = 0; column < k; column++) {
    for (let row = SINGULAR ? 0 : column; row < m; row++) {
      const value = matrix[column * m + row]! * (SINGULAR || row === column ? 1 : Math.SQRT2);
      values[packing.isWide ? start + row * k + column : at] = factor * value + 0;
      at += 1;
    }
  }
}
