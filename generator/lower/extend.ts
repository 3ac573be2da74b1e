// Rewrites operations so that each carries its rounding error along. That about doubles the digits, for a formula
// whose terms cancel at some values of its parameters.
import { type Extended, isPrimitive, PRIMITIVES } from '../numeric/primitives.js';
import type { Node, Operator } from './program.js';

/** A value as a double and the small rest. */
type Pair = readonly [high: Node, low: Node];

interface Graph {
  literal(value: number): Node;
  operation(op: Operator, ...args: Node[]): Node;
}

const scalesExactly = (node: Node): boolean => node.op === 'literal' && [0.5, 1, 2, 4].includes(Math.abs(node.value));

export function extender(graph: Graph): (node: Node) => Node {
  const op = (name: Operator, ...args: Node[]): Node => graph.operation(name, ...args);
  const constant = (value: number): Pair => [graph.literal(value), graph.literal(0)];
  const [one, none] = constant(1);
  const total = (...terms: Node[]): Node => terms.reduce((a, b) => (a === none ? b : b === none ? a : op('add', a, b)));
  const times = (a: Node, b: Node): Node => (a === none || b === none ? none : op('multiply', a, b));
  const minus = (a: Node): Node => (a === none ? none : op('negate', a));
  const tamed = (high: Node, low: Node): Pair => [
    high,
    low === none || low.op === 'finiteOrZero' ? low : op('finiteOrZero', low),
  ];
  /** After a cancellation the rest may be as large as the value. */
  const balanced = ([high, low]: Pair): Pair => tamed(op('add', high, low), op('sumError', high, low));

  const negate = ([high, low]: Pair): Pair => [minus(high), minus(low)];
  const add = ([a, aLow]: Pair, [b, bLow]: Pair): Pair =>
    balanced(tamed(op('add', a, b), total(op('sumError', a, b), aLow, bLow)));
  const multiply = ([a, aLow]: Pair, [b, bLow]: Pair, name: Operator = 'multiply'): Pair => [
    op(name, a, b),
    total([a, b].some(scalesExactly) ? none : op('productError', a, b), times(a, bLow), times(aLow, b)),
  ];
  /** a - b c, where that is minute. */
  const leftOf = ([a, aLow]: Pair, b: Node, c: Node): Node =>
    total(op('subtract', op('subtract', a, op('multiply', b, c)), op('productError', b, c)), aLow);
  const divide = (a: Pair, [b, bLow]: Pair): Pair => {
    const ratio = op('divide', a[0], b);
    return tamed(ratio, op('divide', total(leftOf(a, ratio, b), minus(times(ratio, bLow))), b));
  };
  const sqrt = (a: Pair): Pair => {
    const root = op('sqrt', a[0]);
    return tamed(root, op('divide', leftOf(a, root, root), op('add', root, root)));
  };
  const exp = ([a, aLow]: Pair, offset = none): Pair => {
    const value = op(offset === none ? 'exp' : 'expm1', a);
    return tamed(value, total(op('expError', a, offset, value), times(total(value, offset), aLow)));
  };
  const log = ([a, aLow]: Pair, offset = none): Pair => {
    const value = op(offset === none ? 'log' : 'log1p', a);
    const excess = op('subtract', aLow, op('expError', value, offset, a));
    return balanced(tamed(value, op('divide', excess, total(a, offset))));
  };
  const subtract = (a: Pair, b: Pair): Pair => (a[0] === none ? negate(b) : add(a, negate(b)));
  const basic = { sqrt, exp, log, expm1: (a: Pair) => exp(a, one), log1p: (a: Pair) => log(a, one) };
  const arithmetic: Extended<Pair> = { constant, add, subtract, multiply, divide, call: (name, a) => basic[name](a) };
  /** An identity gives the rest only, since it overflows sooner than the function itself. */
  const corrected = (value: Node, [high, low]: Pair): Pair => tamed(value, total(op('subtract', high, value), low));

  function apply(name: Operator, a: Pair, b: Pair, c: Pair): Pair {
    if (isPrimitive(name)) {
      const { extended } = PRIMITIVES[name];
      if (extended === 'basic') return basic[name as keyof typeof basic](a);
      return extended === 'rounded' ? [op(name, a[0]), none] : corrected(op(name, a[0]), extended(arithmetic, a));
    }
    switch (name) {
      case 'add':
      case 'subtract':
      case 'multiply':
      case 'divide':
        return arithmetic[name](a, b);
      case 'negate':
        return negate(a);
      case 'sqrt':
        return sqrt(a);
      case 'weigh':
        return tamed(...multiply(a, b, 'weigh'));
      case 'select':
        return [op('select', a[0], b[0], c[0]), op('select', a[0], b[1], c[1])];
      case 'abs':
        return [op('abs', a[0]), op('select', a[0], a[1], minus(a[1]))];
      case 'pow':
        return corrected(op('pow', a[0], b[0]), exp(multiply(b, log(a))));
      case 'cbrt':
        return corrected(op('cbrt', a[0]), exp(divide(log(a), constant(3))));
      // These are rounding errors themselves.
      case 'finiteOrZero':
        return [op(name, a[0]), none];
      case 'sumError':
      case 'productError':
        return [op(name, a[0], b[0]), none];
      case 'expError':
        return [op(name, a[0], b[0], c[0]), none];
    }
  }

  function extend(node: Node): Pair {
    if (node.op === 'literal') return [graph.literal(node.value), graph.literal(node.rest)];
    if ('name' in node) return [node, none];
    const [a, b = a, c = a] = node.args.map(pairOf) as [Pair, Pair?, Pair?];
    return apply(node.op, a, b, c);
  }
  const pairs = new Map<Node, Pair>();
  const pairOf = (node: Node): Pair => pairs.get(node) ?? pairs.set(node, extend(node)).get(node)!;
  return (node) => {
    const [high, low] = pairOf(node);
    const rounded = low === none ? high : op('add', ...tamed(high, low));
    // A constant that was extended keeps its rest if all around it is extended later.
    pairs.set(rounded, [high, low]);
    return rounded;
  };
}
