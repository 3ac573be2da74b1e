// The language-neutral form of emitted arithmetic: a shared graph of operations on doubles.
import { expError, finiteOrZero, productError, sumError } from '../../templates/projector/base/exact.js';
import { PORTABLE } from '../numeric/portable.js';
import { isPrimitive, PRIMITIVES, type Primitive } from '../numeric/primitives.js';

/** The projector's functions for extended precision. */
const HELPERS = { expError, finiteOrZero, productError, sumError };

export type Callee = Primitive | 'sqrt' | 'cbrt' | 'pow' | 'abs' | keyof typeof HELPERS;
/** `select` is (test > 0 ? a : b). `weigh` multiplies, and gives 0 for a first factor of 0 whatever the second is. */
export type Operator = 'add' | 'subtract' | 'multiply' | 'divide' | 'negate' | 'select' | 'weigh' | Callee;

export type Node =
  /** `rest` is what rounding took from the value. */
  (
    | { readonly op: 'literal'; readonly value: number; readonly rest: number }
    | { readonly op: 'variable' | 'parameter'; readonly name: string }
    | { readonly op: Operator }
  ) & {
    readonly args: readonly Node[];
    /** A node that does not vary depends on parameters at most, so it is computed once for an instance. */
    readonly varies: boolean;
  };

/** Every node once, operands first. */
export function reachable(roots: readonly Node[], enters: (node: Node) => boolean = () => true): Node[] {
  const nodes = new Set<Node>();
  const visit = (node: Node): void => {
    if (nodes.has(node) || !enters(node)) return;
    node.args.forEach(visit);
    nodes.add(node);
  };
  roots.forEach(visit);
  return [...nodes];
}

const operationsOf = (roots: readonly Node[]): Node[] =>
  reachable(roots, ({ varies, args }) => varies && args.length > 0);

/** Rough times, in multiplications. */
const COSTS: Partial<Record<Node['op'], number>> = {
  ...{ add: 1, subtract: 1, multiply: 1, negate: 0.5, abs: 0.5, select: 4, divide: 5, sqrt: 6 },
  ...{ weigh: 1, log: 20, exp: 25, pow: 100, finiteOrZero: 2, sumError: 5, productError: 14, expError: 600 },
};
const OTHER_CALL = 35;

export const costOf = (roots: readonly Node[]): number =>
  operationsOf(roots).reduce((total, { op }) => total + (COSTS[op] ?? OTHER_CALL), 0);

/** How often each operation runs in one evaluation. Subtractions count as additions. */
export function countOperations(roots: readonly Node[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const { op } of operationsOf(roots)) {
    const name = op === 'subtract' ? 'add' : op === 'weigh' ? 'multiply' : op;
    if (op !== 'negate') counts[name] = (counts[name] ?? 0) + 1;
  }
  return Object.fromEntries(Object.entries(counts).sort(([a], [b]) => (a < b ? -1 : 1)));
}

const ARITHMETIC: Record<Exclude<Operator, Primitive>, (a: number, b: number, c: number) => number> = {
  ...PORTABLE,
  ...HELPERS,
  weigh: (a, b) => (a === 0 ? 0 : a * b),
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  negate: (a) => -a,
  select: (test, a, b) => (test > 0 ? a : b),
};

/** Runs nodes in doubles, as the module will, on many inputs at once. */
export function interpreter(
  count: number,
  input: (leaf: Node & { name: string }, row: number) => number,
): (node: Node) => Float64Array {
  const columns = new Map<Node, Float64Array>();
  const run = (node: Node): Float64Array => {
    let column = columns.get(node);
    if (column !== undefined) return column;
    column = new Float64Array(count);
    if (node.op === 'literal') column.fill(node.value);
    else if ('name' in node) for (let row = 0; row < count; row++) column[row] = input(node, row);
    else {
      const operate = isPrimitive(node.op) ? PRIMITIVES[node.op].double : ARITHMETIC[node.op];
      const [a, b = a, c = a] = node.args.map(run) as [Float64Array, Float64Array?, Float64Array?];
      for (let row = 0; row < count; row++) column[row] = operate(a[row]!, b[row]!, c[row]!);
    }
    columns.set(node, column);
    return column;
  };
  return run;
}
