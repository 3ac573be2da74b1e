// Newton's step on nu and mu.

import { expOf, logOf } from '../base/elementary.js';
import type { Shapes } from '../base/records.js';
import { ARCS, EQUALS, HAS_ETA, HAS_LEVEL, HAS_MU } from '../kernel.js';
import { straightenLevel } from './equations.js';
import { isAtFloor, type Multiplier, type Problem } from './problem.js';

/** A multiplier that grows by this factor three times running takes ever longer leaps. */
const CREEP = 1.25;
/** A step to zero or below divides a multiplier instead, by more each time that its own equation asks for it. */
const FIRST_FALL = 0.125;

export function beginSteps(multiplier: Multiplier): void {
  multiplier.fall = FIRST_FALL;
  multiplier.steps = 0;
  multiplier.bracket.low = 0;
  multiplier.bracket.high = Infinity;
}

function lowestNext(multiplier: Readonly<Multiplier>): number {
  const share = multiplier.residual < 0 ? FIRST_FALL : multiplier.fall;
  return ARCS ? Math.max(multiplier.value * share, multiplier.floor) : multiplier.floor;
}

/** Under a level, a long step down is taken in log mu. One that has no length at all falls as far as it may. */
function fallInLogarithm(mu: Multiplier): void {
  if (mu.next < 0.99 * mu.value) mu.next = mu.value * expOf(mu.next / mu.value - 1);
  mu.next = mu.next > 0 ? Math.max(mu.next, mu.floor) : lowestNext(mu);
}

/** Where the level is all that mu answers to, values that missed it plainly make a bracket, which ends any cycle. */
function proposeForLevel(isPlain: boolean, mu: Multiplier): void {
  const { bracket, value } = mu;
  mu.next = value - mu.residual / mu.slope;
  fallInLogarithm(mu);
  if (isPlain && mu.residual < 0) bracket.low = value;
  if (isPlain && mu.residual > 0) bracket.high = value;
  if (bracket.low > 0 && bracket.high < Infinity && !(mu.next > bracket.low && mu.next < bracket.high))
    mu.next = Math.sqrt(bracket.low * bracket.high);
}

/** Where the step would take one multiplier too low, the other answers to its own equation alone. */
export function propose(shapes: Readonly<Shapes>, problem: Problem): void {
  const { nu, mu, cross } = problem;
  const isPlain = 16 * Math.abs(mu.residual) > mu.terms;
  // A level's residual has the factor nu, which would draw Newton's method to nu = 0. This slope leaves that out.
  const muCross = HAS_LEVEL && ARCS ? cross + mu.residual / nu.value : cross;
  if (HAS_LEVEL && ARCS && !isAtFloor(mu)) straightenLevel(shapes, problem);
  if (!HAS_ETA || !HAS_MU) {
    nu.next = HAS_ETA ? Math.max(nu.value - nu.residual / nu.slope, lowestNext(nu)) : nu.value;
    mu.next = HAS_MU ? Math.max(mu.value - mu.residual / mu.slope, lowestNext(mu)) : mu.value;
    if (HAS_LEVEL && ARCS && !EQUALS && !isAtFloor(mu)) proposeForLevel(isPlain, mu);
    return;
  }
  const nuCross = cross * muCross > 0 ? cross : 0;
  const share = 1 / (nu.slope * mu.slope + nuCross * muCross);
  nu.next = nu.value - (mu.slope * nu.residual - nuCross * mu.residual) * share;
  mu.next = mu.value - (nu.slope * mu.residual + muCross * nu.residual) * share;
  if (nu.next <= lowestNext(nu)) {
    nu.next = lowestNext(nu);
    // The entries that feel both multipliers mostly follow their ratio.
    const fall = HAS_LEVEL && ARCS ? nu.value * logOf(nu.next / nu.value) : nu.next - nu.value;
    mu.next = mu.value - (mu.residual - muCross * fall) / mu.slope;
    if (HAS_LEVEL && ARCS && !EQUALS) {
      // Entries on a cut of f have no slope, which would make the step up endless.
      mu.next = Math.min(mu.next, Math.max(1024 * mu.value, Math.sqrt(mu.value * problem.size)));
      fallInLogarithm(mu);
      return;
    }
  }
  if (mu.next <= lowestNext(mu)) {
    mu.next = lowestNext(mu);
    nu.next = Math.max(nu.value - (nu.residual + cross * (mu.next - mu.value)) / nu.slope, lowestNext(nu));
  }
}

/** The relative size of the proposed step. One onto the floor is likely the last, and counts as none. */
export function changeOf(multiplier: Readonly<Multiplier>): number {
  return multiplier.next === multiplier.floor ? 0 : Math.abs(multiplier.next / multiplier.value - 1);
}

/** Takes the proposed step. Only a bold search lets its falls grow without limit. */
export function accept(multiplier: Multiplier, isBold: boolean, problem: Readonly<Problem>): void {
  const { value } = multiplier;
  if (ARCS) {
    const fall = isBold ? multiplier.fall : FIRST_FALL;
    multiplier.fall =
      multiplier.residual >= 0 && multiplier.next <= lowestNext(multiplier) ? fall * fall * fall : FIRST_FALL;
    // Away from a pole at 0, Newton's method only creeps, by one factor at each step.
    multiplier.steps = multiplier.residual < 0 && multiplier.next > CREEP * value ? multiplier.steps + 1 : 0;
    multiplier.leap = multiplier.steps > 2 ? multiplier.leap * multiplier.leap : 2;
    if (multiplier.steps > 2)
      multiplier.next = Math.max(multiplier.next, Math.min(value * multiplier.leap, Math.sqrt(value * problem.size)));
  }
  multiplier.value = multiplier.next;
}
