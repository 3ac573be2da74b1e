// Finds the nu and mu at which a separable cone's two equations hold.
import { EPSILON, MAX_STEPS } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { NOT_CONVERGED } from '../base/status.js';
import { ARCS, HAS_DELTA, HAS_ETA } from '../kernel.js';
import { EXACT } from '../line/line.js';
import { type Problem, rests, type Unknown } from './problem.js';
import { sweep } from './sweep.js';

const MAX_NEWTON_STEPS: Int = 30;
/** A step to zero or below divides an unknown instead, by more each time that its own equation asks for it. */
const FIRST_FALL = 0.125;

function beginSearch(unknown: Unknown): void {
  unknown.low = 0;
  unknown.high = Infinity;
  unknown.lastStep = Infinity;
}

/**
 * Moves an unknown towards the root of a rising residual whose slope is at least 1: by Newton's method, or by
 * bisection of the exponent. False once it has arrived.
 */
function advance(unknown: Unknown, gap: number, slope: number, size: number): boolean {
  const { value, floor } = unknown;
  if (Math.abs(gap) <= EPSILON * size || (value === floor && gap > 0)) return false;
  if (gap > 0) unknown.high = value;
  else {
    unknown.low = value;
    unknown.high = Math.min(unknown.high, value - 2 * gap);
  }
  const { low, high } = unknown;
  if (high - low <= 4 * EPSILON * value) return false;
  // Beside a pole a short step proves nothing, so the search ends only once it has crossed the root.
  const step = Math.max(Math.abs(gap) / slope, 2 * EPSILON * value);
  const newton = gap > 0 ? value - step : value + step;
  const isTrusted = newton > Math.max(low, floor) && newton < high && step <= 0.5 * unknown.lastStep;
  const halfway = low === 0 ? floor : high > 4 * low ? Math.sqrt(low) * Math.sqrt(high) : 0.5 * (low + high);
  const next = isTrusted ? newton : halfway;
  if (!(next > low && next < high)) return false;
  unknown.lastStep = isTrusted ? step : high - low;
  unknown.value = next;
  return true;
}

/** Solves the first equation for nu at the current mu. This is the prox of mu times the perspective. */
export function solveNu(shapes: Readonly<Shapes>, problem: Problem): void {
  const { nu } = problem;
  problem.precision = EXACT;
  beginSearch(nu);
  for (let count = 0; count < MAX_STEPS; count++) {
    sweep(shapes, problem);
    if (!advance(nu, nu.gap, nu.slope, problem.size)) return;
  }
  problem.status = NOT_CONVERGED;
}

/** The paper's nested monotone solves: slower than Newton's method on the pair, but they always converge. */
function solveNested(shapes: Readonly<Shapes>, problem: Problem): void {
  const { nu, mu, size } = problem;
  beginSearch(mu);
  for (let count = 0; count < MAX_STEPS; count++) {
    solveNu(shapes, problem);
    const coupling = rests(nu) ? 0 : problem.cross / nu.slope;
    // What is left of the first residual counts only if nu stopped at the limit of its precision.
    const leftOver = Math.abs(nu.gap) <= EPSILON * size ? 0 : nu.gap;
    if (!advance(mu, mu.gap + coupling * leftOver, mu.slope + coupling * problem.cross, size)) return;
  }
  problem.status = NOT_CONVERGED;
}

function lowestNext(unknown: Readonly<Unknown>): number {
  return ARCS ? Math.max(unknown.value * (unknown.gap < 0 ? FIRST_FALL : unknown.fall), unknown.floor) : unknown.floor;
}

/** Newton's step on the pair. Where it would take one unknown too low, the other answers to its own equation alone. */
function propose(problem: Problem): void {
  const { nu, mu, cross } = problem;
  if (!HAS_ETA || !HAS_DELTA) {
    nu.next = HAS_ETA ? Math.max(nu.value - nu.gap / nu.slope, lowestNext(nu)) : nu.value;
    mu.next = HAS_DELTA ? Math.max(mu.value - mu.gap / mu.slope, lowestNext(mu)) : mu.value;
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
  return Math.abs(unknown.next - unknown.value) <= 4 * EPSILON * unknown.value;
}

/** The relative size of the proposed step. One onto the floor is likely the last, and counts as none. */
function changeOf(unknown: Readonly<Unknown>): number {
  return unknown.next === unknown.floor ? 0 : Math.abs(unknown.next / unknown.value - 1);
}

function accept(unknown: Unknown): void {
  const { fall } = unknown;
  if (ARCS) unknown.fall = unknown.gap >= 0 && unknown.next <= lowestNext(unknown) ? fall * fall * fall : FIRST_FALL;
  unknown.value = unknown.next;
}

/** Newton's method on the pair; false if it does not get down to rounding. */
function solvePair(shapes: Readonly<Shapes>, problem: Problem): boolean {
  const { nu, mu } = problem;
  const rounding = EPSILON * problem.size;
  const spread = Math.sqrt(problem.n);
  nu.fall = FIRST_FALL;
  mu.fall = FIRST_FALL;
  let change = 1;
  for (let count = 0; count < MAX_NEWTON_STEPS; count++) {
    // The roots need only be as accurate as nu and mu are by now.
    problem.precision = ARCS ? Math.max(EXACT, Math.min(64 * change * change, 0.1)) : EXACT;
    sweep(shapes, problem);
    const isExact = problem.precision === EXACT;
    const error = (rests(nu) ? 0 : Math.abs(nu.gap)) + (rests(mu) ? 0 : Math.abs(mu.gap));
    if (isExact && error <= Math.min(4 + spread, 32) * rounding) return true;
    propose(problem);
    // Rounding alone leaves residuals of about this size.
    if (isExact && hasSettled(nu) && hasSettled(mu)) return error <= (200 + 8 * spread) * rounding;
    if (!(nu.next + mu.next < Infinity)) return false;
    change = changeOf(nu) + changeOf(mu);
    accept(nu);
    accept(mu);
    if (problem.weight > 1 && change < 0.1) return true;
  }
  return false;
}

/** Solves for nu and mu from their present values. A long x starts from the solution for its first few entries. */
export function solveSaddle(shapes: Readonly<Shapes>, problem: Problem): void {
  const { n } = problem;
  for (let shift = 18; shift > 0; shift -= 3) {
    if (n >> shift < 12) continue;
    problem.n = n >> shift;
    problem.weight = n / problem.n;
    solvePair(shapes, problem);
    problem.n = n;
    problem.weight = 1;
  }
  if (!solvePair(shapes, problem)) solveNested(shapes, problem);
}
