// For a large argument lgamma is nearly x log x, which cancels in a difference of two. Stirling's series shows those
// terms, so that they cancel in the algebra and not in doubles.
import {
  call,
  divide,
  type Expr,
  HALF,
  isCall,
  negate,
  number,
  PI,
  power,
  product,
  subtract,
  sum,
  TWO,
  X,
} from '../algebra/expression.js';
import { coefficientsOf, expand } from '../algebra/simplify.js';
import { rewriter } from '../algebra/traverse.js';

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

const withSeries = rewriter((e) => {
  const u = e.args[0]!;
  const [start, slope, ...higher] = (isCall(e, 'lgamma') && coefficientsOf(u)) || [];
  if (!start || !slope || higher.length > 0) return e;
  const lead = product(slope, X);
  const logarithm = sum(call('log', lead), call('log1p', divide(start, lead)));
  const tail = SERIES.map(([top, bottom], k) => product(number(top, bottom), power(u, number(-1 - 2 * k))));
  return sum(product(subtract(u, HALF), logarithm), negate(u), product(HALF, call('log', product(TWO, PI))), ...tail);
});

/** f with Stirling's series for each lgamma of an affine argument; undefined if it has none. */
export function byStirling(f: Expr): Expr | undefined {
  return withSeries(f) === f ? undefined : expand(withSeries(f));
}
