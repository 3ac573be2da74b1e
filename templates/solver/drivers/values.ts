// The operations of a set whose points reduce to a list of values. Every driver has the names that this one exports,
// and a module has one driver.

import { CROWD, CROWDED_X, FAR } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import type { Job, ProxStep, Shapes } from '../base/records.js';
import { sideOf } from '../boundary/layout.js';
import { GAMMA_TOO_SMALL, NOT_CONVERGED, OK, OUT_OF_REACH } from '../boundary/status.js';
import { type Instance, writtenShapes } from '../cone.js';
import {
  ARCS,
  CROWDS,
  EVEN,
  F_MOVES,
  GROUPED,
  HAS_DELTA,
  HAS_ETA,
  HAS_LEVEL,
  OTHERS,
  PARAMETRIC,
  RAMP,
  SINGLE,
  X_AT,
} from '../kernel.js';
import { expand, reduce } from '../lifts/separable.js';
import { addLevelGradient, addValueGradient, slopeAt } from '../line/gradient.js';
import { EXACT, isBeyondCut, solveLine } from '../line/line.js';
import { proxValue } from '../line/prox.js';
import { isNuCertified } from '../separable/certificate.js';
import { emptyCrowd, joinCrowd, leaveCrowd, staysIn, stepCrowd, VACANT } from '../separable/crowd.js';
import { prepareGradient } from '../separable/derivative.js';
import { type Problem, rests, shapeOfBlock } from '../separable/problem.js';
import { solveAlone } from '../separable/search.js';
import { finishSolve, setFloors, startSolve } from '../separable/solve.js';
import { storeResults, sweep } from '../separable/sweep.js';
import { type Driver, followDirection, load, loadModerate, refine, solvePoint, writeResult } from './lifted.js';
import { differentiateRamp, findThreshold, findThresholds, isUsualRamp, projectRamp, takeThreshold } from './ramp.js';

export { Driver, reserveDriver, resetDriver } from './lifted.js';

/** Whether the job's points go through the lanes several at a time. */
function isCrowded(job: Readonly<Job>): boolean {
  return job.count >= CROWD && job.size - OTHERS <= CROWDED_X;
}

/** Does one point of the job by its threshold, if it can. */
function applyRamp(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, driver: Driver): boolean {
  const { values, lift, ramp } = driver;
  const room = driver.problem.entries.y;
  if ((job.differentiates && (GROUPED || HAS_DELTA)) || !isUsualRamp(cone.shapes)) return false;
  values.start = index * job.size + X_AT;
  values.length = job.size - OTHERS;
  values.pointFactor = 1;
  if (reduce(cone, job, values, lift) !== OK) return false;
  if (CROWDS && isCrowded(job)) {
    if (index % CROWD === 0) findThresholds(cone.shapes, job, index, driver.ramps);
    if (!takeThreshold(driver.ramps, index % CROWD, ramp)) return false;
  } else if (!findThreshold(cone.shapes, job, values, room, ramp)) return false;
  if (!GROUPED && !HAS_DELTA && job.differentiates) return differentiateRamp(job, values, room, ramp);
  projectRamp(cone.shapes, job, values, ramp);
  expand(cone, job, values, lift);
  return true;
}

/** Ends a point whose problem is loaded, and has its start if it needs a search. */
function finishPoint(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, searches: boolean, driver: Driver): Int {
  if (searches) finishSolve(cone.shapes, job.differentiates, driver.problem);
  const status = refine(cone, job, driver.problem);
  if (status === OK) writeResult(cone, job, index, driver);
  return status;
}

/** Each point leaves the crowd as soon as it has settled, and the next that needs a search takes its lane. */
function driveCrowd(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  const { shapes } = cone;
  const { problem, crowd } = driver;
  let next: Int = 0;
  let taken: Int = 0;
  emptyCrowd(crowd, job.size - OTHERS);
  while (next < job.count || taken > 0) {
    if (taken > 0) stepCrowd(shapes, problem, crowd);
    for (let at = 0; at < CROWD; at++) {
      const index = crowd.index[at]!;
      if (index !== VACANT) {
        if (staysIn(crowd, at)) continue;
        if (loadModerate(cone, job, index, driver) !== OK) return problem.status;
        const searches = leaveCrowd(crowd, at, problem) || startSolve(shapes, job.differentiates, problem);
        if (finishPoint(cone, job, index, searches, driver) !== OK) return problem.status;
        crowd.index[at] = VACANT;
        taken -= 1;
      }
      for (; next < job.count && crowd.index[at] === VACANT; next++) {
        const searches =
          loadModerate(cone, job, next, driver) === OK && startSolve(shapes, job.differentiates, problem);
        // A level at or just above the least of f needs the solver's own care.
        if (searches && !(HAS_LEVEL && (problem.isTight || problem.isShallow))) {
          joinCrowd(shapes, problem, crowd, at);
          crowd.index[at] = next;
          taken += 1;
        } else if (finishPoint(cone, job, next, searches, driver) !== OK) return problem.status;
      }
    }
  }
  return OK;
}

/** Does a job. Its `out` may be its points or its directions. */
export function drive(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  if (CROWDS && ARCS && isCrowded(job)) return driveCrowd(cone, job, driver);
  for (let index = 0; index < job.count; index++) {
    if (RAMP && applyRamp(cone, job, index, driver)) continue;
    const status = job.isSolved ? OK : solvePoint(cone, job, index, driver);
    if (status !== OK) return status;
    writeResult(cone, job, index, driver);
  }
  return OK;
}

/** Adds the gradient in the parameters at each of the job's points to its `out`. */
export function driveGradient(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  const { shapes } = cone;
  const { values, problem, moves, touch } = driver;
  const { entries } = problem;
  for (let point = 0; point < job.count; point++) {
    const status = solvePoint(cone, job, point, driver);
    if (status !== OK) return status;
    if (HAS_LEVEL) prepareGradient(shapes, problem);
    if (problem.status !== OK) return problem.status;
    if (problem.isInside) continue;
    followDirection(cone, job, point * job.size, driver);
    touch.weight = problem.scale / values.directionFactor;
    touch.nu = problem.nu.value;
    touch.mu = problem.muBase + problem.mu.value;
    touch.nuMove = moves.nu;
    touch.muMove = moves.mu;
    touch.shape = problem.shape;
    if (HAS_LEVEL) addLevelGradient(shapes, touch, job.out);
    if (F_MOVES) {
      for (let index = 0; index < problem.n; index++) {
        touch.shape = shapeOfBlock(shapes, problem, index);
        touch.segment = SINGLE ? touch.shape : entries.segment[index]!;
        touch.isHeld = entries.byX[index] === 0;
        touch.x = entries.x[index]!;
        touch.y = entries.y[index]!;
        touch.s = ARCS ? entries.s[index]! : touch.isHeld ? entries.byNu[index]! : touch.y / touch.nu;
        // An even f leaves an entry of 0 where it is, whatever the parameters are.
        const given = values.given[values.at + index]!;
        touch.xMove = (EVEN && given === 0 ? 0 : sideOf(given)) * values.moves[values.at + index]! * values.moveFactor;
        // The rates are taken at s as it is rounded. Where f is steep they cancel, so the slope must be that one's too.
        const byMu = touch.isHeld ? 0 : entries.byX[index]! * slopeAt(shapes, touch, touch.segment, touch.s);
        touch.yMove = entries.byX[index]! * touch.xMove + entries.byNu[index]! * moves.nu - byMu * moves.mu;
        addValueGradient(shapes, touch, job.out);
      }
    }
  }
  return OK;
}

/** The prox of the perspective solves the first equation, with gamma for mu. */
function solvePerspectiveProx(shapes: Readonly<Shapes>, problem: Problem): Int {
  const { nu, mu, line } = problem;
  problem.isStiff = mu.value > 1024 * problem.size;
  nu.value = HAS_ETA ? Math.max(problem.eta, problem.size / (problem.n + 1)) : problem.size;
  solveAlone(shapes, nu, 1, problem);
  if (!isNuCertified(shapes, problem)) problem.status = NOT_CONVERGED;
  if (!ARCS) storeResults(shapes, false, problem);
  for (let index = 0; index < problem.n && mu.value < nu.floor; index++) {
    line.shape = shapeOfBlock(shapes, problem, index);
    line.x = problem.entries.x[index]!;
    const status = solveLine(shapes, line);
    if (status !== OK || isBeyondCut(line)) return status === OK ? GAMMA_TOO_SMALL : status;
  }
  return problem.status;
}

/** The prox of f is one sweep at nu = 1. Values that may be beyond the cuts of f go one at a time. */
function solveProxF(shapes: Readonly<Shapes>, problem: Problem): Int {
  const { entries, line, size } = problem;
  const gamma = problem.mu.value;
  const isUsual = ARCS && size > 2 ** -20 && size < 2 ** 20 && gamma > 2 ** -40 && gamma < 2 ** 40;
  problem.nu.value = 1;
  problem.precision = EXACT;
  if (isUsual) sweep(shapes, problem);
  for (let index = 0; index < problem.n; index++) {
    if (isUsual && Math.abs(entries.y[index]!) < FAR / 2 && Math.abs(entries.y[index]!) > 2 ** -40 * size) continue;
    line.shape = PARAMETRIC ? shapeOfBlock(shapes, problem, index) : 0;
    line.x = entries.x[index]!;
    line.mu = gamma;
    const status = line.x < Infinity ? proxValue(shapes, line) : OUT_OF_REACH;
    if (status !== OK) return status;
    entries.y[index] = line.x;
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
    job.out[last] = HAS_ETA ? (rests(problem.nu) ? 0 : problem.nu.value * step.scale) : Math.max(job.points[last]!, 0);
  for (let index = 0; index < problem.n; index++) {
    const given = values.given[values.at + index]!;
    const side = EVEN ? Number(given > 0) - Number(given < 0) : 1;
    values.images[values.at + index] = (side * problem.entries.y[index]!) / values.factor + 0;
  }
  expand(cone, job, values, driver.lift);
  return OK;
}
