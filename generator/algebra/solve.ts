import { PRIMITIVES } from '../numeric/primitives.js';
import {
  asPower,
  call,
  divide,
  type Expr,
  factorsOf,
  HALF,
  integerOf,
  MINUS_ONE,
  negate,
  number,
  ONE,
  power,
  product,
  select,
  splitCoefficient,
  subtract,
  sum,
  TWO,
  termsOf,
  X,
  ZERO,
} from './expression.js';
import { coefficientsOf, combine, expand } from './simplify.js';
import { memoised } from './traverse.js';

type Candidates = Expr[] | undefined;

function all(parts: Candidates[]): Candidates {
  return parts.includes(undefined) ? undefined : [...new Set((parts as Expr[][]).flat())];
}

function quadraticRoots([c, b, a]: [Expr, Expr, Expr]): Expr[] {
  if (c === ZERO) return [ZERO, negate(divide(b, a))];
  if (b === ZERO) return [ONE, MINUS_ONE].map((side) => product(side, power(negate(divide(c, a)), HALF)));
  // The form that never subtracts nearly equal numbers, and that survives a = 0.
  const root = power(subtract(power(b, TWO), product(number(4), a, c)), HALF);
  const q = product(number(-1, 2), sum(b, select(b, root, negate(root))));
  return [divide(q, a), divide(c, q)];
}

/** Where `e` equals the constant `target`. */
function isolate(e: Expr, target: Expr, solve: (e: Expr) => Candidates): Candidates {
  if (e === X) return [target];
  const inner = e.args[0]!;
  const at = (...values: Expr[]): Candidates => all(values.map((value) => solve(subtract(inner, value))));
  if (e.kind === 'call') {
    const { inverse, parity } = PRIMITIVES[e.name];
    if (inverse === undefined) return undefined;
    return parity === 'even' ? at(call(inverse, target), negate(call(inverse, target))) : at(call(inverse, target));
  }
  if (e.kind !== 'power') return undefined;
  const exponent = e.args[1]!;
  if (target === ZERO) return at(ZERO);
  if (integerOf(exponent) === undefined) return at(power(target, divide(ONE, exponent)));
  const size = power(select(target, target, negate(target)), divide(ONE, exponent));
  return at(size, negate(size));
}

/**
 * Closed forms that include every zero of `e`, or undefined if there is no way to them. A candidate
 * may be undefined or no zero at all, so the caller tests it.
 */
export const zeroCandidates = memoised<Candidates>((e, solve) => {
  if (!e.varies) return [];
  if (e.kind === 'product') return all(e.args.map(solve));
  if (e.kind !== 'sum') return isolate(e, ZERO, solve);
  const coefficients = coefficientsOf(e);
  if (coefficients?.length === 1) return [];
  if (coefficients?.length === 2) return [negate(divide(coefficients[0]!, coefficients[1]!))];
  const varying = e.args.filter(({ varies }) => varies);
  const constant = sum(...e.args.filter(({ varies }) => !varies));
  if (varying.length === 1) {
    const [coefficient, core] = splitCoefficient(varying[0]!);
    const target = negate(divide(constant, coefficient));
    const isolated = core.kind === 'sum' ? solve(subtract(core, target)) : isolate(core, target, solve);
    if (isolated !== undefined) return isolated;
  }
  if (coefficients?.length === 3) return quadraticRoots(coefficients as [Expr, Expr, Expr]);
  if (varying.length === 2 && constant === ZERO) {
    // a x^p + b x^q is zero at 0 and where the ratio of the terms is -1.
    const ratio = divide(varying[0]!, varying[1]!);
    const factors = factorsOf(ratio).filter(({ varies }) => varies);
    if (factors.length === 1 && asPower(factors[0]!)[0].kind !== 'sum')
      return all([solve(varying[1]!), solve(sum(ratio, ONE))]);
  }
  const combined = combine(e);
  const simpler = (factor: Expr): boolean => factor.size < e.size && termsOf(expand(factor)).length <= e.args.length;
  return factorsOf(combined).every(simpler) ? solve(combined) : undefined;
});
