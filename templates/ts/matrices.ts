// The face of a matrix cone: between its packed x and matrices as lists of rows.
import { Memory } from '../solver/base/platform.js';
import { NOT_DECOMPOSED } from '../solver/base/status.js';
import { SINGULAR } from '../solver/kernel.js';
import type { Instance } from '../solver/lifts/cone.js';
import { decompose, MatrixWork, rebuild, reserveMatrix } from '../solver/lifts/matrix.js';
import { columnsIn, entriesFor, Packing, packInto, setPacking, unpackInto } from '../solver/lifts/packing.js';
import { Problem } from '../solver/separable/problem.js';
import { requireLength, requireOk } from './checks.js';

/** Throws unless `size` is the length of a matrix and `extra` more entries. */
export function requireMatrix(rows: number, size: number, extra: number, name: string): void {
  const columns = columnsIn(size - extra, rows);
  const [below, above] = [columns, columns + 1].map((side) => entriesFor(side, rows) + extra);
  if (size === below) return;
  const matrix = SINGULAR ? (rows > 0 ? `a matrix of ${rows} rows` : 'a square matrix') : 'a lower triangle';
  const nearest = columns > 0 ? `lengths are ${below} and ${above}` : `length is ${above}`;
  throw new RangeError(`${name} is ${size}, so x is not ${matrix}; the nearest valid ${nearest}`);
}

export function packMatrix(cone: Instance, matrix: ArrayLike<ArrayLike<number>>): Float64Array {
  const [rows, columns] = [matrix.length, matrix[0]?.length ?? 0];
  requireLength(matrix as ArrayLike<never>, cone.rows || columns, 'matrix');
  for (let row = 0; row < rows; row++) requireLength(matrix[row]!, columns, `matrix[${row}]`);
  const x = new Float64Array(entriesFor(columns, cone.rows));
  const byColumns = new Float64Array(rows * columns).map((_, at) => matrix[at % rows]![Math.floor(at / rows)]!);
  packInto(Object.assign(new Packing(), { m: rows, k: columns }), byColumns, 1, x, 0);
  return x;
}

export function unpackMatrix(cone: Instance, x: ArrayLike<number>): number[][] {
  requireMatrix(cone.rows, x.length, 0, 'the length of x');
  const columns = columnsIn(x.length, cone.rows);
  const rows = cone.rows || columns;
  const byColumns = new Float64Array(rows * columns);
  unpackInto(Object.assign(new Packing(), { m: rows, k: columns }), Float64Array.from(x), 0, 1, byColumns);
  return Array.from({ length: rows }, (_, row) =>
    Array.from({ length: columns }, (_, at) => byColumns[at * rows + row]!),
  );
}

function decomposed(cone: Instance, x: Float64Array): MatrixWork {
  requireMatrix(cone.rows, x.length, 0, 'the length of x');
  const work = new MatrixWork();
  setPacking(work.packing, x.length, cone.rows);
  reserveMatrix(work, new Problem(), new Memory());
  if (!decompose(work, x, 0, 1, 0)) requireOk(NOT_DECOMPOSED);
  return work;
}

/** The values of the matrices that `mapSpectrum` made. A new decomposition would round them over an end or a pole. */
const spectra = new WeakMap<Float64Array, { entries: Float64Array; values: Float64Array }>();

function knownSpectrum(x: Float64Array): Float64Array | undefined {
  const known = spectra.get(x);
  return known?.entries.every((entry, at) => entry === x[at]) ? known.values : undefined;
}

export function spectrumOf(cone: Instance, x: Float64Array): Float64Array {
  return knownSpectrum(x) ?? decomposed(cone, x).values;
}

export function mapSpectrum(
  cone: Instance,
  x: Float64Array,
  map: (values: Float64Array) => Float64Array,
): Float64Array {
  const work = decomposed(cone, x);
  // Every map is monotone, so known values are in the decomposition's order.
  const values = map(knownSpectrum(x) ?? work.values);
  work.image.set(values);
  rebuild(work, 0);
  const result = new Float64Array(x.length);
  packInto(work.packing, work.matrix, 1, result, 0);
  spectra.set(result, { entries: result.slice(), values });
  return result;
}
