// From a list of values to the solved problem.

import { add, BLOCK, clear, EPSILON, FAR, largest, PERTURBATION } from '../../common/numbers.js';
import { borrow, type Int } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { evaluateAt, isPinned } from '../boundary/segments.js';
import { ARCS, EQUALS, EVEN, FIXED_ETA, HAS_ETA, HAS_LEVEL, PARAMETRIC } from '../kernel.js';
import { HIGHEST } from '../scalar/level.js';
import { NOT_CONVERGED, OUT_OF_REACH } from '../status.js';
import { isInsensitiveToMu, isNuCertified } from './certificate.js';
import { ceilingOf, isLevelHigh, placeLevel, startMultipliers } from './equations.js';
import { storeResults } from './faces.js';
import { isAtFloor, type Problem, shapeOfBlock } from './problem.js';
import { solveSaddle } from './saddle.js';
import { solveAlone } from './search.js';

/** The farthest point of a set that is no cone: beyond it, products with mu could overflow. */
const FARTHEST = ARCS ? 2 ** 500 : 2 ** 1000;
/** Each new projection of a result gains the digits of a double, and there are no more than this many times those. */
const MOST_REPEATS: Int = 20;

/** Copies the values, times a factor, and sets the size of the problem. Its n, eta and delta are set. */
export function loadEntries(problem: Problem, values: Readonly<Float64Array>, start: Int, factor: number): void {
  const { entries, n } = problem;
  let squares = (FIXED_ETA ? 0 : problem.eta * problem.eta) + problem.delta * problem.delta;
  for (let first = 0; first < n; first += BLOCK) {
    const count = Math.min(BLOCK, n - first);
    for (let lane = 0; lane < count; lane++) {
      const x = values[start + first + lane]! * factor;
      entries.x[first + lane] = EVEN ? Math.abs(x) : x;
      if (ARCS) entries.s[first + lane] = NaN;
      squares += x * x;
    }
  }
  problem.size = FIXED_ETA ? Math.max(Math.sqrt(squares), 2 ** -400) : Math.sqrt(squares);
  if (FIXED_ETA && squares === Infinity) problem.size = Math.max(largest(entries.x, 0, n), Math.abs(problem.delta));
  problem.run = BLOCK;
  problem.weight = 1;
  problem.slack = 0;
  problem.muBase = 0;
  problem.isStiff = false;
  problem.isShallow = false;
}

function isInside(shapes: Readonly<Shapes>, problem: Problem): boolean {
  const { entries, eta, n, heights } = problem;
  if (!(eta > 0)) return false;
  const perturbation = FIXED_ETA ? 0 : PERTURBATION;
  clear(heights);
  for (let first = 0; first < n; first += BLOCK) {
    const count = Math.min(BLOCK, n - first);
    const base = shapeOfBlock(shapes, problem, first);
    let outside: Int = 0;
    let sum = 0;
    for (let lane = 0; lane < count; lane++) {
      const jet = borrow(problem.equation.jet);
      jet.s = entries.x[first + lane]! / eta + (EVEN ? perturbation : 0);
      outside += Number(!evaluateAt(shapes, PARAMETRIC ? base + lane : 0, jet));
      sum += jet.f;
    }
    if (outside > 0) return false;
    add(heights, sum);
  }
  return HAS_LEVEL ? heights.sum <= problem.level : eta * heights.sum <= problem.delta;
}

function hasNoInside(shapes: Readonly<Shapes>, problem: Readonly<Problem>): boolean {
  if (EQUALS || (HAS_LEVEL && problem.isTight)) return true;
  for (let index = 0; index < Math.min(problem.n, shapes.count); index++) {
    if (isPinned(shapes, shapeOfBlock(shapes, problem, index))) return true;
  }
  return false;
}

export function solveLoaded(shapes: Readonly<Shapes>, differentiates: boolean, problem: Problem): void {
  if (HAS_LEVEL) placeLevel(shapes, problem);
  // A cone with no inside takes the derivative at its apex from below, where the projection is 0 too.
  if (HAS_ETA && differentiates && problem.size === 0 && hasNoInside(shapes, problem)) {
    problem.eta = -1;
    problem.size = 1;
  }
  const { nu, mu, size } = problem;
  const mayBeInside =
    !EQUALS &&
    !(HAS_LEVEL && (problem.isTight || problem.isShallow)) &&
    (ARCS || FIXED_ETA || (HAS_ETA && differentiates));
  problem.isInside =
    size === 0 ||
    (mayBeInside && isInside(shapes, problem) && !(PARAMETRIC && differentiates && hasNoInside(shapes, problem)));
  if (problem.isInside) return;
  if (FIXED_ETA && !(size < FARTHEST)) {
    problem.status = OUT_OF_REACH;
    return;
  }
  startMultipliers(problem);
  if (HAS_LEVEL && problem.isTight) {
    mu.value = isLevelHigh(shapes, problem) ? -ceilingOf(problem) : ceilingOf(problem);
    solveAlone(shapes, nu, 1, problem);
    if (!isNuCertified(shapes, problem)) problem.status = NOT_CONVERGED;
    else if (ARCS && !isInsensitiveToMu(problem)) problem.status = OUT_OF_REACH;
  } else if (!solveSaddle(shapes, problem)) problem.status = NOT_CONVERGED;
  if (!ARCS) storeResults(shapes, differentiates, problem);
  if (!FIXED_ETA) return;
  // An epigraph is so steep at a nearer cut of f that the rest of it is a wall, to the rounding of any point there.
  const farthest = largest(problem.entries.y, 0, problem.n);
  const isCut = Math.abs(problem.heights.sum) > HIGHEST && (HAS_LEVEL || farthest > 2 ** 100);
  if (isCut || farthest > FAR / 2) problem.status = OUT_OF_REACH;
}

/** A result that missed its level by the rounding of a far point is projected again, until it meets it to its own. */
export function meetLevel(shapes: Readonly<Shapes>, problem: Problem): void {
  const { entries, mu } = problem;
  for (let count = 0; count < MOST_REPEATS; count++) {
    if (problem.isInside || problem.isTight || isAtFloor(mu) || Math.abs(mu.residual) <= 16 * EPSILON * mu.terms)
      return;
    if (largest(entries.y, 0, problem.n) > problem.size / 4) return;
    loadEntries(problem, entries.y, 0, 1);
    solveLoaded(shapes, false, problem);
  }
}
