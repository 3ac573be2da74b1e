// What a set with a level needs to know of f: how low it goes, and if it must equal the level, how high.

import { add, clear, EPSILON, Total } from '../../common/numbers.js';
import { doubles, type Int, type Memory } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { lastSegment } from '../boundary/segments.js';
import { readParameters } from '../boundary/shapes.js';
import { EQUALS, HAS_ETA, levelOf, ONE_VALUE, PARAMETER_COUNT, PARAMETRIC, SCALED, V_SHAPED } from '../kernel.js';
import { EMPTY_SET, LEVEL_VARIES, NO_MEMORY, NOT_CONVERGED, OK, OUT_OF_REACH } from '../status.js';
import { ScalarEquation, solveEquation } from './equation.js';

/** f is cut where it passes 2^160, so no result can be trusted at which it is above this. */
export const HIGHEST = 2 ** 150;

export class LevelWork {
  shape: Int = 0;
  readonly parameters = new Float64Array(PARAMETER_COUNT + 1);
  readonly equation = new ScalarEquation();
  readonly least = new Total();
  readonly greatest = new Total();
}

/** Leaves the least f in the jet, or for a `side` of -1 the greatest. Returns the size of its terms; NaN if it fails. */
export function findExtreme(shapes: Readonly<Shapes>, equation: ScalarEquation, side: number): number {
  const { jet } = equation;
  equation.x = 0;
  equation.eta = 2 ** -300;
  equation.mu = side;
  equation.pull = 0;
  if (solveEquation(shapes, equation) !== OK) return NaN;
  const bend = jet.k < Infinity ? Math.min(jet.k * equation.r * equation.r, 1 + Math.abs(equation.r)) : 0;
  if (Math.abs(jet.f) <= 4 * EPSILON * bend) jet.f = 0;
  return Math.abs(jet.f) + bend;
}

/** How far the level is above the least sum of f over `copies` of all shapes; or below the greatest, if that is less. */
export function roomAt(shapes: Readonly<Shapes>, level: number, copies: number): number {
  const below = level - copies * shapes.least;
  return EQUALS ? Math.min(below, copies * shapes.greatest - level) : below;
}

export function checkLevel(shapes: Readonly<Shapes>, level: number, copies: number): Int {
  const isHigh = EQUALS && level > copies * shapes.greatest;
  const terms = copies * (isHigh ? shapes.greatestTerms : shapes.leastTerms);
  return roomAt(shapes, level, copies) < -4 * EPSILON * terms ? EMPTY_SET : OK;
}

function isVee(shapes: Readonly<Shapes>, shape: Int): boolean {
  const last = lastSegment(shapes, shape);
  const fall = -shapes.slope[shape]!;
  const rise = shapes.endSlope[last]!;
  for (let at = shape; at <= last; at += shapes.stride) {
    const g = shapes.slope[at]!;
    if (g !== shapes.endSlope[at] || (g !== rise && g !== -fall)) return false;
  }
  const isWhole = shapes.lowEnd[shape] === -Infinity && shapes.highEnd[shape] === Infinity;
  return isWhole && Math.min(fall, rise) > 2 ** -30 && Math.max(fall, rise) < 2 ** 30;
}

/** Gives each shape its level and its extremes. `work.shape` is left at one that fails. */
export function findLevels(shapes: Shapes, memory: Memory, work: LevelWork): Int {
  const { equation } = work;
  shapes.level = doubles(memory, shapes.count);
  shapes.bottom = doubles(memory, shapes.count);
  shapes.bottomHeight = doubles(memory, shapes.count);
  shapes.bottomCurvature = doubles(memory, shapes.count);
  if (memory.failed) return NO_MEMORY;
  for (let shape = 0; shape < shapes.count; shape++) {
    work.shape = shape;
    equation.shape = shape;
    if (PARAMETRIC) readParameters(shapes, shape, work.parameters);
    const given = levelOf(work.parameters);
    const level = SCALED ? given * shapes.factor : given;
    shapes.level[shape] = level;
    if (V_SHAPED) shapes.areVees = (shape === 0 || shapes.areVees) && isVee(shapes, shape);
    // A level that has begun to underflow has lost its digits.
    if (!(Math.abs(level) < (HAS_ETA ? HIGHEST : Infinity)) || (SCALED && given !== 0 && Math.abs(given) < 2 ** -1022))
      return OUT_OF_REACH;
    if (!ONE_VALUE && level !== shapes.level[0]) return LEVEL_VARIES;
    if (ONE_VALUE || shape === 0) {
      clear(work.least);
      clear(work.greatest);
      shapes.leastTerms = 0;
      shapes.greatestTerms = 0;
    }
    shapes.leastTerms += findExtreme(shapes, equation, 1);
    add(work.least, equation.jet.f);
    shapes.least = work.least.sum;
    shapes.bottom[shape] = equation.r;
    shapes.bottomHeight[shape] = equation.jet.f;
    shapes.bottomCurvature[shape] = equation.jet.k;
    if (EQUALS) {
      shapes.greatestTerms += findExtreme(shapes, equation, -1);
      add(work.greatest, equation.jet.f);
      shapes.greatest = work.greatest.sum;
    }
    if (Number.isNaN(shapes.leastTerms + shapes.greatestTerms)) return NOT_CONVERGED;
    if (ONE_VALUE && checkLevel(shapes, level, 1) !== OK) return EMPTY_SET;
  }
  return OK;
}
