// Newton's step on nu and mu. They may be the problem's own, or those of a point in a crowd.

import type { Shapes } from '../base/records.js';
import { ARCS, HAS_DELTA, HAS_ETA, HAS_LEVEL, ONE_VALUE } from '../kernel.js';
import { type Problem, rests, type Unknown } from './problem.js';

/** An unknown that grows by this factor three times running takes ever longer leaps. */
const CREEP = 1.25;
/** A step to zero or below divides an unknown instead, by more each time that its own equation asks for it. */
const FIRST_FALL = 0.125;

export function beginSteps(unknown: Unknown): void {
  unknown.fall = FIRST_FALL;
  unknown.steps = 0;
}

function lowestNext(unknown: Readonly<Unknown>): number {
  return ARCS ? Math.max(unknown.value * (unknown.gap < 0 ? FIRST_FALL : unknown.fall), unknown.floor) : unknown.floor;
}

/**
 * Makes Newton's step on the level's equation that on the inverse root of the height above the least, which is
 * straight in mu for an ellipsoid, and nearly so for other powers.
 */
function straighten(shapes: Readonly<Shapes>, problem: Readonly<Problem>, nu: Readonly<Unknown>, mu: Unknown): void {
  const least = ONE_VALUE ? shapes.bottomHeight[problem.shape]! : (shapes.least * problem.n) / shapes.count;
  const ratio = Math.sqrt(Math.max(1 - mu.gap / (nu.value * (problem.level - least)), 0.25));
  mu.gap *= (2 * ratio * ratio) / (1 + ratio);
}

/** Where the step would take one unknown too low, the other answers to its own equation alone. */
export function propose(shapes: Readonly<Shapes>, problem: Readonly<Problem>, nu: Unknown, mu: Unknown): void {
  const { cross } = problem;
  if (HAS_LEVEL && ARCS && !rests(mu)) straighten(shapes, problem, nu, mu);
  if (!HAS_ETA || !(HAS_DELTA || HAS_LEVEL)) {
    nu.next = HAS_ETA ? Math.max(nu.value - nu.gap / nu.slope, lowestNext(nu)) : nu.value;
    mu.next = HAS_DELTA || HAS_LEVEL ? Math.max(mu.value - mu.gap / mu.slope, lowestNext(mu)) : mu.value;
    return;
  }
  const share = 1 / (nu.slope * mu.slope + cross * cross);
  nu.next = nu.value - (mu.slope * nu.gap - cross * mu.gap) * share;
  mu.next = mu.value - (nu.slope * mu.gap + cross * nu.gap) * share;
  // A level's residual vanishes with nu, so as nu falls its slopes say little about mu. If it is met, both fall.
  const isMet = HAS_LEVEL && ARCS && mu.gap >= 0;
  if (nu.next <= lowestNext(nu) || (isMet && nu.gap > 0 && mu.next > 64 * mu.value)) {
    nu.next = lowestNext(nu);
    mu.next = isMet ? mu.value * (nu.next / nu.value) : mu.value - (mu.gap - cross * (nu.next - nu.value)) / mu.slope;
  }
  if (mu.next <= lowestNext(mu)) {
    mu.next = lowestNext(mu);
    nu.next = Math.max(nu.value - (nu.gap + cross * (mu.next - mu.value)) / nu.slope, lowestNext(nu));
  }
}

/** The relative size of the proposed step. One onto the floor is likely the last, and counts as none. */
export function changeOf(unknown: Readonly<Unknown>): number {
  return unknown.next === unknown.floor ? 0 : Math.abs(unknown.next / unknown.value - 1);
}

export function accept(unknown: Unknown, problem: Readonly<Problem>): void {
  const { value, fall } = unknown;
  if (ARCS) {
    unknown.fall = unknown.gap >= 0 && unknown.next <= lowestNext(unknown) ? fall * fall * fall : FIRST_FALL;
    // Away from a pole at 0, Newton's method only creeps, by one factor at each step.
    unknown.steps = unknown.gap < 0 && unknown.next > CREEP * value ? unknown.steps + 1 : 0;
    unknown.leap = unknown.steps > 2 ? unknown.leap * unknown.leap : 2;
    if (unknown.steps > 2)
      unknown.next = Math.max(unknown.next, Math.min(value * unknown.leap, Math.sqrt(value * problem.size)));
  }
  unknown.value = unknown.next;
}
