// A primal-dual interior-point iteration: when it stops, and with what verdict.
import type { Int } from '../../common/platform.js';
import { findsRay, provesInfeasible } from '../certificates.js';
import { isAtLimit, meets, offer, type Run } from '../run.js';
import { INFEASIBLE, OPTIMAL, STALLED, UNBOUNDED, USER_LIMIT } from '../status.js';
import { judgePoint, valueSize } from '../stopping.js';
import { clamp } from '../vectors.js';
import { dualResidual, findStationarity, findValues, primalResidual, ROW_REGULARISATION } from './newton.js';
import { isSemidefinite, orderOf } from './semidefinite.js';
import { retakeUnits, startCold, startWarm } from './start.js';
import { type Interior, slacknessAfter, takeNewtonStep } from './step.js';

/** Progress has ended if the residuals and the gap have not fallen by a tenth in so many steps; or in the next, once a point is acceptable. */
const IDLE_STEPS: Int = 12;
const LAST_STEPS: Int = 3;
/** If the gap has not fallen to a tenth in so many steps, the units may be wrong. */
const SLOW_STEPS: Int = 3;
const MOST_STEPS: Int = 200;
/** Below this tau a certificate is sought. Below the next no solution is within reach, and noise may be left in one. */
const SMALL_TAU = 1e-5;
const TINY_TAU = 1e-18;
const LEAST_TAU = 1e-24;
const NOISE = 1e-8;
/** A certificate's residual must fall with tau, so below this tau the rows' regularisation does, to this share of itself. */
const REGULARISED_TAU = 1e-3;
const LEAST_REGULARISATION = 1e-6;
/** Where the path ends at a small tau, that has ruled out all solutions of a usual size, and a certificate need reach only this far. */
const NEAR_REACH = 10;

/** As tau falls, the point's multipliers or its x grow into a certificate. */
function findCertificate(method: Interior, run: Run, isLast: boolean): Int {
  const { program, scaling, certificates } = run;
  const { y, point } = method.newton;
  const { zeros } = certificates;
  certificates.noise = method.tau < TINY_TAU ? NOISE : 0;
  if (isLast && method.tau < SMALL_TAU) certificates.reach = NEAR_REACH;
  let verdict: Int = provesInfeasible(certificates, program, scaling, zeros, y) ? INFEASIBLE : STALLED;
  if (verdict === STALLED && findsRay(certificates, program, scaling, zeros, zeros, point.x)) verdict = UNBOUNDED;
  certificates.noise = 0;
  return verdict;
}

function startEmbedding(method: Interior): void {
  const { expansion, point, boundCount } = method.newton;
  let degree: number = boundCount;
  for (let cone = 0; cone < expansion.cones; cone++)
    degree += isSemidefinite(expansion, cone) ? orderOf(expansion.coneSizes[cone]!) : 1;
  // Without any cone, this is Newton's method.
  point.kappa = degree > 0 ? slacknessAfter(method, 0) / degree : 0;
  method.degree = degree > 0 ? degree + 1 : 0;
  method.tau = 1;
}

/** Iterates until there is a verdict, or progress ends. */
export function followPath(method: Interior, run: Run, isWarm: boolean): Int {
  const { newton } = method;
  const { stationarity } = newton;
  const { program, scaling, judge } = run;
  newton.rowRegularisation = ROW_REGULARISATION;
  if (isWarm) startWarm(newton, run, method.step);
  else if (!startCold(newton, run, method.step)) return isAtLimit(run) ? USER_LIMIT : STALLED;
  startEmbedding(method);
  let leastMerit = Infinity;
  let leastError = Infinity;
  let leastSlackness = Infinity;
  let lastProgress: Int = 0;
  let lastFall: Int = 0;
  let hasNewUnits = false;
  let length = 1;
  for (let count = 0; ; count++) {
    findValues(newton, run);
    findStationarity(newton, run);
    const slackness = slacknessAfter(method, 0);
    const gap = slackness / valueSize(newton.lagrangian, 0, scaling);
    const isLimit = isAtLimit(run);
    const isIdle = count > lastProgress + (meets(run.best, run.acceptable) ? LAST_STEPS : IDLE_STEPS);
    const isLast = isLimit || isIdle || length === 0 || count >= MOST_STEPS || method.tau < LEAST_TAU;
    if (isLast || run.isVerbose || Math.max(gap, stationarity.error) <= 10 * run.acceptable) {
      judgePoint(judge, program, scaling, newton.point.x, stationarity, newton.lagrangian, slackness);
      if (offer(run, newton.y, true)) return OPTIMAL;
    }
    const verdict = isLast || method.tau < SMALL_TAU ? findCertificate(method, run, isLast) : STALLED;
    if (isLast || verdict !== STALLED) return isLimit && verdict === STALLED ? USER_LIMIT : verdict;
    if (slackness < 0.1 * leastSlackness) {
      leastSlackness = slackness;
      lastFall = count;
    } else if (count > lastFall + SLOW_STEPS && !hasNewUnits) {
      retakeUnits(newton, run);
      hasNewUnits = true;
      leastMerit = Infinity;
    }
    const merit =
      method.tau * (primalResidual(newton) + dualResidual(newton) + (method.tau * slackness) / newton.objectiveUnit);
    const error = meets(run.best, run.acceptable) ? run.best.worst : Infinity;
    if (error < Infinity ? error < 0.9 * leastError : merit < 0.9 * leastMerit) {
      leastError = error;
      leastMerit = merit;
      lastProgress = count;
    }
    newton.rowRegularisation = clamp(method.tau / REGULARISED_TAU, LEAST_REGULARISATION, 1) * ROW_REGULARISATION;
    method.slackness = slackness;
    length = Number.isFinite(merit) ? takeNewtonStep(method, run) : 0;
    run.interiorIterations++;
  }
}
