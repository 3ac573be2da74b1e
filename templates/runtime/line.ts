import type { Instance } from './instance.js';
import { EVEN, evaluate } from './kernel.js';
import { EPSILON, failToConverge, HUGE, halveSpan, jet, MAX_STEPS, NEAR, span } from './segments.js';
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

/** In a cell that the table has resolved, a step below this share of its width leaves an error below rounding. */
export const EXACT = 2 ** -26;

/**
 * The equation nu r + gamma g(r) = x, whose left side never decreases. With `coupled` 0, nu = eta and
 * r is the prox of f; with `coupled` 1, nu = max(eta - gamma c(r), 0) and it is that of the perspective.
 */
export const line = new (class {
  x = NaN;
  eta = NaN;
  gamma = NaN;
  coupled = NaN;
  precision = NaN;
})();

/** Its root, with f, g, c and k there. At a joint k is infinite and g is the subgradient that fits. */
export const root = new (class {
  cell = 0;
  s = NaN;
  r = NaN;
  f = NaN;
  g = NaN;
  c = NaN;
  k = NaN;
})();

const LONGEST_WALK = 12;

/** The left side less the right, at a knot. */
function excessAt(table: Float64Array, row: number): number {
  const at = row * ROW;
  const nu = line.coupled === 0 ? line.eta : Math.max(line.eta - line.gamma * table[at + INTERCEPT]!, 0);
  return nu * (table[at + ORIGIN]! + table[at + FROM]!) + line.gamma * table[at + SLOPE]! - line.x;
}

/** Finds the cell in which the equation changes sign. */
export function bracketLine(table: Float64Array): void {
  let cell = FIRST_ROW - 1;
  for (let length = lastRow(table) + 1 - cell; length > 1; length -= length >> 1) {
    cell += (length >> 1) & -Number(excessAt(table, cell + (length >> 1)) < 0);
  }
  root.cell = cell;
}

/** The same, by a short walk from `root.cell` if the sign changes near there. */
export function followRoot(table: Float64Array): void {
  let { cell } = root;
  const stop = cell + LONGEST_WALK;
  const start = Math.max(cell - LONGEST_WALK, 0);
  // The knots beyond the domain's ends have infinite slopes, so neither walk passes them.
  while (cell < stop && excessAt(table, cell + 1) < 0) cell++;
  while (cell > start && excessAt(table, cell) >= 0) cell--;
  root.cell = cell;
  if (cell === start || cell === stop) bracketLine(table);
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

/** Moves `root.s` into `root.cell`, by the secant of the two knots, unless it is there. */
export function startInCell(table: Float64Array): void {
  const low = table[root.cell * ROW + FROM]!;
  const high = table[root.cell * ROW + TO]!;
  if ((root.s > low && root.s < high) || low === high) return;
  const below = excessAt(table, root.cell);
  const above = excessAt(table, root.cell + 1);
  const run = (high - low) / (above - below);
  // From the far end of a long cell the secant would cancel.
  root.s = above > -below * 2 ** -20 ? low - below * run : high - above * run;
  if (root.s > low && root.s < high) return;
  span.low = low;
  span.high = high;
  halveSpan();
  root.s = span.middle;
}

/** Solves the equation in `root.cell`, starting from `root.s`. */
export function solveInCell(cone: Instance): void {
  const { table } = cone;
  const { x, eta, gamma } = line;
  const pull = line.coupled * gamma;
  const { cell } = root;
  const at = cell * ROW;
  if (table[at + KIND] === JOINT) {
    settleOnJoint(table, cell);
    return;
  }
  const origin = table[at + ORIGIN]!;
  let low = table[at + FROM]!;
  let high = table[at + TO]!;
  const shortStep = table[at + REACH]! > 0 && pull === 0 ? (high - low) * line.precision : 0;
  let { s } = root;
  let lastStep = 2 * (high - low);
  for (let count = 0; ; count++) {
    if (count === MAX_STEPS) failToConverge();
    jet.s = s;
    evaluate(table[at + PIECE]! | 0, cone.constants);
    const { f, g, c } = jet;
    const r = origin + s;
    const k = Math.max(jet.k, 0);
    const nu = pull === 0 ? eta : Math.max(eta - pull * c, 0);
    const residual = nu * r + gamma * g - x;
    let step = -residual / (nu + k * (nu > 0 ? gamma + pull * r * r : gamma));
    if (!(Math.abs(step) <= shortStep && s + step >= low && s + step <= high)) {
      if (residual < 0) low = s;
      else high = s;
      const trusted = s + step > low && s + step < high && Math.abs(step) <= 0.5 * Math.abs(lastStep);
      span.low = low;
      span.high = high;
      if (!trusted) halveSpan();
      const next = trusted ? s + step : span.middle;
      const rounding = Math.abs(residual) <= EPSILON * (Math.abs(nu * r) + Math.abs(gamma * g));
      if (!(rounding || s + step === s || next <= low || next >= high || high - low < NEAR * EPSILON)) {
        lastStep = trusted ? step : 2 * (high - low);
        s = next;
        continue;
      }
      // Where f is steep, even a step below the spacing of doubles changes it.
      step = pull === 0 ? Math.max(low - s, Math.min(step, high - s)) || 0 : 0;
    }
    const turn = step === 0 ? 0 : k * step;
    root.s = s + step;
    root.r = r + step;
    root.f = f + g * step;
    root.g = g + turn;
    root.c = c - r * turn;
    root.k = k;
    return;
  }
}

/** Solves the equation into `root`, from nothing but the table. */
export function solveLine(cone: Instance): void {
  bracketLine(cone.table);
  line.precision = EXACT;
  root.s = NaN;
  startInCell(cone.table);
  solveInCell(cone);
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
