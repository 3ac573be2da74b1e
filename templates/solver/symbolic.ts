// The pattern of L in an LDLᵀ factorisation, as supernodes: runs of columns that are stored as one dense panel.
import { doubles, type Int, integers, Memory, NO_DOUBLES, NO_INTEGERS } from '../common/platform.js';
import { findOrder, Ordering } from './ordering.js';
import { type Host, mustStop, release } from './platform.js';
import { lengthOf, Sparse } from './sparse.js';
import { copyIntegers, fillIntegers, repeated } from './vectors.js';

export const WIDEST: Int = 96;
/** The share of a panel that may be zeros. */
const PADDING = 0.15;
const MOST_ENTRIES = 2 ** 31 - 1;

/** A symmetric matrix as its diagonal and a list of entries of either triangle. Entries at one place add up. */
export class Symmetric {
  order: Int = 0;
  entries: Int = 0;
  rows: Int32Array = NO_INTEGERS;
  columns: Int32Array = NO_INTEGERS;
  values: Float64Array = NO_DOUBLES;
  diagonal: Float64Array = NO_DOUBLES;
}

export class Pattern {
  /** The node that each column eliminates, and the reverse. */
  nodeAt: Int32Array = NO_INTEGERS;
  position: Int32Array = NO_INTEGERS;
  supernodes: Int = 0;
  supernodeOf: Int32Array = NO_INTEGERS;
  firstColumn: Int32Array = NO_INTEGERS;
  /** The rows of each supernode in ascending order, from its own columns on. */
  rowStarts: Int32Array = NO_INTEGERS;
  rows: Int32Array = NO_INTEGERS;
  panelStarts: Int32Array = NO_INTEGERS;
  /** Where in the panels each of the matrix's entries goes. */
  places: Int32Array = NO_INTEGERS;
  tallest: Int = 0;
  widest: Int = 0;
  /** The multiplications in a factorisation. */
  work = 0;
  // These last only while the pattern is found.
  scratch = new Memory();
  adjacency = new Sparse();
  ordering = new Ordering();
  parent: Int32Array = NO_INTEGERS;
  below: Int32Array = NO_INTEGERS;
  marks: Int32Array = NO_INTEGERS;
  cursors: Int32Array = NO_INTEGERS;
}

function connect(pattern: Pattern, matrix: Readonly<Symmetric>): void {
  const { marks, cursors } = pattern;
  const { starts, indices } = pattern.adjacency;
  const { rows, columns } = matrix;
  for (let at = 0; at < matrix.entries; at++) {
    starts[rows[at]! + 1] = starts[rows[at]! + 1]! + 1;
    starts[columns[at]! + 1] = starts[columns[at]! + 1]! + 1;
  }
  for (let node = 0; node < matrix.order; node++) starts[node + 1] = starts[node + 1]! + starts[node]!;
  copyIntegers(cursors, starts, matrix.order);
  for (let at = 0; at < matrix.entries; at++) {
    const row = rows[at]!;
    const column = columns[at]!;
    indices[cursors[row]!] = column;
    cursors[row] = cursors[row]! + 1;
    indices[cursors[column]!] = row;
    cursors[column] = cursors[column]! + 1;
  }
  let kept: Int = 0;
  fillIntegers(marks, matrix.order, -1);
  for (let node = 0; node < matrix.order; node++) {
    const first = starts[node]!;
    starts[node] = kept;
    marks[node] = node;
    for (let at = first; at < cursors[node]!; at++) {
      if (marks[indices[at]!] === node) continue;
      marks[indices[at]!] = node;
      indices[kept] = indices[at]!;
      kept++;
    }
  }
  starts[matrix.order] = kept;
}

/** Finds each node's parent in the elimination tree, and the entries below its pivot. False if time ran out. */
function countColumns(pattern: Pattern, host: Host): boolean {
  const { parent, below, marks, position } = pattern;
  const { starts, indices, rows } = pattern.adjacency;
  for (let column = 0; column < rows; column++) position[pattern.ordering.order[column]!] = column;
  for (let column = 0; column < rows; column++) {
    if ((column & 255) === 255 && mustStop(host)) return false;
    const node = pattern.ordering.order[column]!;
    marks[node] = node;
    for (let at = starts[node]!; at < starts[node + 1]!; at++) {
      if (position[indices[at]!]! > column) continue;
      for (let other: Int = indices[at]!; marks[other] !== node; other = parent[other]!) {
        if (parent[other]! < 0) parent[other] = node;
        below[other] = below[other]! + 1;
        marks[other] = node;
      }
    }
  }
  return true;
}

/** Renumbers so that each subtree is a run of columns, which changes no entry of L. */
function postorder(pattern: Pattern, count: Int): void {
  const { parent, position, cursors } = pattern;
  const { order } = pattern.ordering;
  const sizes = pattern.marks;
  fillIntegers(sizes, count, 1);
  for (let column = 0; column < count; column++) {
    const above = parent[order[column]!]!;
    if (above >= 0) sizes[above] = sizes[above]! + sizes[order[column]!]!;
  }
  let end: Int = count;
  for (let column = count - 1; column >= 0; column--) {
    const node = order[column]!;
    const above = parent[node]!;
    position[node] = (above < 0 ? end : cursors[above]!) - 1;
    if (above < 0) end -= sizes[node]!;
    else cursors[above] = cursors[above]! - sizes[node]!;
    cursors[node] = position[node]!;
    pattern.nodeAt[position[node]!] = node;
  }
}

function haveSameNeighbours(adjacency: Readonly<Sparse>, node: Int, other: Int): boolean {
  const { starts, indices } = adjacency;
  const length = lengthOf(adjacency, node);
  let at: Int = 0;
  if (length !== lengthOf(adjacency, other)) return false;
  while (at < length && indices[starts[node]! + at] === indices[starts[other]! + at]) at++;
  return at === length;
}

/** A column joins the supernode of its last child, or of the sibling before it, if that adds few zeros. */
function findSupernodes(pattern: Pattern, count: Int): void {
  const { parent, below, nodeAt, firstColumn } = pattern;
  let supernodes: Int = 0;
  let entries = 0;
  for (let column = 0; column < count; column++) {
    const node = nodeAt[column]!;
    const before = column > 0 ? parent[nodeAt[column - 1]!]! : -1;
    let joins = before >= 0 && (before === node || before === parent[node]);
    if (joins) {
      const width = column + 1 - firstColumn[supernodes - 1]!;
      const first = nodeAt[firstColumn[supernodes - 1]!]!;
      const isAlike = below[node] === below[first] && haveSameNeighbours(pattern.adjacency, node, first);
      const stored = width * ((before === node || isAlike ? below[node]! : below[before]! + 1) + (width + 1) / 2);
      joins = width <= WIDEST && entries + below[node]! + 1 >= (1 - PADDING) * stored;
    }
    if (!joins) {
      firstColumn[supernodes] = column;
      supernodes++;
      entries = 0;
    }
    entries += below[node]! + 1;
    pattern.supernodeOf[column] = supernodes - 1;
    pattern.work += 0.5 * below[node]! * below[node]!;
  }
  firstColumn[supernodes] = count;
  pattern.supernodes = supernodes;
}

/** Advances each supernode's cursor for each of its rows, and lists the row there unless this only counts. */
function listRows(pattern: Pattern, count: Int, isCounting: boolean): void {
  const { marks, cursors, position, supernodeOf, nodeAt } = pattern;
  const { starts, indices } = pattern.adjacency;
  fillIntegers(marks, count, -1);
  for (let row = 0; row < count; row++) {
    const own = supernodeOf[row]!;
    const node = nodeAt[row]!;
    if (!isCounting) pattern.rows[cursors[own]!] = row;
    cursors[own] = cursors[own]! + 1;
    marks[own] = row;
    for (let at = starts[node]!; at < starts[node + 1]!; at++) {
      if (position[indices[at]!]! > row) continue;
      let supernode: Int = supernodeOf[position[indices[at]!]!]!;
      while (marks[supernode] !== row) {
        marks[supernode] = row;
        if (!isCounting) pattern.rows[cursors[supernode]!] = row;
        cursors[supernode] = cursors[supernode]! + 1;
        supernode = supernodeOf[position[pattern.parent[nodeAt[pattern.firstColumn[supernode + 1]! - 1]!]!]!]!;
      }
    }
  }
}

function layOutPanels(pattern: Pattern, memory: Memory, count: Int): void {
  const { cursors, rowStarts, panelStarts, firstColumn } = pattern;
  fillIntegers(cursors, count, 0);
  listRows(pattern, count, true);
  for (let supernode = 0; supernode < pattern.supernodes; supernode++) {
    const height = cursors[supernode]!;
    const width = firstColumn[supernode + 1]! - firstColumn[supernode]!;
    if (panelStarts[supernode]! + height * width > MOST_ENTRIES) memory.failed = true;
    if (memory.failed) return;
    rowStarts[supernode + 1] = rowStarts[supernode]! + height;
    panelStarts[supernode + 1] = panelStarts[supernode]! + height * width;
    cursors[supernode] = rowStarts[supernode]!;
    if (height > pattern.tallest) pattern.tallest = height;
    if (width > pattern.widest) pattern.widest = width;
  }
  pattern.rows = integers(memory, rowStarts[pattern.supernodes]!);
  if (!memory.failed) listRows(pattern, count, false);
}

function placeEntries(pattern: Pattern, matrix: Readonly<Symmetric>): void {
  const { position, rows, rowStarts } = pattern;
  let found: Int = 0;
  for (let at = 0; at < matrix.entries; at++) {
    const one = position[matrix.rows[at]!]!;
    const other = position[matrix.columns[at]!]!;
    const column = one < other ? one : other;
    const row = one + other - column;
    const supernode = pattern.supernodeOf[column]!;
    const first = rowStarts[supernode]!;
    const end = rowStarts[supernode + 1]!;
    // In a dense block the row is the next one. Any other is found by bisection.
    found++;
    if (found < first || found >= end || rows[found] !== row) {
      found = first;
      for (let span: Int = end - first; span > 1; span -= span >> 1)
        if (rows[found + (span >> 1)]! <= row) found += span >> 1;
    }
    const offset = (column - pattern.firstColumn[supernode]!) * (end - first) + found - first;
    pattern.places[at] = pattern.panelStarts[supernode]! + offset;
  }
}

export function reserveSymmetric(matrix: Symmetric, memory: Memory, order: Int, entries: Int): void {
  if (2 * entries > MOST_ENTRIES) memory.failed = true;
  if (memory.failed) return;
  matrix.order = order;
  matrix.entries = 0;
  matrix.rows = integers(memory, entries);
  matrix.columns = integers(memory, entries);
  matrix.values = doubles(memory, entries);
  matrix.diagonal = doubles(memory, order);
}

export function addEntry(matrix: Symmetric, row: Int, column: Int): void {
  matrix.rows[matrix.entries] = row;
  matrix.columns[matrix.entries] = column;
  matrix.entries++;
}

/** False if time or memory ran out. */
export function findPattern(pattern: Pattern, host: Host, memory: Memory, matrix: Readonly<Symmetric>): boolean {
  const { scratch, adjacency } = pattern;
  const count = matrix.order;
  pattern.nodeAt = integers(memory, count);
  pattern.position = integers(memory, count);
  pattern.supernodeOf = integers(memory, count);
  pattern.firstColumn = integers(memory, count + 1);
  pattern.rowStarts = repeated(memory, count + 1, 0);
  pattern.panelStarts = repeated(memory, count + 1, 0);
  pattern.places = integers(memory, matrix.entries);
  pattern.work = 0;
  adjacency.rows = count;
  adjacency.starts = repeated(scratch, count + 1, 0);
  adjacency.indices = integers(scratch, 2 * matrix.entries);
  pattern.parent = repeated(scratch, count, -1);
  pattern.below = repeated(scratch, count, 0);
  pattern.marks = integers(scratch, count);
  pattern.cursors = integers(scratch, count);
  let isFound = !memory.failed && !scratch.failed;
  if (isFound) connect(pattern, matrix);
  isFound = isFound && findOrder(pattern.ordering, host, scratch, adjacency) && countColumns(pattern, host);
  if (isFound) {
    postorder(pattern, count);
    findSupernodes(pattern, count);
    layOutPanels(pattern, memory, count);
    if (!memory.failed) placeEntries(pattern, matrix);
  }
  memory.failed = memory.failed || scratch.failed;
  release(scratch);
  return isFound && !memory.failed;
}
