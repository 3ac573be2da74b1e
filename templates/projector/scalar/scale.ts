// A set with a level stays the same if f and the level are multiplied alike. Where the level is far from 1 that is
// done, so that f has a moderate slope where it crosses the level, and neither mu nor the cuts of f are strained.

import { FAR, MAX_STEPS } from '../../common/numbers.js';
import { exponentOf, type Int, twoTo } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { between } from '../base/root.js';
import { segmentAt } from '../boundary/segments.js';
import { readParameters } from '../boundary/shapes.js';
import { evaluate, levelOf, PARAMETRIC } from '../kernel.js';
import type { LevelWork } from './level.js';

/** Levels and slopes within this factor of 1 are left as they are. */
const MODERATE = 2 ** 60;
/** f is cut at 2^200 times the inverse of the factor, and must not overflow before that. */
const GREATEST_EXPONENT: Int = 820;

/** The size of the slope where f, without its cuts, rises through a height on one side; 0 if it never does. */
function slopeAtCrossing(shapes: Readonly<Shapes>, height: number, side: number, work: LevelWork): number {
  const { shape, jet, bracket } = work.equation;
  let inner = side < 0 ? Math.min(shapes.highEnd[shape]!, FAR) : Math.max(shapes.lowEnd[shape]!, -FAR);
  let outer = side < 0 ? Math.max(shapes.lowEnd[shape]!, -FAR) : Math.min(shapes.highEnd[shape]!, FAR);
  let slope = 0;
  for (let step = 0; step < MAX_STEPS; step++) {
    const r = between(bracket, inner, outer);
    if (r === inner || r === outer) break;
    const segment = segmentAt(shapes, shape, r);
    jet.s = r - shapes.origin[segment]!;
    evaluate(shapes.piece[segment]!, shapes, shape, jet);
    const isBeyond = Number.isNaN(jet.f + jet.g) ? side * r > 0 : side * jet.g > 0 && jet.f > height;
    if (isBeyond) outer = r;
    else inner = r;
    if (isBeyond && Number.isFinite(jet.g)) slope = Math.abs(jet.g);
  }
  return slope;
}

/** The factor for shapes that are as the spec writes them, and whose levels have been sought. */
export function findFactor(shapes: Readonly<Shapes>, work: LevelWork): number {
  let flattest = Infinity;
  let steepest = 0;
  for (let shape = 0; shape < shapes.count; shape++) {
    if (PARAMETRIC) readParameters(shapes, shape, work.parameters);
    const level = levelOf(work.parameters);
    const size = Math.abs(level === 0 ? shapes.least : level);
    if (!(size > 0) || (size > 1 / MODERATE && size < MODERATE)) return 1;
    work.equation.shape = shape;
    const slope = Math.max(slopeAtCrossing(shapes, level, -1, work), slopeAtCrossing(shapes, level, 1, work));
    if (slope > 0) flattest = Math.min(flattest, slope);
    steepest = Math.max(steepest, slope);
  }
  const nearest = steepest < 1 ? steepest : Math.max(flattest, 1);
  if (steepest === 0 || (nearest > 1 / MODERATE && nearest < MODERATE)) return 1;
  return twoTo(Math.max(-GREATEST_EXPONENT, Math.min(-exponentOf(nearest), GREATEST_EXPONENT)));
}
