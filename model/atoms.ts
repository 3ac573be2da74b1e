// CVXPY's atoms, with its domains. The curved ones are bundled cones, which a bundler leaves out unless they are used.
import { answer as absolute } from '../generated/ell1.js';
import { answer as exponential } from '../generated/exponential.js';
import { answer as negatedLog } from '../generated/log.js';
import { answer as euclidean } from '../generated/lorentz.js';
import { create as createMonomial } from '../generated/monomial.js';
import { create as createPower } from '../generated/power.js';
import { answer as quadratic } from '../generated/quadratic.js';
import { answer as negatedEntropy } from '../generated/relative-entropy.js';
import type { Answer } from '../templates/solver/platform.js';
import { applyMatrix, sum } from './affine.js';
import { call, cast, commonLength, Expression, entryOf, type Operand, type Operation } from './expression.js';
import { variable } from './leaves.js';
import { type Matrix, readMatrix, squareRoot } from './matrix.js';
import { applyFunction } from './modules.js';
import { ANY, isWithin, NONNEGATIVE, NONPOSITIVE, negated, type Signs } from './signs.js';

/** The negative of a convex atom. */
function concave(convex: Expression): Expression {
  const { show, evaluate, outline } = convex.operation;
  const operation: Operation = {
    show,
    evaluate: (values) => evaluate(values).map((each) => 0 - each),
    outline(signs) {
      const { value, slopes } = outline(signs);
      return { value: negated(value), slopes: slopes.map(negated), curvature: NONPOSITIVE };
    },
    epigraph: { value: convex.neg(), constraints: [] },
  };
  return new Expression(convex.length, operation, convex.operands);
}

export const abs = (x: Operand): Expression => applyFunction('abs', absolute, x);
export const square = (x: Operand): Expression => applyFunction('square', quadratic, x);
export const exp = (x: Operand): Expression => applyFunction('exp', exponential, x);
export const log = (x: Operand): Expression => concave(applyFunction('log', negatedLog, x));
/** -x log x. */
export const entr = (x: Operand): Expression => concave(applyFunction('entr', negatedEntropy, x));
export const norm1 = (x: Operand): Expression => sum(abs(x));
export function norm2(operand: Operand): Expression {
  const x = cast(operand);
  return x.length === 0 ? cast(0) : applyFunction('norm2', euclidean, x, false);
}
export const sumSquares = (x: Operand): Expression => sum(square(x));

/** Terms with one module take one call together. */
const powers = /* @__PURE__ */ new Map<number, WeakRef<Answer>>();

function powerOf(p: number, create: () => Answer): Answer {
  const answer = powers.get(p)?.deref() ?? create();
  powers.set(p, new WeakRef(answer));
  return answer;
}

function monomial(name: string, x: Operand, p: number): Expression {
  const convex = applyFunction(
    name,
    powerOf(p, () => createMonomial({ p }).answer),
    x,
  );
  return p > 0 && p < 1 ? concave(convex) : convex;
}

export const sqrt = (x: Operand): Expression => monomial('sqrt', x, 0.5);

/** x must be at least 0, unless p is 1 or an even number that is not negative. */
export function power(x: Operand, p: number): Expression {
  if (!Number.isFinite(p)) throw new RangeError(`the exponent is ${p}; it must be a finite number`);
  if (p === 0 || p === 1) return p === 1 ? cast(x) : cast(x).mul(0).add(1);
  if (p < 0 || p % 2 !== 0) return monomial('power', x, p);
  return p === 2
    ? square(x)
    : applyFunction(
        'power',
        powerOf(p, () => createPower({ alpha: 1 / p }).answer),
        x,
      );
}

function extreme(name: 'maximum' | 'minimum', operands: readonly Operand[]): Expression {
  const parts = operands.map((each) => cast(each));
  const { length } = parts.reduce((a, b) => (commonLength(a, b) === a.length ? a : b));
  const [bound, isMaximum] = [variable(length), name === 'maximum'];
  const [pick, side] = isMaximum ? [Math.max, NONNEGATIVE] : [Math.min, NONPOSITIVE];
  const operation: Operation = {
    show: call(name),
    evaluate: (values) => new Float64Array(length).map((_, at) => pick(...values.map((each) => entryOf(each, at)))),
    outline: (signs) => ({
      value: signs.reduce((a, b) => ((a | b) & side) | (a & b)),
      slopes: signs.map(() => NONNEGATIVE),
      curvature: side,
    }),
    epigraph: { value: bound, constraints: parts.map((each) => (isMaximum ? bound.ge(each) : bound.le(each))) },
  };
  return new Expression(length, operation, parts);
}

/** Entry by entry. */
export const maximum = (...operands: readonly [Operand, ...Operand[]]): Expression => extreme('maximum', operands);
export const minimum = (...operands: readonly [Operand, ...Operand[]]): Expression => extreme('minimum', operands);
export const pos = (x: Operand): Expression => maximum(x, 0);

const slopeOfMagnitude = (x: Signs): Signs => (isWithin(x, NONNEGATIVE) ? NONNEGATIVE : x);

export function normInf(operand: Operand): Expression {
  const [x, bound] = [cast(operand), variable(1, { nonneg: true })];
  const operation: Operation = {
    show: call('normInf'),
    evaluate: ([values]) => Float64Array.of(values!.reduce((most, each) => Math.max(most, Math.abs(each)), 0)),
    outline: ([signs]) => ({ value: NONNEGATIVE, slopes: [slopeOfMagnitude(signs!)], curvature: NONNEGATIVE }),
    epigraph: { value: bound, constraints: [bound.ge(x), bound.ge(x.neg())] },
  };
  return new Expression(1, operation, [x]);
}

/** It is the least of t - 1 + Σ exp(x - t). */
export function logSumExp(operand: Operand): Expression {
  const [x, t] = [cast(operand), variable()];
  if (x.length === 0) throw new RangeError(`${x} has length 0, and logSumExp needs at least 1`);
  const operation: Operation = {
    show: call('logSumExp'),
    evaluate([values]) {
      const most = values!.reduce((a, b) => Math.max(a, b));
      return Float64Array.of(most + Math.log(values!.reduce((total, each) => total + Math.exp(each - most), 0)));
    },
    outline: ([signs]) => ({
      value: isWithin(signs!, NONNEGATIVE) ? NONNEGATIVE : ANY,
      slopes: [NONNEGATIVE],
      curvature: NONNEGATIVE,
    }),
    epigraph: {
      value: sum(exp(x.sub(t)))
        .add(t)
        .sub(1),
      constraints: [],
    },
  };
  return new Expression(1, operation, [x]);
}

/** xᵀQx, for a matrix whose symmetric part is semidefinite. */
export function quadForm(operand: Operand, matrix: Matrix): Expression {
  const x = cast(operand);
  const Q = readMatrix(matrix, x.length);
  if (Q.rows !== x.length) throw new RangeError(`the matrix has ${Q.rows} rows, but ${x} has length ${x.length}`);
  const root = squareRoot(Q);
  if (root) return sumSquares(applyMatrix(root, x));
  const negatedRoot = squareRoot({ ...Q, values: Q.values.map((each) => -each) });
  if (negatedRoot) return sumSquares(applyMatrix(negatedRoot, x)).neg();
  throw new RangeError(
    `the matrix of quadForm(${x}, …) is not semidefinite, so the form is neither convex nor concave`,
  );
}
