// Searches for nu and mu one at a time, each the root of a rising residual: the paper's nested solves. They are slower
// than Newton's method on the pair, but they always converge.
import { EPSILON, halve, MAX_STEPS } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { NOT_CONVERGED } from '../boundary/status.js';
import { ARCS, HAS_ETA, HAS_LEVEL } from '../kernel.js';
import { EXACT } from '../line/line.js';
import { type Problem, rests, type Unknown } from './problem.js';
import { sweep } from './sweep.js';

/** Without arcs, Newton's method ends in a few steps of any length. After so many, each must be half the last. */
const FREE_STEPS: Int = 16;

/** A mu that is infinite for every purpose. */
export function ceilingOf(problem: Readonly<Problem>): number {
  return Math.min((1 + problem.size) * 2 ** 500, 2 ** 1004);
}

function beginSearch(unknown: Unknown): void {
  unknown.bracket.low = -Infinity;
  unknown.bracket.high = Infinity;
  unknown.lastStep = Infinity;
  unknown.leap = 2;
  unknown.steps = 0;
}

/** Where to go if Newton's step is not trusted: to the floor, ever farther into an open bracket, or to its middle. */
function fallback(unknown: Unknown, problem: Readonly<Problem>): number {
  const { bracket } = unknown;
  const { low, high } = bracket;
  if (low === -Infinity && unknown.floor > -Infinity) return unknown.floor;
  if (HAS_LEVEL && high - low === Infinity) {
    const reach = Math.min(Math.max(Math.abs(unknown.value), problem.size) * unknown.leap, ceilingOf(problem));
    unknown.leap *= unknown.leap;
    return high === Infinity ? reach : -reach;
  }
  halve(bracket);
  return !ARCS && (unknown.steps & 1) === 0 ? 0.5 * (low + high) : bracket.middle;
}

/** Moves an unknown towards the root of its residual, whose slope is at least `least`. False once it has arrived. */
function advance(unknown: Unknown, gap: number, slope: number, least: number, problem: Problem): boolean {
  const { value, floor, bracket } = unknown;
  if (Math.abs(gap) <= EPSILON * unknown.terms || (value === floor && gap > 0)) return false;
  if (Number.isNaN(gap) || unknown.steps === MAX_STEPS) {
    problem.status = NOT_CONVERGED;
    return false;
  }
  if (gap > 0) bracket.high = value;
  else {
    bracket.low = value;
    bracket.high = Math.min(bracket.high, value - (2 * gap) / least);
  }
  const { low, high } = bracket;
  if (high - low <= 4 * EPSILON * Math.abs(value)) return false;
  // Beside a pole a short step proves nothing, so the search ends only once it has crossed the root.
  const step = Math.max(Math.abs(gap) / slope, 2 * EPSILON * Math.abs(value));
  const newton = gap > 0 ? value - step : value + step;
  const isShort = step <= 0.5 * unknown.lastStep || (!ARCS && unknown.steps < FREE_STEPS);
  const isTrusted = newton > Math.max(low, floor) && newton < high && isShort && step < ceilingOf(problem);
  const next = isTrusted ? newton : fallback(unknown, problem);
  if (!(next > low && next < high)) return false;
  unknown.lastStep = isTrusted ? step : Math.min(high - low, Math.abs(next) + Math.abs(value));
  unknown.value = next;
  unknown.steps += 1;
  return true;
}

/** Solves one unknown's equation, with the other unknown as it is. */
export function solveAlone(shapes: Readonly<Shapes>, unknown: Unknown, least: number, problem: Problem): void {
  problem.precision = EXACT;
  beginSearch(unknown);
  sweep(shapes, problem);
  while (advance(unknown, unknown.gap, unknown.slope, least, problem)) sweep(shapes, problem);
}

/** Solves one equation anew for each value of the other unknown, whose residual then still rises. */
export function solveNested(shapes: Readonly<Shapes>, muIsInner: boolean, problem: Problem): void {
  const inner = muIsInner ? problem.mu : problem.nu;
  const outer = muIsInner ? problem.nu : problem.mu;
  const leastMuSlope = HAS_LEVEL ? 0 : 1;
  beginSearch(outer);
  for (;;) {
    solveAlone(shapes, inner, muIsInner ? leastMuSlope : 1, problem);
    if (HAS_LEVEL && !HAS_ETA) return;
    // What is left of the inner residual counts only if its search stopped at the limit of precision. Then it is at
    // least so steep that its root is within a few roundings.
    const leftOver = Math.abs(inner.gap) <= EPSILON * inner.terms ? 0 : inner.gap;
    const steepness = Math.max(inner.slope, Math.abs(leftOver / (4 * EPSILON * inner.value)));
    const coupling = rests(inner) || !(steepness > 0) ? 0 : problem.cross / steepness;
    const gap = outer.gap + (muIsInner ? -coupling : coupling) * leftOver;
    if (!advance(outer, gap, outer.slope + coupling * problem.cross, muIsInner ? 1 : leastMuSlope, problem)) return;
  }
}
