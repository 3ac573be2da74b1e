// Takes the largest term out of every logarithm and power of a sum. What overflowed then stays finite, and
// what cancelled then cancels exactly: for large x, log(1 + exp(x)) becomes x + log1p(exp(-x)).
import type { Scope } from '../algebra/evaluate.js';
import {
  asPower,
  call,
  divide,
  type Expr,
  factorsOf,
  HALF,
  integerOf,
  isCall,
  negate,
  ONE,
  PI,
  power,
  product,
  subtract,
  sum,
  termsOf,
} from '../algebra/expression.js';
import { expand } from '../algebra/simplify.js';
import { rewriter } from '../algebra/traverse.js';
import * as big from '../numeric/big.js';
import { UNFOLDED } from './unfold.js';

/** exp(a)^m exp(b)^n as one exponential, since each alone may overflow. */
export const mergeExponentials = rewriter((e) => {
  const powers = factorsOf(e).map(asPower);
  const exponentials = powers.filter(([base]) => isCall(base, 'exp') && base.varies);
  if (exponentials.length === 0) return e;
  const exponent = expand(sum(...exponentials.map(([base, count]) => product(count, base.args[0]!))));
  const others = powers.filter((entry) => !exponentials.includes(entry));
  return product(call('exp', exponent), ...others.map((entry) => power(...entry)));
});

/**
 * `valueAt` evaluates at the point that decides which term is largest, and with which sign. A constant that has both
 * signs under the `scopes` is left where it is. With `open`, a power is 1 + expm1(…).
 */
export function byDominantTerms(
  valueAt: (e: Expr) => big.Big,
  scopes: readonly Scope[],
  open: boolean,
): (e: Expr) => Expr {
  const hasFixedSigns = (term: Expr): boolean =>
    factorsOf(term)
      .map((part) => asPower(part)[0])
      .filter(({ parametric, varies }) => parametric && !varies)
      .every(
        (base) => [-1, 1].filter((side) => scopes.some((scope) => big.sign(scope.value(base)) === side)).length === 1,
      );
  const sizeOf = (e: Expr): Expr => (big.sign(valueAt(e)) < 0 ? negate(e) : e);
  /** A sum as lead · (1 + ratio). */
  const factor = (e: Expr): [lead: Expr, ratio: Expr] => {
    const terms = termsOf(e);
    const sizes = terms.map((term) => big.abs(valueAt(term)));
    const lead = terms[sizes.reduce((best, size, index) => (big.compare(size, sizes[best]!) > 0 ? index : best), 0)]!;
    const ratios = terms.filter((term) => term !== lead).map((term) => mergeExponentials(divide(term, lead)));
    return [lead, sum(...ratios)];
  };
  const logOf = (u: Expr): Expr => {
    if (!u.varies) return call('log', u);
    if (u.kind === 'sum') {
      const [lead, ratio] = factor(u);
      return big.sign(valueAt(lead)) > 0 && hasFixedSigns(lead)
        ? sum(logOf(lead), call('log1p', ratio))
        : call('log', u);
    }
    if ((u.kind !== 'product' && u.kind !== 'power') || !hasFixedSigns(u)) return call('log', u);
    const terms = factorsOf(u).map(asPower);
    return sum(
      ...terms.map(([base, count]) =>
        product(count, base.kind === 'sum' ? logOf(sizeOf(base)) : call('log', sizeOf(base))),
      ),
    );
  };
  const powerOf = (e: Expr): Expr => {
    const [base, exponent] = asPower(e);
    const [lead, ratio] = factor(base);
    const isWhole = integerOf(exponent) !== undefined;
    if (
      isWhole
        ? !open && !factorsOf(lead).some((part) => isCall(part, 'exp'))
        : !(big.sign(valueAt(lead)) > 0 && hasFixedSigns(lead))
    )
      return e;
    const leading = isWhole
      ? power(lead, exponent)
      : product(
          ...factorsOf(lead)
            .map(asPower)
            .map(([inner, count]) => power(sizeOf(inner), product(count, exponent))),
        );
    if (!open) return product(leading, power(sum(ONE, ratio), exponent));
    return sum(leading, product(leading, call('expm1', product(exponent, call('log1p', ratio)))));
  };
  const rewrite = rewriter((e): Expr => {
    const u = e.args[0]!;
    if (e.kind === 'power' && u.kind === 'sum') return mergeExponentials(powerOf(e));
    if (e.kind !== 'call') return mergeExponentials(e);
    if (e.name === 'log') return logOf(expand(u));
    // Only as its first term can such a call be taken out of a logarithm, before it underflows.
    if ((e.name === 'expm1' || e.name === 'log1p') && u.varies && big.magnitude(valueAt(u)) < -60) return u;
    const isLarge = big.magnitude(valueAt(u)) > 0;
    if (isLarge && e.name === 'atan') {
      const quarterTurn = product(HALF, sizeOf(u) === u ? PI : negate(PI));
      return subtract(quarterTurn, call('atan', divide(ONE, u)));
    }
    const unfolded = isLarge && e.name !== 'tan' ? UNFOLDED[e.name]?.(u) : undefined;
    return unfolded === undefined ? e : rewrite(unfolded);
  });
  return rewrite;
}
