import { evaluate } from './kernel.js';
import { between, EPSILON, jet, type Segment } from './segments.js';

/**
 * A place on the boundary: the ray a = (r, 1, f), the outward normal b = (g, c, -1) and the tangent
 * t = b × a, all made unit vectors, and the rates at which a and b turn as r grows.
 */
export class Knot {
  s = NaN;
  r = NaN;
  f = NaN;
  g = NaN;
  c = NaN;
  k = NaN;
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

// The table has a row for each knot, once round the boundary. It also describes the cell up to the next knot.
export const RAY = 0;
export const NORMAL = 3;
export const TANGENT = 6;
export const RAY_RATE = 9;
export const NORMAL_RATE = 10;
export const HEIGHT = 11;
export const SLOPE = 12;
export const INTERCEPT = 13;
export const ORIGIN = 14;
export const FROM = 15;
export const TO = 16;
export const PIECE = 17;
export const KIND = 18;
/** The longest Newton step in the cell that the finish still makes exact; 0 if that is not known. */
export const REACH = 19;
export const ROW = 20;

/** Both a and b move. */
export const ARC = 0;
/** Only a moves. */
export const FACE = 1;
/** Only b moves, to within rounding. */
const CORNER = 2;
/** Only b moves, and r stands still: a kink or an end of the domain. */
export const JOINT = 3;

/** A cell that turns less than this is left to the safeguarded solver. */
const SMALLEST_TURN = 1e-5;
const LARGEST_TURN = 0.1;
const MAX_ROWS = 8000;

function setTangent(knot: Knot): void {
  knot.tx = knot.bEta * knot.aDelta - knot.bDelta * knot.aEta;
  knot.tEta = knot.bDelta * knot.ax - knot.bx * knot.aDelta;
  knot.tDelta = knot.bx * knot.aEta - knot.bEta * knot.ax;
}

/** Completes a knot whose s and r are set. */
export function measure(knot: Knot, piece: number, constants: Float64Array): void {
  jet.s = knot.s;
  evaluate(piece, constants);
  const { r } = knot;
  const { f, g, c } = jet;
  const aScale = 1 / Math.sqrt(r * r + 1 + f * f);
  const bScale = 1 / Math.sqrt(g * g + c * c + 1);
  knot.f = f;
  knot.g = g;
  knot.c = c;
  knot.k = Math.max(jet.k, 0);
  knot.ax = r * aScale;
  knot.aEta = aScale;
  knot.aDelta = f * aScale;
  knot.bx = g * bScale;
  knot.bEta = c * bScale;
  knot.bDelta = -bScale;
  knot.aRate = (aScale * aScale) / bScale;
  knot.bRate = (knot.k * bScale * bScale) / aScale;
  setTangent(knot);
}

function knotAt(segment: Segment, constants: Float64Array, s: number): Knot {
  const knot = new Knot();
  knot.s = s;
  knot.r = segment.origin + s;
  measure(knot, segment.piece, constants);
  return knot;
}

/** The knots beyond an end of the domain: the foot of the wall, its top (0, 0, 1), and the normal (0, -1, 0). */
function closingKnots(end: Knot, side: number): [Knot, Knot, Knot] {
  const bx = side / Math.sqrt(1 + end.r * end.r);
  const knots: [Knot, Knot, Knot] = [new Knot(), new Knot(), new Knot()];
  const [foot, top, seam] = knots;
  Object.assign(foot, end, { g: side * Infinity, bx, bEta: -bx * end.r, bDelta: 0 });
  Object.assign(top, foot, { ax: 0, aEta: 0, aDelta: 1 });
  Object.assign(seam, top, { bx: 0, bEta: -1 });
  knots.forEach(setTangent);
  return knots;
}

function rayTurn(p: Knot, q: Knot): number {
  return Math.max(Math.abs(p.ax - q.ax), Math.abs(p.aEta - q.aEta), Math.abs(p.aDelta - q.aDelta));
}

function normalTurn(p: Knot, q: Knot): number {
  return Math.max(Math.abs(p.bx - q.bx), Math.abs(p.bEta - q.bEta), Math.abs(p.bDelta - q.bDelta));
}

/** The error of the cubic through two knots' tangents, as a Newton step at the knot halfway. */
function startError(p: Knot, middle: Knot, q: Knot): number {
  const eighth = (q.s - p.s) / 8;
  const pa = eighth * p.aRate;
  const pb = eighth * p.bRate;
  const qa = eighth * q.aRate;
  const qb = eighth * q.bRate;
  const x = 0.5 * (p.tx + q.tx) + qa * q.ax + qb * q.bx - pa * p.ax - pb * p.bx;
  const eta = 0.5 * (p.tEta + q.tEta) + qa * q.aEta + qb * q.bEta - pa * p.aEta - pb * p.bEta;
  const delta = 0.5 * (p.tDelta + q.tDelta) + qa * q.aDelta + qb * q.bDelta - pa * p.aDelta - pb * p.bDelta;
  const alongRay = x * middle.ax + eta * middle.aEta + delta * middle.aDelta;
  const alongNormal = x * middle.bx + eta * middle.bEta + delta * middle.bDelta;
  return (Math.abs(alongRay) + Math.abs(alongNormal)) / (middle.aRate + middle.bRate);
}

/**
 * A step dr leaves an error of about dr² (aRate bRate + min(aRate, bRate) / L) / 2, where L is the
 * distance over which the ratio of the rates changes by a factor e. Gives 0 if the cell is too wide.
 */
function reachOf(p: Knot, middle: Knot, q: Knot): number {
  const ratio = middle.bRate / middle.aRate;
  const change = Math.abs(Math.log(p.bRate / p.aRate / ratio)) + Math.abs(Math.log(q.bRate / q.aRate / ratio));
  if (!(change < 3)) return 0;
  const length = (q.s - p.s) / (change + 0.01);
  const aRate = Math.max(p.aRate, q.aRate);
  const bRate = Math.max(p.bRate, q.bRate);
  const reach = Math.min(0.01 * length, Math.sqrt(EPSILON / (aRate * bRate + Math.min(aRate, bRate) / length)));
  return startError(p, middle, q) <= reach ? reach : 0;
}

function addRow(rows: number[], p: Knot, segment: Segment, to: number, kind: number, reach: number): void {
  rows.push(p.ax, p.aEta, p.aDelta, p.bx, p.bEta, p.bDelta, p.tx, p.tEta, p.tDelta, p.aRate, p.bRate);
  rows.push(p.f, p.g, p.c, segment.origin, p.s, to, segment.piece, kind, reach);
}

/** Adds the cells from p to q, halving at most `depth` times. */
function addCells(rows: number[], p: Knot, q: Knot, segment: Segment, constants: Float64Array, depth: number): void {
  const aTurn = rayTurn(p, q);
  // Knots that are close may have most of the loop between them, if they lie on both sides of x = 0 and of f's minimum.
  const bTurn = p.r < 0 && q.r > 0 && p.g < 0 && q.g > 0 ? 1 : normalTurn(p, q);
  const turn = aTurn + bTurn;
  const s = between(p.s, q.s);
  let kind = ARC;
  let reach = 0;
  if (turn > SMALLEST_TURN && bTurn <= EPSILON) kind = FACE;
  // While the normal makes a half turn, the ray can leave and come back.
  else if (turn > SMALLEST_TURN && aTurn <= EPSILON && bTurn < 0.5) kind = CORNER;
  else if (turn > SMALLEST_TURN && depth > 0 && s > p.s && s < q.s && rows.length < MAX_ROWS * ROW) {
    const middle = knotAt(segment, constants, s);
    if (turn < LARGEST_TURN && s === 0.5 * (p.s + q.s)) reach = reachOf(p, middle, q);
    if (reach === 0) {
      addCells(rows, p, middle, segment, constants, depth - 1);
      addCells(rows, middle, q, segment, constants, depth - 1);
      return;
    }
  }
  addRow(rows, p, segment, q.s, kind, reach);
}

/** Walks once round the boundary: from (0, 0, 1) down the left wall, along f, and up the right wall. */
export function buildTable(segments: readonly Segment[], constants: Float64Array, depth: number): Float64Array {
  const rows: number[] = [];
  let end = new Knot();
  segments.forEach((segment, index) => {
    const start = knotAt(segment, constants, segment.from);
    const previous = segments[index - 1];
    if (previous === undefined) {
      const [foot, top, seam] = closingKnots(start, -1);
      addRow(rows, seam, segment, start.s, JOINT, 0);
      addRow(rows, top, segment, start.s, FACE, 0);
      addRow(rows, foot, segment, start.s, JOINT, 0);
    } else if (normalTurn(end, start) > 4 * EPSILON) {
      addRow(rows, end, previous, end.s, JOINT, 0);
    }
    end = knotAt(segment, constants, segment.to);
    addCells(rows, start, end, segment, constants, depth);
  });
  const last = segments[segments.length - 1]!;
  const [foot, top, seam] = closingKnots(end, 1);
  addRow(rows, end, last, end.s, JOINT, 0);
  addRow(rows, foot, last, end.s, FACE, 0);
  addRow(rows, top, last, end.s, JOINT, 0);
  addRow(rows, seam, last, end.s, JOINT, 0);
  return new Float64Array(rows);
}

/** The rows of the first knot on the graph of f, and of the last. */
export const FIRST_ROW = 3;
export function lastRow(table: Float64Array): number {
  return table.length / ROW - 4;
}
