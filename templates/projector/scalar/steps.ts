// The steps gamma of a prox: one number, one for each point, or one for each value of each point.

import { largest, scaleOf } from '../../common/numbers.js';
import { exponentOf, type Int, twoTo } from '../../common/platform.js';
import type { Job, ProxStep, Shapes } from '../base/records.js';
import { ARCS, CLOSED_PROX, FIXED_ETA, HAS_ARGMAX, HAS_ETA, ONE_VALUE } from '../kernel.js';
import { BAD_GAMMA, BAD_STEP_COUNT, GAMMA_TOO_LARGE, OK, OUT_OF_REACH } from '../status.js';
import { EXACT } from './equation.js';
import { closeLanes, type ScalarLanes } from './lanes.js';
import { proxPair, solveUncut } from './prox.js';
import { solveWithoutGuess, type Tangents } from './start.js';

/** `values` is how many of a point's values may have steps of their own. */
export function checkSteps(job: Readonly<Job>, values: Int): Int {
  const { steps, stepCount } = job;
  if (stepCount < 0) return job.given > 0 && job.given < Infinity ? OK : BAD_GAMMA;
  if (stepCount !== job.count && stepCount !== job.count * values) return BAD_STEP_COUNT;
  let bad: Int = 0;
  for (let lane = 0; lane < stepCount; lane++) bad += Number(!(steps[lane]! > 0 && steps[lane]! < Infinity));
  return bad > 0 ? BAD_GAMMA : OK;
}

/** The job's one number, or that at a place in its list. */
export function givenAt(job: Readonly<Job>, index: Int): number {
  return job.stepCount < 0 ? job.given : job.steps[index]!;
}

/** Gives the lanes the steps from `first` on, or with a `stride` of 0 that one step. */
export function loadSteps(job: Readonly<Job>, first: Int, stride: Int, lanes: ScalarLanes, count: Int): void {
  const gamma = givenAt(job, first);
  if (job.stepCount < 0 || stride === 0) for (let lane = 0; lane < count; lane++) lanes.mu[lane] = gamma;
  else for (let lane = 0; lane < count; lane++) lanes.mu[lane] = job.steps[first + lane]!;
}

/** Errors are relative to the point, so that sets the scale. With a long step, the two share the range of doubles. */
export function scaleStep(job: Readonly<Job>, step: ProxStep): Int {
  const gamma = givenAt(job, step.index);
  const size = largest(job.points, step.index * job.size, (step.index + 1) * job.size);
  const unit = scaleOf(size > 0 ? size : gamma);
  const ratio = gamma / unit;
  if (ratio === Infinity && job.others > 0) return GAMMA_TOO_LARGE;
  step.scale = unit * twoTo(ratio > 2 ** 200 && ratio < Infinity ? Math.floor(exponentOf(ratio) / 2) - 100 : 0);
  step.gamma = Math.min(Math.max(gamma / step.scale, (size / step.scale) * 2 ** -300), 2 ** 1000);
  return OK;
}

/** In the prox of the perspective, such a step magnifies the rounding of f, for which the lanes make no allowance. */
function hasLongStep(lanes: Readonly<ScalarLanes>, count: Int): boolean {
  let longer: Int = 0;
  for (let lane = 0; lane < count; lane++) {
    const size = Math.abs(lanes.x[lane]!) + Math.abs(lanes.eta[lane]!);
    longer += Number(size > 0) & Number(lanes.mu[lane]! > 2 ** 20 * size);
  }
  return longer > 0;
}

/** Solves the first `left` lanes one at a time. Their roots may lie beyond the cuts of f. */
export function finishLanes(shapes: Readonly<Shapes>, lanes: ScalarLanes, left: Int): Int {
  const { equation } = lanes;
  for (let at = 0; at < left; at++) {
    equation.shape = lanes.firstShape < 0 ? 0 : lanes.firstShape + lanes.index[at]!;
    equation.x = lanes.x[at]!;
    equation.eta = lanes.eta[at]!;
    equation.mu = lanes.mu[at]!;
    if (equation.x === Infinity) return OUT_OF_REACH;
    const status = ONE_VALUE && lanes.coupling > 0 ? proxPair(shapes, equation) : solveUncut(shapes, equation);
    if (status !== OK) return status;
    lanes.image[lanes.index[at]!] = ONE_VALUE && lanes.coupling > 0 ? equation.x : equation.r;
    lanes.otherImage[lanes.index[at]!] = equation.eta;
    if (HAS_ARGMAX) lanes.curvature[lanes.index[at]!] = equation.jet.k;
  }
  return OK;
}

/** Solves a block of proxes. */
export function proxLanes(shapes: Readonly<Shapes>, tangents: Tangents, lanes: ScalarLanes, count: Int): Int {
  if ((CLOSED_PROX || !ARCS) && !(ONE_VALUE && lanes.coupling > 0))
    return finishLanes(shapes, lanes, closeLanes(shapes, lanes, count));
  lanes.precision = EXACT;
  // A straight f whose set has no eta is its own perspective, for which no one needs Newton's method.
  if ((!ARCS && !HAS_ETA && !FIXED_ETA) || (ONE_VALUE && lanes.coupling > 0 && hasLongStep(lanes, count))) {
    for (let at = 0; at < count; at++) lanes.index[at] = at;
    return finishLanes(shapes, lanes, count);
  }
  return finishLanes(shapes, lanes, solveWithoutGuess(shapes, tangents, lanes, count));
}
