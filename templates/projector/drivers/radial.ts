// The lift `radial`, for a cone: f(x) = phi(‖x‖). It projects (‖x‖, eta, delta), and rescales x.

import { BLOCK, largest, scaleOf } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import { measureAlong, measureNorm, Norm, writeRescaledMove } from '../base/norm.js';
import { Job } from '../base/records.js';
import type { Instance } from '../cone.js';
import { OTHERS, X_AT } from '../kernel.js';
import { copyOthers, deltaOf, etaOf } from '../layout.js';
import { OK } from '../status.js';
import { applyTriples, TripleWork } from '../triple/block.js';
import { TRIPLE } from '../triple/point.js';
import { addGradients, GRADIENT_BLOCK, GradientBlock } from './triples.js';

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
  readonly block = new GradientBlock();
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
  return applyTriples(cone.shapes, cone.grid, reduced, work.tripleWork);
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

function loadNorm(work: Driver, at: Int): void {
  work.norm.factor = 1 / work.pointScales[at]!;
  work.norm.moveFactor = 1 / work.directionScales[at]!;
  work.norm.value = work.points[at * TRIPLE + X_AT]!;
}

function reduceDirections(job: Readonly<Job>, work: Driver): void {
  const { directions, size } = job;
  for (let at = 0; at < work.count; at++) {
    const start = (work.first + at) * size;
    work.directionScales[at] = scaleOf(largest(directions, start, start + size));
    loadNorm(work, at);
    measureAlong(job, start + X_AT, work.n, work.norm);
    work.directions[at * TRIPLE + X_AT] = work.norm.along;
    copyOthers(directions, start, work.n, work.directions, at * TRIPLE, 1, work.norm.moveFactor);
  }
}

function writeProducts(job: Readonly<Job>, work: Driver): void {
  const { norm } = work;
  for (let at = 0; at < work.count; at++) {
    const start = (work.first + at) * job.size;
    loadNorm(work, at);
    norm.shrink = work.shrinks[at]!;
    norm.extra = work.images[at * TRIPLE + X_AT]! - norm.shrink * work.directions[at * TRIPLE + X_AT]!;
    writeRescaledMove(job, start + X_AT, work.n, norm);
    copyOthers(work.images, at * TRIPLE, 1, job.out, start, work.n, work.directionScales[at]!);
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
  const { block } = work;
  work.n = job.size - OTHERS;
  for (let first = 0; first < job.count; first += GRADIENT_BLOCK) {
    work.first = first;
    work.count = Math.min(GRADIENT_BLOCK, job.count - first);
    reducePoints(job, work);
    reduceDirections(job, work);
    for (let at = 0; at < work.count; at++) block.weights[at] = work.pointScales[at]! * work.directionScales[at]!;
    for (let at = 0; at < work.count * TRIPLE; at++) {
      block.points[at] = work.points[at]!;
      block.directions[at] = work.directions[at]!;
    }
    const status = addGradients(cone, job, first, work.count, block, work.tripleWork);
    if (status !== OK) return status;
  }
  return OK;
}
