// The interface of a matrix cone: between its packed x and matrices as lists of rows.

import type { Instance } from '../projector/cone.js';
import { COMPLEX, PARTS, SINGULAR } from '../projector/kernel.js';
import { columnsIn, entriesFor, Packing, packInto, unpackInto } from '../projector/lifts/packing.js';
import { requireLength } from './checks.js';
import { sizeProblem } from './messages.js';

/** A complex entry is its real and imaginary parts, or a real number. */
type Entry = number | ArrayLike<number>;

const packingOf = (m: number, k: number): Packing => Object.assign(new Packing(), { m, k });

export function packMatrix(cone: Instance, matrix: ArrayLike<ArrayLike<Entry>>): Float64Array {
  const [rows, columns] = [matrix.length, matrix[0]?.length ?? 0];
  if (SINGULAR && cone.extent === 0 && rows !== columns)
    throw new RangeError(`matrix has length ${rows}; it must be ${columns}, unless \`rows\` is given to create`);
  requireLength(matrix as ArrayLike<never>, cone.extent || columns, 'matrix');
  const byColumns = new Float64Array(PARTS * rows * columns);
  for (let row = 0; row < rows; row++) {
    requireLength(matrix[row] as ArrayLike<never>, columns, `matrix[${row}]`);
    for (const [column, entry] of Array.from(matrix[row]!).entries()) {
      if (typeof entry === 'object') requireLength(entry, PARTS, `matrix[${row}][${column}]`);
      byColumns.set(typeof entry === 'object' ? entry : [entry], PARTS * (column * rows + row));
    }
  }
  const x = new Float64Array(entriesFor(columns, cone.extent));
  packInto(packingOf(rows, columns), byColumns, 1, x, 0);
  return x;
}

export function unpackMatrix(cone: Instance, x: ArrayLike<number>): Entry[][] {
  const columns = columnsIn(x.length, cone.extent);
  if (entriesFor(columns, cone.extent) !== x.length)
    throw new RangeError(`the length of x is ${x.length}${sizeProblem(cone, x.length, 0)}`);
  const rows = cone.extent || columns;
  const byColumns = new Float64Array(PARTS * rows * columns);
  unpackInto(packingOf(rows, columns), Float64Array.from(x), 0, 1, byColumns);
  const entryAt = (at: number): Entry => (COMPLEX ? [byColumns[2 * at]!, byColumns[2 * at + 1]!] : byColumns[at]!);
  return Array.from({ length: rows }, (_, row) => Array.from({ length: columns }, (_, at) => entryAt(at * rows + row)));
}
