// One pass over the entries at a given nu and mu, a block at a time.

import { add, EPSILON, PERTURBATION } from '../../common/numbers.js';
import { borrow, type Int } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { stepWithin } from '../base/root.js';
import {
  ARCS,
  CLOSED_PROX,
  closedProx,
  evaluate,
  evaluateQuickly,
  FIXED_ETA,
  HAS_ETA,
  HAS_LEVEL,
  HAS_MU,
  ONE_VALUE,
  PARAMETRIC,
  QUICK,
  SCALED,
  SINGLE,
} from '../kernel.js';
import { EXACT, findSegment, solveInSegment } from '../scalar/equation.js';
import { coldRoot, offerSegment } from '../scalar/lanes.js';
import { solveLanes } from '../scalar/newton.js';
import { OK } from '../status.js';
import { clearSums, formResiduals } from './equations.js';
import { sumFaces } from './faces.js';
import { type Problem, shapeOfBlock } from './problem.js';

/** Fewer roots than this are found sooner one by one. */
const FEWEST_LANES: Int = 16;

function chooseSegments(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries, equation } = problem;
  for (let index = first; index < first + count; index++) {
    equation.shape = PARAMETRIC ? shapeOfBlock(shapes, problem, index) : 0;
    equation.x = entries.x[index]! + problem.perturbation;
    const segment = findSegment(shapes, equation);
    if (ARCS && segment !== entries.segment[index]) entries.s[index] = NaN;
    entries.segment[index] = segment;
  }
}

/** Brings a block's roots near their places, from however far. */
function approachRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries, equation } = problem;
  const lanes = problem.scalarLanes;
  const base = shapeOfBlock(shapes, problem, first);
  lanes.coupling = 0;
  lanes.firstShape = shapes.count > 1 ? base : -1;
  lanes.precision = Math.sqrt(problem.precision) / 8;
  for (let lane = 0; lane < count; lane++) {
    const segment = SINGLE ? (PARAMETRIC ? base + lane : 0) : entries.segment[first + lane]!;
    lanes.x[lane] = entries.x[first + lane]! + problem.perturbation;
    lanes.eta[lane] = equation.eta;
    lanes.mu[lane] = equation.mu;
    lanes.root[lane] = shapes.origin[segment]! + entries.s[first + lane]!;
    offerSegment(shapes, segment, true, lanes, lane);
  }
  const left = solveLanes(shapes, lanes, count);
  for (let at = 0; at < left; at++) lanes.root[lanes.index[at]!] = lanes.s[at]!;
  for (let lane = 0; lane < count; lane++) entries.s[first + lane] = lanes.root[lane]!;
}

/** Guesses each root: by its closed form, or by moving the last one as its derivatives predict, or else cold. */
function guessRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries } = problem;
  const base = shapeOfBlock(shapes, problem, first);
  const nu = problem.nu.value;
  const mu = problem.mu.value;
  const weight = SCALED ? mu * shapes.factor : mu;
  const nuMove = (nu - problem.nu.swept) / problem.nu.swept;
  const muMove = (mu - problem.mu.swept) / problem.nu.swept;
  for (let lane = 0; lane < count; lane++) {
    const index = first + lane;
    const shape = PARAMETRIC ? base + lane : 0;
    const segment = SINGLE ? shape : entries.segment[index]!;
    const origin = shapes.origin[segment]!;
    const from = shapes.from[segment]!;
    const to = shapes.to[segment]!;
    const last = entries.s[index]!;
    const cold = coldRoot(from, to);
    const step = -entries.byX[index]! * (origin + last) * nuMove - entries.byMu[index]! * muMove;
    const warm = stepWithin(last, step, from, to);
    const s = CLOSED_PROX
      ? closedProx(shapes.piece[segment]!, shapes, shape, entries.x[index]! + problem.perturbation, nu, weight)
      : Number.isNaN(last)
        ? cold
        : warm;
    entries.s[index] = s < from ? from : s > to ? to : s;
  }
}

function evaluateRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const isRough = problem.precision > EXACT;
  const { entries } = problem;
  const { roots } = problem.scratch;
  const base = shapeOfBlock(shapes, problem, first);
  for (let lane = 0; lane < count; lane++) {
    const jet = borrow(problem.equation.jet);
    const shape = PARAMETRIC ? base + lane : 0;
    jet.s = entries.s[first + lane]!;
    if (QUICK && isRough)
      evaluateQuickly(shapes.piece[SINGLE ? shape : entries.segment[first + lane]!]!, shapes, shape, jet);
    else evaluate(shapes.piece[SINGLE ? shape : entries.segment[first + lane]!]!, shapes, shape, jet);
    roots.f[lane] = jet.f;
    roots.g[lane] = jet.g;
    roots.c[lane] = jet.c;
    roots.k[lane] = jet.k;
  }
}

/** Takes one Newton step from each guess, or turns the tangent at a joint. Returns how many that does not settle. */
function correctRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): Int {
  const { entries } = problem;
  const { roots } = problem.scratch;
  const leeway = 1 / problem.precision;
  // A rough root need not be right relative to its own size.
  const roughness = problem.precision > EXACT ? 1 : 0;
  const base = shapeOfBlock(shapes, problem, first);
  const nu = problem.nu.value;
  const mu = problem.mu.value;
  const { perturbation } = problem;
  let open: Int = 0;
  for (let lane = 0; lane < count; lane++) {
    const segment = SINGLE ? (PARAMETRIC ? base + lane : 0) : entries.segment[first + lane]!;
    const origin = shapes.origin[segment]!;
    const from = shapes.from[segment]!;
    const to = shapes.to[segment]!;
    const s = entries.s[first + lane]!;
    const r = origin + s;
    const g = roots.g[lane]!;
    const f = roots.f[lane]!;
    const c = roots.c[lane]!;
    const k = roots.k[lane]!;
    const residual = nu * r + mu * g - (entries.x[first + lane]! + perturbation);
    const below = s - from;
    const above = to - s;
    const isJoint = (below === 0 && residual > 0) || (above === 0 && residual < 0);
    const share = 1 / (isJoint ? mu : nu + mu * k);
    const step = isJoint ? 0 : -residual * share;
    // Rounding must not turn a tangent past the neighbouring segment's: at a far kink that would show in c.
    const most = SINGLE ? Infinity : shapes.nextSlope[segment]!;
    const least = SINGLE || segment < shapes.stride ? -Infinity : g;
    const wanted = (entries.x[first + lane]! + perturbation - nu * r) * share;
    const fitting = SINGLE ? wanted : wanted > most ? most : wanted < least ? least : wanted;
    const turn = isJoint ? fitting - g : k * step;
    // Turning a steep tangent far back would cancel.
    const isAnew = isJoint && Math.abs(fitting) < 0.5 * Math.abs(g);
    const span = Math.abs(step) * leeway;
    const isInside = span <= below && span <= above && share > 0;
    const isClose =
      span <= Math.abs(s) + roughness && Math.abs(residual) * leeway <= Math.abs(nu * r) + Math.abs(mu * g);
    // A joint at a cut that stands for f(0) = 0 is for `solveInSegment` to settle.
    const isAtZero = r !== 0 && Math.abs(r) < PERTURBATION && Math.abs(f) < 2 ** -60;
    const isOpen = isJoint ? Number(isAtZero) : 1 - (Number(isInside) & Number(isClose));
    roots.r[lane] = r + step;
    roots.f[lane] = f + g * step;
    roots.g[lane] = isJoint ? fitting : g + turn;
    roots.c[lane] = isAnew ? f - r * fitting : c - r * turn;
    roots.free[lane] = isJoint ? 0 : nu * share;
    roots.complement[lane] = isJoint ? 1 : mu * k * share;
    roots.isOpen[lane] = isOpen;
    if (!CLOSED_PROX) entries.s[first + lane] = stepWithin(s, step, from, to);
    open += isOpen;
  }
  return open;
}

function solveOpenRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries, equation } = problem;
  const { roots } = problem.scratch;
  const { jet } = equation;
  for (let at = 0; at < count; at++) {
    if (roots.isOpen[at] === 0) continue;
    equation.shape = PARAMETRIC ? shapeOfBlock(shapes, problem, first) + at : 0;
    equation.segment = SINGLE ? equation.shape : entries.segment[first + at]!;
    equation.x = entries.x[first + at]! + problem.perturbation;
    jet.s = entries.s[first + at]!;
    const status = solveInSegment(shapes, equation);
    if (status !== OK) problem.status = status;
    const share = 1 / (equation.eta + equation.mu * jet.k);
    entries.s[first + at] = jet.s;
    roots.r[at] = equation.r;
    roots.f[at] = jet.f;
    roots.g[at] = jet.g;
    roots.c[at] = jet.c;
    roots.free[at] = equation.eta * share;
    roots.complement[at] = share > 0 ? equation.mu * jet.k * share : 1;
  }
}

/**
 * Close above its minimum, f may be mostly rounding error, while its slope is not. There f is taken from Hermite's
 * rule for the integral of g, if that is within the error which the build allows f.
 */
function integrateHeights(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { roots } = problem.scratch;
  for (let at = 0; at < count; at++) {
    const shape = shapeOfBlock(shapes, problem, first + at);
    const r = roots.r[at]!;
    const width = r - shapes.bottom[shape]!;
    const k = (problem.nu.value * roots.complement[at]!) / (problem.mu.value * roots.free[at]!);
    const bend = k - shapes.bottomCurvature[shape]!;
    const f = shapes.bottomHeight[shape]! + width * (roots.g[at]! / 2 - (width * bend) / 12);
    const allowed = 8 * EPSILON * (Math.abs(f) + Math.min(k * r * r, 1 + Math.abs(r)));
    if (Math.abs(bend) < k / 256 && Math.abs(f - roots.f[at]!) <= allowed) roots.f[at] = f;
  }
}

/** Stores each entry's result, and adds the block's terms to the two equations. */
function sumRoots(problem: Problem, first: Int, count: Int): void {
  const { entries } = problem;
  const { roots } = problem.scratch;
  const nu = problem.nu.value;
  const mu = problem.mu.value;
  let heights = 0;
  let terms = 0;
  let intercepts = 0;
  let nuSlope = 0;
  let muSlope = 0;
  let cross = 0;
  for (let lane = 0; lane < count; lane++) {
    const r = roots.r[lane]!;
    const f = roots.f[lane]!;
    const g = roots.g[lane]!;
    const c = roots.c[lane]!;
    const free = roots.free[lane]!;
    const complement = roots.complement[lane]!;
    entries.y[first + lane] = FIXED_ETA ? r : complement * nu * r + free * (entries.x[first + lane]! - mu * g);
    entries.byX[first + lane] = free;
    entries.byNu[first + lane] = complement * r;
    entries.byMu[first + lane] = free * g;
    heights += f;
    if (HAS_LEVEL)
      terms += Math.abs(f) + free * Math.abs(r * g) + complement * Math.min(Math.abs(r * g), 64 * Math.abs(f));
    intercepts += c;
    nuSlope += complement * r * r;
    muSlope += free * g * g;
    cross += complement * f + free * c;
  }
  add(problem.heights, nu * heights);
  add(problem.intercepts, mu * intercepts);
  problem.nu.slope += nuSlope;
  problem.mu.slope += muSlope;
  problem.cross += cross;
  if (HAS_LEVEL) problem.mu.terms += nu * terms;
}

function sumArcs(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  guessRoots(shapes, problem, first, count);
  let open = count;
  // A warm start mostly needs one step or two.
  for (let round = 0; round < (CLOSED_PROX ? 1 : 3) && 8 * open >= count; round++) {
    if (!ONE_VALUE && round === 2 && count >= FEWEST_LANES) approachRoots(shapes, problem, first, count);
    evaluateRoots(shapes, problem, first, count);
    open = correctRoots(shapes, problem, first, count);
  }
  if (open > 0) solveOpenRoots(shapes, problem, first, count);
  if (HAS_LEVEL && problem.isShallow) integrateHeights(shapes, problem, first, count);
  sumRoots(problem, first, count);
}

/** Solves each entry at the current nu and mu, and sums up the two equations. */
export function sweep(shapes: Readonly<Shapes>, problem: Problem): void {
  const { nu, mu, equation, n, run } = problem;
  equation.eta = nu.value;
  equation.mu = problem.muBase + mu.value;
  equation.pull = 0;
  equation.precision = problem.precision;
  // Where eta is 1, a point may be far smaller than nu.
  problem.perturbation = FIXED_ETA ? Math.min(1, problem.size) * 2 ** -120 : nu.value * PERTURBATION;
  clearSums(problem);
  let taken: Int = 0;
  for (let first = (run * (problem.weight - 1)) >> 1; first < n; first += run * problem.weight) {
    const count = Math.min(run, n - first);
    if (!SINGLE) chooseSegments(shapes, problem, first, count);
    if (ARCS) sumArcs(shapes, problem, first, count);
    else if (HAS_ETA || HAS_MU) sumFaces(shapes, problem, first, count);
    taken += count;
  }
  formResiduals(shapes, taken, problem);
}
