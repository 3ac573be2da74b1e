import { exponentOf, type Int, twoTo } from './platform.js';

export const EPSILON = 2 ** -52;
/** Nearer to 0 than this, or farther than `FAR`, the boundary is a corner or a face to within rounding. */
export const NEAR = 2 ** -128;
export const FAR = 2 ** 128;
/** The largest f, g or c in use: a product of four such values must not overflow. */
export const VAST = 2 ** 200;
/** A share of a point that no result shows. It takes an even f's x off the wall at 0, where its half ends. */
export const PERTURBATION = 2 ** -100;
/** No search needs this many steps; reaching it is a failure. */
export const MAX_STEPS: Int = 400;
/** Points, or entries of one, go through each stage this many at a time. */
export const BLOCK: Int = 64;
/** A batch of more points may take the coarse grid. */
export const FEW_POINTS: Int = 256;

/** The power of two by which numbers of this size are divided. That is exact, and a cone has no scale. */
export function scaleOf(size: number): number {
  if (size === 0 || (size > 2 ** -60 && size < 2 ** 60)) return 1;
  return twoTo(Math.max(-1022, Math.min(exponentOf(size), 1022)));
}

export function largest(values: Readonly<Float64Array>, start: Int, end: Int): number {
  let size = 0;
  for (let index = start; index < end; index++) size = Math.max(size, Math.abs(values[index]!));
  return size;
}

/** A sum whose error does not grow with the number of terms: Kahan's. */
export class Total {
  sum = NaN;
  lost = NaN;
}

export function clear(total: Total): void {
  total.sum = 0;
  total.lost = 0;
}

export function add(total: Total, term: number): void {
  const sum = total.sum + (term - total.lost);
  total.lost = sum - total.sum - (term - total.lost);
  total.sum = sum;
}
