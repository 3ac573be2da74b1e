import type { Instance } from './instance.js';
import { EVEN, evaluate } from './kernel.js';
import { EPSILON, failToConverge, halveSpan, jet, MAX_STEPS, span } from './segments.js';
import { ARC, FACE, FROM, KIND, Knot, measure, NORMAL, ORIGIN, PIECE, RAY, ROW, SLOPE, TANGENT, TO } from './table.js';

/** The point that `locate` projects, of moderate size, and with x >= 0 if f is even. */
export const point = new (class {
  x = NaN;
  eta = NaN;
  delta = NaN;
  slack = NaN;
})();

/** The knot under test, and the point's coordinates in its frame: v = nu a + mu b + tau t. */
export const probe = new Knot();
const frame = new (class {
  origin = NaN;
  nu = NaN;
  mu = NaN;
  tau = NaN;
})();

/** The projection, its cell, and the Jacobian's eigenvalues along the probe's a, t and b. */
export const foot = new (class {
  x = NaN;
  eta = NaN;
  delta = NaN;
  cell = 0;
  alongRay = NaN;
  alongTangent = NaN;
  alongNormal = NaN;
})();

function resolvePoint(): void {
  const { x, eta, delta } = point;
  frame.nu = x * probe.ax + eta * probe.aEta + delta * probe.aDelta;
  frame.mu = x * probe.bx + eta * probe.bEta + delta * probe.bDelta;
  frame.tau = x * probe.tx + eta * probe.tEta + delta * probe.tDelta;
}

function probeRow(table: Float64Array, row: number): void {
  const at = row * ROW;
  probe.ax = table[at + RAY]!;
  probe.aEta = table[at + RAY + 1]!;
  probe.aDelta = table[at + RAY + 2]!;
  probe.bx = table[at + NORMAL]!;
  probe.bEta = table[at + NORMAL + 1]!;
  probe.bDelta = table[at + NORMAL + 2]!;
  probe.tx = table[at + TANGENT]!;
  probe.tEta = table[at + TANGENT + 1]!;
  probe.tDelta = table[at + TANGENT + 2]!;
  probe.g = table[at + SLOPE]!;
  probe.s = table[at + FROM]!;
  frame.origin = table[at + ORIGIN]!;
  probe.r = frame.origin + probe.s;
  resolvePoint();
}

/**
 * Whether the root lies beyond the probe, for a point outside the cone. The knots with nu, mu >= 0
 * form one stretch, on which tau decides. Any other knot points towards that stretch: mu > 0 at
 * r = x / eta, nu > 0 at g = -x / delta, and x = nu a.x + mu b.x rules out one side of the seam.
 */
function rootIsAhead(): boolean {
  const { x, eta, delta, slack } = point;
  if (x >= 0 ? probe.r <= 0 && probe.g <= 0 : probe.r >= 0 && probe.g >= 0) return x >= 0;
  const behindRay = frame.nu < -slack;
  if (!behindRay && frame.mu >= -slack) return frame.tau > 0;
  if (delta < 0 && (behindRay || eta <= 0)) return -x / delta > probe.g;
  return eta > 0 ? x / eta - frame.origin > probe.s : x >= 0;
}

/** Leaves f(x / eta) in `jet`; false outside the domain. */
export function evaluateAtRatio({ segments, constants }: Instance): boolean {
  const r = point.x / point.eta;
  let low = 0;
  for (let length = segments.length; length > 1; length -= length >> 1) {
    const { origin, from } = segments[low + (length >> 1)]!;
    if (r - origin >= from) low += length >> 1;
  }
  const { piece, origin, from, to } = segments[low]!;
  const s = r - origin;
  if (!(s >= from && (s <= to || low < segments.length - 1))) return false;
  jet.s = Math.min(s, to);
  evaluate(piece, constants);
  return true;
}

/** Whether the point stands right above the probe's ray. Beside a wall, f(x / eta) may round too high to show it. */
function isAboveProbe(): boolean {
  const length = point.eta / probe.aEta;
  return length > 0 && Math.abs(point.x - length * probe.ax) <= point.slack && point.delta >= length * probe.aDelta;
}

function landInside(): void {
  foot.x = point.x;
  foot.eta = point.eta;
  foot.delta = point.delta;
  foot.alongRay = foot.alongTangent = foot.alongNormal = 1;
}

/** Sets p = nu a + w tau t, with w in `foot.alongTangent`; or 0 if the point is behind the ray. */
function land(): void {
  const nu = Math.max(frame.nu, 0);
  foot.alongRay = nu > 0 ? 1 : 0;
  foot.alongNormal = 0;
  if (nu === 0) foot.alongTangent = 0;
  const shift = foot.alongTangent * frame.tau;
  foot.x = nu * probe.ax + shift * probe.tx;
  foot.eta = nu * probe.aEta + shift * probe.tEta;
  foot.delta = nu * probe.aDelta + shift * probe.tDelta;
}

/** Projects onto the flat sector between two knots' rays. */
function landOnFace(table: Float64Array, cell: number): void {
  probeRow(table, cell + 1);
  const { nu, tau } = frame;
  probeRow(table, cell);
  // Rays a half turn apart have opposite tangents, so nu as well decides which of them is nearer.
  if (frame.tau < 0 || tau > 0 || (frame.nu <= 0 && nu <= 0 && frame.tau === 0)) {
    if (nu > frame.nu) probeRow(table, cell + 1);
    foot.alongTangent = 0;
    land();
    return;
  }
  foot.x = point.x - frame.mu * probe.bx;
  foot.eta = point.eta - frame.mu * probe.bEta;
  foot.delta = point.delta - frame.mu * probe.bDelta;
  foot.alongRay = foot.alongTangent = 1;
  foot.alongNormal = 0;
}

/** Newton's method on tau = 0, safeguarded by bisection. */
function landOnArc(cone: Instance, cell: number): void {
  const { table } = cone;
  const { x, delta, slack } = point;
  const piece = table[cell * ROW + PIECE]! | 0;
  probeRow(table, cell + 1);
  const lastTau = frame.tau;
  probeRow(table, cell);
  const from = probe.s;
  const to = table[cell * ROW + TO]!;
  span.low = from;
  span.high = to;
  halveSpan();
  let s = span.middle;
  if (s === 0.5 * (from + to) && frame.tau > 0 && lastTau < 0) {
    const secant = from + ((to - from) * frame.tau) / (frame.tau - lastTau);
    if (secant > from && secant < to) s = secant;
  }
  let lastStep = to - from;
  for (let count = 0; ; count++) {
    if (count === MAX_STEPS) failToConverge();
    probe.s = s;
    probe.r = frame.origin + s;
    measure(probe, piece, cone.constants);
    resolvePoint();
    const { nu, mu } = frame;
    let step = frame.tau / (Math.max(nu, 0) * probe.aRate + Math.max(mu, 0) * probe.bRate);
    if (nu >= -slack && mu >= -slack) {
      // Here tau bounds the error.
      if (Math.abs(frame.tau) <= slack) break;
    } else if (nu < -slack && delta < 0) {
      // At the slope -x / delta, a negative nu proves that the point is in the polar cone.
      const gap = -x / delta - probe.g;
      if (Math.abs(gap) <= 2 * EPSILON * Math.abs(probe.g)) break;
      step = gap / probe.k;
    } else {
      step = 0;
    }
    if (s + step === s && step !== 0) break;
    if (rootIsAhead()) span.low = s;
    else span.high = s;
    const { low, high } = span;
    const trusted = s + step > low && s + step < high && Math.abs(step) <= 0.5 * Math.abs(lastStep);
    if (!trusted) halveSpan();
    const next = trusted ? s + step : span.middle;
    if (next <= low || next >= high || high - low < 2 ** -140) break;
    lastStep = trusted ? step : high - low;
    s = next;
  }
  if (frame.mu < 0 && frame.nu > 0) {
    landInside();
    return;
  }
  const rayTerm = frame.nu * probe.aRate;
  const weight = rayTerm / (rayTerm + frame.mu * probe.bRate);
  foot.alongTangent = weight >= 0 ? Math.min(weight, 1) : 0;
  land();
}

/** Projects `point` into `foot`, from nothing but the table. It is right for every point. */
export function locate(cone: Instance): void {
  const { table } = cone;
  const size = Math.abs(point.x) + Math.abs(point.eta) + Math.abs(point.delta);
  point.slack = 2 * EPSILON * size;
  if (EVEN) {
    // The wall at x = 0 belongs to the half that the table covers, not to the cone.
    point.x = Math.max(point.x, size * 2 ** -100);
  }
  if (point.eta > 0 && evaluateAtRatio(cone) && point.eta * jet.f <= point.delta) {
    landInside();
    return;
  }
  let low = 0;
  let high = table.length / ROW - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    probeRow(table, middle);
    if (frame.mu < -point.slack && isAboveProbe()) {
      landInside();
      return;
    }
    if (rootIsAhead()) low = middle;
    else high = middle;
  }
  foot.cell = low;
  const kind = table[low * ROW + KIND];
  if (kind === ARC) landOnArc(cone, low);
  else if (kind === FACE) landOnFace(table, low);
  else {
    probeRow(table, low);
    foot.alongTangent = 0;
    land();
  }
}
