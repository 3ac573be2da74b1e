// A cone in words, for a module's header and for `explain`.
import type { Derivation } from '../accuracy/derive.js';
import { mergeExponentials } from '../accuracy/dominant.js';
import { nodesOf } from '../accuracy/measure.js';
import { derivative } from '../algebra/derivative.js';
import { type Expr, negate, ONE, parameter, product, subtract, sum, X, ZERO } from '../algebra/expression.js';
import { toExpr } from '../algebra/functions.js';
import { print, TOO_LONG } from '../algebra/print.js';
import { tidy } from '../algebra/simplify.js';
import { mentioning } from '../algebra/traverse.js';
import { reducesToTriples } from '../checks/layout.js';
import type { Intervals } from '../checks/ranges.js';
import { BLOCKS } from '../common/cone.js';
import { showNumber } from '../common/diagnostics.js';
import { hasFlag, liftOf } from '../common/lifts.js';
import { costOf, countOperations } from '../lower/program.js';
import type { Definition, Spec } from '../spec/read.js';
import type { Analysis } from './analysis.js';

/** f of a whole x, or with `over`, of x / eta. */
const liftedF = (spec: Spec, over: string): string =>
  `${hasFlag(spec, 'ONE_VALUE') ? '' : 'Σ '}f(${liftOf(spec).argument[0]}${over})`;

export function setLine(spec: Spec): string {
  const { layout, level, isMirrored } = spec;
  const point = layout.length > 1 ? `(${layout.join(', ')})` : 'x';
  const over = layout.includes('eta') ? ` / ${isMirrored ? '|eta|' : 'eta'}` : '';
  const limit = level ? `${level.isEquality ? '=' : '<='} ${level.text}` : 'is finite';
  const bound = layout.includes('delta')
    ? `${over && 'eta '}${liftedF(spec, over)} <= delta`
    : `${liftedF(spec, over)} ${limit}`;
  return over ? `K = closure { ${point} : eta ${isMirrored ? '!=' : '>'} 0, ${bound} }` : `K = { ${point} : ${bound} }`;
}

/** How x holds its groups or its matrix; empty for other sets. */
export const packingLine = (spec: Spec): string => liftOf(spec).packing?.[Number(spec.isComplex)] ?? '';

/** Whether the set is a cone whose points reduce to three numbers. */
export const isTriple = ({ spec, modes }: Pick<Analysis, 'spec' | 'modes'>): boolean => reducesToTriples(spec, modes);

/** Why the set has no argmax; empty if it has one. */
export function argmaxLine({ spec, modes }: Pick<Analysis, 'spec' | 'modes'>): string {
  if (modes.argmax) return '';
  return spec.lift === 'separable'
    ? 'There is no argmax, since f has a straight piece and so is not strictly convex.'
    : 'There is no argmax, which needs a strictly convex f with `lift: separable`.';
}

/** The parameters that must be numbers, because the level has them and is one for all of a point's values. */
export function levelParameters({ spec }: Analysis): string[] {
  const level = spec.level && !hasFlag(spec, 'ONE_VALUE') ? toExpr(spec.level.formula) : ZERO;
  return spec.parameters.map(({ name }) => name).filter((name) => mentioning(parameter(name))(level));
}

/** The left side of the equation in r that the projector has on a piece, for a reader. */
export function residualOn(f: Expr, ofTriples: boolean, r = 'r'): string {
  const g = tidy(derivative(f));
  const show = (e: Expr): string => print(mergeExponentials(tidy(e)), { x: r });
  if (!ofTriples) return `nu * r + mu * (${show(g)}) - x`;
  const c = tidy(subtract(f, product(X, g)));
  const terms = [sum(product(c, f), ONE), negate(sum(X, product(g, f))), subtract(g, product(c, X))].map(show);
  const products = BLOCKS.flatMap((block, at) => (terms[at] === '0' ? [] : `(${terms[at]}) * ${block}`));
  return terms.includes(TOO_LONG) ? TOO_LONG : products.join(' + ');
}

export function definitionLines(name: string, { lines, domain, variable }: Definition): string[] {
  const head = `${name}(${variable}) =`;
  const pieces = lines.map(({ value, when }, index) => {
    const condition = when ? `  if ${when}` : index > 0 ? '  otherwise' : '';
    return `${index === 0 ? head : ' '.repeat(head.length)} ${value}${condition}`;
  });
  return domain?.text ? [...pieces, `on ${domain.text}`] : pieces;
}

/** The operations of one evaluation of f, g, c and k, on the dearest path. */
export function operationsLine(derivations: readonly Derivation[]): string {
  const paths = derivations.flatMap(({ regions }) => regions.flatMap(({ forms }) => (forms ? [nodesOf(forms)] : [])));
  const dearest = paths.reduce((most, path) => (costOf(path) > costOf(most) ? path : most), []);
  const counts = Object.entries(countOperations(dearest)).map(([name, count]) => `${count} ${name}`);
  return counts.join(', ') || 'no arithmetic';
}

/** Rounded up to one digit. */
export function showError(error: number): string {
  if (!(error > 0 && error < Infinity)) return showNumber(error);
  const [digits, exponent] = error.toExponential().split('e');
  return Number(`${Math.ceil(Number(digits))}e${exponent}`)
    .toExponential(0)
    .replace('e+', 'e');
}

export const showIntervals = (intervals: Intervals): string =>
  intervals.map(([low, high]) => `[${showNumber(low, 16)}, ${showNumber(high, 16)}]`).join(' and ');
