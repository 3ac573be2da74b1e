// Where f is g x on x >= 0, or g |x|, and eta takes no part, each value becomes max(x - t, 0) for one threshold t:
//   Σ max(x - t, 0) = reach + rate t.
// Newton's method rises to that t from below, so a value that it has passed never counts again (Michelot, 1986).
// Where each f is a V about its own bottom, x is the distance from that over the slope g, and has the weight g² in the sum.
// Whatever is not of a usual size is left to the separable projector.

import { add, BLOCK, clear, EPSILON, Total } from '../../common/numbers.js';
import { type Int, NO_DOUBLES } from '../../common/platform.js';
import type { Job, Shapes } from '../base/records.js';
import { lastSegment } from '../boundary/segments.js';
import { DELTA_AT, EQUALS, EVEN, HAS_DELTA, V_SHAPED, X_AT } from '../kernel.js';
import { deltaOf, flipOf, keepOf, sideOf, startOf } from '../layout.js';
import { roomAt } from '../scalar/level.js';
import type { Values } from '../separable/values.js';

/** Each round halves the values that are left or the distance to t, and real ones need fewer than ten. */
const MOST_ROUNDS: Int = 64;

export class Threshold {
  reach = NaN;
  rate = NaN;
  /** t, in parts of falling size, so that a result far smaller than x keeps its digits. */
  base = NaN;
  rest = NaN;
  last = NaN;
  /** Whether t rests on 0, and the sum of the results. */
  isResting = false;
  readonly total = new Total();
  /** Room for the values that are left and for their weights, and the sum of those. */
  kept: Float64Array = NO_DOUBLES;
  weights: Float64Array = NO_DOUBLES;
  weight = NaN;
}

export function hasUsualSlope(shapes: Readonly<Shapes>): boolean {
  return V_SHAPED ? shapes.areVees : shapes.count === 1 && shapes.slope[0]! > 2 ** -30 && shapes.slope[0]! < 2 ** 30;
}

/** The slope of a V on the side of x. */
function slopeBeside(shapes: Readonly<Shapes>, shape: Int, x: number): number {
  return x < shapes.bottom[shape]! ? shapes.slope[shape]! : shapes.slope[lastSegment(shapes, shape)]!;
}

/** The largest value alone gives a least t. Keeps each value that is not below the best such bound so far. @unrolled */
function keepLarge(shapes: Readonly<Shapes>, values: Readonly<Values>, sign: number, threshold: Threshold): Int {
  const { given, at, n } = values;
  const { reach, kept, weights } = threshold;
  const share = 1 / (1 + threshold.rate);
  let bound = EQUALS ? -Infinity : 0;
  let count: Int = 0;
  for (let index = at; index < at + n; index++) {
    const shape = shapes.count > 1 ? index - at : 0;
    const g = slopeBeside(shapes, shape, given[index]!);
    const x = V_SHAPED
      ? (given[index]! - shapes.bottom[shape]!) / g
      : EVEN
        ? Math.abs(given[index]!)
        : sign * given[index]!;
    const least = HAS_DELTA ? (x - reach) * share : V_SHAPED ? x - reach / (g * g) : x - reach;
    if (V_SHAPED) weights[count] = g * g;
    bound = least > bound ? least : bound;
    kept[count] = x;
    count += Number(x >= bound);
  }
  threshold.base = bound;
  return count;
}

/** Drops the values below the threshold, and sums what the others have above it. @unrolled */
function dropSmall(count: Int, threshold: Threshold): Int {
  const { base, rest, kept, weights } = threshold;
  let weight = 0;
  let left: Int = 0;
  clear(threshold.total);
  for (let first = 0; first < count; first += BLOCK) {
    const end = Math.min(first + BLOCK, count);
    let doubled = 0;
    for (let index = first; index < end; index++) {
      const x = kept[index]!;
      const excess = x - base - rest;
      kept[left] = x;
      if (V_SHAPED) weights[left] = weights[index]!;
      if (V_SHAPED) weight += weights[left]! * Number(excess >= 0);
      doubled += V_SHAPED ? weights[left]! * (excess + Math.abs(excess)) : excess + Math.abs(excess);
      left += Number(excess >= 0);
    }
    add(threshold.total, 0.5 * doubled);
  }
  threshold.weight = V_SHAPED ? weight : left;
  return left;
}

/** False if the point is left to the separable projector. */
export function findThreshold(
  shapes: Readonly<Shapes>,
  job: Readonly<Job>,
  values: Readonly<Values>,
  threshold: Threshold,
): boolean {
  const g = shapes.slope[0]!;
  threshold.reach = V_SHAPED
    ? roomAt(shapes, shapes.level[0]!, values.n / shapes.count)
    : (HAS_DELTA ? flipOf(job) * deltaOf(job.points, values.start - X_AT, values.length) : shapes.level[0]!) / g;
  threshold.rate = HAS_DELTA ? 1 / (g * g) : 0;
  let count = keepLarge(shapes, values, flipOf(job), threshold);
  const size = Math.abs(threshold.base) + Math.abs(threshold.reach);
  if (!(size < 2 ** 100 && (HAS_DELTA ? size : threshold.reach) > 2 ** -100)) return false;
  threshold.rest = 0;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const left = dropSmall(count, threshold);
    const residual = threshold.total.sum - threshold.reach - threshold.rate * (threshold.base + threshold.rest);
    threshold.isResting = !EQUALS && threshold.base + threshold.rest === 0 && residual <= 0;
    threshold.last = threshold.isResting ? 0 : residual / (threshold.weight + threshold.rate);
    if (threshold.isResting || (left === count && round > 0)) {
      threshold.total.sum -= threshold.weight * threshold.last;
      // The certificate: the last step, which is the residual over its slope, must be rounding.
      const terms =
        Math.abs(V_SHAPED ? threshold.reach / (threshold.isResting ? 1 : threshold.weight) : threshold.reach) +
        Math.abs(threshold.rest) +
        (HAS_DELTA ? Math.abs(threshold.base) : 0);
      return Math.abs(threshold.last) <= 256 * EPSILON * terms && terms < Infinity;
    }
    threshold.rest += threshold.last;
    count = left;
  }
  return false;
}

/** @unrolled */
export function subtractThreshold(
  shapes: Readonly<Shapes>,
  job: Readonly<Job>,
  values: Values,
  threshold: Readonly<Threshold>,
): void {
  const { given, images, at, n } = values;
  const { base, rest, last, isResting } = threshold;
  const keep = keepOf(job);
  const flip = flipOf(job);
  for (let lane = at; lane < at + n; lane++) {
    const x = given[lane]!;
    const shape = shapes.count > 1 ? lane - at : 0;
    const g = slopeBeside(shapes, shape, x);
    const excess = (V_SHAPED ? (x - shapes.bottom[shape]!) / g : EVEN ? Math.abs(x) : flip * x) - base - rest - last;
    const image = (V_SHAPED ? g : EVEN ? sideOf(x) : flip) * (excess * Number(excess > 0));
    if (V_SHAPED) images[lane] = isResting ? x : shapes.bottom[shape]! + image;
    else images[lane] = (keep === 0 ? image : x - image) + 0;
  }
  if (!HAS_DELTA) return;
  const delta = deltaOf(job.points, values.start - X_AT, values.length);
  const height = threshold.isResting ? delta : flip * shapes.slope[0]! * Math.max(threshold.total.sum, 0);
  job.out[values.start - X_AT + startOf(DELTA_AT, values.length)] = (keep === 0 ? height : delta - height) + 0;
}

/** For a set with a level whose values are its entries. False if a sum overflows. */
export function differentiateThreshold(job: Readonly<Job>, values: Readonly<Values>, threshold: Threshold): boolean {
  const { points, directions, out } = job;
  const { at, n } = values;
  const signs = threshold.kept;
  const { base, rest, last } = threshold;
  let active = 0;
  clear(threshold.total);
  for (let first = 0; first < n; first += BLOCK) {
    const count = Math.min(BLOCK, n - first);
    let moved = 0;
    for (let lane = 0; lane < count; lane++) {
      const x = points[at + first + lane]!;
      const sign = sideOf(x) * Number((EVEN ? Math.abs(x) : x) - base - rest - last >= 0);
      signs[first + lane] = sign;
      active += sign * sign;
      moved += sign * directions[at + first + lane]!;
    }
    add(threshold.total, moved);
  }
  const shift = threshold.isResting ? 0 : threshold.total.sum / active;
  if (!Number.isFinite(shift)) return false;
  for (let lane = 0; lane < n; lane++)
    out[at + lane] = signs[lane]! * (signs[lane]! * directions[at + lane]! - shift) + 0;
  return true;
}
