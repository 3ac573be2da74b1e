// The argmax of each of a job's points, and its derivatives. With s = 1 / f'' on the entries that are free and 0 on the
// others, its derivative in the total is s / Σ s, and its Jacobian is diag(s) - s sᵀ / Σ s.

import { add, BLOCK, clear, EPSILON } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import type { Job, Shapes } from '../base/records.js';
import { lastSegment } from '../boundary/segments.js';
import { PARAMETRIC } from '../kernel.js';
import { signOf } from '../layout.js';
import { addFixedGradient, locateResult } from '../scalar/derivative.js';
import type { Sensitivity } from '../scalar/gradient.js';
import { givenAt } from '../scalar/steps.js';
import type { Entries, Problem } from '../separable/problem.js';
import { BAD_TOTAL, BAD_TOTAL_COUNT, NOT_STRICTLY_CONVEX, OK } from '../status.js';
import type { Argmax } from './record.js';
import { lowEndOf, solveArgmax } from './solve.js';

/** The least sum of the job's entries in the domain, or for a `side` of 1 the greatest. */
function extremeSum(shapes: Readonly<Shapes>, job: Readonly<Job>, side: number, argmax: Argmax): number {
  clear(argmax.residual);
  for (let shape = 0; shape < shapes.count; shape++) {
    const end = side < 0 ? lowEndOf(shapes, shape) : shapes.highEnd[shape]!;
    if (!Number.isFinite(end)) return end;
    add(argmax.residual, shapes.count > 1 ? end : job.size * end);
  }
  return argmax.residual.sum;
}

/** Whether f is strictly convex, and each total one that its domain allows. */
export function checkArgmax(shapes: Readonly<Shapes>, job: Readonly<Job>, argmax: Argmax): Int {
  for (let shape = 0; shape < shapes.count; shape++)
    for (let at = shape; at <= lastSegment(shapes, shape); at += shapes.stride)
      if (shapes.slope[at] === shapes.endSlope[at] && shapes.to[at]! - shapes.from[at]! > 2 ** -20)
        return NOT_STRICTLY_CONVEX;
  if (job.stepCount >= 0 && job.stepCount !== job.count) return BAD_TOTAL_COUNT;
  const least = extremeSum(shapes, job, -1, argmax);
  const greatest = extremeSum(shapes, job, 1, argmax);
  for (let index = 0; index < job.count; index++) {
    const total = givenAt(job, index);
    const slack = 8 * EPSILON * Math.abs(total);
    if (!(total + slack >= least && total - slack <= greatest && Number.isFinite(total))) return BAD_TOTAL;
  }
  return OK;
}

/** Leaves in x the direction less its mean under the weights s. Measured from the entry of the greatest weight, that keeps its digits. */
function centreDirection(job: Readonly<Job>, argmax: Readonly<Argmax>, entries: Entries): void {
  const { at, n } = argmax;
  let base = 0;
  let greatest = 0;
  for (let index = 0; index < n; index++) {
    if (entries.byX[index]! <= greatest) continue;
    greatest = entries.byX[index]!;
    base = job.directions[at + index]!;
  }
  const weight = greatest > 0 ? 1 / argmax.slope : 0;
  let mean = 0;
  for (let first = 0; first < n; first += BLOCK) {
    const count = Math.min(BLOCK, n - first);
    for (let lane = 0; lane < count; lane++)
      mean += entries.byX[first + lane]! * weight * (job.directions[at + first + lane]! - base);
  }
  for (let lane = 0; lane < n; lane++) entries.x[lane] = job.directions[at + lane]! - base - mean;
}

/** Adds the gradient of a solved point, whose direction is centred. */
function addArgmaxGradient(
  shapes: Readonly<Shapes>,
  job: Readonly<Job>,
  argmax: Readonly<Argmax>,
  entries: Readonly<Entries>,
  sensitivity: Sensitivity,
): void {
  sensitivity.mu = 1;
  for (let index = 0; index < argmax.n; index++) {
    const slope = argmax.values[argmax.at + index]! - argmax.top - argmax.tau;
    const sign = signOf(slope);
    sensitivity.shape = shapes.count > 1 ? index : 0;
    sensitivity.y = sign * entries.y[index]!;
    // These are the point and the move at which the prox of f has the same result, and moves alike.
    sensitivity.x = sensitivity.y + sign * slope;
    sensitivity.yMove = sign * entries.byX[index]! * entries.x[index]!;
    sensitivity.xMove = sign * entries.x[index]! + sensitivity.yMove;
    sensitivity.isOnJoint = entries.byX[index] === 0;
    locateResult(shapes, sensitivity);
    addFixedGradient(shapes, sensitivity, job);
  }
}

/** Does a job that `checkArgmax` has passed; or with `isInTotal` gives the derivatives in the total. */
export function driveArgmax(
  shapes: Readonly<Shapes>,
  job: Readonly<Job>,
  isInTotal: boolean,
  argmax: Argmax,
  problem: Problem,
  sensitivity: Sensitivity,
): Int {
  const { entries } = problem;
  const { out, size } = job;
  argmax.values = job.points;
  argmax.n = size;
  for (let index = 0; index < job.count; index++) {
    const start = index * size;
    argmax.at = start;
    argmax.total = givenAt(job, index);
    const status = solveArgmax(shapes, argmax, entries, problem.scalarLanes);
    if (status !== OK) return status;
    const weight = argmax.slope > 0 ? 1 / argmax.slope : 0;
    if (job.differentiates) centreDirection(job, argmax, entries);
    if (PARAMETRIC && job.isGradient) addArgmaxGradient(shapes, job, argmax, entries, sensitivity);
    else if (job.differentiates)
      for (let lane = 0; lane < size; lane++) out[start + lane] = entries.byX[lane]! * entries.x[lane]! + 0;
    else if (isInTotal) for (let lane = 0; lane < size; lane++) out[start + lane] = entries.byX[lane]! * weight;
    else for (let lane = 0; lane < size; lane++) out[start + lane] = entries.y[lane]!;
  }
  return OK;
}
