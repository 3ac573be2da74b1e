// The equation nu r + mu g(r) = x for a block of values, each in a lane: its record, and where its root starts. In a
// coupled equation a multiplier follows r: nu = max(eta - mu c, 0) for the prox of the perspective, or, where eta is
// fixed, mu = max(f - delta, 0) for the projection onto the epigraph.

import { BLOCK, EPSILON, NEAR } from '../../common/numbers.js';
import { borrow, type Int } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { lastSegment } from '../boundary/segments.js';
import { ARCS, closedProx, evaluate, FIXED_ETA, ONE_VALUE, PARAMETRIC, SINGLE } from '../kernel.js';
import { ScalarEquation } from './equation.js';

export class ScalarLanes {
  /** 1 for a coupled equation, and else 0. Compilers vectorise a product with it, but not a choice that all lanes share. */
  coupling = NaN;
  precision = NaN;
  /** The first lane's shape, if each has its own; else -1. */
  firstShape: Int = 0;
  /** Each lane's place in the block, and its equation. `mu` holds delta for an epigraph. */
  readonly index = new Int32Array(BLOCK);
  readonly x = new Float64Array(BLOCK);
  readonly eta = new Float64Array(BLOCK);
  readonly mu = new Float64Array(BLOCK);
  /** The segment that holds the root, or that ends in the joint which does. */
  readonly piece = new Int32Array(BLOCK);
  readonly origin = new Float64Array(BLOCK);
  readonly from = new Float64Array(BLOCK);
  readonly to = new Float64Array(BLOCK);
  /** What is left of it for the root. */
  readonly low = new Float64Array(BLOCK);
  readonly high = new Float64Array(BLOCK);
  /** The last s, with f, the multipliers, the equation's slope and Newton's step there. k is infinite at a joint. */
  readonly s = new Float64Array(BLOCK);
  readonly f = new Float64Array(BLOCK);
  readonly g = new Float64Array(BLOCK);
  readonly c = new Float64Array(BLOCK);
  readonly k = new Float64Array(BLOCK);
  readonly nuAt = new Float64Array(BLOCK);
  readonly muAt = new Float64Array(BLOCK);
  readonly slope = new Float64Array(BLOCK);
  readonly step = new Float64Array(BLOCK);
  /** 1 until the root is certified. */
  readonly isOpen = new Float64Array(BLOCK);
  /** By place in the block: the root s, and k there; the image of x; and that of eta or delta, if the equation is coupled. */
  readonly root = new Float64Array(BLOCK);
  readonly curvature = new Float64Array(BLOCK);
  readonly image = new Float64Array(BLOCK);
  readonly otherImage = new Float64Array(BLOCK);
  /** How many lanes were solved last, if that took more than two rounds. They are the first. */
  slowCount: Int = 0;
  readonly equation = new ScalarEquation();
}

/** Moves the open lanes to the front. */
export function packLanes(lanes: ScalarLanes, count: Int): void {
  let to: Int = 0;
  for (let at = 0; at < count; at++) {
    if (lanes.isOpen[at] === 0) continue;
    lanes.index[to] = lanes.index[at]!;
    lanes.x[to] = lanes.x[at]!;
    lanes.eta[to] = lanes.eta[at]!;
    lanes.mu[to] = lanes.mu[at]!;
    lanes.piece[to] = lanes.piece[at]!;
    lanes.origin[to] = lanes.origin[at]!;
    lanes.from[to] = lanes.from[at]!;
    lanes.to[to] = lanes.to[at]!;
    lanes.low[to] = lanes.low[at]!;
    lanes.high[to] = lanes.high[at]!;
    lanes.s[to] = lanes.s[at]!;
    to += 1;
  }
}

/** Near 0, but clear of the ends. */
export function coldRoot(from: number, to: number): number {
  const margin = to - from > 2 ? 1 : 0.5 * (to - from);
  return from + margin > 0 ? from + margin : to - margin < 0 ? to - margin : 0;
}

/** A joint far out or high up is a cut of f, and only stands for what lies beyond. */
export function isWithinCuts(s: number, g: number): boolean {
  return Math.abs(s) < 2 ** 127 && Math.abs(g) < 2 ** 100;
}

export function nuAtIntercept(lanes: Readonly<ScalarLanes>, lane: Int, c: number): number {
  if (!ONE_VALUE || FIXED_ETA) return lanes.eta[lane]!;
  const nu = lanes.eta[lane]! - lanes.coupling * lanes.mu[lane]! * c;
  return nu > 0 ? nu : 0;
}

export function muAtHeight(lanes: Readonly<ScalarLanes>, lane: Int, f: number): number {
  if (!ONE_VALUE || !FIXED_ETA) return lanes.mu[lane]!;
  const mu = lanes.coupling * f + (1 - 2 * lanes.coupling) * lanes.mu[lane]!;
  return mu > 0 ? mu : 0;
}

/** A lane's residual where f has the tangent of slope g and intercept c at r. */
export function residualAtTangent(lanes: Readonly<ScalarLanes>, lane: Int, r: number, g: number, c: number): number {
  return nuAtIntercept(lanes, lane, c) * r + muAtHeight(lanes, lane, c + r * g) * g - lanes.x[lane]!;
}

/** Gives a lane a segment, unless its root lies before that. `root` holds a guess of r. */
export function offerSegment(
  shapes: Readonly<Shapes>,
  segment: Int,
  isFirst: boolean,
  lanes: ScalarLanes,
  lane: Int,
): void {
  const origin = shapes.origin[segment]!;
  const from = shapes.from[segment]!;
  const to = shapes.to[segment]!;
  const low = residualAtTangent(lanes, lane, origin + from, shapes.slope[segment]!, shapes.intercept[segment]!);
  const high = residualAtTangent(lanes, lane, origin + to, shapes.endSlope[segment]!, shapes.endIntercept[segment]!);
  const guess = lanes.root[lane]! - origin;
  const cold = coldRoot(from, to);
  const s = low >= 0 ? from : high <= 0 ? to : guess > from && guess < to ? guess : cold;
  const takes = SINGLE || (isFirst ? -1 : low) < 0;
  const piece = shapes.piece[segment]!;
  const oldPiece = lanes.piece[lane]!;
  const oldOrigin = lanes.origin[lane]!;
  const oldFrom = lanes.from[lane]!;
  const oldTo = lanes.to[lane]!;
  const oldS = lanes.s[lane]!;
  lanes.piece[lane] = takes ? piece : oldPiece;
  lanes.origin[lane] = takes ? origin : oldOrigin;
  lanes.from[lane] = takes ? from : oldFrom;
  lanes.to[lane] = takes ? to : oldTo;
  lanes.s[lane] = takes ? s : oldS;
}

/** Finds each root's segment, and starts it at an end that holds it, or else at its guess. */
export function offerSegments(shapes: Readonly<Shapes>, lanes: ScalarLanes, count: Int): void {
  const { firstShape } = lanes;
  if (PARAMETRIC && firstShape >= 0) {
    for (let at = 0; at < count; at++)
      for (let segment = firstShape + at; segment <= lastSegment(shapes, firstShape + at); segment += shapes.stride)
        offerSegment(shapes, segment, segment === firstShape + at, lanes, at);
    return;
  }
  for (let segment = 0; segment <= lastSegment(shapes, 0); segment += shapes.stride)
    for (let lane = 0; lane < count; lane++) offerSegment(shapes, segment, segment === 0, lanes, lane);
}

/** The prox of f by one segment's closed form, unless the root lies before that segment. Its residual certifies it. */
function closeLane(shapes: Readonly<Shapes>, shape: Int, segment: Int, lanes: ScalarLanes, lane: Int): void {
  const jet = borrow(lanes.equation.jet);
  const x = lanes.x[lane]!;
  const mu = lanes.mu[lane]!;
  const origin = shapes.origin[segment]!;
  const from = shapes.from[segment]!;
  const to = shapes.to[segment]!;
  const slope = shapes.slope[segment]!;
  const free = ARCS ? closedProx(shapes.piece[segment]!, shapes, shape, x, 1, mu) : x - mu * slope;
  const s = free < from ? from : free > to ? to : free;
  if (ARCS) jet.s = s;
  if (ARCS) evaluate(shapes.piece[segment]!, shapes, shape, jet);
  const g = ARCS ? jet.g : slope;
  const r = origin + s;
  const residual = r + mu * g - x;
  const isJoint = (s === from && residual > 0) || (s === to && residual < 0);
  const terms = Math.abs(r) + mu * (Math.abs(g) + (ARCS ? jet.k * Math.abs(s) : 0));
  const isMet = !ARCS || isJoint || (Math.abs(residual) <= 4 * EPSILON * terms && terms < Infinity);
  const takes = SINGLE || (segment === shape ? -Infinity : origin + from + mu * slope) < x;
  const oldImage = lanes.image[lane]!;
  const wasOpen = lanes.isOpen[lane]!;
  const image = ARCS && isJoint && Math.abs(r) <= NEAR ? 0 : r;
  const isOpen = isMet && isWithinCuts(s, g) ? 0 : 1;
  lanes.image[lane] = takes ? image : oldImage;
  lanes.isOpen[lane] = takes ? isOpen : wasOpen;
}

/** The prox of f in closed form. Returns how many lanes it leaves unsolved, which are then the first. */
export function closeLanes(shapes: Readonly<Shapes>, lanes: ScalarLanes, count: Int): Int {
  const { firstShape } = lanes;
  if (!PARAMETRIC || firstShape < 0) {
    for (let segment = 0; segment <= lastSegment(shapes, 0); segment += shapes.stride)
      for (let lane = 0; lane < count; lane++) closeLane(shapes, 0, segment, lanes, lane);
  } else if (SINGLE)
    for (let lane = 0; lane < count; lane++) closeLane(shapes, firstShape + lane, firstShape + lane, lanes, lane);
  else {
    for (let at = 0; at < count; at++)
      for (let segment = firstShape + at; segment <= lastSegment(shapes, firstShape + at); segment += shapes.stride)
        closeLane(shapes, firstShape + at, segment, lanes, at);
  }
  let open: Int = 0;
  for (let lane = 0; lane < count; lane++) open += Number(lanes.isOpen[lane]! > 0);
  if (open === 0) return 0;
  for (let at = 0; at < count; at++) lanes.index[at] = at;
  packLanes(lanes, count);
  return open;
}
