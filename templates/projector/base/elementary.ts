// Functions of `Math` from arithmetic alone, right to about a unit in the last place. They have no branch that a
// select cannot replace, so C vectorises them; and they give the same bits everywhere, so the build decides by them.

import { exponentOf, twoTo } from '../../common/platform.js';
import { LN2_HIGH, LN2_LOW, productError } from './exact.js';

/** For |x| below 2^51: a sum this large has no bits for a fraction. */
function nearestWhole(x: number): number {
  return x + 6755399441055744 - 6755399441055744;
}

/** exp(r) - 1 - r for |r| up to log(2) / 2: Taylor's series, by Estrin's scheme. */
function expTail(r: number): number {
  const r2 = r * r;
  const r4 = r2 * r2;
  const low = 1 / 2 + r * (1 / 6) + r2 * (1 / 24 + r * (1 / 120));
  const middle = 1 / 720 + r * (1 / 5040) + r2 * (1 / 40320 + r * (1 / 362880));
  const high = 1 / 3628800 + r * (1 / 39916800) + r2 * (1 / 479001600 + r * (1 / 6227020800));
  return r2 * (low + r4 * (middle + r4 * high));
}

/** exp(x + extra), for a minute `extra`. */
export function expWith(x: number, extra: number): number {
  const bounded = x < -746 ? -746 : x > 710 ? 710 : x;
  const twos = nearestWhole(bounded * Math.LOG2E);
  const high = bounded - twos * LN2_HIGH;
  const low = extra - twos * LN2_LOW;
  // In two halves, the power of two reaches overflow and the subnormal numbers.
  const half = nearestWhole(0.5 * twos);
  return (1 + (high + (expTail(high + low) + low))) * twoTo(half) * twoTo(twos - half);
}

export function expOf(x: number): number {
  return expWith(x, 0);
}

export function expm1Of(x: number): number {
  const bounded = x < -40 ? -40 : x > 710 ? 710 : x;
  const twos = nearestWhole(bounded * Math.LOG2E);
  const high = bounded - twos * LN2_HIGH;
  const low = -twos * LN2_LOW;
  const half = twoTo(twos - 1);
  return 2 * (half - 0.5 + half * high + half * (expTail(high + low) + low));
}

/** The power of two nearest to x, as its exponent. A factor towards 1 takes in the subnormal numbers and the largest. */
function twosIn(x: number): number {
  return exponentOf(x * (x < 1 ? 2 ** 60 : 2 ** -60) * Math.SQRT1_2) + 1 - (x < 1 ? 60 : -60);
}

function overTwoTo(x: number, twos: number): number {
  return x * (x < 1 ? 2 ** 60 : 2 ** -60) * twoTo(-(x < 1 ? 60 : -60) - twos);
}

/** log(1 + m) - m + m² / 2 for 1 + m within a factor √2 of 1, from the series of atanh. */
function logTail(m: number): number {
  const s = m / (2 + m);
  const z = s * s;
  const z2 = z * z;
  const z4 = z2 * z2;
  const low = 2 / 3 + z * (2 / 5) + z2 * (2 / 7 + z * (2 / 9));
  const middle = 2 / 11 + z * (2 / 13) + z2 * (2 / 15 + z * (2 / 17));
  return s * (0.5 * m * m + z * (low + z4 * (middle + z4 * (2 / 19 + z * (2 / 21)))));
}

/** log(x) + extra, for a minute `extra`. */
function logWith(x: number, extra: number): number {
  const twos = twosIn(x);
  const m = overTwoTo(x, twos) - 1;
  const value = twos * LN2_HIGH + (m - (0.5 * m * m - (logTail(m) + (twos * LN2_LOW + extra))));
  const limit = x === 0 ? -Infinity : x > 0 ? x : NaN;
  return x > 0 && x < Infinity ? value : limit;
}

export function logOf(x: number): number {
  return logWith(x, 0);
}

export function log1pOf(x: number): number {
  const sum = 1 + x;
  return logWith(sum, (x - (sum - 1)) / sum);
}

/** exp(y log|x|), with the logarithm and the product carried beyond double precision. */
export function powOf(x: number, y: number): number {
  const size = Math.abs(x);
  const twos = twosIn(size);
  const m = overTwoTo(size, twos) - 1;
  const bend = -0.5 * m * m;
  const near = m + bend;
  const coarse = twos * LN2_HIGH + near;
  // In both sums the first term is the larger or 0, so a difference gives the rounding error.
  const errors = twos * LN2_HIGH - coarse + near + (m - near + bend) - 0.5 * productError(m, m);
  const fine = logTail(m) + (twos * LN2_LOW + errors);
  const logarithm = coarse + fine;
  const extra = productError(y, logarithm) + y * (coarse - logarithm + fine);
  const value = expWith(y * logarithm, Math.abs(y * logarithm) < 750 ? extra : 0);
  const limit = y === 0 ? 1 : y > 0 ? size : size > 1 ? 0 : size + Infinity;
  const side = nearestWhole(y) !== y ? NaN : nearestWhole(0.5 * y) === 0.5 * y ? 1 : -1;
  return (x < 0 ? side : 1) * (size > 0 && size < Infinity ? value : limit);
}

export function cbrtOf(x: number): number {
  const size = Math.abs(x);
  const rough = expOf(logOf(size) * (1 / 3));
  const root = size > 0 && size < Infinity ? rough - (rough - size / (rough * rough)) * (1 / 3) : size;
  return x < 0 ? -root : root;
}

export function sinhOf(x: number): number {
  const rise = expm1Of(Math.abs(x));
  const small = rise < 1 ? rise - (0.5 * rise * rise) / (rise + 1) : 0.5 * (rise + rise / (rise + 1));
  return (x < 0 ? -1 : 1) * (rise < Infinity ? small : rise);
}

export function coshOf(x: number): number {
  const rise = expm1Of(Math.abs(x));
  return rise < 1 ? 1 + (0.5 * rise * rise) / (rise + 1) : 0.5 * (rise + (1 + 1 / (rise + 1)));
}

export function tanhOf(x: number): number {
  const rise = expm1Of(2 * Math.abs(x));
  return (x < 0 ? -1 : 1) * (rise > 2 ? 1 - 2 / (rise + 2) : rise / (rise + 2));
}

export function asinhOf(x: number): number {
  const size = Math.abs(x);
  const excess = size > 2 ** 30 ? size - 1 : (size * size) / (1 + Math.sqrt(1 + size * size));
  return (x < 0 ? -1 : 1) * log1pOf(size + excess);
}

export function acoshOf(x: number): number {
  return log1pOf(x < 1 ? NaN : x - 1 + (x > 2 ** 30 ? x : Math.sqrt((x - 1) * (x + 1))));
}

export function atanhOf(x: number): number {
  const size = Math.abs(x);
  return (x < 0 ? -0.5 : 0.5) * log1pOf(2 * size + (2 * size * size) / (1 - size));
}
