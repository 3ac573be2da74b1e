// What a matrix cone asks of a library. This is TypeScript's; templates/c/linear-algebra.c has the same names.
// Every matrix is stored by columns.
import { EigenvalueDecomposition, Matrix, SingularValueDecomposition } from 'ml-matrix';
import type { Int, Memory } from './platform.js';

/** The library's own workspace. */
export class Library {
  capacity: Int = 0;
}

export function reserveLibrary(library: Library, _memory: Memory, m: Int, n: Int, _isSingular: boolean): void {
  library.capacity = m * n;
}

function toMatrix(values: Float64Array, m: Int, n: Int): Matrix {
  const matrix = new Matrix(m, n);
  for (let row = 0; row < m; row++) {
    for (let column = 0; column < n; column++) matrix.set(row, column, values[column * m + row]!);
  }
  return matrix;
}

/** False if an entry is not finite. */
function fromMatrix(matrix: Matrix, values: Float64Array): boolean {
  let sum = 0;
  for (let row = 0; row < matrix.rows; row++) {
    for (let column = 0; column < matrix.columns; column++) {
      values[column * matrix.rows + row] = matrix.get(row, column);
      sum += matrix.get(row, column);
    }
  }
  return Number.isFinite(sum);
}

/** Replaces a symmetric n × n matrix by its eigenvectors. False if that fails. */
export function eigendecompose(_library: Library, n: Int, matrix: Float64Array, values: Float64Array): boolean {
  const parts = new EigenvalueDecomposition(toMatrix(matrix, n, n), { assumeSymmetric: true });
  values.set(parts.realEigenvalues);
  return fromMatrix(parts.eigenvectorMatrix, matrix) && parts.realEigenvalues.every(Number.isFinite);
}

/** Replaces an m × n matrix, m >= n, by its left singular vectors. False if that fails. */
export function decomposeSingular(
  _library: Library,
  m: Int,
  n: Int,
  matrix: Float64Array,
  values: Float64Array,
  right: Float64Array,
): boolean {
  const parts = new SingularValueDecomposition(toMatrix(matrix, m, n));
  values.set(parts.diagonal.slice(0, n));
  const isSound = fromMatrix(parts.leftSingularVectors, matrix) && fromMatrix(parts.rightSingularVectors, right);
  return isSound && parts.diagonal.every(Number.isFinite);
}

/** Adds the m × n product of a and b to `out`. Their inner size is k, once each is transposed if it is flipped. */
export function addProduct(
  m: Int,
  n: Int,
  k: Int,
  a: Readonly<Float64Array>,
  flipsA: boolean,
  b: Readonly<Float64Array>,
  flipsB: boolean,
  out: Float64Array,
): void {
  const [rowStride, innerStride] = flipsA ? [k, 1] : [1, m];
  for (let column = 0; column < n; column++) {
    for (let inner = 0; inner < k; inner++) {
      const factor = b[flipsB ? inner * n + column : column * k + inner]!;
      for (let row = 0, at = inner * innerStride; row < m; row++, at += rowStride) {
        out[column * m + row] = out[column * m + row]! + factor * a[at]!;
      }
    }
  }
}
