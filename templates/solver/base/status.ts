import type { Int } from './platform.js';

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
/** Plus what `refusedParameter` gives. */
export const BAD_PARAMETER: Int = 32;

/** The solver's own failures in words. Those of a caller's arguments are for each language's face to put. */
export function failureOf(status: Int): string {
  if (status === GAMMA_TOO_SMALL) return 'gamma is too small beside this point: f overflows there';
  if (status === GAMMA_TOO_LARGE) return 'gamma is too large beside this point: their ratio overflows';
  if (status === EMPTY_DOMAIN) return 'the domain of f is empty';
  if (status === SPLIT_DOMAIN) return 'the domain of f is not one interval';
  if (status === UNKNOWN_SHAPE) return 'f is undefined, or has a shape that the build did not verify';
  if (status === NOT_CONVEX) return 'f is not convex and continuous';
  if (status === NOT_COMPUTABLE) return 'f cannot be evaluated accurately in double precision over its whole domain';
  if (status === NOT_DECOMPOSED) return 'the decomposition of the matrix failed';
  if (status === NO_ARRAYS) return 'a matrix cone takes no array parameters, since its values have no fixed order';
  return 'the solver did not converge; please report this input to cone-gen';
}
