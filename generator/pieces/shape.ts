import type { Scope } from '../algebra/evaluate.js';
import { type Expr, negate, real, X } from '../algebra/expression.js';
import { indicator, toExpr } from '../algebra/functions.js';
import { expand } from '../algebra/simplify.js';
import { substitution } from '../algebra/traverse.js';
import { refuse, showNumber } from '../common/diagnostics.js';
import * as big from '../numeric/big.js';
import { LIMITS } from '../spec/limits.js';
import type { Definition } from '../spec/read.js';
import { coincide, innerPoint, LINE, type Region } from './point.js';
import { isGap, joinNeighbours, type Stretch, splitDefinition } from './split.js';

/** A region on which f is one smooth expression. A one-point domain is a piece whose ends are the same. */
export interface Piece extends Region {
  readonly value: Expr;
}

export const widthOf = ({ low, high }: Region): number => big.toNumber(big.subtract(high.at, low.at));

/** f under one choice of the parameters. */
export interface Shape {
  readonly scope: Scope;
  /** From left to right, covering the domain. */
  readonly pieces: readonly Piece[];
  /** As they were split, gaps included. */
  readonly stretches: readonly Stretch[];
}

/** The function exactly as it is written, single points included; undefined outside its domain. */
export function asWritten({ formula, domain }: Definition, scope: Scope): (x: big.Big) => big.Big {
  const value = scope.functionOf(toExpr(formula));
  const allowed = domain && scope.functionOf(indicator(domain.formula));
  return (x) => (allowed === undefined || big.sign(allowed(x)) > 0 ? value(x) : big.UNDEFINED);
}

export function piecesOf(stretches: readonly Stretch[]): Piece[] {
  return joinNeighbours(stretches, (a, b) => a.value === b.value).flatMap(({ low, high, value }) =>
    isGap(value) ? [] : [{ low, high, value }],
  );
}

/** The points at which f has a value although it has none on either side. */
function isolatedPoints(f: Definition, stretches: readonly Stretch[], scope: Scope, region: Region): Piece[] {
  const value = asWritten(f, scope);
  return stretches.flatMap(({ low, value: right }, index) => {
    const left = stretches[index - 1]?.value;
    if (!isGap(right) || (left === undefined ? low.value !== 0 || region === LINE : !isGap(left))) return [];
    const height = value(low.at);
    return height === big.UNDEFINED ? [] : [{ low, high: low, value: real(height) }];
  });
}

/** Splits f over the region, and refuses it unless its domain is one interval. */
export function shapeOf(f: Definition, region: Region, scope: Scope): Shape {
  const stretches = splitDefinition(f, region, scope);
  const domainSpan = f.domain?.formula.span ?? f.span;
  for (const stretch of f.domain === undefined ? [] : stretches) {
    if (stretch.value.kind !== 'undefined') continue;
    const x = showNumber(big.toNumber(innerPoint(stretch, 0.5)));
    const hint = 'narrow `domain`, or leave it out to use all of the x at which the formula is defined';
    refuse(`the formula is not defined at x = ${x}, which is inside the declared domain`, stretch.value.span, hint);
  }
  const pieces = [...piecesOf(stretches), ...isolatedPoints(f, stretches, scope, region)];
  pieces.sort((a, b) => big.compare(a.low.at, b.low.at));
  if (pieces.length === 0) {
    refuse(`the domain is empty: f has a value at no x${region === LINE ? '' : ' >= 0'}`, domainSpan);
  }
  if (pieces.length > LIMITS.pieces) refuse(`f has ${pieces.length} pieces; the limit is ${LIMITS.pieces}`, f.span);
  for (const [index, { low }] of pieces.entries()) {
    const end = pieces[index - 1]?.high;
    if (end === undefined || coincide(end.at, low.at)) continue;
    const [from, to] = [showNumber(end.value), showNumber(low.value)];
    const message = `the domain is not one interval, so f is not convex: it has a gap from x = ${from} to ${to}`;
    refuse(message, domainSpan);
  }
  return { scope, pieces, stretches };
}

const mirror = substitution(X, negate(X));

/** Whether f(-x) = f(x) can be seen from the expressions. */
export function isEven({ pieces }: Shape): boolean {
  return pieces.every(({ low, high, value }, index) => {
    const extended = pieces[pieces.length - 1 - index]!;
    return (
      low !== high && coincide(big.negate(low.at), extended.high.at) && expand(mirror(value)) === expand(extended.value)
    );
  });
}
