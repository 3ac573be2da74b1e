// The data are never scaled. Each row, each column and the objective has a unit instead, in which its numbers are
// about 1. The units follow any change of the user's own, and so do penalties, regularisation and tolerances.
import {
  doubles,
  exponentOf,
  type Int,
  integers,
  type Memory,
  NO_DOUBLES,
  NO_INTEGERS,
  twoTo,
} from '../common/platform.js';
import { type Program, SET } from './program.js';
import { clamp, fill } from './vectors.js';

const GEOMETRIC_SWEEPS: Int = 4;
const NORM_SWEEPS: Int = 2;
/** No unit is further from 1 than 2 to this power, so that their squares and quotients stay finite. */
const WIDEST_EXPONENT = 160;

// What the data say of the size of a connected part of the problem, from the most telling down.
const REACHED: Int = 0;
const ALLOWED: Int = 1;
const FAINT: Int = 2;
const CURVED: Int = 3;
const PRICED: Int = 4;
/** A constant below this is likely what rounding left of a 0, and so is only faint evidence. */
const ROUNDED_ZERO = 1e-13;

export class Scaling {
  rowUnits: Float64Array = NO_DOUBLES;
  columnUnits: Float64Array = NO_DOUBLES;
  objectiveUnit = 0;
  /** The connected part of each column and then of each row, named by one of its members. */
  parts: Int32Array = NO_INTEGERS;
  sizes: Float64Array = NO_DOUBLES;
  sums: Float64Array = NO_DOUBLES;
  counts: Float64Array = NO_DOUBLES;
  /** For each column, the square of the slope that the objective may have. */
  slopes: Float64Array = NO_DOUBLES;
}

export function reserveScaling(scaling: Scaling, memory: Memory, program: Readonly<Program>): void {
  const { rows, columns } = program.data.A;
  scaling.rowUnits = doubles(memory, rows);
  scaling.columnUnits = doubles(memory, columns);
  scaling.parts = integers(memory, columns + rows);
  scaling.sizes = doubles(memory, columns + rows);
  scaling.sums = doubles(memory, columns + rows);
  scaling.counts = doubles(memory, columns + rows);
  scaling.slopes = doubles(memory, columns);
}

/** 2^power, by the chord between whole powers. */
function roughPower(power: number): number {
  const bounded = clamp(power, -WIDEST_EXPONENT, WIDEST_EXPONENT);
  return twoTo(Math.floor(bounded)) * (1 + bounded - Math.floor(bounded));
}

function bounded(unit: number): number {
  return clamp(unit, twoTo(-WIDEST_EXPONENT), twoTo(WIDEST_EXPONENT));
}

/** Brings the logarithms of A's entries nearest to 0, after Curtis and Reid. Norms alone would not find the units. */
function scaleGeometrically(scaling: Scaling, program: Readonly<Program>): void {
  const { rows, columns, starts, indices, values } = program.data.A;
  const { rowUnits, columnUnits, sums, counts, sizes } = scaling;
  fill(counts, columns + rows, 0);
  fill(sizes, columns + rows, 0);
  fill(columnUnits, columns, 0);
  for (let row = 0; row < rows; row++) {
    for (let at = starts[row]!; at < starts[row + 1]!; at++) {
      if (values[at] === 0) continue;
      const exponent = exponentOf(Math.abs(values[at]!));
      sizes[indices[at]!] = sizes[indices[at]!]! + exponent;
      counts[indices[at]!] = counts[indices[at]!]! + 1;
      sizes[columns + row] = sizes[columns + row]! + exponent;
      counts[columns + row] = counts[columns + row]! + 1;
    }
  }
  for (let sweep = 0; sweep < GEOMETRIC_SWEEPS; sweep++) {
    fill(sums, columns, 0);
    for (let row = 0; row < rows; row++) {
      let sum = sizes[columns + row]!;
      for (let at = starts[row]!; at < starts[row + 1]!; at++) sum += values[at] === 0 ? 0 : columnUnits[indices[at]!]!;
      rowUnits[row] = sum / Math.max(counts[columns + row]!, 1);
      for (let at = starts[row]!; at < starts[row + 1]!; at++) {
        sums[indices[at]!] = sums[indices[at]!]! + (values[at] === 0 ? 0 : rowUnits[row]!);
      }
    }
    for (let at = 0; at < columns; at++) columnUnits[at] = (sums[at]! - sizes[at]!) / Math.max(counts[at]!, 1);
  }
  for (let at = 0; at < columns; at++) columnUnits[at] = roughPower(columnUnits[at]!);
}

/** Gives the rows of each group the mean square 1; an empty group gets the unit 0. */
function equilibrateRows(scaling: Scaling, program: Readonly<Program>): void {
  const { rows, starts, indices, values } = program.data.A;
  let end: Int = 0;
  for (let first: Int = 0; first < rows; first = end) {
    end = first + 1;
    while (end < rows && program.groups[end] === first) end++;
    let sum = 0;
    for (let at = starts[first]!; at < starts[end]!; at++) {
      const entry = values[at]! * scaling.columnUnits[indices[at]!]!;
      sum += entry * entry;
    }
    for (let row = first; row < end; row++) scaling.rowUnits[row] = Math.sqrt(sum / (end - first));
  }
}

function equilibrateColumns(scaling: Scaling, program: Readonly<Program>): void {
  const { rows, columns, starts, indices, values } = program.data.A;
  const { sums, rowUnits, columnUnits } = scaling;
  fill(sums, columns, 0);
  for (let row = 0; row < rows; row++) {
    const inverse = rowUnits[row]! > 0 ? 1 / rowUnits[row]! : 0;
    for (let at = starts[row]!; at < starts[row + 1]!; at++) {
      sums[indices[at]!] = sums[indices[at]!]! + values[at]! * inverse * (values[at]! * inverse);
    }
  }
  for (let at = 0; at < columns; at++) if (sums[at]! > 0) columnUnits[at] = bounded(1 / Math.sqrt(sums[at]!));
}

function rootOf(parts: Int32Array, member: Int): Int {
  let at: Int = member;
  while (parts[at] !== at) {
    parts[at] = parts[parts[at]!]!;
    at = parts[at]!;
  }
  return at;
}

function findParts(scaling: Scaling, program: Readonly<Program>): void {
  const { rows, columns, starts, indices, values } = program.data.A;
  const { parts } = scaling;
  for (let at = 0; at < columns + rows; at++) parts[at] = at < columns ? at : columns + program.groups[at - columns]!;
  for (let row = 0; row < rows; row++) {
    let root: Int = rootOf(parts, columns + row);
    for (let at = starts[row]!; at < starts[row + 1]!; at++) {
      if (values[at] === 0 || parts[indices[at]!] === root) continue;
      const other = rootOf(parts, indices[at]!);
      parts[other < root ? root : other] = other < root ? other : root;
      if (other < root) root = other;
    }
  }
  for (let at = 0; at < columns + rows; at++) parts[at] = rootOf(parts, at);
}

function findSlopes(scaling: Scaling, program: Readonly<Program>): void {
  const { A, q, costs, sizes, blocks } = program.data;
  const { slopes } = scaling;
  for (let at = 0; at < A.columns; at++) slopes[at] = q[at]! * q[at]!;
  for (let block = 0; block < blocks; block++) {
    let row: Int = program.firstRows[block]!;
    for (let term = program.firstTerms[block]!; term < program.firstTerms[block + 1]!; term++) {
      for (let at = A.starts[row]!; costs[term]! > 0 && at < A.starts[row + sizes[block]!]!; at++) {
        slopes[A.indices[at]!] =
          slopes[A.indices[at]!]! + costs[term]! * A.values[at]! * (costs[term]! * A.values[at]!);
      }
      row += sizes[block]!;
    }
  }
}

function diagonalOf(program: Readonly<Program>, column: Int): number {
  const { starts, indices, values } = program.data.P;
  const at = starts[column]!;
  return at < starts[column + 1]! && indices[at] === column ? values[at]! : 0;
}

function record(scaling: Scaling, member: Int, sum: number, count: number): void {
  const part = scaling.parts[member]!;
  scaling.sums[part] = scaling.sums[part]! + sum;
  scaling.counts[part] = scaling.counts[part]! + count;
}

/**
 * Gives a size to the parts that have none and of which this kind of evidence speaks: constants that x must reach;
 * bounds that 0 is within, of which the tightest count, with 1 for the argument of an f; faint constants; the minimum of a quadratic; or
 * the unit of the objective over its slope.
 */
function sizeParts(scaling: Scaling, program: Readonly<Program>, evidence: Int): void {
  const { A, b, q, equalities, inequalities, blocks, kinds } = program.data;
  const { rowUnits, columnUnits, sums, counts, sizes } = scaling;
  const n = A.columns;
  fill(sums, n + A.rows, 0);
  fill(counts, n + A.rows, 0);
  for (let row = 0; evidence <= FAINT && row < A.rows; row++) {
    const size = Math.abs(b[row]!) / rowUnits[row]!;
    if (!(size > 0 && size < Infinity) || (evidence < FAINT && Math.abs(b[row]!) < ROUNDED_ZERO)) continue;
    const isBound = row >= equalities && row < equalities + inequalities && b[row]! > 0;
    if (evidence === REACHED && !isBound) record(scaling, n + row, size * size, 1);
    if (evidence > REACHED) record(scaling, n + row, 1, 1 / size);
  }
  for (let block = 0; evidence === ALLOWED && block < blocks; block++) {
    for (let row = program.firstRows[block]!; kinds[block] !== SET && row < program.firstRows[block + 1]!; row++) {
      if (rowUnits[row]! > 0) record(scaling, n + row, 1, rowUnits[row]!);
    }
  }
  for (let at = 0; evidence > FAINT && at < n; at++) {
    const unit = columnUnits[at]!;
    const curvature = diagonalOf(program, at) * unit * unit;
    if (evidence === CURVED) record(scaling, at, Math.abs(q[at]!) * unit, curvature);
    else
      record(
        scaling,
        at,
        1,
        Math.max((Math.abs(q[at]!) * unit) / scaling.objectiveUnit, Math.sqrt(curvature / scaling.objectiveUnit)),
      );
  }
  for (let part = 0; part < n + A.rows; part++) {
    const mean = sums[part]! / counts[part]!;
    if (sizes[part] === 0 && mean < Infinity) sizes[part] = evidence === REACHED ? Math.sqrt(mean) : mean;
  }
}

/** The root mean square of what each variable that has a size and a price may add to the objective. */
function findObjectiveUnit(scaling: Scaling, program: Readonly<Program>): void {
  let sum = 0;
  let count = 0;
  for (let at = 0; at < program.data.A.columns; at++) {
    const unit = scaling.columnUnits[at]! * scaling.sizes[scaling.parts[at]!]!;
    const share = (Math.sqrt(scaling.slopes[at]!) + diagonalOf(program, at) * unit) * unit;
    sum += share * share;
    count += share > 0 ? 1 : 0;
  }
  scaling.objectiveUnit = sum > 0 ? bounded(Math.sqrt(sum / count)) : 1;
}

export function findUnits(scaling: Scaling, program: Readonly<Program>): void {
  const { A, b } = program.data;
  const { rowUnits, columnUnits, sizes, parts } = scaling;
  scaleGeometrically(scaling, program);
  for (let sweep = 0; sweep < NORM_SWEEPS; sweep++) {
    equilibrateRows(scaling, program);
    equilibrateColumns(scaling, program);
  }
  equilibrateRows(scaling, program);
  // A leaves one factor open in each connected part.
  findParts(scaling, program);
  findSlopes(scaling, program);
  fill(sizes, A.columns + A.rows, 0);
  for (let evidence = REACHED; evidence <= PRICED; evidence++) {
    if (evidence === PRICED) findObjectiveUnit(scaling, program);
    sizeParts(scaling, program, evidence);
  }
  for (let at = 0; at < A.columns; at++)
    columnUnits[at] = bounded(columnUnits[at]! * (sizes[parts[at]!]! > 0 ? sizes[parts[at]!]! : 1));
  for (let row = 0; row < A.rows; row++) {
    const size = sizes[parts[A.columns + row]!]!;
    const constant = b[row] !== 0 && Number.isFinite(b[row]!) ? Math.abs(b[row]!) : 1;
    const unit = rowUnits[row]! > 0 ? rowUnits[row]! * (size > 0 ? size : 1) : constant;
    rowUnits[row] = program.groups[row] === row ? bounded(unit) : rowUnits[row - 1]!;
  }
}
