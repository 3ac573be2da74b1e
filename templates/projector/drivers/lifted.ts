// Takes one point through its layout and its lift to the separable projector, and back.

import { EPSILON, largest, PERTURBATION, scaleOf } from '../../common/numbers.js';
import type { Int, Memory } from '../../common/platform.js';
import type { Job } from '../base/records.js';
import type { Instance } from '../cone.js';
import {
  DELTA_AT,
  ETA_AT,
  FIXED_ETA,
  HAS_DELTA,
  HAS_ETA,
  HAS_LEVEL,
  MATRIX,
  MIRRORED,
  ONE_VALUE,
  OTHERS,
  X_AT,
} from '../kernel.js';
import { deltaOf, etaOf, flipOf, keepOf, sideOf, startOf } from '../layout.js';
import { expand, expandProduct, Lift, reduce, reduceDirection, reserveLift } from '../lifts/separable.js';
import { Sensitivity } from '../scalar/gradient.js';
import { checkLevel } from '../scalar/level.js';
import { findMoves, Moves, prepareDerivative } from '../separable/derivative.js';
import { Problem, reserveEntries } from '../separable/problem.js';
import { loadEntries, meetLevel, solveLoaded } from '../separable/solve.js';
import { negligibleOf, Values } from '../separable/values.js';
import { OK } from '../status.js';
import { BlockWork } from './blocks.js';
import { Threshold } from './threshold.js';

export class Driver {
  /** The most values that there is room for. */
  capacity: Int = 0;
  /** The sign that the point's eta has lost, where the set is mirrored in it. */
  etaSide = NaN;
  readonly lift = new Lift();
  readonly values = new Values();
  readonly problem = new Problem();
  readonly threshold = new Threshold();
  readonly blockWork = new BlockWork();
  readonly moves = new Moves();
  readonly sensitivity = new Sensitivity();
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

/** Reduces so many numbers of the job, as they are. */
export function reduceUnscaled(
  cone: Readonly<Instance>,
  job: Readonly<Job>,
  start: Int,
  length: Int,
  driver: Driver,
): Int {
  driver.values.start = start;
  driver.values.length = length;
  driver.values.pointFactor = 1;
  return reduce(cone, job, driver.values, driver.lift);
}

/** Reduces an x of the job, times `values.pointFactor`, and loads its values with a sign. eta and delta are set. */
export function load(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, sign: number, driver: Driver): void {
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

/** A point of a cone is scaled first if it is of extreme size, and a matrix before it is decomposed. */
export function solvePoint(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, driver: Driver): Int {
  const { problem } = driver;
  loadPoint(cone, job, index, MATRIX && !FIXED_ETA, driver);
  if (!MATRIX && !FIXED_ETA && !(problem.size > 2 ** -60 && problem.size < 2 ** 60))
    loadPoint(cone, job, index, true, driver);
  if (HAS_LEVEL && !ONE_VALUE && problem.status === OK)
    problem.status = checkLevel(cone.shapes, cone.shapes.level[0]!, problem.n / cone.shapes.count);
  // The two halves meet at eta = 0, which is no edge of their union.
  if (MIRRORED && job.differentiates) problem.eta = Math.max(problem.eta, problem.size * PERTURBATION);
  if (problem.status === OK) solveLoaded(cone.shapes, job.differentiates, problem);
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
  const negligible = isInside ? 0 : negligibleOf(problem);
  const results = isInside ? entries.x : entries.y;
  for (let lane = 0; lane < n; lane++) {
    const y = results[lane]!;
    images[at + lane] =
      sideOf(flip * given[at + lane]!) * (y * Number(Math.abs(y) >= negligible) - keep * entries.x[lane]!) * back + 0;
  }
  const nu = isInside ? problem.eta : problem.nu.value < negligible ? 0 : problem.nu.value;
  const mu = isInside || problem.mu.value < negligible ? 0 : problem.mu.value;
  // Far below an epigraph delta + mu cancels, and f itself has the digits.
  const isOnGraph = FIXED_ETA && mu > 0 && Math.abs(problem.mu.residual) <= 64 * EPSILON * problem.mu.terms;
  const delta = isOnGraph ? problem.heights.sum : (1 - keep) * problem.delta + mu;
  if (HAS_ETA)
    job.out[start + startOf(ETA_AT, values.length)] =
      driver.etaSide * (nu - keep * problem.eta) * sign * problem.scale + 0;
  if (HAS_DELTA) job.out[start + startOf(DELTA_AT, values.length)] = delta * sign * problem.scale + 0;
}

/** Reduces the direction at a solved point, and finds how the multipliers move along it. */
export function followDirection(cone: Readonly<Instance>, job: Readonly<Job>, start: Int, driver: Driver): void {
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

export function writeResult(cone: Readonly<Instance>, job: Readonly<Job>, index: Int, driver: Driver): void {
  const { values, lift, problem } = driver;
  const start = index * job.size;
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
