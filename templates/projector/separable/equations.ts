// A separable cone's projection is (nu r, nu, delta + mu), where each entry's r solves nu r + mu g(r) = x and
//   nu + mu Σ c(r) - eta = 0,   mu + delta - nu Σ f(r) = 0.
// The two left sides are the gradient of a function that is convex in nu and concave in mu. They also bound the
// error: the result is the exact projection of a point that differs from v by them. A set's layout changes them:
//   eta is fixed:       nu = 1 takes the place of the first.
//   delta is a level L: nu + mu (Σ c - L) - eta = 0,   nu (L - Σ f) = 0.
//   a block is absent:  its equation is too, and its multiplier keeps any value.
// Each multiplier is at least 0, and its equation becomes an inequality there; but under an equality mu has any sign.

import { clear, EPSILON } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import { logOf } from '../base/elementary.js';
import type { Shapes } from '../base/records.js';
import { ARCS, EQUALS, FIXED_ETA, HAS_ETA, HAS_LEVEL, HAS_MU, ONE_VALUE } from '../kernel.js';
import { roomAt } from '../scalar/level.js';
import { storeResults } from './faces.js';
import type { Problem } from './problem.js';

/** The slope of mu's residual, apart from that of its sum. */
export const MU_SLOPE = HAS_LEVEL ? 0 : 1;

/** nu's floor keeps x / nu within the cuts of f, and mu's keeps mu g negligible for any g that is in use. */
export function setFloors(problem: Problem): void {
  const size = FIXED_ETA ? Math.min(problem.size, 1) : problem.size;
  problem.nu.floor = size * 2 ** -120;
  problem.mu.floor = EQUALS ? -Infinity : size * 2 ** -300;
}

/** A mu that is infinite for every purpose. */
export function ceilingOf(problem: Readonly<Problem>): number {
  return Math.min((1 + problem.size) * 2 ** 500, 2 ** 1004);
}

/** Without arcs, Newton's method rises from the point itself, and its first sweep leaves an inner point as it is. */
export function startMultipliers(problem: Problem): void {
  const { nu, mu, eta, size } = problem;
  const n = Math.max(problem.n, 1);
  setFloors(problem);
  nu.value = FIXED_ETA ? 1 : ARCS ? 0.5 * (Math.max(eta, 0) + size / n) : HAS_ETA ? Math.max(eta, nu.floor) : size;
  mu.value = ARCS ? Math.max(-problem.delta, 0) + (0.5 * (FIXED_ETA ? 1 + size : size)) / n : Math.max(mu.floor, 0);
}

/** Compares the level with what f can reach. */
export function placeLevel(shapes: Readonly<Shapes>, problem: Problem): void {
  const copies = problem.n / shapes.count;
  const level = shapes.level[problem.shape]! + problem.slack;
  const room = ONE_VALUE && !EQUALS ? level - shapes.bottomHeight[problem.shape]! : roomAt(shapes, level, copies);
  problem.level = level;
  problem.muBase = 0;
  // With one value and a shape for each point, the sums are those of the last shape alone.
  problem.isTight = room <= 4 * EPSILON * Math.abs(level) && !(ONE_VALUE && EQUALS);
  problem.isStiff = problem.isTight;
  problem.isShallow =
    ARCS &&
    !problem.isTight &&
    room < 2 ** -12 * (ONE_VALUE ? 1 + Math.abs(shapes.bottom[problem.shape]!) : copies * shapes.leastTerms);
}

/** Whether the level of an equality is nearer to the greatest sum of f than to the least. */
export function isLevelHigh(shapes: Readonly<Shapes>, problem: Readonly<Problem>): boolean {
  return EQUALS && 2 * problem.level * shapes.count > (shapes.least + shapes.greatest) * Math.max(problem.n, 1);
}

export function clearSums(problem: Problem): void {
  clear(problem.heights);
  clear(problem.intercepts);
  problem.nu.slope = 0;
  problem.mu.slope = 0;
  problem.mu.terms = 0;
  problem.cross = 0;
}

/** The first residual with mu g taken from x - y, so that mu multiplies only the heights; a tight level cancels those. */
function stiffResidual(shapes: Readonly<Shapes>, problem: Problem): number {
  const { entries } = problem;
  if (!ARCS) storeResults(shapes, true, problem);
  let pull = 0;
  for (let index = 0; index < problem.n; index++)
    pull += entries.byNu[index]! * (entries.x[index]! - entries.y[index]!);
  return problem.nu.value - problem.eta - pull + (HAS_LEVEL ? 0 : problem.mu.value * problem.cross);
}

/** From the sums over so many of the entries to the two residuals, their slopes and the sizes of their terms. */
export function formResiduals(shapes: Readonly<Shapes>, taken: Int, problem: Problem): void {
  const { nu, mu, n } = problem;
  const level = HAS_LEVEL ? problem.level : 0;
  const weight = !ONE_VALUE && taken < n ? n / taken : 1;
  nu.swept = nu.value;
  mu.swept = mu.value;
  nu.residual = HAS_ETA ? nu.value + weight * problem.intercepts.sum - problem.eta - mu.value * level : 0;
  mu.residual = HAS_MU ? (HAS_LEVEL ? nu.value * level : mu.value + problem.delta) - weight * problem.heights.sum : 0;
  if (HAS_LEVEL && ARCS) problem.sumOfF = (weight * problem.heights.sum) / nu.value;
  nu.slope = 1 + weight * nu.slope;
  mu.slope = MU_SLOPE + weight * mu.slope;
  nu.terms = problem.size;
  mu.terms = HAS_LEVEL ? weight * mu.terms + nu.value * Math.abs(level) : problem.size + (FIXED_ETA ? mu.value : 0);
  problem.cross = weight * problem.cross - level;
  if (HAS_ETA && (ARCS || HAS_LEVEL) && problem.isStiff) nu.residual = stiffResidual(shapes, problem);
}

/**
 * The height H above the least sum of f falls like a power of mu. This rescales the level's residual so that Newton's
 * step is that on H^(-1/2), which is straight for an ellipsoid; or, where H is too low and may be steeper, on log H.
 */
export function straightenLevel(shapes: Readonly<Shapes>, problem: Problem): void {
  const { nu, mu } = problem;
  const least = ONE_VALUE ? shapes.bottomHeight[problem.shape]! : (shapes.least * problem.n) / shapes.count;
  const room = problem.level - least;
  const height = problem.sumOfF - least;
  if (2 * height < room && height > 0) mu.residual = nu.value * height * logOf(room / height);
  else {
    const ratio = Math.sqrt(Math.max(1 - mu.residual / (nu.value * room), 0.25));
    mu.residual *= (2 * ratio * ratio) / (1 + ratio);
  }
}
