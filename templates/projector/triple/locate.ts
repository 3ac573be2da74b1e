// The safeguarded path: right for every point, from nothing but the table.

import { EPSILON, MAX_STEPS, PERTURBATION } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import { Jet, type Shapes } from '../base/records.js';
import { advance, Bracket, between } from '../base/root.js';
import { evaluateAt, isPinned, isWholeLine } from '../boundary/segments.js';
import { ARCS, EVEN, PARAMETRIC, residualOf } from '../kernel.js';
import { NOT_CONVERGED, OK } from '../status.js';
import { LinearMap, Vector } from './point.js';
import { ARC, FACE, Knot, measure, SEAMLESS, type Table } from './table.js';

// Where a point lands. From `ON_KNOTS` on, two numbers for each knot: its ray, and the face that starts at it.
export const ON_ARC: Int = 1;
export const INSIDE: Int = 2;
export const ON_APEX: Int = 3;
export const ON_KNOTS: Int = 4;

export class Search {
  /** Of moderate size, and with x >= 0 if f is even. */
  readonly point = new Vector();
  /** Whether the Jacobian is wanted. It needs the root to full relative precision, and the projection does not. */
  differentiates = false;
  slack = NaN;
  /** The error that will do on an arc, if that is more than rounding. */
  leeway = 0;
  /** The point in the frame of the knot under test: v = nu a + mu b + tau t. */
  nu = NaN;
  mu = NaN;
  tau = NaN;
  /** The result. The Jacobian is `map`; on an arc, plus `weight` t tᵀ for the tangent of `probe`. */
  landing: Int = 0;
  weight = NaN;
  readonly map = new LinearMap();
  readonly probe = new Knot();
  readonly jet = new Jet();
  readonly bracket = new Bracket();
}

function resolve(search: Search, knot: Readonly<Knot>): void {
  const { x, eta, delta } = search.point;
  search.nu = x * knot.ax + eta * knot.aEta + delta * knot.aDelta;
  search.mu = x * knot.bx + eta * knot.bEta + delta * knot.bDelta;
  search.tau = x * knot.tx + eta * knot.tEta + delta * knot.tDelta;
}

/**
 * Whether the root lies beyond a resolved knot, for a point outside the cone. The knots with nu, mu >= 0 form one
 * stretch, on which tau decides. Any other knot points towards that stretch: mu > 0 at r = x / eta, nu > 0 at
 * g = -x / delta, and x = nu a.x + mu b.x rules out one side of the seam.
 */
function rootIsAhead(shapes: Readonly<Shapes>, search: Readonly<Search>, knot: Readonly<Knot>): boolean {
  const { x, eta, delta } = search.point;
  const origin = shapes.origin[knot.segment]!;
  if (x >= 0 ? origin + knot.s <= 0 && knot.g <= 0 : origin + knot.s >= 0 && knot.g >= 0) return x >= 0;
  const behindRay = search.nu < -search.slack;
  if (!behindRay && search.mu >= -search.slack) return search.tau > 0;
  if (delta < 0 && (behindRay || eta <= 0)) return -x / delta > knot.g;
  return eta > 0 ? x / eta - origin > knot.s : x >= 0;
}

/** Whether the point stands right above a knot's ray. Beside a wall, f(x / eta) may round too high to show it. */
function isAbove(search: Readonly<Search>, knot: Readonly<Knot>): boolean {
  const { x, eta, delta } = search.point;
  const length = eta / knot.aEta;
  return length > 0 && Math.abs(x - length * knot.ax) <= search.slack && delta >= length * knot.aDelta;
}

/** Lands inside the cone or on its apex. */
function landWhole(search: Search, landing: Int): void {
  const { map } = search;
  search.landing = landing;
  map.keep = landing === INSIDE ? 1 : 0;
  map.along = 0;
  map.ux = 0;
  map.uEta = 0;
  map.uDelta = 0;
}

/** Lands on a resolved knot's ray, or on the apex if the point is behind it. */
function landOnRay(search: Search, knot: Readonly<Knot>, landing: Int): void {
  const { map } = search;
  search.landing = search.nu > 0 ? landing : ON_APEX;
  map.keep = 0;
  map.along = search.nu > 0 ? 1 : 0;
  map.ux = knot.ax;
  map.uEta = knot.aEta;
  map.uDelta = knot.aDelta;
}

/** Lands on the flat sector between two knots' rays. */
function landOnFace(table: Readonly<Table>, cell: Int, search: Search): void {
  const start = table.knots[cell]!;
  resolve(search, table.knots[cell + 1]!);
  const { nu, tau, slack, map } = search;
  resolve(search, start);
  // Rays a half turn apart have opposite tangents, so nu as well decides which of them is nearer.
  if (search.tau < -slack || tau > slack || (search.nu <= 0 && nu <= 0 && search.tau <= slack)) {
    const nearer = nu > search.nu ? cell + 1 : cell;
    resolve(search, table.knots[nearer]!);
    landOnRay(search, table.knots[nearer]!, ON_KNOTS + 2 * nearer);
    return;
  }
  search.landing = ON_KNOTS + 2 * cell + 1;
  map.keep = 1;
  map.along = -1;
  map.ux = start.bx;
  map.uEta = start.bEta;
  map.uDelta = start.bDelta;
}

/** Lands on the resolved probe. Its weight makes the result that of one more Newton step. */
function landOnProbe(search: Search): void {
  const rayTerm = search.nu * search.probe.aRate;
  const weight = rayTerm / (rayTerm + search.mu * search.probe.bRate);
  search.weight = weight >= 0 ? Math.min(weight, 1) : 0;
  if (search.mu < 0 && search.nu > 0) landWhole(search, INSIDE);
  else landOnRay(search, search.probe, ON_ARC);
}

/** Newton's step from the resolved probe. It is 0 at the root, and NaN where there is no step to take. */
function newtonStep(search: Readonly<Search>): number {
  const { nu, mu, tau, slack, probe } = search;
  const { x, eta, delta } = search.point;
  if (nu >= -slack && mu >= -slack) {
    // Here tau bounds the error.
    const terms = Math.abs(x * probe.tx) + Math.abs(eta * probe.tEta) + Math.abs(delta * probe.tDelta);
    if (Math.abs(tau) <= (search.differentiates ? Math.min(64 * EPSILON * terms, slack) : slack + search.leeway))
      return 0;
    const step = tau / (Math.max(nu, 0) * probe.aRate + Math.max(mu, 0) * probe.bRate);
    return step === 0 ? NaN : step;
  }
  if (!(nu < -slack && delta < 0)) return NaN;
  // At the slope -x / delta, a negative nu proves that the point is in the polar cone.
  const residual = -x / delta - probe.g;
  if (Math.abs(residual) <= 2 * EPSILON * Math.abs(probe.g)) return 0;
  return search.jet.k < Infinity ? residual / search.jet.k : NaN;
}

/**
 * The certificate of a search on an arc, where v = nu a + mu b + tau t. Either tau is rounding, that of s included; or
 * v is behind the ray at its own slope, and so in the polar cone; or no double is left between the bracket's ends.
 */
function isProbeCertified(search: Readonly<Search>): boolean {
  const { nu, mu, tau, slack, probe, bracket, point } = search;
  const spacing = 16 * EPSILON * Math.abs(probe.s);
  if (bracket.high - bracket.low <= spacing + 2 ** -140) return true;
  if (nu < -slack)
    return Math.abs(point.x / point.delta + probe.g) <= 16 * EPSILON * Math.abs(probe.g) + spacing * search.jet.k;
  const rate = Math.max(nu, 0) * probe.aRate + Math.max(mu, 0) * probe.bRate;
  return mu >= -slack && Math.abs(tau) <= 16 * slack + search.leeway + spacing * rate;
}

/** Whether v lies between two normals and (0, -1, 0), and so in the polar cone. That spares a search for its slope. */
export function isBehind(search: Readonly<Search>, first: Readonly<Knot>, second: Readonly<Knot>): boolean {
  const { x, eta, delta } = search.point;
  const firstShare = (second.g + x / delta) / (second.g - first.g);
  const secondShare = (-x / delta - first.g) / (second.g - first.g);
  const early = (firstShare * first.bEta) / first.bDelta;
  const late = (secondShare * second.bEta) / second.bDelta;
  const slack = 2 ** -30 * (Math.abs(early) + Math.abs(late));
  return delta < 0 && firstShare >= 0 && secondShare >= 0 && eta < delta * (early + late + slack);
}

/** Solves tau = 0. */
function landOnArc(shapes: Readonly<Shapes>, table: Readonly<Table>, cell: Int, search: Search): Int {
  const { point, probe, bracket } = search;
  const start = table.knots[cell]!;
  const end = table.knots[cell + 1]!;
  resolve(search, end);
  const lastTau = search.tau;
  const lastRate = search.nu * end.aRate + search.mu * end.bRate;
  resolve(search, start);
  if (search.nu < -search.slack && isBehind(search, start, end)) {
    landWhole(search, ON_APEX);
    return OK;
  }
  const middle = between(bracket, start.s, end.s);
  bracket.from = start.s;
  bracket.to = end.s;
  // s as a cubic in tau, from its values and slopes at the two knots.
  const fall = search.tau - lastTau;
  const share = search.tau / fall;
  const length = end.s - start.s;
  const early = fall / (search.nu * start.aRate + search.mu * start.bRate) - length;
  const guess = start.s + share * (length + (1 - share) * ((1 - share) * early - share * (fall / lastRate - length)));
  const isShort = middle === 0.5 * (start.s + end.s);
  probe.segment = start.segment;
  probe.s = isShort && search.tau > 0 && guess > start.s && guess < end.s ? guess : middle;
  bracket.lastStep = length;
  for (let count = 0; count < MAX_STEPS; count++) {
    const { s } = probe;
    measure(shapes, table.shape, probe, search.jet);
    resolve(search, probe);
    // The residual is the point's part along t = b × a, here made a unit vector.
    search.tau =
      residualOf(point.x, point.eta, point.delta, shapes.origin[probe.segment]! + s, search.jet) *
      probe.aEta *
      -probe.bDelta;
    const step = newtonStep(search);
    const isAhead = rootIsAhead(shapes, search, probe);
    if (search.nu < -search.slack && isBehind(search, probe, isAhead ? end : start)) {
      landWhole(search, ON_APEX);
      return OK;
    }
    bracket.at = s;
    bracket.step = step;
    const hasNext = advance(bracket, isAhead);
    if (s + step === s || !hasNext || bracket.high - bracket.low < (search.differentiates ? 0 : 2 ** -140)) {
      landOnProbe(search);
      return isProbeCertified(search) ? OK : NOT_CONVERGED;
    }
    probe.s = bracket.next;
  }
  return NOT_CONVERGED;
}

/**
 * Where f outgrows every line, the arc runs on into the ray (0, 0, 1), beyond its cut. The projection cannot tell
 * that from a corner, but the Jacobian keeps the weight that it has at the cut.
 */
function landsBeyondCut(shapes: Readonly<Shapes>, table: Readonly<Table>, cell: Int, search: Search): boolean {
  const { probe } = search;
  const isLeft = cell < 3 && shapes.lowEnd[table.shape] === -Infinity;
  if (!(isLeft || (cell >= table.count - 4 && shapes.highEnd[table.shape] === Infinity))) return false;
  probe.segment = table.knots[cell]!.segment;
  probe.s = table.knots[cell]!.s;
  measure(shapes, table.shape, probe, search.jet);
  resolve(search, probe);
  if (!(Math.abs(probe.ax) < EPSILON && search.mu > 0 && Math.abs(search.tau) <= search.slack)) return false;
  landOnProbe(search);
  return true;
}

/** A barrier's wall is a face only by its cut, and is curved all the way to the ray (0, 0, 1). A tie goes to that ray. */
function landsOnTop(shapes: Readonly<Shapes>, table: Readonly<Table>, cell: Int, search: Search): boolean {
  const isLeft = cell < 3;
  if ((EVEN && isLeft) || !Number.isFinite(isLeft ? shapes.lowEnd[table.shape]! : shapes.highEnd[table.shape]!))
    return false;
  for (let at = cell; at <= cell + 1; at++) {
    const knot = table.knots[at]!;
    if (knot.ax !== 0 || knot.aEta !== 0) continue;
    resolve(search, knot);
    if (!(search.mu > search.slack && Math.abs(search.tau) <= search.slack)) continue;
    landOnRay(search, knot, ON_KNOTS + 2 * cell);
    return true;
  }
  return false;
}

/** Begins a search, and ends it if the point is plainly inside the cone. That needs no table. */
export function landsInside(shapes: Readonly<Shapes>, shape: Int, search: Search): boolean {
  const { point, jet } = search;
  const size = Math.abs(point.x) + Math.abs(point.eta) + Math.abs(point.delta);
  search.slack = 2 * EPSILON * size;
  // At x = 0 the table's seam, and an even f's wall, would pass for edges of the cone.
  if ((EVEN || search.differentiates) && Math.abs(point.x) < size * PERTURBATION) {
    point.x = (point.x < 0 ? -size : size) * PERTURBATION;
  }
  if (PARAMETRIC && search.differentiates && isPinned(shapes, shape)) return false;
  // The polar cone of an f that is one whole line has no inside to take the apex's derivative from.
  if (size === 0 && search.differentiates && isWholeLine(shapes, shape, jet)) {
    landWhole(search, INSIDE);
    return true;
  }
  jet.s = point.x / point.eta;
  if (!(point.eta > 0 && evaluateAt(shapes, shape, jet) && point.eta * jet.f <= point.delta)) return false;
  landWhole(search, INSIDE);
  return true;
}

/** The cell that holds the root; -1 if the point turns out to be inside the cone. */
function findCell(shapes: Readonly<Shapes>, table: Readonly<Table>, search: Search): Int {
  let cell: Int = 0;
  let end = table.count - 1;
  const hasInside = !(PARAMETRIC && search.differentiates && isPinned(shapes, table.shape));
  while (end - cell > 1) {
    const middle = (cell + end) >> 1;
    const knot = table.knots[middle]!;
    resolve(search, knot);
    if (hasInside && search.mu < -search.slack && isAbove(search, knot)) return -1;
    if (rootIsAhead(shapes, search, knot)) cell = middle;
    else end = middle;
  }
  return cell;
}

/** Ends a search that `landsInside` began. */
export function locate(shapes: Readonly<Shapes>, table: Readonly<Table>, search: Search): Int {
  let cell = findCell(shapes, table, search);
  if (cell < 0) {
    landWhole(search, INSIDE);
    return OK;
  }
  if (table.knots[cell]!.kind === SEAMLESS) cell -= 1;
  const start = table.knots[cell]!;
  if (ARCS && start.kind === ARC) return landOnArc(shapes, table, cell, search);
  if (ARCS && search.differentiates && landsBeyondCut(shapes, table, cell, search)) return OK;
  if (ARCS && search.differentiates && start.kind === FACE && landsOnTop(shapes, table, cell, search)) return OK;
  if (start.kind === FACE) landOnFace(table, cell, search);
  else {
    resolve(search, start);
    landOnRay(search, start, ON_KNOTS + 2 * cell);
  }
  return OK;
}
