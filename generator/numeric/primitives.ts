// The functions that every kind of number has: one record for each, which is all that the generator must know of it.
import * as gamma from '../../templates/projector/base/gamma.js';
import * as normal from '../../templates/projector/base/normal.js';
import type { Big } from './big.js';
import { BIG } from './elementary.js';
import { hull, type Interval, meets, monotone, nonzero, WHOLE, wave } from './interval.js';
import { PORTABLE } from './portable.js';
import { SPECIAL } from './special.js';

/** Arithmetic on values that carry their rounding errors along. */
export interface Extended<T> extends Record<'add' | 'subtract' | 'multiply' | 'divide', (a: T, b: T) => T> {
  constant(value: number): T;
  call(name: 'sqrt' | 'exp' | 'expm1' | 'log' | 'log1p', argument: T): T;
}

export interface Definition {
  /** Its value to 768 bits; in doubles, with the same bits on every machine; and on an interval within its domain. */
  readonly precise: (x: Big) => Big;
  readonly double: (x: number) => number;
  readonly enclose: (x: Interval) => Interval;
  /** Its value in extended precision. `basic` ones are operations of that arithmetic, and `rounded` ones lose it. */
  readonly extended: 'basic' | 'rounded' | (<T>(arithmetic: Extended<T>, u: T) => T);
  /** Its derivative in u, if mathjs has no rule for the name. No formula needs more than a second derivative. */
  readonly derivative?: string;
  /** The names by which a spec calls it, if a parameter may take those; else its own name is reserved. */
  readonly spellings?: readonly string[];
  /** Its domain, if that is not the whole line: an interval, or where another function is not 0. */
  readonly domain?: { readonly ends: Interval; readonly isClosed: boolean } | { readonly poles: 'cos' };
  readonly parity?: 'odd' | 'even';
  /** An argument and its value that are both 0 or 1. */
  readonly exact?: readonly [argument: 0 | 1, value: 0 | 1];
  /** Its only inverse, up to the sign if it is even. A periodic function has none. */
  readonly inverse?: string;
  /** What emitted TypeScript calls, and what the subset calls for C: a function of `base/`, or of libm as `Math`'s. */
  readonly callees: readonly [typescript: string, c: string];
}

const ODD = { parity: 'odd', exact: [0, 0] } as const;
const UNIT = { ends: [-1, 1], isClosed: true } as const;
const above = (low: number, isClosed = false) => ({ ends: [low, Infinity], isClosed }) as const;

/** A monotone function of `Math`, which C has from the projector if it is in `own`, and else from libm. */
function elementary(name: keyof typeof BIG, source: 'own' | 'libm') {
  const callees = [`Math.${name}`, source === 'own' ? `${name}Of` : `Math.${name}`] as const;
  const extended = 'rounded';
  return { precise: BIG[name], double: PORTABLE[name], enclose: monotone(PORTABLE[name]), extended, callees } as const;
}

/** A monotone function that every target has from the projector's `base/`. */
function special(name: keyof typeof SPECIAL, double: (x: number) => number, ...spellings: string[]) {
  const [enclose, callees] = [monotone((x) => nonzero(double(x))), [`${name}Of`, `${name}Of`] as const];
  return { precise: SPECIAL[name], double, enclose, extended: 'rounded', callees, spellings } as const;
}

/** Where lgamma is least. */
const DIGAMMA_ROOT = 1.4616321449683622;

const DEFINITIONS = {
  exp: {
    ...elementary('exp', 'own'),
    enclose: monotone((x) => nonzero(PORTABLE.exp(x))),
    extended: 'basic',
    exact: [0, 1],
    inverse: 'log',
  },
  expm1: {
    ...elementary('expm1', 'own'),
    extended: 'basic',
    derivative: 'exp(u)',
    exact: [0, 0],
    inverse: 'log1p',
  },
  log: { ...elementary('log', 'own'), extended: 'basic', domain: above(0), exact: [1, 0], inverse: 'exp' },
  log1p: {
    ...elementary('log1p', 'own'),
    extended: 'basic',
    derivative: '1 / (1 + u)',
    domain: above(-1),
    exact: [0, 0],
    inverse: 'expm1',
  },
  sin: { ...elementary('sin', 'libm'), ...ODD, enclose: wave(PORTABLE.sin, Math.PI / 2) },
  cos: { ...elementary('cos', 'libm'), enclose: wave(PORTABLE.cos, 0), parity: 'even', exact: [0, 1] },
  tan: {
    ...elementary('tan', 'libm'),
    ...ODD,
    domain: { poles: 'cos' },
    enclose: (x) => (meets(x, Math.PI / 2, Math.PI) ? WHOLE : monotone(PORTABLE.tan)(x)),
  },
  asin: { ...elementary('asin', 'libm'), ...ODD, domain: UNIT, inverse: 'sin' },
  acos: { ...elementary('acos', 'libm'), domain: UNIT, exact: [1, 0], inverse: 'cos' },
  atan: { ...elementary('atan', 'libm'), ...ODD, inverse: 'tan' },
  sinh: {
    ...elementary('sinh', 'own'),
    ...ODD,
    inverse: 'asinh',
    extended: ({ constant, call, subtract, multiply }, u) =>
      multiply(constant(0.5), subtract(call('expm1', u), call('expm1', subtract(constant(0), u)))),
  },
  cosh: {
    ...elementary('cosh', 'own'),
    parity: 'even',
    exact: [0, 1],
    inverse: 'acosh',
    enclose: ([low, high]) => hull(...[low, high, Math.max(low, Math.min(0, high))].map(PORTABLE.cosh)),
    extended: ({ constant, call, add, subtract, multiply }, u) =>
      multiply(constant(0.5), add(call('exp', u), call('exp', subtract(constant(0), u)))),
  },
  tanh: {
    ...elementary('tanh', 'own'),
    ...ODD,
    inverse: 'atanh',
    extended: ({ constant, call, add, divide }, u) =>
      divide(call('expm1', add(u, u)), add(call('expm1', add(u, u)), constant(2))),
  },
  asinh: {
    ...elementary('asinh', 'own'),
    ...ODD,
    inverse: 'sinh',
    extended({ constant, call, add, multiply, divide }, u) {
      const square = multiply(u, u);
      return call('log1p', add(u, divide(square, add(constant(1), call('sqrt', add(constant(1), square))))));
    },
  },
  acosh: {
    ...elementary('acosh', 'own'),
    domain: above(1, true),
    exact: [1, 0],
    inverse: 'cosh',
    extended({ constant, call, add, subtract, multiply }, u) {
      const excess = subtract(u, constant(1));
      return call('log1p', add(excess, call('sqrt', multiply(excess, add(u, constant(1))))));
    },
  },
  atanh: {
    ...elementary('atanh', 'own'),
    ...ODD,
    domain: { ...UNIT, isClosed: false },
    inverse: 'tanh',
    extended: ({ constant, call, subtract, multiply }, u) =>
      multiply(constant(0.5), subtract(call('log1p', u), call('log1p', subtract(constant(0), u)))),
  },
  erf: {
    ...special('erf', normal.erfOf, 'erf'),
    ...ODD,
    enclose: monotone(normal.erfOf),
    derivative: '2 * exp(-u^2) / sqrt(pi)',
  },
  normcdf: { ...special('normcdf', normal.normcdfOf, 'normcdf', 'ndtr'), derivative: 'exp(-u^2 / 2) / sqrt(2 * pi)' },
  lognormcdf: { ...special('lognormcdf', normal.lognormcdfOf, 'log_ndtr', 'log_normcdf'), derivative: 'mills(u)' },
  mills: { ...special('mills', normal.millsOf), derivative: '-mills(u) * millsExcess(u)' },
  millsExcess: { ...special('millsExcess', normal.millsExcessOf), derivative: '1 - mills(u) * millsExcess(u)' },
  lgamma: {
    ...special('lgamma', gamma.lgammaOf, 'lgamma', 'gammaln', 'loggamma'),
    enclose: ([low, high]) => hull(...[low, high, Math.max(low, Math.min(DIGAMMA_ROOT, high))].map(gamma.lgammaOf)),
    domain: above(0),
    exact: [1, 0],
    derivative: 'digamma(u)',
  },
  digamma: {
    ...special('digamma', gamma.digammaOf),
    // Its error is absolute where it is small.
    enclose: ([low, high]) => hull(gamma.digammaOf(low) - 2 ** -48, gamma.digammaOf(high) + 2 ** -48),
    domain: above(0),
    derivative: 'trigamma(u)',
  },
  trigamma: { ...special('trigamma', gamma.trigammaOf), domain: above(0) },
} as const satisfies Record<string, Definition>;

export type Primitive = keyof typeof DEFINITIONS;
export const PRIMITIVES: Readonly<Record<Primitive, Definition & { readonly inverse?: Primitive }>> = DEFINITIONS;
export const isPrimitive = (name: string): name is Primitive => Object.hasOwn(PRIMITIVES, name);
