// A primal-dual interior-point iteration: Mehrotra's predictor and corrector, and Gondzio's further correctors.
import { doubles, type Int, type Memory, NO_DOUBLES } from '../../common/platform.js';
import { findsRay, provesInfeasible } from '../certificates.js';
import { isAtLimit, meets, offer, type Run } from '../run.js';
import { INFEASIBLE, OPTIMAL, STALLED, UNBOUNDED, USER_LIMIT } from '../status.js';
import { judgePoint, valueSize } from '../stopping.js';
import { addMultiple, clamp, copy, dot, fill } from '../vectors.js';
import { ARGUMENT, EQUALITY, INEQUALITY } from './expansion.js';
import { copyIterate, Iterate, reserveIterate } from './iterate.js';
import { factoriseNewton, findStationarity, findValues, Newton, reserveNewton, solveNewton } from './newton.js';
import { centreSecondOrder, secondOrderBlocking } from './second-order.js';
import { addInverse, addWeighted, isSemidefinite, orderOf, semidefiniteStep } from './semidefinite.js';
import { startCold, startWarm } from './start.js';
import { isCurved, moveTerms, multiplierOf } from './terms.js';

const MOST_CORRECTORS: Int = 2;
/** The share of its right side that a step may leave unsolved. */
const SOLVED = 1e-8;
const TO_BOUNDARY = 0.99;
/** Progress has ended if the residuals and the gap have not fallen by a tenth in so many iterations. */
const IDLE_STEPS: Int = 12;
const CORR: Int = 1;
const MOST_ITERATIONS: Int = 200;

export class Interior {
  isReserved = false;
  newton = new Newton();
  step = new Iterate();
  /** The predictor, and later the step before a further corrector. */
  other = new Iterate();
  /** What each inequality's product of slack and multiplier is to change by, to first order. */
  changes: Float64Array = NO_DOUBLES;
  lastY: Float64Array = NO_DOUBLES;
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
  method.changes = doubles(memory, newton.B.rows);
  method.lastY = doubles(memory, run.program.data.A.rows);
  method.isReserved = !memory.failed;
  return method.isReserved;
}

/** The sum of the products of slacks and multipliers, after a step of this length. */
function slacknessAfter(method: Readonly<Interior>, length: number): number {
  const { point, expansion } = method.newton;
  const { step } = method;
  let sum = 0;
  for (let row = 0; row < expansion.rows; row++) {
    if (expansion.kinds[row] === ARGUMENT || expansion.kinds[row] === EQUALITY) continue;
    sum += length === 0 ? point.s[row]! * point.lambda[row]! : (point.s[row]! + length * step.s[row]!) * (point.lambda[row]! + length * step.lambda[row]!);
  }
  return sum;
}

/** The right side of the rows, for a step to products of `target`; with `corrects`, less the predictor's own. */
function aimAt(method: Interior, run: Run, target: number, corrects: boolean): void {
  const { newton, other, changes } = method;
  const { expansion, point, values, system, semidefinite, work, terms } = newton;
  const { h } = system;
  for (let row = 0; row < expansion.rows; row++) h[row] = expansion.kinds[row] === INEQUALITY ? 0 : -values[row]!;
  for (let at = 0; at < newton.boundCount; at++) {
    const row = newton.bounds[at]!;
    changes[row] = corrects ? target - other.s[row]! * other.lambda[row]! : 0;
    h[row] = changes[row]! / point.lambda[row]! - values[row]!;
  }
  for (let term = 0; corrects && CORR > 0 && term < expansion.terms; term++) {
    if (!isCurved(expansion, term)) continue;
    const row = expansion.numerators[term]!;
    const owner = expansion.owners[term]!;
    const eta = expansion.denominators[term]!;
    const multiplier = multiplierOf(terms, expansion, term, point.lambda);
    const growth = owner >= 0 && multiplier > 0 ? (terms.weights[term]! * other.lambda[owner]!) / multiplier : 0;
    if ((CORR & 1) > 0) h[row] = h[row]! - other.s[row]! * (growth - other.s[eta]! / point.s[eta]!);
    if ((CORR & 2) > 0 && owner >= 0) h[owner] = h[owner]! + (0.5 * terms.weights[term]! * terms.curvatures[term]! * other.s[row]! * other.s[row]!) / point.s[eta]!;
  }
  for (let cone = 0; cone < expansion.cones; cone++) {
    const start = expansion.coneStarts[cone]!;
    const size = expansion.coneSizes[cone]!;
    if (!isSemidefinite(expansion, cone)) {
      if (corrects) centreSecondOrder(system, newton.scalingPoints, point, other, start, size, target, work);
      continue;
    }
    if (corrects) {
      copy(h, start, changes, start, size);
      addInverse(semidefinite, h, target, start, size);
      addWeighted(semidefinite, run.program.host, h, -1, other.s, other.lambda, start, size);
      continue;
    }
    for (let row = start; row < start + size; row++) {
      work[row] = values[row]! - point.s[row]!;
      h[row] = -point.lambda[row]!;
    }
    addWeighted(semidefinite, run.program.host, h, -1, work, point.lambda, start, size);
    copy(changes, start, h, start, size);
  }
}

/** Solves for the step, and returns the longest length, up to 2, with which it stays in the cones. */
function findStep(method: Interior, run: Run, tolerance: number): number {
  const { newton, step, changes } = method;
  const { expansion, point, values, semidefinite } = newton;
  const { s, lambda } = point;
  solveNewton(newton, run, step, 1, tolerance);
  for (let row = 0; row < expansion.rows; row++) {
    const kind = expansion.kinds[row]!;
    if (kind === INEQUALITY && lambda[row] === 0) step.lambda[row] = 0;
    step.s[row] = kind === INEQUALITY || kind === EQUALITY ? 0 : step.s[row]! + values[row]! - s[row]!;
  }
  let blocking = 0.5;
  for (let at = 0; at < newton.boundCount; at++) {
    const row = newton.bounds[at]!;
    step.s[row] = (changes[row]! - s[row]! * step.lambda[row]!) / lambda[row]! - s[row]!;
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

/** Takes one step and returns its length; or 0 if there is none. */
function takeNewtonStep(method: Interior, run: Run, slackness: number): number {
  const { newton, step } = method;
  const { expansion, point } = newton;
  const { rows, columns } = newton.B;
  if (!factoriseNewton(newton, run, false)) return 0;
  aimAt(method, run, 0, false);
  let length = findStep(method, run, method.degree > 0 ? 1e-3 : SOLVED);
  if (method.degree > 0) {
    const share = clamp(slacknessAfter(method, Math.min(length, 1)) / slackness, 0, 1);
    const target = (Math.max(share * share * share, 1e-5) * slackness) / method.degree;
    copyIterate(method.other, step, columns, rows);
    // After a short predictor, its full product would mislead.
    if (length < 0.1) for (let row = 0; row < rows; row++) method.other.s[row] = method.other.s[row]! * length;
    aimAt(method, run, target, true);
    length = findStep(method, run, SOLVED);
    for (let turn = 0; turn < MOST_CORRECTORS && length < 0.7 && newton.semidefinite.work === 0; turn++) {
      const before = length;
      length = lengthen(method, run, target, length);
      if (length < 1.1 * before) break;
    }
  }
  length = Math.min(1, (newton.semidefinite.work > 0 ? 0.9 + 0.08 * Math.min(length, 1) : TO_BOUNDARY) * length);
  if (!(length > 0) || !Number.isFinite(dot(step.x, 0, step.x, 0, columns))) return 0;
  addMultiple(point.x, 0, length, step.x, 0, columns);
  for (let row = 0; row < rows; row++) {
    if (expansion.kinds[row] === ARGUMENT) continue;
    point.s[row] = point.s[row]! + length * step.s[row]!;
    point.lambda[row] = point.lambda[row]! + length * step.lambda[row]!;
  }
  moveTerms(newton.terms, expansion, run.program, point, step, length);
  return length;
}

/** The largest residual of the rows, in their units. */
function primalResidual(newton: Readonly<Newton>): number {
  const { expansion, values, point } = newton;
  let residual = 0;
  for (let row = 0; row < expansion.rows; row++) {
    if (expansion.kinds[row] === ARGUMENT || values[row] === Infinity) continue;
    residual = Math.max(residual, Math.abs(values[row]! - point.s[row]!) / newton.rowUnits[row]!);
  }
  return residual;
}

function findCertificate(method: Interior, run: Run, isLast: boolean): Int {
  const { program, scaling, certificates } = run;
  const { rows, columns } = program.data.A;
  const { y, point } = method.newton;
  const { step, lastY } = method;
  for (let row = 0; row < rows; row++) lastY[row] = y[row]! - lastY[row]!;
  // Only an iterate that grows fast may be heading for one.
  if (isLast || dot(lastY, 0, y, 0, rows) > 0.5 * dot(y, 0, y, 0, rows)) {
    if (provesInfeasible(certificates, program, scaling, point.x, lastY)) return INFEASIBLE;
    if (provesInfeasible(certificates, program, scaling, point.x, y)) return INFEASIBLE;
  }
  if (isLast || dot(step.x, 0, point.x, 0, columns) > 0.5 * dot(point.x, 0, point.x, 0, columns)) {
    if (findsRay(certificates, program, scaling, point.x, y, step.x)) return UNBOUNDED;
  }
  return STALLED;
}

/** Iterates until there is a verdict, or progress ends. */
export function followPath(method: Interior, run: Run, isWarm: boolean): Int {
  const { newton } = method;
  const { expansion, stationarity } = newton;
  const { program, scaling, judge } = run;
  if (isWarm) startWarm(newton, run, method.step);
  else if (!startCold(newton, run, method.step)) return isAtLimit(run) ? USER_LIMIT : STALLED;
  method.degree = newton.boundCount;
  for (let cone = 0; cone < expansion.cones; cone++) method.degree += isSemidefinite(expansion, cone) ? orderOf(expansion.coneSizes[cone]!) : 1;
  fill(method.step.x, newton.B.columns, 0);
  let least = Infinity;
  let lastProgress: Int = 0;
  let length = 1;
  for (let count = 0; true; count++) {
    findValues(newton, run);
    findStationarity(newton, run);
    const slackness = slacknessAfter(method, 0);
    const gap = slackness / valueSize(newton.lagrangian, 0, scaling);
    const isLimit = isAtLimit(run);
    const patience = meets(run.best, run.acceptable) ? 3 : IDLE_STEPS;
    const isLast = isLimit || length === 0 || count >= MOST_ITERATIONS || count > lastProgress + patience;
    const isJudged = isLast || run.isVerbose || Math.max(gap, stationarity.error) <= 10 * run.acceptable;
    if (isJudged) {
      judgePoint(judge, program, scaling, newton.point.x, stationarity, newton.lagrangian, slackness);
      if (offer(run, newton.y, true)) return OPTIMAL;
    }
    const verdict = count > 2 ? findCertificate(method, run, isLast) : STALLED;
    if (isLast || verdict !== STALLED) return isLimit && verdict === STALLED ? USER_LIMIT : verdict;
    copy(method.lastY, 0, newton.y, 0, program.data.A.rows);
    let dual = 0;
    for (let at = 0; at < newton.B.columns; at++) dual = Math.max(dual, Math.abs(stationarity.residual[at]!) * newton.columnUnits[at]!);
    const merit = primalResidual(newton) + (dual + slackness) / newton.objectiveUnit;
    if (merit < 0.9 * least) {
      least = merit;
      lastProgress = count;
    }
    length = Number.isFinite(merit) ? takeNewtonStep(method, run, slackness) : 0;
    run.interiorIterations++;
  }
}
