// Knots once round the boundary of a three-dimensional cone.

import { EPSILON } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import { Jet, type Shapes } from '../base/records.js';
import { Bracket, between } from '../base/root.js';
import { lastSegment } from '../boundary/segments.js';
import { ARCS, evaluate, evaluateQuickly, MOST_SEGMENTS, QUICK } from '../kernel.js';

// What moves in the cell between two knots: both the ray and the normal; the ray alone; the normal alone.
export const ARC: Int = 0;
export const FACE: Int = 1;
export const CORNER: Int = 2;
/** Neither moves: two segments meet smoothly. */
export const SEAMLESS: Int = 3;

/** A cell that turns less than this stays an arc, whatever it looks like: the Jacobian may change within it. */
const SMALLEST_TURN = 1e-5;
export const LARGEST_TURN = 0.5;
/** How many knots a table may have inside its segments. */
export const INNER_KNOTS: Int = 64;

/**
 * A place on the boundary: the ray a = (r, 1, f), the outward normal b = (g, c, -1) and the tangent t = b × a, all
 * made unit vectors, and the rates at which a and b turn as r grows. `kind` is that of the cell up to the next knot.
 */
export class Knot {
  kind: Int = 0;
  segment: Int = 0;
  s = NaN;
  g = NaN;
  ax = NaN;
  aEta = NaN;
  aDelta = NaN;
  bx = NaN;
  bEta = NaN;
  bDelta = NaN;
  tx = NaN;
  tEta = NaN;
  tDelta = NaN;
  aRate = NaN;
  bRate = NaN;
}

/** From (0, 0, 1) down the left wall, along f, and up the right wall. Three knots lie beyond each end of f. */
export class Table {
  shape: Int = 0;
  count: Int = 0;
  readonly knots: Knot[] = new Array(6 + 2 * MOST_SEGMENTS + INNER_KNOTS);
}

export class TableWork {
  /** How many more inner knots may be added. */
  spare: Int = 0;
  /** An arc that turns more than this is halved. */
  largestTurn = NaN;
  readonly jet = new Jet();
  readonly bracket = new Bracket();
  /** The ends of the cells that are still to come, the nearest last. */
  readonly pending = new Float64Array(INNER_KNOTS + 1);
}

function setTangent(knot: Knot): void {
  knot.tx = knot.bEta * knot.aDelta - knot.bDelta * knot.aEta;
  knot.tEta = knot.bDelta * knot.ax - knot.bx * knot.aDelta;
  knot.tDelta = knot.bx * knot.aEta - knot.bEta * knot.ax;
}

/** Completes a knot whose segment and s are set, and leaves f there in `jet`. */
export function measure(shapes: Readonly<Shapes>, shape: Int, knot: Knot, jet: Jet): void {
  jet.s = knot.s;
  if (QUICK) evaluateQuickly(shapes.piece[knot.segment]!, shapes, shape, jet);
  else evaluate(shapes.piece[knot.segment]!, shapes, shape, jet);
  const r = shapes.origin[knot.segment]! + knot.s;
  const { f, g, c, k } = jet;
  const aLength = Math.sqrt(r * r + 1 + f * f);
  const bLength = Math.sqrt(g * g + c * c + 1);
  const aScale = 1 / aLength;
  const bScale = 1 / bLength;
  knot.g = g;
  knot.ax = r * aScale;
  knot.aEta = aScale;
  knot.aDelta = f * aScale;
  knot.bx = g * bScale;
  knot.bEta = c * bScale;
  knot.bDelta = -bScale;
  knot.aRate = aScale * aScale * bLength;
  knot.bRate = (k < 0 ? 0 : k) * bScale * bScale * aLength;
  setTangent(knot);
}

function knotAt(table: Table, index: Int): Knot {
  table.knots[index] ??= new Knot();
  return table.knots[index]!;
}

function addKnot(shapes: Readonly<Shapes>, table: Table, segment: Int, s: number, jet: Jet): Knot {
  const knot = knotAt(table, table.count);
  table.count += 1;
  knot.kind = CORNER;
  knot.segment = segment;
  knot.s = s;
  measure(shapes, table.shape, knot, jet);
  return knot;
}

/** The knots beyond the end at `index`, on one side: the bottom of the wall, its top, and the normal (0, -1, 0). */
function addWall(table: Table, index: Int, side: Int): void {
  const end = table.knots[index]!;
  const spread = Math.sqrt(end.ax * end.ax + end.aEta * end.aEta);
  for (let step = 1; step <= 3; step++) {
    const knot = knotAt(table, index + side * step);
    knot.kind = step === (side < 0 ? 2 : 1) ? FACE : CORNER;
    knot.segment = end.segment;
    knot.s = end.s;
    knot.g = side * Infinity;
    knot.ax = step === 1 ? end.ax : 0;
    knot.aEta = step === 1 ? end.aEta : 0;
    knot.aDelta = step === 1 ? end.aDelta : 1;
    knot.bx = step === 3 ? 0 : (side * end.aEta) / spread;
    knot.bEta = step === 3 ? -1 : (-side * end.ax) / spread;
    knot.bDelta = 0;
    setTangent(knot);
  }
}

function normalTurn(p: Readonly<Knot>, q: Readonly<Knot>): number {
  return Math.max(Math.abs(p.bx - q.bx), Math.max(Math.abs(p.bEta - q.bEta), Math.abs(p.bDelta - q.bDelta)));
}

/** Sets the kind of the cell from p to q, and returns how far the boundary turns in it. */
function classify(p: Knot, q: Readonly<Knot>): number {
  const aTurn = Math.max(Math.abs(p.ax - q.ax), Math.max(Math.abs(p.aEta - q.aEta), Math.abs(p.aDelta - q.aDelta)));
  // Knots that are close may have most of the loop between them, if they lie on both sides of x = 0 and of f's minimum.
  const bTurn = p.ax < 0 && q.ax > 0 && p.g < 0 && q.g > 0 ? 1 : normalTurn(p, q);
  const turn = aTurn + bTurn;
  p.kind = ARC;
  if (turn > SMALLEST_TURN && bTurn <= EPSILON) p.kind = FACE;
  // While the normal makes a half turn, the ray can leave and come back.
  else if (turn > SMALLEST_TURN && aTurn <= EPSILON && bTurn < 0.5) p.kind = CORNER;
  return turn;
}

/** Adds the knots after a segment's first, halving each arc that turns much while there are knots to spare. */
function addCells(shapes: Readonly<Shapes>, table: Table, segment: Int, work: TableWork): void {
  const { bracket, jet } = work;
  work.pending[0] = shapes.to[segment]!;
  let depth: Int = 0;
  while (depth >= 0) {
    const start = knotAt(table, table.count - 1);
    const turn = classify(start, addKnot(shapes, table, segment, work.pending[depth]!, jet));
    const middle = between(bracket, start.s, work.pending[depth]!);
    const isDivisible = work.spare > 0 && middle > bracket.low && middle < bracket.high;
    if (start.kind === ARC && turn > work.largestTurn && isDivisible) {
      table.count -= 1;
      work.spare -= 1;
      depth += 1;
      work.pending[depth] = middle;
    } else depth -= 1;
  }
}

/** With an infinite `largestTurn` the table has no inner knots. It is then quick to build, and slower to use. */
export function buildTable(
  shapes: Readonly<Shapes>,
  shape: Int,
  table: Table,
  largestTurn: number,
  work: TableWork,
): void {
  table.shape = shape;
  table.count = 3;
  work.spare = INNER_KNOTS;
  work.largestTurn = largestTurn;
  for (let segment = shape; segment <= lastSegment(shapes, shape); segment += shapes.stride) {
    const start = addKnot(shapes, table, segment, shapes.from[segment]!, work.jet);
    const before = knotAt(table, table.count - 2);
    if (segment > shape && normalTurn(before, start) <= 4 * EPSILON) before.kind = SEAMLESS;
    if (ARCS) addCells(shapes, table, segment, work);
    else {
      start.kind = FACE;
      addKnot(shapes, table, segment, shapes.to[segment]!, work.jet);
    }
  }
  addWall(table, 3, -1);
  addWall(table, table.count - 1, 1);
  table.count += 3;
}
