// The kinds of number that expressions are evaluated in.
import * as big from './big.js';
import { power } from './elementary.js';
import { hull, type Interval, raiseInterval, times, WHOLE } from './interval.js';
import { PRIMITIVES, type Primitive } from './primitives.js';

export interface Arithmetic<T> {
  constant(value: big.Big): T;
  sum(terms: T[]): T;
  multiply(a: T, b: T): T;
  power(base: T, exponent: big.Big): T;
  call(name: Primitive, argument: T): T;
  select(test: T, positive: T, otherwise: T): T;
}

export const PRECISE: Arithmetic<big.Big> = {
  constant: (value) => value,
  sum: big.sum,
  multiply: big.multiply,
  power,
  call: (name, argument) => PRIMITIVES[name].precise(argument),
  select: (test, positive, otherwise) => (test === big.UNDEFINED ? test : big.sign(test) > 0 ? positive : otherwise),
};

export const INTERVALS: Arithmetic<Interval> = {
  constant: (value) => hull(big.toNumber(value)),
  sum: (terms) => terms.reduce((a, b) => [hull(a[0] + b[0])[0], hull(a[1] + b[1])[1]]),
  multiply: (a, b) => hull(times(a[0], b[0]), times(a[0], b[1]), times(a[1], b[0]), times(a[1], b[1])),
  power: (base, exponent) => raiseInterval(base, big.toNumber(exponent)),
  call(name, [low, high]) {
    const { enclose, domain } = PRIMITIVES[name];
    const [from, to] = domain && 'ends' in domain ? domain.ends : WHOLE;
    return enclose([Math.min(Math.max(low, from), to), Math.max(Math.min(high, to), from)]);
  },
  select: (test, positive, otherwise) =>
    test[0] > 0 ? positive : test[1] <= 0 ? otherwise : hull(...positive, ...otherwise),
};
