// The prox of one number: nu r + mu g(r) = x, whose left side never decreases in r.

import { EPSILON, MAX_STEPS, NEAR, VAST } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import { Jet, type Shapes } from '../base/records.js';
import { advance, Bracket, beginSearch, between } from '../base/root.js';
import { NOT_CONVERGED, OK } from '../boundary/status.js';
import { ARCS, evaluate, residualOf, SINGLE, TRIPLES } from '../kernel.js';

/** A step and a residual below this share leave an error below rounding. */
export const EXACT = 2 ** -32;

/** A step that moves no double ends a search only if the residual is below this share; beside a pole it is not. */
const NEARLY = 2 ** -20;

export class Line {
  shape: Int = 0;
  x = NaN;
  mu = NaN;
  /** nu = max(eta - pull c(r), 0). With `pull` 0 the root is the prox of f; with mu, that of its perspective. */
  eta = NaN;
  pull = NaN;
  precision = NaN;
  /** The root, with f in `jet`. At a joint, k is infinite and g is the subgradient that fits. */
  segment: Int = 0;
  r = NaN;
  readonly jet = new Jet();
  readonly bracket = new Bracket();
}

/** The segment that holds the root, or that ends in the joint which does. */
export function findSegment(shapes: Readonly<Shapes>, line: Readonly<Line>): Int {
  let at = line.shape;
  if (SINGLE) return at;
  for (let length = shapes.segmentCount[line.shape]!; length > 1; length -= length >> 1) {
    const next = at + (length >> 1) * shapes.stride;
    const nu = Math.max(line.eta - line.pull * shapes.intercept[next]!, 0);
    if (nu * (shapes.origin[next]! + shapes.from[next]!) + line.mu * shapes.slope[next]! < line.x) at = next;
  }
  return at;
}

/** Turns the tangent about the evaluated end until it takes up the residual. */
function settleOnJoint(line: Line, residual: number): void {
  const { jet } = line;
  // A cut beside 0 stands for 0 itself. A long step would magnify the difference.
  if (Math.abs(line.r) <= NEAR && Math.abs(jet.f) < 2 ** -60) {
    line.r = 0;
    jet.f = 0;
    jet.c = 0;
  }
  jet.g -= residual / line.mu;
  jet.c += line.r * (residual / line.mu);
  jet.k = Infinity;
}

/** Evaluates f at `jet.s`, and returns nu there. */
function probeLine(shapes: Readonly<Shapes>, line: Line): number {
  evaluate(shapes.piece[line.segment]!, shapes, line.shape, line.jet);
  line.r = shapes.origin[line.segment]! + line.jet.s;
  return line.pull === 0 ? line.eta : Math.max(line.eta - line.pull * line.jet.c, 0);
}

function solveOnFace(shapes: Readonly<Shapes>, line: Line): Int {
  const { jet, segment } = line;
  const nu = Math.max(line.eta - line.pull * shapes.intercept[segment]!, 0);
  const moved = line.x - line.mu * shapes.slope[segment]!;
  const free = moved === 0 ? 0 : moved / nu;
  jet.s = Math.max(shapes.from[segment]!, Math.min(free, shapes.to[segment]!));
  probeLine(shapes, line);
  if (jet.s !== free) settleOnJoint(line, nu * line.r - moved);
  return OK;
}

/** Searches from `jet.s`. */
function solveOnArc(shapes: Readonly<Shapes>, line: Line): Int {
  const { jet, bracket, x, mu, pull, precision } = line;
  const from = shapes.from[line.segment]!;
  const to = shapes.to[line.segment]!;
  if (!(jet.s >= from && jet.s <= to)) jet.s = between(bracket, from, to);
  bracket.from = from;
  bracket.to = to;
  beginSearch(bracket);
  for (let count = 0; count < MAX_STEPS; count++) {
    const nu = probeLine(shapes, line);
    const { s, g } = jet;
    const { r } = line;
    const residual = TRIPLES ? nu * r + mu * g - x : residualOf(x, nu, mu, r, jet);
    if ((s === from && residual > 0) || (s === to && residual < 0) || from === to) {
      settleOnJoint(line, residual);
      return OK;
    }
    const k = jet.k < 0 ? 0 : jet.k;
    const step = residual === 0 ? 0 : -residual / (nu + k * (nu > 0 ? mu + pull * r * r : mu));
    // As g never falls, the root is no farther than it would be if g stood still.
    const bound = pull === 0 ? s - (2 * residual) / nu : NaN;
    if (residual > 0 && bound > Math.max(bracket.low, from)) bracket.low = bound;
    if (residual < 0 && bound < Math.min(bracket.high, to)) bracket.high = bound;
    bracket.at = s;
    // Beside a pole a step below the spacing of doubles proves nothing, so the search takes a whole one.
    bracket.step = s + step === s ? (residual < 0 ? EPSILON : -EPSILON) * Math.abs(s) : step;
    const hasNext = advance(bracket, residual < 0);
    const terms = Math.abs(nu * r) + Math.abs(mu * g);
    const room = Math.min(Math.abs(s), Math.min(s - from, to - s));
    const isClose = pull === 0 && Math.abs(step) <= precision * room && Math.abs(residual) <= precision * terms;
    const isStill = s + step === s && k < Infinity && Math.abs(residual) <= NEARLY * terms;
    if (isClose || isStill || !hasNext || Math.abs(residual) <= EPSILON * terms) {
      // Where f is steep, even a step below the spacing of doubles changes it.
      const width = Math.min(bracket.high, to) - Math.max(bracket.low, from);
      const last = pull === 0 && Math.abs(step) <= Math.max(precision * room, width) ? step : 0;
      const turn = last === 0 ? 0 : k * last;
      jet.s = s + last;
      line.r = r + last;
      // At a minimum of 0, what the rounding of s leaves of f would be magnified by a long step.
      const isBottom = Math.abs(g) <= 8 * EPSILON * k * Math.abs(s) && Math.abs(jet.f) <= 8 * EPSILON * Math.abs(g * s);
      jet.f = isBottom && k < Infinity ? 0 : jet.f + g * last;
      jet.g += turn;
      jet.c -= r * turn;
      jet.k = k < Infinity ? k : VAST * VAST;
      return OK;
    }
    jet.s = bracket.next;
  }
  return NOT_CONVERGED;
}

/** Solves the equation in `line.segment`. `jet.s` is a guess, or NaN. */
export function solveInSegment(shapes: Readonly<Shapes>, line: Line): Int {
  return ARCS ? solveOnArc(shapes, line) : solveOnFace(shapes, line);
}

export function solveLine(shapes: Readonly<Shapes>, line: Line): Int {
  line.segment = findSegment(shapes, line);
  line.precision = EXACT;
  line.jet.s = NaN;
  return solveInSegment(shapes, line);
}

/** Whether the root is beyond the place where f was cut for overflow, as it is for a minute mu. */
export function isBeyondCut(line: Readonly<Line>): boolean {
  const size = Math.abs(line.jet.s);
  return line.jet.k === Infinity && Math.abs(line.jet.f) > 2 ** 100 && size > 2 ** -46 && size < 2 ** 46;
}
