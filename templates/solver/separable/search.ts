// Searches for nu and mu one at a time, each the root of a rising residual: the paper's nested solves. They are slower
// than Newton's method on the pair, but they always converge.

import { EPSILON, MAX_STEPS } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { advance, beginSearch } from '../base/root.js';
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

function beginMultiplier(unknown: Unknown, problem: Readonly<Problem>): void {
  unknown.bracket.to = ceilingOf(problem);
  unknown.bracket.from = Math.max(unknown.floor, -unknown.bracket.to);
  beginSearch(unknown.bracket);
  unknown.leap = 2;
  unknown.steps = 0;
}

/** Moves an unknown towards the root of its residual, whose slope is at least `least`. False once it has arrived. */
function stepMultiplier(unknown: Unknown, gap: number, slope: number, least: number, problem: Problem): boolean {
  const { value, floor, bracket } = unknown;
  if (Math.abs(gap) <= EPSILON * unknown.terms || (value === floor && gap > 0)) return false;
  if (Number.isNaN(gap) || unknown.steps === MAX_STEPS) {
    problem.status = NOT_CONVERGED;
    return false;
  }
  if (gap < 0) bracket.high = Math.min(bracket.high, value - (2 * gap) / least);
  if (!ARCS && unknown.steps < FREE_STEPS) bracket.lastStep = Infinity;
  bracket.at = value;
  // Beside a pole a short step proves nothing, so the search ends only once it has crossed the root.
  bracket.step = (gap > 0 ? -1 : 1) * Math.max(Math.abs(gap) / slope, 2 * EPSILON * Math.abs(value));
  if (!advance(bracket, gap < 0) || bracket.high - bracket.low <= 4 * EPSILON * Math.abs(value)) return false;
  const { low, high, to } = bracket;
  let { next } = bracket;
  if (next !== value + bracket.step) {
    // Towards the ceiling the search takes ever longer leaps. Without arcs, every other bisection is a plain one.
    if (HAS_LEVEL && Math.abs(next) === to) {
      next = (next / to) * Math.min(Math.max(Math.abs(value), problem.size) * unknown.leap, to);
      unknown.leap *= unknown.leap;
    } else if (!ARCS && (unknown.steps & 1) === 0 && high - low < Infinity) next = 0.5 * (low + high);
    bracket.lastStep = Math.min(high - low, Math.abs(next) + Math.abs(value));
  }
  unknown.value = next;
  unknown.steps += 1;
  return true;
}

/** Solves one unknown's equation, with the other unknown as it is. */
export function solveAlone(shapes: Readonly<Shapes>, unknown: Unknown, least: number, problem: Problem): void {
  problem.precision = EXACT;
  beginMultiplier(unknown, problem);
  sweep(shapes, problem);
  while (stepMultiplier(unknown, unknown.gap, unknown.slope, least, problem)) sweep(shapes, problem);
}

/** Solves one equation anew for each value of the other unknown, whose residual then still rises. */
export function solveNested(shapes: Readonly<Shapes>, muIsInner: boolean, problem: Problem): void {
  const inner = muIsInner ? problem.mu : problem.nu;
  const outer = muIsInner ? problem.nu : problem.mu;
  const leastMuSlope = HAS_LEVEL ? 0 : 1;
  beginMultiplier(outer, problem);
  for (;;) {
    solveAlone(shapes, inner, muIsInner ? leastMuSlope : 1, problem);
    if (HAS_LEVEL && !HAS_ETA) return;
    // What is left of the inner residual counts only if its search stopped at the limit of precision. Then it is at
    // least so steep that its root is within a few roundings.
    const leftOver = Math.abs(inner.gap) <= EPSILON * inner.terms ? 0 : inner.gap;
    const steepness = Math.max(inner.slope, Math.abs(leftOver / (4 * EPSILON * inner.value)));
    const coupling = rests(inner) || !(steepness > 0) ? 0 : problem.cross / steepness;
    const gap = outer.gap + (muIsInner ? -coupling : coupling) * leftOver;
    if (!stepMultiplier(outer, gap, outer.slope + coupling * problem.cross, muIsInner ? 1 : leastMuSlope, problem))
      return;
  }
}
