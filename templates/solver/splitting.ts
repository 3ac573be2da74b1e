// Douglas-Rachford splitting, with penalties that follow the curvature.
import { doubles, type Int, type Memory, NO_DOUBLES } from '../common/platform.js';
import { Anderson, accelerate, reserveAnderson, retreat } from './anderson.js';
import { findsRay, provesInfeasible } from './certificates.js';
import { analyse, factorise } from './factorisation.js';
import { costAt } from './program.js';
import { applyProx, Prox, reserveProx } from './prox.js';
import { isAtLimit, meets, offer, type Run } from './run.js';
import { applyAffine } from './sparse.js';
import { INFEASIBLE, OPTIMAL, STALLED, UNBOUNDED, USER_LIMIT } from './status.js';
import { judgePoint, measureStationarity, Stationarity, sizeOf } from './stopping.js';
import { fillSystem, layOutSystem, System, solveSystem } from './system.js';
import { addMultiple, clamp, copy } from './vectors.js';

const RELAXATION = 1.6;
/** How far a penalty may move in one update, and how far it may be from the level of the whole problem. */
const LONGEST_MOVE = 10;
const WIDEST_RANGE = 1e6;
/** An equality's first penalty and a column's weight, beside the level. */
const EQUALITY_PENALTY = 1e3;
const SIGMA = 1e-8;
/** Progress has ended if the residuals have not halved in this many iterations, and twice as many as came before. */
const IDLE_ITERATIONS: Int = 2000;

export class Splitting {
  isReserved = false;
  system = new System();
  prox = new Prox();
  anderson = new Anderson();
  stationarity = new Stationarity();
  /** The iterates: x; z, which Ax + b must become; and a subgradient y at z, which Aᵀ must take to -Px - q. */
  x: Float64Array = NO_DOUBLES;
  z: Float64Array = NO_DOUBLES;
  y: Float64Array = NO_DOUBLES;
  rho: Float64Array = NO_DOUBLES;
  /** The ratio of the size of y to that of z, in their units. */
  level = 0;
  /** b, moved so that Ax + b lands inside the terms' domains and not just outside. */
  b: Float64Array = NO_DOUBLES;
  images: Float64Array = NO_DOUBLES;
  magnitudes: Float64Array = NO_DOUBLES;
  /** The fixed point is (z + y / rho, x). */
  point: Float64Array = NO_DOUBLES;
  step: Float64Array = NO_DOUBLES;
  zAtUpdate: Float64Array = NO_DOUBLES;
  yAtUpdate: Float64Array = NO_DOUBLES;
  xMove: Float64Array = NO_DOUBLES;
  yMove: Float64Array = NO_DOUBLES;
}

/** False if time or memory ran out. */
export function reserveSplitting(method: Splitting, run: Run, memory: Memory): boolean {
  const { program } = run;
  const { A, P } = program.data;
  if (method.isReserved) return true;
  reserveProx(method.prox, memory, program);
  reserveAnderson(method.anderson, memory, A.rows + A.columns);
  method.stationarity.residual = doubles(memory, A.columns);
  method.stationarity.sizes = doubles(memory, A.columns);
  method.x = doubles(memory, A.columns);
  method.z = doubles(memory, A.rows);
  method.y = doubles(memory, A.rows);
  method.rho = doubles(memory, A.rows);
  method.b = doubles(memory, A.rows);
  method.images = doubles(memory, A.rows);
  method.magnitudes = doubles(memory, A.rows);
  method.point = doubles(memory, A.rows + A.columns);
  method.step = doubles(memory, A.rows + A.columns);
  method.zAtUpdate = doubles(memory, A.rows);
  method.yAtUpdate = doubles(memory, A.rows);
  method.xMove = doubles(memory, A.columns);
  method.yMove = doubles(memory, A.rows);
  layOutSystem(method.system, memory, P, A, program.groups, A.rows, 0, 0);
  method.isReserved = !memory.failed && analyse(method.system.factor, program.host, memory, method.system.matrix);
  return method.isReserved;
}

/** Starts at the run's best point if it has one, or else at 0. */
export function startSplitting(method: Splitting, run: Run, isFromBest: boolean, keepsPenalties: boolean): void {
  const { A, b, equalities, inequalities } = run.program.data;
  const { rowUnits, objectiveUnit } = run.scaling;
  if (!keepsPenalties) method.level = objectiveUnit;
  for (let row = 0; row < A.rows; row++) {
    method.b[row] = b[row] === Infinity ? 0 : b[row]!;
    method.y[row] = isFromBest && b[row]! < Infinity ? run.y[row]! : 0;
    // A bound far beyond the unit must not pull x towards it.
    method.z[row] = row >= equalities && row < equalities + inequalities ? Math.max(method.b[row]!, 0) : 0;
    if (!keepsPenalties)
      method.rho[row] = ((row < equalities ? EQUALITY_PENALTY : 1) * objectiveUnit) / (rowUnits[row]! * rowUnits[row]!);
  }
  for (let at = 0; at < A.columns; at++) method.x[at] = isFromBest ? run.x[at]! : 0;
  if (isFromBest) applyAffine(A, method.x, method.b, method.z, method.magnitudes);
  for (let at = 0; run.program.hasOwners && at < inequalities; at++) {
    method.prox.multipliers[at] = Math.max(-method.y[equalities + at]!, 0);
    method.prox.slopes[at] = 0;
  }
}

function updateLevel(method: Splitting, run: Readonly<Run>): void {
  const { A, b, equalities, inequalities } = run.program.data;
  let primal = 0;
  let dual = 0;
  for (let row = 0; row < A.rows; row++) {
    const unit = run.scaling.rowUnits[row]!;
    const isLoose = row >= equalities && row < equalities + inequalities && b[row]! > 1e3 * unit;
    const size = isLoose ? 0 : Math.min(Math.abs(method.z[row]!) / unit, 1e3);
    primal += size * size;
    dual += method.y[row]! * unit * (method.y[row]! * unit);
  }
  if (primal > 0 && dual > 0)
    method.level = clamp(Math.sqrt(dual / primal), method.level / LONGEST_MOVE, method.level * LONGEST_MOVE);
}

/**
 * Moves each penalty towards the secant |Δy| / |Δz|. That is the curvature where f is smooth, and with it a step is
 * nearly Newton's. It is infinite for an active constraint, and 0 for an inactive one.
 */
function updatePenalties(method: Splitting, run: Readonly<Run>, count: Int): void {
  const { A, equalities, inequalities } = run.program.data;
  const { z, y, rho } = method;
  // Early on, which inequalities are active is a guess, and a wrong one costs as much as its penalty is extreme.
  const early = Math.min(100 * (1 + count / 60) * (1 + count / 60), WIDEST_RANGE);
  updateLevel(method, run);
  let end: Int = 0;
  for (let first: Int = 0; first < A.rows; first = end) {
    let dual = 0;
    let primal = 0;
    while (end < A.rows && run.program.groups[end] === first) end++;
    for (let row = first; row < end; row++) {
      const noise = 1e-13 * (Math.abs(z[row]!) * rho[row]! + Math.abs(y[row]!)) + 1e-150;
      const yMove = y[row]! - method.yAtUpdate[row]!;
      const zMove = rho[row]! * (z[row]! - method.zAtUpdate[row]!);
      dual += yMove * yMove + noise * noise;
      primal += zMove * zMove + noise * noise;
    }
    const usual = method.level / (run.scaling.rowUnits[first]! * run.scaling.rowUnits[first]!);
    const range = first >= equalities && first < equalities + inequalities ? early : WIDEST_RANGE;
    const isStill = dual === primal && y[first] === 0;
    const move = isStill ? 1 / LONGEST_MOVE : clamp(Math.sqrt(dual / primal), 1 / LONGEST_MOVE, LONGEST_MOVE);
    const penalty = clamp(rho[first]! * move, usual / range, usual * range);
    for (let row = first; row < end; row++) rho[row] = penalty;
  }
}

/** False if time ran out. */
function refactorise(method: Splitting, run: Run): boolean {
  const { A, P } = run.program.data;
  const { system, anderson, rho } = method;
  const { columnUnits, rowUnits } = run.scaling;
  copy(method.zAtUpdate, 0, method.z, 0, A.rows);
  copy(method.yAtUpdate, 0, method.y, 0, A.rows);
  copy(system.weights, 0, rho, 0, A.rows);
  fillSystem(system, P, A, columnUnits, rowUnits, SIGMA * method.level, 1e-3 / (WIDEST_RANGE * method.level));
  for (let row = 0; row < A.rows; row++) anderson.weights[row] = Math.sqrt(rho[row]!);
  for (let at = 0; at < A.columns; at++) anderson.weights[A.rows + at] = Math.sqrt(system.factor.regularisation[at]!);
  anderson.count = -1;
  return factorise(system.factor, run.program.host, system.matrix);
}

/** Finds both residuals, as the right side of the next step. */
function measure(method: Splitting, run: Readonly<Run>): void {
  const { program, scaling } = run;
  const { A } = program.data;
  applyAffine(A, method.x, method.b, method.images, method.magnitudes);
  measureStationarity(method.stationarity, program, A, scaling.columnUnits, scaling.objectiveUnit, method.x, method.y);
}

/** False if the iterates have left the range of doubles, as they may where there is no least value and no ray. */
function takeSplittingStep(method: Splitting, run: Run): boolean {
  const { program } = run;
  const { A } = program.data;
  const { system, point, step, x, z, y, rho } = method;
  for (let at = 0; at < A.columns; at++) system.f[at] = -method.stationarity.residual[at]!;
  for (let row = 0; row < A.rows; row++) system.h[row] = z[row]! - method.images[row]!;
  solveSystem(system, A, 1);
  for (let row = 0; row < A.rows; row++) {
    point[row] = z[row]! + y[row]! / rho[row]!;
    step[row] = (RELAXATION * system.v[row]!) / rho[row]!;
  }
  copy(point, A.rows, x, 0, A.columns);
  copy(step, A.rows, system.solution, 0, A.columns);
  accelerate(method.anderson, point, step);
  for (let row = 0; row < A.rows; row++) method.yMove[row] = -y[row]!;
  if (!applyProx(method.prox, program, 1, point, rho, z, y)) {
    // An extrapolation may go where f overflows.
    retreat(method.anderson, point);
    if (!applyProx(method.prox, program, 1, point, rho, z, y)) return false;
  }
  addMultiple(method.yMove, 0, 1, y, 0, A.rows);
  for (let at = 0; at < A.columns; at++) {
    if (!Number.isFinite(point[A.rows + at]!)) return false;
    method.xMove[at] = point[A.rows + at]! - x[at]!;
  }
  copy(x, 0, point, A.rows, A.columns);
  measure(method, run);
  return true;
}

/** Of Ax + b = z, which costs less than the judge's verdict and comes before it. */
function primalError(method: Readonly<Splitting>, run: Readonly<Run>): number {
  const { A, b } = run.program.data;
  let error = 0;
  let size = 0;
  for (let row = 0; row < A.rows; row++) {
    if (run.program.groups[row] === row) size = 0;
    for (let at = row; at < A.rows && run.program.groups[at] === row; at++) {
      size = Math.max(size, sizeOf(method.magnitudes[at]!, b[at]!, run.scaling.rowUnits[at]!));
    }
    error = Math.max(error, Math.abs(method.images[row]! - method.z[row]!) / size);
  }
  return error;
}

function judgeIterate(method: Splitting, run: Run): boolean {
  const { program, judge } = run;
  const { A, b } = program.data;
  let lagrangian = method.stationarity.quadratic + costAt(program, method.z);
  for (let row = 0; row < A.rows; row++) {
    if (method.y[row] !== 0)
      lagrangian += method.y[row]! * (method.images[row]! + (b[row]! - method.b[row]!) - method.z[row]!);
  }
  judgePoint(judge, program, run.scaling, method.x, method.stationarity, lagrangian, 0);
  return offer(run, method.y, false);
}

/** Iterates until there is a verdict, or for this many iterations while no point is acceptable. */
export function split(method: Splitting, run: Run, budget: number): Int {
  const { program, scaling, certificates, judge } = run;
  const { x, y, xMove, yMove, stationarity } = method;
  let nextUpdate: Int = 0;
  let nextCheck: Int = 0;
  let lastProgress: Int = 0;
  let lastCount = budget;
  let least = Infinity;
  let earlierPrimal = Infinity;
  let earlierDual = Infinity;
  let isAcceptable = false;
  measure(method, run);
  for (let count = 1; ; count++) {
    if (count > nextUpdate) {
      if (count > 1) updatePenalties(method, run, count);
      if (!refactorise(method, run)) return USER_LIMIT;
      nextUpdate = count + 3 + ((count / 10) | 0);
    }
    if (!takeSplittingStep(method, run)) return STALLED;
    run.splittingIterations++;
    const isLimit = isAtLimit(run);
    const isLast = isLimit || count >= lastCount || count > IDLE_ITERATIONS + 3 * lastProgress;
    if (count < nextCheck && count < nextUpdate && !isLast) continue;
    nextCheck = count + 2 + (count >> 4);
    const primal = primalError(method, run);
    const error = Math.max(primal, stationarity.error);
    const isJudged = error <= (isAcceptable ? 10 * run.aim : 10 * run.acceptable) || isLast || count === nextUpdate;
    if (isJudged && judgeIterate(method, run)) return OPTIMAL;
    if (isLast) return isLimit ? USER_LIMIT : STALLED;
    if (!isAcceptable && meets(run.best, run.acceptable)) {
      // More digits may double the work, and no more.
      isAcceptable = true;
      lastCount = 2 * count + 10;
    }
    if (count < nextUpdate) continue;
    if (Math.min(error, judge.errors.worst) < least / 2) {
      least = Math.min(error, judge.errors.worst);
      lastProgress = count;
    }
    if (error <= run.acceptable && !judge.errors.isInside) {
      addMultiple(method.b, 0, 2, judge.misfits, 0, program.data.A.rows);
      measure(method, run);
    }
    // A residual that has stopped falling may have a certificate.
    if (count > 20 && !(primal < earlierPrimal / 2)) {
      if (provesInfeasible(certificates, program, scaling, x, yMove)) return INFEASIBLE;
      if (provesInfeasible(certificates, program, scaling, x, y)) return INFEASIBLE;
    }
    if (count > 20 && stationarity.error > earlierDual / 2) {
      if (findsRay(certificates, program, scaling, x, y, xMove)) return UNBOUNDED;
      if (findsRay(certificates, program, scaling, x, y, x)) return UNBOUNDED;
    }
    earlierPrimal = primal;
    earlierDual = stationarity.error;
  }
}
