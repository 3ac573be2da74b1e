import type { Instance } from './instance.js';
import { EVEN, evaluate } from './kernel.js';
import { between, EPSILON, failToConverge, HUGE, jet, MAX_STEPS } from './segments.js';
import {
  FIRST_ROW,
  FROM,
  HEIGHT,
  INTERCEPT,
  JOINT,
  KIND,
  lastRow,
  ORIGIN,
  PIECE,
  REACH,
  ROW,
  SLOPE,
  TO,
} from './table.js';

/**
 * The equation nu r + gamma g(r) = x, whose left side never decreases. With `coupled` 0, nu = eta and
 * r is the prox of f; with `coupled` 1, nu = max(eta - gamma c(r), 0) and it is that of the perspective.
 */
export const line = { x: NaN, eta: NaN, gamma: NaN, coupled: NaN };

/** Its root, with f, g, c and k there. At a joint k is infinite and g is the subgradient that fits. */
export const root = { cell: 0, s: NaN, r: NaN, f: NaN, g: NaN, c: NaN, k: NaN };

/** The cell in which the equation changes sign. */
export function bracketLine(table: Float64Array): number {
  const { x, eta, gamma } = line;
  const pull = line.coupled * gamma;
  let cell = FIRST_ROW - 1;
  for (let length = lastRow(table) + 1 - cell; length > 1; length -= length >> 1) {
    const at = (cell + (length >> 1)) * ROW;
    const nu = Math.max(eta - pull * table[at + INTERCEPT]!, 0);
    cell += (length >> 1) & -Number(nu * (table[at + ORIGIN]! + table[at + FROM]!) + gamma * table[at + SLOPE]! < x);
  }
  return cell;
}

function settleOnJoint(table: Float64Array, cell: number): void {
  const at = cell * ROW;
  root.s = table[at + FROM]!;
  root.r = table[at + ORIGIN]! + root.s;
  root.f = table[at + HEIGHT]!;
  const slope = (line.x - line.eta * root.r) / line.gamma;
  root.g = Math.max(table[at + SLOPE]!, Math.min(slope, table[at + ROW + SLOPE]!));
  // f - r g would cancel at a far end, so c is continued from the nearer of the two tangents.
  const nearer = root.g - table[at + SLOPE]! <= table[at + ROW + SLOPE]! - root.g ? at : at + ROW;
  root.c = table[nearer + INTERCEPT]! - root.r * (root.g - table[nearer + SLOPE]!);
  root.k = Infinity;
}

/** Solves the equation into `root`. The search starts from `root.s` if that lies in the right cell. */
export function solveLine(cone: Instance): void {
  const { table } = cone;
  const { x, eta, gamma } = line;
  const pull = line.coupled * gamma;
  const cell = bracketLine(table);
  const at = cell * ROW;
  root.cell = cell;
  if (table[at + KIND] === JOINT) {
    settleOnJoint(table, cell);
    return;
  }
  const origin = table[at + ORIGIN]!;
  let low = table[at + FROM]!;
  let high = table[at + TO]!;
  // In a cell that the table has resolved, a step this short leaves an error below rounding.
  const shortStep = table[at + REACH]! > 0 ? (high - low) * 2 ** -26 : 0;
  let s = root.s > low && root.s < high ? root.s : between(low, high);
  let lastStep = 2 * (high - low);
  for (let count = 0; ; count++) {
    if (count === MAX_STEPS) failToConverge();
    jet.s = s;
    evaluate(table[at + PIECE]! | 0, cone.constants);
    const { f, g, c } = jet;
    const r = origin + s;
    const k = Math.max(jet.k, 0);
    const nu = Math.max(eta - pull * c, 0);
    const residual = nu * r + gamma * g - x;
    let step = -residual / (nu + k * (nu > 0 ? gamma + pull * r * r : gamma));
    if (residual < 0) low = s;
    else high = s;
    const trusted = s + step > low && s + step < high && Math.abs(step) <= 0.5 * Math.abs(lastStep);
    const next = trusted ? s + step : between(low, high);
    const short = Math.abs(step) <= shortStep && (trusted || s + step === s);
    const rounding = Math.abs(residual) <= EPSILON * (Math.abs(nu * r) + Math.abs(gamma * g));
    if (short || rounding || s + step === s || next <= low || next >= high || high - low < 2 ** -140) {
      if (!short || line.coupled === 1) step = 0;
      const turn = step === 0 ? 0 : k * step;
      root.s = s + step;
      root.r = r + step;
      root.f = f + g * step;
      root.g = g + turn;
      root.c = c - r * turn;
      root.k = k;
      return;
    }
    lastStep = trusted ? step : 2 * (high - low);
    s = next;
  }
}

/** Throws if the root is beyond the place where f was cut for overflow, as it is for a minute gamma. */
export function requireUncut(): void {
  const size = Math.abs(root.s);
  if (root.k === Infinity && Math.abs(root.f) > Math.sqrt(HUGE) && size > 64 * EPSILON && size < 1 / (64 * EPSILON)) {
    throw new RangeError('gamma is too small beside this point: f overflows there');
  }
}

/** Replaces `line.x` and `line.eta`, of moderate size, by the prox of gamma times the perspective. */
export function proxPair(cone: Instance): void {
  const side = EVEN ? Math.sign(line.x) : 1;
  if (EVEN) line.x = Math.abs(line.x);
  const { x, eta, gamma } = line;
  line.coupled = 1;
  root.s = NaN;
  solveLine(cone);
  requireUncut();
  const { r, f, g, c, k } = root;
  const lengthSquared = 1 + r * r;
  // The last Newton step, as a blend: on a corner the result lies on the ray (r, 1), on a face it is
  // the point moved against the gradient.
  const onRay = Math.max(x * r + eta - gamma * f, 0) / lengthSquared;
  const nu = Math.max(eta - gamma * c, 0);
  const free = k === Infinity ? 0 : k === 0 ? 1 : nu / (nu + gamma * k * lengthSquared);
  const moved = free > 0 ? free * (x - gamma * g) : 0;
  line.x = side * ((1 - free) * onRay * r + moved) + 0;
  line.eta = (1 - free) * onRay + (free > 0 ? free * nu : 0);
}
