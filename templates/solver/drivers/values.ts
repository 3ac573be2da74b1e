// Takes each point through its layout and its lift to the separable solver, and back. Every driver has the names that
// this one exports, and a module has one driver.
import { EPSILON, FAR, largest, NUDGE, scaleOf } from '../base/numbers.js';
import type { Int, Memory } from '../base/platform.js';
import type { Job, ProxStep } from '../base/records.js';
import { deltaOf, etaOf, flipOf, keepOf, sideOf, startOf } from '../boundary/layout.js';
import { GAMMA_TOO_SMALL, OK, OUT_OF_REACH } from '../boundary/status.js';
import type { Instance } from '../cone.js';
import {
  ARCS,
  DELTA_AT,
  ETA_AT,
  EVEN,
  F_MOVES,
  FIXED_ETA,
  GROUPED,
  HAS_DELTA,
  HAS_ETA,
  HAS_LEVEL,
  MATRIX,
  MIRRORED,
  ONE_VALUE,
  OTHERS,
  PARAMETRIC,
  RAMP,
  SINGLE,
  X_AT,
} from '../kernel.js';
import { expand, expandProduct, Lift, reduce, reduceDirection, reserveLift } from '../lifts/separable.js';
import { addLevelGradient, addValueGradient, Touch } from '../line/gradient.js';
import { checkLevel } from '../line/level.js';
import { EXACT, isBeyondCut, solveLine } from '../line/line.js';
import { proxValue } from '../line/prox.js';
import { findMoves, Moves, prepareDerivative } from '../separable/derivative.js';
import { Problem, reserveEntries, rests, shapeOfBlock } from '../separable/problem.js';
import { solveAlone } from '../separable/search.js';
import { loadEntries, meetLevel, setFloors, solveLoaded } from '../separable/solve.js';
import { storeResults, sweep } from '../separable/sweep.js';
import { dustOf, Values } from '../separable/values.js';
import { differentiateRamp, findThreshold, projectRamp, Ramp } from './ramp.js';

export { countIn, lengthFor } from '../lifts/separable.js';

export class Driver {
  /** The most values that there is room for. */
  capacity: Int = -1;
  /** The sign that the point's eta has lost, where the set is mirrored in it. */
  etaSide = NaN;
  readonly lift = new Lift();
  readonly values = new Values();
  readonly problem = new Problem();
  readonly ramp = new Ramp();
  readonly moves = new Moves();
  readonly touch = new Touch();
}

/** Forgets what there was room for, as a workspace must that is not new but whose memory is. */
export function resetDriver(driver: Driver): void {
  driver.capacity = -1;
  driver.lift.capacity = -1;
}

/** Makes room for an x of n entries. */
export function reserveDriver(cone: Readonly<Instance>, n: Int, driver: Driver, memory: Memory): void {
  const count = reserveLift(cone, n, driver.lift, memory);
  if (driver.capacity < count) reserveEntries(driver.problem.entries, memory, count);
  driver.capacity = Math.max(driver.capacity, count);
}

/** Reduces an x of the job, times `values.pointFactor`, and loads its values with a sign. eta and delta are set. */
function load(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, sign: number, driver: Driver): void {
  const { values, problem } = driver;
  values.length = job.size - job.others;
  problem.status = reduce(cone, job, values, driver.lift);
  problem.n = values.n;
  problem.shape = ONE_VALUE && cone.shapes.count > 1 ? job.firstShape + index : 0;
  loadEntries(problem, values.given, values.at, sign * values.factor);
}

function loadPoint(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, isScaled: boolean, driver: Driver): void {
  const { points, size } = job;
  const { values, problem } = driver;
  const start = index * size;
  values.start = start + X_AT;
  problem.scale = isScaled ? scaleOf(largest(points, start, start + size)) : 1;
  values.pointFactor = 1 / problem.scale;
  const eta = flipOf(job) * values.pointFactor * etaOf(points, start, size - OTHERS);
  driver.etaSide = MIRRORED && eta < 0 ? -1 : 1;
  problem.eta = FIXED_ETA ? 1 : driver.etaSide * eta;
  problem.delta = flipOf(job) * values.pointFactor * deltaOf(points, start, size - OTHERS);
  load(cone, job, index, flipOf(job), driver);
}

/** A point of a cone that is of extreme size is scaled first. A matrix is, before it is decomposed. */
function solvePoint(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, driver: Driver): Int {
  const { problem } = driver;
  loadPoint(cone, job, index, MATRIX && !FIXED_ETA, driver);
  if (!MATRIX && !FIXED_ETA && !(problem.size > 2 ** -60 && problem.size < 2 ** 60))
    loadPoint(cone, job, index, true, driver);
  if (HAS_LEVEL && !ONE_VALUE && problem.status === OK)
    problem.status = checkLevel(cone.shapes, cone.shapes.level[0]!, problem.n / cone.shapes.count);
  if (problem.status !== OK) return problem.status;
  // The two halves meet at eta = 0, which is no edge of their union.
  if (MIRRORED && job.differentiates) problem.eta = Math.max(problem.eta, problem.size * NUDGE);
  solveLoaded(cone.shapes, job.differentiates, problem);
  if (problem.status !== OK) return problem.status;
  if (job.differentiates) prepareDerivative(cone.shapes, problem);
  else if (HAS_LEVEL && FIXED_ETA) meetLevel(cone.shapes, problem);
  return problem.status;
}

function writeProjection(job: Readonly<Job>, start: Int, driver: Readonly<Driver>): void {
  const { values, problem } = driver;
  const { entries, n, isInside } = problem;
  const { given, images, at } = values;
  const keep = keepOf(job);
  const flip = flipOf(job);
  const sign = flip * (1 - 2 * keep);
  const back = sign / values.factor;
  const dust = isInside ? 0 : dustOf(problem);
  const results = isInside ? entries.x : entries.y;
  for (let lane = 0; lane < n; lane++) {
    const y = results[lane]!;
    images[at + lane] =
      sideOf(flip * given[at + lane]!) * (y * Number(Math.abs(y) >= dust) - keep * entries.x[lane]!) * back + 0;
  }
  const nu = isInside ? problem.eta : problem.nu.value < dust ? 0 : problem.nu.value;
  const mu = isInside || problem.mu.value < dust ? 0 : problem.mu.value;
  // Far below an epigraph delta + mu cancels, and f itself has the digits.
  const isOnGraph = FIXED_ETA && mu > 0 && Math.abs(problem.mu.gap) <= 64 * EPSILON * problem.mu.terms;
  const delta = isOnGraph ? problem.heights.sum : (1 - keep) * problem.delta + mu;
  if (HAS_ETA)
    job.out[start + startOf(ETA_AT, values.length)] =
      driver.etaSide * (nu - keep * problem.eta) * sign * problem.scale + 0;
  if (HAS_DELTA) job.out[start + startOf(DELTA_AT, values.length)] = delta * sign * problem.scale + 0;
}

/** Reduces the direction at a solved point, and finds how the multipliers move along it. */
function followDirection(cone: Readonly<Instance>, job: Readonly<Job>, start: Int, driver: Driver): void {
  const { values, moves } = driver;
  values.directionFactor = 1 / scaleOf(largest(job.directions, start, start + job.size));
  moves.eta = driver.etaSide * etaOf(job.directions, start, values.length) * values.directionFactor;
  moves.delta = deltaOf(job.directions, start, values.length) * values.directionFactor;
  reduceDirection(cone, job, values, driver.lift);
  findMoves(driver.problem, values, flipOf(job), moves);
}

function writeProduct(job: Readonly<Job>, start: Int, driver: Readonly<Driver>): void {
  const { values, moves } = driver;
  const { entries, n } = driver.problem;
  const { given, images, at, moveFactor } = values;
  const { nu, mu } = moves;
  const keep = keepOf(job);
  const flip = flipOf(job);
  const back = (1 - 2 * keep) / moveFactor;
  for (let lane = 0; lane < n; lane++) {
    const indirect = sideOf(flip * given[at + lane]!) * (entries.byNu[lane]! * nu - entries.byMu[lane]! * mu);
    images[at + lane] = ((entries.byX[lane]! - keep) * (values.moves[at + lane]! * moveFactor) + indirect) * back + 0;
  }
  const scale = (1 - 2 * keep) / values.directionFactor;
  if (HAS_ETA) job.out[start + startOf(ETA_AT, values.length)] = driver.etaSide * (nu - keep * moves.eta) * scale + 0;
  if (HAS_DELTA) job.out[start + startOf(DELTA_AT, values.length)] = ((1 - keep) * moves.delta + mu) * scale + 0;
}

/** Does one point of the job by its threshold, if it can. */
function applyRamp(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, driver: Driver): boolean {
  const { values, lift, ramp } = driver;
  const room = driver.problem.entries.y;
  if (job.differentiates && (GROUPED || HAS_DELTA)) return false;
  values.start = index * job.size + X_AT;
  values.length = job.size - OTHERS;
  values.pointFactor = 1;
  reduce(cone, job, values, lift);
  if (!findThreshold(cone.shapes, job, values, room, ramp)) return false;
  if (!GROUPED && !HAS_DELTA && job.differentiates) return differentiateRamp(job, values, room, ramp);
  projectRamp(cone.shapes, job, values, ramp);
  expand(cone, job, values, lift);
  return true;
}

/** Does a job. Its `out` may be its points or its directions. */
export function drive(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  const { values, lift, problem } = driver;
  for (let index = 0; index < job.count; index++) {
    const start = index * job.size;
    if (RAMP && applyRamp(cone, job, index, driver)) continue;
    const status = job.isSolved ? OK : solvePoint(cone, job, index, driver);
    if (status !== OK) return status;
    if (!job.differentiates) {
      writeProjection(job, start, driver);
      expand(cone, job, values, lift);
    } else if (problem.isInside) {
      for (let at = start; at < start + job.size; at++) job.out[at] = (1 - keepOf(job)) * job.directions[at]! + 0;
    } else {
      followDirection(cone, job, start, driver);
      writeProduct(job, start, driver);
      expandProduct(cone, job, values, lift, problem);
    }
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
        touch.xMove = sideOf(values.given[values.at + index]!) * values.moves[values.at + index]! * values.moveFactor;
        touch.yMove =
          entries.byX[index]! * touch.xMove + entries.byNu[index]! * moves.nu - entries.byMu[index]! * moves.mu;
        addValueGradient(shapes, touch, job.out);
      }
    }
  }
  return OK;
}

/** Loads the x of a prox. */
function beginProx(cone: Readonly<Instance>, job: Readonly<Job>, step: Readonly<ProxStep>, driver: Driver): void {
  const { values, problem } = driver;
  values.start = step.index * job.size;
  values.pointFactor = 1 / step.scale;
  problem.delta = 0;
  problem.level = 0;
  load(cone, job, step.index, 1, driver);
  if (problem.size === 0) problem.size = 2 ** -200;
  setFloors(problem);
  problem.mu.value = step.gamma;
}

function endProx(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): void {
  const { values } = driver;
  const { entries, n } = driver.problem;
  for (let index = 0; index < n; index++) {
    const given = values.given[values.at + index]!;
    const side = EVEN ? Number(given > 0) - Number(given < 0) : 1;
    values.images[values.at + index] = (side * entries.y[index]!) / values.factor + 0;
  }
  expand(cone, job, values, driver.lift);
}

/** The prox of the perspective solves the first equation, with gamma for mu. */
export function driveProx(cone: Readonly<Instance>, job: Readonly<Job>, step: Readonly<ProxStep>, driver: Driver): Int {
  const { shapes } = cone;
  const { problem } = driver;
  const { nu, mu, line } = problem;
  const last = (step.index + 1) * job.size - 1;
  problem.eta = job.points[last]! / step.scale;
  beginProx(cone, job, step, driver);
  if (problem.status !== OK) return problem.status;
  problem.isStiff = mu.value > 1024 * problem.size;
  nu.value = HAS_ETA ? Math.max(problem.eta, problem.size / (problem.n + 1)) : problem.size;
  solveAlone(shapes, nu, 1, problem);
  if (!ARCS) storeResults(shapes, false, problem);
  for (let index = 0; index < problem.n && mu.value < nu.floor; index++) {
    line.shape = shapeOfBlock(shapes, problem, index);
    line.x = problem.entries.x[index]!;
    solveLine(shapes, line);
    if (isBeyondCut(line)) return GAMMA_TOO_SMALL;
  }
  if (problem.status !== OK) return problem.status;
  job.out[last] = HAS_ETA ? (rests(nu) ? 0 : nu.value * step.scale) : Math.max(job.points[last]!, 0);
  endProx(cone, job, driver);
  return OK;
}

/** The prox of f is one sweep at nu = 1. Values that may be beyond the cuts of f go one at a time. */
export function driveProxF(
  cone: Readonly<Instance>,
  job: Readonly<Job>,
  step: Readonly<ProxStep>,
  driver: Driver,
): Int {
  const { shapes } = cone;
  const { problem } = driver;
  const { entries, line } = problem;
  problem.eta = 0;
  beginProx(cone, job, step, driver);
  if (problem.status !== OK) return problem.status;
  const { size } = problem;
  const isUsual = ARCS && size > 2 ** -20 && size < 2 ** 20 && step.gamma > 2 ** -40 && step.gamma < 2 ** 40;
  problem.nu.value = 1;
  problem.precision = EXACT;
  if (isUsual) sweep(shapes, problem);
  for (let index = 0; index < problem.n; index++) {
    if (isUsual && Math.abs(entries.y[index]!) < FAR / 2 && Math.abs(entries.y[index]!) > 2 ** -40 * size) continue;
    line.shape = PARAMETRIC ? shapeOfBlock(shapes, problem, index) : 0;
    line.x = entries.x[index]!;
    line.mu = step.gamma;
    const status = line.x < Infinity ? proxValue(shapes, line) : OUT_OF_REACH;
    if (status !== OK) return status;
    entries.y[index] = line.x;
  }
  if (problem.status === OK) endProx(cone, job, driver);
  return problem.status;
}
