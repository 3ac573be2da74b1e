import type { Int } from '../common/platform.js';
import { HAS_ARGMAX, HAS_LEVEL, MATRIX, PARAMETRIC } from './kernel.js';

export const OK: Int = 0;
export const NOT_FINITE: Int = 1;
export const BAD_SIZE: Int = 2;
export const BAD_COUNT: Int = 3;
export const BAD_GAMMA: Int = 4;
export const BAD_TOLERANCE: Int = 5;
export const NULL_POINTER: Int = 6;
export const NO_MEMORY: Int = 7;
export const GAMMA_TOO_SMALL: Int = 8;
export const GAMMA_TOO_LARGE: Int = 9;
export const EMPTY_DOMAIN: Int = 10;
export const SPLIT_DOMAIN: Int = 11;
export const UNKNOWN_SHAPE: Int = 12;
export const NOT_CONVEX: Int = 13;
export const NOT_COMPUTABLE: Int = 14;
export const NOT_CONVERGED: Int = 15;
export const NOT_DECOMPOSED: Int = 16;
export const NO_ARRAYS: Int = 17;
export const OVERLAP: Int = 18;
export const EMPTY_SET: Int = 19;
export const LEVEL_VARIES: Int = 20;
export const OUT_OF_REACH: Int = 21;
export const OUTSIDE_DOMAIN: Int = 22;
export const BAD_ARITHMETIC: Int = 23;
export const BAD_STEP_COUNT: Int = 24;
export const BAD_TOTAL: Int = 25;
export const BAD_TOTAL_COUNT: Int = 26;
export const NOT_STRICTLY_CONVEX: Int = 27;
export const NO_MAXIMUM: Int = 28;
/** Plus what `refusedParameter` gives. */
export const BAD_PARAMETER: Int = 32;

/** A status in words. An interface adds the names and the values that it knows. */
export function failureOf(status: Int): string {
  if (status === BAD_GAMMA) return 'it must be a finite number above 0';
  if (status === BAD_STEP_COUNT)
    return 'it must have one step for each point; or, in the prox of a sum, one for each of its terms';
  if (status === BAD_TOLERANCE) return 'it must be a finite number, at least 0';
  if (status === OUTSIDE_DOMAIN) return 'it must be in the domain of f';
  if (status === OUT_OF_REACH)
    return 'the point or the level is too large: the result would pass 1e38, or f 1e45; or the level underflows; rescale x or f';
  if (HAS_LEVEL && status === EMPTY_SET)
    return 'the set is empty: no x of this length reaches the level; change the level or the bounds';
  if (HAS_LEVEL && status === LEVEL_VARIES)
    return 'a parameter of the level must be one number, the same for all entries';
  if (HAS_ARGMAX && status === BAD_TOTAL) return 'no x of this length in the domain of f sums to the total';
  if (HAS_ARGMAX && status === BAD_TOTAL_COUNT) return 'there must be one total, or one for each point';
  if (HAS_ARGMAX && status === NOT_STRICTLY_CONVEX)
    return 'with these parameters f has a straight piece, so the argmax is not one point; choose other values';
  if (HAS_ARGMAX && status === NO_MAXIMUM)
    return 'there is no maximum, or its size is not between 1e-22 and 1e38; rescale v, the total or f';
  if (status === GAMMA_TOO_SMALL) return 'gamma is too small beside this point: f overflows there; take a larger step';
  if (status === GAMMA_TOO_LARGE)
    return 'gamma is too large beside this point: their ratio overflows; take a smaller step';
  if (PARAMETRIC && status === EMPTY_DOMAIN) return 'the domain of f is empty; choose values that leave an x in it';
  if (PARAMETRIC && status === SPLIT_DOMAIN)
    return 'the domain of f is not one interval; choose other values, or limit `domain` to one part';
  if (PARAMETRIC && status === UNKNOWN_SHAPE)
    return 'f is undefined, or has a shape that the build did not verify; build the spec with these values as its defaults';
  if (PARAMETRIC && status === NOT_CONVEX)
    return 'f is not convex and continuous; choose other values, or limit `domain` to where it is';
  if (status === NOT_COMPUTABLE)
    return 'f cannot be evaluated accurately in double precision over its whole domain; rescale x or f, or narrow `domain`';
  if (MATRIX && status === NOT_DECOMPOSED) return 'the decomposition of the matrix failed';
  if (MATRIX && status === NO_ARRAYS)
    return 'a matrix cone takes no array parameters, since its values have no fixed order';
  return 'the projector did not converge; please report this input to cone-gen';
}
