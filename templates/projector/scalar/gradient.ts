// One value's share of the gradient of direction · project(v) in the parameters. With D half the squared distance,
// that gradient is minus the derivative of ∂D/∂θ along the direction; and by the envelope theorem ∂D/∂θ sums
//   nu (mu ∂f/∂θ + (y - x) ∂origin/∂θ),   plus nu (y - x + mu g) ∂s/∂θ where the value rests on a joint.

import type { Int } from '../../common/platform.js';
import { finiteOrZero } from '../base/exact.js';
import { Jet, type Shapes } from '../base/records.js';
import { lastSegment } from '../boundary/segments.js';
import { readParameters } from '../boundary/shapes.js';
import {
  EXTENDED,
  evaluate,
  extendedOf,
  HAS_ETA,
  originOf,
  PARAMETER_COUNT,
  pieceAt,
  SCALED,
  SINGLE,
  SPECIAL_VALUES,
  writeLevelRates,
  writeRates,
  writeWallRates,
} from '../kernel.js';

/** Below this share, a change of slope is rounding and no kink. */
const LEAST_KINK = 2 ** -40;

/** A value x, its result y = nu r, and how these and the multipliers move along the direction. */
export class Sensitivity {
  shape: Int = 0;
  segment: Int = 0;
  s = NaN;
  isOnJoint = false;
  x = NaN;
  y = NaN;
  nu = NaN;
  mu = NaN;
  xMove = NaN;
  yMove = NaN;
  nuMove = NaN;
  muMove = NaN;
  /** What the point and the direction were divided by, multiplied. */
  weight = NaN;
  readonly jet = new Jet();
  readonly parameters = new Float64Array(PARAMETER_COUNT);
  readonly rates = new Float64Array(4 * PARAMETER_COUNT);
  readonly ratesAcross = new Float64Array(4 * PARAMETER_COUNT);
  readonly ratesBeside = new Float64Array(4 * PARAMETER_COUNT);
  /** The derivatives of s. */
  readonly slides = new Float64Array(PARAMETER_COUNT);
}

export function slopeAt(shapes: Readonly<Shapes>, sensitivity: Sensitivity, segment: Int, s: number): number {
  sensitivity.jet.s = s;
  evaluate(shapes.piece[segment]!, shapes, sensitivity.shape, sensitivity.jet);
  return sensitivity.jet.g;
}

/**
 * A piece that stands for one value of a parameter, as x log x does for (x^q - x) / (q - 1) at q = 1, does not hold that
 * parameter. Its rates are those of the piece just beside that value.
 */
function borrowRates(sensitivity: Sensitivity, r: number, at: Int, rates: Float64Array): void {
  const { parameters, ratesBeside } = sensitivity;
  const value = parameters[at]!;
  const step = 2 ** -22 * (value === 0 ? 1 : Math.abs(value));
  const own = pieceAt(r, parameters);
  parameters[at] = value - step;
  const below = pieceAt(r, parameters);
  parameters[at] = value + step;
  const above = pieceAt(r, parameters);
  if (above < 0) parameters[at] = value - step;
  const beside = above < 0 ? below : above;
  if (own >= 0 && beside >= 0 && below !== own && above !== own) {
    writeRates(EXTENDED ? extendedOf(beside) : beside, r - originOf(beside, parameters), parameters, ratesBeside);
    for (let place = 4 * at; place < 4 * at + 4; place++) rates[place] = ratesBeside[place]!;
  }
  parameters[at] = value;
}

function findRates(
  shapes: Readonly<Shapes>,
  sensitivity: Sensitivity,
  segment: Int,
  s: number,
  rates: Float64Array,
): void {
  writeRates(shapes.piece[segment]!, s, sensitivity.parameters, rates);
  if (SPECIAL_VALUES)
    for (let at = 0; at < PARAMETER_COUNT; at++) borrowRates(sensitivity, shapes.origin[segment]! + s, at, rates);
  if (!SCALED) return;
  for (let at = 0; at < PARAMETER_COUNT; at++) {
    rates[4 * at] = rates[4 * at]! * shapes.factor;
    rates[4 * at + 1] = rates[4 * at + 1]! * shapes.factor;
    rates[4 * at + 3] = rates[4 * at + 3]! * shapes.factor;
  }
}

/** A kink moves so that its two pieces still meet, and a wall as the domain says. g is the slope at the joint. */
function findSlides(shapes: Readonly<Shapes>, sensitivity: Sensitivity, g: number): void {
  const { shape, segment, s, rates, ratesAcross, slides } = sensitivity;
  const below = s - shapes.from[segment]!;
  const above = shapes.to[segment]! - s;
  const side: Int =
    below < above || (below === above && sensitivity.y - sensitivity.x + sensitivity.mu * g > 0) ? -1 : 1;
  const other = segment + side * shapes.stride;
  if (SINGLE || other < shape || other > lastSegment(shapes, shape)) {
    const end = side < 0 ? shapes.lowEnd[shape]! : shapes.highEnd[shape]!;
    writeWallRates(side, end, sensitivity.parameters, slides);
    for (let at = 0; at < PARAMETER_COUNT; at++)
      slides[at] = Number.isFinite(end) ? slides[at]! - rates[4 * at + 2]! : 0;
    return;
  }
  const across = side < 0 ? shapes.to[other]! : shapes.from[other]!;
  const slope = slopeAt(shapes, sensitivity, other, across);
  findRates(shapes, sensitivity, other, across, ratesAcross);
  for (let at = 0; at < PARAMETER_COUNT; at++) {
    const rise = ratesAcross[4 * at]! - rates[4 * at]! + slope * (rates[4 * at + 2]! - ratesAcross[4 * at + 2]!);
    slides[at] = Math.abs(g - slope) > LEAST_KINK * Math.abs(g) ? rise / (g - slope) : 0;
  }
}

/** Adds the value's share to its shape's row of `out`. A product with a rate of 0 is 0, whatever overflows in it. */
export function addValueGradient(shapes: Readonly<Shapes>, sensitivity: Sensitivity, out: Float64Array): void {
  const { shape, segment, s, nu, mu, nuMove, muMove, rates } = sensitivity;
  const row = shapes.count > 1 ? shape : 0;
  readParameters(shapes, row, sensitivity.parameters);
  findRates(shapes, sensitivity, segment, s, rates);
  const byHeight = muMove * nu + mu * nuMove;
  const byOrigin = nuMove * (sensitivity.y - sensitivity.x) + nu * (sensitivity.yMove - sensitivity.xMove);
  const g = slopeAt(shapes, sensitivity, segment, s);
  if (sensitivity.isOnJoint) findSlides(shapes, sensitivity, g);
  for (let at = 0; at < PARAMETER_COUNT; at++) {
    // Far out, the rate of f - r g keeps its digits only as that of the intercept.
    const byIntercept = HAS_ETA ? finiteOrZero(mu * nuMove * (rates[4 * at + 3]! + g * rates[4 * at + 2]!)) : 0;
    const smooth = sensitivity.isOnJoint
      ? finiteOrZero(byHeight * rates[4 * at]!)
      : finiteOrZero(muMove * nu * rates[4 * at]!) +
        finiteOrZero(mu * sensitivity.yMove * rates[4 * at + 1]!) +
        byIntercept;
    const slide = sensitivity.isOnJoint ? finiteOrZero((byOrigin + byHeight * g) * sensitivity.slides[at]!) : 0;
    const place = row * PARAMETER_COUNT + at;
    out[place] = out[place]! - sensitivity.weight * (smooth + finiteOrZero(byOrigin * rates[4 * at + 2]!) + slide);
  }
}

/** The level counts as a constant that is taken from f. */
export function addLevelGradient(shapes: Readonly<Shapes>, sensitivity: Sensitivity, out: Float64Array): void {
  readParameters(shapes, sensitivity.shape, sensitivity.parameters);
  writeLevelRates(sensitivity.parameters, sensitivity.slides);
  const factor = sensitivity.weight * (sensitivity.muMove * sensitivity.nu + sensitivity.mu * sensitivity.nuMove);
  for (let at = 0; at < PARAMETER_COUNT; at++) {
    const place = sensitivity.shape * PARAMETER_COUNT + at;
    out[place] =
      out[place]! + finiteOrZero(factor * (SCALED ? sensitivity.slides[at]! * shapes.factor : sensitivity.slides[at]!));
  }
}
