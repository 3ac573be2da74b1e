// The logarithm of the gamma function and its two derivatives, for x > 0, with no branch that a select cannot replace.
import { logOf } from './elementary.js';
import { digammaPolynomial, lgammaPolynomial, stirlingPolynomial, trigammaPolynomial } from './polynomials.js';

/** One factor of the way down from x to within a half of 2. */
function factorBelow(x: number, step: number): number {
  return x - step >= 1.5 ? x - step : 1;
}

export function lgammaOf(x: number): number {
  const near = x < 8 ? x : 8;
  const offset = near - Math.floor(near + 0.5);
  const down =
    factorBelow(near, 1) *
    factorBelow(near, 2) *
    factorBelow(near, 3) *
    factorBelow(near, 4) *
    factorBelow(near, 5) *
    factorBelow(near, 6);
  // gamma(x + 1) = x gamma(x), so that both zeros are exact.
  const logarithm = logOf(x >= 8 ? x : x < 0.5 ? x * (1 + x) : x < 1.5 ? x : down);
  const central = offset * lgammaPolynomial(offset) + (x < 1.5 ? -logarithm : logarithm);
  const inverse = 1 / (x < 8 ? 8 : x);
  const far = (x - 0.5) * (logarithm - 1) + (0.4189385332046728 + inverse * stirlingPolynomial(inverse * inverse));
  return x < 0 ? NaN : x < 8 ? central : far;
}

/** 1 / (x + step) + 1 / (x + 7 - step), without its numerator 2x + 7. */
function pairedInverse(x: number, step: number): number {
  return 1 / ((x + step) * (x + (7 - step)));
}

export function digammaOf(x: number): number {
  const inverse = 1 / (x + 8);
  const pairs = pairedInverse(x, 3) + pairedInverse(x, 2) + pairedInverse(x, 1) + pairedInverse(x, 0);
  const tail = inverse * (0.5 + inverse * digammaPolynomial(inverse * inverse));
  return x < 0 ? NaN : logOf(x + 8) - (x < 1e100 ? (2 * x + 7) * pairs : 0) - tail;
}

function inverseSquare(x: number): number {
  return 1 / (x * x);
}

export function trigammaOf(x: number): number {
  const inverse = 1 / (x + 8);
  const tail = inverse * (1 + inverse * (0.5 + inverse * trigammaPolynomial(inverse * inverse)));
  const later = inverseSquare(x + 7) + inverseSquare(x + 6) + inverseSquare(x + 5) + inverseSquare(x + 4);
  return x < 0
    ? NaN
    : tail + later + inverseSquare(x + 3) + inverseSquare(x + 2) + inverseSquare(x + 1) + inverseSquare(x);
}
