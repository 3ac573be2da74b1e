// The proxes of a function whose points reduce to a list of values.

import { BLOCK } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import type { Job, ProxStep, Shapes } from '../base/records.js';
import { type Instance, writtenShapes } from '../cone.js';
import { ARCS, EVEN, FIXED_ETA, GROUPED, HAS_ETA, MATRIX, PARAMETRIC } from '../kernel.js';
import { signOf } from '../layout.js';
import { expand, expandProduct, reduceDirection } from '../lifts/separable.js';
import { addFixedGradient, proxDerivative } from '../scalar/derivative.js';
import { isBeyondCut, solveEquation } from '../scalar/equation.js';
import { givenAt, loadSteps, proxLanes, scaleStep } from '../scalar/steps.js';
import { isNuCertified } from '../separable/certificate.js';
import { setFloors } from '../separable/equations.js';
import { storeResults } from '../separable/faces.js';
import { isAtFloor, type Problem, shapeOfBlock } from '../separable/problem.js';
import { solveAlone } from '../separable/search.js';
import { GAMMA_TOO_LARGE, GAMMA_TOO_SMALL, NOT_CONVERGED, OK } from '../status.js';
import { type Driver, load, reduceUnscaled } from './lifted.js';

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

/** Applies the derivative of a point's prox to its direction, or adds its gradient. The entries hold x and its prox. */
function differentiateSum(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, driver: Driver): void {
  const { values, problem, sensitivity } = driver;
  const { entries } = problem;
  const shapes = writtenShapes(cone);
  values.directionFactor = 1;
  reduceDirection(cone, job, values, driver.lift);
  for (let value = 0; value < values.n; value++) {
    const at = values.at + value;
    sensitivity.shape = shapes.count > 1 ? value : 0;
    sensitivity.x = entries.x[value]!;
    sensitivity.y = entries.y[value]!;
    sensitivity.mu = givenAt(job, job.stepCount > job.count ? index * values.n + value : index);
    entries.byX[value] = proxDerivative(shapes, sensitivity);
    sensitivity.xMove = signOf(values.given[at]!) * values.moves[at]!;
    sensitivity.yMove = entries.byX[value]! * sensitivity.xMove;
    if (PARAMETRIC && job.isGradient) addFixedGradient(shapes, sensitivity, job);
    else values.images[at] = entries.byX[value]! * values.moves[at]! + 0;
  }
  problem.isInside = false;
  problem.perturbation = 0;
  problem.nu.floor = 0;
  if (!job.isGradient) expandProduct(cone, job, values, driver.lift, problem);
}

/** The prox of f at one point, or at several that count as one long x. */
function proxSum(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, length: Int, driver: Driver): Int {
  const { values } = driver;
  const { entries } = driver.problem;
  const lanes = driver.problem.scalarLanes;
  let status = reduceUnscaled(cone, job, index * job.size, length, driver);
  const { given, images, at, n } = values;
  const hasOwnSteps = job.stepCount > job.count;
  lanes.coupling = 0;
  for (let first = 0; first < n && status === OK; first += BLOCK) {
    const count = Math.min(BLOCK, n - first);
    for (let lane = 0; lane < count; lane++) {
      lanes.x[lane] = EVEN ? Math.abs(given[at + first + lane]!) : given[at + first + lane]!;
      lanes.eta[lane] = 1;
    }
    lanes.firstShape = cone.shapes.count > 1 ? first : -1;
    loadSteps(job, hasOwnSteps ? index * n + first : index, Number(hasOwnSteps), lanes, count);
    status = proxLanes(writtenShapes(cone), driver.problem.scratch.tangents, lanes, count);
    if (status !== OK) return status;
    if (job.differentiates) {
      for (let value = first; value < first + count; value++) {
        entries.x[value] = signOf(given[at + value]!) * given[at + value]!;
        entries.y[value] = lanes.image[value - first]!;
      }
    } else {
      for (let lane = 0; lane < count; lane++)
        images[at + first + lane] = signOf(given[at + first + lane]!) * lanes.image[lane]! + 0;
    }
  }
  if (status !== OK) return status;
  if (job.differentiates) differentiateSum(cone, job, index, driver);
  else expand(cone, job, values, driver.lift);
  return OK;
}

/** The prox of the perspective if the job's points have an eta, and else that of f. */
export function proxValues(cone: Readonly<Instance>, job: Readonly<Job>, step: ProxStep, driver: Driver): Int {
  driver.problem.scratch.tangents.count = 0;
  const isOneList = !GROUPED && !MATRIX && job.others === 0 && cone.shapes.count === 1 && job.stepCount !== job.count;
  if (isOneList && !job.differentiates) return proxSum(cone, job, 0, job.count * job.size, driver);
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
