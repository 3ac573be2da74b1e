import type { Interval } from './interval.js';
import { PORTABLE } from './portable.js';

/** Searches cover the magnitudes from 1 / `REACH` to `REACH`, and 0. */
export const REACH = 2 ** 200;

/** A point between low and high: halfway in exponent where they differ much in size. */
export function halfway(low: number, high: number): number {
  if (low < 0 && high > 0) return 0;
  const small = Math.max(Math.min(Math.abs(low), Math.abs(high)), 1 / REACH);
  const large = Math.max(Math.abs(low), Math.abs(high));
  if (large <= 4 * small) return 0.5 * (low + high);
  // Moderate numbers come first, since that is where functions have their features.
  const size = small < 0.5 && large > 2 ? 1 : 2 ** Math.round(0.5 * PORTABLE.log2(small * large));
  return high > 0 ? size : -size;
}

export type Verdict = 'settled' | 'open' | 'halve';

/** Halves cells, widest first, until `judge` has made `budget` verdicts. Returns the unsettled cells in order. */
export function subdivide(whole: Interval, budget: number, judge: (cell: Interval) => Verdict): Interval[] {
  const queue: Interval[] = [[Math.max(whole[0], -REACH), Math.min(whole[1], REACH)]];
  const open: Interval[] = [];
  for (const [index, cell] of queue.entries()) {
    const [low, high] = cell;
    const verdict = low >= high ? 'settled' : index < budget ? judge(cell) : 'open';
    if (verdict === 'settled') continue;
    const middle = halfway(low, high);
    const narrow = high - low <= Math.max(2 ** -44 * Math.abs(middle), 4 / REACH);
    if (verdict === 'open' || narrow) open.push(cell);
    else queue.push([low, middle], [middle, high]);
  }
  return open.sort((a, b) => a[0] - b[0]);
}

export const excludesZero = ([low, high]: Interval): boolean => low > 0 || high < 0;

/** Whether a cell lies within a factor of two. */
export const isLocal = ([low, high]: Interval): boolean => high - low <= Math.min(Math.abs(low), Math.abs(high));
