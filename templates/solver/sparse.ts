import { doubles, type Int, integers, type Memory, NO_DOUBLES, NO_INTEGERS } from '../common/platform.js';
import { copyIntegers, fill, repeated } from './vectors.js';

/** A matrix by rows: those entries from `starts[row]` up to `starts[row + 1]` have their columns in `indices`. */
export class Sparse {
  rows: Int = 0;
  columns: Int = 0;
  starts: Int32Array = NO_INTEGERS;
  indices: Int32Array = NO_INTEGERS;
  values: Float64Array = NO_DOUBLES;
}

export function entriesOf(matrix: Readonly<Sparse>): Int {
  return matrix.starts[matrix.rows]!;
}

export function lengthOf(matrix: Readonly<Sparse>, row: Int): Int {
  return matrix.starts[row + 1]! - matrix.starts[row]!;
}

export function reserveSparse(matrix: Sparse, memory: Memory, rows: Int, columns: Int, entries: Int): void {
  matrix.rows = rows;
  matrix.columns = columns;
  matrix.starts = repeated(memory, rows + 1, 0);
  matrix.indices = integers(memory, entries);
  matrix.values = doubles(memory, entries);
}

export function copyPattern(to: Sparse, memory: Memory, from: Readonly<Sparse>): void {
  reserveSparse(to, memory, from.rows, from.columns, entriesOf(from));
  if (memory.failed) return;
  copyIntegers(to.starts, from.starts, from.rows + 1);
  copyIntegers(to.indices, from.indices, entriesOf(from));
}

/** Ax + b, and in `sizes` the sum of the magnitudes in each row. */
export function applyAffine(
  matrix: Readonly<Sparse>,
  x: Readonly<Float64Array>,
  b: Readonly<Float64Array>,
  out: Float64Array,
  sizes: Float64Array,
): void {
  const { starts, indices, values } = matrix;
  for (let row = 0; row < matrix.rows; row++) {
    const end = starts[row + 1]!;
    let sum = 0;
    let size = 0;
    for (let at = starts[row]!; at < end; at++) {
      const term = values[at]! * x[indices[at]!]!;
      sum += term;
      size += Math.abs(term);
    }
    sizes[row] = size + Math.abs(b[row]!);
    out[row] = sum + b[row]!;
  }
}

export function rowTimes(matrix: Readonly<Sparse>, row: Int, x: Readonly<Float64Array>): number {
  const { indices, values } = matrix;
  const end = matrix.starts[row + 1]!;
  let sum = 0;
  for (let at = matrix.starts[row]!; at < end; at++) sum += values[at]! * x[indices[at]!]!;
  return sum;
}

export function addRow(out: Float64Array, factor: number, matrix: Readonly<Sparse>, row: Int): void {
  const { indices, values } = matrix;
  const end = matrix.starts[row + 1]!;
  for (let at = matrix.starts[row]!; at < end; at++) out[indices[at]!] = out[indices[at]!]! + factor * values[at]!;
}

/** Adds Aᵀy to `out`, and the magnitudes of its terms to `sizes`. */
export function addTransposed(
  matrix: Readonly<Sparse>,
  y: Readonly<Float64Array>,
  out: Float64Array,
  sizes: Float64Array,
): void {
  const { starts, indices, values } = matrix;
  for (let row = 0; row < matrix.rows; row++) {
    const factor = y[row]!;
    const end = factor === 0 ? 0 : starts[row + 1]!;
    for (let at = starts[row]!; at < end; at++) {
      const column = indices[at]!;
      const term = factor * values[at]!;
      out[column] = out[column]! + term;
      sizes[column] = sizes[column]! + Math.abs(term);
    }
  }
}

/** Px and its terms' magnitudes, as `count` numbers each, from one triangle of a symmetric P. */
export function applySymmetric(
  triangle: Readonly<Sparse>,
  x: Readonly<Float64Array>,
  out: Float64Array,
  sizes: Float64Array,
  count: Int,
): void {
  const { starts, indices, values } = triangle;
  fill(out, count, 0);
  fill(sizes, count, 0);
  addTransposed(triangle, x, out, sizes);
  for (let row = 0; row < triangle.rows; row++) {
    for (let at = starts[row]!; at < starts[row + 1]!; at++) {
      const term = indices[at] === row ? 0 : values[at]! * x[indices[at]!]!;
      out[row] = out[row]! + term;
      sizes[row] = sizes[row]! + Math.abs(term);
    }
  }
}

function mergeRows(product: Sparse, left: Readonly<Sparse>, right: Readonly<Sparse>, seen: Int32Array): Int {
  const isCounting = product.rows === 0;
  let count: Int = 0;
  for (let row = 0; row < left.rows; row++) {
    const stamp = isCounting ? row : left.rows + row;
    for (let at = left.starts[row]!; at < left.starts[row + 1]!; at++) {
      const source = left.indices[at]!;
      for (let entry = right.starts[source]!; entry < right.starts[source + 1]!; entry++) {
        const column = right.indices[entry]!;
        if (seen[column] === stamp) continue;
        seen[column] = stamp;
        if (!isCounting) product.indices[count] = column;
        count++;
      }
    }
    if (!isCounting) product.starts[row + 1] = count;
  }
  return count;
}

/** Finds the pattern of a product. */
export function reserveProduct(product: Sparse, memory: Memory, left: Readonly<Sparse>, right: Readonly<Sparse>): void {
  const seen = repeated(memory, right.columns, -1);
  if (memory.failed) return;
  product.rows = 0;
  const entries = mergeRows(product, left, right, seen);
  reserveSparse(product, memory, left.rows, right.columns, entries);
  if (!memory.failed) mergeRows(product, left, right, seen);
}

/** Finds its values. `work` is a row of zeros, before and after. */
export function multiply(product: Sparse, left: Readonly<Sparse>, right: Readonly<Sparse>, work: Float64Array): void {
  const { starts, indices, values } = product;
  for (let row = 0; row < left.rows; row++) {
    const first = left.starts[row]!;
    const start = starts[row]!;
    const length = starts[row + 1]! - start;
    if (length === 0) continue;
    const source = left.indices[first]!;
    if (lengthOf(right, source) === length) {
      // The first of the rows has the whole pattern, in its order.
      const factor = left.values[first]!;
      const from = right.starts[source]!;
      for (let at = 0; at < length; at++) values[start + at] = factor * right.values[from + at]!;
    } else {
      for (let at = 0; at < length; at++) values[start + at] = 0;
      addRow(work, left.values[first]!, right, source);
    }
    let isWhole = lengthOf(right, source) === length;
    for (let at = first + 1; at < left.starts[row + 1]!; at++) {
      addRow(work, left.values[at]!, right, left.indices[at]!);
      isWhole = isWhole && lengthOf(right, left.indices[at]!) === 0;
    }
    if (isWhole) continue;
    for (let at = start; at < start + length; at++) {
      values[at] = values[at]! + work[indices[at]!]!;
      work[indices[at]!] = 0;
    }
  }
}
