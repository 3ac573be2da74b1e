// Rewrites operations so that each carries its rounding error along. That about doubles the digits, for a formula
// whose terms cancel at some values of its parameters.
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
  const [zero, one, two, half] = [0, 1, 2, 0.5].map(constant) as [Pair, Pair, Pair, Pair];
  const none = zero[0];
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
  const expm1 = (a: Pair): Pair => exp(a, one[0]);
  const log1p = (a: Pair): Pair => log(a, one[0]);
  const rules: Partial<Record<Operator, (a: Pair, b: Pair, c: Pair) => Pair>> = {
    ...{ add, negate, divide, sqrt, expm1, log1p },
    subtract: (a, b) => add(a, negate(b)),
    multiply: (a, b) => multiply(a, b),
    weigh: (a, b) => tamed(...multiply(a, b, 'weigh')),
    select: ([test], a, b) => [op('select', test, a[0], b[0]), op('select', test, a[1], b[1])],
    abs: ([a, aLow]) => [op('abs', a), op('select', a, aLow, minus(aLow))],
    exp: (a) => exp(a),
    log: (a) => log(a),
  };
  /** These give the rest only, since they overflow sooner than the function itself. */
  const identities: Partial<Record<Operator, (a: Pair, b: Pair) => Pair>> = {
    pow: (a, b) => exp(multiply(b, log(a))),
    cbrt: (a) => exp(divide(log(a), constant(3))),
    sinh: (a) => multiply(half, add(expm1(a), negate(expm1(negate(a))))),
    cosh: (a) => multiply(half, add(exp(a), exp(negate(a)))),
    tanh: (a) => divide(expm1(add(a, a)), add(expm1(add(a, a)), two)),
    asinh: (a) => log1p(add(a, divide(multiply(a, a), add(one, sqrt(add(one, multiply(a, a))))))),
    atanh: (a) => multiply(half, add(log1p(a), negate(log1p(negate(a))))),
  };

  function extend(node: Node): Pair {
    if (node.op === 'literal') return [graph.literal(node.value), graph.literal(node.rest)];
    if ('name' in node) return [node, none];
    const [a, b = a, c = a] = node.args.map(pairOf) as [Pair, Pair?, Pair?];
    const rule = rules[node.op];
    if (rule) return rule(a, b, c);
    const value = op(node.op, ...node.args.map((arg) => pairOf(arg)[0]));
    const closer = identities[node.op]?.(a, b);
    return closer ? tamed(value, total(op('subtract', closer[0], value), closer[1])) : [value, none];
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
