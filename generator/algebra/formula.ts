// A formula as its author wrote it. Unlike an `Expr` it is never simplified, so it keeps its domain.
import Fraction from 'fraction.js';
import type { MathNode } from 'mathjs';
import { refuse, type Span } from '../common/diagnostics.js';
import { type Expr, number } from './expression.js';
import { math } from './mathjs.js';

/**
 * A leaf, or an operator on operands. Besides functions and comparisons the operators are `+`, `*`
 * (any number of operands), `negate`, `invert`, `^`, `if`, `and`, `or`, `not`, and `inf` (none).
 */
export type Formula = Leaf | Operation;
export interface Leaf {
  readonly op: 'leaf';
  readonly value: Expr;
  readonly span: Span;
}
export interface Operation {
  readonly op: string;
  readonly args: readonly Formula[];
  readonly span: Span;
}

export const isLeaf = (formula: Formula): formula is Leaf => formula.op === 'leaf';
export const leaf = (value: Expr, span: Span): Formula => ({ op: 'leaf', value, span });
export const apply = (op: string, span: Span, ...args: Formula[]): Formula => ({ op, args, span });

export const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='];
export const isCondition = ({ op }: Formula): boolean => [...COMPARISONS, 'and', 'or', 'not'].includes(op);

const RELATIONS: Record<string, string> = {
  smaller: '<',
  smallerEq: '<=',
  larger: '>',
  largerEq: '>=',
  equal: '==',
  unequal: '!=',
};

/** How the names in a mathjs tree are read. */
export interface Reader {
  readonly span: Span;
  symbol(name: string): Formula;
  call(name: string, args: Formula[]): Formula;
}

function exactly(decimal: string): Fraction {
  const [digits = '', exponent = '0'] = decimal.split('e');
  const [whole = '', fraction = ''] = digits.split('.');
  const shift = Number(exponent) - fraction.length;
  return new Fraction(BigInt(whole + fraction) * 10n ** BigInt(Math.max(shift, 0)), 10n ** BigInt(Math.max(-shift, 0)));
}

/** Converts the allowed kinds of mathjs node, and refuses every other. */
export function fromMathNode(node: MathNode, reader: Reader): Formula {
  const { span } = reader;
  const read = (inner: MathNode): Formula => fromMathNode(inner, reader);
  /** Unrolls a - b + c without recursion, since a long sum is a deep tree. */
  const chain = (join: string, inverse: string, inverseOp: string): Formula => {
    const args: Formula[] = [];
    let rest = node;
    for (
      ;
      math.isOperatorNode(rest) && rest.args.length === 2 && [join, inverse].includes(rest.op);
      rest = rest.args[0]!
    ) {
      args.push(rest.op === join ? read(rest.args[1]!) : apply(inverseOp, span, read(rest.args[1]!)));
    }
    return apply(join, span, read(rest), ...args.reverse());
  };
  if (math.isConstantNode(node)) return leaf(number(exactly(String(node.value))), span);
  if (math.isSymbolNode(node)) return reader.symbol(node.name);
  if (math.isParenthesisNode(node)) return read(node.content);
  if (math.isFunctionNode(node)) return reader.call(node.fn.name, node.args.map(read));
  if (math.isConditionalNode(node))
    return apply('if', span, read(node.condition), read(node.trueExpr), read(node.falseExpr));
  if (math.isRelationalNode(node)) {
    const sides = node.params.map(read);
    return apply(
      'and',
      span,
      ...node.conditionals.map((name, index) => apply(RELATIONS[name]!, span, sides[index]!, sides[index + 1]!)),
    );
  }
  if (math.isOperatorNode(node)) {
    const op: string = node.op;
    if (node.args.length === 1 && op === '+') return read(node.args[0]!);
    if (node.args.length === 1 && op === '-') return apply('negate', span, read(node.args[0]!));
    if (op === '+' || op === '-') return chain('+', '-', 'negate');
    if (op === '*' || op === '/') return chain('*', '/', 'invert');
    if (['^', 'and', 'or', 'not', ...COMPARISONS].includes(op)) return apply(op, span, ...node.args.map(read));
  }
  return refuse(
    'this construct is not allowed in a formula',
    span,
    'a formula is one expression; a conditional is `test ? a : b`',
  );
}
