// A grid over all directions, which says of each square how to project it. A square's entry depends on nothing but
// the cone, so it is filled when a point first needs it, and no result shows when.

import { EPSILON } from '../../common/numbers.js';
import { doubles, type Int, Memory, NO_DOUBLES, publish, published, seize } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { ARCS, EVEN, MOST_SEGMENTS, PARAMETRIC, SHARED } from '../kernel.js';
import { OK } from '../status.js';
import { landsInside, locate, ON_ARC, ON_KNOTS, Search } from './locate.js';
import { Neighbours } from './neighbours.js';
import { applyMap, LinearMap, Vector } from './point.js';
import { fitStart, SEGMENT, START } from './start.js';
import type { Lanes } from './steps.js';
import { INNER_KNOTS, Table } from './table.js';

/** Squares along each half axis of the octahedron |x| + |eta| + |delta| = 1. */
export const HALF_SIDE: Int = 32;
export const SIDE: Int = 2 * HALF_SIDE + 1;
export const COARSE_HALF_SIDE: Int = 10;
/** The rows of the upper half come first, then those of the lower half, and then the same for the coarse grid. */
export const FIRST_COARSE_ROW: Int = 2 * SIDE;
export const SQUARES: Int = (FIRST_COARSE_ROW + (PARAMETRIC ? 2 * (2 * COARSE_HALF_SIDE + 1) : 0)) * SIDE;
/** No more than so many of them touch the octahedron, or the half of it that an even f uses. */
const USED_SQUARES: Int =
  (EVEN ? 2 : 4) *
  ((HALF_SIDE + 1) * (HALF_SIDE + 2) + (PARAMETRIC ? (COARSE_HALF_SIDE + 1) * (COARSE_HALF_SIDE + 2) : 0));
/** A square that lies off the octahedron, and so stands for the points that no other does. */
export const NOWHERE: Int = 0;

/** Most points of a square, whose side is 1, are this near its centre along any one direction. */
const CENTRE_RADIUS = 0.28;
/** A start that serves those may as well be fitted about a point this far from the centre. */
const CENTRE_LEEWAY = CENTRE_RADIUS / 4;

// A square's method says how to project its points. It is a number: first come
// the landings that have a linear map, and then the starts.
export const UNFILLED: Int = 0;
/** The first start is no number, and sends its points to the safeguarded path. */
export const FIRST_START: Int = ON_KNOTS + 2 * (6 + 2 * MOST_SEGMENTS + INNER_KNOTS);

export class Grid {
  readonly memory = new Memory();
  readonly table = new Table();
  /** These take the place of all else, where each point has its own shape. */
  readonly neighbours = new Neighbours();
  readonly methods = new Int16Array(SQUARES);
  readonly maps: LinearMap[] = new Array(FIRST_START);
  readonly hasMap = new Int16Array(FIRST_START);
  /** Set while a thread fills a square. */
  readonly isBusy = new Int16Array(1);
  starts: Float64Array = NO_DOUBLES;
  startCount: Int = 0;
  startCapacity: Int = 0;
}

export class FillWork {
  /** How far most of the square's points are from the vertex that was located last. */
  radius = NaN;
  readonly search = new Search();
  readonly image = new Vector();
  readonly other = new Vector();
}

/** Finds a corner of a square (0 to 3) or its centre (4), and returns whether the square touches the octahedron. */
function placeVertex(square: Int, vertex: Int, point: Vector): boolean {
  const isCoarse = PARAMETRIC && square >= FIRST_COARSE_ROW * SIDE;
  const halfSide = isCoarse ? COARSE_HALF_SIDE : HALF_SIDE;
  const row = ((square / SIDE) | 0) - (isCoarse ? FIRST_COARSE_ROW : 0);
  const isUpper = row <= 2 * halfSide;
  point.x = (square % SIDE) - halfSide + (vertex === 4 ? 0.5 : vertex & 1);
  point.eta = row - (isUpper ? halfSide : 3 * halfSide + 1) + (vertex === 4 ? 0.5 : vertex >> 1);
  const height = halfSide - Math.abs(point.x) - Math.abs(point.eta);
  point.delta = (isUpper ? 1 : -1) * Math.max(height, vertex === 4 ? 0.25 : 0);
  return height >= -1;
}

function locateVertex(shapes: Readonly<Shapes>, table: Readonly<Table>, square: Int, vertex: Int, search: Search): Int {
  placeVertex(square, vertex, search.point);
  search.differentiates = false;
  search.leeway = vertex === 4 ? CENTRE_LEEWAY : 0;
  return landsInside(shapes, table.shape, search) ? OK : locate(shapes, table, search);
}

/** Whether a map gives the located point's projection. */
function agrees(map: Readonly<LinearMap>, work: FillWork): boolean {
  const { search, image, other } = work;
  applyMap(map, search.point, image);
  applyMap(search.map, search.point, other);
  const distance = Math.abs(image.x - other.x) + Math.abs(image.eta - other.eta) + Math.abs(image.delta - other.delta);
  return distance + (search.landing === ON_ARC ? search.weight * Math.abs(search.tau) : 0) <= 0.75 * search.slack;
}

/** What a cut leaves of an exact zero is dropped, so that results have their zeros. */
export function flushToZero(entry: number): number {
  return Math.abs(entry) < EPSILON / 256 ? 0 : entry;
}

/** The centre's landing, if its map serves the corners too: the points that one map projects make a convex cone. */
function commonLanding(shapes: Readonly<Shapes>, grid: Grid, square: Int, work: FillWork): Int {
  const { search } = work;
  work.radius = CENTRE_RADIUS;
  if (locateVertex(shapes, grid.table, square, 4, search) !== OK || search.landing === ON_ARC) return ON_ARC;
  work.radius = 2 * CENTRE_RADIUS;
  const { landing } = search;
  grid.maps[landing] ??= new LinearMap();
  const map = grid.maps[landing]!;
  if (grid.hasMap[landing] === 0) {
    grid.hasMap[landing] = 1;
    map.keep = search.map.keep;
    map.along = search.map.along;
    map.ux = flushToZero(search.map.along * search.map.ux);
    map.uEta = flushToZero(search.map.along * search.map.uEta);
    map.uDelta = flushToZero(search.map.along * search.map.uDelta);
  }
  for (let vertex = 0; vertex < 4; vertex++) {
    if (locateVertex(shapes, grid.table, square, vertex, search) !== OK || !agrees(map, work)) return ON_ARC;
  }
  return landing;
}

/** Returns the place of a new start. */
function addStart(grid: Grid): Int {
  if (!SHARED && grid.startCount === grid.startCapacity) {
    const { starts } = grid;
    grid.startCapacity *= 4;
    grid.starts = doubles(grid.memory, START * grid.startCapacity);
    for (let at = 0; at < START * grid.startCount; at++) grid.starts[at] = starts[at]!;
  }
  grid.startCount += 1;
  return START * (grid.startCount - 1);
}

function chooseMethod(shapes: Readonly<Shapes>, grid: Grid, square: Int, lanes: Lanes, work: FillWork): Int {
  const { point } = work.search;
  if (!placeVertex(square, 4, point) || (EVEN && point.x < 0)) return FIRST_START;
  const landing = commonLanding(shapes, grid, square, work);
  if (landing !== ON_ARC) return landing;
  if (!ARCS || work.search.landing !== ON_ARC) return FIRST_START;
  const at = addStart(grid);
  fitStart(shapes, work.search, work.radius, lanes, grid.starts, at);
  return FIRST_START + grid.startCount - 1;
}

/** Fills one square's entry, and returns it. Threads take turns, each of under a microsecond. @rare */
export function fillSquare(shapes: Readonly<Shapes>, grid: Grid, square: Int, lanes: Lanes, work: FillWork): Int {
  if (!SHARED) {
    grid.methods[square] = chooseMethod(shapes, grid, square, lanes, work);
    return grid.methods[square]!;
  }
  while (published(grid.methods, square) === UNFILLED) {
    if (published(grid.isBusy, 0) !== 0 || !seize(grid.isBusy)) continue;
    if (published(grid.methods, square) === UNFILLED)
      publish(grid.methods, square, chooseMethod(shapes, grid, square, lanes, work));
    publish(grid.isBusy, 0, 0);
  }
  return published(grid.methods, square);
}

/** Begins a grid whose table is built. */
export function beginGrid(grid: Grid): void {
  if (!ARCS) return;
  grid.startCapacity = SHARED ? USED_SQUARES + 1 : 4;
  grid.starts = doubles(grid.memory, START * grid.startCapacity);
  if (grid.memory.failed) return;
  for (let at = 0; at < START; at++) grid.starts[at] = at === SEGMENT ? grid.table.shape : NaN;
  grid.startCount = 1;
}
