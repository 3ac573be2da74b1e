// Finds the nu and mu at which a separable cone's two equations hold.
import type { Instance } from './instance.js';
import { EXACT, line } from './line.js';
import { EPSILON, failToConverge, MAX_STEPS } from './segments.js';
import { balance, ENTRY, ENTRY_CELL, ENTRY_ROOT, ENTRY_WEIGHT, muRests, nuRests, saddle, sweep } from './sweep.js';

const MAX_NEWTON_STEPS = 30;
/** A long x is first solved as a histogram with this many bins, which gives a start that is right to a few digits. */
export const BINS = 96;

/** A search for the root of an increasing function whose slope is at least 1, above a floor. */
class Search {
  at = NaN;
  value = NaN;
  slope = NaN;
  floor = NaN;
  low = NaN;
  high = NaN;
  lastStep = NaN;
}
const nuSearch = new Search();
const muSearch = new Search();

/** Moves `search.at` by Newton's method, or by bisection of the exponent; false once it has arrived. */
function advance(search: Search, first: boolean): boolean {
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
  if (high - low <= 4 * EPSILON * at) return false;
  // Beside a pole a short step proves nothing, so the search ends only once it has crossed the root.
  const step = -Math.sign(value) * Math.max(Math.abs(value) / search.slope, 2 * EPSILON * at);
  const trusted = at + step > Math.max(low, floor) && at + step < high && Math.abs(step) <= 0.5 * search.lastStep;
  const halfway = low === 0 ? floor : high > 4 * low ? Math.sqrt(low) * Math.sqrt(high) : 0.5 * (low + high);
  const next = trusted ? at + step : halfway;
  search.lastStep = trusted ? Math.abs(step) : high - low;
  search.at = next;
  return next > low && next < high;
}

/** Solves the first equation for nu at the current mu. This is the prox of mu times the perspective. */
export function solveNu(cone: Instance): void {
  nuSearch.floor = saddle.nuFloor;
  line.precision = EXACT;
  for (let count = 0; count < MAX_STEPS; count++) {
    sweep(cone);
    nuSearch.at = saddle.nu;
    nuSearch.value = balance.nuGap;
    nuSearch.slope = balance.nuNu;
    if (!advance(nuSearch, count === 0)) return;
    saddle.nu = nuSearch.at;
  }
  failToConverge();
}

/** The paper's nested monotone solves: slower than Newton on the pair, but they always converge. */
function solveNested(cone: Instance): void {
  muSearch.floor = saddle.muFloor;
  for (let count = 0; count < MAX_STEPS; count++) {
    solveNu(cone);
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
function solvePair(cone: Instance, isRough: boolean): boolean {
  const tolerance = isRough ? 1e-4 : 4 * EPSILON;
  // A step to zero or below shrinks the unknown instead, by more each time that it happens in a row.
  let nuShrink = 0.25;
  let muShrink = 0.25;
  let move = 0.01;
  for (let count = 0; count < MAX_NEWTON_STEPS; count++) {
    // The roots need only be as accurate as nu and mu are by now.
    line.precision = Math.max(EXACT, Math.min(64 * move * move, 0.1));
    sweep(cone);
    const isExact = line.precision === EXACT || isRough;
    const { nu, mu } = saddle;
    const { nuGap, muGap, nuNu, cross, muMu } = balance;
    const error = (nuRests() ? 0 : Math.abs(nuGap)) + (muRests() ? 0 : Math.abs(muGap));
    if (isExact && error <= Math.min(4 + Math.sqrt(saddle.n), 32) * EPSILON * saddle.size) return true;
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
    // Rounding alone leaves residuals of about this size. Larger ones go to the nested solves.
    if (isExact && nuSettled && muSettled)
      return isRough || error <= (200 + 8 * Math.sqrt(saddle.n)) * EPSILON * saddle.size;
    move = Math.abs(nextNu - nu) / nu + Math.abs(nextMu - mu) / mu;
    if (!(nextNu + nextMu < Infinity)) return false;
    nuShrink = nuFalls ? nuShrink * nuShrink : 0.25;
    muShrink = muFalls ? muShrink * muShrink : 0.25;
    saddle.nu = nextNu;
    saddle.mu = nextMu;
  }
  return false;
}

/** Solves for the histogram of x, whose bins follow its entries. Each entry then starts from its bin's cell. */
function solveHistogram(cone: Instance): void {
  const { entries, end } = saddle;
  let low = Infinity;
  let high = -Infinity;
  for (let at = 0; at < end; at += ENTRY) {
    low = Math.min(low, entries[at]!);
    high = Math.max(high, entries[at]!);
  }
  saddle.start = end;
  saddle.end = end + BINS * ENTRY;
  entries.fill(0, end, saddle.end);
  const density = (BINS - 0.5) / (high - low + saddle.nuFloor);
  for (let at = 0; at < end; at += ENTRY) {
    const bin = end + (((entries[at]! - low) * density) | 0) * ENTRY;
    entries[at + ENTRY_CELL] = bin;
    entries[bin] = entries[bin]! + entries[at]!;
    entries[bin + ENTRY_WEIGHT] = entries[bin + ENTRY_WEIGHT]! + 1;
  }
  for (let bin = end; bin < saddle.end; bin += ENTRY) {
    entries[bin] = entries[bin]! / Math.max(entries[bin + ENTRY_WEIGHT]!, 1);
    entries[bin + ENTRY_ROOT] = NaN;
  }
  if (!solvePair(cone, true)) solveNested(cone);
  for (let at = ENTRY_CELL; at < end; at += ENTRY) entries[at] = entries[(entries[at]! | 0) + ENTRY_CELL]!;
  saddle.start = 0;
  saddle.end = end;
}

/** Solves for nu and mu, and leaves each coordinate's result in its entry. */
export function solveSaddle(cone: Instance): void {
  const { n, eta, size } = saddle;
  saddle.nu = Math.max(eta, size / n);
  saddle.mu = size / Math.sqrt(n) / 2;
  if (n >= 2 * BINS) solveHistogram(cone);
  if (!solvePair(cone, false)) solveNested(cone);
}
