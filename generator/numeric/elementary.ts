// The elementary functions on `Big`, by series in fixed point after reducing the argument.

import {
  abs,
  add,
  type Big,
  compare,
  divide,
  fromNumber,
  magnitude,
  make,
  multiply,
  negate,
  ONE,
  PRECISION,
  SIGNIFICANT,
  shift,
  sign,
  sqrt,
  subtract,
  toNumber,
  UNDEFINED,
  ZERO,
} from './big.js';
import { PORTABLE } from './portable.js';

const POINT = BigInt(PRECISION + 64);
const UNIT = 1n << POINT;
/** Beyond 2^this, an argument of exp or sin is treated as infinite. */
const LARGEST_ARGUMENT = 220;

const toFixed = (x: Big): bigint => (x.exponent + POINT < -POINT ? 0n : x.mantissa << (x.exponent + POINT));
const fromFixed = (x: bigint): Big => make(x, -POINT);

/** Σ square^n / (2n + 1): atanh(z) / z for square = z², atan(z) / z for square = -z². */
function oddSeries(square: bigint): bigint {
  let total = 0n;
  for (let power = UNIT, n = 1n; power > 1n || power < -1n; power = (power * square) >> POINT, n += 2n)
    total += power / n;
  return total;
}

const LN2 = (2n * oddSeries(UNIT / 9n)) / 3n;
const FIXED_PI = (16n * oddSeries(-UNIT / 25n)) / 5n - (4n * oddSeries(-UNIT / 57121n)) / 239n;
export const PI = fromFixed(FIXED_PI);

/** Taylor's series, for an argument of at most 1. */
function fixedExp(x: bigint): bigint {
  let total = UNIT;
  for (let term = x, n = 2n; term !== 0n; term = ((term * x) >> POINT) / n++) total += term;
  return total;
}

/** Level i has exp(digit / 256^(i + 1)), filled where it is used. After these levels the series is short. */
const DIGIT_TABLES = Array.from({ length: 6 }, (): bigint[] => []);

function exp(x: Big): Big {
  if (x === UNDEFINED) return x;
  if (magnitude(x) > LARGEST_ARGUMENT) return sign(x) < 0 ? ZERO : UNDEFINED;
  const fixed = toFixed(x);
  const twos = fixed / LN2 - (fixed < 0n ? 1n : 0n);
  let [rest, place, total] = [fixed - twos * LN2, POINT, UNIT];
  for (const table of DIGIT_TABLES) {
    place -= 8n;
    const digit = rest >> place;
    rest -= digit << place;
    table[Number(digit)] ??= fixedExp(digit << place);
    total = (total * table[Number(digit)]!) >> POINT;
  }
  return make((total * fixedExp(rest)) >> POINT, twos - POINT);
}

/** log(1 + x) for a small x, to full relative precision. */
function logNearOne(x: Big): Big {
  const z = divide(x, add(fromNumber(2), x));
  return multiply(shift(z, 1), fromFixed(oddSeries(toFixed(multiply(z, z)))));
}

function log(x: Big): Big {
  if (!(sign(x) > 0)) return UNDEFINED;
  const offset = subtract(x, ONE);
  if (magnitude(offset) < -20) return logNearOne(offset);
  const fraction = make(x.mantissa, BigInt(-PRECISION));
  const guess = fromNumber(PORTABLE.log(toNumber(fraction)));
  const rest = logNearOne(subtract(multiply(fraction, exp(negate(guess))), ONE));
  return fromFixed(toFixed(guess) + toFixed(rest) + (x.exponent + BigInt(PRECISION)) * LN2);
}

const isMinute = (x: Big): boolean => x !== UNDEFINED && magnitude(x) < -PRECISION / 2;
const log1p = (x: Big): Big => (x !== UNDEFINED && magnitude(x) < -20 ? logNearOne(x) : log(add(ONE, x)));
const expm1 = (x: Big): Big => (isMinute(x) ? add(x, shift(multiply(x, x), -1)) : subtract(exp(x), ONE));

/** sin(x + quarters · pi / 2). */
function sine(x: Big, quarters: bigint): Big {
  if (x === UNDEFINED || magnitude(x) > LARGEST_ARGUMENT) return UNDEFINED;
  if (isMinute(x)) return quarters === 0n ? x : ONE;
  const angle = (toFixed(x) + (quarters * FIXED_PI) / 2n) % (2n * FIXED_PI);
  const square = -((angle * angle) >> POINT);
  let total = 0n;
  for (let term = angle, n = 2n; term !== 0n; term = ((term * square) >> POINT) / (n * (n + 1n)), n += 2n)
    total += term;
  const value = fromFixed(total);
  return magnitude(value) < -SIGNIFICANT ? ZERO : value;
}

const onePlusSquare = (x: Big): Big => add(ONE, multiply(x, x));

function atan(x: Big): Big {
  if (x === UNDEFINED) return x;
  const halvings = 6;
  let z = x;
  for (let step = 0; step < halvings; step++) z = divide(z, add(ONE, sqrt(onePlusSquare(z))));
  return shift(multiply(z, fromFixed(oddSeries(-toFixed(multiply(z, z))))), halvings);
}

const asin = (x: Big): Big => shift(atan(divide(x, add(ONE, sqrt(subtract(ONE, multiply(x, x)))))), 1);
const cosh = (x: Big): Big => shift(add(exp(x), exp(negate(x))), -1);
const sinh = (x: Big): Big => (isMinute(x) ? x : shift(subtract(exp(x), exp(negate(x))), -1));
const odd = (half: (x: Big) => Big) => (x: Big) => (sign(x) < 0 ? negate(half(abs(x))) : half(x));

export const BIG = {
  exp,
  expm1,
  log,
  log1p,
  sin: (x) => sine(x, 0n),
  cos: (x) => sine(x, 1n),
  tan: (x) => divide(sine(x, 0n), sine(x, 1n)),
  asin,
  acos: (x) => subtract(shift(PI, -1), asin(x)),
  atan,
  sinh,
  cosh,
  tanh: odd((x) => {
    const fall = expm1(shift(negate(x), 1));
    return divide(negate(fall), add(fall, fromNumber(2)));
  }),
  asinh: odd((x) => (isMinute(x) ? x : log(add(x, sqrt(onePlusSquare(x)))))),
  acosh: (x) => log(add(x, sqrt(subtract(multiply(x, x), ONE)))),
  atanh: (x) => shift(subtract(log1p(x), log1p(negate(x))), -1),
} satisfies Record<string, (x: Big) => Big>;

/** The exponent as a number, if it is a small multiple of 1/2. */
function asHalves(exponent: Big): number | undefined {
  const halves = Math.round(2 * toNumber(exponent));
  return Math.abs(halves) <= 2 ** 20 && compare(exponent, fromNumber(halves / 2)) === 0 ? halves : undefined;
}

const recentPowers = new WeakMap<Big, { exponent: Big; value: Big }>();

/** A function and its derivatives raise one base to exponents a whole number apart, and share one exp and log. */
function generalPower(base: Big, exponent: Big): Big {
  const known = recentPowers.get(base);
  const gap = known && subtract(exponent, known.exponent);
  if (known && gap && sign(known.value) > 0 && asHalves(gap) !== undefined)
    return multiply(known.value, power(base, gap));
  const value = exp(multiply(exponent, log(base)));
  recentPowers.set(base, { exponent, value });
  return value;
}

export function power(base: Big, exponent: Big): Big {
  if (base === UNDEFINED || exponent === UNDEFINED) return UNDEFINED;
  if (base === ZERO) return sign(exponent) > 0 ? ZERO : sign(exponent) === 0 ? ONE : UNDEFINED;
  const halves = asHalves(exponent);
  if (halves === undefined) return generalPower(base, exponent);
  let result = halves % 2 === 0 ? ONE : sqrt(base);
  let square = base;
  for (let count = Math.abs(halves) >> 1; count > 0; count >>= 1) {
    if (count & 1) result = multiply(result, square);
    if (count > 1) square = multiply(square, square);
  }
  return halves < 0 ? divide(ONE, result) : result;
}
