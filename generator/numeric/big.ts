// Binary floating point on BigInt, for the build's reference values. mathjs's decimal type is far too
// slow for the thousands of evaluations that a build makes, and overflows on exp(1e38).
import { exponentOf, twoTo } from '../../templates/common/platform.js';
import { floorLog2 } from './portable.js';

/** mantissa · 2^exponent. Anything undefined or infinite is `UNDEFINED`, which spreads as NaN does. */
export interface Big {
  readonly mantissa: bigint;
  readonly exponent: bigint;
}

/** Enough for a second derivative that cancels to fourth order at 2^-128. */
export const PRECISION = 768;
/** A sum that cancels more bits than this is an exact zero blurred by rounding. */
export const SIGNIFICANT = 700;

export const UNDEFINED: Big = { mantissa: 0n, exponent: 1n };
export const ZERO: Big = { mantissa: 0n, exponent: 0n };

function bitLength(value: bigint): number {
  const size = Math.abs(Number(value));
  return size < Infinity ? exponentOf(size) + 1 : 960 + bitLength(value >> 960n);
}

export function make(mantissa: bigint, exponent: bigint): Big {
  if (mantissa === 0n) return ZERO;
  const excess = BigInt(bitLength(mantissa) - PRECISION);
  return excess === 0n ? { mantissa, exponent } : { mantissa: mantissa >> excess, exponent: exponent + excess };
}

export function fromNumber(value: number): Big {
  if (!Number.isFinite(value)) return UNDEFINED;
  if (value === 0) return ZERO;
  const shift = Math.max(floorLog2(Math.abs(value)) - 54, -1074);
  return make(BigInt(value / 2 ** shift), BigInt(shift));
}

export const ONE = fromNumber(1);

/** log2 |x|, to within 1. */
export function magnitude(x: Big): number {
  return x.mantissa === 0n ? -Infinity : Number(x.exponent) + PRECISION;
}

export function toNumber(x: Big): number {
  if (x.mantissa === 0n) return x === UNDEFINED ? NaN : 0;
  const half = Math.max(-600, Math.min(magnitude(x) / 2, 600));
  return Number(x.mantissa) * 2 ** -PRECISION * twoTo(Math.ceil(half)) * twoTo(Math.floor(half));
}

/** -1, 0, 1 or NaN. */
export function sign(x: Big): number {
  if (x.mantissa === 0n) return x === UNDEFINED ? NaN : 0;
  return x.mantissa < 0n ? -1 : 1;
}

export function negate(x: Big): Big {
  return x.mantissa === 0n ? x : { mantissa: -x.mantissa, exponent: x.exponent };
}

export function abs(x: Big): Big {
  return x.mantissa < 0n ? negate(x) : x;
}

/** x · 2^bits. */
export function shift(x: Big, bits: number): Big {
  return x.mantissa === 0n ? x : { mantissa: x.mantissa, exponent: x.exponent + BigInt(bits) };
}

export function sum(terms: readonly Big[]): Big {
  let top: bigint | undefined;
  for (const term of terms) {
    if (term === UNDEFINED) return UNDEFINED;
    if (term.mantissa !== 0n && (top === undefined || term.exponent > top)) top = term.exponent;
  }
  if (top === undefined) return ZERO;
  let total = 0n;
  for (const { mantissa, exponent } of terms) {
    if (mantissa !== 0n && top - exponent < PRECISION) total += mantissa >> (top - exponent);
  }
  return Math.abs(Number(total)) < 2 ** (PRECISION - SIGNIFICANT) ? ZERO : make(total, top);
}

export const add = (x: Big, y: Big): Big => sum([x, y]);
export const subtract = (x: Big, y: Big): Big => sum([x, negate(y)]);
export const compare = (x: Big, y: Big): number => sign(subtract(x, y));

const WIDTH = BigInt(PRECISION);

export function multiply(x: Big, y: Big): Big {
  if (x === UNDEFINED || y === UNDEFINED) return UNDEFINED;
  if (x === ONE || y === ZERO) return y;
  if (y === ONE || x === ZERO) return x;
  return make((x.mantissa * y.mantissa) >> (WIDTH - 2n), x.exponent + y.exponent + WIDTH - 2n);
}

export function divide(x: Big, y: Big): Big {
  if (x === UNDEFINED || y.mantissa === 0n) return UNDEFINED;
  return make((x.mantissa << WIDTH) / y.mantissa, x.exponent - y.exponent - WIDTH);
}

export function sqrt(x: Big): Big {
  if (x.mantissa <= 0n) return x === ZERO ? ZERO : UNDEFINED;
  const extra = WIDTH + (x.exponent & 1n);
  const square = x.mantissa << extra;
  let root = BigInt(Math.sqrt(Number(x.mantissa << (extra - WIDTH)))) << (WIDTH / 2n);
  for (let bits = 50; bits < PRECISION; bits *= 2) root = (root + square / root) >> 1n;
  return make(root, (x.exponent - extra) / 2n);
}
