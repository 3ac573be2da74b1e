// Rewrites that let terms cancel exactly, before rounding can make them cancel badly.
import {
  asPower,
  type Expr,
  factorsOf,
  hold,
  integerOf,
  negate,
  number,
  ONE,
  power,
  product,
  splitCoefficient,
  subtract,
  sum,
  termsOf,
  X,
  ZERO,
} from './expression.js';
import { memoised } from './traverse.js';

/** A product that would give more terms than this is left as it is. */
const MAX_TERMS = 120;
const MAX_COMBINED_TERMS = 12;

function expander(highestPower: number): (e: Expr) => Expr {
  return memoised<Expr>((e, expand) => {
    if (!e.varies) return e;
    if (e.kind === 'sum') return sum(...e.args.map(expand));
    const groups = factorsOf(e).flatMap((factor) => {
      const [base, exponent] = asPower(factor);
      const count = integerOf(exponent) ?? 0;
      const opens = base.kind === 'sum' && base.varies && count >= 1 && count <= highestPower;
      return opens ? new Array<readonly Expr[]>(count).fill(termsOf(expand(base))) : [[factor]];
    });
    let terms: readonly Expr[] = [ONE];
    for (const group of groups) {
      if (terms.length * group.length > MAX_TERMS) return e;
      terms = termsOf(sum(...terms.flatMap((term) => group.map((other) => product(term, other)))));
    }
    return sum(...terms);
  });
}

/** Multiplies products out over sums. Powers of sums and the arguments of functions stay whole. */
export const expand = expander(1);
const expandFully = expander(8);

function exponentsOf(term: Expr): Map<Expr, Expr> {
  return new Map(
    factorsOf(term)
      .filter(({ varies }) => varies)
      .map(asPower),
  );
}

/** The lowest of some exponents, if they differ by plain numbers. */
function lowest(exponents: Expr[]): Expr | undefined {
  let least = exponents[0]!;
  for (const exponent of exponents) {
    const gap = subtract(exponent, least);
    if (gap.kind !== 'number') return undefined;
    if (gap.value.s < 0n) least = exponent;
  }
  return least;
}

/** The factor that all terms share, their common denominator included. */
function commonFactor(terms: readonly Expr[]): Expr {
  const tables = terms.map(exponentsOf);
  const bases = new Set(tables.flatMap((table) => [...table.keys()]));
  return product(
    ...[...bases].map((base) => power(base, lowest(tables.map((table) => table.get(base) ?? ZERO)) ?? ZERO)),
  );
}

function combineTerms(terms: readonly Expr[], opens = false): Expr {
  if (terms.length < 2 || terms.length > MAX_COMBINED_TERMS) return sum(...terms);
  const common = commonFactor(terms);
  const inverse = factorsOf(common)
    .map(asPower)
    .map(([base, exponent]) => power(base, negate(exponent)));
  const rest = sum(...terms.map((term) => product(term, ...inverse)));
  const opened = expandFully(rest);
  return product(common, opens || opened.size <= rest.size ? opened : rest);
}

/** The sums that a term is built on: terms that share them are the ones that can cancel. */
function sumsIn(term: Expr): string {
  const sums = [...exponentsOf(term).keys()].filter(
    (base) => base.kind === 'sum' || (base.kind === 'call' && base.name !== 'exp'),
  );
  return sums
    .map(({ id }) => id)
    .sort()
    .join();
}

/** All terms over one denominator: x² / sqrt(1 + x²) - sqrt(1 + x²) becomes -1 / sqrt(1 + x²). */
export const combine = (e: Expr): Expr => combineTerms(termsOf(expand(e)));

/** The same with the numerator multiplied out, so that what cancels in it is a constant. */
export const combineFully = (e: Expr): Expr => combineTerms(termsOf(expand(e)), true);

/** The same for each group of related terms, where that makes the group shorter. */
export function combineRelated(e: Expr): Expr {
  const groups = new Map<string, Expr[]>();
  for (const term of termsOf(expand(e))) groups.set(sumsIn(term), [...(groups.get(sumsIn(term)) ?? []), term]);
  return sum(...[...groups.values()].map((terms) => shortest([sum(...terms), combineTerms(terms)])));
}

/** A sum of constants as one fraction: near a = 1, (a - 1) / a keeps the digits that 1 - 1 / a loses. */
export function asOneFraction(e: Expr): Expr {
  const powers = termsOf(e).flatMap((term) => factorsOf(term).map(asPower));
  const depths = new Map<Expr, number>();
  for (const [base, exponent] of powers) {
    const depth = -(integerOf(exponent) ?? 0);
    if (base.parametric && depth > (depths.get(base) ?? 0)) depths.set(base, depth);
  }
  const raised = (side: number): Expr[] => [...depths].map(([base, depth]) => power(base, number(side * depth)));
  if (depths.size === 0) return e;
  return product(hold(sum(...termsOf(e).map((term) => product(term, ...raised(1))))), ...raised(-1));
}

export const shortest = (forms: Expr[]): Expr => forms.reduce((best, form) => (form.size < best.size ? form : best));

export const tidy = (e: Expr): Expr => shortest([e, expand(e), combineRelated(e), combine(e)]);

/** The coefficients of a polynomial in `unknown`, lowest first; undefined if it is not one. */
export function coefficientsOf(e: Expr, unknown: Expr = X): Expr[] | undefined {
  const coefficients: Expr[] = [];
  for (const term of termsOf(expandFully(e))) {
    const [coefficient, rest] = term.varies ? splitCoefficient(term) : [term, ONE];
    const [base, exponent] = asPower(rest);
    const degree = rest === ONE ? 0 : base === unknown ? integerOf(exponent) : undefined;
    if (degree === undefined || degree < 0 || degree > 64) return undefined;
    coefficients[degree] = sum(coefficients[degree] ?? ZERO, coefficient);
  }
  return Array.from(coefficients, (coefficient) => coefficient ?? ZERO);
}
