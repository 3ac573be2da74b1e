// What a lift and the separable projector hand each other. A lift reduces x to values, and expands their images.

import { EPSILON } from '../../common/numbers.js';
import { type Int, NO_DOUBLES } from '../../common/platform.js';
import { type Job, ONTO_CONE } from '../base/records.js';
import { FIXED_ETA } from '../kernel.js';
import { flipOf, sideOf } from '../layout.js';
import type { Problem } from './problem.js';

export class Values {
  /** Where x starts in the job's arrays, its length, and what the point and the direction are to be multiplied by. */
  start: Int = 0;
  length: Int = 0;
  pointFactor = NaN;
  directionFactor = NaN;
  /** The n values, their moves along the direction, and the place for the images of either, all from `at` on. */
  n: Int = 0;
  at: Int = 0;
  given: Readonly<Float64Array> = NO_DOUBLES;
  moves: Readonly<Float64Array> = NO_DOUBLES;
  images: Float64Array = NO_DOUBLES;
  /** What the values and the moves are still to be multiplied by, and their images divided by. */
  factor = NaN;
  moveFactor = NaN;
}

/** What the floors and the perturbation leave of an exact zero. */
export function negligibleOf(problem: Readonly<Problem>): number {
  return FIXED_ETA ? 4 * problem.perturbation : problem.nu.floor * 2 ** 40;
}

/**
 * (p_i - sign p_j) / (l_i - sign l_j), for a sign of 1, -1 or 0: the Jacobian's factor where x turns and its values l
 * stay. Near a tie that quotient is noise, and the mean of the derivatives is right; so the mean is taken as far as
 * the noise allows.
 */
export function quotient(
  job: Readonly<Job>,
  values: Readonly<Values>,
  problem: Readonly<Problem>,
  i: Int,
  j: Int,
  sign: number,
): number {
  const { entries } = problem;
  let ratio = 1;
  if (!problem.isInside) {
    const first = sideOf(flipOf(job) * values.given[i]!);
    const second = sign * sideOf(flipOf(job) * values.given[j]!);
    const difference = first * entries.x[i]! - second * entries.x[j]!;
    const mean = 0.5 * (entries.byX[i]! + entries.byX[j]!);
    const exact = (first * entries.y[i]! - second * entries.y[j]!) / difference;
    const terms = Math.abs(entries.x[i]!) + Math.abs(entries.y[i]!) + Math.abs(entries.x[j]!) + Math.abs(entries.y[j]!);
    const noise = (4 * EPSILON * terms + negligibleOf(problem)) / Math.abs(difference);
    ratio = noise < 1 ? Math.max(exact - noise, Math.min(mean, exact + noise)) : mean;
  }
  return job.onto === ONTO_CONE ? ratio : 1 - ratio;
}
