// A term needs no barrier. It keeps a point on the graph of f′, and its model is the tangent there with the curvature
// of a secant: that between the points which have the predicted argument and the predicted slope.
import { doubles, type Int, integers, type Memory, NO_DOUBLES, NO_INTEGERS } from '../../common/platform.js';
import {
  PIECE_FIRST_SLOPE,
  PIECE_FROM,
  PIECE_INTERCEPT,
  PIECE_LAST_SLOPE,
  PIECE_LENGTH,
  PIECE_TO,
  RATIOS,
  TANGENTS,
} from '../../common/requests.js';
import { callModule } from '../platform.js';
import type { Program } from '../program.js';
import { clamp, copy } from '../vectors.js';
import type { Expansion } from './expansion.js';
import type { Iterate } from './iterate.js';

/** The share of the way to the end of its piece, or of its slopes, that a term may go in one step. */
const TO_END = 0.9;
/** If the slope changes as predicted to within this share, f″ serves as the secant. */
const AS_PREDICTED = 0.2;
/** Where f is straight, a term keeps this share of its curvature with each step, so that no step is endless. */
const FADING = 0.1;

export class Terms {
  /** r = x / eta; f′ and f - r f′ there; and the curvature. */
  ratios: Float64Array = NO_DOUBLES;
  slopes: Float64Array = NO_DOUBLES;
  intercepts: Float64Array = NO_DOUBLES;
  curvatures: Float64Array = NO_DOUBLES;
  costs: Float64Array = NO_DOUBLES;
  weights: Float64Array = NO_DOUBLES;
  /** A curvature times this is the term's weight in the system, over the weight of its unit. */
  balances: Float64Array = NO_DOUBLES;
  /** The predictions. */
  nextRatios: Float64Array = NO_DOUBLES;
  nextSlopes: Float64Array = NO_DOUBLES;
  /** f′, f - r f′ and f″ at each predicted ratio. */
  tangents: Float64Array = NO_DOUBLES;
  /** The terms of one call to a module, and its arrays. */
  batch: Int32Array = NO_INTEGERS;
  points: Float64Array = NO_DOUBLES;
  out: Float64Array = NO_DOUBLES;
}

export function reserveTerms(terms: Terms, memory: Memory, count: Int): void {
  terms.ratios = doubles(memory, count);
  terms.slopes = doubles(memory, count);
  terms.intercepts = doubles(memory, count);
  terms.curvatures = doubles(memory, count);
  terms.costs = doubles(memory, count);
  terms.weights = doubles(memory, count);
  terms.balances = doubles(memory, count);
  terms.nextRatios = doubles(memory, count);
  terms.nextSlopes = doubles(memory, count);
  terms.tangents = doubles(memory, 3 * count);
  terms.batch = integers(memory, count);
  terms.points = doubles(memory, 3 * count);
  terms.out = doubles(memory, 3 * count);
}

export function isCurved(expansion: Readonly<Expansion>, term: Int): boolean {
  const at = term * PIECE_LENGTH;
  return expansion.pieces[at + PIECE_FIRST_SLOPE] !== expansion.pieces[at + PIECE_LAST_SLOPE];
}

/** What the Lagrangian multiplies a term by. */
export function multiplierOf(
  terms: Readonly<Terms>,
  expansion: Readonly<Expansion>,
  term: Int,
  lambda: Readonly<Float64Array>,
): number {
  const owner = expansion.owners[term]!;
  return terms.costs[term]! + (owner < 0 ? 0 : terms.weights[term]! * lambda[owner]!);
}

function within(value: number, from: number, low: number, high: number): number {
  return clamp(value, from + TO_END * (low - from), from + TO_END * (high - from));
}

function listCurved(terms: Terms, expansion: Readonly<Expansion>, block: Int): Int {
  let count: Int = 0;
  for (let term = expansion.firstTerms[block]!; term < expansion.firstTerms[block + 1]!; term++) {
    terms.batch[count] = term;
    if (isCurved(expansion, term)) count++;
  }
  return count;
}

/** Finds the tangents at the batch's predicted ratios. */
function findTangents(terms: Terms, expansion: Readonly<Expansion>, program: Program, block: Int, count: Int): void {
  const { points, batch } = terms;
  for (let at = 0; at < count; at++) {
    points[2 * at] = expansion.shapes[batch[at]!]!;
    points[2 * at + 1] = terms.nextRatios[batch[at]!]!;
  }
  callModule(program.host, block, TANGENTS, points, points, terms.out, count, 2);
  for (let at = 0; at < count; at++) copy(terms.tangents, 3 * batch[at]!, terms.out, 3 * at, 3);
}

function takeTangent(terms: Terms, expansion: Readonly<Expansion>, term: Int): void {
  const curvature = terms.tangents[3 * term + 2]!;
  terms.ratios[term] = terms.nextRatios[term]!;
  terms.slopes[term] = terms.tangents[3 * term]!;
  terms.intercepts[term] = terms.tangents[3 * term + 1]! - expansion.shifts[term]!;
  if (curvature < Infinity) terms.curvatures[term] = curvature > 0 ? curvature : FADING * terms.curvatures[term]!;
}

/** A ratio inside a term's piece. With a point, it is the one that the slacks of the piece's bounds suggest. */
function firstRatio(expansion: Readonly<Expansion>, term: Int, point: Readonly<Iterate>, usesSlacks: boolean): number {
  const from = expansion.pieces[term * PIECE_LENGTH + PIECE_FROM]!;
  const to = expansion.pieces[term * PIECE_LENGTH + PIECE_TO]!;
  if (from === -Infinity && to === Infinity) return 0;
  const row = expansion.numerators[term]!;
  const room = usesSlacks ? point.s[row + 1]! / point.s[expansion.denominators[term]!]! : 1;
  if (from === -Infinity) return to - Math.max(room, 1e-8 * Math.abs(to));
  if (to === Infinity) return from + Math.max(room, 1e-8 * Math.abs(from));
  return (
    from +
    (to - from) * (usesSlacks ? clamp(point.s[row + 1]! / (point.s[row + 1]! + point.s[row + 2]!), 0.1, 0.9) : 0.5)
  );
}

export function startTerms(
  terms: Terms,
  expansion: Readonly<Expansion>,
  program: Program,
  point: Readonly<Iterate>,
  usesSlacks: boolean,
): void {
  const { pieces } = expansion;
  for (let term = 0; term < expansion.terms; term++) {
    terms.ratios[term] = 0;
    terms.slopes[term] = pieces[term * PIECE_LENGTH + PIECE_LAST_SLOPE]!;
    terms.intercepts[term] = pieces[term * PIECE_LENGTH + PIECE_INTERCEPT]! - expansion.shifts[term]!;
    terms.curvatures[term] = 0;
  }
  for (let block = 0; block < program.data.blocks; block++) {
    const count = listCurved(terms, expansion, block);
    const { batch, nextRatios, out } = terms;
    for (let at = 0; at < count; at++) nextRatios[batch[at]!] = firstRatio(expansion, batch[at]!, point, usesSlacks);
    findTangents(terms, expansion, program, block, count);
    let unusual: Int = 0;
    for (let at = 0; at < count; at++) {
      const term = batch[at]!;
      takeTangent(terms, expansion, term);
      if (terms.curvatures[term]! > 0) continue;
      // As for a power at 0.
      nextRatios[term] = Math.min(
        nextRatios[term]! + 1,
        (nextRatios[term]! + pieces[term * PIECE_LENGTH + PIECE_TO]!) / 2,
      );
      batch[unusual] = term;
      unusual++;
    }
    findTangents(terms, expansion, program, block, unusual);
    for (let at = 0; at < unusual; at++) {
      const term = batch[at]!;
      const secant = (out[3 * at]! - terms.slopes[term]!) / (nextRatios[term]! - terms.ratios[term]!);
      terms.curvatures[term] = secant > 0 ? secant : 1;
    }
  }
}

/**
 * Predicts the ratios and the slopes after a step. Returns how far the terms then lie above their tangents, in the
 * Lagrangian.
 */
export function predictTerms(
  terms: Terms,
  expansion: Readonly<Expansion>,
  program: Program,
  point: Readonly<Iterate>,
  step: Readonly<Iterate>,
  length: number,
): number {
  const { pieces, owners, numerators, denominators } = expansion;
  const { batch, ratios, slopes, nextRatios, tangents } = terms;
  let excess = 0;
  for (let block = 0; block < program.data.blocks; block++) {
    const count = listCurved(terms, expansion, block);
    for (let at = 0; at < count; at++) {
      const term = batch[at]!;
      const piece = term * PIECE_LENGTH;
      const eta = point.s[denominators[term]!]! + length * step.s[denominators[term]!]!;
      const growth = owners[term]! < 0 ? 0 : length * terms.weights[term]! * step.lambda[owners[term]!]!;
      const multiplier = multiplierOf(terms, expansion, term, point.lambda) + growth;
      const move = (length * step.s[numerators[term]!]!) / eta;
      const turn =
        multiplier > 0 ? (-length * step.lambda[numerators[term]!]!) / multiplier : terms.curvatures[term]! * move;
      nextRatios[term] = within(
        ratios[term]! + move,
        ratios[term]!,
        pieces[piece + PIECE_FROM]!,
        pieces[piece + PIECE_TO]!,
      );
      terms.nextSlopes[term] = within(
        slopes[term]! + turn,
        slopes[term]!,
        pieces[piece + PIECE_FIRST_SLOPE]!,
        pieces[piece + PIECE_LAST_SLOPE]!,
      );
      terms.points[2 * count + at] = multiplier * eta;
    }
    findTangents(terms, expansion, program, block, count);
    for (let at = 0; at < count; at++) {
      const term = batch[at]!;
      excess +=
        terms.points[2 * count + at]! *
        0.5 *
        (tangents[3 * term]! - slopes[term]!) *
        (nextRatios[term]! - ratios[term]!);
    }
  }
  return excess;
}

/** Moves the batch to its predicted ratios, and keeps in it the terms whose slopes are not as predicted there. */
function takeRatios(terms: Terms, expansion: Readonly<Expansion>, count: Int): Int {
  const { batch, points, nextSlopes } = terms;
  let left: Int = 0;
  for (let at = 0; at < count; at++) {
    const term = batch[at]!;
    const change = Math.abs(nextSlopes[term]! - terms.slopes[term]!);
    points[3 * left] = expansion.shapes[term]!;
    points[3 * left + 1] = nextSlopes[term]!;
    points[3 * left + 2] = terms.ratios[term]!;
    batch[left] = term;
    takeTangent(terms, expansion, term);
    const slope = terms.slopes[term]!;
    if (!(Math.abs(slope - nextSlopes[term]!) <= AS_PREDICTED * change + 1e-13 * Math.abs(slope))) left++;
  }
  return left;
}

/** Finds the points with the predicted slopes, and moves the terms there that leave the smaller residual so. */
function takeSecants(terms: Terms, expansion: Readonly<Expansion>, program: Program, block: Int, count: Int): void {
  const { batch, out, points, ratios, nextRatios } = terms;
  callModule(program.host, block, RATIOS, points, points, out, count, 3);
  for (let at = 0; at < count; at++) {
    const piece = batch[at]! * PIECE_LENGTH;
    nextRatios[batch[at]!] = clamp(
      out[at]!,
      expansion.pieces[piece + PIECE_FROM]!,
      expansion.pieces[piece + PIECE_TO]!,
    );
  }
  findTangents(terms, expansion, program, block, count);
  for (let at = 0; at < count; at++) {
    const term = batch[at]!;
    const secant = (terms.slopes[term]! - terms.tangents[3 * term]!) / (ratios[term]! - nextRatios[term]!);
    if (secant * terms.balances[term]! > 1 || !Number.isFinite(terms.slopes[term]!))
      takeTangent(terms, expansion, term);
    if (secant > 0 && secant < Infinity) terms.curvatures[term] = secant;
  }
}

/**
 * A step predicts a ratio and a slope, and no point of the graph of f′ has both. Taking the ratio leaves a dual residual,
 * and taking the slope a primal one. Each term leaves that which is smaller in its unit.
 */
export function moveTerms(terms: Terms, expansion: Readonly<Expansion>, program: Program): void {
  for (let block = 0; block < program.data.blocks; block++) {
    takeSecants(terms, expansion, program, block, takeRatios(terms, expansion, listCurved(terms, expansion, block)));
  }
}
