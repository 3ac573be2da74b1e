// Searches for nu and mu one at a time, each the root of a rising residual: the paper's nested solves. They are slower
// than Newton's method on the pair, but they always converge.

import { EPSILON, MAX_STEPS } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { advance, beginSearch } from '../base/root.js';
import { ARCS, HAS_ETA, HAS_LEVEL } from '../kernel.js';
import { EXACT } from '../scalar/equation.js';
import { NOT_CONVERGED } from '../status.js';
import { ceilingOf, MU_SLOPE } from './equations.js';
import { isAtFloor, type Multiplier, type Problem } from './problem.js';
import { sweep } from './sweep.js';

/** Without arcs, Newton's method ends in a few steps of any length. After so many, each must be half the last. */
const FREE_STEPS: Int = 16;

function beginMultiplier(multiplier: Multiplier, problem: Readonly<Problem>): void {
  multiplier.bracket.to = ceilingOf(problem);
  multiplier.bracket.from = Math.max(multiplier.floor, -multiplier.bracket.to);
  beginSearch(multiplier.bracket);
  multiplier.leap = 2;
  multiplier.steps = 0;
}

/** Moves a multiplier towards the root of its residual, whose slope is at least `least`. False once it has arrived. */
function stepMultiplier(
  multiplier: Multiplier,
  residual: number,
  slope: number,
  least: number,
  problem: Problem,
): boolean {
  const { value, floor, bracket } = multiplier;
  if (Math.abs(residual) <= EPSILON * multiplier.terms || (value === floor && residual > 0)) return false;
  if (Number.isNaN(residual) || multiplier.steps === MAX_STEPS) {
    problem.status = NOT_CONVERGED;
    return false;
  }
  if (residual < 0) bracket.high = Math.min(bracket.high, value - (2 * residual) / least);
  if (!ARCS && multiplier.steps < FREE_STEPS) bracket.lastStep = Infinity;
  bracket.at = value;
  // Beside a pole a short step proves nothing, so the search ends only once it has crossed the root.
  bracket.step = (residual > 0 ? -1 : 1) * Math.max(Math.abs(residual) / slope, 2 * EPSILON * Math.abs(value));
  if (!advance(bracket, residual < 0) || bracket.high - bracket.low <= 4 * EPSILON * Math.abs(value)) return false;
  const { low, high, to } = bracket;
  let next = bracket.next;
  if (next !== value + bracket.step) {
    // Towards the ceiling the search takes ever longer leaps. Without arcs, every other bisection is a plain one.
    if (HAS_LEVEL && Math.abs(next) === to) {
      next = (next / to) * Math.min(Math.max(Math.abs(value), problem.size) * multiplier.leap, to);
      multiplier.leap *= multiplier.leap;
    } else if (!ARCS && (multiplier.steps & 1) === 0 && high - low < Infinity) next = 0.5 * (low + high);
    bracket.lastStep = Math.min(high - low, Math.abs(next) + Math.abs(value));
  }
  multiplier.value = next;
  multiplier.steps += 1;
  return true;
}

/** Solves one multiplier's equation, with the other multiplier as it is. */
export function solveAlone(shapes: Readonly<Shapes>, multiplier: Multiplier, least: number, problem: Problem): void {
  problem.precision = EXACT;
  beginMultiplier(multiplier, problem);
  sweep(shapes, problem);
  while (stepMultiplier(multiplier, multiplier.residual, multiplier.slope, least, problem)) sweep(shapes, problem);
}

/** Solves one equation anew for each value of the other multiplier, whose residual then still rises. */
export function solveNested(shapes: Readonly<Shapes>, muIsInner: boolean, problem: Problem): void {
  const inner = muIsInner ? problem.mu : problem.nu;
  const outer = muIsInner ? problem.nu : problem.mu;
  beginMultiplier(outer, problem);
  for (;;) {
    solveAlone(shapes, inner, muIsInner ? MU_SLOPE : 1, problem);
    if (HAS_LEVEL && !HAS_ETA) return;
    // What is left of the inner residual counts only if its search stopped at the limit of precision. Then it is at
    // least so steep that its root is within a few roundings.
    const leftOver = Math.abs(inner.residual) <= EPSILON * inner.terms ? 0 : inner.residual;
    const steepness = Math.max(inner.slope, Math.abs(leftOver / (4 * EPSILON * inner.value)));
    const coupling = isAtFloor(inner) || !(steepness > 0) ? 0 : problem.cross / steepness;
    const residual = outer.residual + (muIsInner ? -coupling : coupling) * leftOver;
    if (!stepMultiplier(outer, residual, outer.slope + coupling * problem.cross, muIsInner ? 1 : MU_SLOPE, problem))
      return;
  }
}
