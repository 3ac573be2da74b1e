// The build only samples the parameters, so every shape is inspected when it is made.
import { EPSILON } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import { Jet, type Shapes } from '../base/records.js';
import { Bracket, between } from '../base/root.js';
import { ARCS, EVEN, EXTENDED, evaluate, extendedOf, UNPROVED } from '../kernel.js';
import { NOT_COMPUTABLE, NOT_CONVEX, OK } from '../status.js';
import { CurvatureSearch, findConcavity } from './curvature.js';
import { lastSegment } from './segments.js';

/** An error that would move a projection by this share of the point is refused, as it is by the build. */
const INTOLERABLE = 1e-9;
/** What rounding may take from a height or a slope, as a share of its size. */
const SLACK = 2 ** 20 * EPSILON;
/** Probes lie in geometric steps between these sizes, which are no round numbers, since those hide rounding errors. */
const LOWEST_PROBE = 3.19e-10;
const HIGHEST_PROBE = 1e20;

/** Shares of a segment, not round either: where to probe a short one, and a step too short for f to bend in. */
const UNEVEN_SHARE = 0.437;
const MINUTE_SHARE = 1.7e-11;
/** These halvings narrow the widest gap between probes to a millionth of its place. */
const VALLEY_STEPS: Int = 24;

export class Inspection {
  shape: Int = 0;
  segment: Int = 0;
  /** The ratio of neighbouring probes. */
  spacing = NaN;
  /** The last place that passed, if `r` is a number; after a refusal, the place of the fault. */
  r = NaN;
  readonly last = new Jet();
  readonly jet = new Jet();
  readonly other = new Jet();
  readonly bracket = new Bracket();
  readonly search = new CurvatureSearch();
}

/** The first probe after s, or the segment's end. */
function nextProbe(shapes: Readonly<Shapes>, inspection: Inspection, s: number): number {
  const { segment, spacing } = inspection;
  const to = shapes.to[segment]!;
  if (!ARCS) return to;
  const inward = s > -LOWEST_PROBE ? LOWEST_PROBE : Math.max(s, -HIGHEST_PROBE) / spacing;
  const power = s < LOWEST_PROBE ? inward : s > HIGHEST_PROBE ? to : s * spacing;
  if (power < to) return power;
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

/** Whether the segment's plain forms differ from the extended ones at s. Leaves the latter's values in `jet`. */
function isLostAt(shapes: Readonly<Shapes>, inspection: Inspection, s: number): boolean {
  const { shape, segment, jet, other } = inspection;
  jet.s = s;
  other.s = s;
  evaluate(extendedOf(shapes.piece[segment]!), shapes, shape, jet);
  evaluate(shapes.piece[segment]!, shapes, shape, other);
  return Number.isFinite(jet.f + jet.g + jet.c) && differs(jet, other, shapes.origin[segment]! + s, 4 * EPSILON);
}

/** Large terms cancel most where g or f passes 0, and that valley may be far narrower than the probes are apart. */
function isLostInValley(
  shapes: Readonly<Shapes>,
  inspection: Inspection,
  from: number,
  to: number,
  ofSlope: boolean,
): boolean {
  const { jet } = inspection;
  const endsAbove = (ofSlope ? jet.g : jet.f) > 0;
  let low = from;
  let high = to;
  for (let step = 0; step < VALLEY_STEPS; step++) {
    const middle = between(inspection.bracket, low, high);
    if (isLostAt(shapes, inspection, middle)) return true;
    if (Number((ofSlope ? jet.g : jet.f) > 0) === Number(endsAbove)) high = middle;
    else low = middle;
  }
  return isLostAt(shapes, inspection, to);
}

/** Whether the segment needs extended precision in this shape. */
function losesDigits(shapes: Readonly<Shapes>, inspection: Inspection): boolean {
  const { segment, jet } = inspection;
  let s = shapes.from[segment]!;
  let isLost = isLostAt(shapes, inspection, s);
  while (!isLost && s < shapes.to[segment]!) {
    const { f, g } = jet;
    const next = nextProbe(shapes, inspection, s);
    isLost = isLostAt(shapes, inspection, next);
    if (!isLost && g * jet.g < 0) isLost = isLostInValley(shapes, inspection, s, next, true);
    if (!isLost && f * jet.f < 0) isLost = isLostInValley(shapes, inspection, s, next, false);
    s = next;
  }
  return isLost;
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
  const slack = SLACK * (Math.abs(last.f) + steepness * (Math.abs(r) + Math.abs(width) + 1));
  // The intercept falls away from r = 0. Far out, only that shows its errors.
  const side = inspection.r >= 0 ? 1 : r <= 0 ? -1 : 0;
  if (side * (jet.c - last.c) > SLACK * (steepness + Math.abs(last.c)) * (width === 0 ? 1 + Math.abs(r) : 1))
    return false;
  return jet.g >= last.g - SLACK * steepness && rise >= last.g * width - slack && rise <= jet.g * width + slack;
}

function refuseAt(inspection: Inspection, r: number, status: Int): Int {
  inspection.r = r;
  return status;
}

/** Walks along `inspection.shape`, and refuses a negative f'', a jump, a falling slope or lost digits. */
export function inspect(shapes: Shapes, inspection: Inspection): Int {
  const { shape, jet, last, search } = inspection;
  inspection.r = NaN;
  for (let segment = shape; segment <= lastSegment(shapes, shape); segment += shapes.stride) {
    inspection.segment = segment;
    const piece = shapes.piece[segment]!;
    if (EXTENDED && extendedOf(piece) !== piece && losesDigits(shapes, inspection))
      shapes.piece[segment] = extendedOf(piece);
    if (UNPROVED) {
      search.shape = shape;
      search.segment = segment;
      const concave = findConcavity(shapes, search);
      if (!Number.isNaN(concave)) return refuseAt(inspection, concave, NOT_CONVEX);
    }
    for (let s = shapes.from[segment]!; ; s = nextProbe(shapes, inspection, s)) {
      const r = shapes.origin[segment]! + s;
      jet.s = s;
      evaluate(shapes.piece[segment]!, shapes, shape, jet);
      if (!Number.isFinite(jet.f + jet.g + jet.c) || (ARCS && isNoisy(shapes, inspection, r)))
        return refuseAt(inspection, r, NOT_COMPUTABLE);
      // An even f meets its mirror image at its first place.
      const follows = Number.isNaN(inspection.r) ? !EVEN || jet.g >= -SLACK : followsConvexly(inspection, r);
      if (!follows) return refuseAt(inspection, r, NOT_CONVEX);
      inspection.r = r;
      last.f = jet.f;
      last.g = jet.g;
      last.c = jet.c;
      if (!(s < shapes.to[segment]!)) break;
    }
  }
  return OK;
}
