import { between, EPSILON, MAX_STEPS, type Segment } from './segments.js';

export const OUTSIDE = -1;
export const UNVERIFIED = -2;

function signChange(test: (x: number) => number, from: number, to: number): number {
  const sign = Math.sign(test(from));
  if (!(sign * test(to) < 0)) return sign === 0 ? from : NaN;
  let [low, high] = [from, to];
  for (let step = 0; step < MAX_STEPS; step++) {
    const middle = between(low, high);
    if (middle <= low || middle >= high) break;
    if (sign * test(middle) > 0) low = middle;
    else high = middle;
  }
  return high;
}

/** The zeros of a test that has no closed form, sought between its turning points and the `known` joints. */
export function zerosOf(test: (x: number) => number, slope: (x: number) => number, known: readonly number[]): number[] {
  const grid = [0, ...known.filter(Number.isFinite)];
  for (let power = -60; power <= 60; power += Math.abs(power) < 12 ? 1 : 4) grid.push(2 ** power, -(2 ** power));
  grid.sort((a, b) => a - b);
  const zeros: number[] = [];
  for (let index = 1; index < grid.length; index++) {
    const [low, high] = [grid[index - 1]!, grid[index]!];
    const turn = signChange(slope, low, high);
    if (turn > low) zeros.push(signChange(test, low, turn), signChange(test, turn, high));
    else zeros.push(signChange(test, low, high));
  }
  return zeros.filter(Number.isFinite);
}

/**
 * Lays a parametric f out in segments. `joints` holds every x at which the piece may change, in any
 * order and NaN where it does not exist; `pieceAt` gives the piece at x, `OUTSIDE` or `UNVERIFIED`.
 */
export function arrange(joints: number[], origins: readonly number[], pieceAt: (x: number) => number): Segment[] {
  const cuts = [-Infinity, ...joints.filter(Number.isFinite).sort((a, b) => a - b), Infinity];
  const isSame = (a: number, b: number): boolean =>
    a === b || Math.abs(a - b) < 4 * EPSILON * Math.min(Math.abs(a), Math.abs(b));
  const segments: Segment[] = [];
  let closed = false;
  for (let index = 1; index < cuts.length; index++) {
    const [low, high] = [cuts[index - 1]!, cuts[index]!];
    if (isSame(low, high)) continue;
    // A moderate x, at which the conditions neither overflow nor underflow.
    const margin = Math.min((high - low) / 2, Math.max(1, Math.min(Math.abs(low), Math.abs(high)) / 64));
    const piece = pieceAt(margin > 0 && cuts.length > 2 ? Math.max(low + margin, Math.min(0, high - margin)) : 0);
    // Near 0, rounding can give one joint as two, with a sliver between them where no condition holds.
    if (piece === UNVERIFIED && high - low < 8 * EPSILON) continue;
    if (piece === UNVERIFIED) throw new RangeError('f is undefined, or has a shape that the build did not verify');
    if (piece === OUTSIDE) {
      closed = segments.length > 0;
      continue;
    }
    if (closed) throw new RangeError('the domain of f is not one interval');
    const origin = origins[piece]!;
    const from = isSame(low, origin) ? 0 : low - origin;
    segments.push({ piece, origin, from, to: isSame(high, origin) ? 0 : high - origin });
  }
  if (segments.length === 0) throw new RangeError('the domain of f is empty');
  return segments;
}
