// Doubles travel in records because a JavaScript engine may box one that is passed as an argument. Each record has
// a class: an object literal shares its layout with others in the program, which can make it box them too.
import { type Int, NO_DOUBLES, NO_INTEGERS } from '../../common/platform.js';

/** `evaluate` reads the offset s from a piece's origin, and leaves f, g = f', c = f - r g and k = f'' at that r. */
export class Jet {
  s = NaN;
  f = NaN;
  g = NaN;
  c = NaN;
  k = NaN;
}

/**
 * A shape is f under one choice of the parameters. A segment is a stretch r = origin + s of it, for s from `from`
 * to `to`, on which f is one smooth piece. Shape i has its j-th segment, and its j-th constant, at j stride + i.
 */
export class Shapes {
  count: Int = 0;
  stride: Int = 0;
  /** Whether they are not all the same. */
  differ = false;
  /** A power of two by which f and its level are multiplied, which leaves the set as it is. */
  factor = NaN;
  /** Those of each shape in turn. */
  parameters: Float64Array = NO_DOUBLES;
  /** What the pieces need of the parameters. */
  constants: Float64Array = NO_DOUBLES;
  /** The ends of the domain, before any cut. */
  lowEnd: Float64Array = NO_DOUBLES;
  highEnd: Float64Array = NO_DOUBLES;
  segmentCount: Int32Array = NO_INTEGERS;
  piece: Int32Array = NO_INTEGERS;
  origin: Float64Array = NO_DOUBLES;
  from: Float64Array = NO_DOUBLES;
  to: Float64Array = NO_DOUBLES;
  /** g and c at `from`. */
  slope: Float64Array = NO_DOUBLES;
  intercept: Float64Array = NO_DOUBLES;
  /** g and c at `to`. */
  endSlope: Float64Array = NO_DOUBLES;
  endIntercept: Float64Array = NO_DOUBLES;
  /** The most that g may be at `to`: the next segment's, or without limit at a wall. */
  nextSlope: Float64Array = NO_DOUBLES;
  level: Float64Array = NO_DOUBLES;
  /** Where f is least, and f and f'' there. */
  bottom: Float64Array = NO_DOUBLES;
  bottomHeight: Float64Array = NO_DOUBLES;
  bottomCurvature: Float64Array = NO_DOUBLES;
  /** Whether each shape is two half lines of moderate slopes, which meet at its bottom. */
  areVees = false;
  /** Over all shapes: the sums of the least and the greatest f, and of the sizes of their terms. */
  least = NaN;
  leastTerms = NaN;
  greatest = NaN;
  greatestTerms = NaN;
}

/** The set to project onto: K, its dual K*, or its polar -K*. */
export const ONTO_CONE: Int = 0;
export const ONTO_DUAL: Int = 1;
export const ONTO_POLAR: Int = 2;

/**
 * One call, on `count` finite points of length `size`: it applies the projection's Jacobian at each point to a
 * direction. The projection itself is that Jacobian times the point, so there `directions` is `points`.
 */
export class Job {
  points: Readonly<Float64Array> = NO_DOUBLES;
  directions: Readonly<Float64Array> = NO_DOUBLES;
  out: Float64Array = NO_DOUBLES;
  count: Int = 0;
  size: Int = 0;
  /** How many of a point's entries are not x. */
  others: Int = 0;
  /** The operation's one number: a gamma, a total, a tolerance or a ratio. */
  given = NaN;
  /** The steps of a prox or the totals of an argmax, in place of that number unless their count is -1. */
  steps: Readonly<Float64Array> = NO_DOUBLES;
  stepCount: Int = 0;
  onto: Int = 0;
  differentiates = false;
  /** Whether `out` is for the gradient in the parameters, in a prox or an argmax. */
  isGradient = false;
  /** Whether the workspace still holds the solution for this job's one point. */
  isSolved = false;
  /** The first point's shape, where each point has its own. */
  firstShape: Int = 0;
}

/** The prox of one of a job's points, (x…, eta). Both it and gamma are divided by `scale`. */
export class ProxStep {
  index: Int = 0;
  scale = NaN;
  /** After the division. */
  gamma = NaN;
}
