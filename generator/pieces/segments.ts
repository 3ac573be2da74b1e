// Pieces become segments: each x belongs to the nearest origin of its piece, and a narrow bend ends a segment too.
import type { Scope } from '../algebra/evaluate.js';
import { type Expr, ZERO } from '../algebra/expression.js';
import type { Span } from '../common/diagnostics.js';
import { bendsOf, isNarrow } from './bends.js';
import { type Cell, cut } from './cut.js';
import { nearerTest, originsOf } from './origins.js';
import { isInside, pointAt } from './point.js';
import { type Piece, type Shape, widthOf } from './shape.js';

/** One expression, measured from one origin. The module has code for each. */
export interface Branch {
  readonly index: number;
  readonly value: Expr;
  readonly origin: Expr;
}

export interface Segment extends Piece {
  readonly branch: Branch;
}

export interface Segmentation {
  /** Those of one expression are in the order in which their origins compete for an x. */
  readonly branches: readonly Branch[];
  /** For each shape, from left to right. */
  readonly segments: readonly (readonly Segment[])[];
  /** In a family, the places at which `create` ends a segment because a bend there may be narrow. */
  readonly bends: readonly Expr[];
  /** How many segments the projector needs room for. */
  readonly mostSegments: number;
}

/** A narrower piece at an end of the domain is the wall there, to within rounding. */
const SLIVER = 2 ** -100;

type Owned = Piece & { readonly origin: Expr };

function byOrigins(piece: Piece, origins: readonly Expr[], { scope }: Shape, span: Span): Owned[] {
  let owned: [Cell, Expr][] = [[{ ...piece, guards: [] }, ZERO]];
  for (const origin of piece.low === piece.high ? [] : origins) {
    owned = owned.flatMap(([cell, owner]) =>
      cut(cell, nearerTest(origin, owner), scope, span).map(([part, sign]): [Cell, Expr] => [
        part,
        sign > 0 ? origin : owner,
      ]),
    );
  }
  const starts = owned.filter(([, origin], at) => origin !== owned[at - 1]?.[1]);
  return starts.map(([{ low }, origin], at) => ({
    low,
    high: starts[at + 1]?.[0].low ?? piece.high,
    value: piece.value,
    origin,
  }));
}

function atNarrowBends(part: Owned, scope: Scope): Owned[] {
  const middle = bendsOf(part.value)
    .map((form) => pointAt(scope.value(form), form))
    .find(({ at }) => isInside(at, part) && isNarrow(part.value, at, scope));
  if (middle === undefined) return [part];
  return [
    { ...part, high: middle },
    { ...part, low: middle },
  ].flatMap((half) => atNarrowBends(half, scope));
}

function withoutSlivers(parts: readonly Owned[]): readonly Owned[] {
  const wide = parts.map((part) => widthOf(part) >= SLIVER);
  return wide.includes(true) ? parts.slice(wide.indexOf(true), wide.lastIndexOf(true) + 1) : parts;
}

/** An affine f needs no origins. */
export function segment(shapes: readonly Shape[], span: Span, isAffine: boolean): Segmentation {
  const origins = isAffine ? new Map<Expr, Expr[]>() : originsOf(shapes);
  const isFamily = Object.keys(shapes[0]!.scope.parameters).length > 0;
  const owned = shapes.map((shape) => {
    const parts = shape.pieces.flatMap((piece) => byOrigins(piece, origins.get(piece.value) ?? [], shape, span));
    return isFamily ? parts : parts.flatMap((part) => atNarrowBends(part, shape.scope));
  });
  const used = owned.flat();
  const values = [...new Set(used.map(({ value }) => value))];
  const branches = values
    .flatMap((value) => [ZERO, ...(origins.get(value) ?? [])].map((origin) => ({ value, origin })))
    .filter(({ value, origin }) => used.some((part) => part.value === value && part.origin === origin))
    .map((branch, index) => ({ ...branch, index }));
  const segments = owned.map((parts) =>
    withoutSlivers(parts).map(({ origin, ...piece }) => ({
      ...piece,
      branch: branches.find((branch) => branch.value === piece.value && branch.origin === origin)!,
    })),
  );
  if (!isFamily) return { branches, segments, bends: [], mostSegments: segments[0]!.length };
  // Other parameters may have slivers, or bring more of the branches together than any trial did.
  const most = Math.max(...owned.map(({ length }) => length));
  const bends = [...new Set(values.flatMap(bendsOf))];
  return {
    branches,
    segments,
    bends,
    mostSegments: Math.max(most, Math.min(branches.length, 2 * most)) + bends.length,
  };
}
