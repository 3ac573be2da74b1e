// Where to start Newton's method in a square of the guide. Near the square's roots, the tangent t is nearly a quartic
// in u = (s - middle) / width. So is v·t, and its root is mostly so close that one evaluation of f is enough.
import type { Int } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import type { Search } from './locate.js';
import { measure } from './table.js';

/** A start is a row of numbers. It opens with the quartic's five coefficients, each a vector (x, eta, delta). */
export const MIDDLE: Int = 15;
export const WIDTH: Int = 16;
/** A distance in s over which the weight of the Jacobian changes by 1 at most; 0 if that is not known. */
export const REACH: Int = 17;
export const SEGMENT: Int = 18;
export const START: Int = 19;

/** Turns one entry of the tangent at u = -1, -√½, 0, √½ and 1 into its coefficients. */
function interpolate(starts: Float64Array, at: Int): void {
  const centre = starts[at + 6]!;
  const outerEven = 0.5 * (starts[at + 12]! + starts[at]!) - centre;
  const innerEven = 0.5 * (starts[at + 9]! + starts[at + 3]!) - centre;
  const outerOdd = 0.5 * (starts[at + 12]! - starts[at]!);
  const innerOdd = Math.sqrt(0.5) * (starts[at + 9]! - starts[at + 3]!);
  starts[at] = centre;
  starts[at + 3] = 2 * innerOdd - outerOdd;
  starts[at + 6] = 4 * innerEven - outerEven;
  starts[at + 9] = 2 * (outerOdd - innerOdd);
  starts[at + 12] = 2 * outerEven - 4 * innerEven;
}

/** Fits a start about the root that the search found, for the points within `radius` of the search's. */
export function fitStart(
  shapes: Readonly<Shapes>,
  search: Search,
  radius: number,
  starts: Float64Array,
  at: Int,
): void {
  const { probe } = search;
  const { s, segment, aRate, bRate } = probe;
  const room = Math.min(s - shapes.from[segment]!, shapes.to[segment]! - s);
  const width = Math.min(radius / (search.nu * aRate + search.mu * bRate), 0.5 * room);
  const slopeX = -width * (aRate * probe.ax + bRate * probe.bx);
  const slopeEta = -width * (aRate * probe.aEta + bRate * probe.bEta);
  const slopeDelta = -width * (aRate * probe.aDelta + bRate * probe.bDelta);
  // The weight follows the ratio of the two rates.
  let lastRatio = bRate / aRate;
  let change = 0.01;
  for (let node = 0; node < 5; node++) {
    probe.s = s + width * (node - 2) * ((node & 1) === 0 ? 0.5 : Math.sqrt(0.5));
    measure(shapes, segment % shapes.stride, probe, search.jet);
    starts[at + 3 * node] = probe.tx;
    starts[at + 3 * node + 1] = probe.tEta;
    starts[at + 3 * node + 2] = probe.tDelta;
    const ratio = probe.bRate / probe.aRate;
    if (node > 0 && ratio !== lastRatio) change = Math.max(change, Math.abs(ratio - lastRatio) / (ratio + lastRatio));
    lastRatio = ratio;
  }
  for (let axis = 0; axis < 3; axis++) interpolate(starts, at + axis);
  // A feature between the nodes shows in the slope, which the fit was not given.
  const misfit =
    Math.abs(starts[at + 3]! - slopeX) + Math.abs(starts[at + 4]! - slopeEta) + Math.abs(starts[at + 5]! - slopeDelta);
  starts[at + MIDDLE] = s;
  starts[at + WIDTH] = width;
  starts[at + REACH] = change < 0.5 && misfit < 1e-4 * width * (aRate + bRate) ? width / change : 0;
  starts[at + SEGMENT] = segment;
}
