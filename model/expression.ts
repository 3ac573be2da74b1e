// Expressions are vectors, and the nodes of a graph that may be very deep. So nothing here recurses far.
import type { Answer } from '../templates/solver/platform.js';
import { ANY, linearOutline, NONNEGATIVE, NONPOSITIVE, type Outline, type Signs, ZERO } from './signs.js';

export type Operand = Expression | number | ArrayLike<number>;

/** Visits what one entry of a linear function is the sum of: multiples of its operands' entries. */
export type Row = (entry: number, visit: (operand: number, from: number, coefficient: number) => void) => void;

/** Points of one size, end to end, that lie in a module's set or are the arguments of its f. */
export interface Block {
  readonly answer: Answer;
  readonly kind: number;
  readonly size: number;
  /** Whether a point's parameters depend on its place, so that no other points can join these. */
  readonly isOrdered: boolean;
  readonly points: Expression;
}

/** An expression in new variables, whose best value under the constraints is an atom's. */
export interface Epigraph {
  readonly value: Expression;
  readonly constraints: readonly Constraint[];
}

/** A function of operands. It has one of the last four, which say how it reaches the solver, unless it is a leaf. */
export interface Operation {
  show(operands: readonly string[]): string;
  evaluate(operands: readonly Float64Array[]): Float64Array;
  outline(operands: readonly Signs[]): Outline;
  readonly row?: Row;
  /** Its first operand has no variables, and multiplies the second. */
  readonly isProduct?: boolean;
  readonly block?: Block;
  readonly epigraph?: Epigraph;
}

export const call =
  (name: string) =>
  (operands: readonly string[]): string =>
    `${name}(${operands.join(', ')})`;

/** An entry of a vector, of which one of length 1 broadcasts. */
export const entryOf = (values: Float64Array, at: number): number => values[values.length === 1 ? 0 : at]!;

export function commonLength(a: Expression, b: Expression): number {
  if (a.length === b.length || b.length === 1) return a.length;
  if (a.length === 1) return b.length;
  throw new RangeError(`${a} has length ${a.length}, but ${b} has length ${b.length}`);
}

export class Expression {
  readonly hasVariables: boolean;
  /** Its value, if it has neither variables nor parameters. */
  readonly constant: Float64Array | undefined;

  constructor(
    readonly length: number,
    readonly operation: Operation,
    readonly operands: readonly Expression[],
    leaf?: 'variable' | 'parameter',
  ) {
    this.hasVariables = leaf === 'variable' || operands.some((each) => each.hasVariables);
    const isConstant = !leaf && operands.every((each) => each.constant);
    this.constant = isConstant ? operation.evaluate(operands.map((each) => each.constant!)) : undefined;
  }

  /** At the present values of its variables and parameters. */
  get value(): Float64Array {
    return evaluateAll(inOrder([this]))
      .get(this)!
      .slice();
  }

  add(other: Operand): Expression {
    return combine(this, 1, cast(other));
  }

  sub(other: Operand): Expression {
    return combine(this, -1, cast(other));
  }

  neg(): Expression {
    return linear(this.length, [this], [NONPOSITIVE], (at, visit) => visit(0, at, -1), call('-'));
  }

  mul(other: Operand): Expression {
    const factor = cast(other);
    return factor.hasVariables ? product(this, factor) : product(factor, this);
  }

  div(other: Operand): Expression {
    const divisor = cast(other);
    if (divisor.hasVariables) {
      throw new TypeError(`${this} / ${divisor} is not known to be convex; for a divisor above 0, use power(x, -1)`);
    }
    const reciprocal: Operation = {
      show: ([text]) => `1 / ${text}`,
      evaluate: ([values]) => {
        if (values!.includes(0)) throw new RangeError(`the divisor ${divisor} has 0 at index ${values!.indexOf(0)}`);
        return values!.map((each) => 1 / each);
      },
      outline: ([value]) => ({ value: value!, slopes: [ANY], curvature: ANY }),
    };
    return product(new Expression(divisor.length, reciprocal, [divisor]), this);
  }

  /** One entry. As on an array, an index below 0 counts from the end. */
  get(index: number): Expression {
    if (!(Number.isInteger(index) && index >= -this.length && index < this.length)) {
      throw new RangeError(`${this} has length ${this.length}, and so no entry ${index}`);
    }
    return this.slice(index, index + 1 || this.length);
  }

  slice(start = 0, end = this.length): Expression {
    if (!Number.isInteger(start) || !Number.isInteger(end))
      throw new RangeError(`no slice runs from ${start} to ${end}`);
    const place = (index: number): number =>
      Math.min(index < 0 ? Math.max(this.length + index, 0) : index, this.length);
    const [first, length] = [place(start), Math.max(place(end) - place(start), 0)];
    const show = ([text]: readonly string[]): string => `${text}[${first}${length === 1 ? '' : `:${first + length}`}]`;
    return linear(length, [this], [NONNEGATIVE], (at, visit) => visit(0, first + at, 1), show);
  }

  le(other: Operand): Constraint {
    return new Constraint(cast(other).sub(this), [this, '<=', cast(other)]);
  }

  ge(other: Operand): Constraint {
    return new Constraint(this.sub(other), [this, '>=', cast(other)]);
  }

  eq(other: Operand): Constraint {
    return new Constraint(this.sub(other), [this, '==', cast(other)]);
  }

  /** Its outer levels. */
  toString(depth = 5): string {
    const shown = this.operands.slice(0, 4).map((each) => (depth > 0 ? each.toString(depth - 1) : '…'));
    return this.operation.show(this.operands.length > 4 ? [...shown, '…'] : shown);
  }
}

export class Constraint {
  /** The multipliers of the last solve, with CVXPY's sign. For an infeasible problem, they are the certificate. */
  dual: Float64Array;

  /** `body` must be 0 in an equality, and at least 0 in an inequality. */
  constructor(
    readonly body: Expression,
    readonly parts: readonly [Expression, '<=' | '>=' | '==' | 'in', Expression | string],
    readonly block?: Block,
  ) {
    this.dual = new Float64Array(body.length).fill(NaN);
  }

  get isEquality(): boolean {
    return this.parts[1] === '==';
  }

  toString(): string {
    return this.parts.join(' ');
  }
}

export function numbersOf(given: number | ArrayLike<number>, name: string): Float64Array {
  const list = typeof given === 'number' ? [given] : given;
  if (typeof list !== 'object' || typeof list?.length !== 'number') {
    throw new TypeError(`${name} is ${given}; it must be a number or an array of numbers`);
  }
  for (let at = 0; at < list.length; at++) {
    if (typeof list[at] !== 'number') throw new TypeError(`${name} has no number at index ${at}, but ${list[at]}`);
    if (Number.isNaN(list[at])) throw new RangeError(`${name} has NaN at index ${at}`);
  }
  return new Float64Array(list);
}

export const leaf = (show: () => string, evaluate: () => Float64Array, value: Signs = ANY): Operation => ({
  show,
  evaluate,
  outline: () => ({ value, slopes: [], curvature: ZERO }),
});

export function cast(operand: Operand): Expression {
  if (operand instanceof Expression) return operand;
  const values = numbersOf(operand, 'a constant');
  const show = (): string =>
    values.length === 1 ? `${values}` : `[${values.slice(0, 3)}${values.length > 3 ? ',…' : ''}]`;
  return new Expression(
    values.length,
    leaf(show, () => values),
    [],
  );
}

export function linear(
  length: number,
  operands: readonly Expression[],
  slopes: readonly Signs[],
  row: Row,
  show: Operation['show'],
): Expression {
  function evaluate(values: readonly Float64Array[]): Float64Array {
    const result = new Float64Array(length);
    let at = 0;
    const add: Parameters<Row>[1] = (operand, from, coefficient) => {
      result[at]! += coefficient * values[operand]![from]!;
    };
    for (; at < length; at++) row(at, add);
    return result;
  }
  return new Expression(length, { show, evaluate, outline: (signs) => linearOutline(slopes, signs), row }, operands);
}

function combine(a: Expression, sign: 1 | -1, b: Expression): Expression {
  const row: Row = (at, visit) => {
    visit(0, a.length === 1 ? 0 : at, 1);
    visit(1, b.length === 1 ? 0 : at, sign);
  };
  const show = (texts: readonly string[]): string => `(${texts.join(sign > 0 ? ' + ' : ' - ')})`;
  return linear(commonLength(a, b), [a, b], [NONNEGATIVE, sign > 0 ? NONNEGATIVE : NONPOSITIVE], row, show);
}

export function product(factor: Expression, x: Expression): Expression {
  if (factor.hasVariables) {
    throw new TypeError(`${factor} * ${x} is not affine, nor known to be convex, since both factors have variables`);
  }
  const length = commonLength(factor, x);
  const operation: Operation = {
    show: (texts) => texts.join(' * '),
    evaluate: ([a, b]) => new Float64Array(length).map((_, at) => entryOf(a!, at) * entryOf(b!, at)),
    outline: (signs) => linearOutline([ZERO, signs[0]!], signs),
    isProduct: true,
  };
  return new Expression(length, operation, [factor, x]);
}

/** The nodes under the roots, each after its operands. `operandsOf` may add to the roots. */
export function inOrder(
  roots: readonly Expression[],
  operandsOf = (node: Expression): readonly Expression[] => (node.constant ? [] : node.operands),
): Expression[] {
  const [order, seen] = [[] as Expression[], new Set<Expression>()];
  const path: { node: Expression; operands: readonly Expression[]; next: number }[] = [];
  const enter = (node: Expression): void => {
    if (!seen.has(node)) path.push({ node, operands: operandsOf(node), next: 0 });
    seen.add(node);
  };
  for (const root of roots) {
    enter(root);
    for (let last = path.at(-1); last; last = path.at(-1)) {
      if (last.next < last.operands.length) enter(last.operands[last.next++]!);
      else order.push(path.pop()!.node);
    }
  }
  return order;
}

export function evaluateAll(order: readonly Expression[]): Map<Expression, Float64Array> {
  const values = new Map<Expression, Float64Array>();
  for (const node of order) {
    values.set(node, node.constant ?? node.operation.evaluate(node.operands.map((each) => values.get(each)!)));
  }
  return values;
}
