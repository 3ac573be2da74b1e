// The problem as the iterations see it:
//
//     minimise  xᵀPx / 2 + qᵀx + offset + Σ cost_i f_i(z_i),   where  z = Ax + b.
//
// The first rows of z are equalities, and must be 0. Each of the next is an inequality: it is at least
// Σ weight_i f_i(z_i) over the terms that it owns. The rest come in blocks of points, which lie in a module's set or are
// the arguments of its f.
import { doubles, type Int, integers, type Memory, NO_DOUBLES, NO_INTEGERS } from '../common/platform.js';
import {
  DESCRIBE,
  FACT_COUNT,
  FACT_DELTA_AT,
  FACT_ETA_AT,
  FACT_OUTLINE_LENGTH,
  FACT_VALUES,
  OF_ENTRIES,
  PERSPECTIVE_VALUE,
  PROJECT,
  VALUE,
} from '../common/requests.js';
import { callModule, Host, prepareModule } from './platform.js';
import { copyPattern, entriesOf, Sparse } from './sparse.js';
import {
  BAD_BLOCK,
  BAD_INDICES,
  BAD_NUMBER,
  BAD_OWNER,
  BAD_SIZES,
  NEGATIVE_WEIGHT,
  NO_ERROR,
  NOT_TRIANGULAR,
  OUT_OF_MEMORY,
} from './status.js';
import { copy, copyIntegers, fill, zeros } from './vectors.js';

// The kinds of block. A point of a perspective is (x…, eta).
export const SET: Int = 0;
export const TERMS: Int = 1;
export const PERSPECTIVES: Int = 2;

/** What a caller gives. */
export class Data {
  /** Its upper triangle. */
  P = new Sparse();
  q: Float64Array = NO_DOUBLES;
  offset = 0;
  A = new Sparse();
  b: Float64Array = NO_DOUBLES;
  equalities: Int = 0;
  inequalities: Int = 0;
  /** Block k has the module k, and `counts[k]` points of `sizes[k]` rows each. */
  blocks: Int = 0;
  kinds: Int32Array = NO_INTEGERS;
  counts: Int32Array = NO_INTEGERS;
  sizes: Int32Array = NO_INTEGERS;
  /** Each point that is not a set's is a term. Its owner counts from the first inequality, or is -1. */
  terms: Int = 0;
  costs: Float64Array = NO_DOUBLES;
  weights: Float64Array = NO_DOUBLES;
  owners: Int32Array = NO_INTEGERS;
}

export class Program {
  data = new Data();
  host = new Host();
  firstRows: Int32Array = NO_INTEGERS;
  firstTerms: Int32Array = NO_INTEGERS;
  /** For each row, the first of those that a prox treats as one. */
  groups: Int32Array = NO_INTEGERS;
  /** For each inequality, whether it owns terms; and for each block, whether it has such terms. */
  isOwner: Int32Array = NO_INTEGERS;
  isOwned: Int32Array = NO_INTEGERS;
  hasOwners = false;
  /** What modules read and write. */
  points: Float64Array = NO_DOUBLES;
  steps: Float64Array = NO_DOUBLES;
  out: Float64Array = NO_DOUBLES;
  facts: Float64Array = NO_DOUBLES;
  outline: Float64Array = NO_DOUBLES;
  /** Of the terms, as `evaluateTerms` last found them. */
  values: Float64Array = NO_DOUBLES;
}

function checkPattern(matrix: Readonly<Sparse>, isTriangle: boolean): Int {
  const { starts, indices } = matrix;
  if (starts[0] !== 0) return BAD_INDICES;
  for (let row = 0; row < matrix.rows; row++) if (starts[row + 1]! < starts[row]!) return BAD_INDICES;
  for (let row = 0; row < matrix.rows; row++) {
    let before: Int = -1;
    for (let at = starts[row]!; at < starts[row + 1]!; at++) {
      if (indices[at]! <= before || indices[at]! >= matrix.columns) return BAD_INDICES;
      if (isTriangle && indices[at]! < row) return NOT_TRIANGULAR;
      before = indices[at]!;
    }
  }
  return NO_ERROR;
}

function checkStructure(data: Readonly<Data>): Int {
  const { A, P, counts, sizes, kinds, owners } = data;
  let rows: number = data.equalities + data.inequalities;
  let terms = 0;
  if (A.columns < 0 || data.equalities < 0 || data.inequalities < 0 || data.blocks < 0) return BAD_SIZES;
  for (let block = 0; block < data.blocks; block++) {
    if (kinds[block]! < SET || kinds[block]! > PERSPECTIVES || counts[block]! < 1 || sizes[block]! < 1)
      return BAD_BLOCK;
    const count: Int = counts[block]!;
    rows += count * sizes[block]!;
    if (kinds[block] !== SET) terms += count;
  }
  if (rows !== A.rows || terms !== data.terms || P.rows !== A.columns || P.columns !== A.columns) return BAD_SIZES;
  for (let term = 0; term < data.terms; term++)
    if (owners[term]! < -1 || owners[term]! >= data.inequalities) return BAD_OWNER;
  const error = checkPattern(A, false);
  return error === NO_ERROR ? checkPattern(P, true) : error;
}

function areFinite(values: Readonly<Float64Array>, start: Int, end: Int): boolean {
  for (let at = start; at < end; at++) if (!Number.isFinite(values[at]!)) return false;
  return true;
}

function checkNumbers(data: Readonly<Data>): Int {
  const { A, P, b, costs, weights, equalities } = data;
  const linear = equalities + data.inequalities;
  if (!areFinite(A.values, 0, entriesOf(A)) || !areFinite(P.values, 0, entriesOf(P))) return BAD_NUMBER;
  if (!areFinite(data.q, 0, A.columns) || !Number.isFinite(data.offset) || !areFinite(b, linear, A.rows))
    return BAD_NUMBER;
  if (!areFinite(costs, 0, data.terms) || !areFinite(weights, 0, data.terms)) return BAD_NUMBER;
  for (let row = 0; row < linear; row++) if (Number.isNaN(b[row]!)) return BAD_NUMBER;
  for (let term = 0; term < data.terms; term++) {
    if (costs[term]! < 0 || weights[term]! < 0) return NEGATIVE_WEIGHT;
    if (weights[term]! > 0 && data.owners[term]! < 0) return BAD_OWNER;
  }
  for (let row = 0; row < P.rows; row++) {
    const at = P.starts[row]!;
    if (at < P.starts[row + 1]! && P.indices[at] === row && P.values[at]! < 0) return NEGATIVE_WEIGHT;
  }
  return NO_ERROR;
}

/** Takes the numbers of data that have the program's structure, or changes nothing and returns an error. */
export function takeNumbers(program: Program, given: Readonly<Data>): Int {
  const { data } = program;
  const error = checkNumbers(given);
  if (error !== NO_ERROR) return error;
  copy(data.A.values, 0, given.A.values, 0, entriesOf(data.A));
  copy(data.P.values, 0, given.P.values, 0, entriesOf(data.P));
  copy(data.q, 0, given.q, 0, data.A.columns);
  copy(data.b, 0, given.b, 0, data.A.rows);
  copy(data.costs, 0, given.costs, 0, data.terms);
  copy(data.weights, 0, given.weights, 0, data.terms);
  data.offset = given.offset;
  return NO_ERROR;
}

/** Asks a block's module about all its points in z. The answer is in `program.out`. */
export function askAbout(program: Program, block: Int, request: Int, z: Readonly<Float64Array>): boolean {
  const { counts, sizes } = program.data;
  const { host, points, steps, out } = program;
  copy(points, 0, z, program.firstRows[block]!, counts[block]! * sizes[block]!);
  return callModule(host, block, request, points, steps, out, counts[block]!, sizes[block]!) === 0;
}

export function describeBlock(program: Program, block: Int): void {
  callModule(program.host, block, DESCRIBE, program.facts, program.facts, program.facts, 0, 0);
}

/** A value is infinite outside the domain, and NaN where it is out of reach. */
export function evaluateTerms(program: Program, block: Int, z: Readonly<Float64Array>): void {
  const { kinds, counts } = program.data;
  const isKnown = askAbout(program, block, kinds[block] === TERMS ? VALUE : PERSPECTIVE_VALUE, z);
  if (!isKnown) fill(program.out, counts[block]!, NaN);
  copy(program.values, program.firstTerms[block]!, program.out, 0, counts[block]!);
}

/** The terms of the objective. Their sum is not finite if any term, of any cost, is not. */
export function costAt(program: Program, z: Readonly<Float64Array>): number {
  const { data } = program;
  let sum = 0;
  for (let block = 0; block < data.blocks; block++) if (data.kinds[block] !== SET) evaluateTerms(program, block, z);
  for (let term = 0; term < data.terms; term++) sum += data.costs[term]! * program.values[term]!;
  return sum;
}

function copyStructure(data: Data, memory: Memory, given: Readonly<Data>): void {
  copyPattern(data.A, memory, given.A);
  copyPattern(data.P, memory, given.P);
  data.q = doubles(memory, given.A.columns);
  data.b = doubles(memory, given.A.rows);
  data.equalities = given.equalities;
  data.inequalities = given.inequalities;
  data.blocks = given.blocks;
  data.kinds = integers(memory, given.blocks);
  data.counts = integers(memory, given.blocks);
  data.sizes = integers(memory, given.blocks);
  data.terms = given.terms;
  data.costs = doubles(memory, given.terms);
  data.weights = doubles(memory, given.terms);
  data.owners = integers(memory, given.terms);
  if (memory.failed) return;
  copyIntegers(data.kinds, given.kinds, given.blocks);
  copyIntegers(data.counts, given.counts, given.blocks);
  copyIntegers(data.sizes, given.sizes, given.blocks);
  copyIntegers(data.owners, given.owners, given.terms);
}

/** Finds where each block lies, and returns the length of the longest outline. */
function locateBlocks(program: Program): Int {
  const { data, firstRows, firstTerms, groups, facts } = program;
  let longest: Int = 0;
  firstRows[0] = data.equalities + data.inequalities;
  firstTerms[0] = 0;
  for (let row = 0; row < firstRows[0]; row++) groups[row] = row;
  for (let row = 0; row < data.inequalities; row++) program.isOwner[row] = 0;
  for (let block = 0; block < data.blocks; block++) {
    const size = data.sizes[block]!;
    const first = firstRows[block]!;
    firstRows[block + 1] = first + data.counts[block]! * size;
    firstTerms[block + 1] = firstTerms[block]! + (data.kinds[block] === SET ? 0 : data.counts[block]!);
    describeBlock(program, block);
    if (facts[FACT_OUTLINE_LENGTH]! > longest) longest = facts[FACT_OUTLINE_LENGTH]! | 0;
    const isSeparable = data.kinds[block] === TERMS && facts[FACT_VALUES] === OF_ENTRIES;
    for (let row = first; row < firstRows[block + 1]!; row++)
      groups[row] = isSeparable ? row : row - ((row - first) % size);
    program.isOwned[block] = 0;
    for (let term = firstTerms[block]!; term < firstTerms[block + 1]!; term++) {
      if (data.owners[term]! < 0) continue;
      program.isOwner[data.owners[term]!] = 1;
      program.isOwned[block] = 1;
      program.hasOwners = true;
    }
  }
  return longest;
}

export function setUpProgram(program: Program, memory: Memory, given: Readonly<Data>): Int {
  const { data } = program;
  const m = given.A.rows;
  const error = checkStructure(given);
  if (error !== NO_ERROR) return error;
  copyStructure(data, memory, given);
  program.firstRows = integers(memory, given.blocks + 1);
  program.firstTerms = integers(memory, given.blocks + 1);
  program.groups = integers(memory, m);
  program.isOwner = integers(memory, given.inequalities);
  program.isOwned = integers(memory, given.blocks);
  program.points = zeros(memory, m + 1);
  program.steps = doubles(memory, m);
  program.out = doubles(memory, m);
  program.facts = doubles(memory, FACT_COUNT);
  program.values = doubles(memory, given.terms);
  if (memory.failed) return OUT_OF_MEMORY;
  program.outline = doubles(memory, locateBlocks(program));
  for (let block = 0; block < data.blocks; block++) {
    const { host, points, out } = program;
    const kind = data.kinds[block]!;
    const count = data.counts[block]!;
    const size = data.sizes[block]!;
    describeBlock(program, block);
    const others: Int =
      kind === SET
        ? Number(program.facts[FACT_ETA_AT]! >= 0) + Number(program.facts[FACT_DELTA_AT]! >= 0)
        : kind - TERMS;
    if (memory.failed || prepareModule(host, block, kind === SET, others, count, size) !== 0) return OUT_OF_MEMORY;
    const request = kind === SET ? PROJECT : kind === TERMS ? VALUE : PERSPECTIVE_VALUE;
    if (callModule(host, block, request, points, points, out, count, size) !== 0) return BAD_BLOCK;
  }
  return memory.failed ? OUT_OF_MEMORY : takeNumbers(program, given);
}
