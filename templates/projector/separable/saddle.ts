// Finds the nu and mu at which a separable cone's two equations hold.

import { BLOCK, EPSILON } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { ARCS, EQUALS, FIXED_ETA, HAS_ETA, HAS_LEVEL, ONE_VALUE } from '../kernel.js';
import { EXACT } from '../scalar/equation.js';
import { isCertified } from './certificate.js';
import { startMultipliers } from './equations.js';
import { accept, beginSteps, changeOf, propose } from './pair.js';
import { isAtFloor, type Multiplier, type Problem } from './problem.js';
import { solveAlone, solveNested } from './search.js';
import { sweep } from './sweep.js';

const MAX_NEWTON_STEPS: Int = ARCS ? 60 : 30;
/** A search that has taken this many steps may be in a cycle of falls that overshoot. */
const BOLD_STEPS: Int = 8;
/** A sample needs this many entries to be worth solving. It is solved until a step changes it by this share. */
const LEAST_SAMPLE: Int = 12;
const ROUGHLY = 0.1;
/** mu has two parts, and the first is the nearest double to it after this many solves at most. */
const MOST_SHIFTS: Int = 4;

function hasSettled(multiplier: Readonly<Multiplier>): boolean {
  if (multiplier.value === multiplier.floor) return isAtFloor(multiplier);
  return Math.abs(multiplier.next - multiplier.value) <= 4 * EPSILON * Math.abs(multiplier.value);
}

/** A multiplier's residual, in roundings of its terms. */
function errorOf(multiplier: Readonly<Multiplier>): number {
  return isAtFloor(multiplier) || multiplier.residual === 0
    ? 0
    : Math.abs(multiplier.residual) / (EPSILON * multiplier.terms);
}

/** Newton's method on the pair; false if it does not settle. */
function solvePair(shapes: Readonly<Shapes>, problem: Problem): boolean {
  const { nu, mu } = problem;
  // The rounding errors of a sum grow like this.
  const spread = Math.sqrt(problem.n);
  beginSteps(nu);
  beginSteps(mu);
  let change = 1;
  let lastError = Infinity;
  for (let count = 0; count < MAX_NEWTON_STEPS; count++) {
    // The roots need only be as accurate as nu and mu are by now.
    problem.precision = ARCS ? Math.max(EXACT, Math.min(64 * change * change, ROUGHLY)) : EXACT;
    sweep(shapes, problem);
    // A sample puts nu on its floor if it misses the few entries that lift it. No start is worse.
    if (ARCS && HAS_ETA && count === 0 && nu.value === nu.floor && nu.residual < -1024 * nu.terms) {
      startMultipliers(problem);
      continue;
    }
    const isExact = problem.precision === EXACT;
    const error = errorOf(nu) + errorOf(mu);
    if (isExact && error <= (HAS_LEVEL ? 4 : Math.min(4 + spread, 32))) return true;
    propose(shapes, problem);
    if (isExact && hasSettled(nu) && hasSettled(mu)) return true;
    // Where the sums' terms cancel, the steps end in noise, and the certificate judges.
    const hasStalled = ARCS && error >= lastError && change < 2 ** -30;
    if (isExact && (hasStalled || count === MAX_NEWTON_STEPS - 1)) return problem.weight === 1;
    lastError = isExact ? error : Infinity;
    if (!(Math.abs(nu.next + mu.next) < Infinity)) return false;
    change = changeOf(nu) + changeOf(mu);
    accept(nu, count < BOLD_STEPS, problem);
    accept(mu, count < BOLD_STEPS, problem);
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

/**
 * Solves for nu and mu from their present values, and says whether the result is certified. A long x starts from the
 * solutions for samples of it.
 */
export function solveSaddle(shapes: Readonly<Shapes>, problem: Problem): boolean {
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
  if (HAS_LEVEL && FIXED_ETA && !ARCS) {
    solveShifted(shapes, problem);
    return isCertified(shapes, problem);
  }
  // An inner multiplier that is too small to show in its own equation is rounding noise there, and the other equation
  // must fix it: by Newton's method from that result, or by the other order of nesting.
  for (let turn = 0; turn < 2; turn++) {
    if (solvePair(shapes, problem) && isCertified(shapes, problem)) return true;
    solveNested(shapes, HAS_ETA ? turn === (HAS_LEVEL ? 0 : 1) : HAS_LEVEL, problem);
    if (isCertified(shapes, problem)) return true;
  }
  return solvePair(shapes, problem) && isCertified(shapes, problem);
}
