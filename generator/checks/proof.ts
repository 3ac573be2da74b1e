// A proof that f'' >= 0 for all the values of the parameters at once. With one, `create` need not search for a negative f''.
import { derivative } from '../algebra/derivative.js';
import { Scope } from '../algebra/evaluate.js';
import { type Expr, subtract, sum, X } from '../algebra/expression.js';
import { combineRelated } from '../algebra/simplify.js';
import { memoised, substitution } from '../algebra/traverse.js';
import { INTERVALS } from '../numeric/arithmetic.js';
import type { Interval } from '../numeric/interval.js';
import type { Piece } from '../pieces/shape.js';

const WHOLE: Interval = [-Infinity, Infinity];
const CONSTANTS = new Scope();

/** Where each parameter may lie. */
export type Box = Readonly<Record<string, Interval>>;

/** Ends move inward by more than the intervals' widening, so that 1 - p stays positive. A limit of convex f is convex. */
const inward = ([low, high]: Interval): Interval => [
  low * (1 + Math.sign(low) * 2 ** -44),
  high * (1 - Math.sign(high) * 2 ** -44),
];

function encloser(box: Box, x: Interval): (e: Expr) => Interval {
  return memoised<Interval>((e, enclose) => {
    if (!e.varies && !e.parametric) return INTERVALS.constant(CONSTANTS.value(e));
    if (e.kind === 'variable') return x;
    if (e.kind === 'parameter') return inward(box[e.name]!);
    const args = e.args.map(enclose) as [Interval, Interval, Interval];
    if (e.kind === 'sum') return INTERVALS.sum(args);
    if (e.kind === 'product') return args.reduce(INTERVALS.multiply);
    if (e.kind === 'call') return INTERVALS.call(e.name, args[0]);
    if (e.kind === 'select') return INTERVALS.select(...args);
    if (e.kind === 'hold') return args[0];
    if (!e.args[1]!.parametric) return INTERVALS.power(args[0], CONSTANTS.value(e.args[1]!));
    return args[0][0] >= 0 ? INTERVALS.call('exp', INTERVALS.multiply(args[1], INTERVALS.call('log', args[0]))) : WHOLE;
  });
}

function isProved({ value, low, high }: Piece, box: Box): boolean {
  const isFixed = [low, high].every(({ form, value: end }) => (form ? !form.parametric : !Number.isFinite(end)));
  // No parameter reaches this piece, so it has been checked as it is.
  if (isFixed && !value.parametric) return true;
  const [from, to] = [low, high].map(({ form }) => (form ? encloser(box, WHOLE)(form) : WHOLE)) as [Interval, Interval];
  // x is also measured from each end, so that c - x is seen to be positive below c.
  const views: (readonly [x: Expr, over: Interval])[] = [
    [X, [from[0], to[1]]],
    ...(low.form ? [[sum(low.form, X), [0, Infinity]] as const] : []),
    ...(high.form ? [[subtract(high.form, X), [0, Infinity]] as const] : []),
  ];
  const curvature = derivative(derivative(value));
  return views.some(([x, over]) => {
    const moved = substitution(X, x)(curvature);
    const enclose = encloser(box, over);
    return enclose(moved)[0] >= 0 || enclose(combineRelated(moved))[0] >= 0;
  });
}

/** Whether each of the pieces that the trials gave is convex throughout the box. */
export function isConvexThroughout(pieces: readonly Piece[], box: Box): boolean {
  const keyOf = ({ value, low, high }: Piece): string =>
    [value.id, ...[low, high].map((end) => end.form?.id ?? Number.isFinite(end.value))].join();
  return [...new Map(pieces.map((piece) => [keyOf(piece), piece])).values()].every((piece) => isProved(piece, box));
}
