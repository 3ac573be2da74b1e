// Newton's step on nu and mu.

import type { Shapes } from '../base/records.js';
import { ARCS, HAS_ETA, HAS_LEVEL, HAS_MU } from '../kernel.js';
import { straightenLevel } from './equations.js';
import { isAtFloor, type Multiplier, type Problem } from './problem.js';

/** A multiplier that grows by this factor three times running takes ever longer leaps. */
const CREEP = 1.25;
/** A step to zero or below divides a multiplier instead, by more each time that its own equation asks for it. */
const FIRST_FALL = 0.125;

export function beginSteps(multiplier: Multiplier): void {
  multiplier.fall = FIRST_FALL;
  multiplier.steps = 0;
}

function lowestNext(multiplier: Readonly<Multiplier>): number {
  return ARCS
    ? Math.max(multiplier.value * (multiplier.residual < 0 ? FIRST_FALL : multiplier.fall), multiplier.floor)
    : multiplier.floor;
}

/** Where the step would take one multiplier too low, the other answers to its own equation alone. */
export function propose(shapes: Readonly<Shapes>, problem: Problem): void {
  const { nu, mu, cross } = problem;
  if (HAS_LEVEL && ARCS && !isAtFloor(mu)) straightenLevel(shapes, problem);
  if (!HAS_ETA || !HAS_MU) {
    nu.next = HAS_ETA ? Math.max(nu.value - nu.residual / nu.slope, lowestNext(nu)) : nu.value;
    mu.next = HAS_MU ? Math.max(mu.value - mu.residual / mu.slope, lowestNext(mu)) : mu.value;
    return;
  }
  const share = 1 / (nu.slope * mu.slope + cross * cross);
  nu.next = nu.value - (mu.slope * nu.residual - cross * mu.residual) * share;
  mu.next = mu.value - (nu.slope * mu.residual + cross * nu.residual) * share;
  // A level's residual vanishes with nu, so as nu falls its slopes say little about mu. If it is met, both fall.
  const isMet = HAS_LEVEL && ARCS && mu.residual >= 0;
  if (nu.next <= lowestNext(nu) || (isMet && nu.residual > 0 && mu.next > 64 * mu.value)) {
    nu.next = lowestNext(nu);
    mu.next = isMet
      ? mu.value * (nu.next / nu.value)
      : mu.value - (mu.residual - cross * (nu.next - nu.value)) / mu.slope;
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

export function accept(multiplier: Multiplier, problem: Readonly<Problem>): void {
  const { value, fall } = multiplier;
  if (ARCS) {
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
