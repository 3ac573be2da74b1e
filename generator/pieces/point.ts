import { type Expr, ZERO } from '../algebra/expression.js';
import * as big from '../numeric/big.js';

/** A place on the real line, or one of its two ends. */
export interface Point {
  readonly at: big.Big;
  readonly value: number;
  /** Its closed form, if it has one. */
  readonly form: Expr | undefined;
  /** Whether some part of the formula is singular here, so that the two sides must stay apart. */
  readonly singular: boolean;
}

/** An open interval. */
export interface Region {
  readonly low: Point;
  readonly high: Point;
}

export const pointAt = (at: big.Big, form?: Expr): Point => ({ at, value: big.toNumber(at), form, singular: false });

const BEYOND_DOUBLES = big.shift(big.ONE, 1100);
export const LINE: Region = { low: pointAt(big.negate(BEYOND_DOUBLES)), high: pointAt(BEYOND_DOUBLES) };
export const HALF_LINE: Region = { low: pointAt(big.ZERO, ZERO), high: LINE.high };

/** Whether two places are one, as far as a root of a multiple zero can be told. */
export function coincide(a: big.Big, b: big.Big): boolean {
  const gap = big.magnitude(big.subtract(a, b));
  return gap === -Infinity || gap < big.magnitude(a) - 200;
}

export function isInside(at: big.Big, { low, high }: Region): boolean {
  const between = big.compare(at, low.at) > 0 && big.compare(at, high.at) < 0;
  return between && !coincide(at, low.at) && !coincide(at, high.at);
}

/** A point of the region that is of moderate size, and unlikely to be special. `share` is in (0, 1). */
export function innerPoint({ low, high }: Region, share = 0.4142): big.Big {
  const [near, side] = Math.abs(low.value) <= Math.abs(high.value) ? [low, 1] : [high, -1];
  const width = big.toNumber(big.subtract(high.at, low.at));
  if (low.value < -1 && high.value > 1) return big.fromNumber(share);
  return big.add(near.at, big.fromNumber(side * share * Math.min(width, Math.max(1, Math.abs(near.value) / 64))));
}

/** So near an end of the region (-1 for the low one) that values there stand for limits. */
export function nearEnd({ low, high }: Region, side: number, bits = 140): big.Big {
  const [end, other] = side < 0 ? [low, high] : [high, low];
  if (!Number.isFinite(end.value)) {
    const scale = Number.isFinite(other.value) ? Math.max(1, Math.abs(other.value)) : 1;
    return big.shift(big.fromNumber(side * scale), bits);
  }
  const width = Math.min(big.toNumber(big.subtract(high.at, low.at)), Math.max(1, Math.abs(end.value)));
  return big.subtract(end.at, big.shift(big.fromNumber(side * width), -bits));
}
