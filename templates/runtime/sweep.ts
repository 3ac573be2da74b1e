// A separable cone's projection is (nu r, nu, delta + mu), where each r solves nu r + mu g(r) = x and
//   nu + mu Σ c(r) - eta = 0,   nu Σ f(r) - mu - delta = 0.
// The two left sides are the gradient of a function that is convex in nu and concave in mu. They also
// bound the error: the result is the exact projection of a point that differs from v by them.
import type { Instance } from './instance.js';
import { EVEN, evaluate } from './kernel.js';
import { bracketLine, followRoot, line, root, solveInCell, startInCell } from './line.js';
import { EPSILON, jet } from './segments.js';
import { FACE, FROM, JOINT, KIND, ORIGIN, PIECE, REACH, ROW, SLOPE, TO } from './table.js';

/** Each coordinate's entry: x, its root, its result y, the derivatives of y in x, nu and -mu, and its cell. */
export const ENTRY = 9;
export const ENTRY_ROOT = 1;
export const ENTRY_RESULT = 2;
export const BY_X = 3;
export const BY_NU = 4;
export const BY_MU = 5;
export const ENTRY_CELL = 6;
/** How many coordinates the entry stands for. */
export const ENTRY_WEIGHT = 8;
/** The derivative of the root in -nu, times nu. `BY_MU` is the same for -mu. */
const ROOT_BY_NU = 7;
/** Within a sweep, f, g, c and k wait where the result and its derivatives will go. */
const ENTRY_VALUES = ENTRY_RESULT;

/** The problem, scaled. Below their floors nu and mu are zero for every purpose. */
export const saddle = new (class {
  entries = new Float64Array(0);
  n = 0;
  /** Where the entries that a sweep takes start and end. */
  start = 0;
  end = 0;
  eta = NaN;
  delta = NaN;
  size = NaN;
  nuFloor = NaN;
  muFloor = NaN;
  nu = NaN;
  mu = NaN;
})();

/** The two residuals at the last sweep's (nu, mu), and their Jacobian [[nuNu, cross], [cross, -muMu]]. */
export const balance = new (class {
  nu = NaN;
  mu = NaN;
  nuGap = NaN;
  muGap = NaN;
  nuNu = NaN;
  cross = NaN;
  muMu = NaN;
})();

/** Puts an entry's equation in `line`, and its cell and a start within that in `root`. `root.s` is a guess. */
function findStart(table: Float64Array, at: number): void {
  const { entries } = saddle;
  // As in `locate`, an even function's x is kept off the wall at 0.
  line.x = EVEN ? Math.abs(entries[at]!) + saddle.nu * 2 ** -100 : entries[at]!;
  root.cell = entries[at + ENTRY_CELL]! | 0;
  if (root.cell === 0) bracketLine(table);
  else followRoot(table);
  entries[at + ENTRY_CELL] = root.cell;
  startInCell(table);
}

/** Moves each root as far as the first derivatives predict, and to another cell if it seems to have left its own. */
function predict({ table }: Instance): void {
  const { entries, start, end, nu, mu } = saddle;
  const nuMove = (nu - balance.nu) / balance.nu;
  const muMove = (mu - balance.mu) / balance.nu;
  for (let at = start; at < end; at += ENTRY) {
    const row = (entries[at + ENTRY_CELL]! | 0) * ROW;
    const byMu = EVEN ? Math.abs(entries[at + BY_MU]!) : entries[at + BY_MU]!;
    let s = entries[at + ENTRY_ROOT]! - entries[at + ROOT_BY_NU]! * nuMove - byMu * muMove;
    if (!(s > table[row + FROM]! && s < table[row + TO]!)) {
      root.s = s;
      findStart(table, at);
      s = root.s;
    }
    entries[at + ENTRY_ROOT] = s;
  }
}

/** Evaluates f at the predicted roots. In a loop of their own, the evaluations overlap. */
function evaluateRoots({ table, constants }: Instance): void {
  const { entries, start, end } = saddle;
  for (let at = start; at < end; at += ENTRY) {
    const row = (entries[at + ENTRY_CELL]! | 0) * ROW;
    if (table[row + KIND] === JOINT) continue;
    jet.s = entries[at + ENTRY_ROOT]!;
    evaluate(table[row + PIECE]! | 0, constants);
    entries[at + ENTRY_VALUES] = jet.f;
    entries[at + ENTRY_VALUES + 1] = jet.g;
    entries[at + ENTRY_VALUES + 2] = jet.c;
    entries[at + ENTRY_VALUES + 3] = jet.k;
  }
}

/** Solves each entry at the current nu and mu, to `line.precision`, and sums up the two equations. */
export function sweep(cone: Instance): void {
  const { entries, start, end, nu, mu } = saddle;
  line.eta = nu;
  line.gamma = mu;
  line.coupled = 0;
  predict(cone);
  evaluateRoots(cone);
  const { table } = cone;
  let heights = 0;
  let lostHeights = 0;
  let intercepts = 0;
  let lostIntercepts = 0;
  let nuNu = 0;
  let cross = 0;
  let muMu = 0;
  for (let at = start; at < end; at += ENTRY) {
    const x = entries[at]!;
    const side = EVEN ? 1 - 2 * Number(x < 0) : 1;
    const target = EVEN ? Math.abs(x) + nu * 2 ** -100 : x;
    const cell = entries[at + ENTRY_CELL]! | 0;
    const low = table[cell * ROW + FROM]!;
    const high = table[cell * ROW + TO]!;
    let s = entries[at + ENTRY_ROOT]!;
    let r = table[cell * ROW + ORIGIN]! + s;
    let f = entries[at + ENTRY_VALUES]!;
    let g = entries[at + ENTRY_VALUES + 1]!;
    let c = entries[at + ENTRY_VALUES + 2]!;
    let k = entries[at + ENTRY_VALUES + 3]!;
    let share = 1 / (nu + mu * k);
    const step = (target - nu * r - mu * g) * share;
    // Where the slope is constant one step is exact, unless it cancels the start.
    const onArc = Number(table[cell * ROW + REACH]! > 0) * (high - low) * line.precision;
    const turn = table[cell * ROW + ROW + SLOPE]! - table[cell * ROW + SLOPE]!;
    const onFace = (Number(table[cell * ROW + KIND] === FACE) & Number(turn <= EPSILON)) * Math.abs(s + step);
    if (Math.abs(step) < onArc + onFace && s + step >= low && s + step <= high) {
      f += g * step;
      g += k * step;
      c -= r * k * step;
      r += step;
      s += step;
    } else {
      root.s = s;
      // A joint's entry was placed by `predict`.
      if (low < high) findStart(table, at);
      else {
        line.x = target;
        root.cell = cell;
      }
      solveInCell(cone);
      ({ s, r, f, g, c, k } = root);
      share = 1 / (nu + mu * k);
    }
    const free = nu * share;
    const held = share > 0 ? mu * k * share : 1;
    entries[at + ENTRY_ROOT] = s;
    entries[at + ENTRY_RESULT] = EVEN && x === 0 ? 0 : side * (held * nu * r + free * (target - mu * g));
    entries[at + BY_X] = free;
    entries[at + BY_NU] = side * held * r;
    entries[at + BY_MU] = side * free * g;
    entries[at + ROOT_BY_NU] = free * r;
    const weight = entries[at + ENTRY_WEIGHT]!;
    nuNu += weight * held * r * r;
    cross += weight * (held * f + free * c);
    muMu += weight * free * g * g;
    // Compensated sums keep the residuals accurate for a million terms.
    const height = heights + (weight * f - lostHeights);
    lostHeights = height - heights - (weight * f - lostHeights);
    heights = height;
    const intercept = intercepts + (weight * c - lostIntercepts);
    lostIntercepts = intercept - intercepts - (weight * c - lostIntercepts);
    intercepts = intercept;
  }
  balance.nu = nu;
  balance.mu = mu;
  balance.nuGap = nu + mu * intercepts - saddle.eta;
  balance.muGap = nu * heights - mu - saddle.delta;
  balance.nuNu = 1 + nuNu;
  balance.cross = cross;
  balance.muMu = 1 + muMu;
}

/** Whether nu, or mu, rests on its floor because its equation would take it lower still. */
export function nuRests(): boolean {
  return saddle.nu === saddle.nuFloor && balance.nuGap >= 0;
}
export function muRests(): boolean {
  return saddle.mu === saddle.muFloor && balance.muGap <= 0;
}
