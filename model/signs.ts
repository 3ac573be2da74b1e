/** The signs that a number may have, as bits. Those of a second derivative are a curvature. */
export type Signs = number;

export const ZERO: Signs = 0;
export const NONNEGATIVE: Signs = 1;
export const NONPOSITIVE: Signs = 2;
export const ANY: Signs = NONNEGATIVE | NONPOSITIVE;

export const negated = (a: Signs): Signs => (a & NONNEGATIVE ? NONPOSITIVE : 0) | (a & NONPOSITIVE ? NONNEGATIVE : 0);
export const times = (a: Signs, b: Signs): Signs => (a & NONNEGATIVE ? b : 0) | (a & NONPOSITIVE ? negated(b) : 0);
export const isWithin = (a: Signs, allowed: Signs): boolean => (a & ~allowed) === 0;

export function signsOf(values: ArrayLike<number>): Signs {
  let signs = ZERO;
  for (let at = 0; at < values.length; at++) signs |= values[at]! > 0 ? NONNEGATIVE : values[at]! < 0 ? NONPOSITIVE : 0;
  return signs;
}

/** What the rules of composition know of a function: the signs of its value, its slopes and its curvature. */
export interface Outline {
  readonly value: Signs;
  readonly slopes: readonly Signs[];
  readonly curvature: Signs;
}

export const linearOutline = (slopes: readonly Signs[], operands: readonly Signs[]): Outline => ({
  value: slopes.reduce((signs, slope, at) => signs | times(slope, operands[at]!), ZERO),
  slopes,
  curvature: ZERO,
});
