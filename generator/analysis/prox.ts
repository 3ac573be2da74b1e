// The prox of one number in closed form, where nu r + mu g(r) = x or the declared equation is at most quadratic in r.
import { derivative } from '../algebra/derivative.js';
import {
  asPower,
  divide,
  type Expr,
  factorsOf,
  HALF,
  hold,
  looksNegative,
  negate,
  number,
  ONE,
  parameter,
  power,
  product,
  select,
  subtract,
  sum,
  TWO,
  variable,
  X,
  ZERO,
} from '../algebra/expression.js';
import { toExpr } from '../algebra/functions.js';
import { coefficientsOf, combine } from '../algebra/simplify.js';
import { memoised, rebuild, substitution } from '../algebra/traverse.js';
import { PRECISE } from '../numeric/arithmetic.js';
import * as big from '../numeric/big.js';
import { spread } from '../numeric/random.js';
import type { Track } from '../pieces/samples.js';
import type { Branch } from '../pieces/segments.js';
import { GAMMA, P, type ProxEquation } from '../spec/read.js';

/** Constants while the equation is solved for the offset, and then variables. No spec can have these names. */
const GIVEN = ['#x', '#nu', '#mu'];

const replacing = (pairs: [Expr, Expr][]): ((e: Expr) => Expr) =>
  memoised<Expr>((e, recurse) => pairs.find(([from]) => from === e)?.[1] ?? rebuild(e, e.args.map(recurse)));

/** The offset from a branch's origin, in the variables `GIVEN`. */
export interface ClosedProx {
  /** The form that never subtracts nearly equal numbers, and the one for a reader. */
  readonly stable: Expr;
  readonly plain: Expr;
}

/** The roots of an equation's numerator. */
function rootsOf(residual: Expr): ClosedProx[] {
  const numerator = factorsOf(combine(residual)).filter((factor) => !looksNegative(asPower(factor)[1]));
  const toVariables = replacing(GIVEN.map((name) => [parameter(name), variable(name)]));
  const [c, b, a, ...higher] = (coefficientsOf(product(...numerator)) ?? []).map(toVariables);
  if (c === undefined || b === undefined || higher.length > 0) return [];
  if (a === undefined) return [{ stable: divide(negate(c), b), plain: divide(negate(c), b) }];
  const root = power(subtract(power(b, TWO), product(number(4), a, c)), HALF);
  return [1, -1].map((side) => {
    const [first, middle, last] = [a, b, c].map((each) => product(number(side), each)) as [Expr, Expr, Expr];
    const large = hold(sum(root, select(middle, middle, negate(middle))));
    const isPositive = select(middle, ONE, ZERO);
    const either = (ifPositive: Expr, otherwise: Expr): Expr =>
      hold(sum(product(isPositive, hold(ifPositive)), product(hold(subtract(ONE, isPositive)), hold(otherwise))));
    const stable = divide(either(product(number(-2), last), large), either(large, product(TWO, first)));
    return { stable, plain: divide(subtract(root, middle), product(TWO, first)) };
  });
}

function holdsOn(root: Expr, { scope, samples }: Track): boolean {
  const run = scope.compile(PRECISE, [root], GIVEN.map(variable));
  const moderate = samples.filter(({ s }) => Math.abs(s) > 1e-6 && Math.abs(s) < 1e6);
  return spread(moderate, 6).every(({ s, exact }, index) => {
    const [nu, mu] = [big.fromNumber(1.3), big.fromNumber(index % 2 ? 0.03 : 7)];
    const x = big.add(big.multiply(nu, exact.r), big.multiply(mu, exact.g));
    return Math.abs(big.toNumber(run(x, nu, mu)[0]!) - s) <= 1e-12 * Math.abs(s);
  });
}

export function closedProxOf(
  { value, origin }: Branch,
  tracks: readonly Track[],
  declared?: ProxEquation,
): ClosedProx | undefined {
  const [x, nu, mu] = GIVEN.map(parameter) as [Expr, Expr, Expr];
  const r = sum(origin, X);
  const residuals = [subtract(sum(product(nu, r), product(mu, substitution(X, r)(derivative(value)))), x)];
  if (declared) {
    const scaled = replacing([
      [P, r],
      [X, hold(divide(x, nu))],
      [GAMMA, hold(divide(mu, nu))],
    ]);
    residuals.push(scaled(subtract(toExpr(declared.left.formula), toExpr(declared.right.formula))));
  }
  return residuals.flatMap(rootsOf).find((root) => spread(tracks, 150).every((track) => holdsOn(root.stable, track)));
}
