// The lift `radial`, for a cone: f(x) = phi(‖x‖). It projects (‖x‖, eta, delta), and rescales x.
import { measureNorm, Norm } from '../base/norm.js';
import { BLOCK, largest, scaleOf } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import { Job, type ProxStep } from '../base/records.js';
import { copyOthers, deltaOf, etaOf } from '../boundary/layout.js';
import { OK, OUT_OF_REACH } from '../boundary/status.js';
import type { Instance } from '../cone.js';
import { OTHERS, X_AT } from '../kernel.js';
import { Line } from '../line/line.js';
import { proxPair, proxValue } from '../line/prox.js';
import { applyTriples, TripleWork } from '../triple/block.js';
import { TRIPLE } from '../triple/point.js';
import { addGradients, BUNCH, Bunch } from './triples.js';

/** A block of points, each reduced to three dimensions. */
export class Driver {
  /** The block: its first point, how many it has, and the length of x. */
  first: Int = 0;
  count: Int = 0;
  n: Int = 0;
  readonly points = new Float64Array(TRIPLE * BLOCK);
  readonly directions = new Float64Array(TRIPLE * BLOCK);
  readonly images = new Float64Array(TRIPLE * BLOCK);
  /** What each point and each direction was divided by, and the factor by which the projection shrinks x. */
  readonly pointScales = new Float64Array(BLOCK);
  readonly directionScales = new Float64Array(BLOCK);
  readonly shrinks = new Float64Array(BLOCK);
  readonly reduced = new Job();
  readonly norm = new Norm();
  readonly tripleWork = new TripleWork();
  readonly line = new Line();
  readonly bunch = new Bunch();
}

export function countIn(_cone: Readonly<Instance>, n: Int): Int {
  return n;
}

export function lengthFor(_cone: Readonly<Instance>, count: Int): Int {
  return count;
}

/** Finds (‖x‖, eta, delta) for each point, rescaled if a square would overflow or underflow. */
function reducePoints(job: Readonly<Job>, work: Driver): void {
  const { points, size } = job;
  const { norm, n } = work;
  for (let at = 0; at < work.count; at++) {
    const start = (work.first + at) * size;
    let scale = 1;
    norm.factor = 1;
    measureNorm(points, start + X_AT, n, norm);
    const length = norm.value + Math.abs(etaOf(points, start, n)) + Math.abs(deltaOf(points, start, n));
    if (!(length > 2 ** -200 && length < 2 ** 200)) {
      scale = scaleOf(largest(points, start, start + size));
      norm.factor = 1 / scale;
      measureNorm(points, start + X_AT, n, norm);
    }
    work.pointScales[at] = scale;
    work.points[at * TRIPLE + X_AT] = norm.value;
    copyOthers(points, start, n, work.points, at * TRIPLE, 1, norm.factor);
  }
}

/** Takes the block's points, or their Jacobians times `work.directions`, to `work.images`. */
function applyReduced(cone: Readonly<Instance>, job: Readonly<Job>, differentiates: boolean, work: Driver): Int {
  const { reduced } = work;
  reduced.points = work.points;
  reduced.directions = differentiates ? work.directions : work.points;
  reduced.out = work.images;
  reduced.count = work.count;
  reduced.onto = job.onto;
  reduced.differentiates = differentiates;
  reduced.firstShape = job.firstShape + work.first;
  return applyTriples(cone.shapes, cone.guide, reduced, work.tripleWork);
}

function findShrinks(work: Driver): void {
  for (let lane = 0; lane < work.count; lane++) {
    const radius = work.points[lane * TRIPLE + X_AT]!;
    const ratio = work.images[lane * TRIPLE + X_AT]! / radius;
    work.shrinks[lane] = radius > 0 ? Math.max(0, Math.min(ratio, 1)) : 0;
  }
}

function writeProjections(job: Readonly<Job>, work: Readonly<Driver>): void {
  const { points, out } = job;
  const { n } = work;
  for (let at = 0; at < work.count; at++) {
    const start = (work.first + at) * job.size;
    const shrink = work.shrinks[at]!;
    for (let lane = start + X_AT; lane < start + X_AT + n; lane++) out[lane] = shrink * points[lane]! + 0;
    copyOthers(work.images, at * TRIPLE, 1, out, start, n, work.pointScales[at]!);
  }
}

/** Across x the Jacobian is the shrink. Where x is too short to show that, it equals the derivative along x. */
function findLimitShrinks(cone: Readonly<Instance>, job: Readonly<Job>, work: Driver): Int {
  for (let at = 0; at < work.count * TRIPLE; at++) work.directions[at] = Number(at % TRIPLE === X_AT);
  const status = applyReduced(cone, job, true, work);
  for (let at = 0; at < work.count; at++) {
    const isShort = work.points[at * TRIPLE + X_AT]! <= 2 ** -40 * largest(work.points, at * TRIPLE, (at + 1) * TRIPLE);
    if (isShort) work.shrinks[at] = work.images[at * TRIPLE + X_AT]!;
  }
  return status;
}

/** What turns an entry of a point's x, once that is rescaled, into an entry of the unit vector along x. */
function toUnit(work: Readonly<Driver>, at: Int): number {
  const radius = work.points[at * TRIPLE + X_AT]!;
  return radius > 0 ? 1 / radius : 0;
}

function reduceDirections(job: Readonly<Job>, work: Driver): void {
  const { points, directions, size } = job;
  for (let at = 0; at < work.count; at++) {
    const start = (work.first + at) * size;
    const scale = scaleOf(largest(directions, start, start + size));
    const pointFactor = 1 / work.pointScales[at]!;
    const factor = 1 / scale;
    let along = 0;
    for (let index = start + X_AT; index < start + X_AT + work.n; index++) {
      along += points[index]! * pointFactor * (directions[index]! * factor);
    }
    work.directionScales[at] = scale;
    work.directions[at * TRIPLE + X_AT] = along * toUnit(work, at);
    copyOthers(directions, start, work.n, work.directions, at * TRIPLE, 1, factor);
  }
}

function writeProducts(job: Readonly<Job>, work: Readonly<Driver>): void {
  const { points, directions, out } = job;
  for (let at = 0; at < work.count; at++) {
    const start = (work.first + at) * job.size;
    const shrink = work.shrinks[at]!;
    const scale = work.directionScales[at]!;
    const pointFactor = 1 / work.pointScales[at]!;
    const extra = (work.images[at * TRIPLE + X_AT]! - shrink * work.directions[at * TRIPLE + X_AT]!) * toUnit(work, at);
    for (let lane = start + X_AT; lane < start + X_AT + work.n; lane++) {
      out[lane] = shrink * directions[lane]! + extra * (points[lane]! * pointFactor) * scale + 0;
    }
    copyOthers(work.images, at * TRIPLE, 1, out, start, work.n, scale);
  }
}

export function drive(cone: Readonly<Instance>, job: Readonly<Job>, work: Driver): Int {
  // A block of long points would leave the cache between its two passes.
  const length = job.size > 256 ? 1 : job.size > 16 ? BLOCK >> 3 : BLOCK;
  work.n = job.size - OTHERS;
  for (let first = 0; first < job.count; first += length) {
    work.first = first;
    work.count = Math.min(length, job.count - first);
    reducePoints(job, work);
    let status = applyReduced(cone, job, false, work);
    findShrinks(work);
    if (job.differentiates) {
      status = Math.max(status, findLimitShrinks(cone, job, work));
      reduceDirections(job, work);
      status = Math.max(status, applyReduced(cone, job, true, work));
    }
    if (status !== OK) return status;
    if (job.differentiates) writeProducts(job, work);
    else writeProjections(job, work);
  }
  return OK;
}

export function driveGradient(cone: Readonly<Instance>, job: Readonly<Job>, work: Driver): Int {
  const { bunch } = work;
  work.n = job.size - OTHERS;
  for (let first = 0; first < job.count; first += BUNCH) {
    work.first = first;
    work.count = Math.min(BUNCH, job.count - first);
    reducePoints(job, work);
    reduceDirections(job, work);
    for (let at = 0; at < work.count; at++) bunch.weights[at] = work.pointScales[at]! * work.directionScales[at]!;
    for (let at = 0; at < work.count * TRIPLE; at++) {
      bunch.points[at] = work.points[at]!;
      bunch.directions[at] = work.directions[at]!;
    }
    const status = addGradients(cone, job, first, work.count, bunch, work.tripleWork);
    if (status !== OK) return status;
  }
  return OK;
}

/** The prox of the perspective if the job's points have an eta, and else that of f. */
export function driveProx(cone: Readonly<Instance>, job: Readonly<Job>, step: Readonly<ProxStep>, work: Driver): Int {
  const { points, out } = job;
  const { norm, line } = work;
  const start = step.index * job.size;
  const end = start + job.size - job.others;
  norm.factor = 1 / scaleOf(largest(points, start, end));
  measureNorm(points, start, end - start, norm);
  const radius = norm.value / (norm.factor * step.scale);
  if (radius === Infinity) return OUT_OF_REACH;
  line.shape = cone.shapes.count > 1 ? job.firstShape + step.index : 0;
  line.x = radius;
  line.eta = job.others > 0 ? points[end]! / step.scale : 1;
  line.mu = step.gamma;
  const status = job.others > 0 ? proxPair(cone.shapes, line) : proxValue(cone.shapes, line);
  if (status !== OK) return status;
  const shrink = radius > 0 ? line.x / radius : 0;
  for (let at = start; at < end; at++) out[at] = shrink * points[at]! + 0;
  if (job.others > 0) out[end] = line.eta * step.scale;
  return OK;
}
