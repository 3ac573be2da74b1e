// The operations of a set whose points reduce to a list of values. Every driver has the names that this one exports,
// and a module has one driver.

import { add, BLOCK, EPSILON, largest, type Total } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import type { Job, ProxStep, Shapes } from '../base/records.js';
import { type Instance, writtenShapes } from '../cone.js';
import {
  ARCS,
  EVEN,
  F_MOVES,
  FIXED_ETA,
  GROUPED,
  HAS_DELTA,
  HAS_ETA,
  HAS_LEVEL,
  MATRIX,
  ONE_VALUE,
  OTHERS,
  SINGLE,
  THRESHOLD,
  V_SHAPED,
  X_AT,
} from '../kernel.js';
import { sideOf, signOf } from '../layout.js';
import { expand, reduce } from '../lifts/separable.js';
import { isBeyondCut, solveEquation } from '../scalar/equation.js';
import { addLevelGradient, addValueGradient, slopeAt } from '../scalar/gradient.js';
import { loadSteps, proxLanes, scaleStep } from '../scalar/steps.js';
import { type Term, valueOfTerm } from '../scalar/value.js';
import { isNuCertified } from '../separable/certificate.js';
import { prepareGradient } from '../separable/derivative.js';
import { setFloors } from '../separable/equations.js';
import { storeResults } from '../separable/faces.js';
import { isAtFloor, type Problem, shapeOfBlock } from '../separable/problem.js';
import { solveAlone } from '../separable/search.js';
import { GAMMA_TOO_LARGE, GAMMA_TOO_SMALL, NOT_CONVERGED, OK } from '../status.js';
import { projectEpigraphs } from './blocks.js';
import { type Driver, followDirection, load, solvePoint, writeResult } from './lifted.js';
import { differentiateThreshold, findThreshold, hasUsualSlope, subtractThreshold } from './threshold.js';

export { Driver, reserveDriver, resetDriver } from './lifted.js';

/** Reduces so many numbers of the job, as they are. */
function reduceUnscaled(cone: Readonly<Instance>, job: Readonly<Job>, start: Int, length: Int, driver: Driver): Int {
  driver.values.start = start;
  driver.values.length = length;
  driver.values.pointFactor = 1;
  return reduce(cone, job, driver.values, driver.lift);
}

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

/** The prox of the perspective solves the first equation, with gamma for mu. */
function solvePerspectiveProx(shapes: Readonly<Shapes>, problem: Problem): Int {
  const { nu, mu, equation } = problem;
  problem.isStiff = mu.value > 1024 * problem.size;
  nu.value = HAS_ETA ? Math.max(problem.eta, problem.size / (problem.n + 1)) : problem.size;
  solveAlone(shapes, nu, 1, problem);
  if (!isNuCertified(shapes, problem)) problem.status = NOT_CONVERGED;
  if (!ARCS) storeResults(shapes, false, problem);
  for (let index = 0; index < problem.n && mu.value < nu.floor; index++) {
    equation.shape = shapeOfBlock(shapes, problem, index);
    equation.x = problem.entries.x[index]!;
    const status = solveEquation(shapes, equation);
    if (status !== OK || isBeyondCut(equation)) return status === OK ? GAMMA_TOO_SMALL : status;
  }
  return problem.status;
}

/** The prox of the perspective at one point. */
function proxPerspective(cone: Readonly<Instance>, job: Readonly<Job>, step: ProxStep, driver: Driver): Int {
  const { values, problem } = driver;
  const last = (step.index + 1) * job.size - 1;
  if (scaleStep(job, step) !== OK) return GAMMA_TOO_LARGE;
  values.start = step.index * job.size;
  values.pointFactor = 1 / step.scale;
  problem.eta = job.points[last]! / step.scale;
  problem.delta = 0;
  problem.level = 0;
  load(cone, job, step.index, 1, driver);
  if (problem.status !== OK) return problem.status;
  if (problem.size === 0) problem.size = 2 ** -200;
  setFloors(problem);
  problem.mu.value = step.gamma;
  const status = solvePerspectiveProx(writtenShapes(cone), problem);
  if (status !== OK) return status;
  job.out[last] = HAS_ETA
    ? isAtFloor(problem.nu)
      ? 0
      : problem.nu.value * step.scale
    : Math.max(job.points[last]!, 0);
  for (let index = 0; index < problem.n; index++) {
    const at = values.at + index;
    values.images[at] = (signOf(values.given[at]!) * problem.entries.y[index]!) / values.factor + 0;
  }
  expand(cone, job, values, driver.lift);
  return OK;
}

/** The prox of f at one point, or at several that count as one long x. */
function proxSum(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, length: Int, driver: Driver): Int {
  const { values } = driver;
  const { lanes } = driver.problem;
  let status = reduceUnscaled(cone, job, index * job.size, length, driver);
  const { given, images, at, n } = values;
  const hasOwnSteps = job.stepCount > job.count;
  lanes.isCoupled = false;
  for (let first = 0; first < n && status === OK; first += BLOCK) {
    const count = Math.min(BLOCK, n - first);
    for (let lane = 0; lane < count; lane++) {
      lanes.x[lane] = EVEN ? Math.abs(given[at + first + lane]!) : given[at + first + lane]!;
      lanes.eta[lane] = 1;
    }
    lanes.firstShape = cone.shapes.count > 1 ? first : -1;
    loadSteps(job, hasOwnSteps ? index * n + first : index, Number(hasOwnSteps), lanes, count);
    status = proxLanes(writtenShapes(cone), lanes, count);
    if (status !== OK) return status;
    for (let lane = 0; lane < count; lane++)
      images[at + first + lane] = signOf(given[at + first + lane]!) * lanes.image[lane]! + 0;
  }
  if (status === OK) expand(cone, job, values, driver.lift);
  return status;
}

/** The prox of the perspective if the job's points have an eta, and else that of f. */
export function proxValues(cone: Readonly<Instance>, job: Readonly<Job>, step: ProxStep, driver: Driver): Int {
  const isOneList = !GROUPED && !MATRIX && job.others === 0 && cone.shapes.count === 1 && job.stepCount !== job.count;
  if (isOneList) return proxSum(cone, job, 0, job.count * job.size, driver);
  let status = OK;
  for (let index = 0; index < job.count && status === OK; index++) {
    step.index = index;
    status =
      !FIXED_ETA && job.others > 0
        ? proxPerspective(cone, job, step, driver)
        : proxSum(cone, job, index, job.size, driver);
  }
  return status;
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
  const status = reduceUnscaled(cone, job, index * job.size, job.size - job.others, driver);
  const { given, at, n } = driver.values;
  const slack = MATRIX ? 4 * n * EPSILON * largest(given, at, at + n) : 0;
  for (let value = 0; value < n && status === OK && total.sum < Infinity; value++) {
    term.shape = cone.shapes.count > 1 ? value : 0;
    term.x = given[at + value]!;
    term.slack = GROUPED ? 4 * EPSILON * term.x : slack;
    add(total, valueOfTerm(writtenShapes(cone), term));
  }
  return status;
}
