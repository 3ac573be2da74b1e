// Points and the places of their blocks.
import type { Int } from '../base/platform.js';
import { DELTA_AT, ETA_AT, HAS_DELTA, HAS_ETA, X_AT } from '../kernel.js';

/** Where the block at `place` in the layout starts, when x has n entries. */
export function startOf(place: Int, n: Int): Int {
  return place > X_AT ? place + n - 1 : place;
}

/** A block that the layout leaves out takes no part in the cone, and counts as 0. */
export function etaOf(points: Readonly<Float64Array>, start: Int, n: Int): number {
  return HAS_ETA ? points[start + startOf(ETA_AT, n)]! : 0;
}

export function deltaOf(points: Readonly<Float64Array>, start: Int, n: Int): number {
  return HAS_DELTA ? points[start + startOf(DELTA_AT, n)]! : 0;
}

/** Copies eta and delta, times a factor, from a point whose x has n entries to one whose x has m. */
export function copyOthers(
  points: Readonly<Float64Array>,
  start: Int,
  n: Int,
  out: Float64Array,
  at: Int,
  m: Int,
  factor: number,
): void {
  if (HAS_ETA) out[at + startOf(ETA_AT, m)] = factor * etaOf(points, start, n);
  if (HAS_DELTA) out[at + startOf(DELTA_AT, m)] = factor * deltaOf(points, start, n);
}
