// Supernodal, left-looking LDLᵀ of a quasi-definite matrix, which needs no pivoting.
import { doubles, type Int, integers, type Memory, NO_DOUBLES, NO_INTEGERS } from '../common/platform.js';
import { subtractProduct } from './dense.js';
import { type Host, mustStop } from './platform.js';
import { findPattern, Pattern, type Symmetric } from './symbolic.js';
import { addMultiple, dot, fill, fillIntegers } from './vectors.js';

/** A panel is factorised in strips of so many columns. */
const STRIP: Int = 8;
/** The multiplications between two looks at the clock. */
const PATIENCE = 1e7;
/** A pivot that rounding has spoilt becomes this many times larger, which all but drops its unknown. */
const SPOILT = 1e3;

export class Factor {
  pattern = new Pattern();
  panels: Float64Array = NO_DOUBLES;
  pivots: Float64Array = NO_DOUBLES;
  /** Added to the diagonal. Each has the sign that its pivot must have, and no pivot is smaller. */
  regularisation: Float64Array = NO_DOUBLES;
  /** Lists of the supernodes whose next rows, from their cursors on, are the columns of a later one. */
  head: Int32Array = NO_INTEGERS;
  next: Int32Array = NO_INTEGERS;
  cursors: Int32Array = NO_INTEGERS;
  /** Each row's place in the current panel. */
  local: Int32Array = NO_INTEGERS;
  scaled: Float64Array = NO_DOUBLES;
  update: Float64Array = NO_DOUBLES;
  permuted: Float64Array = NO_DOUBLES;
}

/** False if time or memory ran out. */
export function analyse(factor: Factor, host: Host, memory: Memory, matrix: Readonly<Symmetric>): boolean {
  const { pattern } = factor;
  if (!findPattern(pattern, host, memory, matrix)) return false;
  factor.panels = doubles(memory, pattern.panelStarts[pattern.supernodes]!);
  factor.pivots = doubles(memory, matrix.order);
  factor.regularisation = doubles(memory, matrix.order);
  factor.head = integers(memory, pattern.supernodes);
  factor.next = integers(memory, pattern.supernodes);
  factor.cursors = integers(memory, pattern.supernodes);
  factor.local = integers(memory, matrix.order);
  factor.scaled = doubles(memory, pattern.widest * pattern.widest);
  factor.update = doubles(memory, pattern.tallest * pattern.widest);
  factor.permuted = doubles(memory, matrix.order);
  return !memory.failed;
}

/** L · D for `columns` rows of a panel from `source` on, and its `depth` columns from the pivot `first` on. */
function scaleRows(factor: Factor, source: Int, height: Int, first: Int, columns: Int, depth: Int): void {
  const { panels, scaled } = factor;
  for (let k = 0; k < depth; k++) {
    const pivot = factor.pivots[first + k]!;
    for (let at = 0; at < columns; at++) scaled[k * columns + at] = pivot * panels[source + k * height + at]!;
  }
}

function queue(factor: Factor, supernode: Int, cursor: Int): void {
  const { pattern } = factor;
  if (cursor === pattern.rowStarts[supernode + 1]) return;
  const target = pattern.supernodeOf[pattern.rows[cursor]!]!;
  factor.cursors[supernode] = cursor;
  factor.next[supernode] = factor.head[target]!;
  factor.head[target] = supernode;
}

/** Subtracts an earlier supernode's share from a panel, and returns the work that took. */
function subtractShare(factor: Factor, host: Host, earlier: Int, supernode: Int): number {
  const { panels, local, update, scaled } = factor;
  const { rows, rowStarts, firstColumn, panelStarts } = factor.pattern;
  const cursor = factor.cursors[earlier]!;
  const count = rowStarts[earlier + 1]! - cursor;
  const stride = rowStarts[earlier + 1]! - rowStarts[earlier]!;
  const depth = firstColumn[earlier + 1]! - firstColumn[earlier]!;
  const source = panelStarts[earlier]! + stride - count;
  const height = rowStarts[supernode + 1]! - rowStarts[supernode]!;
  const panel = panelStarts[supernode]!;
  const top = local[rows[cursor]!]!;
  let columns: Int = 1;
  while (columns < count && rows[cursor + columns]! < firstColumn[supernode + 1]!) columns++;
  queue(factor, earlier, cursor + columns);
  if (depth === 1) {
    for (let column = 0; column < columns; column++) {
      const target = panel + local[rows[cursor + column]!]! * height;
      const share = panels[source + column]! * factor.pivots[firstColumn[earlier]!]!;
      for (let at = column; at < count; at++) {
        const place = target + local[rows[cursor + at]!]!;
        panels[place] = panels[place]! - share * panels[source + at]!;
      }
    }
    return count * columns;
  }
  scaleRows(factor, source, stride, firstColumn[earlier]!, columns, depth);
  if (local[rows[cursor + count - 1]!]! - top === count - 1) {
    const corner = panel + top * height + top;
    subtractProduct(host, panels, corner, height, panels, source, stride, scaled, count, columns, depth, true);
  } else {
    fill(update, count * columns, 0);
    subtractProduct(host, update, 0, count, panels, source, stride, scaled, count, columns, depth, true);
    for (let column = 0; column < columns; column++) {
      const target = panel + local[rows[cursor + column]!]! * height;
      for (let at = column; at < count; at++) {
        const place = target + local[rows[cursor + at]!]!;
        panels[place] = panels[place]! + update[column * count + at]!;
      }
    }
  }
  return count * columns * depth;
}

function factorisePanel(factor: Factor, host: Host, matrix: Readonly<Symmetric>, supernode: Int): void {
  const { panels, pattern, pivots, scaled } = factor;
  const first = pattern.firstColumn[supernode]!;
  const width = pattern.firstColumn[supernode + 1]! - first;
  const height = pattern.rowStarts[supernode + 1]! - pattern.rowStarts[supernode]!;
  const panel = pattern.panelStarts[supernode]!;
  for (let column = 0; column < width; column++) {
    const corner = panel + column * height + column;
    const rows = height - column;
    const strip = column - (column % STRIP);
    if (column === strip && column > 0) {
      const columns = width - column < STRIP ? width - column : STRIP;
      scaleRows(factor, panel + column, height, first, columns, column);
      subtractProduct(
        host,
        panels,
        corner,
        height,
        panels,
        panel + column,
        height,
        scaled,
        rows,
        columns,
        column,
        true,
      );
    }
    for (let k = strip; k < column; k++) {
      const source = panel + k * height + column;
      if (panels[source] !== 0)
        addMultiple(panels, corner, -panels[source]! * pivots[first + k]!, panels, source, rows);
    }
    const node = pattern.nodeAt[first + column]!;
    const least = factor.regularisation[node]!;
    let pivot = panels[corner]! + matrix.diagonal[node]! + least;
    if (!(pivot / least > 0.5)) pivot = SPOILT * least * Math.max(Math.abs(pivot / least), 1);
    pivots[first + column] = pivot;
    const inverse = 1 / pivot;
    for (let at = corner + 1; at < corner + rows; at++) panels[at] = panels[at]! * inverse;
  }
}

/** False if time ran out. */
export function factorise(factor: Factor, host: Host, matrix: Readonly<Symmetric>): boolean {
  const { panels, pattern } = factor;
  const { places, rows, rowStarts } = pattern;
  fill(panels, pattern.panelStarts[pattern.supernodes]!, 0);
  fillIntegers(factor.head, pattern.supernodes, -1);
  for (let at = 0; at < matrix.entries; at++) panels[places[at]!] = panels[places[at]!]! + matrix.values[at]!;
  let work = 0;
  for (let supernode = 0; supernode < pattern.supernodes; supernode++) {
    const start = rowStarts[supernode]!;
    let earlier: Int = factor.head[supernode]!;
    if (earlier >= 0) for (let at = start; at < rowStarts[supernode + 1]!; at++) factor.local[rows[at]!] = at - start;
    while (earlier >= 0) {
      const following = factor.next[earlier]!;
      work += subtractShare(factor, host, earlier, supernode);
      earlier = following;
      if (work < PATIENCE) continue;
      if (mustStop(host)) return false;
      work = 0;
    }
    factorisePanel(factor, host, matrix, supernode);
    queue(factor, supernode, start + pattern.firstColumn[supernode + 1]! - pattern.firstColumn[supernode]!);
  }
  return true;
}

function substituteForwards(factor: Factor): void {
  const { panels, permuted, update } = factor;
  const { rows, rowStarts, firstColumn, panelStarts, supernodes } = factor.pattern;
  for (let supernode = 0; supernode < supernodes; supernode++) {
    const first = firstColumn[supernode]!;
    const width = firstColumn[supernode + 1]! - first;
    const start = rowStarts[supernode]!;
    const height = rowStarts[supernode + 1]! - start;
    const panel = panelStarts[supernode]!;
    if (width < STRIP) {
      for (let column = 0; column < width; column++) {
        const value = permuted[first + column]!;
        const source = panel + column * height;
        for (let at = column + 1; at < height; at++) {
          permuted[rows[start + at]!] = permuted[rows[start + at]!]! - value * panels[source + at]!;
        }
      }
      continue;
    }
    for (let at = 0; at < height; at++) update[at] = permuted[rows[start + at]!]!;
    for (let at = 1; at <= width; at++)
      addMultiple(update, at, -update[at - 1]!, panels, panel + (at - 1) * height + at, height - at);
    for (let at = 0; at < height; at++) permuted[rows[start + at]!] = update[at]!;
  }
}

function substituteBackwards(factor: Factor): void {
  const { panels, permuted, update, pivots } = factor;
  const { rows, rowStarts, firstColumn, panelStarts, supernodes } = factor.pattern;
  for (let supernode = supernodes - 1; supernode >= 0; supernode--) {
    const first = firstColumn[supernode]!;
    const width = firstColumn[supernode + 1]! - first;
    const start = rowStarts[supernode]!;
    const height = rowStarts[supernode + 1]! - start;
    if (width >= STRIP) for (let at = width; at < height; at++) update[at] = permuted[rows[start + at]!]!;
    for (let column = width - 1; column >= 0; column--) {
      const source = panelStarts[supernode]! + column * height;
      let value = permuted[first + column]! / pivots[first + column]!;
      if (width >= STRIP) {
        value -= dot(panels, source + column + 1, update, column + 1, height - column - 1);
        update[column] = value;
      } else {
        for (let at = column + 1; at < height; at++) value -= panels[source + at]! * permuted[rows[start + at]!]!;
      }
      permuted[first + column] = value;
    }
  }
}

export function substitute(factor: Factor, order: Int, given: Readonly<Float64Array>, out: Float64Array): void {
  const { permuted } = factor;
  const { nodeAt } = factor.pattern;
  for (let at = 0; at < order; at++) permuted[at] = given[nodeAt[at]!]!;
  substituteForwards(factor);
  substituteBackwards(factor);
  for (let at = 0; at < order; at++) out[nodeAt[at]!] = permuted[at]!;
}
