// One step on the homogeneous embedding: Mehrotra's predictor and corrector, and Gondzio's further correctors. The point
// is kept divided by its tau.
import { doubles, type Int, type Memory, NO_DOUBLES } from '../../common/platform.js';
import type { Run } from '../run.js';
import { addMultiple, clamp, dot } from '../vectors.js';
import { ARGUMENT, EQUALITY, INEQUALITY } from './expansion.js';
import { addIterate, copyIterate, Iterate, reserveIterate } from './iterate.js';
import { factoriseNewton, Newton, reserveNewton, solveNewton, usualWeight } from './newton.js';
import { centreSecondOrder, secondOrderBlocking } from './second-order.js';
import { addInverse, addWeighted, isSemidefinite, semidefiniteStep } from './semidefinite.js';
import { isCurved, moveTerms, multiplierOf, predictTerms } from './terms.js';

/** The share of its right side that a step may leave unsolved. The predictor is not refined. */
const SOLVED = 1e-7;
/** A step that tau would cut shorter than this leaves tau as it is. Otherwise the point would grow, and gain nothing. */
const SHORT_FOR_TAU = 0.2;
const TO_BOUNDARY = 0.99;
/** After a predictor shorter than the first, its full products would mislead. A step shorter than the next is corrected. */
const SHORT_PREDICTOR = 0.1;
const SHORT_STEP = 0.7;
const MOST_CORRECTORS: Int = 2;
/** The gap does not aim below this share of what the terms' curvature adds along the predictor. */
const CURVATURE_SHARE = 0.1;
/** A step is shortened so, until the terms rise above their model by at most half of the gap. */
const BACKTRACKING = 0.6;
const MOST_BACKTRACKS: Int = 20;

export class Interior {
  isReserved = false;
  newton = new Newton();
  step = new Iterate();
  /** The predictor, and later the step before a further corrector. */
  other = new Iterate();
  /** How a step changes with its tau. */
  scaled = new Iterate();
  /** The share of the residuals that the step is to remove, and what tau kappa is to become. */
  share = 0;
  kappaTarget = 0;
  slackness = 0;
  /** The product of all that the point has been divided by. */
  tau = 0;
  /** What each inequality's product of slack and multiplier is to change by, to first order. */
  changes: Float64Array = NO_DOUBLES;
  /** The sum of the cones' ranks. */
  degree = 0;
}

/** The program is expanded already. False if time or memory ran out. */
export function reserveInterior(method: Interior, run: Run, memory: Memory): boolean {
  const { newton } = method;
  if (method.isReserved) return true;
  if (!reserveNewton(newton, run, memory)) return false;
  reserveIterate(method.step, memory, newton.B.columns, newton.B.rows);
  reserveIterate(method.other, memory, newton.B.columns, newton.B.rows);
  reserveIterate(method.scaled, memory, newton.B.columns, newton.B.rows);
  method.changes = doubles(memory, newton.B.rows);
  method.isReserved = !memory.failed;
  return method.isReserved;
}

/** The sum of the products of slacks and multipliers, after a step of this length. */
export function slacknessAfter(method: Readonly<Interior>, length: number): number {
  const { point, expansion } = method.newton;
  const { step } = method;
  let sum = 0;
  for (let row = 0; row < expansion.rows; row++) {
    if (expansion.kinds[row] === ARGUMENT || expansion.kinds[row] === EQUALITY) continue;
    sum +=
      length === 0
        ? point.s[row]! * point.lambda[row]!
        : (point.s[row]! + length * step.s[row]!) * (point.lambda[row]! + length * step.lambda[row]!);
  }
  return sum;
}

/** The right side of the rows, for a step that takes this multiple of their products away. */
function aimAt(method: Interior, run: Run, multiple: number): void {
  const { newton, changes, share } = method;
  const { expansion, point, values, system, semidefinite, work } = newton;
  const { h } = system;
  for (let row = 0; row < expansion.rows; row++) {
    const isIdle = expansion.kinds[row] === INEQUALITY && point.lambda[row] === 0;
    h[row] = isIdle ? 0 : (share - multiple) * point.s[row]! - share * values[row]!;
  }
  for (let at = 0; at < newton.boundCount; at++)
    changes[newton.bounds[at]!] = -multiple * point.s[newton.bounds[at]!]! * point.lambda[newton.bounds[at]!]!;
  for (let cone = 0; cone < expansion.cones; cone++) {
    if (!isSemidefinite(expansion, cone)) continue;
    const start = expansion.coneStarts[cone]!;
    const size = expansion.coneSizes[cone]!;
    for (let row = start; multiple > 1 && row < start + size; row++) {
      work[row] = values[row]! - point.s[row]!;
      changes[row] = 0;
    }
    if (multiple > 1) addWeighted(semidefinite, run.program.host, changes, -1, work, point.lambda, start, size);
    for (let row = start; row < start + size; row++) h[row] = share * changes[row]! - multiple * point.lambda[row]!;
  }
}

/** Adds what leaves the products at the target, in spite of the predictor's own. */
function centre(method: Interior, run: Run, target: number): void {
  const { newton, other, changes } = method;
  const { expansion, point, system, semidefinite, terms } = newton;
  const { h } = system;
  method.kappaTarget = target - other.tau * other.kappa;
  for (let at = 0; at < newton.boundCount; at++) {
    const row = newton.bounds[at]!;
    const change = target - other.s[row]! * other.lambda[row]!;
    changes[row] = changes[row]! + change;
    h[row] = h[row]! + change / point.lambda[row]!;
  }
  for (let term = 0; term < expansion.terms; term++) {
    if (!isCurved(expansion, term)) continue;
    const row = expansion.numerators[term]!;
    const owner = expansion.owners[term]!;
    const eta = expansion.denominators[term]!;
    const multiplier = multiplierOf(terms, expansion, term, point.lambda);
    const growth =
      owner >= 0 && multiplier > 0
        ? (terms.weights[term]! * other.lambda[owner]! + terms.costs[term]! * other.tau) / multiplier
        : other.tau;
    h[row] = h[row]! - other.s[row]! * (growth - other.s[eta]! / point.s[eta]!);
    if (owner >= 0)
      h[owner] =
        h[owner]! +
        (0.5 * terms.weights[term]! * terms.curvatures[term]! * other.s[row]! * other.s[row]!) / point.s[eta]!;
  }
  for (let cone = 0; cone < expansion.cones; cone++) {
    const start = expansion.coneStarts[cone]!;
    const size = expansion.coneSizes[cone]!;
    if (isSemidefinite(expansion, cone)) {
      addInverse(semidefinite, h, target, start, size);
      addWeighted(semidefinite, run.program.host, h, -1, other.s, other.lambda, start, size);
    } else centreSecondOrder(system, newton.scalingPoints, point, other, start, size, target, newton.work);
  }
}

/** Solves for a step at a fixed tau, and returns its product with the residuals. */
function solveFor(method: Interior, run: Run, step: Iterate, tolerance: number): number {
  const { newton, changes, share } = method;
  const { expansion, values } = newton;
  const { s, lambda } = newton.point;
  solveNewton(newton, run, step, share, tolerance);
  let product = dot(step.x, 0, newton.stationarity.residual, 0, newton.B.columns);
  for (let row = 0; row < expansion.rows; row++) {
    const kind = expansion.kinds[row]!;
    if (kind === INEQUALITY && lambda[row] === 0) {
      step.lambda[row] = 0;
      step.s[row] = 0;
      continue;
    }
    product += step.lambda[row]! * (values[row]! - s[row]!);
    if (kind === INEQUALITY) step.s[row] = (changes[row]! - s[row]! * step.lambda[row]!) / lambda[row]!;
    else step.s[row] = kind === EQUALITY ? 0 : step.s[row]! + share * (values[row]! - s[row]!);
  }
  return product;
}

/** Solves for the step, and returns the longest length, up to 2, with which it stays in the cones. */
function findStep(method: Interior, run: Run, tolerance: number): number {
  const { newton, step, scaled } = method;
  const { expansion, point, semidefinite } = newton;
  const { s, lambda, kappa } = point;
  const { rows, columns } = newton.B;
  const product = solveFor(method, run, step, tolerance);
  step.tau = 0;
  step.kappa = 0;
  let blocking = 0.5;
  if (kappa > 0) {
    const change = dot(lambda, 0, step.s, 0, rows) + dot(s, 0, step.lambda, 0, rows) + method.kappaTarget - kappa;
    step.tau = (change + method.share * (kappa + method.slackness) + product) / scaled.tau;
    if (step.tau * SHORT_FOR_TAU < -1) step.tau = 0;
    step.kappa = method.kappaTarget - kappa * (1 + step.tau);
    addIterate(step, step.tau, scaled, columns, rows);
    blocking = Math.max(blocking, -Math.min(step.tau, step.kappa / kappa));
  }
  for (let at = 0; at < newton.boundCount; at++) {
    const row = newton.bounds[at]!;
    blocking = Math.max(blocking, -Math.min(step.s[row]! / s[row]!, step.lambda[row]! / lambda[row]!));
  }
  for (let cone = 0; cone < expansion.cones; cone++) {
    const start = expansion.coneStarts[cone]!;
    const size = expansion.coneSizes[cone]!;
    if (isSemidefinite(expansion, cone)) {
      const primal = semidefiniteStep(semidefinite, s, step.s, start, size, Math.min(1 / blocking, 1.125));
      blocking = 1 / semidefiniteStep(semidefinite, lambda, step.lambda, start, size, primal);
    } else {
      blocking = Math.max(blocking, secondOrderBlocking(s, step.s, start, size));
      blocking = Math.max(blocking, secondOrderBlocking(lambda, step.lambda, start, size));
    }
  }
  return 1 / blocking;
}

/** Gondzio's corrector: it brings the products that a longer step would leave far from the target back near it. */
function lengthen(method: Interior, run: Run, target: number, length: number): number {
  const { newton, step, changes } = method;
  const { s, lambda } = newton.point;
  const { h } = newton.system;
  const hoped = Math.min(1, 1.5 * length + 0.1);
  for (let at = 0; at < newton.boundCount; at++) {
    const row = newton.bounds[at]!;
    const product = (s[row]! + hoped * step.s[row]!) * (lambda[row]! + hoped * step.lambda[row]!);
    const change = Math.max(clamp(product, 0.1 * target, 10 * target) - product, -10 * target);
    changes[row] = changes[row]! + change;
    h[row] = h[row]! + change / lambda[row]!;
  }
  copyIterate(method.other, step, newton.B.columns, newton.B.rows);
  const longer = findStep(method, run, SOLVED);
  if (longer > length) return longer;
  copyIterate(step, method.other, newton.B.columns, newton.B.rows);
  return length;
}

/** The square of the step's length in the curvature of the terms. */
function decrementOf(method: Readonly<Interior>): number {
  const { expansion } = method.newton;
  let sum = 0;
  for (let term = 0; term < expansion.terms; term++) {
    const row = expansion.numerators[term]!;
    if (isCurved(expansion, term)) sum += Math.abs(method.step.s[row]! * method.step.lambda[row]!);
  }
  return sum;
}

/** From the predictor in `step` to the corrected step, whose longest length it returns. */
function correct(method: Interior, run: Run, predicted: number): number {
  const { newton, step, other } = method;
  const { point } = newton;
  const { rows, columns } = newton.B;
  const reach = Math.min(predicted, 1);
  const total = method.slackness + point.kappa;
  const left = clamp(
    (slacknessAfter(method, reach) + (1 + reach * step.tau) * (point.kappa + reach * step.kappa)) / total,
    0,
    1,
  );
  const sigma = Math.max(left * left * left, 1e-5);
  const target = Math.max(sigma * total, CURVATURE_SHARE * reach * reach * decrementOf(method)) / method.degree;
  copyIterate(other, step, columns, rows);
  if (predicted < SHORT_PREDICTOR) {
    for (let row = 0; row < rows; row++) other.s[row] = other.s[row]! * predicted;
    other.tau *= predicted;
  }
  method.share = 1 - sigma;
  aimAt(method, run, 1);
  centre(method, run, target);
  let length = findStep(method, run, SOLVED);
  for (let turn = 0; turn < MOST_CORRECTORS && length < SHORT_STEP && newton.semidefinite.work === 0; turn++) {
    const before = length;
    length = lengthen(method, run, target, length);
    if (length < 1.1 * before) break;
  }
  return length;
}

/** Moves along the step, as far up to this length as the terms allow, and returns how far that was. */
function advance(method: Interior, run: Run, longest: number): number {
  const { newton, step } = method;
  const { expansion, point, terms } = newton;
  const { rows, columns } = newton.B;
  addIterate(step, -step.tau, point, columns, rows);
  const decrement = decrementOf(method);
  let length = longest;
  let tau = 1 + length * step.tau;
  for (let turn = 0; ; turn++) {
    const excess = predictTerms(terms, expansion, run.program, point, step, length / tau);
    if (
      turn === MOST_BACKTRACKS ||
      excess * tau * tau <= (method.slackness + point.kappa) / 2 + length * length * decrement
    )
      break;
    length *= BACKTRACKING;
    tau = 1 + length * step.tau;
  }
  const share = length / tau;
  addMultiple(point.x, 0, share, step.x, 0, columns);
  for (let row = 0; row < rows; row++) {
    if (expansion.kinds[row] === ARGUMENT) continue;
    point.s[row] = point.s[row]! + share * step.s[row]!;
    point.lambda[row] = point.lambda[row]! + share * step.lambda[row]!;
  }
  point.kappa = (point.kappa + length * step.kappa) / tau;
  method.tau *= tau;
  for (let term = 0; term < expansion.terms; term++) {
    const eta = point.s[expansion.denominators[term]!]!;
    terms.balances[term] =
      multiplierOf(terms, expansion, term, point.lambda) / (eta * usualWeight(newton, expansion.numerators[term]!));
  }
  moveTerms(terms, expansion, run.program);
  return length;
}

/** Takes one step and returns its length; or 0 if there is none. The residuals and the slackness are found already. */
export function takeNewtonStep(method: Interior, run: Run): number {
  const { newton, step, scaled } = method;
  const { point } = newton;
  const { rows, columns } = newton.B;
  if (!factoriseNewton(newton, run, false)) return 0;
  method.share = 1;
  method.kappaTarget = 0;
  if (point.kappa > 0) {
    aimAt(method, run, 2);
    scaled.tau = point.kappa + Math.max(method.slackness - solveFor(method, run, scaled, SOLVED), 0);
    addIterate(scaled, 1, point, columns, rows);
  }
  aimAt(method, run, 1);
  const longest = method.degree > 0 ? correct(method, run, findStep(method, run, 1)) : findStep(method, run, SOLVED);
  // A semidefinite cone's boundary is found only roughly.
  const length = Math.min(
    1,
    (newton.semidefinite.work > 0 ? 0.9 + 0.08 * Math.min(longest, 1) : TO_BOUNDARY) * longest,
  );
  return length > 0 && Number.isFinite(dot(step.x, 0, step.x, 0, columns)) ? advance(method, run, length) : 0;
}
