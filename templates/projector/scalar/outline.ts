// The sign and the monotonicity of f, and its pieces, in the form that common/requests.ts states.

import { EPSILON } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import {
  DECREASES_BELOW_ZERO,
  FIRST_PIECE,
  INCREASES_ABOVE_ZERO,
  IS_DECREASING,
  IS_INCREASING,
  IS_NONNEGATIVE,
  IS_NONPOSITIVE,
  OUTLINE_HIGH,
  OUTLINE_LOW,
  OUTLINE_PIECES,
  PIECE_FIRST_SLOPE,
  PIECE_FROM,
  PIECE_INTERCEPT,
  PIECE_LAST_SLOPE,
  PIECE_LENGTH,
  PIECE_TO,
} from '../../common/requests.js';
import type { Jet, Shapes } from '../base/records.js';
import { lastSegment } from '../boundary/segments.js';
import { EVEN, evaluate, GROUPED } from '../kernel.js';
import type { ScalarEquation } from './equation.js';
import { findExtreme } from './level.js';
import { differentiateTerm, isKink } from './slope.js';
import { heightAt, type Term } from './value.js';

const LARGEST_DOUBLE = 2 ** 1023;

/** f at the cut on one side. Its tangent there would cancel. */
function heightAtCut(shapes: Readonly<Shapes>, shape: Int, side: number, jet: Jet): number {
  const segment = side < 0 ? shape : lastSegment(shapes, shape);
  jet.s = side < 0 ? shapes.from[segment]! : shapes.to[segment]!;
  evaluate(shapes.piece[segment]!, shapes, shape, jet);
  return jet.f;
}

export function writeSigns(shapes: Readonly<Shapes>, term: Term, equation: ScalarEquation, out: Float64Array): void {
  const { shape, jet } = term;
  const high = shapes.highEnd[shape]!;
  const low = EVEN ? -high : shapes.lowEnd[shape]!;
  equation.shape = shape;
  let isNonnegative = findExtreme(shapes, equation, 1) >= 0 && equation.jet.f >= 0;
  let isNonpositive = true;
  for (let side = -1; side <= 1; side += 2) {
    const atCut = heightAtCut(shapes, shape, side, jet);
    // A slow f, such as 100 - log(x), changes its sign only beyond the cut.
    const isOpen = side < 0 ? shapes.lowEnd[shape] === -Infinity : high === Infinity;
    jet.s = side * LARGEST_DOUBLE;
    const beyond = isOpen ? heightAt(shapes, shape, jet) : atCut;
    isNonnegative = isNonnegative && beyond >= 0;
    isNonpositive = isNonpositive && atCut <= 0 && beyond <= 0;
  }
  const lastSlope = shapes.endSlope[lastSegment(shapes, shape)]!;
  term.x = 0;
  term.slack = 0;
  differentiateTerm(shapes, term);
  // With f infinite at 0, the domain lies on one side of it.
  const slope = low > 0 || (low === 0 && Number.isNaN(jet.g)) ? -1 : Number.isNaN(jet.g) ? 1 : jet.g;
  out[OUTLINE_LOW] = low;
  out[OUTLINE_HIGH] = high;
  out[IS_NONNEGATIVE] = Number(isNonnegative);
  out[IS_NONPOSITIVE] = Number(isNonpositive);
  out[IS_INCREASING] = Number(low === -Infinity && (EVEN ? -lastSlope : shapes.slope[shape]!) >= 0);
  out[IS_DECREASING] = Number(high === Infinity && lastSlope <= 0);
  out[INCREASES_ABOVE_ZERO] = Number(slope >= 0 || high === 0);
  out[DECREASES_BELOW_ZERO] = Number(slope <= 0 || low === 0);
}

/** Makes the piece after the last one a part of that, if they meet without a kink. */
function appendPiece(out: Float64Array): void {
  const count = out[OUTLINE_PIECES]! | 0;
  const at = FIRST_PIECE + count * PIECE_LENGTH;
  const last = at - PIECE_LENGTH;
  if (count > 0) out[at + PIECE_FROM] = out[last + PIECE_TO]!;
  if (count === 0 || isKink(out[last + PIECE_LAST_SLOPE]!, out[at + PIECE_FIRST_SLOPE]!)) {
    out[OUTLINE_PIECES] = count + 1;
    return;
  }
  out[last + PIECE_TO] = out[at + PIECE_TO]!;
  const isStraight = out[last + PIECE_FIRST_SLOPE] === out[last + PIECE_LAST_SLOPE];
  if (isStraight && out[at + PIECE_FIRST_SLOPE] === out[at + PIECE_LAST_SLOPE]) return;
  out[last + PIECE_LAST_SLOPE] = out[at + PIECE_LAST_SLOPE]!;
  out[last + PIECE_INTERCEPT] = out[at + PIECE_INTERCEPT]!;
}

/** Where a segment ends before any cut. One that a cut parts from the next ends at that one's origin. */
function uncutEnd(shapes: Readonly<Shapes>, shape: Int, segment: Int): number {
  if (segment === lastSegment(shapes, shape)) return shapes.highEnd[shape]!;
  const end = shapes.origin[segment]! + shapes.to[segment]!;
  return Math.abs(end) < EPSILON * EPSILON ? 0 : end;
}

export function writePieces(shapes: Readonly<Shapes>, shape: Int, out: Float64Array): void {
  const count = shapes.segmentCount[shape]!;
  out[OUTLINE_PIECES] = 0;
  for (let index = EVEN && !GROUPED ? -count : 0; index < count; index++) {
    const isMirrored = index < 0;
    const segment = (isMirrored ? -1 - index : index) * shapes.stride + shape;
    const from = segment === shape ? shapes.lowEnd[shape]! : uncutEnd(shapes, shape, segment - shapes.stride);
    const to = uncutEnd(shapes, shape, segment);
    const at = FIRST_PIECE + (out[OUTLINE_PIECES]! | 0) * PIECE_LENGTH;
    out[at + PIECE_FROM] = isMirrored ? -to : from;
    out[at + PIECE_TO] = isMirrored ? -from : to;
    out[at + PIECE_FIRST_SLOPE] = isMirrored ? -shapes.endSlope[segment]! : shapes.slope[segment]!;
    out[at + PIECE_LAST_SLOPE] = isMirrored ? -shapes.slope[segment]! : shapes.endSlope[segment]!;
    out[at + PIECE_INTERCEPT] = isMirrored ? shapes.intercept[segment]! : shapes.endIntercept[segment]!;
    appendPiece(out);
  }
}
