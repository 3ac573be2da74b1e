// The operations of a set whose points reduce to a list of values. Every driver has the names that this one exports,
// and a module has one driver.

import { FAR } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import type { Job, ProxStep, Shapes } from '../base/records.js';
import { type Instance, writtenShapes } from '../cone.js';
import {
  ARCS,
  EVEN,
  F_MOVES,
  GROUPED,
  HAS_DELTA,
  HAS_ETA,
  HAS_LEVEL,
  OTHERS,
  PARAMETRIC,
  SINGLE,
  THRESHOLD,
  X_AT,
} from '../kernel.js';
import { sideOf } from '../layout.js';
import { expand, reduce } from '../lifts/separable.js';
import { EXACT, isBeyondCut, solveEquation } from '../scalar/equation.js';
import { addLevelGradient, addValueGradient, slopeAt } from '../scalar/gradient.js';
import { proxValue } from '../scalar/prox.js';
import { isNuCertified } from '../separable/certificate.js';
import { prepareGradient } from '../separable/derivative.js';
import { setFloors } from '../separable/equations.js';
import { storeResults } from '../separable/faces.js';
import { isAtFloor, type Problem, shapeOfBlock } from '../separable/problem.js';
import { solveAlone } from '../separable/search.js';
import { sweep } from '../separable/sweep.js';
import { GAMMA_TOO_SMALL, NOT_CONVERGED, OK, OUT_OF_REACH } from '../status.js';
import { type Driver, followDirection, load, solvePoint, writeResult } from './lifted.js';
import { differentiateThreshold, findThreshold, hasUsualSlope, subtractThreshold } from './threshold.js';

export { Driver, reserveDriver, resetDriver } from './lifted.js';

/** Does one point of the job by its threshold, if it can. */
function applyThreshold(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, driver: Driver): boolean {
  const { values, lift, threshold } = driver;
  const room = driver.problem.entries.y;
  if ((job.differentiates && (GROUPED || HAS_DELTA)) || !hasUsualSlope(cone.shapes)) return false;
  values.start = index * job.size + X_AT;
  values.length = job.size - OTHERS;
  values.pointFactor = 1;
  if (reduce(cone, job, values, lift) !== OK) return false;
  if (!findThreshold(cone.shapes, job, values, room, threshold)) return false;
  if (!GROUPED && !HAS_DELTA && job.differentiates) return differentiateThreshold(job, values, room, threshold);
  subtractThreshold(cone.shapes, job, values, threshold);
  expand(cone, job, values, lift);
  return true;
}

/** Does a job. Its `out` may be its points or its directions. */
export function drive(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  for (let index = 0; index < job.count; index++) {
    if (THRESHOLD && applyThreshold(cone, job, index, driver)) continue;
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

/** The prox of f is one sweep at nu = 1. Values that may be beyond the cuts of f go one at a time. */
function solveProxF(shapes: Readonly<Shapes>, problem: Problem): Int {
  const { entries, equation, size } = problem;
  const gamma = problem.mu.value;
  const isUsual = ARCS && size > 2 ** -20 && size < 2 ** 20 && gamma > 2 ** -40 && gamma < 2 ** 40;
  problem.nu.value = 1;
  problem.precision = EXACT;
  if (isUsual) sweep(shapes, problem);
  for (let index = 0; index < problem.n; index++) {
    if (isUsual && Math.abs(entries.y[index]!) < FAR / 2 && Math.abs(entries.y[index]!) > 2 ** -40 * size) continue;
    equation.shape = PARAMETRIC ? shapeOfBlock(shapes, problem, index) : 0;
    equation.x = entries.x[index]!;
    equation.mu = gamma;
    const status = equation.x < Infinity ? proxValue(shapes, equation) : OUT_OF_REACH;
    if (status !== OK) return status;
    entries.y[index] = equation.x;
  }
  return problem.status;
}

/** The prox of the perspective if the job's points have an eta, and else that of f. */
export function proxValues(
  cone: Readonly<Instance>,
  job: Readonly<Job>,
  step: Readonly<ProxStep>,
  driver: Driver,
): Int {
  const { values, problem } = driver;
  const last = (step.index + 1) * job.size - 1;
  values.start = step.index * job.size;
  values.pointFactor = 1 / step.scale;
  problem.eta = job.others > 0 ? job.points[last]! / step.scale : 0;
  problem.delta = 0;
  problem.level = 0;
  load(cone, job, step.index, 1, driver);
  if (problem.status !== OK) return problem.status;
  if (problem.size === 0) problem.size = 2 ** -200;
  setFloors(problem);
  problem.mu.value = step.gamma;
  const shapes = writtenShapes(cone);
  const status = job.others > 0 ? solvePerspectiveProx(shapes, problem) : solveProxF(shapes, problem);
  if (status !== OK) return status;
  if (job.others > 0)
    job.out[last] = HAS_ETA
      ? isAtFloor(problem.nu)
        ? 0
        : problem.nu.value * step.scale
      : Math.max(job.points[last]!, 0);
  for (let index = 0; index < problem.n; index++) {
    const given = values.given[values.at + index]!;
    const side = EVEN ? Number(given > 0) - Number(given < 0) : 1;
    values.images[values.at + index] = (side * problem.entries.y[index]!) / values.factor + 0;
  }
  expand(cone, job, values, driver.lift);
  return OK;
}
