// The places from which a piece is measured: x = origin + s. Near a joint that is no double, only an offset from the
// joint itself tells on which side x is, and what is left of a sum that vanishes there.
import type { Scope } from '../algebra/evaluate.js';
import { type Expr, product, real, subtract, sum, TWO, X, ZERO } from '../algebra/expression.js';
import { varyingNodes } from '../algebra/traverse.js';
import { PRECISE } from '../numeric/arithmetic.js';
import * as big from '../numeric/big.js';
import { contactsOf, endContact, kinkOf, lengthsOf, rounded } from './contact.js';
import { isInside, type Point } from './point.js';
import { type Piece, type Shape, widthOf } from './shape.js';

/** Whether the ray turns ever faster towards this end, and by several roundings from one double to the next. */
function isSteepEnd(piece: Piece, end: Point, scope: Scope): boolean {
  if (end.value === 0) return false;
  // A piece this narrow has too few doubles in it to be measured from 0.
  if (widthOf(piece) < 2 ** -30 * Math.abs(end.value)) return end.singular;
  const contactAt = contactsOf(piece.value, scope);
  const step = big.fromNumber(Math.abs(end.value) * (end === piece.low ? 1 : -1));
  const turns = [6, 20, 35, 52, 70].flatMap((bits) => {
    const r = big.add(end.at, big.shift(step, -bits));
    if (!isInside(r, piece)) return [];
    const [a, b] = lengthsOf(rounded(contactAt(r)));
    return [(Math.abs(end.value) * b) / (a * a) || 0];
  });
  return turns.some((turn) => turn > 4 && turn > 2 * turns[0]!);
}

function hasVanishingSum({ value }: Piece, end: Point, scope: Scope): boolean {
  const sums = varyingNodes([value]).filter(({ kind }) => kind === 'sum');
  return scope.compile(PRECISE, sums)(end.at).includes(big.ZERO);
}

/**
 * In a family, an end is an origin if any values could make it steep, and not only those that the build tries: at
 * every kink, and wherever a sum vanishes.
 */
function needsOrigin({ pieces, scope }: Shape, index: number, side: number): boolean {
  const [piece, other] = [pieces[index]!, pieces[index + side]];
  const end = side < 0 ? piece.low : piece.high;
  const isFamily = Object.keys(scope.parameters).length > 0;
  if (end.value !== 0 && hasVanishingSum(piece, end, scope)) return true;
  if (isFamily && other && end.value !== 0 && piece.value.varies) {
    if (kinkOf(endContact(piece, side, scope), endContact(other, -side, scope)) !== 0) return true;
  }
  return isSteepEnd(piece, end, scope);
}

/** For each piece's expression, its origins besides 0. */
export function originsOf(shapes: readonly Shape[]): Map<Expr, Expr[]> {
  const origins = new Map<Expr, Expr[]>();
  for (const shape of shapes) {
    const isFixed = Object.keys(shape.scope.parameters).length === 0;
    for (const [index, { value, low, high }] of shape.pieces.entries()) {
      for (const [side, end] of [[-1, low] as const, [1, high] as const]) {
        // A joint that is searched for may move with the parameters, and cannot be an origin for every value.
        const form = end.form ?? (isFixed || (shape === shapes[0] && !value.parametric) ? real(end.at) : undefined);
        const known = origins.get(value) ?? [];
        if (form === undefined || form === ZERO || !Number.isFinite(end.value) || known.includes(form)) continue;
        if (needsOrigin(shape, index, side)) origins.set(value, [...known, form]);
      }
    }
  }
  return origins;
}

/** Above 0 where x is nearer to `origin` than to `rival`. */
export const nearerTest = (origin: Expr, rival: Expr): Expr =>
  product(subtract(origin, rival), subtract(product(TWO, X), sum(origin, rival)));
