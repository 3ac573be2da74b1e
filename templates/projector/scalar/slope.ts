// The derivatives of f itself, over its whole domain.

import type { Int } from '../../common/platform.js';
import type { Jet, Shapes } from '../base/records.js';
import { evaluateAt, lastSegment, segmentAt } from '../boundary/segments.js';
import { EVEN, evaluate } from '../kernel.js';
import { sideOf } from '../layout.js';
import { type Term, valueOfTerm } from './value.js';

/** Slopes that differ by less than this share meet smoothly: each has the rounding errors of its own piece. */
const SMOOTH = 2 ** -40;

export function isKink(left: number, right: number): boolean {
  return right - left > SMOOTH * (Math.abs(left) + Math.abs(right)) + 2 ** -60;
}

/** Evaluates f at r, which is given in `jet.s` and lies in the closure of the domain. Beyond a cut the piece still holds. */
export function tangentAt(shapes: Readonly<Shapes>, shape: Int, jet: Jet): void {
  const side = sideOf(jet.s);
  const r = side * jet.s;
  jet.s = r;
  if (!evaluateAt(shapes, shape, jet)) {
    const { g, c, k } = jet;
    const segment = segmentAt(shapes, shape, r);
    jet.s = r - shapes.origin[segment]!;
    evaluate(shapes.piece[segment]!, shapes, shape, jet);
    // The cut has the limit of a form such as 0 / 0.
    if (Number.isNaN(jet.g)) jet.g = g;
    if (Number.isNaN(jet.c)) jet.c = c;
    if (Number.isNaN(jet.k)) jet.k = k;
  }
  jet.g *= side;
}

function settleOnKink(left: number, right: number, jet: Jet): void {
  if (!isKink(left, right)) return;
  jet.g = Math.max(left, Math.min(0, right));
  jet.k = Infinity;
}

/** Leaves f′ and f″ at the term's x in its jet: at a kink the least slope and infinity, and outside the domain NaN. */
export function differentiateTerm(shapes: Readonly<Shapes>, term: Term): void {
  const { shape, jet } = term;
  const side = sideOf(term.x);
  const r = Math.max(shapes.lowEnd[shape]!, Math.min(side * term.x, shapes.highEnd[shape]!));
  term.eta = 1;
  // Where f only overflows, so does its slope.
  const isEnd = r === shapes.lowEnd[shape] || r === shapes.highEnd[shape];
  const isOutside = isEnd && valueOfTerm(shapes, term) === Infinity;
  jet.s = r;
  tangentAt(shapes, shape, jet);
  const last = lastSegment(shapes, shape);
  for (let at = shape; at < last; at += shapes.stride) {
    const next = at + shapes.stride;
    if (Math.abs(r - (shapes.origin[next]! + shapes.from[next]!)) <= term.slack)
      settleOnKink(shapes.endSlope[at]!, shapes.slope[next]!, jet);
  }
  if (EVEN && r <= term.slack) settleOnKink(-shapes.slope[shape]!, shapes.slope[shape]!, jet);
  jet.g = isOutside ? NaN : side * jet.g + 0;
  jet.k = isOutside ? NaN : Math.max(jet.k, 0);
}
