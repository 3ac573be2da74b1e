// The functions that a spec may call, and their meaning in terms of the primitives.

import { PRIMITIVES, type Primitive } from '../numeric/primitives.js';
import {
  call,
  divide,
  type Expr,
  HALF,
  integerOf,
  MINUS_ONE,
  negate,
  number,
  ONE,
  power,
  product,
  select,
  subtract,
  sum,
  ZERO,
} from './expression.js';
import { apply, type Formula, isLeaf, leaf } from './formula.js';
import { logOfNormal } from './normal.js';
import { steadied, steadyLog } from './steady.js';

interface Definition {
  readonly least: number;
  readonly most: number;
  /** The call in simpler operators; absent if the function is one of them. */
  readonly unfold?: (
    args: Formula[],
    make: (op: string, ...args: Formula[]) => Formula,
    constant: (value: Expr) => Formula,
  ) => Formula;
}

const unary = (unfold?: Definition['unfold']): Definition => ({ least: 1, most: 1, ...(unfold && { unfold }) });
const reciprocalOf = (name: string): Definition => unary(([u], make) => make('invert', make(name, u!)));
const ofReciprocal = (name: string): Definition => unary(([u], make) => make(name, make('invert', u!)));
const logarithm = (base: number): Definition =>
  unary(([u], make, constant) => make('*', make('log', u!), make('invert', make('log', constant(number(base))))));

export const FUNCTIONS = new Map<string, Definition>([
  ...[...Object.entries(PRIMITIVES).flatMap(([name, { spellings }]) => (spellings ? [] : name)), 'abs', 'sign'].map(
    (name): [string, Definition] => [name, unary()],
  ),
  ['min', { least: 1, most: Infinity }],
  ['max', { least: 1, most: Infinity }],
  [
    'log',
    {
      least: 1,
      most: 2,
      unfold: ([u, base], make) =>
        base ? make('*', make('log', u!), make('invert', make('log', base))) : make('log', u!),
    },
  ],
  ['log2', logarithm(2)],
  ['log10', logarithm(10)],
  ['pow', { least: 2, most: 2, unfold: ([base, exponent], make) => make('^', base!, exponent!) }],
  ['sqrt', unary(([u], make, constant) => make('^', u!, constant(HALF)))],
  [
    'cbrt',
    unary(([u], make, constant) => make('*', make('sign', u!), make('^', make('abs', u!), constant(number(1, 3))))),
  ],
  [
    'hypot',
    {
      least: 1,
      most: Infinity,
      unfold: (args, make, constant) =>
        make('^', make('+', ...args.map((u) => make('^', u, constant(number(2))))), constant(HALF)),
    },
  ],
  ['sec', reciprocalOf('cos')],
  ['csc', reciprocalOf('sin')],
  ['cot', unary(([u], make) => make('*', make('cos', u!), make('invert', make('sin', u!))))],
  ['sech', reciprocalOf('cosh')],
  ['csch', reciprocalOf('sinh')],
  ['coth', reciprocalOf('tanh')],
  ['asec', ofReciprocal('acos')],
  ['acsc', ofReciprocal('asin')],
  ['acot', ofReciprocal('atan')],
  ['asech', ofReciprocal('acosh')],
  ['acsch', ofReciprocal('asinh')],
  ['acoth', ofReciprocal('atanh')],
]);

const softplus = unary(([u], make, constant) => make('log', make('+', constant(ONE), make('exp', u!))));
const sigmoid = unary(([u], make, constant) =>
  make('invert', make('+', constant(ONE), make('exp', make('negate', u!)))),
);
const logSigmoid = unary(([u], make, constant) =>
  make('negate', softplus.unfold!([make('negate', u!)], make, constant)),
);
const isInfinite = (u: Formula): boolean =>
  u.op === 'inf' || (u.op === 'negate' && !isLeaf(u) && isInfinite(u.args[0]!));
const clip: Definition = {
  least: 3,
  most: 3,
  unfold([u, low, high], make) {
    const raised = isInfinite(low!) ? u! : make('max', u!, low!);
    return isInfinite(high!) ? raised : make('min', raised, high!);
  },
};
const positivePart = unary(([u], make, constant) => make('max', u!, constant(ZERO)));
const either = (op: string): Definition => ({ least: 2, most: Infinity, unfold: (args, make) => make(op, ...args) });

/** A whole power that `isOneSided` picks is taken of a square root, which leaves out the negative bases. */
const powerOf = (isOneSided: (exponent: number) => boolean): Definition => ({
  least: 2,
  most: 2,
  unfold([base, exponent], make, constant) {
    const whole = integerOf(toExpr(exponent!));
    if (whole === undefined || !isOneSided(whole)) return make('^', base!, exponent!);
    return make('^', make('^', base!, constant(HALF)), constant(number(2 * whole)));
  },
});

/** The atoms of CVXPY, NumPy, SciPy and PyTorch. Unlike the functions above, a parameter may take one's name. */
export const ATOMS = new Map<string, Definition>([
  ...Object.entries(PRIMITIVES).flatMap(([name, { spellings = [] }]) =>
    spellings.map((spelling): [string, Definition] => [spelling, unary(([u], make) => make(name, u!))]),
  ),
  [
    'erfc',
    unary(([u], make, constant) =>
      make('*', constant(number(2)), make('normcdf', make('*', constant(negate(power(number(2), HALF))), u!))),
    ),
  ],
  ['gamma', unary(([u], make) => make('exp', make('lgamma', u!)))],
  ['entr', unary(([u], make) => make('negate', make('*', u!, make('log', u!))))],
  ['logistic', softplus],
  ['softplus', softplus],
  ['sigmoid', sigmoid],
  ['expit', sigmoid],
  ['logsigmoid', logSigmoid],
  ['log_sigmoid', logSigmoid],
  ['log_expit', logSigmoid],
  [
    'xlogy',
    {
      least: 2,
      most: 2,
      unfold: ([u, w], make, constant) =>
        make('if', make('==', u!, constant(ZERO)), constant(ZERO), make('*', u!, make('log', w!))),
    },
  ],
  ['where', { least: 3, most: 3, unfold: (args, make) => make('if', ...args) }],
  ['clip', clip],
  ['clamp', clip],
  ['pos', positivePart],
  ['relu', positivePart],
  ['neg', unary(([u], make, constant) => make('max', make('negate', u!), constant(ZERO)))],
  ['negative', unary(([u], make) => make('negate', u!))],
  ['square', unary(([u], make, constant) => make('^', u!, constant(number(2))))],
  ['inv_pos', unary(([u], make, constant) => make('^', make('^', u!, constant(HALF)), constant(number(-2))))],
  [
    'xexp',
    unary(([u], make, constant) =>
      make('*', make('^', make('^', u!, constant(HALF)), constant(number(2))), make('exp', u!)),
    ),
  ],
  [
    'logaddexp',
    { least: 2, most: 2, unfold: (args, make) => make('log', make('+', ...args.map((u) => make('exp', u)))) },
  ],
  ['maximum', either('max')],
  ['minimum', either('min')],
  ['fabs', unary(([u], make) => make('abs', u!))],
  ['absolute', unary(([u], make) => make('abs', u!))],
  ['power', powerOf((exponent) => exponent < 0)],
  ['cp_power', powerOf((exponent) => exponent < 0 || (exponent & (exponent - 1)) !== 0)],
]);

export const definitionOf = (name: string): Definition | undefined => FUNCTIONS.get(name) ?? ATOMS.get(name);

export function callFormula(name: string, args: Formula[], span: Formula['span']): Formula {
  const make = (op: string, ...operands: Formula[]): Formula => apply(op, span, ...operands);
  return definitionOf(name)?.unfold?.(args, make, (value) => leaf(value, span)) ?? make(name, ...args);
}

/** An operator that has no case distinctions, on converted operands. */
export function applySmooth(op: string, args: readonly Expr[]): Expr {
  if (op === '+') return sum(...args);
  if (op === '*') return product(...args);
  if (op === 'negate') return negate(args[0]!);
  if (op === 'invert') return power(steadied(args[0]!), MINUS_ONE);
  if (op === 'log') return logOfNormal(args[0]!)?.value ?? steadyLog(args[0]!);
  if (op === '^') return power(args[0]!, args[1]!);
  return call(op as Primitive, args[0]!);
}

function choose(condition: Formula, holds: Expr, fails: Expr): Expr {
  const args = isLeaf(condition) ? [] : condition.args;
  if (condition.op === 'not') return choose(args[0]!, fails, holds);
  if (condition.op === 'and') return args.reduceRight((rest, part) => choose(part, rest, fails), holds);
  if (condition.op === 'or') return args.reduceRight((rest, part) => choose(part, holds, rest), fails);
  const gap = subtract(toExpr(args[0]!), toExpr(args[1]!));
  const [above, at, below] = ['>', '=', '<'].map((mark) =>
    (condition.op === '!=' ? mark !== '=' : condition.op.includes(mark)) ? holds : fails,
  ) as [Expr, Expr, Expr];
  return at === above ? select(negate(gap), below, at) : select(gap, above, select(negate(gap), below, at));
}

/** The whole formula as one expression, its case distinctions made by `select`. `inf` is undefined. */
export function toExpr(formula: Formula): Expr {
  if (isLeaf(formula)) return formula.value;
  if (formula.op === 'inf') return divide(ONE, ZERO);
  if (formula.op === 'if') return choose(formula.args[0]!, toExpr(formula.args[1]!), toExpr(formula.args[2]!));
  const args = formula.args.map(toExpr);
  const first = args[0]!;
  if (formula.op === 'abs') return select(first, first, negate(first));
  if (formula.op === 'sign') return select(first, ONE, select(negate(first), MINUS_ONE, ZERO));
  if (formula.op === 'max') return args.reduce((a, b) => select(subtract(a, b), a, b));
  if (formula.op === 'min') return args.reduce((a, b) => select(subtract(a, b), b, a));
  return applySmooth(formula.op, args);
}

/** 1 where the condition holds, 0 elsewhere. */
export const indicator = (condition: Formula): Expr => choose(condition, ONE, ZERO);
