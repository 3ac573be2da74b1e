// The equation nu r + mu g(r) = x for a block of values, each in a lane: its record, and where its root starts. In a
// coupled equation a multiplier follows r: nu = max(eta - mu c, 0) for the prox of the perspective, or, where eta is
// fixed, mu = max(f - delta, 0) for the projection onto the epigraph.

import { BLOCK, EPSILON, NEAR } from '../base/numbers.js';
import { borrow, type Int } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { lastSegment } from '../boundary/segments.js';
import { ARCS, closedProx, evaluate, FIXED_ETA, ONE_VALUE, PARAMETRIC, SINGLE } from '../kernel.js';
import { ScalarEquation } from './equation.js';

export class ScalarLanes {
  isCoupled = false;
  precision = NaN;
  /** The first lane's shape, if each has its own; else -1. */
  firstShape: Int = -1;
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
  readonly equation = new ScalarEquation();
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

/** A lane's residual where f has the tangent of slope g and intercept c at r. */
function residualAtTangent(lanes: Readonly<ScalarLanes>, lane: Int, r: number, g: number, c: number): number {
  const eta = lanes.eta[lane]!;
  const mu = lanes.mu[lane]!;
  const isCoupled = ONE_VALUE && lanes.isCoupled;
  const multiplier = FIXED_ETA ? c + r * g - mu : eta - mu * c;
  const clipped = multiplier > 0 ? multiplier : 0;
  return (isCoupled && !FIXED_ETA ? clipped : eta) * r + (isCoupled && FIXED_ETA ? clipped : mu) * g - lanes.x[lane]!;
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

/** Guesses each root where it would be for a parabola. */
export function startLanes(shapes: Readonly<Shapes>, lanes: ScalarLanes, count: Int): void {
  const isEpigraph = FIXED_ETA && ONE_VALUE && lanes.isCoupled;
  for (let lane = 0; lane < count; lane++) {
    const eta = lanes.eta[lane]!;
    const divisor = (eta > 0 ? eta : 0) + lanes.mu[lane]!;
    lanes.root[lane] = lanes.x[lane]! / (isEpigraph ? 1 : divisor);
  }
  offerSegments(shapes, lanes, count);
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

/** The prox of f in closed form. False if that leaves any lane open. */
export function closeLanes(shapes: Readonly<Shapes>, lanes: ScalarLanes, count: Int): boolean {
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
  return open === 0;
}
