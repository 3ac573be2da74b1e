// The x with Σ x = total that maximises v · x - Σ f(x_i). Each entry solves g(x_i) = v_i - tau, which is the prox's
// equation with nu = 0 and mu = 1; and their sum falls as tau rises. A result goes out if that sum is the total to the
// rounding of its terms. Where no double tau gives that, it lies between the results on the two sides of the root.

import { add, BLOCK, clear, EPSILON, FAR, MAX_STEPS } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { advance, beginSearch } from '../base/root.js';
import { evaluateAt } from '../boundary/segments.js';
import { EVEN } from '../kernel.js';
import { signOf } from '../layout.js';
import { EXACT } from '../scalar/equation.js';
import { offerSegments, type ScalarLanes } from '../scalar/lanes.js';
import { solveLanes } from '../scalar/newton.js';
import { finishLanes } from '../scalar/steps.js';
import type { Entries } from '../separable/problem.js';
import { NO_MAXIMUM, NOT_CONVERGED, OK } from '../status.js';
import type { Argmax } from './record.js';
import { startFromModel } from './start.js';

export function lowEndOf(shapes: Readonly<Shapes>, shape: Int): number {
  return EVEN ? -shapes.highEnd[shape]! : shapes.lowEnd[shape]!;
}

/** Solves the entries at the first `count` places, from the guesses in y. */
function solvePlaces(shapes: Readonly<Shapes>, argmax: Argmax, entries: Entries, lanes: ScalarLanes, count: Int): Int {
  const { values, at, top, tau } = argmax;
  for (let lane = 0; lane < count; lane++) {
    const index = argmax.places[lane]!;
    const slope = values[at + index]! - top - tau;
    lanes.x[lane] = EVEN ? Math.abs(slope) : slope;
    lanes.root[lane] = EVEN ? Math.abs(entries.y[index]!) : entries.y[index]!;
    lanes.eta[lane] = 0;
    lanes.mu[lane] = 1;
  }
  lanes.firstShape = shapes.count > 1 ? argmax.places[0]! : -1;
  offerSegments(shapes, lanes, count);
  const status = finishLanes(shapes, lanes, solveLanes(shapes, lanes, count));
  for (let lane = 0; lane < count; lane++) {
    const index = argmax.places[lane]!;
    const k = lanes.curvature[lane]!;
    entries.y[index] = signOf(values[at + index]! - top - tau) * lanes.image[lane]! + 0;
    entries.byX[index] = 1 / (k > 1 / FAR ? k : 1 / FAR);
  }
  return status;
}

/** Returns whether the entries sum to the total. */
function sumEntries(argmax: Argmax, entries: Readonly<Entries>): boolean {
  clear(argmax.residual);
  add(argmax.residual, -argmax.total);
  argmax.terms = Math.abs(argmax.total);
  argmax.slope = 0;
  for (let first = 0; first < argmax.n; first += BLOCK) {
    const count = Math.min(BLOCK, argmax.n - first);
    let sum = 0;
    let terms = 0;
    let slope = 0;
    for (let lane = 0; lane < count; lane++) {
      sum += entries.y[first + lane]!;
      terms += Math.abs(entries.y[first + lane]!);
      slope += entries.byX[first + lane]!;
    }
    add(argmax.residual, sum);
    argmax.terms += terms;
    argmax.slope += slope;
  }
  return Math.abs(argmax.residual.sum) <= 16 * EPSILON * argmax.terms;
}

/** Solves each entry at tau. Where all share one shape, those on its lower end take no lane. */
function sweepArgmax(shapes: Readonly<Shapes>, argmax: Argmax, entries: Entries, lanes: ScalarLanes): Int {
  const { values, at, n, top, tau } = argmax;
  const low = lowEndOf(shapes, 0);
  const least = !EVEN && shapes.count === 1 && low > -Infinity ? shapes.slope[0]! : -Infinity;
  for (let lane = 0; lane < n; lane++) {
    const guess = entries.y[lane]!;
    entries.y[lane] = values[at + lane]! - top - tau < least ? low : guess;
    entries.byX[lane] = 0;
  }
  let count: Int = 0;
  for (let first = 0; first < n; first += BLOCK) {
    const end = Math.min(first + BLOCK, n);
    for (let index = first; index < end; index++) {
      argmax.places[count] = index;
      count += Number(values[at + index]! - top - tau >= least);
    }
    while (count >= BLOCK || (count > 0 && end === n)) {
      const taken = Math.min(count, BLOCK);
      const status = solvePlaces(shapes, argmax, entries, lanes, taken);
      if (status !== OK) return status;
      count -= taken;
      for (let left = 0; left < count; left++) argmax.places[left] = argmax.places[taken + left]!;
    }
  }
  return OK;
}

/** Moves each entry as its derivative predicts for a step of tau, within its domain. */
function predictEntries(shapes: Readonly<Shapes>, entries: Entries, n: Int, step: number): void {
  const isShared = shapes.count === 1;
  const low = isShared ? lowEndOf(shapes, 0) : -Infinity;
  const high = isShared ? shapes.highEnd[0]! : Infinity;
  for (let lane = 0; lane < n; lane++) {
    const y = entries.y[lane]! - step * entries.byX[lane]!;
    entries.y[lane] = y < low ? low : y > high ? high : y;
  }
  for (let index = 0; index < n && !isShared; index++)
    entries.y[index] = Math.max(lowEndOf(shapes, index), Math.min(entries.y[index]!, shapes.highEnd[index]!));
}

/** Blends the last results with those on the other side of the root, from whichever is nearer to it. */
function blendSides(shapes: Readonly<Shapes>, argmax: Argmax, entries: Entries, otherResidual: number): void {
  const { jet } = argmax;
  const residual = argmax.residual.sum;
  const isNearer = Math.abs(residual) <= Math.abs(otherResidual);
  const share = Math.min(Math.abs(residual), Math.abs(otherResidual)) / Math.abs(residual - otherResidual);
  for (let index = 0; index < argmax.n; index++) {
    const other = residual > 0 ? entries.byMu[index]! : entries.byNu[index]!;
    const near = isNearer ? entries.y[index]! : other;
    const far = isNearer ? other : entries.y[index]!;
    if (near === far) continue;
    entries.y[index] = near + share * (far - near);
    jet.s = EVEN ? Math.abs(entries.y[index]!) : entries.y[index]!;
    evaluateAt(shapes, shapes.count > 1 ? index : 0, jet);
    entries.byX[index] = 1 / Math.max(jet.k, 1 / FAR);
  }
}

/** The least change of tau that the rounding of v - tau lets through, for the entries that move with it. */
function roundingOfTau(argmax: Readonly<Argmax>, entries: Readonly<Entries>): number {
  let moment = 0;
  for (let index = 0; index < argmax.n; index++)
    if (entries.byX[index]! > 0) moment += entries.byX[index]! * (argmax.top - argmax.values[argmax.at + index]!);
  return 2 * EPSILON * (Math.abs(argmax.tau) + (moment > 0 ? moment / argmax.slope : 0)) + 2 ** -1000;
}

/** `byNu` keeps the last results whose sum was too large, and `byMu` the last whose sum was too small. */
function searchTau(shapes: Readonly<Shapes>, argmax: Argmax, entries: Entries, lanes: ScalarLanes): Int {
  const { bracket, n } = argmax;
  let leap = 0;
  let excess = NaN;
  let shortfall = NaN;
  beginSearch(bracket);
  for (let round = 0; round < MAX_STEPS; round++) {
    const status = sweepArgmax(shapes, argmax, entries, lanes);
    if (status !== OK) return status;
    const isMet = sumEntries(argmax, entries);
    const residual = argmax.residual.sum;
    const step = residual / argmax.slope;
    if (isMet && Number.isFinite(step)) predictEntries(shapes, entries, n, step);
    if (isMet) return OK;
    if (residual > 0) for (let lane = 0; lane < n; lane++) entries.byNu[lane] = entries.y[lane]!;
    else for (let lane = 0; lane < n; lane++) entries.byMu[lane] = entries.y[lane]!;
    if (residual > 0) excess = residual;
    else shortfall = residual;
    const rounding = roundingOfTau(argmax, entries);
    bracket.at = argmax.tau;
    bracket.step = Math.abs(step) > rounding ? step : residual > 0 ? rounding : -rounding;
    // Until the root is enclosed, a step that is not trusted gives way to leaps that grow.
    const size = 1 + Math.abs(argmax.tau);
    const length = Math.abs(step) < 2 ** 20 * size ? 2 * Math.abs(bracket.step) : size;
    const isEnclosed = !Number.isNaN(excess + shortfall);
    const reach = isEnclosed ? Infinity : Math.max(length, leap * Math.max(4, leap));
    bracket.from = argmax.tau - reach;
    bracket.to = argmax.tau + reach;
    if (!advance(bracket, residual > 0) || bracket.high - bracket.low <= 2 * rounding) {
      if (!isEnclosed) return NO_MAXIMUM;
      blendSides(shapes, argmax, entries, residual > 0 ? shortfall : excess);
      return sumEntries(argmax, entries) ? OK : NOT_CONVERGED;
    }
    if (bracket.next === bracket.from || bracket.next === bracket.to) leap = reach;
    predictEntries(shapes, entries, n, bracket.next - argmax.tau);
    argmax.tau = bracket.next;
  }
  return NOT_CONVERGED;
}

/** Solves the point that the record names. Beyond the cuts of f, no result can be trusted. */
export function solveArgmax(shapes: Readonly<Shapes>, argmax: Argmax, entries: Entries, lanes: ScalarLanes): Int {
  const { values, at, n, jet } = argmax;
  let top = -Infinity;
  for (let index = at; index < at + n; index++) top = values[index]! > top ? values[index]! : top;
  argmax.top = top;
  if (!startFromModel(shapes, argmax, entries)) {
    const mean = argmax.total / n;
    jet.s = EVEN ? Math.abs(mean) : mean;
    argmax.tau = evaluateAt(shapes, 0, jet) ? -signOf(mean) * jet.g : 0;
    for (let lane = 0; lane < n; lane++) entries.y[lane] = mean;
  }
  lanes.coupling = 0;
  lanes.precision = EXACT;
  const status = searchTau(shapes, argmax, entries, lanes);
  if (status !== OK) return status;
  for (let index = 0; index < n && (shapes.count > 1 || lowEndOf(shapes, 0) === -Infinity); index++)
    if (top - values[at + index]! > 2 ** 140 && lowEndOf(shapes, shapes.count > 1 ? index : 0) === -Infinity)
      return NO_MAXIMUM;
  const isModerate = argmax.terms < FAR / 2 && (argmax.total === 0 || argmax.terms > 2 ** -75);
  return isModerate && argmax.tau > -(2 ** 140) ? OK : NO_MAXIMUM;
}
