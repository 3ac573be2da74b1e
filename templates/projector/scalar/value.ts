// f itself, over its whole domain: beyond the cuts of its segments too.

import { EPSILON } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import { Jet, type Shapes } from '../base/records.js';
import { evaluateAt, lastSegment, segmentAt } from '../boundary/segments.js';
import { EVEN, evaluate } from '../kernel.js';

/** f at r, which is given in `jet.s` and lies in the closure of the domain. */
export function heightAt(shapes: Readonly<Shapes>, shape: Int, jet: Jet): number {
  const r = jet.s;
  if (evaluateAt(shapes, shape, jet)) return jet.f;
  // Beyond a cut the piece still holds, unless it is like 0 log 0, whose limit the cut end has.
  const limit = jet.f;
  const segment = segmentAt(shapes, shape, r);
  jet.s = r - shapes.origin[segment]!;
  evaluate(shapes.piece[segment]!, shapes, shape, jet);
  // At a pole the sign of a zero decides the sign of the infinity.
  if (Number.isNaN(jet.f)) return Math.abs(limit) < 2 ** -60 ? 0 : Math.abs(limit) < 2 ** 100 ? limit : Infinity;
  return jet.f === -Infinity && Number.isFinite(r) ? Infinity : jet.f;
}

/** The slope that f tends to on one side; infinite if the domain ends or the slope never settles. */
export function farSlopeOf(shapes: Readonly<Shapes>, shape: Int, side: number, jet: Jet): number {
  const isLow = !EVEN && side < 0;
  const segment = isLow ? shape : lastSegment(shapes, shape);
  jet.s = isLow ? shapes.from[segment]! : shapes.to[segment]!;
  evaluate(shapes.piece[segment]!, shapes, shape, jet);
  const settles = Math.abs(jet.k * jet.s) <= EPSILON * (1 + Math.abs(jet.g));
  if (Number.isFinite(isLow ? shapes.lowEnd[shape]! : shapes.highEnd[shape]!) || !settles) return side * Infinity;
  return Math.abs(jet.g) < EPSILON / 256 ? 0 : EVEN ? side * jet.g : jet.g;
}

/** One value's term of the perspective. It may lie outside the domain by `slack`, which is what rounding did to it. */
export class Term {
  shape: Int = 0;
  x = NaN;
  eta = NaN;
  slack = NaN;
  readonly jet = new Jet();
}

export function valueOfTerm(shapes: Readonly<Shapes>, term: Term): number {
  const { shape, eta, jet } = term;
  const x = EVEN ? Math.abs(term.x) : term.x;
  const r = x / eta;
  if (eta < 0) return Infinity;
  if (!Number.isFinite(r)) return Math.abs(x) <= term.slack ? 0 : x * farSlopeOf(shapes, shape, x < 0 ? -1 : 1, jet);
  jet.s = Math.max(shapes.lowEnd[shape]!, Math.min(r, shapes.highEnd[shape]!));
  const slack = term.slack / eta + (eta === 1 ? 0 : 2 * EPSILON * Math.abs(r));
  return Math.abs(r - jet.s) <= slack ? eta * heightAt(shapes, shape, jet) + 0 : Infinity;
}
