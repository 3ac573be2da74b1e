// Expressions as a shared graph in a normal form: equal expressions are the same object. The
// constructors make only rewrites that hold wherever their operands are defined.
import Fraction from 'fraction.js';
import type { Big } from '../numeric/big.js';
import { PRIMITIVES, type Primitive } from '../numeric/primitives.js';

type Head =
  | { readonly kind: 'number'; readonly value: Fraction }
  /** A constant with no closed form, such as a root found numerically. */
  | { readonly kind: 'real'; readonly value: Big }
  | { readonly kind: 'variable' | 'parameter'; readonly name: string }
  | { readonly kind: 'call'; readonly name: Primitive }
  /** `select` is (test > 0 ? a : b). `hold` is its operand, shielded from rewriting. */
  | { readonly kind: 'pi' | 'sum' | 'product' | 'power' | 'select' | 'hold' };

export type Expr = Head & {
  readonly args: readonly Expr[];
  readonly id: number;
  /** Depends on the structure alone, so that the order of operands is the same in every run. */
  readonly hash: number;
  /** Nodes when written out as a tree. */
  readonly size: number;
  readonly varies: boolean;
  readonly parametric: boolean;
};

const interned = new Map<string, Expr>();
/** Counts the times that expressions were forgotten. A table of them holds for one generation only. */
export let generation = 0;

/** Runs `work`, and then forgets the expressions that it made. None of them may be built on afterwards. */
export function forgetting<T>(work: () => T): T {
  const count = interned.size;
  try {
    return work();
  } finally {
    for (const [key, { id }] of interned) if (id >= count) interned.delete(key);
    generation++;
  }
}

function intern(head: Head, label: string, args: readonly Expr[] = []): Expr {
  const key = `${head.kind} ${label} ${args.map(({ id }) => id).join()}`;
  let node = interned.get(key);
  if (node === undefined) {
    const mix = (hash: number, word: number): number => Math.imul(hash ^ word ^ (hash >>> 15), 0x01000193);
    const words = [...`${head.kind}${label}`].map((letter) => letter.charCodeAt(0));
    node = {
      ...head,
      args,
      id: interned.size,
      hash: [...words, ...args.map(({ hash }) => hash)].reduce(mix, 0x811c9dc5),
      size: args.reduce((total, { size }) => total + size, 1),
      varies: head.kind === 'variable' || args.some(({ varies }) => varies),
      parametric: head.kind === 'parameter' || args.some(({ parametric }) => parametric),
    };
    interned.set(key, node);
  }
  return node;
}

const inOrder = (a: Expr, b: Expr): number => Number(a.varies) - Number(b.varies) || a.size - b.size || a.hash - b.hash;

export function number(value: Fraction | number, denominator = 1): Expr {
  const exact = typeof value === 'number' ? new Fraction(value, denominator) : value;
  return intern({ kind: 'number', value: exact }, `${exact.s * exact.n}/${exact.d}`);
}
export const real = (value: Big): Expr =>
  intern({ kind: 'real', value }, `${value.mantissa.toString(32)} ${value.exponent}`);
export const variable = (name: string): Expr => intern({ kind: 'variable', name }, name);
export const parameter = (name: string): Expr => intern({ kind: 'parameter', name }, name);
export const hold = (operand: Expr): Expr =>
  operand.args.length === 0 ? operand : intern({ kind: 'hold' }, '', [operand]);

export const ZERO = number(0);
export const ONE = number(1);
export const MINUS_ONE = number(-1);
export const TWO = number(2);
export const HALF = number(1, 2);
export const PI = intern({ kind: 'pi' }, '');
export const X = variable('x');

export const termsOf = (e: Expr): readonly Expr[] => (e.kind === 'sum' ? e.args : [e]);
export const factorsOf = (e: Expr): readonly Expr[] => (e.kind === 'product' ? e.args : [e]);
export const asPower = (e: Expr): [base: Expr, exponent: Expr] =>
  e.kind === 'power' ? [e.args[0]!, e.args[1]!] : [e, ONE];
export const integerOf = (e: Expr): number | undefined =>
  e.kind === 'number' && e.value.d === 1n ? e.value.valueOf() : undefined;
export const isCall = (e: Expr, name: Primitive): boolean => e.kind === 'call' && e.name === name;

/** Whether the expression is written with a leading minus. */
export function looksNegative(e: Expr): boolean {
  const first = factorsOf(e)[0]!;
  return first.kind === 'number' && first.value.s < 0n;
}

function joined(kind: 'sum' | 'product', args: readonly Expr[]): Expr {
  if (args.length > 1) return intern({ kind }, '', args);
  return args[0] ?? (kind === 'sum' ? ZERO : ONE);
}

/** A term as its coefficient and the rest: all that is constant if the term varies, else its number. */
export function splitCoefficient(term: Expr): [coefficient: Expr, rest: Expr] {
  const factors = factorsOf(term);
  const count = factors.filter((factor) => (term.varies ? !factor.varies : factor.kind === 'number')).length;
  return [joined('product', factors.slice(0, count)), joined('product', factors.slice(count))];
}

export function sum(...operands: Expr[]): Expr {
  const groups = new Map<Expr, Expr[]>();
  let constant = new Fraction(0);
  for (const term of operands.flatMap(termsOf)) {
    if (term.kind === 'number') constant = constant.add(term.value);
    else {
      const rest = splitCoefficient(term)[1];
      groups.set(rest, [...(groups.get(rest) ?? []), term]);
    }
  }
  const terms = [...groups].map(([rest, like]) =>
    like.length === 1 ? like[0]! : product(sum(...like.map((term) => product(splitCoefficient(term)[0]))), rest),
  );
  if (terms.some(({ kind }) => kind === 'sum')) return sum(number(constant), ...terms);
  return joined('sum', [number(constant), ...terms].filter((term) => term !== ZERO).sort(inOrder));
}

/** Joins x to (a x)^p, so that the two can cancel. */
function absorbScaledBases(exponents: Map<Expr, Expr>): Expr[] | undefined {
  for (const [base, exponent] of exponents) {
    if (base.kind !== 'product' || !base.varies || integerOf(exponent) !== undefined) continue;
    const [scale, core] = splitCoefficient(base);
    const count = exponents.get(core);
    if (count === undefined || core === base || integerOf(count) === undefined) continue;
    const others = [...exponents].filter(([other]) => other !== base && other !== core);
    return [power(base, sum(exponent, count)), power(scale, negate(count)), ...others.map((entry) => power(...entry))];
  }
  return undefined;
}

export function product(...operands: Expr[]): Expr {
  const exponents = new Map<Expr, Expr>();
  let coefficient = new Fraction(1);
  for (const factor of operands.flatMap(factorsOf)) {
    if (factor.kind === 'number') coefficient = coefficient.mul(factor.value);
    else {
      const [base, exponent] = asPower(factor);
      const earlier = exponents.get(base);
      exponents.set(base, earlier === undefined ? exponent : sum(earlier, exponent));
    }
  }
  if (coefficient.n === 0n) return ZERO;
  const scale = number(coefficient);
  const absorbed = absorbScaledBases(exponents);
  if (absorbed !== undefined) return product(scale, ...absorbed);
  const factors = [...exponents].map((entry) => power(...entry));
  if (factors.some(({ kind }) => kind === 'product' || kind === 'number')) return product(scale, ...factors);
  const [only] = factors;
  // Spreading a factor over a varying sum would move its rounding, unless the factor is -1.
  if (factors.length === 1 && only?.kind === 'sum' && scale !== ONE && (scale === MINUS_ONE || !only.varies)) {
    return sum(...only.args.map((term) => product(scale, term)));
  }
  return joined('product', [...(scale === ONE ? [] : [scale]), ...factors.sort(inOrder)]);
}

const LARGEST_EXACT_BITS = 4096;

function exactPower(base: Fraction, exponent: Fraction): Fraction | undefined {
  if (base.n === 0n) return exponent.s > 0n ? base : undefined;
  const bits = (base.n * base.d).toString(2).length;
  if (bits * Number(exponent.n) > LARGEST_EXACT_BITS) return undefined;
  if (exponent.d === 1n) return base.pow(exponent);
  // Fraction finds roots by factoring, which is slow for long numbers.
  return base.s > 0n && bits <= 32 ? (base.pow(exponent) ?? undefined) : undefined;
}

export function power(base: Expr, exponent: Expr): Expr {
  if (exponent === ZERO || base === ONE) return ONE;
  if (exponent === ONE) return base;
  if (isCall(base, 'exp') && (!base.varies || exponent.varies)) return call('exp', product(base.args[0]!, exponent));
  if (exponent.varies) return call('exp', product(exponent, call('log', base)));
  const exact =
    base.kind === 'number' && exponent.kind === 'number' ? exactPower(base.value, exponent.value) : undefined;
  if (exact !== undefined) return number(exact);
  const whole = integerOf(exponent) !== undefined;
  if (base.kind === 'product' && whole) return product(...base.args.map((factor) => power(factor, exponent)));
  // (x^2)^0.5 is not x; but a fractional power already implies a base that is not negative.
  const [inner, innerExponent] = asPower(base);
  const fractional = innerExponent.kind === 'number' ? innerExponent.value.d !== 1n : inner.varies;
  if (base.kind === 'power' && (whole || fractional)) return power(inner, product(innerExponent, exponent));
  return intern({ kind: 'power' }, '', [base, exponent]);
}

export function call(name: Primitive, argument: Expr): Expr {
  const { exact, parity } = PRIMITIVES[name];
  if (exact && argument === number(exact[0])) return number(exact[1]);
  if ((name === 'log' && isCall(argument, 'exp')) || (name === 'exp' && isCall(argument, 'log')))
    return argument.args[0]!;
  if (looksNegative(argument) && parity === 'odd') return negate(call(name, negate(argument)));
  if (looksNegative(argument) && parity === 'even') return call(name, negate(argument));
  return intern({ kind: 'call', name }, name, [argument]);
}

export function select(test: Expr, positive: Expr, otherwise: Expr): Expr {
  if (test.kind === 'number') return test.value.compare(0) > 0 ? positive : otherwise;
  return positive === otherwise ? positive : intern({ kind: 'select' }, '', [test, positive, otherwise]);
}

export const negate = (e: Expr): Expr => product(MINUS_ONE, e);
export const subtract = (a: Expr, b: Expr): Expr => sum(a, negate(b));
export const divide = (a: Expr, b: Expr): Expr => product(a, power(b, MINUS_ONE));
