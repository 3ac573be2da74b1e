// A result goes out only if the equations that define it hold, whatever search found it. Each sweep tests the entries'
// own equations; the two that are left are tested here.
import { EPSILON } from '../base/numbers.js';
import type { Shapes } from '../base/records.js';
import { HAS_ETA } from '../kernel.js';
import { type Problem, rests, type Unknown } from './problem.js';
import { sweep } from './sweep.js';

/** The roundings that a residual may keep, besides those of a long sum. */
const ROUNDINGS = 256;
/** After one more Newton step, entries that are solved this closely are exact. */
const CLOSELY = 2 ** -30;

/** Whether a residual is within the rounding of its terms. */
function isMet(unknown: Readonly<Unknown>, problem: Readonly<Problem>): boolean {
  return rests(unknown) || Math.abs(unknown.gap) <= (ROUNDINGS + 8 * Math.sqrt(problem.n)) * EPSILON * unknown.terms;
}

/**
 * A residual can be too steep for any double to meet it. Then it must change its sign within a few doubles of `moved`,
 * in which it has the given slope. If that is the other unknown, that one's equation must hold all the while.
 */
function changesSign(
  shapes: Readonly<Shapes>,
  unknown: Unknown,
  moved: Unknown,
  slope: number,
  problem: Problem,
): boolean {
  const { gap } = unknown;
  const { value, floor } = moved;
  const isOwn = moved === unknown;
  if (!isOwn && (rests(moved) || !isMet(moved, problem))) return false;
  // A vast mu magnifies the rounding of f into noise that is many doubles wide.
  const farthest = problem.isStiff ? 2 ** 12 : 16;
  let hasChanged = false;
  for (let reach = 1; reach <= farthest && !hasChanged; reach *= 2) {
    moved.value = Math.max(value - (gap * slope > 0 ? reach : -reach) * EPSILON * Math.abs(value), floor);
    sweep(shapes, problem);
    const hasCrossed = (gap > 0 ? unknown.gap <= 0 : gap < 0 && unknown.gap >= 0) || isMet(unknown, problem);
    hasChanged = hasCrossed && (isOwn || isMet(moved, problem));
  }
  moved.value = value;
  sweep(shapes, problem);
  return hasChanged;
}

/** Whether the last sweep took all entries, exactly, at the present nu and mu. */
function isCurrent(problem: Readonly<Problem>): boolean {
  const { nu, mu } = problem;
  return problem.weight === 1 && problem.precision <= CLOSELY && nu.swept === nu.value && mu.swept === mu.value;
}

/** A tight level stands for an infinite mu, so a greater one must move no entry. */
export function hasReachedBottom(problem: Readonly<Problem>): boolean {
  const { entries } = problem;
  for (let index = 0; index < problem.n; index++) {
    const move = Math.abs(problem.mu.value * entries.byMu[index]!);
    if (!(move <= 16 * EPSILON * (problem.size + Math.abs(entries.y[index]!)))) return false;
  }
  return true;
}

/** All that a prox or a tight level needs, whose mu is given. */
export function isNuCertified(shapes: Readonly<Shapes>, problem: Problem): boolean {
  return isCurrent(problem) && (isMet(problem.nu, problem) || changesSign(shapes, problem.nu, problem.nu, 1, problem));
}

export function isCertified(shapes: Readonly<Shapes>, problem: Problem): boolean {
  const { nu, mu } = problem;
  return (
    isNuCertified(shapes, problem) &&
    (isMet(mu, problem) ||
      changesSign(shapes, mu, mu, 1, problem) ||
      (HAS_ETA && changesSign(shapes, mu, nu, -problem.cross, problem)))
  );
}
