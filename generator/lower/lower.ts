// Expressions to operations: constants folded in high precision, subexpressions shared, powers reduced.
import { Scope } from '../algebra/evaluate.js';
import {
  asPower,
  type Expr,
  factorsOf,
  integerOf,
  looksNegative,
  negate,
  number,
  ONE,
  power,
  product,
  subtract,
  sum,
  termsOf,
} from '../algebra/expression.js';
import { asOneFraction } from '../algebra/simplify.js';
import { memoised } from '../algebra/traverse.js';
import * as big from '../numeric/big.js';
import { extender } from './extend.js';
import type { Node, Operator } from './program.js';

/** Whole powers up to this are chains of multiplications, which neighbouring powers share. */
const LONGEST_CHAIN = 12;
/** Powers of one base whose exponents are this close share one `pow`. */
const NEIGHBOURHOOD = 3;

/** Lowers any number of expressions into one graph, in which equal operations are the same node. */
export class Lowering {
  readonly lower: (e: Expr) => Node = memoised<Node>((e) => this.lowerNew(e));
  private readonly nodes = new Map<string, Node>();
  private readonly ids = new Map<Node, number>();
  /** For each base, the exponents that have a `pow` of their own. */
  private readonly exponents = new Map<Expr, Expr[]>();

  private readonly adopted = new Map<Node, Node>();
  private readonly noParameters = new Scope();
  private readonly scopes: readonly Scope[];
  private readonly isQuick: boolean;
  readonly extend = extender(this);

  /** `scopes` are the values of the parameters for which the operations have to be accurate. A quick one takes powers through logarithms. */
  constructor(scopes: readonly Scope[] = [], isQuick = false) {
    this.isQuick = isQuick;
    this.scopes = scopes;
  }

  /** A weight that can be 0 has to hide an overflow in what it weighs. */
  private vanishes(weight: Expr, weighed: Node): boolean {
    return weighed.args.length > 0 && this.scopes.some((scope) => big.sign(scope.value(weight)) === 0);
  }

  /** Whether a sum of constants can magnify the roundings of its terms. */
  private cancels(constant: Expr): boolean {
    const isExact = (term: Expr): boolean =>
      integerOf(term) !== undefined || [term, negate(term)].some(({ kind }) => kind === 'parameter');
    const size = (e: Expr, scope: Scope): number => big.magnitude(scope.value(e));
    const losesUnder = (scope: Scope): boolean =>
      constant.args.some((term) => size(term, scope) > size(constant, scope) + 3);
    return (constant.args.length > 2 || !constant.args.every(isExact)) && this.scopes.some(losesUnder);
  }

  /** The same operations as in a node of another graph. */
  adopt(node: Node): Node {
    if (node.op === 'literal') return this.literal(node.value, node.rest);
    if ('name' in node) return this.intern(`${node.op} ${node.name}`, node);
    if (!this.adopted.has(node))
      this.adopted.set(node, this.operation(node.op, ...node.args.map((arg) => this.adopt(arg))));
    return this.adopted.get(node)!;
  }

  private intern(key: string, node: Node): Node {
    if (!this.nodes.has(key)) {
      this.nodes.set(key, node);
      this.ids.set(node, this.ids.size);
    }
    return this.nodes.get(key)!;
  }

  literal(value: number, rest = 0): Node {
    return this.intern(`${value} ${rest}`, { op: 'literal', value, rest, args: [], varies: false });
  }

  operation(op: Operator, ...args: Node[]): Node {
    const ids = args.map((arg) => this.ids.get(arg)!);
    if (op === 'add' || op === 'multiply') ids.sort((a, b) => a - b);
    return this.intern(`${op} ${ids}`, { op, args, varies: args.some(({ varies }) => varies) });
  }

  private lowerNew(e: Expr): Node {
    if (!e.varies && !e.parametric) {
      const exact = this.noParameters.value(e);
      const value = big.toNumber(exact);
      return this.literal(value, big.toNumber(big.subtract(exact, big.fromNumber(value))) || 0);
    }
    switch (e.kind) {
      case 'variable':
      case 'parameter':
        return this.intern(`${e.kind} ${e.name}`, { op: e.kind, name: e.name, args: [], varies: e.varies });
      case 'sum': {
        const fraction = e.varies ? e : asOneFraction(e);
        if (fraction !== e) return this.lower(fraction);
        return !e.varies && this.cancels(e) ? this.extend(this.lowerSum(e)) : this.lowerSum(e);
      }
      case 'call': {
        const terms = termsOf(e.args[0]!);
        // A long step of the prox magnifies what log(1 + u) would round away.
        if (e.name === 'log' && terms.length === 2 && terms.includes(ONE))
          return this.operation('log1p', this.lower(subtract(e.args[0]!, ONE)));
        return this.operation(e.name, this.lower(e.args[0]!));
      }
      case 'hold':
        return this.lower(e.args[0]!);
      case 'select':
        if (e.args[0] === e.args[1] && e.args[2] === negate(e.args[0]!))
          return this.operation('abs', this.lower(e.args[0]!));
        return this.operation('select', ...e.args.map(this.lower));
      default:
        return this.lowerProduct(e);
    }
  }

  /** The operands with the constant ones gathered in front, so that they are folded or hoisted together. */
  private gathered(e: Expr, join: (...operands: Expr[]) => Expr): Expr[] {
    const isInner = (operand: Expr): boolean => (e.varies ? operand.varies : operand.parametric);
    const outer = e.args.filter((operand) => !isInner(operand));
    return [...(outer.length > 0 ? [join(...outer)] : []), ...e.args.filter(isInner)];
  }

  private lowerSum(e: Expr): Node {
    const terms = this.gathered(e, sum);
    if (looksNegative(terms[0]!) && !looksNegative(terms[1]!)) terms.splice(0, 2, terms[1]!, terms[0]!);
    return terms.slice(1).reduce((total, term) => {
      if (looksNegative(term)) return this.operation('subtract', total, this.lower(negate(term)));
      return this.operation('add', total, this.lower(term));
    }, this.lower(terms[0]!));
  }

  private lowerProduct(e: Expr): Node {
    if (e.kind === 'power') return this.lowerPower(...asPower(e));
    const [first, ...rest] = this.gathered(e, product) as [Expr, ...Expr[]];
    if (first === number(-1)) return this.operation('negate', this.lower(product(...rest)));
    if (!e.varies) {
      // Constants are computed once, so they can afford true divisions.
      const below = factorsOf(e).filter((factor) => factor.parametric && looksNegative(asPower(factor)[1]));
      if (below.length > 0) {
        const above = product(...factorsOf(e).filter((factor) => !below.includes(factor)));
        return this.operation('divide', this.lower(above), this.lower(power(product(...below), number(-1))));
      }
    }
    if (e.varies ? !first.varies : !first.parametric) {
      const weighed = this.lower(product(...rest));
      return this.operation(
        e.varies && this.vanishes(first, weighed) ? 'weigh' : 'multiply',
        this.lower(first),
        weighed,
      );
    }
    return [first, ...rest].map(this.lower).reduce((total, factor) => this.operation('multiply', total, factor));
  }

  /** node^count, for a small whole count other than 0. */
  private chain(node: Node, count: number): Node {
    if (count < 0) return this.chain(this.operation('divide', this.literal(1), node), -count);
    return count === 1 ? node : this.operation('multiply', this.chain(node, count - 1), node);
  }

  private lowerPower(base: Expr, exponent: Expr): Node {
    const node = this.lower(base);
    const times = (core: Node, count: number): Node =>
      count === 0 ? core : this.operation('multiply', core, this.chain(node, count));
    if (exponent.kind === 'number' && Math.abs(exponent.value.valueOf()) <= LONGEST_CHAIN && exponent.value.d <= 4n) {
      const { n, d, s } = exponent.value;
      if (d === 1n) return this.chain(node, Number(s * n));
      const square = d === 3n ? undefined : this.operation('sqrt', node);
      const root =
        square === undefined ? this.operation('cbrt', node) : d === 2n ? square : this.operation('sqrt', square);
      return times(this.chain(root, Number(s * (n % d))), Number(s * (n / d)));
    }
    const known = this.exponents.get(base) ?? [];
    const distanceTo = (other: Expr): number => integerOf(subtract(exponent, other)) ?? Infinity;
    const shared = known.find((other) => Math.abs(distanceTo(other)) <= NEIGHBOURHOOD) ?? exponent;
    if (!known.includes(shared)) this.exponents.set(base, [...known, shared]);
    return times(shared === ONE ? node : this.raise(node, shared), distanceTo(shared));
  }

  /** Only a whole exponent allows a base below 0, which has no logarithm. */
  private raise(base: Node, exponent: Expr): Node {
    if (!(this.isQuick && base.varies) || integerOf(exponent) !== undefined)
      return this.operation('pow', base, this.lower(exponent));
    return this.operation('exp', this.operation('multiply', this.lower(exponent), this.operation('log', base)));
  }
}
