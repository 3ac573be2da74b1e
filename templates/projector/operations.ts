// What the interface of each language calls: one function for each kind of operation, on a job that `checkJob` has passed.

import { clear, EPSILON, largest, scaleOf, Total } from '../common/numbers.js';
import { doubles, type Int, Memory, NO_DOUBLES } from '../common/platform.js';
import { checkArgmax, driveArgmax } from './argmax/operations.js';
import { Argmax } from './argmax/record.js';
import { measureAnyNorm, measureNorm, Norm } from './base/norm.js';
import { Jet, Job, ONTO_CONE, ONTO_POLAR, ProxStep } from './base/records.js';
import { evaluateAt } from './boundary/segments.js';
import { type Instance, writtenShapes } from './cone.js';
import { BlockWork, proxOneValue } from './drivers/blocks.js';
import {
  Driver,
  differentiateValues,
  drive,
  driveGradient,
  proxValues,
  reserveDriver,
  resetDriver,
  sumTerms,
} from './drivers/values.js';
import {
  FIXED_ETA,
  GROUPED,
  MATRIX,
  ONE_VALUE,
  OTHERS,
  PARAMETER_COUNT,
  PARAMETRIC,
  residualOf,
  SCALAR,
  TRIPLES,
} from './kernel.js';
import { sideOf } from './layout.js';
import { countIn, lengthFor } from './lifts/separable.js';
import { ScalarEquation } from './scalar/equation.js';
import { differentiateTerm } from './scalar/slope.js';
import { checkSteps } from './scalar/steps.js';
import { Term, valueOfTerm } from './scalar/value.js';
import { BAD_COUNT, BAD_SIZE, BAD_TOLERANCE, NO_MEMORY, OK, OUTSIDE_DOMAIN } from './status.js';

/** A call uses only one of these, so in C they share their room on the stack. @union */
class Either {
  readonly driver = new Driver();
  readonly proxWork = new BlockWork();
}

/** All that a call writes besides its result. Calls that run at once need one each. */
export class Workspace {
  readonly memory = new Memory();
  readonly job = new Job();
  readonly either = new Either();
  /** A job on a copy of one point, with its result in `column`; and the longest point that there is room for. */
  readonly single = new Job();
  point: Float64Array = NO_DOUBLES;
  column: Float64Array = NO_DOUBLES;
  capacity: Int = 0;
  /** ‖v‖ and the distance from v to the set, both divided by `scale`. */
  scale = NaN;
  length = NaN;
  distance = NaN;
  readonly step = new ProxStep();
  readonly argmax = new Argmax();
  readonly term = new Term();
  readonly total = new Total();
  readonly norm = new Norm();
  readonly jet = new Jet();
  readonly equation = new ScalarEquation();
}

/** x may be empty where a point has one other block. */
export const SHORTEST_X: Int = OTHERS === 1 ? 0 : 1;

/** Whether the cone takes the job's points, by their length and their count. */
export function checkJob(cone: Readonly<Instance>, job: Readonly<Job>): Int {
  const n = job.size - job.others;
  if (n < SHORTEST_X || job.size === 0 || lengthFor(cone, countIn(cone, n)) !== n) return BAD_SIZE;
  if (!(PARAMETRIC || GROUPED) || cone.arrayLength === 0) return OK;
  return cone.arrayLength === (ONE_VALUE ? job.count : countIn(cone, n)) ? OK : BAD_COUNT;
}

/** Forgets what there was room for. */
export function resetWorkspace(work: Workspace): void {
  work.capacity = -1;
  if (!TRIPLES) resetDriver(work.either.driver);
}

/** Makes room for the job's points. */
export function reserve(cone: Readonly<Instance>, work: Workspace): Int {
  if (TRIPLES) return OK;
  reserveDriver(cone, work.job.size - work.job.others, work.either.driver, work.memory);
  return work.memory.failed ? NO_MEMORY : OK;
}

/** Makes room for a copy of one of them. */
export function reserveCopy(work: Workspace): Int {
  const { size } = work.job;
  if (work.capacity < size) {
    work.point = doubles(work.memory, size);
    work.column = doubles(work.memory, size);
    work.capacity = size;
  }
  return work.memory.failed ? NO_MEMORY : OK;
}

/** Projects, or applies the Jacobian. */
export function applyJob(cone: Readonly<Instance>, work: Workspace): Int {
  return drive(cone, work.job, work.either.driver);
}

/** Makes `work.single` a projection of one of the job's points, times a factor. */
function copyPoint(work: Workspace, index: Int, factor: number): void {
  const { job, single } = work;
  for (let at = 0; at < job.size; at++) work.point[at] = job.points[index * job.size + at]! * factor;
  single.points = work.point;
  single.directions = work.point;
  single.out = work.column;
  single.count = 1;
  single.size = job.size;
  single.others = OTHERS;
  single.onto = ONTO_CONE;
  single.differentiates = false;
  single.isSolved = false;
  single.firstShape = job.firstShape + index;
}

export function applyJacobian(cone: Readonly<Instance>, work: Workspace): Int {
  if (reserveCopy(work) !== OK) return NO_MEMORY;
  const { single, column } = work;
  const { out, size, count } = work.job;
  for (let point = 0; point < count; point++) {
    copyPoint(work, point, 1);
    single.directions = column;
    single.differentiates = true;
    for (let index = 0; index < size; index++) {
      for (let row = 0; row < size; row++) column[row] = Number(row === index);
      single.isSolved = index > 0;
      const status = drive(cone, single, work.either.driver);
      if (status !== OK) return status;
      for (let row = index; row < size; row++) {
        out[(point * size + row) * size + index] = column[row]!;
        out[(point * size + index) * size + row] = column[row]!;
      }
    }
  }
  return OK;
}

function normOf(values: Readonly<Float64Array>, work: Workspace): number {
  const { norm } = work;
  norm.factor = FIXED_ETA ? 1 / scaleOf(largest(values, 0, work.job.size)) : 1;
  measureNorm(values, 0, work.job.size, norm);
  return norm.value / norm.factor;
}

/** Measures one of the job's points, and its distance from the set. For a cone that is its polar part. */
function measureDistance(cone: Readonly<Instance>, index: Int, work: Workspace): Int {
  const { size, points } = work.job;
  if (reserveCopy(work) !== OK) return NO_MEMORY;
  work.scale = FIXED_ETA ? 1 : scaleOf(largest(points, index * size, (index + 1) * size));
  copyPoint(work, index, 1 / work.scale);
  if (!FIXED_ETA) work.single.onto = ONTO_POLAR;
  const status = drive(cone, work.single, work.either.driver);
  if (FIXED_ETA) for (let at = 0; at < size; at++) work.column[at] = work.point[at]! - work.column[at]!;
  work.length = normOf(work.point, work);
  work.distance = normOf(work.column, work);
  return status;
}

export function applyDistance(cone: Readonly<Instance>, work: Workspace): Int {
  for (let index = 0; index < work.job.count; index++) {
    const status = measureDistance(cone, index, work);
    if (status !== OK) return status;
    work.job.out[index] = work.distance * work.scale;
  }
  return OK;
}

export function applyContains(cone: Readonly<Instance>, work: Workspace): Int {
  const tolerance = work.job.given;
  if (!(tolerance >= 0 && tolerance < Infinity)) return BAD_TOLERANCE;
  for (let index = 0; index < work.job.count; index++) {
    const status = measureDistance(cone, index, work);
    if (status !== OK) return status;
    work.job.out[index] = Number(work.distance <= tolerance * work.length);
  }
  return OK;
}

/** A gradient has a row of parameters for each shape. */
function clearGradient(cone: Readonly<Instance>, job: Readonly<Job>): void {
  for (let at = 0; at < cone.shapes.count * PARAMETER_COUNT; at++) job.out[at] = 0;
}

/** The prox of the perspective at points (x…, eta); or at x alone that of f itself, or one of its derivatives. */
export function applyProx(cone: Readonly<Instance>, work: Workspace): Int {
  const { job } = work;
  const status = checkSteps(job, ONE_VALUE || MATRIX || job.others > 0 ? 1 : countIn(cone, job.size));
  if (status !== OK) return status;
  if (PARAMETRIC && job.isGradient) clearGradient(cone, job);
  return ONE_VALUE
    ? proxOneValue(cone, job, work.either.proxWork)
    : proxValues(cone, job, work.step, work.either.driver);
}

/** Makes the one value of a point's x the workspace's term. */
function loadTerm(cone: Readonly<Instance>, index: Int, work: Workspace): void {
  const { job, term, norm } = work;
  if (!SCALAR) measureAnyNorm(job.points, index * job.size, job.size - job.others, norm);
  term.shape = cone.shapes.count > 1 ? job.firstShape + index : 0;
  term.x = SCALAR ? job.points[index * job.size]! : norm.value / norm.factor;
  term.slack = SCALAR ? 0 : 4 * EPSILON * Math.min(term.x, 2 ** 1000);
}

/** The perspective at points (x…, eta), or f at x alone. */
export function applyValue(cone: Readonly<Instance>, work: Workspace): Int {
  const { job, term, total } = work;
  const n = job.size - job.others;
  for (let index = 0; index < job.count; index++) {
    const start = index * job.size;
    term.eta = job.others > 0 ? job.points[start + n]! : 1;
    clear(total);
    if (ONE_VALUE) {
      loadTerm(cone, index, work);
      total.sum = valueOfTerm(writtenShapes(cone), term);
    } else {
      const status = sumTerms(cone, job, index, term, total, work.either.driver);
      if (status !== OK) return status;
    }
    job.out[index] = term.eta < 0 ? Infinity : total.sum;
  }
  return OK;
}

/** The gradient of f itself. */
export function applySlopes(cone: Readonly<Instance>, work: Workspace): Int {
  const { job, term } = work;
  let status = OK;
  for (let index = 0; index < job.count && status === OK; index++) {
    if (ONE_VALUE) {
      loadTerm(cone, index, work);
      differentiateTerm(writtenShapes(cone), term);
      for (let at = index * job.size; at < (index + 1) * job.size; at++)
        job.out[at] = SCALAR || term.x === 0 ? term.jet.g : term.jet.g * (job.points[at]! / term.x) + 0;
    } else status = differentiateValues(cone, job, index, term, work.either.driver);
  }
  return status;
}

/** f″ at each entry. */
export function applyCurvatures(cone: Readonly<Instance>, work: Workspace): Int {
  const { job, term } = work;
  term.slack = 0;
  for (let at = 0; at < job.count * job.size; at++) {
    term.shape = cone.shapes.count > 1 ? (SCALAR ? job.firstShape + at : at % job.size) : 0;
    term.x = job.points[at]!;
    differentiateTerm(writtenShapes(cone), term);
    job.out[at] = term.jet.k;
  }
  return OK;
}

export function applyGradient(cone: Readonly<Instance>, work: Workspace): Int {
  clearGradient(cone, work.job);
  return driveGradient(cone, work.job, work.either.driver);
}

/** The argmax, its derivative in the total, its Jacobian's product or its gradient. */
function runArgmax(cone: Readonly<Instance>, job: Job, work: Workspace, isInTotal: boolean): Int {
  const { argmax } = work;
  const { driver } = work.either;
  const status = checkArgmax(writtenShapes(cone), job, argmax);
  if (status !== OK) return status;
  if (PARAMETRIC && job.isGradient) clearGradient(cone, job);
  return driveArgmax(writtenShapes(cone), job, isInTotal, argmax, driver.problem, driver.sensitivity);
}

export function applyArgmax(cone: Readonly<Instance>, work: Workspace): Int {
  return runArgmax(cone, work.job, work, false);
}

export function applyArgmaxInTotal(cone: Readonly<Instance>, work: Workspace): Int {
  return runArgmax(cone, work.job, work, true);
}

/** The residual at the ratio `job.given`, for points of three numbers. */
export function applyResidual(cone: Readonly<Instance>, work: Workspace): Int {
  const { points, out, given, count, firstShape } = work.job;
  const { jet } = work;
  const side = sideOf(given);
  for (let index = 0; index < count; index++) {
    jet.s = side * given;
    if (!evaluateAt(writtenShapes(cone), cone.shapes.count > 1 && ONE_VALUE ? firstShape + index : 0, jet))
      return OUTSIDE_DOMAIN;
    jet.g *= side;
    out[index] = residualOf(points[3 * index]!, points[3 * index + 1]!, points[3 * index + 2]!, given, jet);
  }
  return OK;
}
