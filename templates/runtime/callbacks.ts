import { largest, scaleOf } from './input.js';
import type { Instance } from './instance.js';
import {
  DECLARES_CONJUGATE,
  DECLARES_PROX,
  declaredConjugate,
  EVEN,
  evaluate,
  proxResidual,
  proxSlope,
  RADIAL,
} from './kernel.js';
import { bracketLine, line, root, solveLine } from './line.js';
import { between, EPSILON, jet, MAX_STEPS } from './segments.js';
import { FROM, JOINT, KIND, ORIGIN, ROW, TO } from './table.js';

/** f as `cone-gen/perspective` takes it. Each callback takes x alone, without eta and delta. */
export interface Callbacks {
  /** f(x); Infinity outside the domain. */
  value(x: Float64Array): number;
  /** The p that minimises gamma f(p) + ‖p - x‖² / 2. */
  prox(x: Float64Array, gamma: number): Float64Array;
  /** f*(u), the supremum of u·x - f(x). */
  conjugate(u: Float64Array): number;
  /** The limit of f(y + t x) / t for large t, from any y in the domain. */
  recession(x: Float64Array): number;
  /** The nearest point of the closure of f's domain. */
  projectDomain(x: Float64Array): Float64Array;
  /** The same for the domain of f*. */
  projectConjugateDomain(u: Float64Array): Float64Array;
  /** The prox of gamma f*. Without it Moreau's identity is used, which loses digits close to the cone. */
  proxConjugate?(u: Float64Array, gamma: number): Float64Array;
}

function valueAt(cone: Instance, x: number): number {
  const r = EVEN ? Math.abs(x) : x;
  if (r < cone.low || r > cone.high) return Infinity;
  const segment = cone.segments.find(({ origin, to }) => r - origin <= to) ?? cone.segments[cone.segments.length - 1]!;
  jet.s = r - segment.origin;
  evaluate(segment.piece, cone.constants);
  if (Number.isNaN(jet.f)) {
    // An expression like 0 log 0, whose limit the cut end holds.
    jet.s = Math.max(segment.from, Math.min(jet.s, segment.to));
    evaluate(segment.piece, cone.constants);
  }
  // At a pole the sign of a zero decides the sign of the infinity.
  return jet.f === -Infinity && Number.isFinite(r) ? Infinity : jet.f;
}

/** The slope that f tends to on one side; infinite if the domain ends or the slope never settles. */
function farSlope(cone: Instance, side: number): number {
  if (EVEN && side < 0) return -farSlope(cone, 1);
  if (Number.isFinite(side < 0 ? cone.low : cone.high)) return side * Infinity;
  const segment = cone.segments[side < 0 ? 0 : cone.segments.length - 1]!;
  jet.s = side < 0 ? segment.from : segment.to;
  evaluate(segment.piece, cone.constants);
  if (!(Math.abs(jet.k * jet.s) <= EPSILON * (1 + Math.abs(jet.g)))) return side * Infinity;
  return Math.abs(jet.g) < EPSILON / 256 ? 0 : jet.g;
}

function setLine(x: number, eta: number, gamma: number): void {
  line.x = EVEN ? Math.abs(x) : x;
  line.eta = eta;
  line.gamma = gamma;
  line.coupled = 0;
}

function conjugateAt(cone: Instance, u: number): number {
  if (DECLARES_CONJUGATE) {
    const declared = declaredConjugate(RADIAL ? Math.abs(u) : u, cone.constants);
    if (!Number.isNaN(declared)) return declared;
  }
  setLine(u, 0, 1);
  solveLine(cone);
  return -root.c;
}

/** Safeguarded Newton on the declared equation. The table says which of its roots is meant; NaN if none. */
function solveDeclaredProx({ table, constants }: Instance): number {
  bracketLine(table);
  const at = root.cell * ROW;
  const { x, gamma } = line;
  let low = table[at + ORIGIN]! + table[at + FROM]!;
  let high = table[at + ORIGIN]! + table[at + TO]!;
  const orientation = Math.sign(proxResidual(high, x, gamma, constants));
  if (table[at + KIND] === JOINT || !(orientation * proxResidual(low, x, gamma, constants) < 0)) return NaN;
  let p = between(low, high);
  let lastStep = high - low;
  for (let count = 0; count < MAX_STEPS; count++) {
    const residual = proxResidual(p, x, gamma, constants);
    const step = -residual / proxSlope(p, x, gamma, constants);
    if (orientation * residual < 0) low = p;
    else high = p;
    const trusted = p + step > low && p + step < high && Math.abs(step) <= 0.5 * Math.abs(lastStep);
    const next = trusted ? p + step : between(low, high);
    if (p + step === p || next <= low || next >= high) return p;
    lastStep = trusted ? step : high - low;
    p = next;
  }
  return NaN;
}

function proxOfValue(cone: Instance, x: number, gamma: number): number {
  const side = EVEN ? Math.sign(x) : 1;
  setLine(x, 1, gamma);
  if (DECLARES_PROX) {
    const declared = solveDeclaredProx(cone);
    if (!Number.isNaN(declared)) return side * declared;
  }
  solveLine(cone);
  return side * root.r;
}

function proxOfConjugate(cone: Instance, u: number, gamma: number): number {
  setLine(u, gamma, 1);
  solveLine(cone);
  return (EVEN ? Math.sign(u) : 1) * root.g;
}

function euclideanNorm(x: Float64Array): number {
  const scale = scaleOf(largest(x, 0, x.length));
  let squares = 0;
  for (let index = 0; index < x.length; index++) squares += (x[index]! / scale) ** 2;
  return scale * Math.sqrt(squares);
}

function mapNorm(x: Float64Array, map: (value: number) => number): Float64Array {
  const norm = euclideanNorm(x);
  const shrink = norm === 0 ? 0 : map(norm) / norm;
  const result = new Float64Array(x.length);
  for (let index = 0; index < x.length; index++) result[index] = shrink * x[index]!;
  return result;
}

function liftValue(x: Float64Array, phi: (value: number) => number): number {
  return RADIAL ? phi(euclideanNorm(x)) : x.reduce((sum, value) => sum + phi(value), 0);
}

function liftMap(x: Float64Array, map: (value: number) => number): Float64Array {
  return RADIAL ? mapNorm(x, map) : x.map(map);
}

export function callbacksOf(cone: Instance): Callbacks {
  const [lowSlope, highSlope] = [farSlope(cone, -1), farSlope(cone, 1)];
  const low = EVEN ? -cone.high : cone.low;
  const clamp = (value: number, from: number, to: number): number => Math.max(from, Math.min(value, to));
  // A vector projected onto a ball may round to just outside it.
  const within = (value: number, from: number, to: number, phi: (inside: number) => number): number => {
    const inside = clamp(value, from, to);
    return Math.abs(value - inside) <= 8 * EPSILON * Math.abs(inside) ? phi(inside) : Infinity;
  };
  return {
    value: (x) => liftValue(x, (value) => within(value, low, cone.high, (r) => valueAt(cone, r))),
    prox: (x, gamma) => liftMap(x, (value) => proxOfValue(cone, value, gamma)),
    proxConjugate: (u, gamma) => liftMap(u, (value) => proxOfConjugate(cone, value, gamma)),
    conjugate: (u) => liftValue(u, (value) => within(value, lowSlope, highSlope, (slope) => conjugateAt(cone, slope))),
    recession: (x) => liftValue(x, (value) => (value === 0 ? 0 : value * (value < 0 ? lowSlope : highSlope))),
    projectDomain: (x) => liftMap(x, (value) => clamp(value, low, cone.high)),
    projectConjugateDomain: (u) => liftMap(u, (value) => clamp(value, lowSlope, highSlope)),
  };
}
