// The build only samples the parameters, so every shape is inspected when it is made.
import { Bracket, EPSILON } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import { Jet, type Shapes } from '../base/records.js';
import { ARCS, evaluate, TWINS, twinOf } from '../kernel.js';
import { between, lastSegment } from './segments.js';
import { NOT_COMPUTABLE, NOT_CONVEX, OK } from './status.js';

/** An error that would move a projection by this share of the point is refused, as it is by the build. */
const INTOLERABLE = 1e-9;
/** Probes lie on a ladder between these sizes, which are no round numbers, since those hide rounding errors. */
const LOWEST_PROBE = 3.19e-10;
const HIGHEST_PROBE = 1e20;

/** Shares of a segment, not round either: where to probe a short one, and a step too short for f to bend in. */
const UNEVEN_SHARE = 0.437;
const MINUTE_SHARE = 1.7e-11;

export class Inspection {
  shape: Int = 0;
  segment: Int = 0;
  /** The ratio of neighbouring probes. */
  spacing = NaN;
  /** The last place that passed, if `r` is a number. */
  r = NaN;
  readonly last = new Jet();
  readonly jet = new Jet();
  readonly other = new Jet();
  readonly bracket = new Bracket();
}

/** The first probe after s, or the segment's end. */
function nextProbe(shapes: Readonly<Shapes>, inspection: Inspection, s: number): number {
  const { segment, spacing } = inspection;
  const to = shapes.to[segment]!;
  if (!ARCS) return to;
  const inward = s > -LOWEST_PROBE ? LOWEST_PROBE : Math.max(s, -HIGHEST_PROBE) / spacing;
  const rung = s < LOWEST_PROBE ? inward : s > HIGHEST_PROBE ? to : s * spacing;
  if (rung < to) return rung;
  return s === shapes.from[segment]!
    ? s + UNEVEN_SHARE * (between(inspection.bracket, s, to) - s) + (to - s) * EPSILON
    : to;
}

/** Whether `other` differs from `jet` by more than this share of the ray or the normal, rounding of s aside. */
function differs(jet: Readonly<Jet>, other: Readonly<Jet>, r: number, share: number): boolean {
  const ray = 1 + Math.abs(r) + Math.abs(jet.f);
  const normal = 1 + Math.abs(jet.g) + Math.abs(jet.c);
  const turn = Math.abs(other.g - jet.g) + Math.abs(other.c - jet.c);
  if (!(Math.abs(other.f - jet.f) <= share * (ray + Math.abs(jet.s * jet.g)))) return true;
  return Number.isNaN(turn) || turn > share * (normal + Math.abs(jet.s * jet.k) * (1 + Math.abs(r)));
}

/** Moves the segment to extended precision if its plain forms lose digits in this shape. */
function choosePrecision(shapes: Shapes, inspection: Inspection): void {
  const { shape, segment, jet, other } = inspection;
  const piece = shapes.piece[segment]!;
  const twin = twinOf(piece);
  for (let s = shapes.from[segment]!; twin !== piece; s = nextProbe(shapes, inspection, s)) {
    jet.s = s;
    other.s = s;
    evaluate(twin, shapes, shape, jet);
    evaluate(piece, shapes, shape, other);
    const isLost =
      Number.isFinite(jet.f + jet.g + jet.c) && differs(jet, other, shapes.origin[segment]! + s, 4 * EPSILON);
    if (isLost) shapes.piece[segment] = twin;
    if (isLost || !(s < shapes.to[segment]!)) return;
  }
}

/** Whether rounding errors show: a minute step from `jet` must change f, g and c as their derivatives say. */
function isNoisy(shapes: Readonly<Shapes>, inspection: Inspection, r: number): boolean {
  const { shape, segment, jet, other } = inspection;
  const room = Math.min(Math.abs(jet.s), Math.min(jet.s - shapes.from[segment]!, shapes.to[segment]! - jet.s));
  other.s = jet.s + room * MINUTE_SHARE;
  const step = other.s - jet.s;
  if (step === 0 || !Number.isFinite(jet.k)) return false;
  evaluate(shapes.piece[segment]!, shapes, shape, other);
  other.f -= jet.g * step;
  other.g -= jet.k * step;
  other.c += r * jet.k * step;
  return differs(jet, other, r, INTOLERABLE);
}

/** Whether `jet`, at r, and the last place both lie above the other's tangent. At a joint that makes f continuous. */
function followsConvexly(inspection: Readonly<Inspection>, r: number): boolean {
  const { last, jet } = inspection;
  const width = r - inspection.r;
  const rise = jet.f - last.f;
  const steepness = 1 + Math.abs(last.g) + Math.abs(jet.g);
  const slack = 2 ** 20 * EPSILON * (Math.abs(last.f) + steepness * (Math.abs(r) + Math.abs(width) + 1));
  // The intercept falls away from r = 0. Far out, only that shows its errors.
  const side = inspection.r >= 0 ? 1 : r <= 0 ? -1 : 0;
  if (
    side * (jet.c - last.c) >
    2 ** 20 * EPSILON * (steepness + Math.abs(last.c)) * (width === 0 ? 1 + Math.abs(r) : 1)
  )
    return false;
  return (
    jet.g >= last.g - 2 ** 20 * EPSILON * steepness && rise >= last.g * width - slack && rise <= jet.g * width + slack
  );
}

/** Walks along `inspection.shape`, and refuses a jump, a falling slope or lost digits. */
export function inspect(shapes: Shapes, inspection: Inspection): Int {
  const { shape, jet, last } = inspection;
  inspection.r = NaN;
  for (let segment = shape; segment <= lastSegment(shapes, shape); segment += shapes.stride) {
    inspection.segment = segment;
    if (TWINS) choosePrecision(shapes, inspection);
    for (let s = shapes.from[segment]!; ; s = nextProbe(shapes, inspection, s)) {
      const r = shapes.origin[segment]! + s;
      jet.s = s;
      evaluate(shapes.piece[segment]!, shapes, shape, jet);
      if (!Number.isFinite(jet.f + jet.g + jet.c) || (ARCS && isNoisy(shapes, inspection, r))) return NOT_COMPUTABLE;
      if (!(Number.isNaN(inspection.r) || followsConvexly(inspection, r))) return NOT_CONVEX;
      inspection.r = r;
      last.f = jet.f;
      last.g = jet.g;
      last.c = jet.c;
      if (!(s < shapes.to[segment]!)) break;
    }
  }
  return OK;
}
