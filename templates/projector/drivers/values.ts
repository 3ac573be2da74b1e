// The operations of a set whose points reduce to a list of values. Every driver has the names that this one exports,
// and a module has one driver.

import { add, BLOCK, EPSILON, largest, type Total } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import type { Job } from '../base/records.js';
import { type Instance, writtenShapes } from '../cone.js';
import {
  ARCS,
  EVEN,
  F_MOVES,
  FIXED_ETA,
  GROUPED,
  HAS_DELTA,
  HAS_LEVEL,
  MATRIX,
  ONE_VALUE,
  OTHERS,
  SINGLE,
  THRESHOLD,
  V_SHAPED,
  X_AT,
} from '../kernel.js';
import { sideOf } from '../layout.js';
import { expand } from '../lifts/separable.js';
import { addLevelGradient, addValueGradient, slopeAt } from '../scalar/gradient.js';
import { differentiateTerm } from '../scalar/slope.js';
import { type Term, valueOfTerm } from '../scalar/value.js';
import { prepareGradient } from '../separable/derivative.js';
import { shapeOfBlock } from '../separable/problem.js';
import type { Values } from '../separable/values.js';
import { OK } from '../status.js';
import { projectEpigraphs } from './blocks.js';
import { type Driver, followDirection, reduceUnscaled, solvePoint, writeResult } from './lifted.js';
import { differentiateThreshold, findThreshold, hasUsualSlope, subtractThreshold } from './threshold.js';

export { Driver, reserveDriver, resetDriver } from './lifted.js';
export { proxValues } from './prox.js';

/** Does one point of the job by its threshold, if it can. */
function applyThreshold(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, driver: Driver): boolean {
  const { values, lift, threshold } = driver;
  threshold.kept = driver.problem.entries.y;
  if (V_SHAPED) threshold.weights = driver.problem.entries.x;
  if ((job.differentiates && (GROUPED || HAS_DELTA || V_SHAPED)) || !hasUsualSlope(cone.shapes)) return false;
  if (reduceUnscaled(cone, job, index * job.size + X_AT, job.size - OTHERS, driver) !== OK) return false;
  if (!findThreshold(cone.shapes, job, values, threshold)) return false;
  if (!GROUPED && !HAS_DELTA && !V_SHAPED && job.differentiates) return differentiateThreshold(job, values, threshold);
  subtractThreshold(cone.shapes, job, values, threshold);
  expand(cone, job, values, lift);
  return true;
}

/** Does a job. Its `out` may be its points or its directions. */
export function drive(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  for (let index = 0; index < job.count; index++) {
    if (ONE_VALUE && FIXED_ETA && HAS_DELTA && !job.differentiates && job.count > 1) {
      const { blockWork } = driver;
      blockWork.first = index;
      blockWork.count = Math.min(BLOCK, job.count - index);
      if (index % BLOCK === 0) projectEpigraphs(cone.shapes, job, blockWork);
      if (blockWork.isLeft[index % BLOCK] === 0) continue;
    }
    if ((THRESHOLD || V_SHAPED) && applyThreshold(cone, job, index, driver)) continue;
    const status = job.isSolved ? OK : solvePoint(cone, job, index, driver);
    if (status !== OK) return status;
    writeResult(cone, job, index, driver);
  }
  return OK;
}

/** Adds the gradient in the parameters at each of the job's points to its `out`. */
export function driveGradient(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  const { shapes } = cone;
  const { values, problem, moves, sensitivity } = driver;
  const { entries } = problem;
  for (let point = 0; point < job.count; point++) {
    const status = solvePoint(cone, job, point, driver);
    if (status !== OK) return status;
    if (HAS_LEVEL) prepareGradient(shapes, problem);
    if (problem.status !== OK) return problem.status;
    if (problem.isInside) continue;
    followDirection(cone, job, point * job.size, driver);
    sensitivity.weight = problem.scale / values.directionFactor;
    sensitivity.nu = problem.nu.value;
    sensitivity.mu = problem.muBase + problem.mu.value;
    sensitivity.nuMove = moves.nu;
    sensitivity.muMove = moves.mu;
    sensitivity.shape = problem.shape;
    if (HAS_LEVEL) addLevelGradient(shapes, sensitivity, job.out);
    if (F_MOVES) {
      for (let index = 0; index < problem.n; index++) {
        sensitivity.shape = shapeOfBlock(shapes, problem, index);
        sensitivity.segment = SINGLE ? sensitivity.shape : entries.segment[index]!;
        sensitivity.isOnJoint = entries.byX[index] === 0;
        sensitivity.x = entries.x[index]!;
        sensitivity.y = entries.y[index]!;
        sensitivity.s = ARCS
          ? entries.s[index]!
          : sensitivity.isOnJoint
            ? entries.byNu[index]!
            : sensitivity.y / sensitivity.nu;
        // An even f leaves an entry of 0 where it is, whatever the parameters are.
        const given = values.given[values.at + index]!;
        sensitivity.xMove =
          (EVEN && given === 0 ? 0 : sideOf(given)) * values.moves[values.at + index]! * values.moveFactor;
        // The rates are taken at s as it is rounded. Where f is steep they cancel, so the slope must be that one's too.
        const byMu = sensitivity.isOnJoint
          ? 0
          : entries.byX[index]! * slopeAt(shapes, sensitivity, sensitivity.segment, sensitivity.s);
        sensitivity.yMove = entries.byX[index]! * sensitivity.xMove + entries.byNu[index]! * moves.nu - byMu * moves.mu;
        addValueGradient(shapes, sensitivity, job.out);
      }
    }
  }
  return OK;
}

/** Reduces the x of a point, and returns how far rounding may have moved any value of a matrix. */
function reduceTerms(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, driver: Driver): number {
  driver.problem.status = reduceUnscaled(cone, job, index * job.size, job.size - job.others, driver);
  const { given, at, n } = driver.values;
  return MATRIX ? 4 * n * EPSILON * largest(given, at, at + n) : 0;
}

function loadValue(cone: Readonly<Instance>, values: Readonly<Values>, value: Int, term: Term): void {
  term.shape = cone.shapes.count > 1 ? value : 0;
  term.x = values.given[values.at + value]!;
  if (GROUPED) term.slack = 4 * EPSILON * term.x;
}

/** Adds the terms of one point's values to a total. The term's eta is set. */
export function sumTerms(
  cone: Readonly<Instance>,
  job: Readonly<Job>,
  index: Int,
  term: Term,
  total: Total,
  driver: Driver,
): Int {
  term.slack = reduceTerms(cone, job, index, driver);
  const { status } = driver.problem;
  for (let value = 0; value < driver.values.n && status === OK && total.sum < Infinity; value++) {
    loadValue(cone, driver.values, value, term);
    add(total, valueOfTerm(writtenShapes(cone), term));
  }
  return status;
}

/** Writes the gradient of f at one point: the x whose values are the slopes at the point's own. */
export function differentiateValues(
  cone: Readonly<Instance>,
  job: Readonly<Job>,
  index: Int,
  term: Term,
  driver: Driver,
): Int {
  const { values } = driver;
  term.slack = reduceTerms(cone, job, index, driver);
  if (driver.problem.status !== OK) return driver.problem.status;
  let isOutside = false;
  for (let value = 0; value < values.n; value++) {
    loadValue(cone, values, value, term);
    differentiateTerm(writtenShapes(cone), term);
    values.images[values.at + value] = term.jet.g;
    isOutside = isOutside || Number.isNaN(term.jet.g);
  }
  if (isOutside) for (let at = index * job.size; at < (index + 1) * job.size; at++) job.out[at] = NaN;
  else expand(cone, job, values, driver.lift);
  return OK;
}
