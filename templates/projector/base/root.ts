// The one root finder: Newton's method on a rising function, safeguarded by bisection. Its callers evaluate the
// function and decide when to stop.
import { NEAR, PERTURBATION } from '../../common/numbers.js';

export class Bracket {
  /** The root is known to lie between these. One that is infinite is not known yet. */
  low = NaN;
  high = NaN;
  /** The limits of the search. Each is tried before the search closes in on it. */
  from = NaN;
  to = NaN;
  /** The last point, Newton's step from it, and the length of the step that led to it. */
  at = NaN;
  step = NaN;
  lastStep = NaN;
  next = NaN;
}

/** Sets `next` to the middle: halfway in exponent where the ends differ much in size. */
export function halve(bracket: Bracket): void {
  const { low, high } = bracket;
  const large = Math.max(Math.abs(low), Math.abs(high));
  const small = Math.max(Math.min(Math.abs(low), Math.abs(high)), large > PERTURBATION ? NEAR : 2 ** -1022);
  if (low < 0 && high > 0) bracket.next = 0;
  else if (large <= 4 * small) bracket.next = 0.5 * (low + high);
  else bracket.next = (high > 0 ? 1 : -1) * Math.sqrt(small) * Math.sqrt(large);
}

export function between(bracket: Bracket, first: number, second: number): number {
  bracket.low = Math.min(first, second);
  bracket.high = Math.max(first, second);
  halve(bracket);
  return bracket.next;
}

/** Begins a search between `from` and `to`, which are set. */
export function beginSearch(bracket: Bracket): void {
  bracket.low = -Infinity;
  bracket.high = Infinity;
  bracket.lastStep = Infinity;
}

/**
 * Narrows the bracket to one side of `at`, and sets `next`. Newton's step is taken if it stays inside and is at most
 * half the last. False if no double is left to try.
 */
export function advance(bracket: Bracket, isRootAhead: boolean): boolean {
  if (isRootAhead) bracket.low = bracket.at;
  else bracket.high = bracket.at;
  const { low, high, from, to, step } = bracket;
  const target = bracket.at + step;
  const isTrusted =
    target > low && target < high && target > from && target < to && Math.abs(step) <= 0.5 * bracket.lastStep;
  if (isTrusted) bracket.next = target;
  else if (high - low === Infinity) bracket.next = high === Infinity ? to : from;
  else halve(bracket);
  bracket.lastStep = isTrusted ? Math.abs(step) : high - low;
  return bracket.next > low && bracket.next < high;
}

/** A step that would go over halfway to an end slows down before it. From a pole, Newton's method only creeps back. */
export function stepWithin(s: number, step: number, from: number, to: number): number {
  const end = step < 0 ? from : to;
  const half = 0.5 * (end - s);
  return Math.abs(step) <= Math.abs(half) ? s + step : end - (half * half) / step;
}
