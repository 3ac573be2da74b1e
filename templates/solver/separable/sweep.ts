// One pass over the entries at a given nu and mu, a block at a time.
import { add, BLOCK, clear, NUDGE } from '../base/numbers.js';
import { borrow, type Int } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { OK } from '../base/status.js';
import { ARCS, CLOSED_PROX, closedProx, evaluate, HAS_DELTA, HAS_ETA, PARAMETRIC, SINGLE } from '../kernel.js';
import { EXACT, findSegment, solveInSegment } from '../line/line.js';
import { storeFaces, sumFaces } from './faces.js';
import { type Problem, shapeOfBlock } from './problem.js';

/** Newton's steps that a block takes together, before its loose entries go on alone. */
const BLOCK_ROUNDS: Int = 4;

/** The nudge keeps an entry of 0 from sticking to a kink there while mu is 0. */
function targetOf(x: number, nu: number): number {
  return x + nu * NUDGE;
}

/** A step that would go over halfway to an end slows down before it. From a pole, Newton's method only creeps back. */
function stepWithin(s: number, step: number, from: number, to: number): number {
  const end = step < 0 ? from : to;
  const half = 0.5 * (end - s);
  return Math.abs(step) <= Math.abs(half) ? s + step : end - (half * half) / step;
}

function chooseSegments(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries, line } = problem;
  for (let index = first; index < first + count; index++) {
    line.shape = PARAMETRIC ? shapeOfBlock(shapes, index) : 0;
    line.x = targetOf(entries.x[index]!, line.eta);
    const segment = findSegment(shapes, line);
    if (ARCS && segment !== entries.segment[index]) entries.s[index] = NaN;
    entries.segment[index] = segment;
  }
}

/** Guesses each root: by its closed form, or by moving the last one as its derivatives predict, or else near 0. */
function guessRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries } = problem;
  const base = shapeOfBlock(shapes, first);
  const nu = problem.nu.value;
  const mu = problem.mu.value;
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
    const margin = to - from > 2 ? 1 : 0.5 * (to - from);
    const cold = from + margin > 0 ? from + margin : to - margin < 0 ? to - margin : 0;
    const step = -entries.byX[index]! * (origin + last) * nuMove - entries.byMu[index]! * muMove;
    const warm = stepWithin(last, step, from, to);
    const s = CLOSED_PROX
      ? closedProx(shapes.piece[segment]!, shapes, shape, targetOf(entries.x[index]!, nu), nu, mu)
      : Number.isNaN(last)
        ? cold
        : warm;
    entries.s[index] = s < from ? from : s > to ? to : s;
  }
}

function evaluateRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries, roots } = problem;
  const base = shapeOfBlock(shapes, first);
  for (let lane = 0; lane < count; lane++) {
    const jet = borrow(problem.line.jet);
    const shape = PARAMETRIC ? base + lane : 0;
    jet.s = entries.s[first + lane]!;
    evaluate(shapes.piece[SINGLE ? shape : entries.segment[first + lane]!]!, shapes, shape, jet);
    roots.f[lane] = jet.f;
    roots.g[lane] = jet.g;
    roots.c[lane] = jet.c;
    roots.k[lane] = jet.k;
  }
}

/** Takes one Newton step from each guess, or turns the tangent at a joint. Returns how many that does not settle. */
function correctRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): Int {
  const { entries, roots } = problem;
  const leeway = 1 / problem.precision;
  // A rough root need not be right relative to its own size.
  const least = problem.precision > EXACT ? 1 : 0;
  const base = shapeOfBlock(shapes, first);
  const nu = problem.nu.value;
  const mu = problem.mu.value;
  let loose: Int = 0;
  for (let lane = 0; lane < count; lane++) {
    const segment = SINGLE ? (PARAMETRIC ? base + lane : 0) : entries.segment[first + lane]!;
    const origin = shapes.origin[segment]!;
    const from = shapes.from[segment]!;
    const to = shapes.to[segment]!;
    const s = entries.s[first + lane]!;
    const r = origin + s;
    const g = roots.g[lane]!;
    const k = roots.k[lane]!;
    const residual = nu * r + mu * g - targetOf(entries.x[first + lane]!, nu);
    const below = s - from;
    const above = to - s;
    const isJoint = (below === 0 && residual > 0) || (above === 0 && residual < 0);
    const share = 1 / (isJoint ? mu : nu + mu * k);
    const step = isJoint ? 0 : -residual * share;
    const turn = isJoint ? -residual * share : k * step;
    const span = Math.abs(step) * leeway;
    const isInside = span <= below && span <= above && share > 0;
    const isClose = span <= Math.abs(s) + least && Math.abs(residual) * leeway <= Math.abs(nu * r) + Math.abs(mu * g);
    // A joint at a cut beside 0 is for `solveInSegment` to settle.
    const isLoose = isJoint ? Number(r !== 0 && Math.abs(r) < NUDGE) : 1 - (Number(isInside) & Number(isClose));
    roots.r[lane] = r + step;
    roots.f[lane] = roots.f[lane]! + g * step;
    roots.g[lane] = g + turn;
    roots.c[lane] = roots.c[lane]! - r * turn;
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
    line.shape = PARAMETRIC ? shapeOfBlock(shapes, first) + at : 0;
    line.segment = SINGLE ? line.shape : entries.segment[first + at]!;
    line.x = targetOf(entries.x[first + at]!, line.eta);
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

/** Stores each entry's result, and adds the block's terms to the two equations. */
function sumRoots(problem: Problem, first: Int, count: Int): void {
  const { entries, roots } = problem;
  const nu = problem.nu.value;
  const mu = problem.mu.value;
  let heights = 0;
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
    entries.y[first + lane] = held * nu * r + free * (entries.x[first + lane]! - mu * g);
    entries.byX[first + lane] = free;
    entries.byNu[first + lane] = held * r;
    entries.byMu[first + lane] = free * g;
    heights += f;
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
}

function sumArcs(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  guessRoots(shapes, problem, first, count);
  let loose = count;
  for (let round = 0; round < (CLOSED_PROX ? 1 : BLOCK_ROUNDS) && 4 * loose >= count; round++) {
    evaluateRoots(shapes, problem, first, count);
    loose = correctRoots(shapes, problem, first, count);
  }
  if (loose > 0) solveLooseRoots(shapes, problem, first, count);
  sumRoots(problem, first, count);
}

/** Solves each entry at the current nu and mu, and sums up the two equations. One that the layout lacks holds. */
export function sweep(shapes: Readonly<Shapes>, problem: Problem): void {
  const { nu, mu, line, weight } = problem;
  line.eta = nu.value;
  line.mu = mu.value;
  line.pull = 0;
  line.precision = problem.precision;
  clear(problem.heights);
  clear(problem.intercepts);
  nu.slope = 0;
  mu.slope = 0;
  problem.cross = 0;
  for (let first = 0; first < problem.n; first += BLOCK) {
    const count = Math.min(BLOCK, problem.n - first);
    if (!SINGLE) chooseSegments(shapes, problem, first, count);
    if (ARCS) sumArcs(shapes, problem, first, count);
    else sumFaces(shapes, problem, first, count);
  }
  nu.swept = nu.value;
  mu.swept = mu.value;
  nu.gap = HAS_ETA ? nu.value + weight * problem.intercepts.sum - problem.eta : 0;
  mu.gap = HAS_DELTA ? mu.value + problem.delta - weight * problem.heights.sum : 0;
  nu.slope = 1 + weight * nu.slope;
  mu.slope = 1 + weight * mu.slope;
  problem.cross *= weight;
}

/** Leaves each entry's result for the last sweep. One over arcs has done that already. */
export function storeResults(shapes: Readonly<Shapes>, differentiates: boolean, problem: Problem): void {
  for (let first = 0; first < problem.n; first += BLOCK) {
    storeFaces(shapes, differentiates, problem, first, Math.min(BLOCK, problem.n - first));
  }
}
