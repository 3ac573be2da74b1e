// Finds the nu and mu at which a separable cone's two equations hold.
import { BLOCK, EPSILON } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { ARCS, EQUALS, FIXED_ETA, HAS_DELTA, HAS_ETA, HAS_LEVEL, ONE_VALUE } from '../kernel.js';
import { EXACT } from '../line/line.js';
import { type Problem, rests, type Unknown } from './problem.js';
import { solveAlone, solveNested } from './search.js';
import { sweep } from './sweep.js';

const MAX_NEWTON_STEPS: Int = ARCS ? 60 : 30;
/** An unknown that grows by this factor three times running takes ever longer leaps. */
const CREEP = 1.25;
/** A step to zero or below divides an unknown instead, by more each time that its own equation asks for it. */
const FIRST_FALL = 0.125;
/** A sample needs this many entries to be worth solving. It is solved until a step changes it by this share. */
const LEAST_SAMPLE: Int = 12;
const ROUGHLY = 0.1;
/** mu has two parts, and the first is the nearest double to it after this many solves at most. */
const MOST_SHIFTS: Int = 4;

function lowestNext(unknown: Readonly<Unknown>): number {
  return ARCS ? Math.max(unknown.value * (unknown.gap < 0 ? FIRST_FALL : unknown.fall), unknown.floor) : unknown.floor;
}

/**
 * Makes Newton's step on the level's equation that on the inverse root of the height above the least, which is
 * straight in mu for an ellipsoid, and nearly so for other powers.
 */
function straighten(shapes: Readonly<Shapes>, problem: Problem): void {
  const { nu, mu } = problem;
  const least = ONE_VALUE ? shapes.bottomHeight[problem.shape]! : (shapes.least * problem.n) / shapes.count;
  const ratio = Math.sqrt(Math.max(1 - mu.gap / (nu.value * (problem.level - least)), 0.25));
  mu.gap *= (2 * ratio * ratio) / (1 + ratio);
}

/** Newton's step on the pair. Where it would take one unknown too low, the other answers to its own equation alone. */
function propose(problem: Problem): void {
  const { nu, mu, cross } = problem;
  if (!HAS_ETA || !(HAS_DELTA || HAS_LEVEL)) {
    nu.next = HAS_ETA ? Math.max(nu.value - nu.gap / nu.slope, lowestNext(nu)) : nu.value;
    mu.next = HAS_DELTA || HAS_LEVEL ? Math.max(mu.value - mu.gap / mu.slope, lowestNext(mu)) : mu.value;
    return;
  }
  const share = 1 / (nu.slope * mu.slope + cross * cross);
  nu.next = nu.value - (mu.slope * nu.gap - cross * mu.gap) * share;
  mu.next = mu.value - (nu.slope * mu.gap + cross * nu.gap) * share;
  if (nu.next <= lowestNext(nu)) {
    nu.next = lowestNext(nu);
    mu.next = mu.value - (mu.gap - cross * (nu.next - nu.value)) / mu.slope;
  }
  if (mu.next <= lowestNext(mu)) {
    mu.next = lowestNext(mu);
    nu.next = Math.max(nu.value - (nu.gap + cross * (mu.next - mu.value)) / nu.slope, lowestNext(nu));
  }
}

function hasSettled(unknown: Readonly<Unknown>): boolean {
  if (unknown.value === unknown.floor) return rests(unknown);
  return Math.abs(unknown.next - unknown.value) <= 4 * EPSILON * Math.abs(unknown.value);
}

/** The relative size of the proposed step. One onto the floor is likely the last, and counts as none. */
function changeOf(unknown: Readonly<Unknown>): number {
  return unknown.next === unknown.floor ? 0 : Math.abs(unknown.next / unknown.value - 1);
}

function accept(unknown: Unknown, size: number): void {
  const { value, fall } = unknown;
  if (ARCS) {
    unknown.fall = unknown.gap >= 0 && unknown.next <= lowestNext(unknown) ? fall * fall * fall : FIRST_FALL;
    // Away from a pole at 0, Newton's method only creeps, by one factor at each step.
    unknown.steps = unknown.gap < 0 && unknown.next > CREEP * value ? unknown.steps + 1 : 0;
    unknown.leap = unknown.steps > 2 ? unknown.leap * unknown.leap : 2;
    if (unknown.steps > 2)
      unknown.next = Math.max(unknown.next, Math.min(value * unknown.leap, Math.sqrt(value * size)));
  }
  unknown.value = unknown.next;
}

/** An unknown's residual, in roundings of its terms. */
function errorOf(unknown: Readonly<Unknown>): number {
  return rests(unknown) || unknown.gap === 0 ? 0 : Math.abs(unknown.gap) / (EPSILON * unknown.terms);
}

/** Newton's method on the pair; false if it does not get down to rounding. */
function solvePair(shapes: Readonly<Shapes>, problem: Problem): boolean {
  const { nu, mu } = problem;
  // The rounding errors of a sum grow like this.
  const spread = Math.sqrt(problem.n);
  nu.fall = FIRST_FALL;
  mu.fall = FIRST_FALL;
  nu.steps = 0;
  mu.steps = 0;
  let change = 1;
  for (let count = 0; count < MAX_NEWTON_STEPS; count++) {
    // The roots need only be as accurate as nu and mu are by now.
    problem.precision = ARCS ? Math.max(EXACT, Math.min(64 * change * change, ROUGHLY)) : EXACT;
    sweep(shapes, problem);
    const isExact = problem.precision === EXACT;
    const error = errorOf(nu) + errorOf(mu);
    if (isExact && error <= (HAS_LEVEL ? 4 : Math.min(4 + spread, 32))) return true;
    if (HAS_LEVEL && ARCS && !rests(mu)) straighten(shapes, problem);
    propose(problem);
    // Rounding alone leaves residuals of about this size.
    if (isExact && hasSettled(nu) && hasSettled(mu)) return error <= 200 + 8 * spread;
    if (!(Math.abs(nu.next + mu.next) < Infinity)) return false;
    change = changeOf(nu) + changeOf(mu);
    accept(nu, problem.size);
    accept(mu, problem.size);
    if (problem.weight > 1 && change < ROUGHLY) return true;
  }
  return false;
}

/** Without arcs, y = x - mu g cancels if x is far away. Then what is known of mu is taken from x, and the rest sought. */
function solveShifted(shapes: Readonly<Shapes>, problem: Problem): void {
  const { mu } = problem;
  for (let count = 0; count < MOST_SHIFTS; count++) {
    solveAlone(shapes, mu, 0, problem);
    const base = problem.muBase + mu.value;
    if (errorOf(mu) <= 4 || base === problem.muBase || count === MOST_SHIFTS - 1) return;
    if (!EQUALS) mu.floor = -base;
    mu.value -= base - problem.muBase;
    problem.muBase = base;
  }
}

/** Solves for nu and mu from their present values. A long x starts from the solutions for samples of it. */
export function solveSaddle(shapes: Readonly<Shapes>, problem: Problem): void {
  const { n, nu, mu } = problem;
  for (let shift = ONE_VALUE || (HAS_LEVEL && !ARCS) ? 0 : 18; shift > 0; shift -= 3) {
    if (n >> shift < LEAST_SAMPLE) continue;
    // Three runs or more, so that a sample of a sorted x sees all of it; each fills whole vectors.
    problem.run = Math.min(BLOCK, 4 * (1 + (n >> (shift + 4))));
    problem.weight = 1 << shift;
    const nuBefore = nu.value;
    const muBefore = mu.value;
    if (solvePair(shapes, problem)) continue;
    nu.value = nuBefore;
    mu.value = muBefore;
  }
  problem.run = BLOCK;
  problem.weight = 1;
  if (HAS_LEVEL && FIXED_ETA && !ARCS) solveShifted(shapes, problem);
  else if (!solvePair(shapes, problem)) solveNested(shapes, problem);
}
