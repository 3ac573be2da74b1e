// A grid over all directions, which says of each square how to project it. A square's entry depends on nothing but
// the cone, so it makes no difference when it is filled.
import { EPSILON } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { OK } from '../base/status.js';
import { ARCS, EVEN, MOST_SEGMENTS } from '../kernel.js';
import { landsInside, locate, ON_ARC, ON_KNOTS, Search } from './locate.js';
import { applyMap, LinearMap, Vector } from './point.js';
import { INNER_KNOTS, measure, Table } from './table.js';

/** Squares along each half axis of the octahedron |x| + |eta| + |delta| = 1. */
const GRID: Int = 32;
const SIDE: Int = 2 * GRID + 1;
/** A square's number is its row, shifted by this, plus its column. */
export const ROW_SHIFT: Int = 7;
export const COLUMN_MASK: Int = 127;
/** A square that lies off the octahedron, and so stands for the points that no other does. */
const NOWHERE: Int = 0;
export const UNSURVEYED: Int = 0;

/**
 * Where to start Newton's method in a square: near s, the tangent at s + h is about t + h t' + h² t''/2, so v·t is a
 * quadratic in h. Without an arc in the square, s is NaN.
 */
export class Start {
  segment: Int = 0;
  s = NaN;
  tx = NaN;
  tEta = NaN;
  tDelta = NaN;
  slopeX = NaN;
  slopeEta = NaN;
  slopeDelta = NaN;
  bendX = NaN;
  bendEta = NaN;
  bendDelta = NaN;
}

export class GuideRow {
  /** For each square, the landing whose linear map serves all of it; `ON_ARC` if there is none. */
  readonly landings = new Int32Array(SIDE);
  readonly starts: Start[] = new Array(SIDE);
}

export class Guide {
  readonly table = new Table();
  readonly rows: GuideRow[] = new Array(2 * SIDE);
  readonly maps: LinearMap[] = new Array(ON_KNOTS + 2 * (6 + 2 * MOST_SEGMENTS + INNER_KNOTS));
}

export class SurveyWork {
  readonly search = new Search();
  readonly image = new Vector();
  readonly other = new Vector();
}

/** The fast path takes points of a size at which nothing overflows; the safeguarded path rescales the others. */
export function squareOf(point: Readonly<Vector>, directionSize: number): Int {
  const { x, eta, delta } = point;
  const size = Math.abs(x) + Math.abs(eta) + Math.abs(delta);
  const isUsual = size > 2 ** -100 && size + directionSize < 2 ** 100;
  const scale = GRID / size;
  const row = (isUsual ? eta * scale + GRID + SIDE * Number(delta < 0) : 0) | 0;
  return (row << ROW_SHIFT) + ((isUsual ? x * scale + GRID : NOWHERE) | 0);
}

/** Locates a corner of a square (0 to 3), or its centre (4). */
function locateVertex(shapes: Readonly<Shapes>, table: Readonly<Table>, square: Int, vertex: Int, search: Search): Int {
  const row = square >> ROW_SHIFT;
  const x = (square & COLUMN_MASK) - GRID + (vertex === 4 ? 0.5 : vertex & 1);
  const eta = (row % SIDE) - GRID + (vertex === 4 ? 0.5 : vertex >> 1);
  const height = Math.max(GRID - Math.abs(x) - Math.abs(eta), vertex === 4 ? 0.25 : 0);
  search.differentiates = false;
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

/** Expands the tangent about the root that the search found. t' = -(aRate a + bRate b), and t'' is its difference. */
function setStart(shapes: Readonly<Shapes>, shape: Int, start: Start, search: Search): void {
  const { probe } = search;
  const { s, segment } = probe;
  const room = Math.min(s - shapes.from[segment]!, shapes.to[segment]! - s);
  const step = 1e-5 * Math.min(room, Math.min(1 / (probe.aRate + probe.bRate), 1 + Math.abs(s)));
  start.segment = segment;
  start.s = s;
  start.tx = probe.tx;
  start.tEta = probe.tEta;
  start.tDelta = probe.tDelta;
  start.slopeX = -probe.aRate * probe.ax - probe.bRate * probe.bx;
  start.slopeEta = -probe.aRate * probe.aEta - probe.bRate * probe.bEta;
  start.slopeDelta = -probe.aRate * probe.aDelta - probe.bRate * probe.bDelta;
  probe.s = s + step;
  measure(shapes, shape, probe, search.jet);
  const factor = probe.s > s ? -0.5 / (probe.s - s) : 0;
  start.bendX = factor * (probe.aRate * probe.ax + probe.bRate * probe.bx + start.slopeX);
  start.bendEta = factor * (probe.aRate * probe.aEta + probe.bRate * probe.bEta + start.slopeEta);
  start.bendDelta = factor * (probe.aRate * probe.aDelta + probe.bRate * probe.bDelta + start.slopeDelta);
}

/** The centre's landing, if its map serves the corners too: the points that one map projects make a convex cone. */
function commonLanding(shapes: Readonly<Shapes>, guide: Guide, square: Int, work: SurveyWork): Int {
  const { search } = work;
  if (locateVertex(shapes, guide.table, square, 4, search) !== OK || search.landing === ON_ARC) return ON_ARC;
  const { landing } = search;
  guide.maps[landing] ??= new LinearMap();
  const map = guide.maps[landing]!;
  map.keep = search.map.keep;
  map.along = search.map.along;
  map.ux = withoutDust(search.map.along * search.map.ux);
  map.uEta = withoutDust(search.map.along * search.map.uEta);
  map.uDelta = withoutDust(search.map.along * search.map.uDelta);
  for (let vertex = 0; vertex < 4; vertex++) {
    if (locateVertex(shapes, guide.table, square, vertex, search) !== OK || !agrees(map, work)) return ON_ARC;
  }
  return landing;
}

/** Fills one square's entry. */
export function survey(shapes: Readonly<Shapes>, guide: Guide, square: Int, work: SurveyWork): Int {
  const { search } = work;
  const column = square & COLUMN_MASK;
  guide.rows[square >> ROW_SHIFT] ??= new GuideRow();
  const row = guide.rows[square >> ROW_SHIFT]!;
  const landing = square === NOWHERE ? ON_ARC : commonLanding(shapes, guide, square, work);
  row.landings[column] = landing;
  if (ARCS && landing === ON_ARC) {
    row.starts[column] ??= new Start();
    const start = row.starts[column]!;
    start.segment = guide.table.shape;
    start.s = NaN;
    if (square !== NOWHERE && search.landing === ON_ARC) setStart(shapes, guide.table.shape, start, search);
  }
  return landing;
}

/** Fills every square that a point can fall in. */
export function surveyAll(shapes: Readonly<Shapes>, guide: Guide, work: SurveyWork): void {
  survey(shapes, guide, NOWHERE, work);
  for (let row = 0; row < 2 * SIDE; row++) {
    for (let column = EVEN ? GRID : 0; column < SIDE; column++) {
      const isOnOctahedron = Math.abs(column + 0.5 - GRID) + Math.abs((row % SIDE) + 0.5 - GRID) <= GRID + 1;
      if (isOnOctahedron) survey(shapes, guide, (row << ROW_SHIFT) + column, work);
    }
  }
}
