// The program in the parts that interior points take: equalities, inequalities, second-order and semidefinite cones,
// and terms eta f(x / eta) of one smooth or straight piece of a scalar f.
//
// A norm gets a variable of its own and a cone. Each piece after the first gets a variable, bounded by its ends. A set
// is its terms under one inequality. Each row here combines sources: the rows of Ax + b, then 1, then those variables.
import { doubles, type Int, integers, type Memory, NO_DOUBLES, NO_INTEGERS } from '../../common/platform.js';
import {
  FACT_DELTA_AT,
  FACT_EQUALS_LEVEL,
  FACT_ETA_AT,
  FACT_HAS_LEVEL,
  FACT_IS_BY_POINT,
  FACT_IS_MIRRORED,
  FACT_SHAPES,
  FACT_VALUES,
  FACT_X_AT,
  FIRST_PIECE,
  OF_ENTRIES,
  OF_GROUPS,
  OF_NORM,
  OF_REAL_EIGENVALUES,
  OUTLINE,
  OUTLINE_HIGH,
  OUTLINE_LEVEL,
  OUTLINE_LOW,
  OUTLINE_PIECES,
  OUTLINE_WIDTH,
  PIECE_FIRST_SLOPE,
  PIECE_FROM,
  PIECE_INTERCEPT,
  PIECE_LAST_SLOPE,
  PIECE_LENGTH,
  PIECE_TO,
} from '../../common/requests.js';
import { callModule } from '../platform.js';
import { describeBlock, PERSPECTIVES, type Program, SET } from '../program.js';
import { reserveSparse, Sparse } from '../sparse.js';
import { copy } from '../vectors.js';

// The kinds of row. The last two always have nodes in the linear system.
export const INEQUALITY: Int = 0;
export const ARGUMENT: Int = 1;
export const SEMIDEFINITE: Int = 2;
export const EQUALITY: Int = 3;
export const SECOND_ORDER: Int = 4;

/** The point that is being expanded. */
export class Point {
  block: Int = 0;
  index: Int = 0;
  /** The shape whose outline the program holds. */
  shape: Int = 0;
  /** The source of eta, and the row that keeps it positive. */
  eta: Int = 0;
  etaRow: Int = 0;
  owner: Int = 0;
  term: Int = 0;
}

export class Expansion {
  /** From the sources to the rows. */
  E = new Sparse();
  kinds: Int32Array = NO_INTEGERS;
  /** The source that is 1. For each variable after it, a row of A that has its unit. */
  one: Int = 0;
  variables: Int = 0;
  likes: Int32Array = NO_INTEGERS;
  cones: Int = 0;
  coneStarts: Int32Array = NO_INTEGERS;
  coneSizes: Int32Array = NO_INTEGERS;
  terms: Int = 0;
  firstTerms: Int32Array = NO_INTEGERS;
  /** For each term: the rows of its x, eta and owner; and the program's term that it is part of, or -1 in a set. */
  numerators: Int32Array = NO_INTEGERS;
  denominators: Int32Array = NO_INTEGERS;
  owners: Int32Array = NO_INTEGERS;
  origins: Int32Array = NO_INTEGERS;
  shapes: Int32Array = NO_INTEGERS;
  /** Its piece, as in an outline. The rows after its x bound it, from below and then from above, where it has ends. */
  pieces: Float64Array = NO_DOUBLES;
  /** f at the start of its piece, which the piece before it counts. */
  shifts: Float64Array = NO_DOUBLES;
  // The first pass only counts.
  isCounting = false;
  rows: Int = 0;
  entries: Int = 0;
  point = new Point();
}

function addSource(expansion: Expansion, source: Int, factor: number): void {
  if (factor === 0) return;
  if (!expansion.isCounting) {
    expansion.E.indices[expansion.entries] = source;
    expansion.E.values[expansion.entries] = factor;
  }
  expansion.entries++;
}

function endRow(expansion: Expansion, kind: Int): Int {
  if (!expansion.isCounting) {
    expansion.kinds[expansion.rows] = kind;
    expansion.E.starts[expansion.rows + 1] = expansion.entries;
  }
  expansion.rows++;
  return expansion.rows - 1;
}

function addRowOf(expansion: Expansion, source: Int, kind: Int): Int {
  addSource(expansion, source, 1);
  return endRow(expansion, kind);
}

function addVariable(expansion: Expansion, like: Int): Int {
  if (!expansion.isCounting) expansion.likes[expansion.variables] = like;
  expansion.variables++;
  return expansion.one + expansion.variables;
}

/** Adds the rows of a cone from `first` on, after the `opened` ones that are there already. */
function addCone(expansion: Expansion, kind: Int, opened: Int, first: Int, count: Int): void {
  if (!expansion.isCounting) {
    expansion.coneStarts[expansion.cones] = expansion.rows - opened;
    expansion.coneSizes[expansion.cones] = count + opened;
  }
  expansion.cones++;
  for (let at = 0; at < count; at++) addRowOf(expansion, first + at, kind);
}

function readOutline(expansion: Expansion, program: Program, value: Int): void {
  const { point } = expansion;
  const { facts, outline, points } = program;
  const index = facts[FACT_IS_BY_POINT]! > 0 ? point.index : value;
  const shape = facts[FACT_SHAPES]! > 1 || facts[FACT_VALUES] === OF_GROUPS ? index : 0;
  if (shape === point.shape) return;
  point.shape = shape;
  points[0] = shape;
  callModule(program.host, point.block, OUTLINE, points, points, outline, 1, 1);
}

/** Adds sign · (a piece's argument - end · eta). The first piece has what the others, after the source `own`, leave. */
function addArgument(
  expansion: Expansion,
  outline: Readonly<Float64Array>,
  source: Int,
  own: Int,
  piece: Int,
  sign: number,
  end: number,
): void {
  let shift = -end;
  addSource(expansion, piece === 0 ? source : own + piece, sign);
  for (let other = 1; piece === 0 && other < outline[OUTLINE_PIECES]!; other++) {
    addSource(expansion, own + other, -sign);
    shift += outline[FIRST_PIECE + other * PIECE_LENGTH + PIECE_FROM]!;
  }
  addSource(expansion, expansion.point.eta, sign * shift);
}

function addTerms(expansion: Expansion, program: Readonly<Program>, source: Int, like: Int): void {
  const { point } = expansion;
  const { outline } = program;
  const own = expansion.one + expansion.variables;
  for (let piece = 0; piece < outline[OUTLINE_PIECES]!; piece++) {
    const at = FIRST_PIECE + piece * PIECE_LENGTH;
    const before = at - PIECE_LENGTH;
    const from = outline[at + PIECE_FROM]!;
    const term = expansion.terms;
    if (piece > 0) addVariable(expansion, like);
    if (!expansion.isCounting) {
      expansion.numerators[term] = expansion.rows;
      expansion.denominators[term] = point.etaRow;
      expansion.owners[term] = point.owner;
      expansion.origins[term] = point.term;
      expansion.shapes[term] = point.shape;
      expansion.shifts[term] =
        piece > 0 ? outline[before + PIECE_LAST_SLOPE]! * from + outline[before + PIECE_INTERCEPT]! : 0;
      copy(expansion.pieces, term * PIECE_LENGTH, outline, at, PIECE_LENGTH);
    }
    expansion.terms++;
    addArgument(expansion, outline, source, own, piece, 1, 0);
    endRow(expansion, ARGUMENT);
    // The cone of a norm is the only lower bound that a straight piece needs.
    const isImplied =
      piece === 0 && source !== like && outline[at + PIECE_FIRST_SLOPE] === outline[at + PIECE_LAST_SLOPE];
    if (from > -Infinity && !isImplied) {
      addArgument(expansion, outline, source, own, piece, 1, from);
      endRow(expansion, INEQUALITY);
    }
    if (outline[at + PIECE_TO]! < Infinity) {
      addArgument(expansion, outline, source, own, piece, -1, outline[at + PIECE_TO]!);
      endRow(expansion, INEQUALITY);
    }
  }
}

function addValues(expansion: Expansion, program: Program, first: Int, length: Int): void {
  const values = program.facts[FACT_VALUES]!;
  let row: Int = first;
  for (let value = 0; row < first + length; value++) {
    readOutline(expansion, program, value);
    const width: Int = values === OF_NORM ? length : program.outline[OUTLINE_WIDTH]! | 0;
    const source = values === OF_ENTRIES ? row : addVariable(expansion, row);
    if (values !== OF_ENTRIES) {
      addRowOf(expansion, source, SECOND_ORDER);
      addCone(expansion, SECOND_ORDER, 1, row, width);
    }
    addTerms(expansion, program, source, row);
    row += width;
  }
}

/** The row of a set's block, or -1 if it has none. */
function placeOf(facts: Readonly<Float64Array>, fact: Int, first: Int, length: Int): Int {
  const place: Int = facts[fact]! | 0;
  return place < 0 ? -1 : first + place + (place > facts[FACT_X_AT]! ? length - 1 : 0);
}

/** False if interior points cannot take the set. */
function addMember(expansion: Expansion, program: Program, first: Int, size: Int): boolean {
  const { point } = expansion;
  const { facts, outline } = program;
  const length = size - (facts[FACT_ETA_AT]! < 0 ? 0 : 1) - (facts[FACT_DELTA_AT]! < 0 ? 0 : 1);
  const x = placeOf(facts, FACT_X_AT, first, length);
  const eta = placeOf(facts, FACT_ETA_AT, first, length);
  const delta = placeOf(facts, FACT_DELTA_AT, first, length);
  readOutline(expansion, program, 0);
  const slope = outline[FIRST_PIECE + PIECE_FIRST_SLOPE]!;
  const isRay =
    outline[OUTLINE_PIECES] === 1 &&
    outline[OUTLINE_HIGH] === Infinity &&
    slope === outline[FIRST_PIECE + PIECE_LAST_SLOPE];
  const hasBound = delta >= 0 || facts[FACT_HAS_LEVEL]! > 0;
  if (facts[FACT_VALUES]! >= OF_REAL_EIGENVALUES || facts[FACT_EQUALS_LEVEL]! > 0) {
    addCone(expansion, SEMIDEFINITE, 0, x, length);
    return (
      facts[FACT_VALUES] === OF_REAL_EIGENVALUES && isRay && length === size && !hasBound && outline[OUTLINE_LOW] === 0
    );
  }
  if (facts[FACT_IS_MIRRORED]! > 0) {
    point.eta = addVariable(expansion, eta);
    for (let sign = -1; sign <= 1; sign += 2) {
      addSource(expansion, eta, sign);
      addRowOf(expansion, point.eta, INEQUALITY);
    }
  } else if (eta >= 0) point.eta = eta;
  if (eta >= 0) point.etaRow = addRowOf(expansion, point.eta, INEQUALITY);
  // A multiple of the norm is the cone itself, which is twice as fast as a term.
  const isNormCone = facts[FACT_VALUES] === OF_NORM && isRay && slope > 0 && hasBound;
  const factor = isNormCone ? 1 / slope : 1;
  if (delta >= 0) addSource(expansion, delta, factor);
  addSource(
    expansion,
    point.eta,
    factor * (outline[OUTLINE_LEVEL]! - (isNormCone ? outline[FIRST_PIECE + PIECE_INTERCEPT]! : 0)),
  );
  if (hasBound) point.owner = endRow(expansion, isNormCone ? SECOND_ORDER : INEQUALITY);
  if (isNormCone) addCone(expansion, SECOND_ORDER, 1, x, length);
  else addValues(expansion, program, x, length);
  return true;
}

function addAll(expansion: Expansion, program: Program): boolean {
  const { equalities, inequalities, blocks, kinds, counts, sizes, owners } = program.data;
  const { point } = expansion;
  expansion.rows = 0;
  expansion.entries = 0;
  expansion.variables = 0;
  expansion.cones = 0;
  expansion.terms = 0;
  for (let row = 0; row < equalities + inequalities; row++)
    addRowOf(expansion, row, row < equalities ? EQUALITY : INEQUALITY);
  const unit = addRowOf(expansion, expansion.one, INEQUALITY);
  for (let block = 0; block < blocks; block++) {
    const size = sizes[block]!;
    describeBlock(program, block);
    if (kinds[block] !== SET && program.facts[FACT_VALUES]! >= OF_REAL_EIGENVALUES) return false;
    point.block = block;
    point.shape = -1;
    for (let index = 0; index < counts[block]!; index++) {
      const first = program.firstRows[block]! + index * size;
      const hasEta = kinds[block] === PERSPECTIVES;
      point.index = index;
      point.term = kinds[block] === SET ? -1 : program.firstTerms[block]! + index;
      point.owner = point.term < 0 || owners[point.term]! < 0 ? -1 : equalities + owners[point.term]!;
      point.eta = hasEta ? first + size - 1 : expansion.one;
      point.etaRow = hasEta ? addRowOf(expansion, point.eta, INEQUALITY) : unit;
      if (kinds[block] !== SET) addValues(expansion, program, first, hasEta ? size - 1 : size);
      else if (!addMember(expansion, program, first, size)) return false;
    }
    if (!expansion.isCounting) expansion.firstTerms[block + 1] = expansion.terms;
  }
  return true;
}

/** False if the program has a function of a spectrum, or a set with an equation; or if memory ran out. */
export function expand(expansion: Expansion, memory: Memory, program: Program): boolean {
  expansion.one = program.data.A.rows;
  expansion.isCounting = true;
  if (!addAll(expansion, program)) return false;
  const { rows, terms, cones, variables } = expansion;
  reserveSparse(expansion.E, memory, rows, expansion.one + 1 + variables, expansion.entries);
  expansion.kinds = integers(memory, rows);
  expansion.likes = integers(memory, variables);
  expansion.coneStarts = integers(memory, cones);
  expansion.coneSizes = integers(memory, cones);
  expansion.firstTerms = integers(memory, program.data.blocks + 1);
  expansion.numerators = integers(memory, terms);
  expansion.denominators = integers(memory, terms);
  expansion.owners = integers(memory, terms);
  expansion.origins = integers(memory, terms);
  expansion.shapes = integers(memory, terms);
  expansion.pieces = doubles(memory, terms * PIECE_LENGTH);
  expansion.shifts = doubles(memory, terms);
  if (memory.failed) return false;
  expansion.firstTerms[0] = 0;
  expansion.isCounting = false;
  return addAll(expansion, program);
}
