// 1 - exp(-t) and 1 - 1 / (1 + t) lose all their digits for a minute t, at any precision. Inside a logarithm or a
// power that loss would show, so there a sum is first written without it.
import {
  asPower,
  call,
  type Expr,
  factorsOf,
  isCall,
  looksNegative,
  negate,
  ONE,
  power,
  product,
  splitCoefficient,
  subtract,
  sum,
  TWO,
  termsOf,
} from './expression.js';
import { combine, expand } from './simplify.js';

/** The logarithm of a product of exponentials and of powers of 1 + t, where each t has an exponential. */
function exponentIn(core: Expr): Expr | undefined {
  const parts = factorsOf(core)
    .map(asPower)
    .map(([base, count]) => {
      if (isCall(base, 'exp')) return product(count, base.args[0]!);
      const rest = subtract(base, ONE);
      const isPositive = termsOf(rest).every(
        (term) => isCall(splitCoefficient(term)[1], 'exp') && !looksNegative(term),
      );
      return isPositive ? product(count, call('log1p', rest)) : undefined;
    });
  return parts.includes(undefined) ? undefined : sum(...(parts as Expr[]));
}

/** a - a exp(u) as -a expm1(u), also where exp(u) is written as (1 + t)^p; and a ± a tanh(u) as a quotient. */
function withoutLimit(term: Expr, constant: Expr): Expr | undefined {
  const [weight, core] = splitCoefficient(term);
  const side = weight === constant ? ONE : negate(weight) === constant ? negate(ONE) : undefined;
  if (side === undefined) return undefined;
  const exponent =
    side === ONE || (isQuotient(term) && asPower(core)[1] === negate(ONE)) ? undefined : exponentIn(core);
  if (exponent) return product(weight, call('expm1', exponent));
  if (!isCall(core, 'tanh')) return undefined;
  return product(TWO, constant, power(sum(ONE, call('exp', negate(product(TWO, side, core.args[0]!)))), negate(ONE)));
}

const hasExponential = (e: Expr): boolean => e.varies && (isCall(e, 'exp') || e.args.some(hasExponential));

const isQuotient = (term: Expr): boolean =>
  factorsOf(term)
    .map(asPower)
    .some(([base, count]) => hasExponential(base) && base.kind === 'sum' && looksNegative(count));

/** w exp(u) - w exp(v) as w exp(v) expm1(u - v), if u - v is a constant. */
function asMultiple(e: Expr): Expr {
  if (e.kind !== 'sum' || e.args.length !== 2) return e;
  const [[weight, first], [other, second]] = e.args.map(splitCoefficient) as [[Expr, Expr], [Expr, Expr]];
  if (!isCall(first, 'exp') || !isCall(second, 'exp') || negate(weight) !== other) return e;
  const shift = expand(subtract(first.args[0]!, second.args[0]!));
  return shift.varies ? e : product(weight, second, call('expm1', shift));
}

/** Two such quotients may near one limit, as the two sigmoids of an interval's probability do. */
export function overOneDenominator(e: Expr): Expr {
  const terms = termsOf(e).filter(({ varies }) => varies);
  return terms.length === 2 && terms.every(isQuotient) ? product(...factorsOf(combine(e)).map(asMultiple)) : e;
}

export function steadied(e: Expr): Expr {
  const terms = termsOf(e).filter(({ varies }) => varies);
  if (e.kind !== 'sum' || terms.length === 0) return e;
  if (terms.length > 1) return overOneDenominator(e);
  const [term] = terms as [Expr];
  return withoutLimit(term, subtract(e, term)) ?? (isQuotient(term) && combine(e).size <= e.size + 4 ? combine(e) : e);
}

/** log(e). No precision has room for exp(exp(t)), so such a term is taken out of the logarithm. */
export function steadyLog(e: Expr): Expr {
  const [term, ...others] = termsOf(e).filter(({ varies }) => varies);
  const [weight, core] = splitCoefficient(term ?? e);
  const [rate, inner] = isCall(core, 'exp') ? splitCoefficient(core.args[0]!) : [ONE, ONE];
  if (e.kind !== 'sum' || others.length > 0 || !isCall(inner, 'exp') || [weight, rate].some(looksNegative))
    return call('log', steadied(e));
  const rest = product(subtract(e, term!), call('exp', negate(core.args[0]!)));
  return sum(core.args[0]!, call('log', steadied(sum(weight, rest))));
}
