import {
  call,
  divide,
  type Expr,
  HALF,
  negate,
  ONE,
  power,
  product,
  subtract,
  sum,
  TWO,
} from '../algebra/expression.js';
import type { Primitive } from '../numeric/primitives.js';

const exp = (u: Expr): Expr => call('exp', u);
const log = (u: Expr): Expr => call('log', u);

/** Functions in terms of simpler ones, where the rewrites can see what cancels. */
export const UNFOLDED: Partial<Record<Primitive, (u: Expr) => Expr>> = {
  expm1: (u) => subtract(exp(u), ONE),
  log1p: (u) => log(sum(ONE, u)),
  sinh: (u) => subtract(product(HALF, exp(u)), product(HALF, exp(negate(u)))),
  cosh: (u) => sum(product(HALF, exp(u)), product(HALF, exp(negate(u)))),
  tanh: (u) => subtract(ONE, divide(TWO, sum(ONE, exp(product(TWO, u))))),
  tan: (u) => divide(call('sin', u), call('cos', u)),
  acosh: (u) => log(sum(u, power(subtract(power(u, TWO), ONE), HALF))),
  atanh: (u) => product(HALF, subtract(log(sum(ONE, u)), log(subtract(ONE, u)))),
};
