// Newton's method on a block of scalar equations, with no branch that a select cannot replace. A root is kept only if
// its residual and its last step are so small that the next step would be rounding. The rest are left to the caller.

import { NEAR } from '../../common/numbers.js';
import { borrow, type Int } from '../../common/platform.js';
import { expOf, logOf } from '../base/elementary.js';
import type { Shapes } from '../base/records.js';
import { stepWithin } from '../base/root.js';
import {
  EVEN,
  evaluate,
  evaluateQuickly,
  FIXED_ETA,
  HAS_ARGMAX,
  ONE_VALUE,
  PARAMETRIC,
  QUICK,
  SHARED,
} from '../kernel.js';
import { EXACT } from './equation.js';
import { isWithinCuts, packLanes, type ScalarLanes } from './lanes.js';
import { blendPair } from './prox.js';

const MOST_LANE_ROUNDS: Int = 16;

function evaluateScalarLane(
  shapes: Readonly<Shapes>,
  shape: Int,
  isCoupled: boolean,
  lanes: ScalarLanes,
  lane: Int,
): void {
  const jet = borrow(lanes.equation.jet);
  jet.s = lanes.s[lane]!;
  if (QUICK && lanes.precision > EXACT) evaluateQuickly(lanes.piece[lane]!, shapes, shape, jet);
  else evaluate(lanes.piece[lane]!, shapes, shape, jet);
  lanes.g[lane] = jet.g;
  lanes.k[lane] = jet.k;
  if (ONE_VALUE) lanes.f[lane] = isCoupled ? jet.f : 0;
  if (ONE_VALUE) lanes.c[lane] = isCoupled ? jet.c : 0;
}

/** A prox of f has no use for f itself, which is often the dearest to compute. */
function evaluateScalarLanes(shapes: Readonly<Shapes>, isPacked: boolean, lanes: ScalarLanes, count: Int): void {
  const { firstShape } = lanes;
  if (PARAMETRIC && firstShape >= 0 && isPacked)
    for (let at = 0; at < count; at++) evaluateScalarLane(shapes, firstShape + lanes.index[at]!, ONE_VALUE, lanes, at);
  else if (PARAMETRIC && firstShape >= 0)
    for (let lane = 0; lane < count; lane++) evaluateScalarLane(shapes, firstShape + lane, ONE_VALUE, lanes, lane);
  else if (ONE_VALUE && lanes.coupling > 0)
    for (let lane = 0; lane < count; lane++) evaluateScalarLane(shapes, 0, true, lanes, lane);
  else for (let lane = 0; lane < count; lane++) evaluateScalarLane(shapes, 0, false, lanes, lane);
}

/** Finds each lane's step, and returns how many lanes are still open. */
function judgeScalarLanes(lanes: ScalarLanes, count: Int): Int {
  const fixed = ONE_VALUE ? 1 - lanes.coupling : 1;
  const shift = fixed > 0 ? -Infinity : 0;
  const leeway = 1 / lanes.precision;
  let open: Int = 0;
  for (let lane = 0; lane < count; lane++) {
    const s = lanes.s[lane]!;
    const g = lanes.g[lane]!;
    const k = lanes.k[lane]!;
    const eta = lanes.eta[lane]!;
    const given = lanes.mu[lane]!;
    const r = lanes.origin[lane]! + s;
    const multiplier = (FIXED_ETA ? lanes.f[lane]! - given : eta - given * lanes.c[lane]!) + shift;
    const clipped = multiplier > 0 ? multiplier : 0;
    const nu = ONE_VALUE && !FIXED_ETA ? clipped + fixed * eta : eta;
    const mu = ONE_VALUE && FIXED_ETA ? clipped + fixed * given : given;
    const rate = FIXED_ETA ? g : mu * k * r;
    const slope = nu + mu * k + (ONE_VALUE && multiplier > 0 ? rate * (FIXED_ETA ? g : r) : 0);
    const residual = nu * r + mu * g - lanes.x[lane]!;
    const terms = Math.abs(nu * r) + Math.abs(mu * g);
    const below = s - lanes.from[lane]!;
    const above = lanes.to[lane]! - s;
    // If nu is 0 beyond the root of an even f, it is 0 at the root too, and any such r gives the apex.
    const isApex = ONE_VALUE && EVEN && !FIXED_ETA && nu === 0 && residual > 0;
    const isJoint = (below === 0 && residual > 0) || (above === 0 && residual < 0) || isApex;
    const step = isJoint || residual === 0 ? 0 : -residual / slope;
    const span = Math.abs(step) * leeway;
    const isShort = span <= below && span <= above && span <= Math.abs(s);
    // A step that takes a multiplier through 0 has the wrong slope.
    const isSmooth = !ONE_VALUE || Math.abs(rate * step) <= Math.abs(multiplier);
    const isClose = isShort && isSmooth && Math.abs(residual) * leeway <= terms;
    const isOpen: Int = 1 - (Number(isJoint || isClose) & Number(isWithinCuts(s, g) && terms < Infinity));
    const low = lanes.low[lane]!;
    const high = lanes.high[lane]!;
    lanes.low[lane] = residual < 0 ? s : low;
    lanes.high[lane] = residual > 0 ? s : high;
    lanes.nuAt[lane] = nu;
    lanes.muAt[lane] = mu;
    lanes.k[lane] = isJoint ? Infinity : k;
    lanes.slope[lane] = slope;
    lanes.step[lane] = step;
    lanes.isOpen[lane] = isOpen > 0 ? 1 : 0;
    open += isOpen;
  }
  return open;
}

/** Newton's step, kept within the bracket. One that would pass a point already tried halves the bracket instead. */
function stepInBracket(lanes: Readonly<ScalarLanes>, lane: Int): number {
  const s = lanes.s[lane]!;
  const step = lanes.step[lane]!;
  const low = lanes.low[lane]!;
  const high = lanes.high[lane]!;
  const isEnclosed = Number(low > lanes.from[lane]!) & Number(high < lanes.to[lane]!);
  const isInside = s + step >= low && s + step <= high;
  const within = stepWithin(s, step, low, high);
  return isEnclosed === 0 ? within : isInside ? s + step : 0.5 * (low + high);
}

/** Whether the curvature of f decides the step, and that changes s or g by much. */
function isDistant(lanes: Readonly<ScalarLanes>, lane: Int): boolean {
  const step = Math.abs(lanes.step[lane]!);
  const slope = lanes.slope[lane]!;
  const size = Math.abs(lanes.s[lane]!);
  const pull = Math.abs(lanes.muAt[lane]! * lanes.g[lane]!);
  const nu = lanes.nuAt[lane]!;
  return (4 * step > size || 2 * step * slope > pull) && slope > 2 * nu;
}

/**
 * Along a power or an exponential, Newton's method creeps. Here it works on the logarithm of the ratio of the equation's
 * positive terms to its negative ones, as a function of log |s|. That is a straight line for a power.
 */
function stepInLogarithms(lanes: ScalarLanes, lane: Int): void {
  const low = lanes.low[lane]!;
  const high = lanes.high[lane]!;
  const s = lanes.s[lane]!;
  const step = lanes.step[lane]!;
  const nu = lanes.nuAt[lane]!;
  const slope = lanes.slope[lane]!;
  const straight = nu * s;
  const curved = lanes.muAt[lane]! * lanes.g[lane]!;
  const constant = nu * lanes.origin[lane]! - lanes.x[lane]!;
  const positive = (s > 0 ? straight : 0) + (curved > 0 ? curved : 0) + (constant > 0 ? constant : 0);
  const negative = -((s < 0 ? straight : 0) + (curved < 0 ? curved : 0) + (constant < 0 ? constant : 0));
  const rate = nu / (s > 0 ? positive : negative) + (slope - nu) / (curved > 0 ? positive : negative);
  const logarithm = logOf(positive / negative);
  const power = (positive > 0 && negative > 0 ? -logarithm / rate : step) / s;
  const wanted = s * expOf(power < 40 ? power : 40);
  // As g never falls, the root is no farther than if g stood still. Away from an inner 0, f is likely no power.
  const hasZero = Number(lanes.from[lane]! < 0) * lanes.to[lane]! > 0;
  const longest = hasZero && power > 0 ? step : (step * slope) / nu;
  const outward = Math.abs(wanted - s) > Math.abs(longest) ? longest : wanted - s;
  const isPlain = !isDistant(lanes, lane) || (hasZero && (s + step) * s <= 0) || !(Math.abs(wanted) > 0);
  const next = power < 0 ? wanted : s + outward;
  const isTrusted = !isPlain && next > low && next < high;
  const within = stepInBracket(lanes, lane);
  lanes.s[lane] = isTrusted ? next : within;
}

function stepScalarLanes(lanes: ScalarLanes, count: Int): void {
  let distant: Int = 0;
  for (let lane = 0; lane < count; lane++) distant += Number(isDistant(lanes, lane));
  // In vector registers all lanes pay for the logarithms, or none.
  if (SHARED && 8 * distant > count) {
    for (let lane = 0; lane < count; lane++) stepInLogarithms(lanes, lane);
    return;
  }
  for (let at = 0; at < count && distant > 0; at++) {
    if (!isDistant(lanes, at)) continue;
    stepInLogarithms(lanes, at);
    lanes.step[at] = 0;
  }
  for (let lane = 0; lane < count; lane++) lanes.s[lane] = stepInBracket(lanes, lane);
}

/** A lane's r before its last step. A cut beside 0 stands for 0 itself. */
function rootOf(lanes: Readonly<ScalarLanes>, lane: Int): number {
  const r = lanes.origin[lane]! + lanes.s[lane]!;
  const k = lanes.k[lane]!;
  return k === Infinity && Math.abs(r) <= NEAR ? 0 : r;
}

function writeCoupledImages(lanes: ScalarLanes, at: Int): void {
  const { equation } = lanes;
  const index = lanes.index[at]!;
  const isAtZero = lanes.k[at] === Infinity && rootOf(lanes, at) === 0 && Math.abs(lanes.f[at]!) < 2 ** -60;
  const f = isAtZero ? 0 : lanes.f[at]!;
  if (FIXED_ETA) {
    const height = f + lanes.g[at]! * lanes.step[at]!;
    const isInside = lanes.muAt[at] === 0 && lanes.k[at] !== Infinity;
    lanes.image[index] = isInside ? lanes.x[at]! : rootOf(lanes, at) + lanes.step[at]!;
    lanes.otherImage[index] = isInside ? lanes.mu[at]! : Math.max(height, lanes.mu[at]!);
    return;
  }
  equation.x = lanes.x[at]!;
  equation.eta = lanes.eta[at]!;
  equation.mu = lanes.mu[at]!;
  equation.r = rootOf(lanes, at);
  equation.jet.f = f;
  equation.jet.g = lanes.g[at]!;
  equation.jet.c = lanes.c[at]!;
  equation.jet.k = lanes.k[at]!;
  blendPair(equation);
  lanes.image[index] = equation.x;
  lanes.otherImage[index] = equation.eta;
}

/** Writes the results, of which those of an open lane mean nothing yet. */
function writeImages(isPacked: boolean, lanes: ScalarLanes, count: Int): void {
  if (ONE_VALUE && lanes.coupling > 0) {
    for (let at = 0; at < count; at++) if (lanes.isOpen[at] === 0) writeCoupledImages(lanes, at);
  } else if (isPacked) {
    for (let at = 0; at < count; at++) {
      lanes.root[lanes.index[at]!] = lanes.s[at]! + lanes.step[at]!;
      if (HAS_ARGMAX) lanes.curvature[lanes.index[at]!] = lanes.k[at]!;
      lanes.image[lanes.index[at]!] = rootOf(lanes, at) + lanes.step[at]!;
    }
  } else {
    for (let lane = 0; lane < count; lane++) {
      lanes.root[lane] = lanes.s[lane]! + lanes.step[lane]!;
      if (HAS_ARGMAX) lanes.curvature[lane] = lanes.k[lane]!;
      lanes.image[lane] = rootOf(lanes, lane) + lanes.step[lane]!;
    }
  }
}

/** Solves from each lane's s. Returns how many lanes it leaves unsolved, which are then the first. */
export function solveLanes(shapes: Readonly<Shapes>, lanes: ScalarLanes, count: Int): Int {
  let left = count;
  for (let lane = 0; lane < count; lane++) {
    lanes.index[lane] = lane;
    lanes.low[lane] = lanes.from[lane]!;
    lanes.high[lane] = lanes.to[lane]!;
  }
  for (let round = 1; round <= MOST_LANE_ROUNDS; round++) {
    evaluateScalarLanes(shapes, left < count, lanes, left);
    const open = judgeScalarLanes(lanes, left);
    const packs = (SHARED ? 4 : 2) * open <= left || round === MOST_LANE_ROUNDS;
    if (packs) writeImages(left < count, lanes, left);
    lanes.slowCount = open === 0 && round > 2 ? left : 0;
    if (open === 0) return 0;
    stepScalarLanes(lanes, left);
    if (!packs) continue;
    packLanes(lanes, left);
    left = open;
  }
  return left;
}
