// Interval arithmetic in doubles. Every result is widened past its rounding.

import { toNumber } from './big.js';
import { PORTABLE } from './portable.js';
import type { Arithmetic, Primitive } from './primitives.js';

export type Interval = readonly [low: number, high: number];

const WHOLE: Interval = [-Infinity, Infinity];
const SLACK = 2 ** -49;
/** Below this, doubles lose digits and then underflow. */
const MINUTE = 2 ** -1000;

function hull(...values: number[]): Interval {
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
const nonzero = (value: number): number => (value === 0 ? Math.sign(1 / value) * Number.MIN_VALUE : value);

const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : nonzero(a * b));

function raise(base: number, exponent: number): number {
  const side = exponent % 2 !== 0 && 1 / base < 0 ? -1 : 1;
  const size = PORTABLE.pow(Math.abs(base), exponent);
  return side * (base === 0 ? size : nonzero(size));
}

function monotone(fn: (x: number) => number, from = -Infinity, to = Infinity): (x: Interval) => Interval {
  return ([low, high]) => hull(fn(Math.min(Math.max(low, from), to)), fn(Math.max(Math.min(high, to), from)));
}

/** Whether the interval may hold a point `phase + n · period`. */
function meets([low, high]: Interval, phase: number, period: number): boolean {
  const slack = SLACK * (Math.abs(low) + Math.abs(high) + 1);
  return !(Math.ceil((low - phase - slack) / period) > (high - phase + slack) / period);
}

function wave(fn: (x: number) => number, crest: number): (x: Interval) => Interval {
  return (x) => {
    const [top, bottom] = [meets(x, crest, 2 * Math.PI), meets(x, crest + Math.PI, 2 * Math.PI)];
    // The sine of a long argument is not reduced exactly.
    return (top && bottom) || Math.max(-x[0], x[1]) >= 1e6
      ? [-1, 1]
      : hull(fn(x[0]), fn(x[1]), ...(top ? [1] : []), ...(bottom ? [-1] : []));
  };
}

const FUNCTIONS: Record<Primitive, (x: Interval) => Interval> = {
  exp: monotone((x) => nonzero(PORTABLE.exp(x))),
  expm1: monotone(PORTABLE.expm1),
  log: monotone(PORTABLE.log, 0),
  log1p: monotone(PORTABLE.log1p, -1),
  sin: wave(PORTABLE.sin, Math.PI / 2),
  cos: wave(PORTABLE.cos, 0),
  tan: (x) => (meets(x, Math.PI / 2, Math.PI) ? WHOLE : hull(PORTABLE.tan(x[0]), PORTABLE.tan(x[1]))),
  asin: monotone(PORTABLE.asin, -1, 1),
  acos: monotone(PORTABLE.acos, -1, 1),
  atan: monotone(PORTABLE.atan),
  sinh: monotone(PORTABLE.sinh),
  cosh: ([low, high]) => hull(PORTABLE.cosh(low), PORTABLE.cosh(high), PORTABLE.cosh(Math.max(low, Math.min(0, high)))),
  tanh: monotone(PORTABLE.tanh),
  asinh: monotone(PORTABLE.asinh),
  acosh: monotone(PORTABLE.acosh, 1),
  atanh: monotone(PORTABLE.atanh, -1, 1),
};

function power([low, high]: Interval, exponent: number): Interval {
  if (!Number.isInteger(exponent)) return hull(raise(Math.max(low, 0), exponent), raise(Math.max(high, 0), exponent));
  const ends = [raise(low === 0 ? 0 : low, exponent), raise(high === 0 ? -0 : high, exponent)];
  if (low >= 0 || high <= 0) return hull(...ends);
  return hull(...ends, raise(0, exponent), raise(-0, exponent));
}

export const INTERVALS: Arithmetic<Interval> = {
  constant: (value) => hull(toNumber(value)),
  sum: (terms) => terms.reduce((a, b) => [hull(a[0] + b[0])[0], hull(a[1] + b[1])[1]]),
  multiply: (a, b) => hull(times(a[0], b[0]), times(a[0], b[1]), times(a[1], b[0]), times(a[1], b[1])),
  power: (base, exponent) => power(base, toNumber(exponent)),
  call: (name, argument) => FUNCTIONS[name](argument),
  select: (test, positive, otherwise) =>
    test[0] > 0 ? positive : test[1] <= 0 ? otherwise : hull(...positive, ...otherwise),
};
