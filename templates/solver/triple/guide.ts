// A grid over all directions, which says of each square how to project it. A square's entry depends on nothing but
// the cone, so it is filled when a point first needs it, and no result shows when.

import { EPSILON } from '../base/numbers.js';
import { doubles, type Int, Memory, NO_DOUBLES, publish, published, seize } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { OK } from '../boundary/status.js';
import { ARCS, EVEN, MOST_SEGMENTS, SHARED } from '../kernel.js';
import { landsInside, locate, ON_ARC, ON_KNOTS, Search } from './locate.js';
import { Neighbours } from './neighbours.js';
import { applyMap, LinearMap, Vector } from './point.js';
import { fitStart, SEGMENT, START } from './start.js';
import type { Lanes } from './steps.js';
import { INNER_KNOTS, Table } from './table.js';

/** Squares along each half axis of the octahedron |x| + |eta| + |delta| = 1. */
export const GRID: Int = 32;
export const SIDE: Int = 2 * GRID + 1;
export const SQUARES: Int = 2 * SIDE * SIDE;
/** No more than so many of them touch the octahedron, or the half of it that an even f uses. */
const USED_SQUARES: Int = (EVEN ? 2 : 4) * (GRID + 1) * (GRID + 2);
/** A square that lies off the octahedron, and so stands for the points that no other does. */
export const NOWHERE: Int = 0;

/** Most points of a square, whose side is 1, are this near its centre along any one direction. */
const CENTRE_RADIUS = 0.28;
/** A start that serves those may as well be fitted about a point this far from the centre. */
const CENTRE_LEEWAY = CENTRE_RADIUS / 4;

// A square's recipe says how to project its points, and to survey a square is to find that. It is a number: first
// come the landings that have a linear map, and then the starts.
export const UNSURVEYED: Int = 0;
/** The first start is no number, and sends its points to the safeguarded path. */
export const FIRST_START: Int = ON_KNOTS + 2 * (6 + 2 * MOST_SEGMENTS + INNER_KNOTS);

export class Guide {
  readonly memory = new Memory();
  readonly table = new Table();
  /** These take the place of all else, where each point has its own shape. */
  readonly neighbours = new Neighbours();
  readonly recipes = new Int16Array(SQUARES);
  readonly maps: LinearMap[] = new Array(FIRST_START);
  readonly hasMap = new Int16Array(FIRST_START);
  /** Set while a thread surveys. */
  readonly isBusy = new Int16Array(1);
  starts: Float64Array = NO_DOUBLES;
  startCount: Int = 0;
  startCapacity: Int = 0;
}

export class SurveyWork {
  /** How far most of the square's points are from the vertex that was located last. */
  radius = NaN;
  readonly search = new Search();
  readonly image = new Vector();
  readonly other = new Vector();
}

/** Locates a corner of a square (0 to 3), or its centre (4). */
function locateVertex(shapes: Readonly<Shapes>, table: Readonly<Table>, square: Int, vertex: Int, search: Search): Int {
  const row = (square / SIDE) | 0;
  const x = (square % SIDE) - GRID + (vertex === 4 ? 0.5 : vertex & 1);
  const eta = (row % SIDE) - GRID + (vertex === 4 ? 0.5 : vertex >> 1);
  const height = Math.max(GRID - Math.abs(x) - Math.abs(eta), vertex === 4 ? 0.25 : 0);
  search.differentiates = false;
  search.leeway = vertex === 4 ? CENTRE_LEEWAY : 0;
  search.point.x = x;
  search.point.eta = eta;
  search.point.delta = row < SIDE ? height : -height;
  return landsInside(shapes, table.shape, search) ? OK : locate(shapes, table, search);
}

/** Whether a map gives the located point's projection. */
function agrees(map: Readonly<LinearMap>, work: SurveyWork): boolean {
  const { search, image, other } = work;
  applyMap(map, search.point, image);
  applyMap(search.map, search.point, other);
  const gap = Math.abs(image.x - other.x) + Math.abs(image.eta - other.eta) + Math.abs(image.delta - other.delta);
  return gap + (search.landing === ON_ARC ? search.weight * Math.abs(search.tau) : 0) <= 0.75 * search.slack;
}

/** What a cut leaves of an exact zero is dropped, so that results have their zeros. */
export function withoutDust(entry: number): number {
  return Math.abs(entry) < EPSILON / 256 ? 0 : entry;
}

/** The centre's landing, if its map serves the corners too: the points that one map projects make a convex cone. */
function commonLanding(shapes: Readonly<Shapes>, guide: Guide, square: Int, work: SurveyWork): Int {
  const { search } = work;
  work.radius = CENTRE_RADIUS;
  if (locateVertex(shapes, guide.table, square, 4, search) !== OK || search.landing === ON_ARC) return ON_ARC;
  work.radius = 2 * CENTRE_RADIUS;
  const { landing } = search;
  guide.maps[landing] ??= new LinearMap();
  const map = guide.maps[landing]!;
  if (guide.hasMap[landing] === 0) {
    guide.hasMap[landing] = 1;
    map.keep = search.map.keep;
    map.along = search.map.along;
    map.ux = withoutDust(search.map.along * search.map.ux);
    map.uEta = withoutDust(search.map.along * search.map.uEta);
    map.uDelta = withoutDust(search.map.along * search.map.uDelta);
  }
  for (let vertex = 0; vertex < 4; vertex++) {
    if (locateVertex(shapes, guide.table, square, vertex, search) !== OK || !agrees(map, work)) return ON_ARC;
  }
  return landing;
}

/** Returns the place of a new start. */
function addStart(guide: Guide): Int {
  if (!SHARED && guide.startCount === guide.startCapacity) {
    const { starts } = guide;
    guide.startCapacity *= 4;
    guide.starts = doubles(guide.memory, START * guide.startCapacity);
    for (let at = 0; at < START * guide.startCount; at++) guide.starts[at] = starts[at]!;
  }
  guide.startCount += 1;
  return START * (guide.startCount - 1);
}

function findRecipe(shapes: Readonly<Shapes>, guide: Guide, square: Int, lanes: Lanes, work: SurveyWork): Int {
  const x = (square % SIDE) + 0.5 - GRID;
  const eta = (((square / SIDE) | 0) % SIDE) + 0.5 - GRID;
  if (Math.abs(x) + Math.abs(eta) > GRID + 1 || (EVEN && x < 0)) return FIRST_START;
  const landing = commonLanding(shapes, guide, square, work);
  if (landing !== ON_ARC) return landing;
  if (!ARCS || work.search.landing !== ON_ARC) return FIRST_START;
  const at = addStart(guide);
  fitStart(shapes, work.search, work.radius, lanes, guide.starts, at);
  return FIRST_START + guide.startCount - 1;
}

/** Fills one square's entry, and returns it. Threads take turns, each of under a microsecond. @rare */
export function survey(shapes: Readonly<Shapes>, guide: Guide, square: Int, lanes: Lanes, work: SurveyWork): Int {
  if (!SHARED) {
    guide.recipes[square] = findRecipe(shapes, guide, square, lanes, work);
    return guide.recipes[square]!;
  }
  while (published(guide.recipes, square) === UNSURVEYED) {
    if (published(guide.isBusy, 0) !== 0 || !seize(guide.isBusy)) continue;
    if (published(guide.recipes, square) === UNSURVEYED)
      publish(guide.recipes, square, findRecipe(shapes, guide, square, lanes, work));
    publish(guide.isBusy, 0, 0);
  }
  return published(guide.recipes, square);
}

/** Begins a guide whose table is built. */
export function beginGuide(guide: Guide): void {
  if (!ARCS) return;
  guide.startCapacity = SHARED ? USED_SQUARES + 1 : 4;
  guide.starts = doubles(guide.memory, START * guide.startCapacity);
  if (guide.memory.failed) return;
  for (let at = 0; at < START; at++) guide.starts[at] = at === SEGMENT ? guide.table.shape : NaN;
  guide.startCount = 1;
}
