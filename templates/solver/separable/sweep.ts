// One pass over the entries at a given nu and mu, a block at a time.
import { add, BLOCK, clear, NUDGE } from '../base/numbers.js';
import { borrow, type Int } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { OK } from '../base/status.js';
import { ARCS, CLOSED_PROX, closedProx, evaluate, HAS_DELTA, HAS_ETA, SINGLE } from '../kernel.js';
import { findSegment, solveInSegment } from '../line/line.js';
import type { Problem } from './problem.js';

/** The shape of a block's first entry. One shape for all is stored a block's length of times. */
export function shapeOfBlock(shapes: Readonly<Shapes>, first: Int): Int {
  return shapes.count > 1 ? first : 0;
}

/** The nudge keeps an entry of 0 from sticking to a kink there while mu is 0. */
function targetOf(problem: Readonly<Problem>, index: Int): number {
  return problem.entries.x[index]! + problem.nu.value * NUDGE;
}

function chooseSegments(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries, line } = problem;
  for (let index = first; index < first + count; index++) {
    line.shape = shapeOfBlock(shapes, first) + index - first;
    line.x = targetOf(problem, index);
    const segment = findSegment(shapes, line);
    if (ARCS && problem.isWarm && segment !== entries.segment[index]) entries.s[index] = NaN;
    entries.segment[index] = segment;
  }
}

/** Guesses each root: by its closed form, or else by moving the last one as its derivatives predict. */
function guessRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries, nu, mu } = problem;
  const base = shapeOfBlock(shapes, first);
  const nuMove = (nu.value - nu.swept) / nu.swept;
  const muMove = (mu.value - mu.swept) / nu.swept;
  for (let lane = 0; lane < count; lane++) {
    const index = first + lane;
    const segment = SINGLE ? base + lane : entries.segment[index]!;
    const s = CLOSED_PROX
      ? closedProx(shapes.piece[segment]!, shapes, base + lane, targetOf(problem, index), nu.value, mu.value)
      : entries.s[index]! -
        entries.byX[index]! * (shapes.origin[segment]! + entries.s[index]!) * nuMove -
        entries.byMu[index]! * muMove;
    const raised = s < shapes.from[segment]! ? shapes.from[segment]! : s;
    entries.s[index] = raised > shapes.to[segment]! ? shapes.to[segment]! : raised;
  }
}

function evaluateRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries, roots } = problem;
  const base = shapeOfBlock(shapes, first);
  for (let lane = 0; lane < count; lane++) {
    const jet = borrow(problem.line.jet);
    jet.s = entries.s[first + lane]!;
    evaluate(shapes.piece[SINGLE ? base + lane : entries.segment[first + lane]!]!, shapes, base + lane, jet);
    roots.f[lane] = jet.f;
    roots.g[lane] = jet.g;
    roots.c[lane] = jet.c;
    roots.k[lane] = jet.k;
  }
}

/** Takes one Newton step from each guess, or turns the tangent at a joint. Returns how many that does not settle. */
function correctRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): Int {
  const { entries, roots, precision } = problem;
  const base = shapeOfBlock(shapes, first);
  const nu = problem.nu.value;
  const mu = problem.mu.value;
  let loose: Int = 0;
  for (let lane = 0; lane < count; lane++) {
    const segment = SINGLE ? base + lane : entries.segment[first + lane]!;
    const s = entries.s[first + lane]!;
    const r = shapes.origin[segment]! + s;
    const g = roots.g[lane]!;
    const k = roots.k[lane]!;
    const residual = nu * r + mu * g - targetOf(problem, first + lane);
    const below = s - shapes.from[segment]!;
    const above = shapes.to[segment]! - s;
    const isJoint = (below === 0 && residual > 0) || (above === 0 && residual < 0);
    const share = 1 / (isJoint ? mu : nu + mu * k);
    const step = isJoint ? 0 : -residual * share;
    const turn = isJoint ? -residual * share : k * step;
    const isShort = Number(Math.abs(step) <= precision * Math.min(Math.abs(s), Math.min(below, above)));
    const isClose = Number(Math.abs(residual) <= precision * (Math.abs(nu * r) + Math.abs(mu * g)));
    // A joint at a cut beside 0 is for `solveInSegment` to settle.
    const isLoose = isJoint ? Number(r !== 0 && Math.abs(r) < NUDGE) : 1 - (isShort & isClose & Number(share > 0));
    roots.r[lane] = r + step;
    roots.f[lane] = roots.f[lane]! + g * step;
    roots.g[lane] = g + turn;
    roots.c[lane] = roots.c[lane]! - r * turn;
    roots.free[lane] = isJoint ? 0 : nu * share;
    roots.held[lane] = isJoint ? 1 : mu * k * share;
    roots.isLoose[lane] = isLoose;
    entries.s[first + lane] = s + step;
    loose += isLoose;
  }
  return loose;
}

function solveLooseRoots(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries, roots, line } = problem;
  const { jet } = line;
  for (let at = 0; at < count; at++) {
    if (roots.isLoose[at] === 0) continue;
    line.shape = shapeOfBlock(shapes, first) + at;
    line.segment = SINGLE ? line.shape : entries.segment[first + at]!;
    line.x = targetOf(problem, first + at);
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
    const g = roots.g[lane]!;
    const free = roots.free[lane]!;
    const held = roots.held[lane]!;
    entries.y[first + lane] = held * nu * r + free * (entries.x[first + lane]! - mu * g);
    entries.byX[first + lane] = free;
    entries.byNu[first + lane] = held * r;
    entries.byMu[first + lane] = free * g;
    heights += roots.f[lane]!;
    intercepts += roots.c[lane]!;
    nuSlope += held * r * r;
    muSlope += free * g * g;
    cross += held * roots.f[lane]! + free * roots.c[lane]!;
  }
  add(problem.heights, nu * heights);
  add(problem.intercepts, mu * intercepts);
  problem.nu.slope += nuSlope;
  problem.mu.slope += muSlope;
  problem.cross += cross;
}

/** All of the above for an f without arcs, whose y is x - mu g, kept between nu times the segment's ends. */
function sumFaces(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries } = problem;
  const base = shapeOfBlock(shapes, first);
  const nu = problem.nu.value;
  const mu = problem.mu.value;
  let heights = 0;
  let intercepts = 0;
  let nuSlope = 0;
  let muSlope = 0;
  let cross = 0;
  for (let lane = 0; lane < count; lane++) {
    const segment = SINGLE ? base + lane : entries.segment[first + lane]!;
    const from = shapes.from[segment]!;
    const to = shapes.to[segment]!;
    const g = HAS_DELTA ? shapes.slope[segment]! : 0;
    const c = HAS_DELTA && HAS_ETA ? shapes.intercept[segment]! : 0;
    const moved = entries.x[first + lane]! + nu * NUDGE - mu * g;
    const below = Number(moved < nu * from);
    const above = Number(moved > nu * to);
    const free = 1 - below - above;
    const end = below * from + above * to;
    const y = free * moved + nu * end;
    entries.y[first + lane] = y;
    entries.byX[first + lane] = free;
    entries.byNu[first + lane] = end;
    entries.byMu[first + lane] = free * g;
    if (HAS_DELTA) heights += g * y + nu * c;
    if (HAS_DELTA) muSlope += free * g * g;
    if (HAS_ETA) intercepts += mu * c - end * (moved - y);
    if (HAS_ETA) nuSlope += end * end;
    if (HAS_DELTA && HAS_ETA) cross += c + g * end;
  }
  add(problem.heights, heights);
  add(problem.intercepts, intercepts);
  problem.nu.slope += nuSlope;
  problem.mu.slope += muSlope;
  problem.cross += cross;
}

/** Solves each entry at the current nu and mu, and sums up the two equations. One that the layout lacks holds. */
export function sweep(shapes: Readonly<Shapes>, problem: Problem): void {
  const { nu, mu, line } = problem;
  line.eta = nu.value;
  line.mu = mu.value;
  line.pull = 0;
  line.precision = problem.precision;
  clear(problem.heights);
  clear(problem.intercepts);
  nu.slope = 1;
  mu.slope = 1;
  problem.cross = 0;
  for (let first = 0; first < problem.n; first += BLOCK) {
    const count = Math.min(BLOCK, problem.n - first);
    if (!SINGLE) chooseSegments(shapes, problem, first, count);
    if (ARCS) {
      if (CLOSED_PROX || problem.isWarm) guessRoots(shapes, problem, first, count);
      evaluateRoots(shapes, problem, first, count);
      if (correctRoots(shapes, problem, first, count) > 0) solveLooseRoots(shapes, problem, first, count);
      sumRoots(problem, first, count);
    } else sumFaces(shapes, problem, first, count);
  }
  problem.isWarm = true;
  nu.swept = nu.value;
  mu.swept = mu.value;
  nu.gap = HAS_ETA ? nu.value + problem.intercepts.sum - problem.eta : 0;
  mu.gap = HAS_DELTA ? mu.value + problem.delta - problem.heights.sum : 0;
}
