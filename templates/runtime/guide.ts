import type { Instance } from './instance.js';
import { foot, locate, point } from './locate.js';
import { EPSILON } from './segments.js';
import {
  ARC,
  FACE,
  FIRST_ROW,
  FROM,
  KIND,
  lastRow,
  NORMAL,
  NORMAL_RATE,
  ORIGIN,
  PIECE,
  RAY,
  RAY_RATE,
  REACH,
  ROW,
  TANGENT,
  TO,
} from './table.js';

/** What the fast path adds to the table. It only proposes: a result is kept when it proves itself. */
export interface Guide {
  /**
   * For each square of a grid over all directions: 0 until it is visited; ~row if that row of `cells`
   * projects the whole square; otherwise (first << 16) | count, the cells in which its roots lie.
   */
  readonly squares: Int32Array;
  /** The knots' tangents, packed for the search. */
  readonly tangents: Float64Array;
  /** For an arc, the cubic that interpolates the tangent. For the rest, p = keep v + sign (v·u) u. */
  readonly cells: Float64Array;
  readonly filled: Uint8Array;
}

// An arc's row starts with the four coefficients of the cubic, each a vector.
export const CELL_FROM = 12;
export const CELL_WIDTH = 13;
export const CELL_ORIGIN = 14;
export const CELL_REACH = 15;
export const CELL_PIECE = 16;
// Any other row starts with u.
export const KEEP = 3;
export const SIGN = 4;
export const CELL = 17;

/** Squares along each half axis of the octahedron |x| + |eta| + |delta| = 1. */
export const GRID = 48;
export const GRID_SIDE = 2 * GRID + 1;

/** An empty guide. `survey` fills in what a square needs when a point first falls in it. */
export function startGuide(table: Float64Array): Guide {
  const rows = table.length / ROW;
  // Two more rows follow the table's: the identity for the cone, and zero for its polar.
  const cells = new Float64Array(CELL * (rows + 2));
  cells[rows * CELL + KEEP] = 1;
  const squares = new Int32Array(2 * GRID_SIDE * GRID_SIDE);
  return { squares, tangents: new Float64Array(3 * rows), cells, filled: new Uint8Array(rows) };
}

function fillRow(table: Float64Array, { tangents, cells, filled }: Guide, row: number): void {
  if (filled[row] === 1) return;
  filled[row] = 1;
  const at = row * ROW;
  const next = at + ROW;
  const cell = row * CELL;
  const kind = table[at + KIND];
  const width = table[at + TO]! - table[at + FROM]!;
  for (let axis = 0; axis < 3; axis++) {
    const start = table[at + TANGENT + axis]!;
    tangents[3 * row + axis] = start;
    if (kind !== ARC) {
      // What a cut leaves of an exact zero is dropped, so that results have their zeros.
      const u = table[at + (kind === FACE ? NORMAL : RAY) + axis]!;
      cells[cell + axis] = Math.abs(u) < EPSILON / 256 ? 0 : u;
    } else if (table[at + REACH]! > 0) {
      // At a smooth joint the next row has the next piece's curvature; the start is then merely worse.
      const rise = table[next + TANGENT + axis]! - start;
      const early =
        -width *
        (table[at + RAY_RATE]! * table[at + RAY + axis]! + table[at + NORMAL_RATE]! * table[at + NORMAL + axis]!);
      const late =
        -width *
        (table[next + RAY_RATE]! * table[next + RAY + axis]! +
          table[next + NORMAL_RATE]! * table[next + NORMAL + axis]!);
      cells[cell + axis] = start;
      cells[cell + 3 + axis] = early;
      cells[cell + 6 + axis] = 3 * rise - 2 * early - late;
      cells[cell + 9 + axis] = early + late - 2 * rise;
    }
  }
  if (kind !== ARC) {
    cells[cell + KEEP] = kind === FACE ? 1 : 0;
    cells[cell + SIGN] = kind === FACE ? -1 : 1;
  }
  cells[cell + CELL_FROM] = table[at + FROM]!;
  cells[cell + CELL_WIDTH] = width;
  cells[cell + CELL_ORIGIN] = table[at + ORIGIN]!;
  cells[cell + CELL_REACH] = table[at + REACH]!;
  cells[cell + CELL_PIECE] = table[at + PIECE]!;
}

/** The cell that holds r = x / eta, which is in the domain. */
function cellOfRatio(table: Float64Array): number {
  const r = point.x / point.eta;
  let low = FIRST_ROW;
  for (let length = lastRow(table) - low; length > 1; length -= length >> 1) {
    const at = (low + (length >> 1)) * ROW;
    if (r - table[at + ORIGIN]! >= table[at + FROM]!) low += length >> 1;
  }
  return low;
}

/** Locates the centre of a square (vertex 4) or one of its corners (0 to 3). */
function locateVertex(cone: Instance, square: number, vertex: number): void {
  const column = (square % GRID_SIDE) + (vertex === 4 ? 0.5 : vertex & 1);
  const line = (((square / GRID_SIDE) | 0) % GRID_SIDE) + (vertex === 4 ? 0.5 : vertex >> 1);
  const height = Math.max(GRID - Math.abs(column - GRID) - Math.abs(line - GRID), vertex === 4 ? 0.25 : 0);
  point.x = column - GRID;
  point.eta = line - GRID;
  point.delta = square < GRID_SIDE * GRID_SIDE ? height : -height;
  locate(cone);
  if (foot.alongNormal === 1) foot.cell = cellOfRatio(cone.table);
}

function rowGivesFoot(cells: Float64Array, row: number): boolean {
  const at = row * CELL;
  const keep = cells[at + KEEP]!;
  const along = cells[at + SIGN]! * (point.x * cells[at]! + point.eta * cells[at + 1]! + point.delta * cells[at + 2]!);
  const x = keep * point.x + along * cells[at]! - foot.x;
  const eta = keep * point.eta + along * cells[at + 1]! - foot.eta;
  const delta = keep * point.delta + along * cells[at + 2]! - foot.delta;
  return Math.max(Math.abs(x), Math.abs(eta), Math.abs(delta)) <= 0.5 * point.slack;
}

/**
 * Fills one square's entry. The points that one closed form projects make a convex cone, so the form
 * serves the whole square if it serves the corners.
 */
export function survey(cone: Instance, guide: Guide, square: number): number {
  const rows = cone.table.length / ROW;
  locateVertex(cone, square, 4);
  let first = foot.cell;
  let last = foot.cell;
  const row = foot.alongNormal === 1 ? rows : foot.alongRay === 0 ? rows + 1 : foot.cell;
  fillRow(cone.table, guide, first);
  let closed = row >= rows || cone.table[row * ROW + KIND] !== ARC;
  for (let vertex = 0; vertex < 4; vertex++) {
    locateVertex(cone, square, vertex);
    closed &&= rowGivesFoot(guide.cells, row);
    first = Math.min(first, foot.cell);
    last = Math.max(last, foot.cell);
  }
  for (let cell = first; cell <= last && !closed; cell++) fillRow(cone.table, guide, cell);
  const entry = closed ? ~row : (first << 16) | (last - first + 1);
  guide.squares[square] = entry;
  return entry;
}
