// The derivative of a solved problem, from its two equations.

import { PERTURBATION } from '../../common/numbers.js';
import type { Shapes } from '../base/records.js';
import { ARCS, FIXED_ETA, HAS_DELTA, HAS_ETA, HAS_LEVEL } from '../kernel.js';
import { sideOf } from '../layout.js';
import { isLevelHigh } from './equations.js';
import { isAtFloor, type Multiplier, type Problem } from './problem.js';
import { solveLoaded } from './solve.js';
import { sweep } from './sweep.js';
import { settleTies } from './ties.js';
import type { Values } from './values.js';

/** A share of a point that breaks a tie, and changes no derivative that is well conditioned. */
const SLIGHTLY = 2 ** -44;

/** A residual above this share of the point is no rounding: its search ended between two doubles. */
const UNMET = 2 ** -30;

/** How eta and delta move, and then nu and mu. */
export class Moves {
  eta = NaN;
  delta = NaN;
  nu = NaN;
  mu = NaN;
}

/**
 * At nu = 0 an entry that is 0 has no ratio x / nu, and no entry has one if nu is rounding. So such entries move off 0,
 * and eta moves down by more, as does a delta of 0. Returns whether the point needs that.
 */
function perturbPoint(problem: Problem): boolean {
  const { entries, nu, eta } = problem;
  const least = problem.size * SLIGHTLY;
  if (!(nu.value < least)) return false;
  const isEtaPlain = eta === 0 || Math.abs(eta) > 2 ** 16 * least;
  let isTied = isEtaPlain && !isAtFloor(nu);
  for (let index = 0; index < problem.n; index++) {
    if (Math.abs(entries.x[index]!) >= least) continue;
    entries.x[index] = entries.x[index]! < 0 ? -least : least;
    isTied = true;
  }
  if (HAS_DELTA && Math.abs(problem.delta) < least) {
    problem.delta = -13.7 * least;
    isTied = true;
  }
  if (isTied && isEtaPlain) problem.eta -= 256 * least;
  return isTied;
}

/** Whether the level is met where no entry can move to follow it, as at a vertex. A whole interval of mu then will do. */
function isAtVertex(problem: Readonly<Problem>): boolean {
  const { mu } = problem;
  if (problem.isInside || problem.isTight || (HAS_ETA && isAtFloor(problem.nu))) return false;
  const rounding = SLIGHTLY * mu.terms;
  return Math.abs(mu.residual) <= rounding && Math.sqrt(mu.slope) * problem.size <= rounding;
}

/** Solves again at a level just above, or just below, where mu is at an end of that interval. */
function perturbLevel(shapes: Readonly<Shapes>, side: number, problem: Problem): void {
  problem.slack = side * SLIGHTLY * (problem.mu.terms / problem.nu.value + SLIGHTLY * (FIXED_ETA ? problem.size : 1));
  solveLoaded(shapes, true, problem);
  if (problem.isInside) return;
  if (ARCS) sweep(shapes, problem);
  settleTies(shapes, problem);
}

/** Leaves the entries' derivatives at the solution itself, and on one side of any tie. */
export function prepareDerivative(shapes: Readonly<Shapes>, problem: Problem): void {
  if (HAS_ETA && !problem.isInside && perturbPoint(problem)) solveLoaded(shapes, true, problem);
  if (problem.isInside) return;
  // The curvatures are still those from before each root's last step.
  if (ARCS) sweep(shapes, problem);
  settleTies(shapes, problem);
  // An entry at the smooth minimum of f raises the sum whichever way it moves, so it feels the greatest mu.
  if (HAS_LEVEL && ARCS && isAtVertex(problem)) perturbLevel(shapes, -1, problem);
}

/** The gradient in the level needs a finite mu and an entry that follows it, so it is taken from within the set. */
export function prepareGradient(shapes: Readonly<Shapes>, problem: Problem): void {
  if (problem.isInside || (HAS_ETA && isAtFloor(problem.nu)) || !(problem.isTight || isAtVertex(problem))) return;
  perturbLevel(shapes, isLevelHigh(shapes, problem) ? -1 : 1, problem);
}

/**
 * A multiplier stays at 0 if it rests on its floor, or is so minute that the search ended short of that. Where the other's
 * equation is too steep to be met in doubles, what is left of it may still lift this one off its floor.
 */
function isFree(multiplier: Readonly<Multiplier>, other: Readonly<Multiplier>, cross: number): boolean {
  if (isAtFloor(multiplier))
    return !HAS_LEVEL && !FIXED_ETA && !isAtFloor(other) && cross * other.residual > multiplier.residual * other.slope;
  return (
    multiplier.residual <=
    2 ** 20 * multiplier.value * (multiplier.slope + (cross === 0 ? 0 : (cross * cross) / other.slope))
  );
}

/** Differentiates the two equations implicitly. `flip` is the sign with which the values were loaded. */
export function findMoves(problem: Readonly<Problem>, values: Readonly<Values>, flip: number, moves: Moves): void {
  const { entries, nu, mu } = problem;
  const { at, moveFactor } = values;
  let nuLoad = moves.eta;
  let muLoad = moves.delta;
  for (let index = 0; index < problem.n; index++) {
    const move = sideOf(flip * values.given[at + index]!) * values.moves[at + index]! * moveFactor;
    nuLoad += entries.byNu[index]! * move;
    muLoad -= entries.byMu[index]! * move;
  }
  const coupling = HAS_ETA ? problem.cross : 0;
  const nuIsFree = HAS_ETA && isFree(nu, mu, coupling);
  // Within a rounding of a barrier's wall, mu is minute, and its residual leaps over 0 between two doubles.
  const isOnWall = ARCS && mu.value < problem.size * PERTURBATION && -mu.residual >= UNMET * problem.size;
  const muIsFree = HAS_LEVEL
    ? !problem.isTight && !isAtFloor(mu) && mu.slope > 0
    : HAS_DELTA && !isOnWall && isFree(mu, nu, -coupling);
  const cross = nuIsFree && muIsFree ? coupling : 0;
  const nuSlope = nuIsFree ? nu.slope : 1;
  const muSlope = muIsFree ? mu.slope : 1;
  const determinant = nuSlope * muSlope + cross * cross;
  moves.nu = nuIsFree ? (muSlope * nuLoad + cross * muLoad) / determinant : 0;
  moves.mu = muIsFree ? ((nuIsFree ? cross * nuLoad : 0) - nuSlope * muLoad) / determinant : 0;
}
