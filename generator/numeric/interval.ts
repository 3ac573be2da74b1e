// Interval arithmetic in doubles. Every result is widened past the rounding of `Math`.
import type { Arithmetic } from '../algebra/evaluate.js';
import type { Primitive } from '../algebra/expression.js';
import { toNumber } from './big.js';

export type Interval = readonly [low: number, high: number];

const WHOLE: Interval = [-Infinity, Infinity];
const SLACK = 2 ** -50;

function hull(...values: number[]): Interval {
  const low = Math.min(...values);
  const high = Math.max(...values);
  if (Number.isNaN(low)) return WHOLE;
  // Widening is relative, so it never crosses zero, and an overflow stays a bound.
  return [
    low === Infinity ? Number.MAX_VALUE : low * (low > 0 ? 1 - SLACK : 1 + SLACK),
    high === -Infinity ? -Number.MAX_VALUE : high * (high > 0 ? 1 + SLACK : 1 - SLACK),
  ];
}

const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);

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
    return top && bottom ? [-1, 1] : hull(fn(x[0]), fn(x[1]), ...(top ? [1] : []), ...(bottom ? [-1] : []));
  };
}

const FUNCTIONS: Record<Primitive, (x: Interval) => Interval> = {
  exp: monotone(Math.exp),
  expm1: monotone(Math.expm1),
  log: monotone(Math.log, 0),
  log1p: monotone(Math.log1p, -1),
  sin: wave(Math.sin, Math.PI / 2),
  cos: wave(Math.cos, 0),
  tan: (x) => (meets(x, Math.PI / 2, Math.PI) ? WHOLE : hull(Math.tan(x[0]), Math.tan(x[1]))),
  asin: monotone(Math.asin, -1, 1),
  acos: monotone(Math.acos, -1, 1),
  atan: monotone(Math.atan),
  sinh: monotone(Math.sinh),
  cosh: ([low, high]) => hull(Math.cosh(low), Math.cosh(high), Math.cosh(Math.max(low, Math.min(0, high)))),
  tanh: monotone(Math.tanh),
  asinh: monotone(Math.asinh),
  acosh: monotone(Math.acosh, 1),
  atanh: monotone(Math.atanh, -1, 1),
};

function power([low, high]: Interval, exponent: number): Interval {
  if (!Number.isInteger(exponent)) return hull(Math.max(low, 0) ** exponent, Math.max(high, 0) ** exponent);
  const ends = [(low === 0 ? 0 : low) ** exponent, (high === 0 ? -0 : high) ** exponent];
  if (low >= 0 || high <= 0) return hull(...ends);
  return hull(...ends, 0 ** exponent, (-0) ** exponent);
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
