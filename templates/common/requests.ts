// What the solver may ask of a generated module. One call takes a request and flat arrays, for a whole batch.
import type { Int } from './platform.js';

/** Writes `FACT_COUNT` facts about the set. */
export const DESCRIBE: Int = 0;
/** From a shape's index to its outline. A shape is f under one value of the array parameters. */
export const OUTLINE: Int = 1;
/** From (shape, r) to (f′, f - r f′, f″) there, for the function of one variable that the lift applies. */
export const TANGENTS: Int = 2;
/** From (shape, slope, guess) to the r at which f′ is about that slope; or to the end towards which it is. */
export const RATIOS: Int = 3;
/** From (1 if they are projected, entries that are not x) to the doubles of scratch that such points take. */
export const PREPARE: Int = 4;
export const PROJECT: Int = 5;
/** The prox and the value of f at points x, and of its perspective at points (x…, eta). A sum has a step for each entry. */
export const PROX: Int = 6;
export const PERSPECTIVE_PROX: Int = 7;
export const VALUE: Int = 8;
export const PERSPECTIVE_VALUE: Int = 9;

/** The values that f is applied to: the entries of x, its norm, its groups' norms, or a spectrum. */
export const OF_ENTRIES: Int = 0;
export const OF_NORM: Int = 1;
export const OF_GROUPS: Int = 2;
export const OF_REAL_EIGENVALUES: Int = 3;
export const OF_OTHER_SPECTRUM: Int = 4;

// The facts. A block's place is that in a point whose x is one number, or -1. A truth value is 0 or 1.
export const FACT_VALUES: Int = 0;
export const FACT_X_AT: Int = 1;
export const FACT_ETA_AT: Int = 2;
export const FACT_DELTA_AT: Int = 3;
export const FACT_HAS_LEVEL: Int = 4;
export const FACT_EQUALS_LEVEL: Int = 5;
export const FACT_IS_MIRRORED: Int = 6;
export const FACT_SHAPES: Int = 7;
/** Whether each point has a shape of its own, and not each value of a point. */
export const FACT_IS_BY_POINT: Int = 8;
/** The most numbers in an outline. */
export const FACT_OUTLINE_LENGTH: Int = 9;
export const FACT_COUNT: Int = 10;

// An outline opens with what the rules of composition need. For those, f is infinite outside its domain.
export const OUTLINE_LOW: Int = 0;
export const OUTLINE_HIGH: Int = 1;
export const IS_NONNEGATIVE: Int = 2;
export const IS_NONPOSITIVE: Int = 3;
export const IS_INCREASING: Int = 4;
export const IS_DECREASING: Int = 5;
export const INCREASES_ABOVE_ZERO: Int = 6;
export const DECREASES_BELOW_ZERO: Int = 7;
export const OUTLINE_LEVEL: Int = 8;
/** The entries in the shape's group. */
export const OUTLINE_WIDTH: Int = 9;
export const OUTLINE_PIECES: Int = 10;
export const FIRST_PIECE: Int = 11;

// Then come its pieces from left to right, each straight or else smooth. Those of a norm's function begin at 0.
export const PIECE_FROM: Int = 0;
export const PIECE_TO: Int = 1;
/** The slopes at its ends, which are equal if it is straight. */
export const PIECE_FIRST_SLOPE: Int = 2;
export const PIECE_LAST_SLOPE: Int = 3;
/** f - r f′ at its right end. */
export const PIECE_INTERCEPT: Int = 4;
export const PIECE_LENGTH: Int = 5;
