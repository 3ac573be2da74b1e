// The derivative of a solved problem, from its two equations.
import { EPSILON, NUDGE } from '../base/numbers.js';
import type { Shapes } from '../base/records.js';
import { sideOf } from '../boundary/layout.js';
import { ARCS, FIXED_ETA, HAS_DELTA, HAS_ETA, HAS_LEVEL, SINGLE } from '../kernel.js';
import { type Problem, rests, shapeOfBlock, type Unknown } from './problem.js';
import { solveLoaded } from './solve.js';
import { storeResults, sweep } from './sweep.js';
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
 * Where the projection has eta = 0, an entry that is 0 has no ratio x / eta, though the Jacobian may have a limit
 * there. It is found by moving such entries a little. Returns whether any was moved.
 */
function moveOffZero(problem: Problem): boolean {
  const { entries } = problem;
  const least = problem.size * SLIGHTLY;
  let hasMoved = false;
  for (let index = 0; index < problem.n && problem.nu.value < least; index++) {
    if (Math.abs(entries.x[index]!) >= least) continue;
    entries.x[index] = entries.x[index]! < 0 ? -least : least;
    hasMoved = true;
  }
  return hasMoved;
}

/** A residual can be so steep that the next double is past the stretch where it is steep, and where the root is. */
function hasOvershot(unknown: Readonly<Unknown>, size: number): boolean {
  return !rests(unknown) && unknown.gap >= UNMET * size;
}

/** At nu = 0 a bounded face has no width, so an entry that seems to be free on one only ties with it. */
function tiesWithFace(problem: Readonly<Problem>): boolean {
  const { entries } = problem;
  for (let index = 0; index < problem.n; index++) {
    if (entries.byX[index]! > 0 && Math.abs(entries.y[index]!) < problem.size * EPSILON * SLIGHTLY) return true;
  }
  return false;
}

/** That stretch may hold no double at all. It is where an entry rests on a far joint, which it is now a rounding off. */
function holdOnJoints(shapes: Readonly<Shapes>, problem: Problem): void {
  const { entries } = problem;
  for (let index = 0; index < problem.n; index++) {
    const segment = SINGLE ? shapeOfBlock(shapes, problem, index) : entries.segment[index]!;
    const s = entries.s[index]!;
    const r = shapes.origin[segment]! + s;
    const free = entries.byX[index]!;
    if (free === 0 || Math.min(s - shapes.from[segment]!, shapes.to[segment]! - s) > 64 * EPSILON * Math.abs(r))
      continue;
    const pull = entries.byMu[index]!;
    problem.nu.slope += free * r * r;
    problem.mu.slope -= (pull * pull) / free;
    problem.cross += r * pull;
    entries.byX[index] = 0;
    entries.byNu[index] = r;
    entries.byMu[index] = 0;
  }
  problem.mu.slope = Math.max(problem.mu.slope, HAS_LEVEL ? 0 : 1);
}

/**
 * At a vertex of a set with a level, a whole interval of mu will do. At its ends some entries seem free though they
 * cannot move, so mu is taken into it.
 */
function enterPlateau(shapes: Readonly<Shapes>, problem: Problem): void {
  const { mu } = problem;
  const { value } = mu;
  const step = (problem.size * SLIGHTLY) / Math.sqrt(mu.slope);
  for (let side = -1; side <= 1; side += 2) {
    mu.value = Math.max(value + side * step, mu.floor);
    sweep(shapes, problem);
    if (mu.slope === 0 && Math.abs(mu.gap) <= 16 * EPSILON * mu.terms) return;
  }
  mu.value = value;
}

/** Leaves the entries' derivatives at the solution itself, and on the side of any tie that the solution is on. */
export function prepareDerivative(shapes: Readonly<Shapes>, problem: Problem): void {
  const { nu, mu, size } = problem;
  if (HAS_ETA && !problem.isInside && moveOffZero(problem)) solveLoaded(shapes, true, problem);
  if (problem.isInside) return;
  if (HAS_ETA && hasOvershot(nu, size)) nu.value *= 1 - 16 * EPSILON;
  if (HAS_DELTA && hasOvershot(mu, size)) mu.value *= 1 - 16 * EPSILON;
  if (HAS_ETA && rests(nu) && !rests(mu) && tiesWithFace(problem)) mu.value += Math.abs(mu.value) * SLIGHTLY;
  const mayBeVertex = HAS_LEVEL && !ARCS && mu.slope > 0 && !problem.isTight;
  if (mayBeVertex) enterPlateau(shapes, problem);
  // The curvatures are still those from before each root's last step.
  if (!ARCS && !mayBeVertex && nu.value === nu.swept && mu.value === mu.swept) return;
  sweep(shapes, problem);
  if (!ARCS) storeResults(shapes, true, problem);
  else if (HAS_ETA && !rests(nu) && Math.abs(nu.gap) >= UNMET * size) holdOnJoints(shapes, problem);
}

/**
 * An unknown stays at 0 if it rests on its floor, or is so minute that the search ended short of that. Where the other's
 * equation is too steep to be met in doubles, what is left of it may still lift this one off its floor.
 */
function isFree(unknown: Readonly<Unknown>, other: Readonly<Unknown>, cross: number): boolean {
  if (rests(unknown)) return !HAS_LEVEL && !FIXED_ETA && !rests(other) && cross * other.gap > unknown.gap * other.slope;
  return unknown.gap <= 2 ** 20 * unknown.value * (unknown.slope + (cross === 0 ? 0 : (cross * cross) / other.slope));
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
  const isOnWall = ARCS && mu.value < problem.size * NUDGE && -mu.gap >= UNMET * problem.size;
  const muIsFree = HAS_LEVEL
    ? !problem.isTight && !rests(mu) && mu.slope > 0
    : HAS_DELTA && !isOnWall && isFree(mu, nu, -coupling);
  const cross = nuIsFree && muIsFree ? coupling : 0;
  const nuSlope = nuIsFree ? nu.slope : 1;
  const muSlope = muIsFree ? mu.slope : 1;
  const determinant = nuSlope * muSlope + cross * cross;
  moves.nu = nuIsFree ? (muSlope * nuLoad + cross * muLoad) / determinant : 0;
  moves.mu = muIsFree ? ((nuIsFree ? cross * nuLoad : 0) - nuSlope * muLoad) / determinant : 0;
}
