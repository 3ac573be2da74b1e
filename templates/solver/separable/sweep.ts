// One pass over the entries at a given nu and mu, a block at a time.

import { add, BLOCK, clear, EPSILON, NUDGE } from '../base/numbers.js';
import { borrow, type Int } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { stepWithin } from '../base/root.js';
import { OK } from '../boundary/status.js';
import {
  ARCS,
  CLOSED_PROX,
  closedProx,
  evaluate,
  evaluateQuickly,
  FIXED_ETA,
  HAS_DELTA,
  HAS_ETA,
  HAS_LEVEL,
  ONE_VALUE,
  PARAMETRIC,
  QUICK,
  SCALED,
  SINGLE,
} from '../kernel.js';
import { EXACT, findSegment, solveInSegment } from '../line/line.js';
import { storeFaces, sumFaces } from './faces.js';
import { type Problem, shapeOfBlock } from './problem.js';

/** Newton's steps that a block takes together, before its loose entries go on alone. */
const BLOCK_ROUNDS: Int = 4;

function chooseSegments(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries, line } = problem;
  for (let index = first; index < first + count; index++) {
    line.shape = PARAMETRIC ? shapeOfBlock(shapes, problem, index) : 0;
    line.x = entries.x[index]! + problem.nudge;
    const segment = findSegment(shapes, line);
    if (ARCS && segment !== entries.segment[index]) entries.s[index] = NaN;
    entries.segment[index] = segment;
  }
}

/** Near 0, but clear of the ends. */
export function coldRoot(from: number, to: number): number {
  const margin = to - from > 2 ? 1 : 0.5 * (to - from);
  return from + margin > 0 ? from + margin : to - margin < 0 ? to - margin : 0;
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
      ? closedProx(shapes.piece[segment]!, shapes, shape, entries.x[index]! + problem.nudge, nu, weight)
      : Number.isNaN(last)
        ? cold
        : warm;
    entries.s[index] = s < from ? from : s > to ? to : s;
  }
}

function evaluateRoot(
  shapes: Readonly<Shapes>,
  shape: Int,
  isRough: boolean,
  problem: Problem,
  first: Int,
  at: Int,
): void {
  const { entries, roots } = problem;
  const jet = borrow(problem.line.jet);
  const piece = shapes.piece[SINGLE ? shape : entries.segment[first + at]!]!;
  jet.s = entries.s[first + at]!;
  if (QUICK && isRough) evaluateQuickly(piece, shapes, shape, jet);
  else evaluate(piece, shapes, shape, jet);
  roots.f[at] = jet.f;
  roots.g[at] = jet.g;
  roots.c[at] = jet.c;
  roots.k[at] = jet.k;
}

function evaluateRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const base = shapeOfBlock(shapes, problem, first);
  if (QUICK && problem.precision > EXACT)
    for (let lane = 0; lane < count; lane++)
      evaluateRoot(shapes, PARAMETRIC ? base + lane : 0, true, problem, first, lane);
  else
    for (let lane = 0; lane < count; lane++)
      evaluateRoot(shapes, PARAMETRIC ? base + lane : 0, false, problem, first, lane);
}

/** Takes one Newton step from each guess, or turns the tangent at a joint. Returns how many that does not settle. */
function correctRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): Int {
  const { entries, roots } = problem;
  const leeway = 1 / problem.precision;
  // A rough root need not be right relative to its own size.
  const roughness = problem.precision > EXACT ? 1 : 0;
  const base = shapeOfBlock(shapes, problem, first);
  const nu = problem.nu.value;
  const mu = problem.mu.value;
  const { nudge } = problem;
  let loose: Int = 0;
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
    const residual = nu * r + mu * g - (entries.x[first + lane]! + nudge);
    const below = s - from;
    const above = to - s;
    const isJoint = (below === 0 && residual > 0) || (above === 0 && residual < 0);
    const share = 1 / (isJoint ? mu : nu + mu * k);
    const step = isJoint ? 0 : -residual * share;
    // Rounding must not turn a tangent past the neighbouring segment's: at a far kink that would show in c.
    const most = SINGLE ? Infinity : shapes.nextSlope[segment]!;
    const least = SINGLE || segment < shapes.stride ? -Infinity : g;
    const wanted = (entries.x[first + lane]! + nudge - nu * r) * share;
    const fitting = SINGLE ? wanted : wanted > most ? most : wanted < least ? least : wanted;
    const turn = isJoint ? fitting - g : k * step;
    // Turning a steep tangent far back would cancel.
    const isAnew = isJoint && Math.abs(fitting) < 0.5 * Math.abs(g);
    const span = Math.abs(step) * leeway;
    const isInside = span <= below && span <= above && share > 0;
    const isClose =
      span <= Math.abs(s) + roughness && Math.abs(residual) * leeway <= Math.abs(nu * r) + Math.abs(mu * g);
    // A joint at a cut that stands for f(0) = 0 is for `solveInSegment` to settle.
    const isAtZero = r !== 0 && Math.abs(r) < NUDGE && Math.abs(f) < 2 ** -60;
    const isLoose = isJoint ? Number(isAtZero) : 1 - (Number(isInside) & Number(isClose));
    roots.r[lane] = r + step;
    roots.f[lane] = f + g * step;
    roots.g[lane] = isJoint ? fitting : g + turn;
    roots.c[lane] = isAnew ? f - r * fitting : c - r * turn;
    roots.free[lane] = isJoint ? 0 : nu * share;
    roots.held[lane] = isJoint ? 1 : mu * k * share;
    roots.isLoose[lane] = isLoose;
    if (!CLOSED_PROX) entries.s[first + lane] = stepWithin(s, step, from, to);
    loose += isLoose;
  }
  return loose;
}

function solveLooseRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries, roots, line } = problem;
  const { jet } = line;
  for (let at = 0; at < count; at++) {
    if (roots.isLoose[at] === 0) continue;
    line.shape = PARAMETRIC ? shapeOfBlock(shapes, problem, first) + at : 0;
    line.segment = SINGLE ? line.shape : entries.segment[first + at]!;
    line.x = entries.x[first + at]! + problem.nudge;
    jet.s = entries.s[first + at]!;
    const status = solveInSegment(shapes, line);
    if (status !== OK) problem.status = status;
    const share = 1 / (line.eta + line.mu * jet.k);
    entries.s[first + at] = jet.s;
    roots.r[at] = line.r;
    roots.f[at] = jet.f;
    roots.g[at] = jet.g;
    roots.c[at] = jet.c;
    roots.free[at] = line.eta * share;
    roots.held[at] = share > 0 ? line.mu * jet.k * share : 1;
  }
}

/**
 * Close above its minimum, f may be mostly rounding error, while its slope is not. There f is taken from Hermite's
 * rule for the integral of g, if that is within the error which the build allows f.
 */
function integrateHeights(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { roots } = problem;
  for (let at = 0; at < count; at++) {
    const shape = shapeOfBlock(shapes, problem, first + at);
    const r = roots.r[at]!;
    const width = r - shapes.bottom[shape]!;
    const k = (problem.nu.value * roots.held[at]!) / (problem.mu.value * roots.free[at]!);
    const bend = k - shapes.bottomCurvature[shape]!;
    const f = shapes.bottomHeight[shape]! + width * (roots.g[at]! / 2 - (width * bend) / 12);
    const allowed = 8 * EPSILON * (Math.abs(f) + Math.min(k * r * r, 1 + Math.abs(r)));
    if (Math.abs(bend) < k / 256 && Math.abs(f - roots.f[at]!) <= allowed) roots.f[at] = f;
  }
}

/** Stores each entry's result, and adds the block's terms to the two equations. */
function sumRoots(problem: Problem, first: Int, count: Int): void {
  const { entries, roots } = problem;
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
    const held = roots.held[lane]!;
    entries.y[first + lane] = FIXED_ETA ? r : held * nu * r + free * (entries.x[first + lane]! - mu * g);
    entries.byX[first + lane] = free;
    entries.byNu[first + lane] = held * r;
    entries.byMu[first + lane] = free * g;
    heights += f;
    if (HAS_LEVEL) terms += Math.abs(f) + free * Math.abs(r * g) + held * Math.min(Math.abs(r * g), 64 * Math.abs(f));
    intercepts += c;
    nuSlope += held * r * r;
    muSlope += free * g * g;
    cross += held * f + free * c;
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
  let loose = count;
  for (let round = 0; round < (CLOSED_PROX ? 1 : BLOCK_ROUNDS) && 4 * loose >= count; round++) {
    evaluateRoots(shapes, problem, first, count);
    loose = correctRoots(shapes, problem, first, count);
  }
  if (loose > 0) solveLooseRoots(shapes, problem, first, count);
  if (HAS_LEVEL && problem.isShallow) integrateHeights(shapes, problem, first, count);
  sumRoots(problem, first, count);
}

/** Leaves each entry's result for the last sweep. One over arcs has done that already. */
export function storeResults(shapes: Readonly<Shapes>, differentiates: boolean, problem: Problem): void {
  for (let first = 0; first < problem.n; first += BLOCK) {
    storeFaces(shapes, differentiates, problem, first, Math.min(BLOCK, problem.n - first));
  }
}

/** The first residual with mu g taken from x - y, so that mu multiplies only the heights; a tight level cancels those. */
function stiffGap(shapes: Readonly<Shapes>, problem: Problem): number {
  const { entries } = problem;
  if (!ARCS) storeResults(shapes, true, problem);
  let pull = 0;
  for (let index = 0; index < problem.n; index++)
    pull += entries.byNu[index]! * (entries.x[index]! - entries.y[index]!);
  return problem.nu.value - problem.eta - pull + (HAS_LEVEL ? 0 : problem.mu.value * problem.cross);
}

/** Solves each entry at the current nu and mu, and sums up the two equations. One that the set lacks holds. */
export function sweep(shapes: Readonly<Shapes>, problem: Problem): void {
  const { nu, mu, line, n, run } = problem;
  const level = HAS_LEVEL ? problem.level : 0;
  line.eta = nu.value;
  line.mu = HAS_LEVEL && FIXED_ETA ? problem.muBase + mu.value : mu.value;
  line.pull = 0;
  line.precision = problem.precision;
  // Where eta is 1, a point may be far smaller than nu.
  problem.nudge = FIXED_ETA ? Math.min(1, problem.size) * 2 ** -120 : nu.value * NUDGE;
  clear(problem.heights);
  clear(problem.intercepts);
  nu.slope = 0;
  mu.slope = 0;
  mu.terms = 0;
  problem.cross = 0;
  let taken: Int = 0;
  for (let first = (run * (problem.weight - 1)) >> 1; first < n; first += run * problem.weight) {
    const count = Math.min(run, n - first);
    if (!SINGLE) chooseSegments(shapes, problem, first, count);
    if (ARCS) sumArcs(shapes, problem, first, count);
    else if (HAS_ETA || HAS_DELTA || HAS_LEVEL) sumFaces(shapes, problem, first, count);
    taken += count;
  }
  const weight = !ONE_VALUE && taken < n ? n / taken : 1;
  nu.swept = nu.value;
  mu.swept = mu.value;
  nu.gap = HAS_ETA ? nu.value + weight * problem.intercepts.sum - problem.eta - mu.value * level : 0;
  mu.gap =
    HAS_DELTA || HAS_LEVEL
      ? (HAS_LEVEL ? nu.value * level : mu.value + problem.delta) - weight * problem.heights.sum
      : 0;
  nu.slope = 1 + weight * nu.slope;
  mu.slope = (HAS_LEVEL ? 0 : 1) + weight * mu.slope;
  nu.terms = problem.size;
  mu.terms = HAS_LEVEL ? weight * mu.terms + nu.value * Math.abs(level) : problem.size + (FIXED_ETA ? mu.value : 0);
  problem.cross = weight * problem.cross - level;
  if (HAS_ETA && (ARCS || HAS_LEVEL) && problem.isStiff) nu.gap = stiffGap(shapes, problem);
}
