// Finds the segments of an f with parameters.

import { EPSILON, MAX_STEPS } from '../../common/numbers.js';
import { type Int, twoTo } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { between } from '../base/root.js';
import {
  BEND_COUNT,
  BENDS,
  EVEN,
  JOINT_COUNT,
  originOf,
  PARAMETER_COUNT,
  PIECE_COUNT,
  pieceAt,
  SEARCH_COUNT,
  testAt,
  writeBends,
  writeJoints,
  writtenAt,
} from '../kernel.js';
import { EMPTY_DOMAIN, OK, SPLIT_DOMAIN, UNKNOWN_SHAPE } from '../status.js';
import { addSegment, Candidate, magnitudeAt } from './segments.js';

const OUTSIDE: Int = -1;
const UNVERIFIED: Int = -2;
const MOST_JOINTS: Int = JOINT_COUNT + BEND_COUNT + 64 * SEARCH_COUNT;

export class Arrangement {
  readonly parameters = new Float64Array(PARAMETER_COUNT);
  /** The first `count` are finite, and in order. */
  readonly joints = new Float64Array(MOST_JOINTS + 1);
  count: Int = 0;
  readonly bends = new Float64Array(BEND_COUNT);
  readonly candidate = new Candidate();
}

function addJoint(plan: Arrangement, x: number): void {
  if (!Number.isFinite(x) || plan.count > MOST_JOINTS) return;
  let at = plan.count;
  for (; at > 0 && plan.joints[at - 1]! > x; at--) plan.joints[at] = plan.joints[at - 1]!;
  plan.joints[at] = x;
  plan.count += 1;
}

/** Where a test changes sign between two points; NaN if it has one sign at both. */
function signChange(plan: Arrangement, test: Int, from: number, to: number): number {
  const first = testAt(test, from, plan.parameters);
  const sign = first < 0 ? -1 : 1;
  if (first === 0) return from;
  if (Number.isNaN(first) || !(sign * testAt(test, to, plan.parameters) < 0)) return NaN;
  let low = from;
  let high = to;
  for (let step = 0; step < MAX_STEPS; step++) {
    const middle = between(plan.candidate.bracket, low, high);
    if (middle <= low || middle >= high) break;
    if (sign * testAt(test, middle, plan.parameters) > 0) low = middle;
    else high = middle;
  }
  return high;
}

/** Adds the zeros of a test that has no closed form. They are sought between powers of two, joints and its turns. */
function searchJoints(plan: Arrangement, test: Int): void {
  let low = -(2 ** 60);
  for (let power = -120; power <= 121; power++) {
    const top = power === 0 ? 0 : (power < 0 ? -1 : 1) * twoTo(Math.abs(power) - 61);
    while (low < top) {
      let high = top;
      for (let at = 0; at < plan.count; at++) if (plan.joints[at]! > low) high = Math.min(high, plan.joints[at]!);
      const turn = signChange(plan, test + 1, low, high);
      if (turn > low) addJoint(plan, signChange(plan, test, low, turn));
      addJoint(plan, signChange(plan, test, turn > low ? turn : low, high));
      low = high;
    }
  }
}

function isSame(a: number, b: number): boolean {
  return a === b || Math.abs(a - b) < 4 * EPSILON * Math.min(Math.abs(a), Math.abs(b));
}

/** A bend at the origin needs no end, since steps are measured against the offset too. */
function isBend(plan: Readonly<Arrangement>, x: number): boolean {
  for (let at = 0; at < BEND_COUNT; at++) if (isSame(x, plan.bends[at]!)) return x !== plan.candidate.origin;
  return false;
}

/** The piece between two neighbouring joints, asked at an x where the conditions neither overflow nor underflow. */
function pieceBetween(plan: Arrangement, low: number, high: number): Int {
  const margin = Math.min((high - low) / 2, Math.max(1, Math.min(Math.abs(low), Math.abs(high)) / 64));
  return pieceAt(plan.count > 0 ? Math.max(low + margin, Math.min(0, high - margin)) : 0, plan.parameters);
}

/** A domain with no stretch may still hold one point, as it does between equal bounds. */
function arrangePoint(shapes: Shapes, plan: Arrangement): Int {
  const { candidate } = plan;
  for (let at = 0; at < plan.count; at++) {
    const x = plan.joints[at]!;
    const height = EVEN && x !== 0 ? NaN : writtenAt(x, plan.parameters);
    for (let piece = 0; piece < PIECE_COUNT && Number.isFinite(height); piece++) {
      candidate.piece = piece;
      candidate.origin = originOf(piece, plan.parameters);
      candidate.from = x - candidate.origin;
      candidate.to = candidate.from;
      const isDefined = Number.isFinite(magnitudeAt(shapes, candidate, candidate.from));
      const slack = 8 * EPSILON * (1 + Math.abs(x) + Math.abs(height));
      if (isDefined && Math.abs(candidate.jet.f - height) <= slack) return addSegment(shapes, candidate);
    }
    if (Number.isFinite(height)) return UNKNOWN_SHAPE;
  }
  return EMPTY_DOMAIN;
}

/** Lays out the shape that `plan.parameters` give, and that `plan.candidate` names. */
export function arrange(shapes: Shapes, plan: Arrangement): Int {
  const { candidate } = plan;
  writeJoints(plan.parameters, plan.joints);
  plan.count = 0;
  for (let at = 0; at < JOINT_COUNT; at++) addJoint(plan, plan.joints[at]!);
  if (BENDS) writeBends(plan.parameters, plan.bends);
  if (BENDS) for (let at = 0; at < BEND_COUNT; at++) addJoint(plan, plan.bends[at]!);
  if (SEARCH_COUNT > 0) for (let search = 0; search < SEARCH_COUNT; search++) searchJoints(plan, 2 * search);
  if (plan.count > MOST_JOINTS) return UNKNOWN_SHAPE;
  let hasBegun = false;
  let hasEnded = false;
  for (let at = 0; at <= plan.count; at++) {
    const low = at === 0 ? -Infinity : plan.joints[at - 1]!;
    const high = at === plan.count ? Infinity : plan.joints[at]!;
    if (isSame(low, high)) continue;
    const piece = pieceBetween(plan, low, high);
    // Near 0, rounding can give one joint as two, with a sliver between them where no condition holds.
    if (piece === UNVERIFIED && high - low < 8 * EPSILON) continue;
    if (piece === UNVERIFIED) return UNKNOWN_SHAPE;
    if (piece === OUTSIDE) {
      hasEnded = hasBegun;
      continue;
    }
    if (hasEnded) return SPLIT_DOMAIN;
    // A joint inside one piece parts two segments only if the piece is singular there, or bends.
    const goesOn = hasBegun && piece === candidate.piece && !(BENDS && isBend(plan, low));
    if (!(goesOn && Number.isFinite(magnitudeAt(shapes, candidate, candidate.to)))) {
      const status = hasBegun ? addSegment(shapes, candidate) : OK;
      if (status !== OK) return status;
      candidate.piece = piece;
      candidate.origin = originOf(piece, plan.parameters);
      candidate.from = isSame(low, candidate.origin) ? 0 : low - candidate.origin;
    }
    candidate.to = isSame(high, candidate.origin) ? 0 : high - candidate.origin;
    hasBegun = true;
  }
  return hasBegun ? addSegment(shapes, candidate) : arrangePoint(shapes, plan);
}
