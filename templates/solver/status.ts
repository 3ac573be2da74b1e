import type { Int } from '../common/platform.js';

export const OPTIMAL: Int = 0;
export const INFEASIBLE: Int = 1;
export const UNBOUNDED: Int = 2;
export const OPTIMAL_INACCURATE: Int = 3;
export const UNBOUNDED_INACCURATE: Int = 4;
export const USER_LIMIT: Int = 5;
/** An iteration's progress has ended. A solve never returns this. */
export const STALLED: Int = 6;

// Errors are below 0.
export const NO_ERROR: Int = 0;
export const OUT_OF_MEMORY: Int = -1;
export const BAD_SIZES: Int = -2;
export const BAD_INDICES: Int = -3;
export const NOT_TRIANGULAR: Int = -4;
export const BAD_NUMBER: Int = -5;
export const NEGATIVE_WEIGHT: Int = -6;
export const BAD_OWNER: Int = -7;
export const BAD_BLOCK: Int = -8;
export const BAD_SETTING: Int = -9;
export const NUMERICAL_FAILURE: Int = -10;
export const MISSING_ARRAY: Int = -11;
export const OTHER_PATTERN: Int = -12;

/** A status by its name, or an error in words. */
export function describeStatus(status: Int): string {
  if (status === OPTIMAL) return 'optimal';
  if (status === INFEASIBLE) return 'infeasible';
  if (status === UNBOUNDED) return 'unbounded';
  if (status === OPTIMAL_INACCURATE) return 'optimal_inaccurate';
  if (status === UNBOUNDED_INACCURATE) return 'unbounded_inaccurate';
  if (status === USER_LIMIT) return 'user_limit';
  if (status === OUT_OF_MEMORY) return 'there is not enough memory for the problem';
  if (status === BAD_SIZES) return 'the sizes do not match: the rows of A are the equalities, inequalities and blocks';
  if (status === BAD_INDICES) return 'the indices of a matrix are out of range or out of order';
  if (status === NOT_TRIANGULAR) return 'P has an entry below its diagonal; give only its upper triangle';
  if (status === BAD_NUMBER) return 'the data hold a NaN, or an infinity that is not the bound of an inequality';
  if (status === NEGATIVE_WEIGHT)
    return 'a cost or a weight is negative, or P is indefinite, so the problem is not convex';
  if (status === BAD_OWNER) return 'the owner of a term is not an inequality, or a term without one has a weight';
  if (status === BAD_BLOCK) return 'the module of a block does not take points of that kind, size or number';
  if (status === BAD_SETTING) return 'eps, the limit on iterations and the time limit must be above 0';
  if (status === NUMERICAL_FAILURE) return 'the iterates overflowed before any could be judged; rescale the problem';
  if (status === MISSING_ARRAY) return 'a pointer is null';
  if (status === OTHER_PATTERN) return 'an update may change the numbers of a matrix, but not its pattern';
  return 'no such status';
}
