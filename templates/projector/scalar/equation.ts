// The prox of one number: nu r + mu g(r) = x, whose left side never decreases in r.

import { EPSILON, MAX_STEPS, NEAR, VAST } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import { Jet, type Shapes } from '../base/records.js';
import { advance, Bracket, beginSearch, between } from '../base/root.js';
import { ARCS, evaluate, residualOf, SINGLE, TRIPLES } from '../kernel.js';
import { NOT_CONVERGED, OK } from '../status.js';

/** A step and a residual below this share leave an error below rounding. */
export const EXACT = 2 ** -32;

/** A step that moves no double ends a search only if the residual is below this share; beside a pole it is not. */
const NEARLY = 2 ** -20;

export class ScalarEquation {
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
export function findSegment(shapes: Readonly<Shapes>, equation: Readonly<ScalarEquation>): Int {
  let at = equation.shape;
  if (SINGLE) return at;
  for (let length = shapes.segmentCount[equation.shape]!; length > 1; length -= length >> 1) {
    const next = at + (length >> 1) * shapes.stride;
    const nu = Math.max(equation.eta - equation.pull * shapes.intercept[next]!, 0);
    if (nu * (shapes.origin[next]! + shapes.from[next]!) + equation.mu * shapes.slope[next]! < equation.x) at = next;
  }
  return at;
}

/** Turns the tangent about the evaluated end until it takes up the residual. */
function settleOnJoint(equation: ScalarEquation, residual: number): void {
  const { jet } = equation;
  // A cut beside 0 stands for 0 itself. A long step would magnify the difference.
  if (Math.abs(equation.r) <= NEAR && Math.abs(jet.f) < 2 ** -60) {
    equation.r = 0;
    jet.f = 0;
    jet.c = 0;
  }
  jet.g -= residual / equation.mu;
  jet.c += equation.r * (residual / equation.mu);
  jet.k = Infinity;
}

/** Evaluates f at `jet.s`, and returns nu there. */
function evaluateEquation(shapes: Readonly<Shapes>, equation: ScalarEquation): number {
  evaluate(shapes.piece[equation.segment]!, shapes, equation.shape, equation.jet);
  equation.r = shapes.origin[equation.segment]! + equation.jet.s;
  return equation.pull === 0 ? equation.eta : Math.max(equation.eta - equation.pull * equation.jet.c, 0);
}

function solveOnFace(shapes: Readonly<Shapes>, equation: ScalarEquation): Int {
  const { jet, segment } = equation;
  const nu = Math.max(equation.eta - equation.pull * shapes.intercept[segment]!, 0);
  const moved = equation.x - equation.mu * shapes.slope[segment]!;
  const free = moved === 0 ? 0 : moved / nu;
  jet.s = Math.max(shapes.from[segment]!, Math.min(free, shapes.to[segment]!));
  evaluateEquation(shapes, equation);
  if (jet.s !== free) settleOnJoint(equation, nu * equation.r - moved);
  return OK;
}

/** Searches from `jet.s`. */
function solveOnArc(shapes: Readonly<Shapes>, equation: ScalarEquation): Int {
  const { jet, bracket, x, mu, pull, precision } = equation;
  const from = shapes.from[equation.segment]!;
  const to = shapes.to[equation.segment]!;
  if (!(jet.s >= from && jet.s <= to)) jet.s = between(bracket, from, to);
  bracket.from = from;
  bracket.to = to;
  beginSearch(bracket);
  for (let count = 0; count < MAX_STEPS; count++) {
    const nu = evaluateEquation(shapes, equation);
    const { s, g } = jet;
    const { r } = equation;
    const residual = TRIPLES ? nu * r + mu * g - x : residualOf(x, nu, mu, r, jet);
    if ((s === from && residual > 0) || (s === to && residual < 0) || from === to) {
      settleOnJoint(equation, residual);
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
      equation.r = r + last;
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

/** Solves the equation in `equation.segment`. `jet.s` is a guess, or NaN. */
export function solveInSegment(shapes: Readonly<Shapes>, equation: ScalarEquation): Int {
  return ARCS ? solveOnArc(shapes, equation) : solveOnFace(shapes, equation);
}

export function solveEquation(shapes: Readonly<Shapes>, equation: ScalarEquation): Int {
  equation.segment = findSegment(shapes, equation);
  equation.precision = EXACT;
  equation.jet.s = NaN;
  return solveInSegment(shapes, equation);
}

/** Whether the root is beyond the place where f was cut for overflow, as it is for a minute mu. */
export function isBeyondCut(equation: Readonly<ScalarEquation>): boolean {
  const size = Math.abs(equation.jet.s);
  return equation.jet.k === Infinity && Math.abs(equation.jet.f) > 2 ** 100 && size > 2 ** -46 && size < 2 ** 46;
}
