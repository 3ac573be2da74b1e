// Where f sees one value of x, the number itself or its norm, a block of points makes a block of scalar equations.

import { BLOCK } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import { measureAlong, measureAnyNorm, Norm, writeRescaledMove } from '../base/norm.js';
import { type Job, ProxStep, type Shapes } from '../base/records.js';
import { type Instance, writtenShapes } from '../cone.js';
import { DELTA_AT, EVEN, NORM_CONE, PARAMETRIC, SCALAR, X_AT } from '../kernel.js';
import { signOf, startOf } from '../layout.js';
import { addFixedGradient, proxDerivative } from '../scalar/derivative.js';
import { EXACT } from '../scalar/equation.js';
import { Sensitivity } from '../scalar/gradient.js';
import { ScalarLanes } from '../scalar/lanes.js';
import { solveWithoutGuess, Tangents } from '../scalar/start.js';
import { givenAt, loadSteps, proxLanes, scaleStep } from '../scalar/steps.js';
import { GAMMA_TOO_LARGE, OK } from '../status.js';

export class BlockWork {
  /** The block: its first point, and how many it has. */
  first: Int = 0;
  count: Int = 0;
  /** Each point's value, and what that and eta were divided by. */
  readonly values = new Float64Array(BLOCK);
  readonly scales = new Float64Array(BLOCK);
  /** 1 for a point that the lanes have not solved. */
  readonly isLeft = new Int32Array(BLOCK);
  readonly norm = new Norm();
  readonly step = new ProxStep();
  readonly lanes = new ScalarLanes();
  readonly tangents = new Tangents();
  readonly sensitivity = new Sensitivity();
}

/** Loads the value of each x, which starts at `offset` in its point. A norm that overflows is infinite. */
function loadValues(shapes: Readonly<Shapes>, job: Readonly<Job>, offset: Int, work: BlockWork): void {
  const { points, size } = job;
  const { first, count, norm, lanes } = work;
  if (SCALAR && size === 1) for (let lane = 0; lane < count; lane++) work.values[lane] = points[first + lane]!;
  else {
    for (let at = 0; at < count; at++) {
      if (!SCALAR) measureAnyNorm(points, (first + at) * size + offset, size - job.others, norm);
      work.values[at] = SCALAR ? points[(first + at) * size + offset]! : norm.value / norm.factor;
    }
  }
  lanes.firstShape = shapes.count > 1 ? job.firstShape + first : -1;
  for (let lane = 0; lane < count; lane++) {
    lanes.x[lane] = EVEN ? Math.abs(work.values[lane]!) : work.values[lane]!;
    lanes.eta[lane] = 1;
    work.scales[lane] = 1;
    work.isLeft[lane] = 0;
  }
}

/** Writes the x of each point that is solved, and its other entry at `otherAt` if it has one. */
function writeBlock(job: Readonly<Job>, offset: Int, otherAt: Int, work: Readonly<BlockWork>): void {
  const { points, out, size } = job;
  const { first, count, lanes } = work;
  if (SCALAR && size === 1) {
    for (let lane = 0; lane < count; lane++) out[first + lane] = signOf(work.values[lane]!) * lanes.image[lane]! + 0;
    return;
  }
  for (let at = 0; at < count; at++) {
    if (work.isLeft[at] !== 0) continue;
    const start = (first + at) * size;
    const value = work.values[at]!;
    const scale = work.scales[at]!;
    const shrink = value > 0 ? lanes.image[at]! / value : 0;
    if (SCALAR) out[start + offset] = signOf(value) * lanes.image[at]! * scale + 0;
    else
      for (let entry = start + offset; entry < start + offset + size - job.others; entry++)
        out[entry] = shrink * points[entry]! + 0;
    if (job.others > 0) out[start + otherAt] = lanes.otherImage[at]! * scale + 0;
  }
}

/** Applies the derivative of each solved prox of f to its direction, or adds its gradient. */
function differentiateBlock(shapes: Readonly<Shapes>, job: Readonly<Job>, work: BlockWork): void {
  const { norm, sensitivity } = work;
  norm.factor = 1;
  norm.moveFactor = 1;
  for (let at = 0; at < work.count; at++) {
    const index = work.first + at;
    const value = work.values[at]! * work.scales[at]!;
    sensitivity.shape = shapes.count > 1 ? job.firstShape + index : 0;
    sensitivity.x = signOf(value) * value;
    sensitivity.y = work.lanes.image[at]! * work.scales[at]!;
    sensitivity.mu = givenAt(job, index);
    const free = proxDerivative(shapes, sensitivity);
    norm.value = value;
    if (!SCALAR) measureAlong(job, index * job.size, job.size, norm);
    sensitivity.xMove = SCALAR ? signOf(value) * job.directions[index]! : norm.along;
    sensitivity.yMove = free * sensitivity.xMove;
    norm.shrink = value > 0 ? sensitivity.y / value : free;
    norm.extra = sensitivity.yMove - norm.shrink * sensitivity.xMove;
    if (PARAMETRIC && job.isGradient) addFixedGradient(shapes, sensitivity, job);
    else if (SCALAR) job.out[index] = free * job.directions[index]! + 0;
    else writeRescaledMove(job, index * job.size, job.size, norm);
  }
}

/** Scales each point of the perspective's prox with its step. The prox of a norm has no scale of its own either. */
function scalePoints(job: Readonly<Job>, work: BlockWork): Int {
  const { step, norm, lanes } = work;
  for (let at = 0; at < work.count; at++) {
    const start = (work.first + at) * job.size;
    const eta = job.others > 0 ? job.points[start + job.size - 1]! : 1;
    const size = Math.abs(lanes.x[at]!) + (job.others > 0 ? Math.abs(eta) : 0);
    lanes.eta[at] = eta;
    if (size > 2 ** -60 && size < 2 ** 60 && lanes.mu[at]! > 2 ** -60 && lanes.mu[at]! < 2 ** 60) continue;
    step.index = work.first + at;
    if (scaleStep(job, step) !== OK) return GAMMA_TOO_LARGE;
    if (!SCALAR) measureAnyNorm(job.points, start, job.size - job.others, norm);
    work.values[at] = SCALAR ? work.values[at]! / step.scale : norm.value / (norm.factor * step.scale);
    work.scales[at] = step.scale;
    lanes.x[at] = EVEN ? Math.abs(work.values[at]!) : work.values[at]!;
    if (job.others > 0) lanes.eta[at] = eta / step.scale;
    lanes.mu[at] = step.gamma;
  }
  return OK;
}

/** The prox of the perspective if the job's points have an eta, and else that of f. */
export function proxOneValue(cone: Readonly<Instance>, job: Readonly<Job>, work: BlockWork): Int {
  const shapes = writtenShapes(cone);
  const { lanes } = work;
  lanes.coupling = job.others > 0 ? 1 : 0;
  work.tangents.count = 0;
  for (let first = 0; first < job.count; first += BLOCK) {
    work.first = first;
    work.count = Math.min(BLOCK, job.count - first);
    loadValues(shapes, job, 0, work);
    loadSteps(job, first, 1, lanes, work.count);
    let status = job.others > 0 || (NORM_CONE && !SCALAR) ? scalePoints(job, work) : OK;
    if (status === OK) status = proxLanes(shapes, work.tangents, lanes, work.count);
    if (status !== OK) return status;
    if (job.differentiates) differentiateBlock(shapes, job, work);
    else writeBlock(job, 0, job.size - 1, work);
  }
  return OK;
}

/** Projects the block onto an epigraph, but for the points that it marks as left. */
export function projectEpigraphs(shapes: Readonly<Shapes>, job: Readonly<Job>, work: BlockWork): void {
  const { first, count, lanes } = work;
  const deltaAt = startOf(DELTA_AT, job.size - 1);
  lanes.coupling = 1;
  if (first === 0) work.tangents.count = 0;
  lanes.precision = EXACT;
  loadValues(shapes, job, X_AT, work);
  for (let at = 0; at < count; at++) lanes.mu[at] = job.points[(first + at) * job.size + deltaAt]!;
  const left = solveWithoutGuess(shapes, work.tangents, lanes, count);
  for (let at = 0; at < left; at++) work.isLeft[lanes.index[at]!] = 1;
  writeBlock(job, X_AT, deltaAt, work);
}
