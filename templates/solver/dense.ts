// Dense matrices, by columns.
import type { Int } from '../common/platform.js';
import { type Host, subtractByLibrary } from './platform.js';
import { addMultiple } from './vectors.js';

/** With fewer products than this, a call of BLAS costs more than it gains. */
const LIBRARY_WORK = 2000;

/** Two columns of the result and four of the depth at once, which halves the traffic with memory twice over. */
function subtractTile(
  out: Float64Array,
  outAt: Int,
  outStride: Int,
  left: Readonly<Float64Array>,
  leftAt: Int,
  leftStride: Int,
  right: Readonly<Float64Array>,
  rightAt: Int,
  rightStride: Int,
  rows: Int,
): void {
  const a0 = right[rightAt]!;
  const a1 = right[rightAt + rightStride]!;
  const a2 = right[rightAt + 2 * rightStride]!;
  const a3 = right[rightAt + 3 * rightStride]!;
  const b0 = right[rightAt + 1]!;
  const b1 = right[rightAt + rightStride + 1]!;
  const b2 = right[rightAt + 2 * rightStride + 1]!;
  const b3 = right[rightAt + 3 * rightStride + 1]!;
  const second = leftAt + leftStride;
  const third = second + leftStride;
  const fourth = third + leftStride;
  const next = outAt + outStride;
  for (let lane = 0; lane < rows; lane++) {
    const l0 = left[leftAt + lane]!;
    const l1 = left[second + lane]!;
    const l2 = left[third + lane]!;
    const l3 = left[fourth + lane]!;
    out[outAt + lane] = out[outAt + lane]! - (l0 * a0 + l1 * a1 + (l2 * a2 + l3 * a3));
    out[next + lane] = out[next + lane]! - (l0 * b0 + l1 * b1 + (l2 * b2 + l3 * b3));
  }
}

/**
 * Subtracts left · rightᵀ from `out`, where `left` is rows × depth and `right` is columns × depth. If `isLower`, what
 * lies above the diagonal of `out` may be left out.
 */
export function subtractProduct(
  host: Host,
  out: Float64Array,
  outAt: Int,
  outStride: Int,
  left: Readonly<Float64Array>,
  leftAt: Int,
  leftStride: Int,
  right: Readonly<Float64Array>,
  rows: Int,
  columns: Int,
  depth: Int,
  isLower: boolean,
): void {
  const isLarge = rows * columns * depth > LIBRARY_WORK;
  if (
    isLarge &&
    subtractByLibrary(host, out, outAt, outStride, left, leftAt, leftStride, right, rows, columns, depth)
  ) {
    return;
  }
  for (let column = 0; column < columns; column += 2) {
    const top = isLower ? column : 0;
    const target = outAt + column * outStride + top;
    const isPair = column + 1 < columns;
    const tiled = isPair ? depth - (depth & 3) : 0;
    for (let k = 0; k < tiled; k += 4) {
      const source = leftAt + k * leftStride + top;
      subtractTile(out, target, outStride, left, source, leftStride, right, k * columns + column, columns, rows - top);
    }
    for (let k = tiled; k < depth; k++) {
      const source = leftAt + k * leftStride + top;
      addMultiple(out, target, -right[k * columns + column]!, left, source, rows - top);
      if (isPair) addMultiple(out, target + outStride, -right[k * columns + column + 1]!, left, source, rows - top);
    }
  }
}

/** Overwrites the lower triangle with Cholesky's factor. False if the matrix is not positive definite. */
export function factoriseDefinite(matrix: Float64Array, order: Int): boolean {
  for (let column = 0; column < order; column++) {
    const diagonal = column * order + column;
    for (let k = 0; k < column; k++) {
      const factor = matrix[k * order + column]!;
      if (factor !== 0) addMultiple(matrix, diagonal, -factor, matrix, k * order + column, order - column);
    }
    if (!(matrix[diagonal]! > 0)) return false;
    const inverse = 1 / Math.sqrt(matrix[diagonal]!);
    for (let at = diagonal; at < (column + 1) * order; at++) matrix[at] = matrix[at]! * inverse;
  }
  return true;
}
