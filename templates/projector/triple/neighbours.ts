import { doubles, type Int, integers, type Memory, NO_DOUBLES, NO_INTEGERS } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { MOST_SEGMENTS, PARAMETER_COUNT } from '../kernel.js';
import { ARC, buildTable, INNER_KNOTS, type Table, type TableWork } from './table.js';

const MOST_TABLES: Int = 128;
/** The most that a table's cells turn. */
const CELL_TURN = 0.2;
/** Beyond this many shapes, finding the nearest of all tables for each would take too long. */
const MOST_SHAPES_COMPARED: Int = 200000;

/** A knot is a row of numbers. It opens with r, f, g and c, which make its a and b. */
export const OFFSET: Int = 4;
/** What makes those unit vectors. */
export const RAY_SCALE: Int = 5;
export const NORMAL_SCALE: Int = 6;
/** Its segment in a shape 0; -1 unless an arc starts at it. */
export const ARC_SEGMENT: Int = 7;
export const KNOT: Int = 8;
/** A table has no knots beyond the ends of f, and repeats its last to fill its rows. */
const TABLE_ROWS: Int = 2 * MOST_SEGMENTS + INNER_KNOTS;

export class Neighbours {
  knots: Float64Array = NO_DOUBLES;
  /** The most cells that any table has. */
  cells: Int = 0;
  /** For each shape, where its table starts. */
  nearest: Int32Array = NO_INTEGERS;
}

/** Of two shapes' parameters, each relative to its own size. */
function distanceBetween(values: Readonly<Float64Array>, first: Int, second: Int): number {
  let distance = 0;
  for (let at = 0; at < PARAMETER_COUNT; at++) {
    const a = values[first * PARAMETER_COUNT + at]!;
    const b = values[second * PARAMETER_COUNT + at]!;
    if (a !== b) distance += Math.abs(a - b) / (Math.abs(a) + Math.abs(b));
  }
  return distance;
}

function storeTable(table: Readonly<Table>, knots: Float64Array, start: Int): void {
  for (let row = 0; row < TABLE_ROWS; row++) {
    const knot = table.knots[Math.min(3 + row, table.count - 4)]!;
    const at = start + row * KNOT;
    knots[at] = knot.ax / knot.aEta;
    knots[at + 1] = knot.aDelta / knot.aEta;
    knots[at + 2] = knot.g;
    knots[at + 3] = -knot.bEta / knot.bDelta;
    knots[at + OFFSET] = knot.s;
    knots[at + RAY_SCALE] = knot.aEta;
    knots[at + NORMAL_SCALE] = -knot.bDelta;
    knots[at + ARC_SEGMENT] = knot.kind === ARC ? knot.segment - table.shape : -1;
  }
}

/** `table` is scratch. */
export function findNeighbours(
  shapes: Readonly<Shapes>,
  neighbours: Neighbours,
  memory: Memory,
  table: Table,
  work: TableWork,
): void {
  const count = Math.min(shapes.count, shapes.count > MOST_SHAPES_COMPARED ? MOST_TABLES >> 3 : MOST_TABLES);
  const owners = integers(memory, count);
  neighbours.nearest = integers(memory, shapes.count);
  neighbours.knots = doubles(memory, count * TABLE_ROWS * KNOT);
  if (memory.failed) return;
  for (let at = 0; at < count; at++) {
    owners[at] = ((at * shapes.count) / count) | 0;
    buildTable(shapes, owners[at]!, table, CELL_TURN, work);
    storeTable(table, neighbours.knots, at * TABLE_ROWS * KNOT);
    neighbours.cells = Math.max(neighbours.cells, table.count - 7);
  }
  for (let shape = 0; shape < shapes.count; shape++) {
    let least = Infinity;
    neighbours.nearest[shape] = 0;
    for (let at = 0; at < count && least > 0; at++) {
      const distance = distanceBetween(shapes.parameters, shape, owners[at]!);
      if (distance < least) neighbours.nearest[shape] = at * TABLE_ROWS * KNOT;
      if (distance < least) least = distance;
    }
  }
}
