// The fast path's steps for the points that land on arcs. Each point has a lane, and each step is a loop over the
// lanes with no branch that a select cannot replace. A result is kept only if the step that is left is so short,
// beside the lengths over which the boundary bends, that it cannot show.

import { BLOCK, EPSILON } from '../../common/numbers.js';
import { borrow, type Int } from '../../common/platform.js';
import { Jet, type Shapes } from '../base/records.js';
import { stepWithin } from '../base/root.js';
import { evaluate, evaluateQuickly, PARAMETRIC, QUICK, SINGLE } from '../kernel.js';
import { tangentDelta, tangentEta, tangentX } from './point.js';

export const GO_ON: Int = 0;
export const ACCEPTED: Int = 1;
const GIVE_UP: Int = 2;

/** Lets a Jacobian be off by EPSILON over the root of this, which is 1e-11. */
const JACOBIAN_LEVERAGE = 5e-10;
/** A step must be this many times shorter than the way to an end or to the origin, where f may bend at any scale. */
const CLEARANCE = 1e4;

export class Lanes {
  /** The point's place in the job; the point; and the direction, if the job differentiates. */
  readonly index = new Int32Array(BLOCK);
  readonly x = new Float64Array(BLOCK);
  readonly eta = new Float64Array(BLOCK);
  readonly delta = new Float64Array(BLOCK);
  readonly xMove = new Float64Array(BLOCK);
  readonly etaMove = new Float64Array(BLOCK);
  readonly deltaMove = new Float64Array(BLOCK);
  /** The coefficients of v·t at the start: the first four side by side, and the last. The scale of its variable. */
  readonly cubic = new Float64Array(4 * BLOCK);
  readonly quartic = new Float64Array(BLOCK);
  readonly width = new Float64Array(BLOCK);
  /** Where f is evaluated, and what it is there. */
  readonly shape = new Int32Array(BLOCK);
  readonly segment = new Int32Array(BLOCK);
  readonly s = new Float64Array(BLOCK);
  readonly f = new Float64Array(BLOCK);
  readonly g = new Float64Array(BLOCK);
  readonly c = new Float64Array(BLOCK);
  readonly k = new Float64Array(BLOCK);
  /** Where lanes may differ in their segments: r, and the room on either side of it. */
  readonly r = new Float64Array(BLOCK);
  readonly below = new Float64Array(BLOCK);
  readonly above = new Float64Array(BLOCK);
  /** What Newton's method makes of that. */
  readonly step = new Float64Array(BLOCK);
  readonly weight = new Float64Array(BLOCK);
  readonly verdict = new Int32Array(BLOCK);
  readonly xImage = new Float64Array(BLOCK);
  readonly etaImage = new Float64Array(BLOCK);
  readonly deltaImage = new Float64Array(BLOCK);
  readonly jet = new Jet();
}

/** Moves s to the quartic's root: a step of Halley's, and then one of Newton's. */
export function solveQuartics(lanes: Lanes, count: Int): void {
  const { cubic, quartic } = lanes;
  for (let lane = 0; lane < count; lane++) {
    const c0 = cubic[4 * lane]!;
    const c1 = cubic[4 * lane + 1]!;
    const c2 = cubic[4 * lane + 2]!;
    const c3 = cubic[4 * lane + 3]!;
    const c4 = quartic[lane]!;
    const u = (c0 * c1) / (c0 * c2 - c1 * c1);
    const value = c0 + u * c1 + u * u * (c2 + u * (c3 + u * c4));
    const slope = c1 + 2 * u * c2 + u * u * (3 * c3 + 4 * u * c4);
    lanes.s[lane] = lanes.s[lane]! + lanes.width[lane]! * (u - value / slope);
    // No weight is this low, so the first judgement allows for all the change that the start's reach does.
    lanes.weight[lane] = -1;
  }
}

function evaluateLane(shapes: Readonly<Shapes>, shape: Int, segment: Int, lanes: Lanes, lane: Int): void {
  const jet = borrow(lanes.jet);
  const s = lanes.s[lane]!;
  jet.s = s;
  if (QUICK) evaluateQuickly(shapes.piece[segment]!, shapes, shape, jet);
  else evaluate(shapes.piece[segment]!, shapes, shape, jet);
  lanes.f[lane] = jet.f;
  lanes.g[lane] = jet.g;
  lanes.c[lane] = jet.c;
  lanes.k[lane] = jet.k;
  if (PARAMETRIC || !SINGLE) {
    lanes.r[lane] = shapes.origin[segment]! + s;
    lanes.below[lane] = s - shapes.from[segment]!;
    lanes.above[lane] = shapes.to[segment]! - s;
  }
}

export function evaluateLanes(shapes: Readonly<Shapes>, lanes: Lanes, count: Int): void {
  if (PARAMETRIC && shapes.differ) {
    for (let lane = 0; lane < count; lane++)
      evaluateLane(shapes, lanes.shape[lane]!, lanes.segment[lane]!, lanes, lane);
  } else {
    for (let lane = 0; lane < count; lane++) evaluateLane(shapes, 0, SINGLE ? 0 : lanes.segment[lane]!, lanes, lane);
  }
}

/**
 * Applies J = a aᵀ / |a|² + weight t tᵀ / |t|², finds Newton's step, and judges whether this J is as good as the one
 * at the root. They differ by the angle through which the step turns a and b, and by its change in the weight, which
 * the last step shows. The projection feels that difference only through tau, while a Jacobian feels all of it.
 */
export function judgeLanes(shapes: Readonly<Shapes>, differentiates: boolean, lanes: Lanes, count: Int): void {
  const origin = shapes.origin[0]!;
  const from = shapes.from[0]!;
  const to = shapes.to[0]!;
  const leastLeverage = differentiates ? JACOBIAN_LEVERAGE : 0;
  for (let lane = 0; lane < count; lane++) {
    const x = lanes.x[lane]!;
    const eta = lanes.eta[lane]!;
    const delta = lanes.delta[lane]!;
    const s = lanes.s[lane]!;
    const r = PARAMETRIC || !SINGLE ? lanes.r[lane]! : origin + s;
    const f = lanes.f[lane]!;
    const g = lanes.g[lane]!;
    const c = lanes.c[lane]!;
    const k = lanes.k[lane]!;
    const tx = tangentX(f, c);
    const tEta = tangentEta(r, f, g);
    const tDelta = tangentDelta(r, g, c);
    const aSquared = r * r + 1 + f * f;
    const bSquared = g * g + c * c + 1;
    const scale = 1 / (aSquared * bSquared);
    const alongRay = x * r + eta + delta * f;
    const alongNormal = x * g + eta * c - delta;
    const alongTangent = x * tx + eta * tEta + delta * tDelta;
    const rayTerm = alongRay * (bSquared * bSquared);
    const share = 1 / (rayTerm + alongNormal * (k * (aSquared * aSquared)));
    const step = alongTangent * (aSquared * bSquared) * share;
    const weight = rayTerm * share;

    const nu = alongRay / aSquared;
    const shift = weight * scale * alongTangent;
    lanes.xImage[lane] = nu * r + shift * tx;
    lanes.etaImage[lane] = nu + shift * tEta;
    lanes.deltaImage[lane] = nu * f + shift * tDelta;

    const lastSquared = lanes.step[lane]! * lanes.step[lane]!;
    const change = weight - lanes.weight[lane]!;
    const rayRate = bSquared * scale;
    const normalRate = k * (aSquared * scale);
    const turning = bSquared * rayRate * rayRate + aSquared * normalRate * normalRate;
    const drift = step * step * (turning * lastSquared + change * change);
    const size = x * x + eta * eta + delta * delta;
    const leverage = alongTangent * alongTangent * scale + leastLeverage * size;
    const below = PARAMETRIC || !SINGLE ? lanes.below[lane]! : s - from;
    const above = PARAMETRIC || !SINGLE ? lanes.above[lane]! : to - s;
    const span = CLEARANCE * Math.abs(step);
    // A share that underflows has lost its digits.
    const isViable = share > 2 ** -1000 && below > 0 && above > 0;
    const isSound = rayTerm > 0 && alongNormal > 0;
    const isShort = span <= below && span <= above && span <= Math.abs(s);
    const isAccepted = Number(isShort) & Number(leverage * drift <= EPSILON * EPSILON * size * lastSquared);
    lanes.step[lane] = step;
    lanes.weight[lane] = weight;
    lanes.verdict[lane] = isViable ? isAccepted * (isSound ? ACCEPTED : GIVE_UP) : GIVE_UP;
  }
}

/** Applies each lane's J to its direction, in place of its point. */
export function differentiateLanes(shapes: Readonly<Shapes>, lanes: Lanes, count: Int): void {
  for (let lane = 0; lane < count; lane++) {
    const r = PARAMETRIC || !SINGLE ? lanes.r[lane]! : shapes.origin[0]! + lanes.s[lane]!;
    const f = lanes.f[lane]!;
    const g = lanes.g[lane]!;
    const c = lanes.c[lane]!;
    const tx = tangentX(f, c);
    const tEta = tangentEta(r, f, g);
    const tDelta = tangentDelta(r, g, c);
    const aScale = 1 / (r * r + 1 + f * f);
    const nu = (lanes.xMove[lane]! * r + lanes.etaMove[lane]! + lanes.deltaMove[lane]! * f) * aScale;
    const alongTangent = lanes.xMove[lane]! * tx + lanes.etaMove[lane]! * tEta + lanes.deltaMove[lane]! * tDelta;
    const shift = (lanes.weight[lane]! * alongTangent * aScale) / (g * g + c * c + 1);
    lanes.xImage[lane] = nu * r + shift * tx;
    lanes.etaImage[lane] = nu + shift * tEta;
    lanes.deltaImage[lane] = nu * f + shift * tDelta;
  }
}

/** @inline */
export function movePoint(differentiates: boolean, lanes: Lanes, from: Int, to: Int): void {
  lanes.index[to] = lanes.index[from]!;
  lanes.x[to] = lanes.x[from]!;
  lanes.eta[to] = lanes.eta[from]!;
  lanes.delta[to] = lanes.delta[from]!;
  if (!differentiates) return;
  lanes.xMove[to] = lanes.xMove[from]!;
  lanes.etaMove[to] = lanes.etaMove[from]!;
  lanes.deltaMove[to] = lanes.deltaMove[from]!;
}

/** Takes Newton's step, in another lane. */
export function advanceLane(shapes: Readonly<Shapes>, differentiates: boolean, lanes: Lanes, from: Int, to: Int): void {
  if (from !== to) movePoint(differentiates, lanes, from, to);
  if (PARAMETRIC) lanes.shape[to] = lanes.shape[from]!;
  if (PARAMETRIC || !SINGLE) lanes.segment[to] = lanes.segment[from]!;
  const s = lanes.s[from]!;
  const step = lanes.step[from]!;
  const segment = !SINGLE || (PARAMETRIC && shapes.differ) ? lanes.segment[from]! : 0;
  const next = stepWithin(s, step, shapes.from[segment]!, shapes.to[segment]!);
  lanes.s[to] = next;
  lanes.step[to] = next === s + step ? step : next - s;
  lanes.weight[to] = lanes.weight[from]!;
}
