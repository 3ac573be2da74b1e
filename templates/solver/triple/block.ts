// Takes three-dimensional points through the fast path in blocks, and the few that it leaves through the safeguarded
// one. Each stage is a short loop with few branches, so the processor overlaps the work of neighbouring points.
import { BLOCK, scaleOf } from '../base/numbers.js';
import { borrow, type Int } from '../base/platform.js';
import type { Job, Shapes } from '../base/records.js';
import { OK } from '../base/status.js';
import { ARCS, EVEN, LAZY, PARAMETRIC } from '../kernel.js';
import { COLUMN_MASK, type Guide, ROW_SHIFT, SurveyWork, squareOf, survey, UNSURVEYED, withoutDust } from './guide.js';
import { landsInside, locate, ON_ARC } from './locate.js';
import { applyMap, readDirection, readPoint, sideOf, takePart, Vector, writeImage } from './point.js';
import { enter, evaluateLane, finishLane, GO_ON, judgeLane, Lanes, moveLane, PROVED } from './steps.js';
import { buildTable, Table, TableWork } from './table.js';

/** A point that has not proved itself after this many evaluations of f takes the safeguarded path. */
const ROUNDS: Int = 6;

export class TripleWork {
  status: Int = 0;
  /** For each point of a block, its square and that square's landing. */
  readonly squares = new Int32Array(BLOCK);
  readonly landings = new Int32Array(BLOCK);
  /** The points of the block that have a linear map, and the rest. */
  readonly closed = new Int32Array(BLOCK);
  readonly open = new Int32Array(BLOCK);
  readonly lanes = new Lanes();
  readonly point = new Vector();
  readonly direction = new Vector();
  readonly image = new Vector();
  readonly surveyWork = new SurveyWork();
  /** The table of a point that has a shape of its own. */
  readonly outline = new Table();
  readonly tableWork = new TableWork();
}

/** Divides a vector by a power of two if it is of extreme size, and returns that power. */
function moderate(vector: Vector): number {
  const scale = scaleOf(Math.max(Math.abs(vector.x), Math.max(Math.abs(vector.eta), Math.abs(vector.delta))));
  vector.x /= scale;
  vector.eta /= scale;
  vector.delta /= scale;
  return scale;
}

function applySafely(
  shapes: Readonly<Shapes>,
  guide: Readonly<Guide>,
  job: Readonly<Job>,
  index: Int,
  work: TripleWork,
): void {
  const { search } = work.surveyWork;
  const { map, probe } = search;
  const { direction, image } = work;
  const shape = shapes.count > 1 ? job.firstShape + index : 0;
  readPoint(job, index, search.point);
  const isOnAxis = EVEN && search.point.x === 0 && !job.differentiates;
  moderate(search.point);
  search.differentiates = job.differentiates;
  if (!landsInside(shapes, shape, search)) {
    if (PARAMETRIC && shapes.count > 1) buildTable(shapes, shape, work.outline, 0, work.tableWork);
    const status = locate(shapes, PARAMETRIC && shapes.count > 1 ? work.outline : guide.table, search);
    if (status !== OK) work.status = status;
  }
  readDirection(job, index, direction);
  const scale = moderate(direction);
  const side = sideOf(job, index);
  direction.x *= side;
  map.ux = withoutDust(map.ux);
  map.uEta = withoutDust(map.uEta);
  map.uDelta = withoutDust(map.uDelta);
  applyMap(map, direction, image);
  if (ARCS && search.landing === ON_ARC) {
    const shift =
      search.weight * (direction.x * probe.tx + direction.eta * probe.tEta + direction.delta * probe.tDelta);
    image.x += shift * probe.tx;
    image.eta += shift * probe.tEta;
    image.delta += shift * probe.tDelta;
  }
  takePart(job, direction, image);
  image.x *= isOnAxis ? 0 : side * scale;
  image.eta *= scale;
  image.delta *= scale;
  writeImage(job, index, image);
}

function findSquare(job: Readonly<Job>, index: Int, work: TripleWork): Int {
  const point = borrow(work.point);
  const direction = borrow(work.direction);
  readPoint(job, index, point);
  if (!job.differentiates) return squareOf(point, 0);
  readDirection(job, index, direction);
  const size = Math.abs(direction.x) + Math.abs(direction.eta) + Math.abs(direction.delta);
  // On x = 0 the Jacobian may differ from that of the square beside it.
  return squareOf(point, point.x === 0 || (size > 0 && size < 2 ** -100) ? Infinity : size);
}

function landingOf(shapes: Readonly<Shapes>, guide: Readonly<Guide>, square: Int, work: TripleWork): Int {
  if (!LAZY) return guide.rows[square >> ROW_SHIFT]!.landings[square & COLUMN_MASK]!;
  const landing = guide.rows[square >> ROW_SHIFT]?.landings[square & COLUMN_MASK] ?? UNSURVEYED;
  return landing === UNSURVEYED ? survey(shapes, guide, square, work.surveyWork) : landing;
}

function applyClosed(guide: Readonly<Guide>, job: Readonly<Job>, index: Int, landing: Int, work: TripleWork): void {
  const direction = borrow(work.direction);
  const image = borrow(work.image);
  const side = EVEN ? sideOf(job, index) : 1;
  readDirection(job, index, direction);
  if (EVEN) direction.x *= side;
  applyMap(guide.maps[landing]!, direction, image);
  takePart(job, direction, image);
  if (EVEN) image.x *= side;
  writeImage(job, index, image);
}

function findSquares(job: Readonly<Job>, first: Int, count: Int, work: TripleWork): void {
  for (let lane = 0; lane < count; lane++) work.squares[lane] = findSquare(job, first + lane, work);
}

/** Sorts the block's points into the two lists, and returns how many are open. */
function sortPoints(shapes: Readonly<Shapes>, guide: Readonly<Guide>, count: Int, work: TripleWork): Int {
  let open: Int = 0;
  for (let at = 0; at < count; at++) {
    const landing = landingOf(shapes, guide, work.squares[at]!, work);
    work.landings[at] = landing;
    // Both lists get the point, and only the right one grows.
    work.open[open] = at;
    work.closed[at - open] = at;
    open += Number(landing === ON_ARC);
  }
  return open;
}

function applyAllClosed(guide: Readonly<Guide>, job: Readonly<Job>, first: Int, count: Int, work: TripleWork): void {
  for (let item = 0; item < count; item++) {
    const at = work.closed[item]!;
    applyClosed(guide, job, first + at, work.landings[at]!, work);
  }
}

function enterAll(guide: Readonly<Guide>, job: Readonly<Job>, first: Int, count: Int, work: TripleWork): void {
  for (let item = 0; item < count; item++) {
    const at = work.open[item]!;
    const square = work.squares[at]!;
    enter(job, first + at, guide.rows[square >> ROW_SHIFT]!.starts[square & COLUMN_MASK]!, work.lanes, item);
  }
}

function evaluateAll(shapes: Readonly<Shapes>, lanes: Lanes, count: Int): void {
  for (let lane = 0; lane < count; lane++) evaluateLane(shapes, lanes, lane);
}

function judgeAll(shapes: Readonly<Shapes>, differentiates: boolean, lanes: Lanes, count: Int): void {
  for (let lane = 0; lane < count; lane++) judgeLane(shapes, differentiates, lanes, lane);
}

/** Writes the results that are proved, and packs the other lanes at the front. Returns how many those are. */
function finishAll(shapes: Readonly<Shapes>, job: Readonly<Job>, lanes: Lanes, count: Int): Int {
  let left: Int = 0;
  for (let at = 0; at < count; at++) {
    if (lanes.verdict[at] === PROVED) finishLane(shapes, job, lanes, at);
    else {
      moveLane(lanes, at, left);
      lanes.verdict[left] = lanes.verdict[at]!;
      left += 1;
    }
  }
  return left;
}

function applyOpen(
  shapes: Readonly<Shapes>,
  guide: Readonly<Guide>,
  job: Readonly<Job>,
  open: Int,
  work: TripleWork,
): void {
  const { lanes } = work;
  let count = open;
  for (let turn = 1; count > 0; turn++) {
    evaluateAll(shapes, lanes, count);
    judgeAll(shapes, job.differentiates, lanes, count);
    // No proof is possible without a step to compare with.
    if (turn === 1) continue;
    const left = finishAll(shapes, job, lanes, count);
    count = 0;
    for (let at = 0; at < left; at++) {
      if (lanes.verdict[at] === GO_ON && turn < ROUNDS) {
        moveLane(lanes, at, count);
        count += 1;
      } else applySafely(shapes, guide, job, lanes.index[at]!, work);
    }
  }
}

export function applyTriples(
  shapes: Readonly<Shapes>,
  guide: Readonly<Guide>,
  job: Readonly<Job>,
  work: TripleWork,
): Int {
  work.status = OK;
  if (PARAMETRIC && shapes.count > 1) {
    for (let index = 0; index < job.count; index++) applySafely(shapes, guide, job, index, work);
    return work.status;
  }
  for (let first = 0; first < job.count; first += BLOCK) {
    const count = Math.min(BLOCK, job.count - first);
    findSquares(job, first, count, work);
    const open = sortPoints(shapes, guide, count, work);
    applyAllClosed(guide, job, first, count - open, work);
    if (ARCS) {
      enterAll(guide, job, first, open, work);
      applyOpen(shapes, guide, job, open, work);
    } else for (let item = 0; item < open; item++) applySafely(shapes, guide, job, first + work.open[item]!, work);
  }
  return work.status;
}

/** The same for a job of one point, without the lists. */
export function applyTriple(
  shapes: Readonly<Shapes>,
  guide: Readonly<Guide>,
  job: Readonly<Job>,
  work: TripleWork,
): Int {
  const square = findSquare(job, 0, work);
  const landing = landingOf(shapes, guide, square, work);
  if (landing !== ON_ARC) {
    applyClosed(guide, job, 0, landing, work);
    return OK;
  }
  if (ARCS) {
    const { lanes } = work;
    enter(job, 0, guide.rows[square >> ROW_SHIFT]!.starts[square & COLUMN_MASK]!, lanes, 0);
    for (let turn = 1; turn <= ROUNDS && (turn <= 2 || lanes.verdict[0] === GO_ON); turn++) {
      evaluateLane(shapes, lanes, 0);
      judgeLane(shapes, job.differentiates, lanes, 0);
    }
    if (lanes.verdict[0] === PROVED) {
      finishLane(shapes, job, lanes, 0);
      return OK;
    }
  }
  work.status = OK;
  applySafely(shapes, guide, job, 0, work);
  return work.status;
}
