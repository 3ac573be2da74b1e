// A result goes out only if the equations that define it hold, whatever search found it. Each sweep tests the entries'
// own equations; the two that are left are tested here.

import { EPSILON } from '../../common/numbers.js';
import type { Shapes } from '../base/records.js';
import { evaluateAt } from '../boundary/segments.js';
import { ARCS, HAS_ETA } from '../kernel.js';
import { isAtFloor, type Problem, shapeOfBlock } from './problem.js';
import { sweep } from './sweep.js';

/** The roundings that a residual may keep, besides those of a long sum. */
const ROUNDINGS = 256;
/** After one more Newton step, entries that are solved this closely are exact. */
const CLOSELY = 2 ** -30;

/** The size of the entries' terms in the equation of nu or of mu. It passes the point's only where they cancel. */
function entryTerms(shapes: Readonly<Shapes>, isNu: boolean, problem: Problem): number {
  const { entries } = problem;
  const { jet } = problem.equation;
  const nu = problem.nu.value;
  const mu = problem.mu.value;
  let terms = 0;
  for (let index = 0; index < problem.n; index++) {
    const x = entries.x[index]!;
    const y = entries.y[index]!;
    jet.s = y / nu;
    evaluateAt(shapes, shapeOfBlock(shapes, problem, index), jet);
    // An intercept f - r g is exact on a face, and has the rounding of r g as far as the entry is curved.
    if (isNu) terms += Math.abs(mu * jet.f - (y / nu) * (x - y)) + Math.abs(entries.byNu[index]! * (x - y));
    else terms += nu * Math.abs(jet.f) + Math.abs(y * entries.byMu[index]!);
  }
  return terms < Infinity ? terms : 0;
}

/** Whether a residual is within the rounding of its terms. */
function isMet(shapes: Readonly<Shapes>, isNu: boolean, problem: Problem): boolean {
  const multiplier = isNu ? problem.nu : problem.mu;
  const needed = Math.abs(multiplier.residual) / ((ROUNDINGS + 8 * Math.sqrt(problem.n)) * EPSILON);
  if (isAtFloor(multiplier) || needed <= multiplier.terms) return true;
  return ARCS && !problem.isStiff && needed <= entryTerms(shapes, isNu, problem);
}

/**
 * A residual can be too steep for any double to meet it. Then it must change its sign within a few doubles of its own
 * multiplier. That of mu may do so in nu instead, whose equation must hold all the while.
 */
function changesSign(shapes: Readonly<Shapes>, isNu: boolean, movesNu: boolean, problem: Problem): boolean {
  const multiplier = isNu ? problem.nu : problem.mu;
  const moved = movesNu ? problem.nu : problem.mu;
  const { residual } = multiplier;
  const { value, floor } = moved;
  const isOwn = isNu || !movesNu;
  const slope = isOwn ? 1 : -problem.cross;
  if (!isOwn && (isAtFloor(moved) || !isMet(shapes, movesNu, problem))) return false;
  // A vast mu magnifies the rounding of f into noise that is many doubles wide.
  const farthest = problem.isStiff ? 2 ** 12 : 16;
  let hasChanged = false;
  for (let reach = 1; reach <= farthest && !hasChanged; reach *= 2) {
    moved.value = Math.max(value - (residual * slope > 0 ? reach : -reach) * EPSILON * Math.abs(value), floor);
    sweep(shapes, problem);
    const hasCrossed =
      (residual > 0 ? multiplier.residual <= 0 : residual < 0 && multiplier.residual >= 0) ||
      isMet(shapes, isNu, problem);
    hasChanged = hasCrossed && (isOwn || isMet(shapes, movesNu, problem));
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

/** Whether doubling mu would move no entry. A tight level stands for an infinite mu, and so needs that. */
export function isInsensitiveToMu(problem: Readonly<Problem>): boolean {
  const { entries } = problem;
  for (let index = 0; index < problem.n; index++) {
    const move = Math.abs(problem.mu.value * entries.byMu[index]!);
    if (!(move <= 16 * EPSILON * (problem.size + Math.abs(entries.y[index]!)))) return false;
  }
  return true;
}

/** At a barrier's wall, mu's residual may change its sign among values of mu that are all too minute to move an entry. */
function isMuNegligible(shapes: Readonly<Shapes>, problem: Problem): boolean {
  const { mu } = problem;
  const { value, residual } = mu;
  const most = EPSILON * EPSILON * problem.size;
  if (!(value < most && residual < 0)) return false;
  mu.value = most;
  sweep(shapes, problem);
  const isNegligible = mu.residual >= 0 && isMet(shapes, true, problem) && isInsensitiveToMu(problem);
  mu.value = value;
  sweep(shapes, problem);
  return isNegligible;
}

/** All that a prox or a tight level needs, whose mu is given. */
export function isNuCertified(shapes: Readonly<Shapes>, problem: Problem): boolean {
  return isCurrent(problem) && (isMet(shapes, true, problem) || changesSign(shapes, true, true, problem));
}

export function isCertified(shapes: Readonly<Shapes>, problem: Problem): boolean {
  return (
    isNuCertified(shapes, problem) &&
    (isMet(shapes, false, problem) ||
      changesSign(shapes, false, false, problem) ||
      (ARCS && isMuNegligible(shapes, problem)) ||
      (HAS_ETA && changesSign(shapes, false, true, problem)))
  );
}
