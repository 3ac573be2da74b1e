// Where each point has its own shape, no shape can afford a guide. A few get a table, and every other one takes its
// start from the nearest of those. That is only a guess: the result is still judged on the point's shape.
import { EPSILON } from '../base/numbers.js';
import { type Int, integers, type Memory, NO_INTEGERS } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { lastSegment } from '../boundary/segments.js';
import { PARAMETER_COUNT } from '../kernel.js';
import { findCell, isBehind, landsInside, resolve, Search } from './locate.js';
import { ARC, buildTable, Knot, measure, Table, type TableWork } from './table.js';

const MOST_TABLES: Int = 128;
/** The angle within which a neighbour's boundary may differ from the point's own; and the most that its cells turn. */
const PLAINLY = 0.01;
const CELL_TURN = 0.2;
/** Beyond this many shapes, finding the nearest of all tables for each would take too long. */
const CROWD: Int = 200000;

export class Neighbours {
  readonly tables: Table[] = new Array(MOST_TABLES);
  /** For each shape, its table. */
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

export function findNeighbours(
  shapes: Readonly<Shapes>,
  values: Readonly<Float64Array>,
  neighbours: Neighbours,
  memory: Memory,
  work: TableWork,
): void {
  const count = Math.min(shapes.count, shapes.count > CROWD ? MOST_TABLES >> 3 : MOST_TABLES);
  neighbours.nearest = integers(memory, shapes.count);
  if (memory.failed) return;
  for (let at = 0; at < count; at++) {
    neighbours.tables[at] ??= new Table();
    buildTable(shapes, ((at * shapes.count) / count) | 0, neighbours.tables[at]!, CELL_TURN, work);
  }
  for (let shape = 0; shape < shapes.count; shape++) {
    let least = Infinity;
    neighbours.nearest[shape] = 0;
    for (let at = 0; at < count && least > 0; at++) {
      const distance = distanceBetween(values, shape, neighbours.tables[at]!.shape);
      if (distance < least) neighbours.nearest[shape] = at;
      if (distance < least) least = distance;
    }
  }
}

// What a neighbour's table makes of a point.
export const UNSURE: Int = 0;
export const IN_POLAR: Int = 1;
export const IN_CONE: Int = 2;
export const HAS_START: Int = 3;

export class Guess {
  /** The start is its probe. */
  readonly search = new Search();
  readonly other = new Knot();
}

/** Whether the point's own shape, at about the places of two knots, proves it to be in the polar cone. */
function provesPolar(shapes: Readonly<Shapes>, shape: Int, low: number, high: number, guess: Guess): boolean {
  const { search, other } = guess;
  const { probe } = search;
  const width = 0.25 * (high - low);
  probe.s = Math.max(low - width, shapes.from[probe.segment]!);
  other.s = Math.min(high + width, shapes.to[probe.segment]!);
  other.segment = probe.segment;
  if (!(probe.s < other.s)) return false;
  measure(shapes, shape, probe, search.jet);
  measure(shapes, shape, other, search.jet);
  return isBehind(search, probe, other);
}

export function guessStart(shapes: Readonly<Shapes>, neighbours: Readonly<Neighbours>, shape: Int, guess: Guess): Int {
  const { search } = guess;
  const { point, probe } = search;
  const table = neighbours.tables[neighbours.nearest[shape]!]!;
  search.slack = 2 * EPSILON * (Math.abs(point.x) + Math.abs(point.eta) + Math.abs(point.delta));
  const cell = findCell(shapes, table, search);
  if (cell < 0 || table.knots[cell]!.kind !== ARC) return UNSURE;
  const start = table.knots[cell]!;
  const end = table.knots[cell + 1]!;
  probe.segment = start.segment - table.shape + shape;
  if (probe.segment > lastSegment(shapes, shape)) return UNSURE;
  resolve(search, end);
  const { nu, mu, tau } = search;
  resolve(search, start);
  if (mu < 0 && search.mu < 0 && landsInside(shapes, shape, search)) return IN_CONE;
  // Near the polar cone, the neighbour cannot tell on which side of it the point is. Newton's method finds out.
  if (Math.max(nu, search.nu) < -PLAINLY * search.mu)
    return provesPolar(shapes, shape, start.s, end.s, guess) ? IN_POLAR : UNSURE;
  const share = search.tau / (search.tau - tau);
  probe.s = start.s + (end.s - start.s) * (share > 0 && share < 1 ? share : 0.5);
  return HAS_START;
}
