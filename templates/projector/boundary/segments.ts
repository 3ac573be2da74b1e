// Stores a shape's segments, cut where the rest is a corner or a face to within rounding.

import { EPSILON, FAR, MAX_STEPS, NEAR, VAST } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import { Jet, type Shapes } from '../base/records.js';
import { Bracket, between } from '../base/root.js';
import { ARCS, EVEN, EXTENDED, evaluate, extendedOf, MOST_SEGMENTS, SINGLE, TRIPLES } from '../kernel.js';
import { NOT_COMPUTABLE, OK, UNKNOWN_SHAPE } from '../status.js';

/** A segment on its way into `Shapes`. */
export class Candidate {
  shape: Int = 0;
  piece: Int = 0;
  origin = NaN;
  from = NaN;
  to = NaN;
  readonly jet = new Jet();
  readonly bracket = new Bracket();
}

/** NaN if f, g or c is undefined. */
export function magnitudeAt(shapes: Readonly<Shapes>, candidate: Candidate, s: number): number {
  const { jet } = candidate;
  jet.s = s;
  evaluate(EXTENDED ? extendedOf(candidate.piece) : candidate.piece, shapes, candidate.shape, jet);
  return Math.abs(jet.f) + Math.abs(jet.g) + Math.abs(jet.c);
}

/** The point nearest to `end` at which the piece is below `VAST`. NaN if it fails while it is still moderate. */
function lastUsable(shapes: Readonly<Shapes>, candidate: Candidate, start: number, end: number): number {
  // An extended piece may have a value at 0 where its plain one has none.
  if (!(EXTENDED && end === 0) && magnitudeAt(shapes, candidate, end) <= VAST) return end;
  let outer = end === 0 ? (start < 0 ? -NEAR : NEAR) : end;
  if (end === 0 && magnitudeAt(shapes, candidate, outer) <= VAST) return outer;
  let inner = start;
  for (let step = 0; step < MAX_STEPS; step++) {
    const middle = between(candidate.bracket, inner, outer);
    if (middle === inner || middle === outer) break;
    const magnitude = magnitudeAt(shapes, candidate, middle);
    if (magnitude <= VAST && magnitude > VAST * 2 ** -40) return middle;
    if (magnitude <= VAST) inner = middle;
    else outer = middle;
  }
  const reachedEnd = Math.abs(inner - end) <= EPSILON * Math.max(4 * Math.abs(end), EPSILON);
  // A leap to a value that is vast but finite is no overflow: f has a wall there, between two doubles.
  const isWall = magnitudeAt(shapes, candidate, outer) < Infinity;
  return reachedEnd || isWall || magnitudeAt(shapes, candidate, inner) > 2 ** 104 ? inner : NaN;
}

/** Cuts the candidate's singular ends. False if f is astronomically large all along it. */
function trim(shapes: Readonly<Shapes>, candidate: Candidate): boolean {
  let low = candidate.from;
  let high = candidate.to;
  for (let step = 0; step < MAX_STEPS; step++) {
    const inner = between(candidate.bracket, low, high);
    if (magnitudeAt(shapes, candidate, inner) <= VAST) {
      candidate.from = lastUsable(shapes, candidate, inner, candidate.from);
      candidate.to = lastUsable(shapes, candidate, inner, candidate.to);
      return true;
    }
    if (inner === low || inner === high) break;
    if (Number.isNaN(candidate.jet.g) ? inner > 0 : candidate.jet.g > 0) high = inner;
    else low = inner;
  }
  return false;
}

/** Adds the candidate to its shape, on the right. */
export function addSegment(shapes: Shapes, candidate: Candidate): Int {
  const { shape, origin } = candidate;
  const count = shapes.segmentCount[shape]!;
  shapes.lowEnd[shape] = Math.min(shapes.lowEnd[shape]!, origin + candidate.from);
  shapes.highEnd[shape] = origin + candidate.to;
  candidate.from = Math.max(candidate.from, -FAR);
  candidate.to = Math.min(candidate.to, FAR);
  if (candidate.from > candidate.to || (ARCS && !trim(shapes, candidate))) return OK;
  if (!(candidate.from <= candidate.to && magnitudeAt(shapes, candidate, candidate.from) <= VAST))
    return NOT_COMPUTABLE;
  if (count === MOST_SEGMENTS) return UNKNOWN_SHAPE;
  const at = count * shapes.stride + shape;
  shapes.piece[at] = candidate.piece;
  shapes.origin[at] = origin;
  shapes.from[at] = candidate.from;
  shapes.to[at] = candidate.to;
  shapes.slope[at] = candidate.jet.g;
  shapes.intercept[at] = candidate.jet.c;
  shapes.segmentCount[shape] = count + 1;
  if (ARCS && !SINGLE && !TRIPLES) {
    shapes.nextSlope[at] = Infinity;
    if (count > 0) shapes.nextSlope[at - shapes.stride] = candidate.jet.g;
  }
  magnitudeAt(shapes, candidate, candidate.to);
  shapes.endSlope[at] = candidate.jet.g;
  shapes.endIntercept[at] = candidate.jet.c;
  return OK;
}

export function lastSegment(shapes: Readonly<Shapes>, shape: Int): Int {
  return SINGLE ? shape : (shapes.segmentCount[shape]! - 1) * shapes.stride + shape;
}

/** Whether the domain is one point, so that the set has no inside. */
export function isPinned(shapes: Readonly<Shapes>, shape: Int): boolean {
  return shapes.lowEnd[shape] === shapes.highEnd[shape];
}

/** The segment that holds r, or the nearest one. @inline */
export function segmentAt(shapes: Readonly<Shapes>, shape: Int, r: number): Int {
  let at = shape;
  if (SINGLE) return at;
  for (let length = shapes.segmentCount[shape]!; length > 1; length -= length >> 1) {
    const next = at + (length >> 1) * shapes.stride;
    if (r - shapes.origin[next]! >= shapes.from[next]!) at = next;
  }
  return at;
}

/** Evaluates f at r, which is given in `jet.s`. False, and f at the nearest end, outside the domain as it is cut. */
export function evaluateAt(shapes: Readonly<Shapes>, shape: Int, jet: Jet): boolean {
  const at = segmentAt(shapes, shape, jet.s);
  const s = jet.s - shapes.origin[at]!;
  const from = shapes.from[at]!;
  const to = shapes.to[at]!;
  jet.s = Math.max(from, Math.min(s, to));
  evaluate(shapes.piece[at]!, shapes, shape, jet);
  return s >= from && (s <= to || (!SINGLE && at < lastSegment(shapes, shape)));
}

/** Whether f has one slope at every x. */
export function isWholeLine(shapes: Readonly<Shapes>, shape: Int, jet: Jet): boolean {
  jet.s = FAR / 2;
  if (!evaluateAt(shapes, shape, jet)) return false;
  return EVEN ? jet.g === 0 : shapes.lowEnd[shape] === -Infinity && jet.g === shapes.slope[shape];
}
