// Stores a shape's segments, cut where the rest is a corner or a face to within rounding.

import { EPSILON, FAR, MAX_STEPS, NEAR, VAST } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import { Jet, type Shapes } from '../base/records.js';
import { Bracket, between } from '../base/root.js';
import { ARCS, EVEN, evaluate, MOST_SEGMENTS, SINGLE, TRIPLES, TWINS, twinOf } from '../kernel.js';
import { NOT_COMPUTABLE, OK, UNKNOWN_SHAPE } from './status.js';

/** A segment on its way into `Shapes`. */
export class Draft {
  shape: Int = 0;
  piece: Int = 0;
  origin = NaN;
  from = NaN;
  to = NaN;
  readonly jet = new Jet();
  readonly bracket = new Bracket();
}

/** NaN if f, g or c is undefined. */
export function magnitudeAt(shapes: Readonly<Shapes>, draft: Draft, s: number): number {
  const { jet } = draft;
  jet.s = s;
  evaluate(TWINS ? twinOf(draft.piece) : draft.piece, shapes, draft.shape, jet);
  return Math.abs(jet.f) + Math.abs(jet.g) + Math.abs(jet.c);
}

/** The point nearest to `end` at which the piece is below `VAST`. NaN if it fails while it is still moderate. */
function lastUsable(shapes: Readonly<Shapes>, draft: Draft, start: number, end: number): number {
  // A twin may have a value at 0 where its plain piece has none.
  if (!(TWINS && end === 0) && magnitudeAt(shapes, draft, end) <= VAST) return end;
  let outer = end === 0 ? (start < 0 ? -NEAR : NEAR) : end;
  if (end === 0 && magnitudeAt(shapes, draft, outer) <= VAST) return outer;
  let inner = start;
  for (let step = 0; step < MAX_STEPS; step++) {
    const middle = between(draft.bracket, inner, outer);
    if (middle === inner || middle === outer) break;
    const magnitude = magnitudeAt(shapes, draft, middle);
    if (magnitude <= VAST && magnitude > VAST * 2 ** -40) return middle;
    if (magnitude <= VAST) inner = middle;
    else outer = middle;
  }
  const reachedEnd = Math.abs(inner - end) <= EPSILON * Math.max(4 * Math.abs(end), EPSILON);
  // A leap to a value that is vast but finite is no overflow: f has a wall there, between two doubles.
  const isWall = magnitudeAt(shapes, draft, outer) < Infinity;
  return reachedEnd || isWall || magnitudeAt(shapes, draft, inner) > 2 ** 104 ? inner : NaN;
}

/** Cuts the draft's singular ends. False if f is astronomically large all along it. */
function trim(shapes: Readonly<Shapes>, draft: Draft): boolean {
  let low = draft.from;
  let high = draft.to;
  for (let step = 0; step < MAX_STEPS; step++) {
    const inner = between(draft.bracket, low, high);
    if (magnitudeAt(shapes, draft, inner) <= VAST) {
      draft.from = lastUsable(shapes, draft, inner, draft.from);
      draft.to = lastUsable(shapes, draft, inner, draft.to);
      return true;
    }
    if (inner === low || inner === high) break;
    if (Number.isNaN(draft.jet.g) ? inner > 0 : draft.jet.g > 0) high = inner;
    else low = inner;
  }
  return false;
}

/** Adds the draft to its shape, on the right. */
export function addSegment(shapes: Shapes, draft: Draft): Int {
  const { shape, origin } = draft;
  const count = shapes.segmentCount[shape]!;
  shapes.lowEnd[shape] = Math.min(shapes.lowEnd[shape]!, origin + draft.from);
  shapes.highEnd[shape] = origin + draft.to;
  draft.from = Math.max(draft.from, -FAR);
  draft.to = Math.min(draft.to, FAR);
  if (draft.from > draft.to || (ARCS && !trim(shapes, draft))) return OK;
  if (!(draft.from <= draft.to && magnitudeAt(shapes, draft, draft.from) <= VAST)) return NOT_COMPUTABLE;
  if (count === MOST_SEGMENTS) return UNKNOWN_SHAPE;
  const at = count * shapes.stride + shape;
  shapes.piece[at] = draft.piece;
  shapes.origin[at] = origin;
  shapes.from[at] = draft.from;
  shapes.to[at] = draft.to;
  shapes.slope[at] = draft.jet.g;
  shapes.intercept[at] = draft.jet.c;
  shapes.segmentCount[shape] = count + 1;
  if (ARCS && !SINGLE && !TRIPLES) {
    shapes.nextSlope[at] = Infinity;
    if (count > 0) shapes.nextSlope[at - shapes.stride] = draft.jet.g;
  }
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
