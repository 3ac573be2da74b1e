// Pieces become segments. Near an end where f is so steep that neighbouring doubles x give visibly different
// rays, a segment is measured from that end: x = origin + s.
import { type Expr, product, real, subtract, sum, TWO, X, ZERO } from '../algebra/expression.js';
import type { Span } from '../common/diagnostics.js';
import * as big from '../numeric/big.js';
import { contactsOf, lengthsOf, rounded } from './contact.js';
import { type Cell, cut, type Guard } from './cut.js';
import { isInside, type Point } from './point.js';
import type { Piece, Shape } from './shape.js';
import { isGap, joinNeighbours } from './split.js';

/** One expression, measured from one origin. The module has code for each. */
export interface Branch {
  readonly index: number;
  readonly value: Expr;
  readonly origin: Expr;
}

export interface Segment extends Piece {
  readonly branch: Branch;
}

/** A way through the formula's decisions, and where it ends. */
export interface Route {
  readonly guards: readonly Guard[];
  readonly outcome: Branch | 'outside';
  /** The point at which the route's region begins. */
  readonly start: Point;
}

export interface Segmentation {
  readonly branches: readonly Branch[];
  /** For each shape, from left to right. */
  readonly segments: readonly (readonly Segment[])[];
  readonly routes: readonly Route[];
  /** How many segments the solver needs room for. */
  readonly mostSegments: number;
}

const widthOf = ({ low, high }: Piece): number => big.toNumber(big.subtract(high.at, low.at));

/** A narrower piece at an end of the domain is the wall there, to within rounding. */
const SLIVER = 2 ** -100;

/** Whether the ray turns ever faster towards this end, and by several roundings from one double to the next. */
function isSteepEnd(piece: Piece, end: Point, { scope }: Shape): boolean {
  if (end.value === 0 || !Number.isFinite(end.value)) return false;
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

function originsOf(shapes: readonly Shape[]): Map<Expr, Set<Expr>> {
  const origins = new Map<Expr, Set<Expr>>();
  for (const shape of shapes) {
    const isFixed = Object.keys(shape.scope.parameters).length === 0;
    for (const piece of shape.pieces) {
      for (const end of [piece.low, piece.high]) {
        const form = end.form ?? (isFixed || !piece.value.parametric ? real(end.at) : undefined);
        if (form === undefined || origins.get(piece.value)?.has(form) || !isSteepEnd(piece, end, shape)) continue;
        origins.set(piece.value, new Set([...(origins.get(piece.value) ?? []), form]));
      }
    }
  }
  return origins;
}

export function segment(shapes: readonly Shape[], span: Span): Segmentation {
  const origins = originsOf(shapes);
  const branches: Branch[] = [];
  const routes: Route[] = [];
  let most = 1;
  const branchOf = (value: Expr, origin: Expr): Branch => {
    const known = branches.find((branch) => branch.value === value && branch.origin === origin);
    return known ?? branches[branches.push({ index: branches.length, value, origin }) - 1]!;
  };
  const segments = shapes.map(({ pieces, stretches, scope }): Segment[] => {
    const [first] = pieces as [Piece];
    if (first.low === first.high) return [{ ...first, branch: branchOf(first.value, ZERO) }];
    const parts = stretches.flatMap(({ value, ...whole }): Segment[] => {
      if (isGap(value)) {
        routes.push({ guards: whole.guards, outcome: 'outside', start: whole.low });
        return [];
      }
      // Each x belongs to the nearest origin, 0 included.
      let owned: [Cell, Expr][] = [[whole, ZERO]];
      for (const origin of origins.get(value) ?? []) {
        owned = owned.flatMap(([cell, owner]) => {
          const nearer = product(subtract(origin, owner), subtract(product(TWO, X), sum(origin, owner)));
          return cut(cell, nearer, scope, span).map(([part, sign]): [Cell, Expr] => [part, sign > 0 ? origin : owner]);
        });
      }
      return owned.map(([{ low, high, guards }, origin]) => {
        const branch = branchOf(value, origin);
        routes.push({ guards, outcome: branch, start: low });
        return { low, high, value, branch };
      });
    });
    const joined = joinNeighbours(parts, (a, b) => a.branch === b.branch);
    most = Math.max(most, joined.length);
    const wide = joined.map((part) => widthOf(part) >= SLIVER);
    return wide.includes(true) ? joined.slice(wide.indexOf(true), wide.lastIndexOf(true) + 1) : joined;
  });
  // Other parameters may have slivers, or bring more of the branches together than any trial did.
  const isFixed = Object.keys(shapes[0]!.scope.parameters).length === 0;
  const mostSegments = isFixed ? segments[0]!.length : Math.max(most, Math.min(branches.length, most + 2));
  return { branches, segments, routes, mostSegments };
}
