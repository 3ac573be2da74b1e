// The places of a point's blocks, and the changes of sign by which every job becomes one on K.
import type { Int } from '../common/platform.js';
import { type Job, ONTO_CONE, ONTO_DUAL } from './base/records.js';
import { DELTA_AT, ETA_AT, EVEN, HAS_DELTA, HAS_ETA, X_AT } from './kernel.js';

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

/** By Moreau's decomposition the polar cone keeps the rest of what K takes, and the dual cone does the same at -v. */
export function keepOf(job: Readonly<Job>): number {
  return Number(job.onto !== ONTO_CONE);
}

export function flipOf(job: Readonly<Job>): number {
  return job.onto === ONTO_DUAL ? -1 : 1;
}

/** An even f has its x mirrored to x >= 0. */
export function sideOf(x: number): number {
  return EVEN ? 1 - 2 * Number(x < 0) : 1;
}

/** The same, but 0 at 0, which an even f's prox leaves where it is. */
export function signOf(x: number): number {
  return EVEN ? (x > 0 ? 1 : x < 0 ? -1 : 0) : 1;
}

/**
 * K's image of an entry if `keep` is 0, and the rest of the entry if it is 1. Adding 0 turns -0 into 0. In this order the
 * operations stay under the 27 bytes of bytecode up to which V8 always inlines.
 */
export function partOf(keep: number, entry: number, image: number): number {
  return keep * entry - image * (keep * 2 - 1) + 0;
}
