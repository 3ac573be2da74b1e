// Where each point has its own shape, no shape can afford a guide. A few get a table, and every other one takes its
// start from the nearest of those. That is only a guess: the result is still judged on the point's shape.
import { BLOCK } from '../base/numbers.js';
import {
  doubles,
  exponentOf,
  type Int,
  integers,
  type Memory,
  NO_DOUBLES,
  NO_INTEGERS,
  twoTo,
} from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { lastSegment } from '../boundary/segments.js';
import { EVEN, MOST_SEGMENTS, PARAMETER_COUNT } from '../kernel.js';
import { isBehind, landsInside, Search } from './locate.js';
import type { Lanes } from './steps.js';
import { ARC, buildTable, INNER_KNOTS, Knot, measure, type Table, type TableWork } from './table.js';

const MOST_TABLES: Int = 128;
/** The angle within which a neighbour's boundary may differ from the point's own; and the most that its cells turn. */
const PLAINLY = 0.01;
const CELL_TURN = 0.2;
/** Beyond this many shapes, finding the nearest of all tables for each would take too long. */
const CROWD: Int = 200000;

/** A knot is a row of numbers. It opens with r, f, g and c, which make its a and b. */
const OFFSET: Int = 4;
/** What makes those unit vectors. */
const RAY_SCALE: Int = 5;
const NORMAL_SCALE: Int = 6;
/** Its segment in a shape 0; -1 unless an arc starts at it. */
const ARC_SEGMENT: Int = 7;
const KNOT: Int = 8;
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
  const count = Math.min(shapes.count, shapes.count > CROWD ? MOST_TABLES >> 3 : MOST_TABLES);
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

// What a neighbour's table makes of a point.
export const UNSURE: Int = 0;
export const IN_POLAR: Int = 1;
export const IN_CONE: Int = 2;
export const HAS_START: Int = 3;

export class Guess {
  /** For each lane, the knot at which its cell starts. */
  readonly cell = new Int32Array(BLOCK);
  /** The start is its probe. */
  readonly search = new Search();
  readonly other = new Knot();
}

/** Bisects in all lanes at once, by the rule of `rootIsAhead`. A guess needs no allowance for rounding. */
export function guessCells(
  neighbours: Readonly<Neighbours>,
  firstShape: Int,
  lanes: Readonly<Lanes>,
  count: Int,
  guess: Guess,
): void {
  const { knots } = neighbours;
  for (let at = 0; at < count; at++) guess.cell[at] = neighbours.nearest[firstShape + at]!;
  for (let length = neighbours.cells; length > 1; length -= length >> 1) {
    const leap = (length >> 1) * KNOT;
    for (let lane = 0; lane < count; lane++) {
      const x = lanes.x[lane]!;
      const eta = lanes.eta[lane]!;
      const delta = lanes.delta[lane]!;
      const at = guess.cell[lane]! + leap;
      const r = knots[at]!;
      const f = knots[at + 1]!;
      const g = knots[at + 2]!;
      const c = knots[at + 3]!;
      const alongRay = x * r + eta + delta * f;
      const byTangent: number = Number(alongRay >= 0) * Number(x * g + eta * c - delta >= 0);
      const bySlope: number = Number(delta < 0) * (1 - Number(alongRay >= 0) * Number(eta > 0));
      const byRatio: number = (1 - bySlope) * Number(eta > 0);
      const isBeyondSeam: number = EVEN ? 0 : Number(x * r <= 0) * Number(x * g <= 0);
      const tau = x * (c * f + 1) - eta * (r + g * f) + delta * (g - c * r);
      const lead = byTangent * tau + (1 - byTangent) * (x + bySlope * delta * g - byRatio * eta * r);
      guess.cell[lane] = at - leap * Number(isBeyondSeam * x + (1 - isBeyondSeam) * lead <= 0);
    }
  }
}

/** Resolves the search's point in the frame of a knot. */
function resolveAt(knots: Readonly<Float64Array>, at: Int, search: Search): void {
  const { x, eta, delta } = search.point;
  const r = knots[at]!;
  const f = knots[at + 1]!;
  const g = knots[at + 2]!;
  const c = knots[at + 3]!;
  search.nu = (x * r + eta + delta * f) * knots[at + RAY_SCALE]!;
  search.mu = (x * g + eta * c - delta) * knots[at + NORMAL_SCALE]!;
  search.tau =
    (x * (c * f + 1) - eta * (r + g * f) + delta * (g - c * r)) * (knots[at + RAY_SCALE]! * knots[at + NORMAL_SCALE]!);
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

/** log2 and its inverse, straight between whole powers. */
function roughLog(size: number): number {
  return exponentOf(size) + size * twoTo(-exponentOf(size)) - 1;
}

function roughPower(power: number): number {
  return twoTo(Math.floor(power)) * (1 + power - Math.floor(power));
}

/** For the search's point, whose cell starts at the knot `at`. */
export function guessStart(
  shapes: Readonly<Shapes>,
  knots: Readonly<Float64Array>,
  shape: Int,
  at: Int,
  guess: Guess,
): Int {
  const { search } = guess;
  const { probe } = search;
  resolveAt(knots, at + KNOT, search);
  const { nu, mu, tau } = search;
  resolveAt(knots, at, search);
  // Near the cone or its polar, the neighbour cannot tell on which side the point is. Newton's method finds out.
  if (Math.max(mu, search.mu) < -PLAINLY * search.nu && landsInside(shapes, shape, search)) return IN_CONE;
  probe.segment = shape + (knots[at + ARC_SEGMENT]! | 0);
  if (probe.segment < shape || probe.segment > lastSegment(shapes, shape)) return UNSURE;
  const low = knots[at + OFFSET]!;
  const high = knots[at + KNOT + OFFSET]!;
  if (Math.max(nu, search.nu) < -PLAINLY * search.mu)
    return provesPolar(shapes, shape, low, high, guess) ? IN_POLAR : UNSURE;
  const secant = search.tau / (search.tau - tau);
  const share = secant > 0 && secant < 1 ? secant : 0.5;
  // Towards a singular end, a cell spans many powers of two, and turns evenly in those.
  probe.s =
    low * high > 0 && Math.abs(high - low) > 0.5 * Math.abs(high + low)
      ? (low < 0 ? -1 : 1) * roughPower((1 - share) * roughLog(Math.abs(low)) + share * roughLog(Math.abs(high)))
      : low + (high - low) * share;
  return HAS_START;
}
