// The logarithm of a normal probability, in terms that neither underflow nor cancel in the tails.
import {
  call,
  type Expr,
  factorsOf,
  HALF,
  isCall,
  MINUS_ONE,
  negate,
  ONE,
  power,
  product,
  select,
  splitCoefficient,
  subtract,
  sum,
  TWO,
  termsOf,
  ZERO,
} from './expression.js';
import { expand } from './simplify.js';

/** A logarithm, and what must be above 0 for it to exist. */
export interface Logarithm {
  readonly value: Expr;
  readonly positive: readonly Expr[];
}

/** log(normcdf(a) - normcdf(b)) where a + b <= 0. The difference of the two logarithms has that of the squares, exactly. */
function logOfLowerBand(a: Expr, b: Expr): Expr {
  const squares = product(HALF, expand(subtract(a, b)), expand(sum(a, b)));
  const fall = sum(squares, call('log', call('mills', a)), negate(call('log', call('mills', b))));
  return sum(call('lognormcdf', a), call('log', negate(call('expm1', fall))));
}

/** For a multiple of the probability of a half line or an interval, however it is written with normcdf and erf. */
function logOfProbability(e: Expr): Logarithm | undefined {
  const terms = termsOf(e).map(splitCoefficient);
  const isNormal = (core: Expr): boolean => isCall(core, 'normcdf') || isCall(core, 'erf');
  const masses = terms
    .filter(([, core]) => isNormal(core))
    .map(([weight, core]): [weight: Expr, end: Expr] =>
      isCall(core, 'erf') ? [product(TWO, weight), product(power(TWO, HALF), core.args[0]!)] : [weight, core.args[0]!],
    );
  const rest = sum(
    ...terms.map(([weight, core]) =>
      isCall(core, 'erf') ? negate(weight) : isNormal(core) ? ZERO : product(weight, core),
    ),
  );
  const [first, second] = masses;
  if (first === undefined || masses.length > 2) return undefined;
  const isNegative = first[0].kind === 'number' && first[0].value.s < 0;
  const size = isNegative ? negate(first[0]) : first[0];
  const scaled = (value: Expr, ...positive: Expr[]): Logarithm => ({ value: sum(call('log', size), value), positive });
  // -normcdf(a) is normcdf(-a) - 1.
  const [a, b = a] = masses.map(([weight, end]) => (weight === size ? end : negate(end))) as [Expr, Expr?];
  if (masses.some(([weight]) => weight !== size && weight !== negate(size))) return undefined;
  const constant = sum(rest, ...masses.map(([weight]) => (weight === size ? ZERO : weight)));
  if (second === undefined && constant === ZERO) return scaled(call('lognormcdf', a));
  if (second === undefined || constant !== product(MINUS_ONE, size)) return undefined;
  const bands = select(expand(subtract(a, b)), logOfLowerBand(b, negate(a)), logOfLowerBand(a, negate(b)));
  return scaled(bands, expand(sum(a, b)));
}

/** Undefined unless e has such a factor. */
export function logOfNormal(e: Expr): Logarithm | undefined {
  const factors = factorsOf(e).map((factor) => ({
    factor,
    logarithm: factor.varies ? logOfProbability(factor) : undefined,
  }));
  const found = factors.flatMap(({ logarithm }) => logarithm ?? []);
  const others = product(...factors.map(({ factor, logarithm }) => (logarithm ? ONE : factor)));
  if (found.length === 0) return undefined;
  return {
    value: sum(call('log', others), ...found.map(({ value }) => value)),
    positive: [others, ...found.flatMap(({ positive }) => positive)],
  };
}
