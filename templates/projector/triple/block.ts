// Takes three-dimensional points through the fast path in blocks, and the few that it leaves through the safeguarded
// one. Each stage is a short loop with few branches, so the processor overlaps the work of neighbouring points.

import { BLOCK, FEW_POINTS } from '../../common/numbers.js';
import { type Int, published, writable } from '../../common/platform.js';
import type { Job, Shapes } from '../base/records.js';
import { ARCS, DELTA_AT, ETA_AT, EVEN, HAS_DELTA, HAS_ETA, PARAMETRIC, SHARED, SINGLE, X_AT } from '../kernel.js';
import { deltaOf, etaOf, flipOf, keepOf, partOf, sideOf } from '../layout.js';
import { OK } from '../status.js';
import {
  COARSE_HALF_SIDE,
  FIRST_COARSE_ROW,
  FIRST_START,
  FillWork,
  fillSquare,
  type Grid,
  HALF_SIDE,
  NOWHERE,
  SIDE,
  UNFILLED,
} from './grid.js';
import { Guess, guessCells, guessStarts, HAS_START, IN_CONE, proveGuess, UNSURE } from './guess.js';
import { TRIPLE } from './point.js';
import { applySafely, SafeWork } from './safe.js';
import { MIDDLE, REACH, SEGMENT, START, WIDTH } from './start.js';
import {
  ACCEPTED,
  advanceLane,
  differentiateLanes,
  evaluateLanes,
  GO_ON,
  judgeLanes,
  Lanes,
  movePoint,
  solveQuartics,
} from './steps.js';

/** A point that is not accepted after this many evaluations of f takes the safeguarded path. */
const ROUNDS: Int = 7;
/**
 * A cone with parameters is often made for one batch. From `FEW_POINTS` to this many, most points would fill a square
 * of their own in the fine grid, while they share those of the coarse one. A long job's shares in C have more.
 */
const MANY_POINTS: Int = 2048;

export class TripleWork {
  /** For each point of a block, its square and that square's method. */
  readonly squares = new Int32Array(BLOCK);
  readonly methods = new Int32Array(BLOCK);
  /** The points of the block that have a linear map, and the rest. */
  readonly closed = new Int32Array(BLOCK);
  readonly open = new Int32Array(BLOCK);
  readonly lanes = new Lanes();
  readonly fillWork = new FillWork();
  readonly guess = new Guess();
  readonly safeWork = new SafeWork();
}

/** The fast path takes points of a size at which nothing overflows; the safeguarded path rescales the others. */
function findSquares(job: Readonly<Job>, first: Int, count: Int, work: TripleWork): void {
  const { points, directions } = job;
  const flip = flipOf(job);
  const isCoarse = PARAMETRIC && ARCS && job.count > FEW_POINTS && job.count <= MANY_POINTS;
  const halfSide = isCoarse ? COARSE_HALF_SIDE : HALF_SIDE;
  const firstRow = isCoarse ? FIRST_COARSE_ROW : 0;
  for (let lane = 0; lane < count; lane++) {
    const start = (first + lane) * TRIPLE;
    const x = EVEN ? Math.abs(points[start + X_AT]!) : flip * points[start + X_AT]!;
    const eta = flip * etaOf(points, start, 1);
    const delta = flip * deltaOf(points, start, 1);
    const size = Math.abs(x) + Math.abs(eta) + Math.abs(delta);
    const isUsual = size > 2 ** -100 && size < 2 ** 100;
    const scale = halfSide / size;
    // The half's row is added last, since a larger sum would round a point into the next square.
    const half = (isUsual ? firstRow + (2 * halfSide + 1) * Number(delta < 0) : 0) | 0;
    const row = half + ((isUsual ? eta * scale + halfSide : 0) | 0);
    work.squares[lane] = row * SIDE + ((isUsual ? x * scale + halfSide : NOWHERE) | 0);
  }
  if (!job.differentiates) return;
  for (let lane = 0; lane < count; lane++) {
    const start = (first + lane) * TRIPLE;
    const size =
      Math.abs(directions[start + X_AT]!) +
      Math.abs(etaOf(directions, start, 1)) +
      Math.abs(deltaOf(directions, start, 1));
    // On x = 0 the Jacobian may differ from that of the square beside it.
    const isUsual = points[start + X_AT] !== 0 && size < 2 ** 100 && (size > 2 ** -100 || size === 0);
    work.squares[lane] = isUsual ? work.squares[lane]! : NOWHERE;
  }
}

/** Sorts the block's points into the two lists, and returns how many are open. */
function sortPoints(shapes: Readonly<Shapes>, grid: Readonly<Grid>, count: Int, work: TripleWork): Int {
  const { methods } = grid;
  let open: Int = 0;
  for (let at = 0; at < count; at++) {
    const square = work.squares[at]!;
    let method: Int = SHARED ? published(methods, square) : methods[square]!;
    if (method === UNFILLED) method = fillSquare(shapes, writable(grid), square, work.lanes, work.fillWork);
    work.methods[at] = method;
    // Both lists get the point, and only the right one grows.
    work.open[open] = at;
    work.closed[at - open] = at;
    open += Number(method >= FIRST_START);
  }
  return open;
}

function applyMaps(grid: Readonly<Grid>, job: Readonly<Job>, first: Int, count: Int, work: Readonly<TripleWork>): void {
  const { points, directions, out } = job;
  const flip = flipOf(job);
  const keep = keepOf(job);
  for (let item = 0; item < count; item++) {
    const at = work.closed[item]!;
    const start = (first + at) * TRIPLE;
    const map = grid.maps[work.methods[at]!]!;
    const ux = EVEN ? sideOf(flip * points[start + X_AT]!) * map.ux : map.ux;
    const x = directions[start + X_AT]!;
    const eta = etaOf(directions, start, 1);
    const delta = deltaOf(directions, start, 1);
    const shift = map.along * (x * ux + eta * map.uEta + delta * map.uDelta);
    out[start + X_AT] = partOf(keep, x, map.keep * x + shift * ux);
    if (HAS_ETA) out[start + ETA_AT] = partOf(keep, eta, map.keep * eta + shift * map.uEta);
    if (HAS_DELTA) out[start + DELTA_AT] = partOf(keep, delta, map.keep * delta + shift * map.uDelta);
  }
}

/** Puts a point in a lane, as K is asked about it. */
function enterPoint(job: Readonly<Job>, index: Int, lanes: Lanes, lane: Int): void {
  const { points, directions } = job;
  const start = index * TRIPLE;
  const flip = flipOf(job);
  const xFlip = EVEN ? sideOf(flip * points[start + X_AT]!) * flip : flip;
  lanes.index[lane] = index;
  lanes.x[lane] = xFlip * points[start + X_AT]!;
  lanes.eta[lane] = flip * etaOf(points, start, 1);
  lanes.delta[lane] = flip * deltaOf(points, start, 1);
  if (job.differentiates) {
    lanes.xMove[lane] = xFlip * directions[start + X_AT]!;
    lanes.etaMove[lane] = flip * etaOf(directions, start, 1);
    lanes.deltaMove[lane] = flip * deltaOf(directions, start, 1);
  }
}

function enterLanes(grid: Readonly<Grid>, job: Readonly<Job>, first: Int, count: Int, work: TripleWork): void {
  const { starts } = grid;
  const { lanes } = work;
  for (let item = 0; item < count; item++) {
    const at = work.open[item]!;
    const row = (work.methods[at]! - FIRST_START) * START;
    enterPoint(job, first + at, lanes, item);
    const x = lanes.x[item]!;
    const eta = lanes.eta[item]!;
    const delta = lanes.delta[item]!;
    // Side by side, these four are one vector in C.
    const c0 = x * starts[row]! + eta * starts[row + 5]! + delta * starts[row + 10]!;
    const c1 = x * starts[row + 1]! + eta * starts[row + 6]! + delta * starts[row + 11]!;
    const c2 = x * starts[row + 2]! + eta * starts[row + 7]! + delta * starts[row + 12]!;
    const c3 = x * starts[row + 3]! + eta * starts[row + 8]! + delta * starts[row + 13]!;
    lanes.cubic[4 * item] = c0;
    lanes.cubic[4 * item + 1] = c1;
    lanes.cubic[4 * item + 2] = c2;
    lanes.cubic[4 * item + 3] = c3;
    lanes.quartic[item] = x * starts[row + 4]! + eta * starts[row + 9]! + delta * starts[row + 14]!;
    lanes.s[item] = starts[row + MIDDLE]!;
    lanes.width[item] = starts[row + WIDTH]!;
    lanes.step[item] = starts[row + REACH]!;
    if (!SINGLE) lanes.segment[item] = starts[row + SEGMENT]! | 0;
  }
}

/** Writes the results that are accepted, and packs the lanes that go on at the front. Returns how many those are. */
function leaveLanes(
  shapes: Readonly<Shapes>,
  grid: Readonly<Grid>,
  job: Readonly<Job>,
  count: Int,
  isLast: boolean,
  work: TripleWork,
): Int {
  const { points, directions, out } = job;
  const { lanes } = work;
  const flip = flipOf(job);
  const keep = keepOf(job);
  let left: Int = 0;
  for (let at = 0; at < count; at++) {
    const start = lanes.index[at]! * TRIPLE;
    if (lanes.verdict[at] === ACCEPTED) {
      const side = EVEN ? sideOf(flip * points[start + X_AT]!) : 1;
      out[start + X_AT] = partOf(keep, directions[start + X_AT]!, side * flip * lanes.xImage[at]!);
      if (HAS_ETA) out[start + ETA_AT] = partOf(keep, directions[start + ETA_AT]!, flip * lanes.etaImage[at]!);
      if (HAS_DELTA) out[start + DELTA_AT] = partOf(keep, directions[start + DELTA_AT]!, flip * lanes.deltaImage[at]!);
    } else if (lanes.verdict[at] === GO_ON && !isLast) {
      advanceLane(shapes, job.differentiates, lanes, at, left);
      left += 1;
    } else applySafely(shapes, grid.table, job, lanes.index[at]!, work.safeWork);
  }
  return left;
}

function runLanes(
  shapes: Readonly<Shapes>,
  grid: Readonly<Grid>,
  job: Readonly<Job>,
  count: Int,
  work: TripleWork,
): void {
  let open = count;
  for (let turn = 1; open > 0; turn++) {
    evaluateLanes(shapes, work.lanes, open);
    judgeLanes(shapes, job.differentiates, work.lanes, open);
    if (job.differentiates) differentiateLanes(shapes, work.lanes, open);
    open = leaveLanes(shapes, grid, job, open, turn === ROUNDS, work);
  }
}

function applyByGrid(
  shapes: Readonly<Shapes>,
  grid: Readonly<Grid>,
  job: Readonly<Job>,
  first: Int,
  count: Int,
  work: TripleWork,
): void {
  const open = sortPoints(shapes, grid, count, work);
  if (open < count) applyMaps(grid, job, first, count - open, work);
  if (!ARCS) {
    for (let item = 0; item < open; item++)
      applySafely(shapes, grid.table, job, first + work.open[item]!, work.safeWork);
  } else if (open > 0) {
    enterLanes(grid, job, first, open, work);
    solveQuartics(work.lanes, open);
    runLanes(shapes, grid, job, open, work);
  }
}

/** The same for points that have shapes of their own. @rare */
function applyOwn(
  shapes: Readonly<Shapes>,
  grid: Readonly<Grid>,
  job: Readonly<Job>,
  first: Int,
  count: Int,
  work: TripleWork,
): void {
  const { lanes, guess } = work;
  const { knots } = grid.neighbours;
  let open: Int = 0;
  guess.search.differentiates = job.differentiates;
  for (let at = 0; at < count; at++) enterPoint(job, first + at, lanes, at);
  guessCells(grid.neighbours, job.firstShape + first, lanes, count, guess);
  guessStarts(knots, lanes, count, guess);
  for (let item = 0; item < count; item++) {
    const index = first + item;
    const outcome =
      work.squares[item] !== NOWHERE ? proveGuess(shapes, knots, job.firstShape + index, lanes, item, guess) : UNSURE;
    if (outcome === UNSURE) applySafely(shapes, grid.table, job, index, work.safeWork);
    else if (outcome !== HAS_START) {
      for (let at = index * TRIPLE; at < (index + 1) * TRIPLE; at++)
        job.out[at] = partOf(keepOf(job), job.directions[at]!, outcome === IN_CONE ? job.directions[at]! : 0);
    } else {
      if (open < item) movePoint(job.differentiates, lanes, item, open);
      lanes.shape[open] = job.firstShape + index;
      lanes.segment[open] = guess.search.probe.segment;
      lanes.s[open] = lanes.s[item]!;
      // With no last step, nothing is accepted in the first round.
      lanes.step[open] = NaN;
      lanes.weight[open] = NaN;
      open += 1;
    }
  }
  runLanes(shapes, grid, job, open, work);
}

export function applyTriples(
  shapes: Readonly<Shapes>,
  grid: Readonly<Grid>,
  job: Readonly<Job>,
  work: TripleWork,
): Int {
  work.safeWork.status = OK;
  for (let first = 0; first < job.count; first += BLOCK) {
    const count = Math.min(BLOCK, job.count - first);
    findSquares(job, first, count, work);
    if (!PARAMETRIC || !shapes.differ) applyByGrid(shapes, grid, job, first, count, work);
    else if (ARCS) applyOwn(shapes, grid, job, first, count, work);
    else
      for (let index = first; index < first + count; index++)
        applySafely(shapes, grid.table, job, index, work.safeWork);
  }
  return work.safeWork.status;
}
