// Where f is g x on x >= 0, or g |x|, and eta takes no part, each value becomes max(x - t, 0) for one threshold t:
//   Σ max(x - t, 0) = reach + rate t.
// Newton's method rises to that t from below, so a value that it has passed never counts again (Michelot, 1986).
// Whatever is not of a usual size is left to the separable solver.

import { add, BLOCK, clear, EPSILON, Total } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import type { Job, Shapes } from '../base/records.js';
import { DELTA_AT, EQUALS, EVEN, HAS_DELTA, X_AT } from '../kernel.js';
import { deltaOf, flipOf, keepOf, sideOf, startOf } from '../layout.js';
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
}

export function hasUsualSlope(shapes: Readonly<Shapes>): boolean {
  return shapes.count === 1 && shapes.slope[0]! > 2 ** -30 && shapes.slope[0]! < 2 ** 30;
}

/** The largest value alone gives a least t. Keeps each value that is not below the best such bound so far. @unrolled */
function keepLarge(values: Readonly<Values>, sign: number, kept: Float64Array, threshold: Threshold): Int {
  const { given, at, n } = values;
  const { reach } = threshold;
  const share = 1 / (1 + threshold.rate);
  let bound = EQUALS ? -Infinity : 0;
  let count: Int = 0;
  for (let index = at; index < at + n; index++) {
    const x = EVEN ? Math.abs(given[index]!) : sign * given[index]!;
    const least = HAS_DELTA ? (x - reach) * share : x - reach;
    bound = least > bound ? least : bound;
    kept[count] = x;
    count += Number(x >= bound);
  }
  threshold.base = bound;
  return count;
}

/** Drops the values below the threshold, and sums what the others have above it. @unrolled */
function dropSmall(kept: Float64Array, count: Int, threshold: Threshold): Int {
  const { base, rest } = threshold;
  let left: Int = 0;
  clear(threshold.total);
  for (let first = 0; first < count; first += BLOCK) {
    const end = Math.min(first + BLOCK, count);
    let doubled = 0;
    for (let index = first; index < end; index++) {
      const x = kept[index]!;
      const excess = x - base - rest;
      kept[left] = x;
      left += Number(excess >= 0);
      doubled += excess + Math.abs(excess);
    }
    add(threshold.total, 0.5 * doubled);
  }
  return left;
}

/** False if the point is left to the separable solver. `kept` has room for the values. */
export function findThreshold(
  shapes: Readonly<Shapes>,
  job: Readonly<Job>,
  values: Readonly<Values>,
  kept: Float64Array,
  threshold: Threshold,
): boolean {
  const g = shapes.slope[0]!;
  threshold.reach =
    (HAS_DELTA ? flipOf(job) * deltaOf(job.points, values.start - X_AT, values.length) : shapes.level[0]!) / g;
  threshold.rate = HAS_DELTA ? 1 / (g * g) : 0;
  let count = keepLarge(values, flipOf(job), kept, threshold);
  const size = Math.abs(threshold.base) + Math.abs(threshold.reach);
  if (!(size < 2 ** 100 && (HAS_DELTA ? size : threshold.reach) > 2 ** -100)) return false;
  threshold.rest = 0;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const left = dropSmall(kept, count, threshold);
    const residual = threshold.total.sum - threshold.reach - threshold.rate * (threshold.base + threshold.rest);
    threshold.isResting = !EQUALS && threshold.base + threshold.rest === 0 && residual <= 0;
    threshold.last = threshold.isResting ? 0 : residual / (left + threshold.rate);
    if (threshold.isResting || (left === count && round > 0)) {
      threshold.total.sum -= left * threshold.last;
      // The certificate: the last step, which is the residual over its slope, must be rounding.
      const terms = Math.abs(threshold.reach) + Math.abs(threshold.rest) + (HAS_DELTA ? Math.abs(threshold.base) : 0);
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
  const { base, rest, last } = threshold;
  const keep = keepOf(job);
  const flip = flipOf(job);
  for (let lane = at; lane < at + n; lane++) {
    const x = given[lane]!;
    const excess = (EVEN ? Math.abs(x) : flip * x) - base - rest - last;
    const image = (EVEN ? sideOf(x) : flip) * (excess * Number(excess > 0));
    images[lane] = (keep === 0 ? image : x - image) + 0;
  }
  if (!HAS_DELTA) return;
  const delta = deltaOf(job.points, values.start - X_AT, values.length);
  const height = threshold.isResting ? delta : flip * shapes.slope[0]! * Math.max(threshold.total.sum, 0);
  job.out[values.start - X_AT + startOf(DELTA_AT, values.length)] = (keep === 0 ? height : delta - height) + 0;
}

/** For a set with a level whose values are its entries. `signs` has room for them. False if a sum overflows. */
export function differentiateThreshold(
  job: Readonly<Job>,
  values: Readonly<Values>,
  signs: Float64Array,
  threshold: Threshold,
): boolean {
  const { points, directions, out } = job;
  const { at, n } = values;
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
