// The lift `separable`: f(x) = Σ phi(x_i).
import { add, BLOCK, clear, EPSILON, largest, NUDGE, scaleOf } from '../base/numbers.js';
import { borrow, doubles, type Int, integers, type Memory } from '../base/platform.js';
import type { Job, ProxJob, Shapes } from '../base/records.js';
import { GAMMA_TOO_SMALL, OK } from '../base/status.js';
import { deltaOf, etaOf, flipOf, keepOf, sideOf, startOf } from '../boundary/layout.js';
import { evaluateAt } from '../boundary/segments.js';
import { ARCS, DELTA_AT, ETA_AT, EVEN, HAS_DELTA, HAS_ETA, OTHERS, PARAMETRIC, SINGLE, X_AT } from '../kernel.js';
import { isBeyondCut, solveLine } from '../line/line.js';
import { type Entries, type Problem, rests, shapeOfBlock, type Unknown } from '../separable/problem.js';
import { solveNu, solveSaddle } from '../separable/saddle.js';
import { storeResults, sweep } from '../separable/sweep.js';

export function reserveEntries(entries: Entries, memory: Memory, n: Int): void {
  entries.x = doubles(memory, n);
  if (!SINGLE) entries.segment = integers(memory, n);
  if (ARCS) entries.s = doubles(memory, n);
  entries.y = doubles(memory, n);
  entries.byX = doubles(memory, n);
  entries.byNu = doubles(memory, n);
  entries.byMu = doubles(memory, n);
}

/** Copies x, times a factor, and sets the size of the problem. Its n, eta and delta are set. */
function loadEntries(problem: Problem, values: Readonly<Float64Array>, start: Int, factor: number): void {
  const { entries, n } = problem;
  let squares = problem.eta * problem.eta + problem.delta * problem.delta;
  for (let first = 0; first < n; first += BLOCK) {
    const count = Math.min(BLOCK, n - first);
    for (let lane = 0; lane < count; lane++) {
      const x = values[start + first + lane]! * factor;
      entries.x[first + lane] = EVEN ? Math.abs(x) : x;
      if (ARCS) entries.s[first + lane] = NaN;
      squares += x * x;
    }
  }
  problem.size = Math.sqrt(squares);
  problem.weight = 1;
}

function setFloors(problem: Problem): void {
  problem.nu.floor = problem.size * 2 ** -120;
  problem.mu.floor = problem.size * 2 ** -300;
}

function isInside(shapes: Readonly<Shapes>, problem: Problem): boolean {
  const { entries, eta, n, heights } = problem;
  if (!(eta > 0)) return false;
  clear(heights);
  for (let first = 0; first < n; first += BLOCK) {
    const count = Math.min(BLOCK, n - first);
    const base = shapeOfBlock(shapes, first);
    let outside: Int = 0;
    let sum = 0;
    for (let lane = 0; lane < count; lane++) {
      const jet = borrow(problem.line.jet);
      jet.s = entries.x[first + lane]! / eta + (EVEN ? NUDGE : 0);
      outside += Number(!evaluateAt(shapes, PARAMETRIC ? base + lane : 0, jet));
      sum += jet.f;
    }
    if (outside > 0) return false;
    add(heights, sum);
  }
  return eta * heights.sum <= problem.delta;
}

/** Without arcs, Newton's method rises from the point itself, and its first sweep leaves an inner point as it is. */
function solveLoaded(shapes: Readonly<Shapes>, differentiates: boolean, problem: Problem): void {
  const { nu, mu, n, eta, size } = problem;
  problem.isInside = size === 0 || ((ARCS || (HAS_ETA && differentiates)) && isInside(shapes, problem));
  if (problem.isInside) return;
  setFloors(problem);
  nu.value = ARCS ? 0.5 * (Math.max(eta, 0) + size / n) : HAS_ETA ? Math.max(eta, nu.floor) : size;
  mu.value = ARCS ? Math.max(-problem.delta, 0) + (0.5 * size) / n : mu.floor;
  solveSaddle(shapes, problem);
}

/**
 * Where the projection has eta = 0, an entry that is 0 has no ratio x / eta, though the Jacobian may have a limit
 * there. It is found by moving such entries a little.
 */
function movesOffZero(problem: Problem): boolean {
  const { entries } = problem;
  const least = problem.size * 2 ** -44;
  let hasMoved = false;
  for (let index = 0; index < problem.n && problem.nu.value < least; index++) {
    if (Math.abs(entries.x[index]!) >= least) continue;
    entries.x[index] = entries.x[index]! < 0 ? -least : least;
    hasMoved = true;
  }
  return hasMoved;
}

/** A residual can be so steep that the next double is past the stretch where it is steep, and where the root is. */
function stepsBack(unknown: Unknown, size: number): Int {
  if (rests(unknown) || unknown.gap < 2 ** -30 * size) return 0;
  unknown.value *= 1 - 16 * EPSILON;
  return 1;
}

function solveAt(shapes: Readonly<Shapes>, job: Readonly<Job>, start: Int, problem: Problem): void {
  const { points } = job;
  const n = job.size - OTHERS;
  problem.n = n;
  problem.scale = 1;
  for (let attempt = 0; attempt < 2; attempt++) {
    const factor = flipOf(job) / problem.scale;
    problem.eta = factor * etaOf(points, start, n);
    problem.delta = factor * deltaOf(points, start, n);
    loadEntries(problem, points, start + X_AT, factor);
    if (attempt > 0 || (problem.size > 2 ** -60 && problem.size < 2 ** 60)) break;
    problem.scale = scaleOf(largest(points, start, start + job.size));
  }
  solveLoaded(shapes, job.differentiates, problem);
  if (!job.differentiates || problem.isInside) return;
  if (movesOffZero(problem)) solveLoaded(shapes, job.differentiates, problem);
  if (problem.isInside) return;
  const steps = stepsBack(problem.nu, problem.size) + stepsBack(problem.mu, problem.size);
  // The curvatures are still those from before each root's last step.
  if (steps + Number(ARCS) > 0) sweep(shapes, problem);
}

function writeProjection(job: Readonly<Job>, start: Int, problem: Readonly<Problem>): void {
  const { points, out } = job;
  const { entries, n, isInside } = problem;
  const keep = keepOf(job);
  const flip = flipOf(job);
  const scale = flip * (1 - 2 * keep) * problem.scale;
  // What the floors leave of an exact zero is dropped.
  const dust = isInside ? 0 : problem.nu.floor * 2 ** 40;
  const results = isInside ? entries.x : entries.y;
  const at = start + X_AT;
  for (let lane = 0; lane < n; lane++) {
    const value = points[at + lane]!;
    const y = results[lane]!;
    out[at + lane] = sideOf(flip * value) * (y * Number(Math.abs(y) >= dust) - keep * entries.x[lane]!) * scale + 0;
  }
  const nu = isInside ? problem.eta : problem.nu.value < dust ? 0 : problem.nu.value;
  const mu = isInside || problem.mu.value < dust ? 0 : problem.mu.value;
  if (HAS_ETA) out[start + startOf(ETA_AT, n)] = (nu - keep * problem.eta) * scale + 0;
  if (HAS_DELTA) out[start + startOf(DELTA_AT, n)] = ((1 - keep) * problem.delta + mu) * scale + 0;
}

/**
 * An unknown stays at 0 if it rests on its floor, or is so minute that the search ended short of that. Where the other's
 * equation is too steep to be met in doubles, what is left of it may still lift this one off its floor.
 */
function moves(unknown: Readonly<Unknown>, other: Readonly<Unknown>, cross: number): boolean {
  if (rests(unknown)) return !rests(other) && cross * other.gap > unknown.gap * other.slope;
  return unknown.gap <= 2 ** 20 * unknown.value * (unknown.slope + (cross * cross) / other.slope);
}

/** Differentiates the two equations implicitly. */
function writeProduct(job: Readonly<Job>, start: Int, problem: Readonly<Problem>): void {
  const { points, directions, out } = job;
  const { entries, n, nu, mu } = problem;
  const keep = keepOf(job);
  if (problem.isInside) {
    for (let index = start; index < start + job.size; index++) out[index] = (1 - keep) * directions[index]! + 0;
    return;
  }
  const scale = scaleOf(largest(directions, start, start + job.size));
  const factor = 1 / scale;
  const flip = flipOf(job);
  const etaMove = etaOf(directions, start, n) * factor;
  const deltaMove = deltaOf(directions, start, n) * factor;
  let nuLoad = etaMove;
  let muLoad = deltaMove;
  for (let index = 0; index < n; index++) {
    const move = sideOf(flip * points[start + X_AT + index]!) * directions[start + X_AT + index]! * factor;
    nuLoad += entries.byNu[index]! * move;
    muLoad -= entries.byMu[index]! * move;
  }
  const nuMoves = HAS_ETA && moves(nu, mu, problem.cross);
  const muMoves = HAS_DELTA && moves(mu, nu, -problem.cross);
  const cross = nuMoves && muMoves ? problem.cross : 0;
  const determinant = nu.slope * mu.slope + cross * cross;
  const nuMove = nuMoves ? (mu.slope * nuLoad + cross * muLoad) / determinant : 0;
  const muMove = muMoves ? (cross * nuLoad - nu.slope * muLoad) / determinant : 0;
  const back = (1 - 2 * keep) * scale;
  for (let lane = 0; lane < n; lane++) {
    const at = start + X_AT + lane;
    const indirect = sideOf(flip * points[at]!) * (entries.byNu[lane]! * nuMove - entries.byMu[lane]! * muMove);
    out[at] = ((entries.byX[lane]! - keep) * (directions[at]! * factor) + indirect) * back + 0;
  }
  if (HAS_ETA) out[start + startOf(ETA_AT, n)] = (nuMove - keep * etaMove) * back + 0;
  if (HAS_DELTA) out[start + startOf(DELTA_AT, n)] = ((1 - keep) * deltaMove + muMove) * back + 0;
}

export function applySeparable(shapes: Readonly<Shapes>, job: Readonly<Job>, problem: Problem): Int {
  problem.status = OK;
  for (let start = 0; start < job.count * job.size; start += job.size) {
    if (!job.isSolved) solveAt(shapes, job, start, problem);
    if (!ARCS && !job.isSolved && !problem.isInside) storeResults(shapes, job.differentiates, problem);
    if (job.differentiates) writeProduct(job, start, problem);
    else writeProjection(job, start, problem);
  }
  return problem.status;
}

export function proxSeparable(shapes: Readonly<Shapes>, job: Readonly<ProxJob>, problem: Problem): Int {
  const { pair, out, n, scale } = job;
  const { entries, nu, mu, line } = problem;
  problem.status = OK;
  problem.n = n;
  problem.eta = pair[n]! / scale;
  problem.delta = 0;
  loadEntries(problem, pair, 0, 1 / scale);
  if (problem.size === 0) problem.size = 2 ** -200;
  setFloors(problem);
  mu.value = job.gamma;
  nu.value = HAS_ETA ? Math.max(problem.eta, problem.size / (n + 1)) : problem.size;
  solveNu(shapes, problem);
  if (!ARCS) storeResults(shapes, false, problem);
  for (let index = 0; index < n && mu.value < nu.floor; index++) {
    line.shape = shapeOfBlock(shapes, index);
    line.x = entries.x[index]!;
    solveLine(shapes, line);
    if (isBeyondCut(line)) return GAMMA_TOO_SMALL;
  }
  if (problem.status !== OK) return problem.status;
  out[n] = HAS_ETA ? (rests(nu) ? 0 : nu.value * scale) : Math.max(pair[n]!, 0);
  for (let index = 0; index < n; index++) {
    const side = EVEN ? Number(pair[index]! > 0) - Number(pair[index]! < 0) : 1;
    out[index] = side * entries.y[index]! * scale + 0;
  }
  return OK;
}
