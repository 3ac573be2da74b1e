// The fast path's steps for one point. It works in a lane, so that a block can take each step for all of its points
// before the next. A result is kept only when it proves itself.
import { BLOCK, EPSILON } from '../base/numbers.js';
import { borrow, type Int } from '../base/platform.js';
import { Jet, type Job, type Shapes } from '../base/records.js';
import { evaluate, SINGLE } from '../kernel.js';
import type { Start } from './guide.js';
import { readDirection, readPoint, sideOf, takePart, Vector, writeImage } from './point.js';

export const GO_ON: Int = 0;
export const PROVED: Int = 1;
const GIVE_UP: Int = 2;

export class Lanes {
  /** The point's place in the job, and the point. */
  readonly index = new Int32Array(BLOCK);
  readonly x = new Float64Array(BLOCK);
  readonly eta = new Float64Array(BLOCK);
  readonly delta = new Float64Array(BLOCK);
  /** Where f was last evaluated, and what it was. */
  readonly segment = new Int32Array(BLOCK);
  readonly s = new Float64Array(BLOCK);
  readonly f = new Float64Array(BLOCK);
  readonly g = new Float64Array(BLOCK);
  readonly c = new Float64Array(BLOCK);
  readonly k = new Float64Array(BLOCK);
  /** What Newton's method made of that. `scale` is 1 / |t|². */
  readonly step = new Float64Array(BLOCK);
  readonly weight = new Float64Array(BLOCK);
  readonly scale = new Float64Array(BLOCK);
  readonly verdict = new Int32Array(BLOCK);
  readonly jet = new Jet();
  readonly point = new Vector();
  readonly direction = new Vector();
  readonly image = new Vector();
}

/** Puts a point in a lane, with a step of Halley's from its square's start. */
export function enter(job: Readonly<Job>, index: Int, start: Readonly<Start>, lanes: Lanes, lane: Int): void {
  const point = borrow(lanes.point);
  readPoint(job, index, point);
  const { x, eta, delta } = point;
  const value = x * start.tx + eta * start.tEta + delta * start.tDelta;
  const slope = x * start.slopeX + eta * start.slopeEta + delta * start.slopeDelta;
  const bend = x * start.bendX + eta * start.bendEta + delta * start.bendDelta;
  lanes.index[lane] = index;
  lanes.x[lane] = x;
  lanes.eta[lane] = eta;
  lanes.delta[lane] = delta;
  if (!SINGLE) lanes.segment[lane] = start.segment;
  lanes.s[lane] = start.s;
  lanes.step[lane] = (value * slope) / (value * bend - slope * slope);
  lanes.weight[lane] = NaN;
}

export function evaluateLane(shapes: Readonly<Shapes>, lanes: Lanes, lane: Int): void {
  const jet = borrow(lanes.jet);
  jet.s = lanes.s[lane]! + lanes.step[lane]!;
  lanes.s[lane] = jet.s;
  evaluate(shapes.piece[SINGLE ? 0 : lanes.segment[lane]!]!, shapes, 0, jet);
  lanes.f[lane] = jet.f;
  lanes.g[lane] = jet.g;
  lanes.c[lane] = jet.c;
  lanes.k[lane] = jet.k;
}

/**
 * Finds Newton's step, and judges whether the Jacobian here is as good as the one at the root. They differ by the
 * angle through which the step turns a and b, and by its change in the weight, which the last step shows. The
 * projection feels that difference only through tau, while a Jacobian feels all of it.
 */
export function judgeLane(shapes: Readonly<Shapes>, differentiates: boolean, lanes: Lanes, lane: Int): void {
  const segment = SINGLE ? 0 : lanes.segment[lane]!;
  const x = lanes.x[lane]!;
  const eta = lanes.eta[lane]!;
  const delta = lanes.delta[lane]!;
  const s = lanes.s[lane]!;
  const r = shapes.origin[segment]! + s;
  const f = lanes.f[lane]!;
  const g = lanes.g[lane]!;
  const c = lanes.c[lane]!;
  const aSquared = r * r + 1 + f * f;
  const bSquared = g * g + c * c + 1;
  const scale = 1 / (aSquared * bSquared);
  const aRate = bSquared * (bSquared * scale);
  const bRate = lanes.k[lane]! * aSquared * (aSquared * scale);
  const rayTerm = (x * r + eta + delta * f) * aRate;
  const alongNormal = x * g + eta * c - delta;
  const alongTangent = x * (c * f + 1) - eta * (r + g * f) + delta * (g - c * r);
  const share = 1 / (rayTerm + alongNormal * bRate);
  const step = alongTangent * share;
  const weight = rayTerm * share;
  const lastStep = lanes.step[lane]!;
  const change = weight - lanes.weight[lane]!;
  const turning = aRate * (bSquared * scale) + bRate * (lanes.k[lane]! * aSquared * scale);
  const drift = step * step * (turning * lastStep * lastStep + change * change);
  const size = x * x + eta * eta + delta * delta;
  const leverage = alongTangent * alongTangent * scale + (differentiates ? 5e-10 : 0) * size;
  const room = Math.min(s - shapes.from[segment]!, shapes.to[segment]! - s);
  const isSound = Number(rayTerm > 0) & Number(alongNormal > 0) & Number(share > 0) & Number(room > 0);
  const isShort = Number(Math.abs(step) <= 1e-4 * Math.min(room, Math.abs(s)));
  const isProved = isShort & Number(leverage * drift <= EPSILON * EPSILON * size * lastStep * lastStep);
  lanes.step[lane] = step;
  lanes.weight[lane] = weight;
  lanes.scale[lane] = scale;
  lanes.verdict[lane] = isSound * isProved * PROVED + (1 - isSound) * GIVE_UP;
}

/** Applies J = a aᵀ / |a|² + weight t tᵀ / |t|² to the lane's direction, and writes the result. */
export function finishLane(shapes: Readonly<Shapes>, job: Readonly<Job>, lanes: Lanes, lane: Int): void {
  const direction = borrow(lanes.direction);
  const image = borrow(lanes.image);
  const index = lanes.index[lane]!;
  readDirection(job, index, direction);
  const side = sideOf(job, index);
  const x = side * direction.x;
  const r = shapes.origin[SINGLE ? 0 : lanes.segment[lane]!]! + lanes.s[lane]!;
  const f = lanes.f[lane]!;
  const g = lanes.g[lane]!;
  const c = lanes.c[lane]!;
  const tx = c * f + 1;
  const tEta = -r - g * f;
  const tDelta = g - c * r;
  const nu = (x * r + direction.eta + direction.delta * f) / (r * r + 1 + f * f);
  const shift = lanes.weight[lane]! * lanes.scale[lane]! * (x * tx + direction.eta * tEta + direction.delta * tDelta);
  image.x = side * (nu * r + shift * tx);
  image.eta = nu + shift * tEta;
  image.delta = nu * f + shift * tDelta;
  takePart(job, direction, image);
  writeImage(job, index, image);
}

export function moveLane(lanes: Lanes, from: Int, to: Int): void {
  lanes.index[to] = lanes.index[from]!;
  lanes.x[to] = lanes.x[from]!;
  lanes.eta[to] = lanes.eta[from]!;
  lanes.delta[to] = lanes.delta[from]!;
  if (!SINGLE) lanes.segment[to] = lanes.segment[from]!;
  lanes.s[to] = lanes.s[from]!;
  lanes.step[to] = lanes.step[from]!;
  lanes.weight[to] = lanes.weight[from]!;
}
