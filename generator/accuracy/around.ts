// Writes each subexpression as its value at an anchor plus a change that is computed without cancellation.
// Values that cancel at the anchor then cancel exactly: exp(x) - 1 becomes expm1(x).
import { type Scope, vanishingUnder } from '../algebra/evaluate.js';
import {
  call,
  divide,
  type Expr,
  HALF,
  hold,
  MINUS_ONE,
  negate,
  number,
  ONE,
  PI,
  power,
  product,
  subtract,
  sum,
  TWO,
  X,
  ZERO,
} from '../algebra/expression.js';
import { memoised, rebuild } from '../algebra/traverse.js';
import * as big from '../numeric/big.js';
import type { Primitive } from '../numeric/primitives.js';
import { UNFOLDED } from './unfold.js';

/** whole = base + change. A base of zero is always valid, and says that nothing is known. */
interface Parts {
  readonly base: Expr;
  readonly change: Expr;
  readonly whole: Expr;
}

const opaque = (whole: Expr): Parts => ({ base: ZERO, change: whole, whole });

/** log(whole / base). */
const logRatio = ({ base, change, whole }: Parts): Expr =>
  whole.kind === 'sum' || (whole.kind === 'call' && whole.name !== 'exp')
    ? call('log1p', divide(change, base))
    : call('log', divide(whole, base));

function changeOfPower(u: Parts, exponent: Expr): Expr {
  const { base, change, whole } = u;
  if (exponent === TWO) return product(change, sum(base, whole));
  if (exponent === MINUS_ONE) return negate(divide(change, product(base, whole)));
  if (exponent === HALF) return divide(change, sum(power(whole, HALF), power(base, HALF)));
  return product(power(base, exponent), call('expm1', product(exponent, logRatio(u))));
}

function changeOfCall(name: Primitive, u: Parts): Expr | undefined {
  const { base, change } = u;
  const twiceHalfSquared = (inner: Primitive): Expr => product(TWO, power(call(inner, product(HALF, change)), TWO));
  const addition = (same: Expr, bend: Expr, other: Expr, swing: Primitive): Expr =>
    sum(product(same, bend), product(other, call(swing, change)));
  switch (name) {
    case 'exp':
    case 'expm1':
      return product(call('exp', base), call('expm1', change));
    case 'log':
      return logRatio(u);
    case 'sin':
      return addition(call('sin', base), negate(twiceHalfSquared('sin')), call('cos', base), 'sin');
    case 'cos':
      return addition(call('cos', base), negate(twiceHalfSquared('sin')), negate(call('sin', base)), 'sin');
    case 'sinh':
      return addition(call('sinh', base), twiceHalfSquared('sinh'), call('cosh', base), 'sinh');
    case 'cosh':
      return addition(call('cosh', base), twiceHalfSquared('sinh'), call('sinh', base), 'sinh');
    default:
      return undefined;
  }
}

/** `scopes` are the parameter values under which a constant must vanish to count as zero. */
export function around(anchor: Expr, scopes: readonly Scope[]): (e: Expr) => Expr {
  const isZero = vanishingUnder(scopes);
  const size = (constant: Expr): number => Math.abs(big.toNumber(scopes[0]!.value(constant)));
  const withoutZeros = memoised<Expr>((e, recurse) =>
    e.varies ? rebuild(e, e.args.map(recurse)) : isZero(e) ? ZERO : e,
  );
  const join = (base: Expr, change: Expr, whole: Expr): Parts => {
    if (Number.isNaN(size(base))) return opaque(whole);
    return isZero(base) ? opaque(withoutZeros(change)) : { base, change: withoutZeros(change), whole };
  };

  const partsOf = memoised<Parts>((e, recurse) => {
    if (!e.varies) return { base: e, change: ZERO, whole: e };
    if (e === X) return { base: anchor, change: anchor === ZERO ? X : hold(subtract(X, anchor)), whole: X };
    const args = e.args.map(recurse);
    const whole = rebuild(
      e,
      args.map((arg) => arg.whole),
    );
    const u = args[0]!;
    if (e.kind === 'sum') {
      const [base, change] = [sum(...args.map((arg) => arg.base)), sum(...args.map((arg) => arg.change))];
      const cancels = size(base) < 0.5 * Math.max(...args.map((arg) => size(arg.base)));
      return join(base, change, cancels ? sum(base, change) : whole);
    }
    if (e.kind === 'product') {
      return args.reduce((a, b) => {
        const both = product(a.whole, b.whole);
        if (a.base === ZERO || b.base === ZERO) return opaque(both);
        return join(product(a.base, b.base), sum(product(a.change, b.whole), product(a.base, b.change)), both);
      });
    }
    if (e.kind === 'power')
      return u.base === ZERO ? opaque(whole) : join(power(u.base, e.args[1]!), changeOfPower(u, e.args[1]!), whole);
    if (e.kind !== 'call') return opaque(whole);
    if ((e.name === 'acos' || e.name === 'asin') && u.base !== ZERO) {
      // Near ±1 the angle to the end is 2 asin(sqrt(distance / 2)).
      const side = [ONE, MINUS_ONE].find((end) => isZero(subtract(u.base, end)));
      if (side === undefined) return opaque(whole);
      const angle = product(TWO, call('asin', power(product(number(-1, 2), side, u.change), HALF)));
      const [base, change] = [product(HALF, PI, side), negate(product(side, angle))];
      const [start, move] = e.name === 'asin' ? [base, change] : [subtract(product(HALF, PI), base), negate(change)];
      return join(start, move, sum(start, move));
    }
    if (u.base !== ZERO && ['log1p', 'tan', 'acosh', 'atanh'].includes(e.name))
      return recurse(UNFOLDED[e.name]!(e.args[0]!));
    const change = u.base === ZERO && e.name === 'log' ? undefined : changeOfCall(e.name, u);
    return change === undefined ? opaque(whole) : join(call(e.name, u.base), change, whole);
  });
  return (e) => partsOf(e).whole;
}
