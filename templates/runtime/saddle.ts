// A separable cone's projection is (nu r, nu, delta + mu), where each r solves nu r + mu g(r) = x and
//   nu + mu Σ c(r) - eta = 0,   nu Σ f(r) - mu - delta = 0.
// The two left sides are the gradient of a function that is convex in nu and concave in mu. They also
// bound the error: the result is the exact projection of a point that differs from v by them.
import type { Instance } from './instance.js';
import { EVEN } from './kernel.js';
import { line, root, solveLine } from './line.js';
import { EPSILON, failToConverge, MAX_STEPS } from './segments.js';

/** Each coordinate's entry: x, its root, its result y, and the derivatives of y in x, nu and -mu. */
export const ENTRY = 6;
export const ENTRY_ROOT = 1;
export const ENTRY_RESULT = 2;
export const BY_X = 3;
export const BY_NU = 4;
export const BY_MU = 5;

/** The problem, scaled. Below their floors nu and mu are zero for every purpose. */
export const saddle = {
  entries: new Float64Array(0),
  n: 0,
  eta: NaN,
  delta: NaN,
  size: NaN,
  nuFloor: NaN,
  muFloor: NaN,
  nu: NaN,
  mu: NaN,
};

/** The two residuals at (nu, mu), and their Jacobian [[nuNu, cross], [cross, -muMu]]. */
export const balance = { nuGap: NaN, muGap: NaN, nuNu: NaN, cross: NaN, muMu: NaN };

const MAX_NEWTON_STEPS = 30;
/** A long x is first solved on this many of its entries, which gives a start for the rest. */
const SAMPLE = 48;

/** Solves every `stride`-th coordinate at the current nu and mu, and sums as if for all. */
export function sweep(cone: Instance, stride: number): void {
  const { entries, n, nu, mu } = saddle;
  line.eta = nu;
  line.gamma = mu;
  line.coupled = 0;
  let [heights, lostHeights, intercepts, lostIntercepts] = [0, 0, 0, 0];
  let [nuNu, cross, muMu] = [0, 0, 0];
  for (let at = 0; at < n * ENTRY; at += stride * ENTRY) {
    const x = entries[at]!;
    const side = EVEN ? 1 - 2 * Number(x < 0) : 1;
    // As in `locate`, an even function's x is kept off the wall at 0.
    line.x = EVEN ? Math.max(Math.abs(x), nu * 2 ** -100) : x;
    root.s = entries[at + ENTRY_ROOT]!;
    solveLine(cone);
    const { r, f, g, c, k } = root;
    const stiffness = mu * k;
    const free = stiffness < Infinity ? nu / (nu + stiffness) : 0;
    const held = free < 0.5 ? 1 - free : (stiffness * free) / nu;
    entries[at + ENTRY_ROOT] = root.s;
    entries[at + ENTRY_RESULT] = EVEN && x === 0 ? 0 : side * (held * nu * r + free * (line.x - mu * g));
    entries[at + BY_X] = free;
    entries[at + BY_NU] = side * held * r;
    entries[at + BY_MU] = side * free * g;
    nuNu += held * r * r;
    cross += held * f + free * c;
    muMu += free * g * g;
    // Compensated sums keep the residuals accurate for a million terms.
    const height = heights + (f - lostHeights);
    lostHeights = height - heights - (f - lostHeights);
    heights = height;
    const intercept = intercepts + (c - lostIntercepts);
    lostIntercepts = intercept - intercepts - (c - lostIntercepts);
    intercepts = intercept;
  }
  const weight = n / Math.ceil(n / stride);
  balance.nuGap = nu + mu * weight * intercepts - saddle.eta;
  balance.muGap = nu * weight * heights - mu - saddle.delta;
  balance.nuNu = 1 + weight * nuNu;
  balance.cross = weight * cross;
  balance.muMu = 1 + weight * muMu;
}

/** Whether nu, or mu, rests on its floor because its equation would take it lower still. */
export function nuRests(): boolean {
  return saddle.nu === saddle.nuFloor && balance.nuGap >= 0;
}
export function muRests(): boolean {
  return saddle.mu === saddle.muFloor && balance.muGap <= 0;
}

/** A search for the root of an increasing function whose slope is at least 1, above a floor. */
function emptySearch() {
  return { at: NaN, value: NaN, slope: NaN, floor: NaN, low: NaN, high: NaN, lastStep: NaN };
}
const nuSearch = emptySearch();
const muSearch = emptySearch();

/** Moves `search.at` by Newton's method, or by bisection of the exponent; false once it has arrived. */
function advance(search: ReturnType<typeof emptySearch>, first: boolean): boolean {
  const { at, value, floor } = search;
  if (first) {
    search.low = 0;
    search.high = search.lastStep = Infinity;
  }
  if (Math.abs(value) <= EPSILON * saddle.size || (at === floor && value > 0)) return false;
  if (value > 0) search.high = at;
  else {
    search.low = at;
    search.high = Math.min(search.high, at - 2 * value);
  }
  const { low, high } = search;
  const step = -value / search.slope;
  if (Math.abs(step) <= EPSILON * at) return false;
  const trusted = at + step > Math.max(low, floor) && at + step < high && Math.abs(step) <= 0.5 * search.lastStep;
  const halfway = low === 0 ? floor : high > 4 * low ? Math.sqrt(low) * Math.sqrt(high) : 0.5 * (low + high);
  const next = trusted ? at + step : halfway;
  search.lastStep = trusted ? Math.abs(step) : high - low;
  search.at = next;
  return next > low && next < high;
}

/** Solves the first equation for nu at the current mu. This is the prox of mu times the perspective. */
export function solveNu(cone: Instance, stride: number): void {
  nuSearch.floor = saddle.nuFloor;
  for (let count = 0; count < MAX_STEPS; count++) {
    sweep(cone, stride);
    nuSearch.at = saddle.nu;
    nuSearch.value = balance.nuGap;
    nuSearch.slope = balance.nuNu;
    if (!advance(nuSearch, count === 0)) return;
    saddle.nu = nuSearch.at;
  }
  failToConverge();
}

/** The paper's nested monotone solves: slower than Newton on the pair, but they always converge. */
function solveNested(cone: Instance, stride: number): void {
  muSearch.floor = saddle.muFloor;
  for (let count = 0; count < MAX_STEPS; count++) {
    solveNu(cone, stride);
    const coupling = nuRests() ? 0 : balance.cross / balance.nuNu;
    // What is left of the first residual counts only if nu stopped at the limit of its precision.
    const leftOver = Math.abs(balance.nuGap) <= EPSILON * saddle.size ? 0 : balance.nuGap;
    muSearch.at = saddle.mu;
    muSearch.value = coupling * leftOver - balance.muGap;
    muSearch.slope = balance.muMu + coupling * balance.cross;
    if (!advance(muSearch, count === 0)) return;
    saddle.mu = muSearch.at;
  }
  failToConverge();
}

/** Newton's method on the pair, until the error is below `tolerance`; false if it does not get there. */
function solvePair(cone: Instance, stride: number): boolean {
  const tolerance = stride === 1 ? 4 * EPSILON : 1e-3;
  // A step to zero or below shrinks the unknown instead, by more each time that it happens in a row.
  let nuShrink = 0.25;
  let muShrink = 0.25;
  for (let count = 0; count < MAX_NEWTON_STEPS; count++) {
    sweep(cone, stride);
    const { nu, mu } = saddle;
    const { nuGap, muGap, nuNu, cross, muMu } = balance;
    const error = (nuRests() ? 0 : Math.abs(nuGap)) + (muRests() ? 0 : Math.abs(muGap));
    if (error <= 4 * EPSILON * saddle.size) return true;
    const determinant = nuNu * muMu + cross * cross;
    let nuStep = -(muMu * nuGap + cross * muGap) / determinant;
    let muStep = (nuNu * muGap - cross * nuGap) / determinant;
    // Where one unknown would fall to zero, the other answers to its own equation alone.
    if (nu + nuStep <= nu * nuShrink) {
      nuStep = nu * nuShrink - nu;
      muStep = (muGap + cross * nuStep) / muMu;
    }
    if (mu + muStep <= mu * muShrink) {
      muStep = mu * muShrink - mu;
      nuStep = -(nuGap + cross * muStep) / nuNu;
    }
    const nuFalls = nuStep <= nu * nuShrink - nu;
    const muFalls = muStep <= mu * muShrink - mu;
    const nextNu = Math.max(nuFalls ? nu * nuShrink : nu + nuStep, saddle.nuFloor);
    const nextMu = Math.max(muFalls ? mu * muShrink : mu + muStep, saddle.muFloor);
    const nuSettled = nu === saddle.nuFloor ? nuRests() : Math.abs(nextNu - nu) <= tolerance * nu;
    const muSettled = mu === saddle.muFloor ? muRests() : Math.abs(nextMu - mu) <= tolerance * mu;
    if (nuSettled && muSettled) return true;
    if (!(nextNu + nextMu < Infinity)) return false;
    nuShrink = nuFalls ? nuShrink * nuShrink : 0.25;
    muShrink = muFalls ? muShrink * muShrink : 0.25;
    saddle.nu = nextNu;
    saddle.mu = nextMu;
  }
  return false;
}

/** Solves for nu and mu, and leaves each coordinate's result in its entry. */
export function solveSaddle(cone: Instance): void {
  const { n, eta, size } = saddle;
  const firstStride = n < 4 * SAMPLE ? 1 : Math.floor(n / SAMPLE);
  saddle.nu = Math.max(eta, size / n);
  saddle.mu = size / Math.sqrt(n) / 2;
  for (let stride = firstStride; ; stride = stride < 64 ? 1 : stride >> 4) {
    if (!solvePair(cone, stride)) solveNested(cone, stride);
    if (stride === 1) return;
  }
}
