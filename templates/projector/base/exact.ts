// The rounding errors of single operations. With them a formula that cancels is computed to twice the digits.
import { twoTo, upperHalf } from '../../common/platform.js';

/** log 2 in three parts. The first has so few bits that its product with an exponent is exact. */
export const LN2_HIGH = 0.6931471803691238;
export const LN2_LOW = 1.9082149292705877e-10;
const LN2_LOWEST = 1.1612227229362532e-26;

/** a + b less its rounded value. */
export function sumError(a: number, b: number): number {
  const sum = a + b;
  const share = sum - a;
  return a - (sum - share) + (b - share);
}

/** a b less its rounded value. */
export function productError(a: number, b: number): number {
  const aHigh = upperHalf(a);
  const bHigh = upperHalf(b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** An error that cannot be found, as beside an overflow, is left out. */
export function finiteOrZero(error: number): number {
  return Number.isFinite(error) ? error : 0;
}

/** exp(x) - offset - rounded, where `offset` is 0 or 1 and `rounded` is near exp(x) - offset. */
export function expError(x: number, offset: number, rounded: number): number {
  if (!(Math.abs(x) < 660)) return 0;
  const twos = Math.floor(x * Math.LOG2E + 0.5);
  const coarse = x - twos * LN2_HIGH;
  const r = coarse - twos * LN2_LOW;
  const rLow = sumError(coarse, -twos * LN2_LOW) - productError(twos, LN2_LOW) - twos * LN2_LOWEST;
  // Horner's rule for expm1(r) = r (1 + r / 2 (1 + r / 3 (…))), on pairs of doubles.
  let high = 0;
  let low = 0;
  for (let order = Math.abs(r) < 2 ** -10 ? 10 : 23; order > 0; order--) {
    const ratio = r / order;
    const ratioLow = (r - ratio * order - productError(ratio, order)) / order;
    const factor = 1 + high;
    low = productError(ratio, factor) + ratio * (sumError(1, high) + low) + ratioLow * factor;
    high = ratio * factor;
  }
  const scale = twoTo(twos);
  const start = scale - offset;
  const rest = sumError(scale, -offset) + sumError(start, scale * high) + scale * (low + rLow * (1 + high));
  return start + scale * high - rounded + rest;
}
