// The normal distribution, with its digits in both tails. All follows from one polynomial and one exponential.
// mills(x) is the density over normcdf(x): the derivative of log(normcdf(x)).

import { expWith, log1pOf } from './elementary.js';
import { productError } from './exact.js';
import { erfPolynomial, excessPolynomial } from './polynomials.js';

/** mills(-t) - t, for t >= 0. */
function tailExcess(t: number): number {
  const inverse = 1 / (t + 4);
  return excessPolynomial(t < 1e300 ? (t - 4) * inverse : 1) * inverse;
}

/** The exponential would magnify the rounding of x². */
function normalDensity(x: number): number {
  return 0.3989422804014327 * expWith(-0.5 * x * x, Math.abs(x) < 64 ? -0.5 * productError(x, x) : 0);
}

/** normcdf(-|x|). */
function normalTail(x: number): number {
  return normalDensity(x) / (Math.abs(x) + tailExcess(Math.abs(x)));
}

export function normcdfOf(x: number): number {
  const tail = normalTail(x);
  return x > 0 ? 1 - tail : tail;
}

export function lognormcdfOf(x: number): number {
  const tail = normalTail(x);
  const logarithm = log1pOf(x > 0 ? -tail : (tailExcess(Math.abs(x)) - x) * 2.5066282746310007 - 1);
  return x > 0 ? logarithm : -0.5 * x * x - logarithm;
}

export function millsOf(x: number): number {
  const ratio = Math.abs(x) + tailExcess(Math.abs(x));
  const density = normalDensity(x);
  return x > 0 ? density / (1 - density / ratio) : ratio;
}

/** x + mills(x), which cancels for x < 0. */
export function millsExcessOf(x: number): number {
  const excess = tailExcess(Math.abs(x));
  const mills = millsOf(x);
  return x > 0 ? x + mills : excess;
}

export function erfOf(x: number): number {
  const central = x * erfPolynomial(Math.abs(x) < 1 ? x * x : 1);
  const far = 1 - 2 * normalTail(Math.SQRT2 * x);
  return Math.abs(x) < 1 ? central : x < 0 ? -far : far;
}
