// Interval arithmetic in doubles. Every result is widened past its rounding.

import { PORTABLE } from './portable.js';

export type Interval = readonly [low: number, high: number];

export const WHOLE: Interval = [-Infinity, Infinity];
const SLACK = 2 ** -49;
/** Below this, doubles lose digits and then underflow. */
const MINUTE = 2 ** -1000;

export function hull(...values: number[]): Interval {
  const low = Math.min(...values);
  const high = Math.max(...values);
  if (Number.isNaN(low)) return WHOLE;
  return [0 - raised(-low), raised(high)];
}

/** Widening never crosses zero, and an overflow stays a bound. */
function raised(bound: number): number {
  if (bound === -Infinity) return -Number.MAX_VALUE;
  if (Math.abs(bound) < MINUTE) return bound > 0 ? MINUTE : 0;
  return bound * (bound > 0 ? 1 + SLACK : 1 - SLACK);
}

/** A result that is not 0, however it underflows. */
export const nonzero = (value: number): number => (value === 0 ? Math.sign(1 / value) * Number.MIN_VALUE : value);

export const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : nonzero(a * b));

function raise(base: number, exponent: number): number {
  const side = exponent % 2 !== 0 && 1 / base < 0 ? -1 : 1;
  const size = PORTABLE.pow(Math.abs(base), exponent);
  return side * (base === 0 ? size : nonzero(size));
}

export const monotone =
  (fn: (x: number) => number) =>
  ([low, high]: Interval): Interval =>
    hull(fn(low), fn(high));

/** Whether the interval may hold a point `phase + n · period`. */
export function meets([low, high]: Interval, phase: number, period: number): boolean {
  const slack = SLACK * (Math.abs(low) + Math.abs(high) + 1);
  return !(Math.ceil((low - phase - slack) / period) > (high - phase + slack) / period);
}

export function wave(fn: (x: number) => number, crest: number): (x: Interval) => Interval {
  return (x) => {
    const [top, bottom] = [meets(x, crest, 2 * Math.PI), meets(x, crest + Math.PI, 2 * Math.PI)];
    // The sine of a long argument is not reduced exactly.
    return (top && bottom) || Math.max(-x[0], x[1]) >= 1e6
      ? [-1, 1]
      : hull(fn(x[0]), fn(x[1]), ...(top ? [1] : []), ...(bottom ? [-1] : []));
  };
}

export function raiseInterval([low, high]: Interval, exponent: number): Interval {
  if (!Number.isInteger(exponent)) return hull(raise(Math.max(low, 0), exponent), raise(Math.max(high, 0), exponent));
  const ends = [raise(low === 0 ? 0 : low, exponent), raise(high === 0 ? -0 : high, exponent)];
  if (low >= 0 || high <= 0) return hull(...ends);
  return hull(...ends, raise(0, exponent), raise(-0, exponent));
}
