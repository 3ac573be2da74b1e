// The last bits of `Math` and `**` differ between versions of Node. Whatever decides emitted text uses these instead.

import { exponentOf } from '../../templates/common/platform.js';
import * as own from '../../templates/projector/base/elementary.js';

/** pi / 2 in parts of 33 bits, whose products with a moderate count are exact. */
const QUARTER_TURN = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21] as const;

/** sin(x + quarters pi / 2). */
function sine(x: number, quarters: number): number {
  const angle = Math.abs(x) < 1e6 ? x : x % (2 * Math.PI);
  const turns = Math.round(angle / QUARTER_TURN[0]);
  const r = QUARTER_TURN.reduce((rest, part) => rest - turns * part, angle);
  const odd = (turns + quarters) & 1;
  let tail = 0;
  for (let order = 21 - odd; order > 1; order -= 2) tail = (-(r * r) / (order * (order - 1))) * (1 + tail);
  return ((turns + quarters) & 2 ? -1 : 1) * (odd ? 1 + tail : r + r * tail);
}

function atan(x: number): number {
  if (x < 0) return -atan(-x);
  if (x > 2.5) return Math.PI / 2 - atan(1 / x) + 6.123233995736766e-17;
  if (x > 0.45) return Math.PI / 4 + (atan((x - 1) / (x + 1)) + 3.061616997868383e-17);
  let tail = 0;
  for (let order = 51; order > 1; order -= 2) tail = -(x * x) * (1 / order + tail);
  return x + x * tail;
}

function hypot(...values: number[]): number {
  const size = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (!(size > 0 && size < Infinity)) return size;
  return size * Math.sqrt(values.reduce((sum, value) => sum + (value / size) * (value / size), 0));
}

export const PORTABLE = {
  exp: own.expOf,
  expm1: own.expm1Of,
  log: own.logOf,
  log1p: own.log1pOf,
  pow: own.powOf,
  cbrt: own.cbrtOf,
  sinh: own.sinhOf,
  cosh: own.coshOf,
  tanh: own.tanhOf,
  asinh: own.asinhOf,
  acosh: own.acoshOf,
  atanh: own.atanhOf,
  sin: (x: number) => sine(x, 0),
  cos: (x: number) => sine(x, 1),
  tan: (x: number) => sine(x, 0) / sine(x, 1),
  asin: (x: number) => atan(x / Math.sqrt((1 - x) * (1 + x))),
  acos: (x: number) => 2 * atan(Math.sqrt((1 - x) / (1 + x))),
  atan,
  hypot,
  log2: (x: number) => own.logOf(x) / Math.LN2,
  // IEEE 754 fixes these.
  sqrt: Math.sqrt,
  abs: Math.abs,
};

/** `Math` with those in place of its own. */
export const PORTABLE_MATH = {
  ...Object.fromEntries(Object.getOwnPropertyNames(Math).map((name) => [name, Math[name as 'abs']])),
  ...PORTABLE,
};

/** The floor of log2(size), exactly, for a finite size above 0. */
export const floorLog2 = (size: number): number => (size < 1 ? exponentOf(size * 2 ** 64) - 64 : exponentOf(size));
