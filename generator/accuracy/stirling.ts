// A difference of two lgamma cancels, wholly so where their arguments are large or close. Written as one rise from a
// common argument, its large terms cancel in the algebra and not in doubles.
import {
  call,
  divide,
  type Expr,
  HALF,
  hold,
  isCall,
  negate,
  number,
  power,
  product,
  subtract,
  sum,
} from '../algebra/expression.js';
import { coefficientsOf, expand } from '../algebra/simplify.js';
import { rewriter, varyingNodes } from '../algebra/traverse.js';

/** B_2k / (2k (2k - 1)). So many terms leave less than a rounding error from an argument of 10 on. */
const SERIES = [
  [1, 12],
  [-1, 360],
  [1, 1260],
  [-1, 1680],
  [1, 1188],
  [-691, 360360],
  [1, 156],
] as const;

const SHIFT = 10;

/** lgamma(a + h) - lgamma(a), by Stirling's series at a + SHIFT and the recurrence from there. */
function rise(a: Expr, h: Expr): Expr {
  const growth = (shift: number): Expr => call('log1p', divide(h, hold(sum(a, number(shift)))));
  const far = hold(sum(a, number(SHIFT)));
  const tail = SERIES.map(([top, bottom], k) => {
    const exponent = number(-1 - 2 * k);
    return product(number(top, bottom), power(far, exponent), call('expm1', product(exponent, growth(SHIFT))));
  });
  const steps = Array.from({ length: SHIFT }, (_, shift) => negate(growth(shift)));
  const lead = sum(product(subtract(far, HALF), growth(SHIFT)), product(h, call('log', sum(far, h))), negate(h));
  return sum(lead, ...tail, ...steps);
}

/** Where lgamma has an affine argument. */
function slopeOf(e: Expr): Expr | undefined {
  const coefficients = (isCall(e, 'lgamma') && coefficientsOf(e.args[0]!)) || [];
  return coefficients.length === 2 ? coefficients[1] : undefined;
}

/** For each of its first few lgamma, f with the others of that slope as rises from it. */
export function byStirling(f: Expr): Expr[] {
  const calls = varyingNodes([f]).filter(slopeOf).slice(0, 3);
  const from = (base: Expr): Expr =>
    rewriter((e) => {
      if (e === base || slopeOf(e) !== slopeOf(base)) return e;
      return sum(base, hold(rise(base.args[0]!, expand(subtract(e.args[0]!, base.args[0]!)))));
    })(f);
  return calls
    .map(from)
    .filter((each) => each !== f)
    .map((each) => expand(each));
}
