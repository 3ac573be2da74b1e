import type { Big } from './big.js';

/** The functions that every kind of number has. */
export const PRIMITIVES = [
  ...(['exp', 'expm1', 'log', 'log1p', 'sin', 'cos', 'tan', 'asin', 'acos', 'atan'] as const),
  ...(['sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh'] as const),
];
export type Primitive = (typeof PRIMITIVES)[number];

/** A kind of number that expressions can be evaluated in. */
export interface Arithmetic<T> {
  constant(value: Big): T;
  sum(terms: T[]): T;
  multiply(a: T, b: T): T;
  power(base: T, exponent: Big): T;
  call(name: Primitive, argument: T): T;
  select(test: T, positive: T, otherwise: T): T;
}
