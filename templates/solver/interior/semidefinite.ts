// Semidefinite cones, with the direction of Helmberg, Kojima and Monteiro, which needs no eigenvalues. A cone with the
// slack S and the multiplier Y weighs a step M as sym(S⁻¹ M Y). Its rows are eliminated, which leaves a clique.
import { doubles, type Int, integers, type Memory, NO_DOUBLES, NO_INTEGERS } from '../../common/platform.js';
import { factoriseDefinite, subtractProduct } from '../dense.js';
import { type Host, mustStop } from '../platform.js';
import { lengthOf, reserveSparse, Sparse } from '../sparse.js';
import { addEntry, type Symmetric } from '../symbolic.js';
import { addMultiple, copy, dot, fill, fillIntegers, repeated } from '../vectors.js';
import { type Expansion, SEMIDEFINITE } from './expansion.js';
import type { Iterate } from './iterate.js';

const BISECTIONS: Int = 5;

export class Semidefinite {
  /** A row for each cone and each variable in it, with that variable's entries in the cone's packed matrix. */
  slices = new Sparse();
  firstSlices: Int32Array = NO_INTEGERS;
  variables: Int32Array = NO_INTEGERS;
  /** For each row of a cone, its place in the matrix. */
  rowsOf: Int32Array = NO_INTEGERS;
  columnsOf: Int32Array = NO_INTEGERS;
  /** S⁻¹ and Y for each cone, from twice its first row on. */
  inverses: Float64Array = NO_DOUBLES;
  duals: Float64Array = NO_DOUBLES;
  first: Float64Array = NO_DOUBLES;
  second: Float64Array = NO_DOUBLES;
  third: Float64Array = NO_DOUBLES;
  marks: Int32Array = NO_INTEGERS;
  touched: Int32Array = NO_INTEGERS;
  /** The entries of all cliques, and the multiplications in an iteration. */
  entries = 0;
  work = 0;
}

export function orderOf(size: Int): Int {
  return Math.sqrt(2 * size) | 0;
}

export function isSemidefinite(expansion: Readonly<Expansion>, cone: Int): boolean {
  return expansion.kinds[expansion.coneStarts[cone]!] === SEMIDEFINITE;
}

/** The row of A that is a cone's first. */
export function sourceOf(expansion: Readonly<Expansion>, cone: Int): Int {
  return expansion.E.indices[expansion.E.starts[expansion.coneStarts[cone]!]!]!;
}

/** Finds `entries` and `work`, which may show that the cones are too large. */
export function measureSemidefinite(
  cones: Semidefinite,
  memory: Memory,
  expansion: Readonly<Expansion>,
  A: Readonly<Sparse>,
): void {
  cones.marks = repeated(memory, A.columns + A.rows, -1);
  cones.firstSlices = repeated(memory, expansion.cones + 1, 0);
  cones.entries = 0;
  cones.work = 0;
  for (let cone = 0; !memory.failed && cone < expansion.cones; cone++) {
    cones.firstSlices[cone + 1] = cones.firstSlices[cone]!;
    if (!isSemidefinite(expansion, cone)) continue;
    const first = sourceOf(expansion, cone);
    const end = first + expansion.coneSizes[cone]!;
    const order: number = orderOf(end - first);
    let count: Int = 0;
    let filled = 0;
    for (let row = first; row < end; row++) filled += lengthOf(A, row) > 0 ? 1 : 0;
    for (let at = A.starts[first]!; at < A.starts[end]!; at++) {
      if (cones.marks[A.indices[at]!] !== cone) count++;
      cones.marks[A.indices[at]!] = cone;
    }
    const entries: number = A.starts[end]! - A.starts[first]!;
    cones.firstSlices[cone + 1] = cones.firstSlices[cone]! + count;
    cones.entries += 0.5 * count * (count - 1);
    cones.work +=
      15 * order * order * order + entries * (2 * order + count) + 2 * filled * Math.min(2 * entries, order * count);
  }
}

export function reserveSemidefinite(
  cones: Semidefinite,
  memory: Memory,
  expansion: Readonly<Expansion>,
  A: Readonly<Sparse>,
): void {
  let rows: Int = 0;
  let largest: Int = 0;
  let entries: Int = 0;
  for (let cone = 0; cone < expansion.cones; cone++) {
    if (!isSemidefinite(expansion, cone)) continue;
    const size = expansion.coneSizes[cone]!;
    rows = expansion.coneStarts[cone]! + size;
    entries += A.starts[sourceOf(expansion, cone) + size]! - A.starts[sourceOf(expansion, cone)]!;
    if (size > largest) largest = size;
  }
  reserveSparse(cones.slices, memory, cones.firstSlices[expansion.cones]!, rows, entries);
  cones.variables = integers(memory, cones.slices.rows);
  cones.rowsOf = integers(memory, rows);
  cones.columnsOf = integers(memory, rows);
  cones.inverses = doubles(memory, 2 * rows);
  cones.duals = doubles(memory, 2 * rows);
  cones.first = doubles(memory, 2 * largest);
  cones.second = doubles(memory, 2 * largest);
  cones.third = doubles(memory, 2 * largest);
  cones.touched = integers(memory, 2 * largest);
}

/** Sorts a cone's entries of A by their variables. */
export function sliceSemidefinite(
  cones: Semidefinite,
  expansion: Readonly<Expansion>,
  cone: Int,
  A: Readonly<Sparse>,
): void {
  const { marks, variables } = cones;
  const { starts, indices, values } = cones.slices;
  const start = expansion.coneStarts[cone]!;
  const size = expansion.coneSizes[cone]!;
  const first = sourceOf(expansion, cone);
  let end: Int = cones.firstSlices[cone]!;
  for (let at = A.starts[first]!; at < A.starts[first + size]!; at++) marks[A.indices[at]!] = 0;
  for (let at = A.starts[first]!; at < A.starts[first + size]!; at++) {
    if (marks[A.indices[at]!] === 0) {
      variables[end] = A.indices[at]!;
      end++;
    }
    marks[A.indices[at]!] = marks[A.indices[at]!]! + 1;
  }
  for (let slice = cones.firstSlices[cone]!; slice < end; slice++) {
    starts[slice + 1] = starts[slice]! + marks[variables[slice]!]!;
    marks[variables[slice]!] = starts[slice]!;
  }
  let row: Int = 0;
  let column: Int = 0;
  for (let packed = 0; packed < size; packed++) {
    cones.rowsOf[start + packed] = row;
    cones.columnsOf[start + packed] = column;
    for (let at = A.starts[first + packed]!; at < A.starts[first + packed + 1]!; at++) {
      const place = marks[A.indices[at]!]!;
      indices[place] = start + packed;
      values[place] = A.values[at]!;
      marks[A.indices[at]!] = place + 1;
    }
    row++;
    if (row < orderOf(size)) continue;
    column++;
    row = column;
  }
}

export function addClique(cones: Readonly<Semidefinite>, cone: Int, matrix: Symmetric): void {
  const end = cones.firstSlices[cone + 1]!;
  for (let one = cones.firstSlices[cone]!; one < end; one++) {
    for (let other = one + 1; other < end; other++) addEntry(matrix, cones.variables[one]!, cones.variables[other]!);
  }
}

function unpack(out: Float64Array, outAt: Int, packed: Readonly<Float64Array>, start: Int, order: Int): void {
  let at: Int = start;
  for (let column = 0; column < order; column++) {
    for (let row = column; row < order; row++) {
      const value = row === column ? packed[at]! : packed[at]! / Math.SQRT2;
      out[outAt + column * order + row] = value;
      out[outAt + row * order + column] = value;
      at++;
    }
  }
}

/** Adds a multiple of a matrix's symmetric part to a packed one. */
function addPacked(
  packed: Float64Array,
  start: Int,
  factor: number,
  matrix: Readonly<Float64Array>,
  matrixAt: Int,
  order: Int,
): void {
  let at: Int = start;
  for (let column = 0; column < order; column++) {
    for (let row = column; row < order; row++) {
      const sum = matrix[matrixAt + column * order + row]! + matrix[matrixAt + row * order + column]!;
      packed[at] = packed[at]! + (factor * sum) / (row === column ? 2 : Math.SQRT2);
      at++;
    }
  }
}

/** Finds S⁻¹ and Y. False if rounding has left S indefinite. */
export function scaleSemidefinite(
  cones: Semidefinite,
  host: Host,
  point: Readonly<Iterate>,
  start: Int,
  size: Int,
): boolean {
  const { first, second, third, inverses } = cones;
  const order = orderOf(size);
  unpack(cones.duals, 2 * start, point.lambda, start, order);
  unpack(first, 0, point.s, start, order);
  if (!factoriseDefinite(first, order)) return false;
  for (let column = 0; column < order; column++) {
    fill(third, order, 0);
    third[column] = 1;
    for (let row = column; row < order; row++) {
      third[row] = third[row]! / first[row * order + row]!;
      if (third[row] !== 0) addMultiple(third, row + 1, -third[row]!, first, row * order + row + 1, order - row - 1);
    }
    for (let row = 0; row < order; row++) second[row * order + column] = third[row]!;
  }
  fill(first, order * order, 0);
  subtractProduct(host, first, 0, order, second, 0, order, second, order, order, order, false);
  for (let at = 0; at < order * order; at++) inverses[2 * start + at] = -first[at]!;
  return true;
}

/** Adds a multiple of the column `from` of Y to the column of Y F that stands for `to`. Returns how many there are. */
function addToProduct(
  cones: Semidefinite,
  start: Int,
  order: Int,
  count: Int,
  to: Int,
  from: Int,
  factor: number,
): Int {
  const { marks, first } = cones;
  const isNew = marks[to]! < 0;
  if (isNew) {
    marks[to] = count;
    cones.touched[count] = to;
    for (let at = 0; at < order; at++) first[count * order + at] = 0;
  }
  addMultiple(first, marks[to]! * order, factor, cones.duals, 2 * start + from * order, order);
  return isNew ? count + 1 : count;
}

/** Writes sym(S⁻¹ F Y) for one variable's F to `third`, packed, at least in the listed rows. */
function weighSlice(cones: Semidefinite, host: Host, slice: Int, start: Int, size: Int, listed: Int): void {
  const { rowsOf, columnsOf, first, second, third, touched, inverses } = cones;
  const { starts, indices, values } = cones.slices;
  const order = orderOf(size);
  let count: Int = 0;
  for (let at = starts[slice]!; at < starts[slice + 1]!; at++) {
    const row = rowsOf[indices[at]!]!;
    const column = columnsOf[indices[at]!]!;
    count = addToProduct(
      cones,
      start,
      order,
      count,
      row,
      column,
      row === column ? values[at]! : values[at]! / Math.SQRT2,
    );
    if (row !== column) count = addToProduct(cones, start, order, count, column, row, values[at]! / Math.SQRT2);
  }
  for (let at = 0; at < count; at++) {
    cones.marks[touched[at]!] = -1;
    copy(second, at * order, inverses, 2 * start + touched[at]! * order, order);
  }
  // A whole product is several times as fast for each entry.
  const isWhole = count > 2 && 4 * listed > size;
  if (isWhole) {
    fill(third, order * order, 0);
    subtractProduct(host, third, 0, order, first, 0, order, second, order, order, count, false);
    fill(first, size, 0);
    addPacked(first, 0, -1, third, 0, order);
    copy(third, 0, first, 0, size);
  }
  for (let at = 0; !isWhole && at < listed; at++) {
    const packed = touched[order + at]!;
    const row = rowsOf[start + packed]!;
    const column = columnsOf[start + packed]!;
    let sum = 0;
    for (let k = 0; k < count * order; k += order)
      sum += first[k + row]! * second[k + column]! + first[k + column]! * second[k + row]!;
    third[packed] = sum * (row === column ? 0.5 : Math.SQRT2 / 2);
  }
}

/** Writes a cone's clique from `entry` on, and returns where it ends; or -1 if time ran out. */
export function fillClique(
  cones: Semidefinite,
  host: Host,
  expansion: Readonly<Expansion>,
  cone: Int,
  A: Readonly<Sparse>,
  matrix: Symmetric,
  entry: Int,
): Int {
  const { starts, indices, values } = cones.slices;
  const { third } = cones;
  const start = expansion.coneStarts[cone]!;
  const size = expansion.coneSizes[cone]!;
  const order = orderOf(size);
  const source = sourceOf(expansion, cone);
  const end = cones.firstSlices[cone + 1]!;
  let next: Int = entry;
  let listed: Int = 0;
  fillIntegers(cones.marks, order, -1);
  for (let packed = 0; packed < size; packed++) {
    cones.touched[order + listed] = packed;
    if (lengthOf(A, source + packed) > 0) listed++;
  }
  for (let one = cones.firstSlices[cone]!; one < end; one++) {
    if ((one & 63) === 63 && mustStop(host)) return -1;
    weighSlice(cones, host, one, start, size, listed);
    for (let other = one; other < end; other++) {
      let sum = 0;
      for (let at = starts[other]!; at < starts[other + 1]!; at++) sum += values[at]! * third[indices[at]! - start]!;
      if (other === one) matrix.diagonal[cones.variables[one]!] = matrix.diagonal[cones.variables[one]!]! + sum;
      else {
        matrix.values[next] = sum;
        next++;
      }
    }
  }
  return next;
}

/** Adds factor · sym(S⁻¹ M N) to `out`, for packed matrices. */
export function addWeighted(
  cones: Semidefinite,
  host: Host,
  out: Float64Array,
  factor: number,
  M: Readonly<Float64Array>,
  N: Readonly<Float64Array>,
  start: Int,
  size: Int,
): void {
  const { first, second, third } = cones;
  const order = orderOf(size);
  if (dot(M, start, M, start, size) === 0) return;
  unpack(first, 0, M, start, order);
  unpack(second, 0, N, start, order);
  fill(third, order * order, 0);
  subtractProduct(host, third, 0, order, second, 0, order, first, order, order, order, false);
  fill(first, order * order, 0);
  subtractProduct(host, first, 0, order, cones.inverses, 2 * start, order, third, order, order, order, false);
  addPacked(out, start, factor, first, 0, order);
}

export function addInverse(
  cones: Readonly<Semidefinite>,
  out: Float64Array,
  factor: number,
  start: Int,
  size: Int,
): void {
  addPacked(out, start, factor, cones.inverses, 2 * start, orderOf(size));
}

function isDefinite(
  cones: Semidefinite,
  v: Readonly<Float64Array>,
  step: Readonly<Float64Array>,
  start: Int,
  size: Int,
  length: number,
): boolean {
  copy(cones.second, 0, v, start, size);
  addMultiple(cones.second, 0, length, step, start, size);
  unpack(cones.first, 0, cones.second, 0, orderOf(size));
  return factoriseDefinite(cones.first, orderOf(size));
}

/** A step of at most `longest` that stays in the cone, and is nearly the longest such. */
export function semidefiniteStep(
  cones: Semidefinite,
  v: Readonly<Float64Array>,
  step: Readonly<Float64Array>,
  start: Int,
  size: Int,
  longest: number,
): number {
  let low = longest;
  while (low > 1e-10 && !isDefinite(cones, v, step, start, size, low)) low /= 2;
  let width = low < longest ? low : 0;
  for (let turn = 0; width > 0 && turn < BISECTIONS; turn++) {
    width /= 2;
    if (isDefinite(cones, v, step, start, size, low + width)) low += width;
  }
  return low;
}
