// mathjs differentiates each operation; the chain rule runs over the shared graph, where a long
// formula's second derivative stays small.
import { PRIMITIVES } from '../numeric/primitives.js';
import { call, type Expr, hold, ONE, PI, parameter, power, product, select, sum, X, ZERO } from './expression.js';
import { fromMathNode, leaf } from './formula.js';
import { callFormula, toExpr } from './functions.js';
import { math } from './mathjs.js';
import { memoised, mentioning, rebuild } from './traverse.js';

// Placeholders that no spec can name.
const OPERAND = parameter('#u');
const EXPONENT = parameter('#n');
const NOWHERE = { start: 0, end: 0 };

/** The derivative of a function or a power of `OPERAND`. */
const ruleFor = memoised<Expr>((e) => {
  const known = e.kind === 'call' && PRIMITIVES[e.name].derivative;
  // mathjs's simplifier drops small constants and turns (x^2)^0.5 into x.
  const derived = known
    ? math.parse(known)
    : math.derivative(e.kind === 'call' ? `${e.name}(u)` : 'u ^ n', 'u', { simplify: false });
  const formula = fromMathNode(derived, {
    span: NOWHERE,
    symbol: (name) => leaf(name === 'u' ? OPERAND : name === 'pi' ? PI : EXPONENT, NOWHERE),
    call: (name, args) => callFormula(name, args, NOWHERE),
  });
  return toExpr(formula);
});

function outerDerivative(e: Expr): Expr {
  const rule = ruleFor(e.kind === 'call' ? call(e.name, OPERAND) : power(OPERAND, EXPONENT));
  return memoised<Expr>((node, recurse) => {
    if (node === OPERAND) return e.args[0]!;
    return node === EXPONENT ? e.args[1]! : rebuild(node, node.args.map(recurse));
  })(rule);
}

function differentiator(by: Expr): (e: Expr) => Expr {
  const depends = mentioning(by);
  return memoised<Expr>((e, derive) => {
    if (!depends(e)) return ZERO;
    switch (e.kind) {
      case 'variable':
      case 'parameter':
        return ONE;
      case 'sum':
        return sum(...e.args.map(derive));
      case 'product':
        return sum(...e.args.map((factor, index) => product(derive(factor), ...e.args.toSpliced(index, 1))));
      case 'select':
        return select(e.args[0]!, derive(e.args[1]!), derive(e.args[2]!));
      case 'hold':
        return hold(derive(e.args[0]!));
      case 'power':
        return sum(
          product(outerDerivative(e), derive(e.args[0]!)),
          depends(e.args[1]!) ? product(e, call('log', e.args[0]!), derive(e.args[1]!)) : ZERO,
        );
      default:
        return product(outerDerivative(e), derive(e.args[0]!));
    }
  });
}

const byX = differentiator(X);

export function derivative(e: Expr, by: Expr = X): Expr {
  return by === X ? byX(e) : differentiator(by)(e);
}
