// Where f is g x on x >= 0, or g |x|, and eta takes no part, each value becomes max(x - t, 0) for one threshold t:
//   Σ max(x - t, 0) = reach + rate t.
// Newton's method rises to that t from below, so a value that it has passed never counts again (Michelot, 1986).
// Whatever is not of a usual size is left to the separable solver.

import { add, BLOCK, CROWD, CROWDED_X, clear, EPSILON, Total } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import type { Job, Shapes } from '../base/records.js';
import { deltaOf, flipOf, keepOf, sideOf, startOf } from '../boundary/layout.js';
import { DELTA_AT, EQUALS, EVEN, HAS_DELTA, OTHERS, X_AT } from '../kernel.js';
import type { Values } from '../separable/values.js';

/** Each round halves the values that are left or the distance to t, and real ones need fewer than ten. */
const MOST_ROUNDS: Int = 64;

export class Ramp {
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

/** The same for a crowd of points. */
export class Ramps {
  /** A row of lanes for each entry. */
  readonly x = new Float64Array(CROWDED_X * CROWD);
  readonly reach = new Float64Array(CROWD);
  readonly base = new Float64Array(CROWD);
  readonly rest = new Float64Array(CROWD);
  readonly last = new Float64Array(CROWD);
  /** Twice the sum of the excesses; how many values have one, now and in the round before; and 1 where t rests. */
  readonly doubled = new Float64Array(CROWD);
  readonly left = new Float64Array(CROWD);
  readonly before = new Float64Array(CROWD);
  readonly resting = new Float64Array(CROWD);
}

export function isUsualRamp(shapes: Readonly<Shapes>): boolean {
  return shapes.count === 1 && shapes.slope[0]! > 2 ** -30 && shapes.slope[0]! < 2 ** 30;
}

/** @inline */
function isUsualThreshold(ramp: Readonly<Ramp>): boolean {
  const size = Math.abs(ramp.base) + Math.abs(ramp.reach);
  return size < 2 ** 100 && (HAS_DELTA ? size : ramp.reach) > 2 ** -100;
}

/** The certificate: the last step, which is the residual over its slope, must be rounding. @inline */
function isThresholdMet(ramp: Readonly<Ramp>): boolean {
  const terms = Math.abs(ramp.reach) + Math.abs(ramp.rest) + (HAS_DELTA ? Math.abs(ramp.base) : 0);
  return Math.abs(ramp.last) <= 256 * EPSILON * terms && terms < Infinity;
}

/** @inline */
function reachOf(shapes: Readonly<Shapes>, job: Readonly<Job>, start: Int): number {
  return (
    (HAS_DELTA ? flipOf(job) * deltaOf(job.points, start, job.size - OTHERS) : shapes.level[0]!) / shapes.slope[0]!
  );
}

function rateOf(shapes: Readonly<Shapes>): number {
  return HAS_DELTA ? 1 / (shapes.slope[0]! * shapes.slope[0]!) : 0;
}

/** The largest value alone gives a least t. Keeps each value that is not below the best such bound so far. @unrolled */
function keepLarge(values: Readonly<Values>, sign: number, kept: Float64Array, ramp: Ramp): Int {
  const { given, at, n } = values;
  const { reach } = ramp;
  const share = 1 / (1 + ramp.rate);
  let bound = EQUALS ? -Infinity : 0;
  let count: Int = 0;
  for (let index = at; index < at + n; index++) {
    const x = EVEN ? Math.abs(given[index]!) : sign * given[index]!;
    const least = HAS_DELTA ? (x - reach) * share : x - reach;
    bound = least > bound ? least : bound;
    kept[count] = x;
    count += Number(x >= bound);
  }
  ramp.base = bound;
  return count;
}

/** Drops the values below the threshold, and sums what the others have above it. @unrolled */
function dropSmall(kept: Float64Array, count: Int, ramp: Ramp): Int {
  const { base, rest } = ramp;
  let left: Int = 0;
  clear(ramp.total);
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
    add(ramp.total, 0.5 * doubled);
  }
  return left;
}

/** False if the point is left to the separable solver. `kept` has room for the values. */
export function findThreshold(
  shapes: Readonly<Shapes>,
  job: Readonly<Job>,
  values: Readonly<Values>,
  kept: Float64Array,
  ramp: Ramp,
): boolean {
  ramp.reach = reachOf(shapes, job, values.start - X_AT);
  ramp.rate = rateOf(shapes);
  let count = keepLarge(values, flipOf(job), kept, ramp);
  if (!isUsualThreshold(ramp)) return false;
  ramp.rest = 0;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const left = dropSmall(kept, count, ramp);
    const gap = ramp.total.sum - ramp.reach - ramp.rate * (ramp.base + ramp.rest);
    ramp.isResting = !EQUALS && ramp.base + ramp.rest === 0 && gap <= 0;
    ramp.last = ramp.isResting ? 0 : gap / (left + ramp.rate);
    if (ramp.isResting || (left === count && round > 0)) {
      ramp.total.sum -= left * ramp.last;
      return isThresholdMet(ramp);
    }
    ramp.rest += ramp.last;
    count = left;
  }
  return false;
}

/** The same rounds for the crowd from the job's point `first` on. A lane that is done repeats its last round. */
export function findThresholds(shapes: Readonly<Shapes>, job: Readonly<Job>, first: Int, ramps: Ramps): void {
  const n = job.size - OTHERS;
  const flip = flipOf(job);
  const rate = rateOf(shapes);
  const share = 1 / (1 + rate);
  for (let at = 0; at < CROWD; at++) {
    const start = Math.min(first + at, job.count - 1) * job.size;
    let top = -Infinity;
    for (let entry = 0; entry < n; entry++) {
      const x = EVEN ? Math.abs(job.points[start + X_AT + entry]!) : flip * job.points[start + X_AT + entry]!;
      ramps.x[entry * CROWD + at] = x;
      top = x > top ? x : top;
    }
    ramps.reach[at] = reachOf(shapes, job, start);
    ramps.base[at] = (top - ramps.reach[at]!) * share;
  }
  for (let lane = 0; lane < CROWD; lane++) {
    if (!EQUALS) ramps.base[lane] = ramps.base[lane]! > 0 ? ramps.base[lane]! : 0;
    ramps.rest[lane] = 0;
    ramps.before[lane] = Infinity;
  }
  // A lane that goes on has dropped a value.
  for (let open = 1; open > 0; ) {
    for (let lane = 0; lane < CROWD; lane++) {
      ramps.doubled[lane] = 0;
      ramps.left[lane] = 0;
    }
    for (let entry = 0; entry < n; entry++) {
      for (let lane = 0; lane < CROWD; lane++) {
        const excess = ramps.x[entry * CROWD + lane]! - ramps.base[lane]! - ramps.rest[lane]!;
        ramps.doubled[lane] = ramps.doubled[lane]! + (excess + Math.abs(excess));
        ramps.left[lane] = ramps.left[lane]! + Number(excess >= 0);
      }
    }
    open = 0;
    for (let lane = 0; lane < CROWD; lane++) {
      const rest = ramps.rest[lane]!;
      const left = ramps.left[lane]!;
      const gap = 0.5 * ramps.doubled[lane]! - ramps.reach[lane]! - rate * (ramps.base[lane]! + rest);
      const isResting = !EQUALS && ramps.base[lane]! + rest === 0 && gap <= 0;
      const last = isResting ? 0 : gap / (left + rate);
      const goesOn = !isResting && left < ramps.before[lane]!;
      ramps.resting[lane] = Number(isResting);
      ramps.last[lane] = last;
      ramps.rest[lane] = goesOn ? rest + last : rest;
      ramps.before[lane] = left;
      open += Number(goesOn);
    }
  }
}

/** False if the lane's point is left to the separable solver. */
export function takeThreshold(ramps: Readonly<Ramps>, at: Int, ramp: Ramp): boolean {
  ramp.reach = ramps.reach[at]!;
  ramp.base = ramps.base[at]!;
  ramp.rest = ramps.rest[at]!;
  ramp.last = ramps.last[at]!;
  ramp.isResting = ramps.resting[at]! > 0;
  ramp.total.sum = 0.5 * ramps.doubled[at]! - ramps.left[at]! * ramp.last;
  return isUsualThreshold(ramp) && isThresholdMet(ramp);
}

/** @unrolled */
export function projectRamp(shapes: Readonly<Shapes>, job: Readonly<Job>, values: Values, ramp: Readonly<Ramp>): void {
  const { given, images, at, n } = values;
  const { base, rest, last } = ramp;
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
  const height = ramp.isResting ? delta : flip * shapes.slope[0]! * Math.max(ramp.total.sum, 0);
  job.out[values.start - X_AT + startOf(DELTA_AT, values.length)] = (keep === 0 ? height : delta - height) + 0;
}

/** For a set with a level whose values are its entries. `signs` has room for them. False if a sum overflows. */
export function differentiateRamp(
  job: Readonly<Job>,
  values: Readonly<Values>,
  signs: Float64Array,
  ramp: Ramp,
): boolean {
  const { points, directions, out } = job;
  const { at, n } = values;
  const { base, rest, last } = ramp;
  let active = 0;
  clear(ramp.total);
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
    add(ramp.total, moved);
  }
  const shift = ramp.isResting ? 0 : ramp.total.sum / active;
  if (!Number.isFinite(shift)) return false;
  for (let lane = 0; lane < n; lane++)
    out[at + lane] = signs[lane]! * (signs[lane]! * directions[at + lane]! - shift) + 0;
  return true;
}
