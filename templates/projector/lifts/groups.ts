// The lift `groups`: f(x) = Σ phi(‖x_g‖). The values are the groups' norms, and each group is rescaled to its image.
// A radial set with a fixed block is the case of one group.

import { doubles, type Int, type Memory, NO_DOUBLES } from '../../common/platform.js';
import { measureAlong, measureAnyNorm, Norm, writeRescaledMove } from '../base/norm.js';
import type { Job } from '../base/records.js';
import { groupStart, type Instance } from '../cone.js';
import { ONE_VALUE } from '../kernel.js';
import type { Problem } from '../separable/problem.js';
import { quotient, type Values } from '../separable/values.js';
import { OK } from '../status.js';

export class Lift {
  capacity: Int = 0;
  norms: Float64Array = NO_DOUBLES;
  moves: Float64Array = NO_DOUBLES;
  images: Float64Array = NO_DOUBLES;
  readonly norm = new Norm();
}

export function countIn(cone: Readonly<Instance>, n: Int): Int {
  if (ONE_VALUE) return n;
  return cone.extent > 0 ? (n / cone.extent) | 0 : cone.arrayLength;
}

export function lengthFor(cone: Readonly<Instance>, count: Int): Int {
  return ONE_VALUE ? count : groupStart(cone, cone.extent > 0 ? count : cone.arrayLength, 0);
}

export function reserveLift(cone: Readonly<Instance>, n: Int, lift: Lift, memory: Memory): Int {
  const count: Int = ONE_VALUE ? 1 : countIn(cone, n);
  if (lift.capacity < count) {
    lift.norms = doubles(memory, count);
    lift.moves = doubles(memory, count);
    lift.images = doubles(memory, count);
    lift.capacity = count;
  }
  return count;
}

/** Pairs, as in total variation and complex moduli, have loops that the compiler can vectorise. */
function isPaired(cone: Readonly<Instance>): boolean {
  return !ONE_VALUE && cone.extent === 2;
}

export function reduce(cone: Readonly<Instance>, job: Readonly<Job>, values: Values, lift: Lift): Int {
  const { points } = job;
  const { start, length, pointFactor } = values;
  const { norm, norms } = lift;
  const n: Int = ONE_VALUE ? 1 : countIn(cone, length);
  const pairs: Int = isPaired(cone) ? n : 0;
  let doubtful: Int = n - pairs;
  for (let lane = 0; lane < pairs; lane++) {
    const first = points[start + 2 * lane]! * pointFactor;
    const second = points[start + 2 * lane + 1]! * pointFactor;
    const size = Math.sqrt(first * first + second * second);
    norms[lane] = size;
    doubtful += Number(!(size > 2 ** -400 && size < 2 ** 400) && (first !== 0 || second !== 0));
  }
  for (let group = 0; group < n && doubtful > 0; group++) {
    const from = start + groupStart(cone, group, length);
    measureAnyNorm(points, from, start + groupStart(cone, group + 1, length) - from, norm);
    norms[group] = norm.value * (pointFactor / norm.factor);
  }
  values.n = n;
  values.at = 0;
  values.given = norms;
  values.moves = lift.moves;
  values.images = lift.images;
  values.factor = 1;
  values.moveFactor = 1;
  return OK;
}

function loadNorm(values: Readonly<Values>, group: Int, norm: Norm): void {
  norm.factor = values.pointFactor;
  norm.moveFactor = values.directionFactor;
  norm.value = values.given[group]!;
}

export function reduceDirection(cone: Readonly<Instance>, job: Readonly<Job>, values: Values, lift: Lift): void {
  for (let group = 0; group < values.n; group++) {
    const from = groupStart(cone, group, values.length);
    loadNorm(values, group, lift.norm);
    measureAlong(job, values.start + from, groupStart(cone, group + 1, values.length) - from, lift.norm);
    lift.moves[group] = lift.norm.along;
  }
}

export function expand(cone: Readonly<Instance>, job: Readonly<Job>, values: Values, lift: Lift): void {
  const { points, out } = job;
  const { start, length, n } = values;
  const { norms, images } = lift;
  for (let lane = 0; lane < n; lane++) {
    const shrink = images[lane]! / norms[lane]!;
    images[lane] = norms[lane]! > 0 ? shrink : 0;
  }
  const pairs: Int = isPaired(cone) ? n : 0;
  for (let lane = 0; lane < pairs; lane++) {
    out[start + 2 * lane] = images[lane]! * points[start + 2 * lane]! + 0;
    out[start + 2 * lane + 1] = images[lane]! * points[start + 2 * lane + 1]! + 0;
  }
  for (let group = pairs; group < n; group++) {
    const to = start + groupStart(cone, group + 1, length);
    for (let at = start + groupStart(cone, group, length); at < to; at++) out[at] = images[group]! * points[at]! + 0;
  }
}

/** Across a group the Jacobian is its shrink, and along it the derivative of its norm. */
export function expandProduct(
  cone: Readonly<Instance>,
  job: Readonly<Job>,
  values: Values,
  lift: Lift,
  problem: Readonly<Problem>,
): void {
  const { norm } = lift;
  for (let group = 0; group < values.n; group++) {
    const from = groupStart(cone, group, values.length);
    loadNorm(values, group, norm);
    norm.shrink = quotient(job, values, problem, group, group, 0);
    norm.extra = lift.images[group]! - norm.shrink * lift.moves[group]!;
    writeRescaledMove(job, values.start + from, groupStart(cone, group + 1, values.length) - from, norm);
  }
}
