// A user's matrix, as the solver's sparse one.
import { Memory } from '../templates/common/platform.js';
import { analyse, Factor, factorise } from '../templates/solver/factorisation.js';
import { Host } from '../templates/solver/platform.js';
import { addTransposed, applyAffine, Sparse } from '../templates/solver/sparse.js';
import { addEntry, reserveSymmetric, Symmetric } from '../templates/solver/symbolic.js';
import { numbersOf } from './expression.js';

/** By columns: the entries from `columnStarts[j]` up to `columnStarts[j + 1]` have their rows in `rowIndices`. */
export interface SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly columnStarts: ArrayLike<number>;
  readonly rowIndices: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

/** A list of rows, or a sparse matrix. */
export type Matrix = readonly ArrayLike<number>[] | SparseMatrix;

/** A part of a quadratic form below this share of its diagonal is rounding. */
const NEGLIGIBLE = 1e-11;
/** A matrix is semidefinite if its factors give it back to within this share. */
const REPRODUCED = 1e-8;

/** A stable counting sort of these indices by their keys, which are below `count`. */
export function sortedBy(keys: ArrayLike<number>, count: number, order?: Int32Array): [Int32Array, Int32Array] {
  const [sorted, starts] = [new Int32Array(keys.length), new Int32Array(count + 2)];
  for (let at = 0; at < keys.length; at++) starts[keys[at]! + 2]!++;
  for (let key = 2; key <= count; key++) starts[key]! += starts[key - 1]!;
  for (let at = 0; at < keys.length; at++) {
    const index = order ? order[at]! : at;
    sorted[starts[keys[index]! + 1]!++] = index;
  }
  return [sorted, starts.subarray(0, count + 1)];
}

export function sparseOf(
  rows: number,
  columns: number,
  starts: Int32Array,
  indices: Int32Array,
  values: Float64Array,
): Sparse {
  return Object.assign(new Sparse(), { rows, columns, starts, indices, values });
}

function fromRows(rows: readonly ArrayLike<number>[], columns: number): Sparse {
  const starts = new Int32Array(rows.length + 1);
  const [indices, values] = [new Int32Array(rows.length * columns), new Float64Array(rows.length * columns)];
  let count = 0;
  for (const [index, row] of rows.entries()) {
    if (row?.length !== columns) {
      throw new RangeError(
        `row ${index} of the matrix has length ${row?.length}, but the vector has length ${columns}`,
      );
    }
    for (let at = 0; at < columns; at++) {
      if (!Number.isFinite(row[at])) throw new RangeError(`the matrix has ${row[at]} in row ${index}, column ${at}`);
      indices[count] = at;
      values[count] = row[at]!;
      if (row[at] !== 0) count++;
    }
    starts[index + 1] = count;
  }
  return sparseOf(rows.length, columns, starts, indices.subarray(0, count), values.subarray(0, count));
}

function fromColumns({ rows, columns, columnStarts, rowIndices, values }: SparseMatrix): Sparse {
  const [numbers, columnOf] = [numbersOf(values, "the matrix's list of values"), new Int32Array(values.length)];
  const isIndex = (index: number, end: number): boolean => Number.isInteger(index) && index >= 0 && index < end;
  if (!isIndex(rows, 2 ** 31)) throw new RangeError(`a matrix cannot have ${rows} rows`);
  if (columnStarts.length !== columns + 1 || columnStarts[0] !== 0 || columnStarts[columns] !== values.length) {
    throw new RangeError(`columnStarts must have length ${columns + 1}, and run from 0 to ${values.length}`);
  }
  if (rowIndices.length !== values.length) {
    throw new RangeError(`rowIndices has length ${rowIndices.length}, but values has length ${values.length}`);
  }
  for (let column = 0; column < columns; column++) {
    const [start, end] = [columnStarts[column]!, columnStarts[column + 1]!];
    if (!isIndex(start, end + 1)) throw new RangeError(`columnStarts does not ascend at index ${column}`);
    for (let at = start; at < end; at++) {
      if (!isIndex(rowIndices[at]!, rows))
        throw new RangeError(`rowIndices has ${rowIndices[at]} at index ${at}, but there are ${rows} rows`);
      columnOf[at] = column;
    }
  }
  const [order, starts] = sortedBy(rowIndices, rows);
  return sparseOf(
    rows,
    columns,
    starts,
    order.map((at) => columnOf[at]!),
    numbers.map((_, at) => numbers[order[at]!]!),
  );
}

/** For a product with a vector of this length. */
export function readMatrix(matrix: Matrix, length: number): Sparse {
  if (Array.isArray(matrix)) return fromRows(matrix, length);
  if (!(matrix instanceof Object && 'columnStarts' in matrix)) {
    throw new TypeError('a matrix is a list of rows, or { rows, columns, columnStarts, rowIndices, values }');
  }
  if (matrix.columns !== length) {
    throw new RangeError(`the matrix has ${matrix.columns} columns, but the vector has length ${length}`);
  }
  return fromColumns(matrix);
}

function symmetricPart(Q: Sparse): Symmetric {
  const matrix = new Symmetric();
  reserveSymmetric(matrix, new Memory(), Q.rows, Q.values.length);
  for (let row = 0; row < Q.rows; row++) {
    for (let at = Q.starts[row]!; at < Q.starts[row + 1]!; at++) {
      if (Q.indices[at] === row) matrix.diagonal[row]! += Q.values[at]!;
      else {
        matrix.values[matrix.entries] = Q.values[at]! / 2;
        addEntry(matrix, row, Q.indices[at]!);
      }
    }
  }
  return matrix;
}

/** The rows √D Lᵀ of an LDLᵀ factorisation, without those that are negligible. */
function rootOf(matrix: Symmetric): Sparse {
  const [factor, host] = [new Factor(), Object.assign(new Host(), { deadline: Infinity })];
  analyse(factor, host, new Memory(), matrix);
  factor.regularisation.set(matrix.diagonal.map((each) => Number.EPSILON * Math.abs(each) || 1e-150));
  factorise(factor, host, matrix);
  const { nodeAt, supernodeOf, firstColumn, rowStarts, rows, panelStarts } = factor.pattern;
  const [starts, indices, values] = [[0], [] as number[], [] as number[]];
  for (let column = 0; column < matrix.order; column++) {
    const supernode = supernodeOf[column]!;
    const [own, height] = [column - firstColumn[supernode]!, rowStarts[supernode + 1]! - rowStarts[supernode]!];
    const root = Math.sqrt(factor.pivots[column]!);
    let matters = false;
    for (let at = own; at < height; at++) {
      const node = nodeAt[rows[rowStarts[supernode]! + at]!]!;
      const value = root * (at === own ? 1 : factor.panels[panelStarts[supernode]! + own * height + at]!);
      if (value === 0 || matrix.diagonal[node] === 0) continue;
      matters ||= value * value > NEGLIGIBLE * matrix.diagonal[node]!;
      indices.push(node);
      values.push(value);
    }
    if (matters) starts.push(indices.length);
    else indices.length = values.length = starts.at(-1)!;
  }
  return sparseOf(
    starts.length - 1,
    matrix.order,
    Int32Array.from(starts),
    Int32Array.from(indices),
    Float64Array.from(values),
  );
}

/** An R whose RᵀR is the symmetric part of Q, or none if that is not positive semidefinite. */
export function squareRoot(Q: Sparse): Sparse | undefined {
  const matrix = symmetricPart(Q);
  const root = rootOf(matrix);
  const vector = (): Float64Array => new Float64Array(Q.rows);
  // Both matrices must agree on a vector without any pattern.
  const probe = matrix.diagonal.map((each, at) => Math.sin(1 + at * at) / (Math.sqrt(Math.abs(each)) || 1));
  const [rooted, misfits, sizes, half] = [vector(), vector(), vector(), probe.map((each) => -each / 2)];
  applyAffine(root, probe, vector(), rooted, sizes);
  applyAffine(Q, half, vector(), misfits, sizes);
  addTransposed(Q, half, misfits, sizes);
  addTransposed(root, rooted, misfits, sizes);
  return misfits.every((each, at) => Math.abs(each) <= REPRODUCED * sizes[at]!) ? root : undefined;
}
