// Where f'' is a power of the distance from the domain's lower end, as it is for the usual entropies, each entry of the
// argmax has a closed form in tau. The argmax of the power law that fits f is therefore the start for that of f.

import { BLOCK, EPSILON } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import { expm1Of, expOf, log1pOf, logOf } from '../base/elementary.js';
import type { Shapes } from '../base/records.js';
import { evaluateAt } from '../boundary/segments.js';
import { EVEN } from '../kernel.js';
import type { Entries } from '../separable/problem.js';
import type { Argmax } from './record.js';

const MOST_MODEL_ROUNDS: Int = 12;

/** Writes each share (1 + e z)^(1 / e), for z = x - shift, to y; and its two derivatives to `byNu` and `byMu`. */
function evaluateModel(entries: Entries, count: Int, exponent: number, shift: number): void {
  const inverse = 1 / exponent;
  for (let lane = 0; lane < count; lane++) {
    const rise = Math.max(exponent * (entries.x[lane]! - shift), EPSILON - 1);
    const share = expOf(log1pOf(rise) * inverse);
    const reciprocal = 1 / (1 + rise);
    entries.y[lane] = share;
    entries.byNu[lane] = share * reciprocal;
    entries.byMu[lane] = share * reciprocal * reciprocal * (1 - exponent);
  }
}

/** A share is convex in x, so m entries have at least m times the share of their mean. That bounds the shift from below. */
function leastShift(entries: Readonly<Entries>, n: Int, exponent: number, known: number): number {
  const bound = known - Math.min(0.6 / exponent, 4);
  let taken: Int = 0;
  let sum = 0;
  for (let first = 0; first < n; first += BLOCK) {
    const count = Math.min(BLOCK, n - first);
    for (let lane = 0; lane < count; lane++) {
      const x = entries.x[first + lane]!;
      taken += Number(x > bound);
      sum += x > bound ? x : 0;
    }
  }
  const shift = sum / taken - expm1Of(-exponent * logOf(taken)) / exponent;
  return shift > known ? shift : known;
}

/** Keeps the entries above a bound, with their places in s. */
function keepAbove(entries: Entries, count: Int, bound: number): Int {
  let kept: Int = 0;
  for (let at = 0; at < count; at++) {
    const x = entries.x[at]!;
    entries.x[kept] = x;
    entries.s[kept] = entries.s[at]!;
    kept += Number(x > bound);
  }
  return kept;
}

/**
 * A step towards Σ share = 1, in the form (Σ share)^e = 1, which is straight for one entry and for equal ones. It is
 * Halley's where the shares have a bounded second derivative, and else Newton's.
 */
function modelStep(entries: Readonly<Entries>, count: Int, exponent: number): number {
  let sum = 0;
  let slope = 0;
  let bend = 0;
  for (let at = 0; at < count; at++) {
    sum += entries.y[at]!;
    slope += entries.byNu[at]!;
    bend += entries.byMu[at]!;
  }
  const newton = (-sum * expm1Of(-exponent * logOf(sum))) / (exponent * slope);
  const share = 0.5 * newton * (bend / slope - ((1 - exponent) * slope) / sum);
  return Math.abs(share) < 0.5 && exponent < 0.5 ? newton / (1 - share) : newton;
}

/** Sets tau and each entry's guess, unless f is not like a power law. Returns whether it did. */
export function startFromModel(shapes: Readonly<Shapes>, argmax: Argmax, entries: Entries): boolean {
  const { n, values, at, top, jet } = argmax;
  const low = shapes.lowEnd[0]!;
  // No entry can rise by more than this.
  const width = argmax.total - n * low;
  if (EVEN || shapes.count > 1 || shapes.segmentCount[0]! > 1 || !(width > 0 && width < Infinity)) return false;
  jet.s = low + width / 1024;
  evaluateAt(shapes, 0, jet);
  const nearCurvature = jet.k;
  jet.s = low + width;
  if (!evaluateAt(shapes, 0, jet)) return false;
  const fitted = 1 + logOf(jet.k / nearCurvature) / logOf(1024);
  const exponent = Math.max(fitted, 2 ** -60);
  const unit = jet.k * width;
  if (!(fitted > -(2 ** -20) && fitted < 1 + 2 ** -20 && unit > 0 && unit < Infinity)) return false;
  const perUnit = 1 / unit;
  for (let lane = 0; lane < n; lane++) entries.x[lane] = (values[at + lane]! - top) * perUnit;
  for (let index = 0; index < n; index++) entries.s[index] = index;
  let count = n;
  let shift = leastShift(entries, n, exponent, leastShift(entries, n, exponent, 0));
  let step = 0;
  for (let round = 0; round < MOST_MODEL_ROUNDS; round++) {
    shift += step;
    count = keepAbove(entries, count, shift - Math.min(1 / exponent, 128));
    evaluateModel(entries, count, exponent, shift);
    step = modelStep(entries, count, exponent);
    if (!(Math.abs(step) > (exponent < 0.5 ? 2 ** -17 : 2 ** -27))) break;
  }
  if (!Number.isFinite(step)) return false;
  for (let lane = 0; lane < count; lane++)
    entries.x[lane] = entries.y[lane]! - step * (entries.byNu[lane]! - 0.5 * step * entries.byMu[lane]!);
  for (let lane = 0; lane < n; lane++) entries.y[lane] = low;
  for (let kept = 0; kept < count; kept++) entries.y[entries.s[kept]! | 0] = low + width * entries.x[kept]!;
  argmax.tau = (shift + step) * unit - jet.g;
  return true;
}
