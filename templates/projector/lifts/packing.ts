// How a point's x holds a matrix. A complex entry is its real part and then its imaginary part.
import type { Int } from '../../common/platform.js';
import { COMPLEX, PARTS, SINGULAR } from '../kernel.js';

/** The projector's matrices are m × k with m >= k, so a wide one is transposed. */
export class Packing {
  m: Int = 0;
  k: Int = 0;
  isWide = false;
}

/** The side of the largest matrix that n numbers can fill: with `rows` rows, square if that is 0, or a triangle. */
export function columnsIn(n: Int, rows: Int): Int {
  if (SINGULAR) return (rows > 0 ? n / (PARTS * rows) : Math.sqrt(n / PARTS)) | 0;
  return (COMPLEX ? Math.sqrt(n) : (Math.sqrt(8 * n + 1) - 1) / 2) | 0;
}

export function entriesFor(columns: Int, rows: Int): Int {
  if (SINGULAR) return PARTS * columns * (rows > 0 ? rows : columns);
  return COMPLEX ? columns * columns : (columns * (columns + 1)) >> 1;
}

export function setPacking(packing: Packing, n: Int, rows: Int): void {
  const columns = columnsIn(n, rows);
  const height = rows > 0 ? rows : columns;
  packing.isWide = height < columns;
  packing.m = Math.max(height, columns);
  packing.k = Math.min(height, columns);
}

/** Reads the matrix that starts at `start`, times a factor. A Hermitian one is its lower triangle by columns. */
export function unpackInto(
  packing: Readonly<Packing>,
  values: Readonly<Float64Array>,
  start: Int,
  factor: number,
  matrix: Float64Array,
): void {
  const { m, k } = packing;
  let next = start;
  for (let column = 0; column < k; column++) {
    for (let row = SINGULAR ? 0 : column; row < m; row++) {
      const isDiagonal = !SINGULAR && row === column;
      const at = SINGULAR && packing.isWide ? start + PARTS * (row * k + column) : next;
      const divisor = SINGULAR || isDiagonal ? 1 : Math.SQRT2;
      const here = PARTS * (column * m + row);
      const mirror = PARTS * (row * m + column);
      matrix[here] = (factor * values[at]!) / divisor;
      if (COMPLEX) matrix[here + 1] = isDiagonal ? 0 : (factor * values[at + 1]!) / divisor;
      if (!SINGULAR) matrix[mirror] = matrix[here]!;
      if (!SINGULAR && COMPLEX) matrix[mirror + 1] = 0 - matrix[here + 1]!;
      next += COMPLEX && !isDiagonal ? 2 : 1;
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
  let next = start;
  for (let column = 0; column < k; column++) {
    for (let row = SINGULAR ? 0 : column; row < m; row++) {
      const isDiagonal = !SINGULAR && row === column;
      const at = SINGULAR && packing.isWide ? start + PARTS * (row * k + column) : next;
      const weight = SINGULAR || isDiagonal ? 1 : Math.SQRT2;
      const here = PARTS * (column * m + row);
      values[at] = factor * (matrix[here]! * weight) + 0;
      if (COMPLEX && !isDiagonal) values[at + 1] = factor * (matrix[here + 1]! * weight) + 0;
      next += COMPLEX && !isDiagonal ? 2 : 1;
    }
  }
}
