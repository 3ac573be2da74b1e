// Where to start Newton's method in a square of the grid. Near the square's roots, the tangent t is nearly a quartic
// in u = (s - middle) / width. So is v·t, and its root is mostly so close that one evaluation of f is enough.
import type { Int } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { SINGLE } from '../kernel.js';
import type { Search } from './locate.js';
import { tangentDelta, tangentEta, tangentX } from './point.js';
import { evaluateLanes, type Lanes } from './steps.js';

/** A start is a row of numbers. It opens with the quartic's five coefficients for x, and then those for eta and delta. */
export const MIDDLE: Int = 15;
export const WIDTH: Int = 16;
/** A distance in s over which the weight of the Jacobian changes by 1 at most; 0 if that is not known. */
export const REACH: Int = 17;
export const SEGMENT: Int = 18;
export const START: Int = 19;

/** Turns one entry of the tangent at u = -1, -√½, 0, √½ and 1 into its coefficients. */
function interpolate(starts: Float64Array, at: Int): void {
  const centre = starts[at + 2]!;
  const outerEven = 0.5 * (starts[at + 4]! + starts[at]!) - centre;
  const innerEven = 0.5 * (starts[at + 3]! + starts[at + 1]!) - centre;
  const outerOdd = 0.5 * (starts[at + 4]! - starts[at]!);
  const innerOdd = Math.sqrt(0.5) * (starts[at + 3]! - starts[at + 1]!);
  starts[at] = centre;
  starts[at + 1] = 2 * innerOdd - outerOdd;
  starts[at + 2] = 4 * innerEven - outerEven;
  starts[at + 3] = 2 * (outerOdd - innerOdd);
  starts[at + 4] = 2 * outerEven - 4 * innerEven;
}

/** Fits a start about the root that the search found, for the points within `radius` of the search's. */
export function fitStart(
  shapes: Readonly<Shapes>,
  search: Readonly<Search>,
  radius: number,
  lanes: Lanes,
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
  // The probe is the middle node, and the other four take a lane each.
  for (let node = 0; node < 4; node++) {
    lanes.s[node] = s + width * (node < 2 ? -1 : 1) * (node === 0 || node === 3 ? 1 : Math.sqrt(0.5));
    if (!SINGLE) lanes.segment[node] = segment;
  }
  evaluateLanes(shapes, lanes, 4);
  starts[at + 2] = probe.tx;
  starts[at + 7] = probe.tEta;
  starts[at + 12] = probe.tDelta;
  // The weight follows the ratio of the two rates.
  const middleRatio = bRate / aRate;
  let change = 0.01;
  for (let node = 0; node < 4; node++) {
    const r = shapes.origin[segment]! + lanes.s[node]!;
    const f = lanes.f[node]!;
    const g = lanes.g[node]!;
    const c = lanes.c[node]!;
    const aSquared = r * r + 1 + f * f;
    const bSquared = g * g + c * c + 1;
    const scale = 1 / Math.sqrt(aSquared * bSquared);
    const place = at + node + (node >> 1);
    starts[place] = tangentX(f, c) * scale;
    starts[place + 5] = tangentEta(r, f, g) * scale;
    starts[place + 10] = tangentDelta(r, g, c) * scale;
    const ratio = Math.max(lanes.k[node]!, 0) * (aSquared * scale) * (aSquared / bSquared);
    if (ratio !== middleRatio) change = Math.max(change, Math.abs(ratio - middleRatio) / (ratio + middleRatio));
  }
  for (let axis = 0; axis < 3; axis++) interpolate(starts, at + 5 * axis);
  // A feature between the nodes shows in the slope, which the fit was not given.
  const misfit =
    Math.abs(starts[at + 1]! - slopeX) + Math.abs(starts[at + 6]! - slopeEta) + Math.abs(starts[at + 11]! - slopeDelta);
  starts[at + MIDDLE] = s;
  starts[at + WIDTH] = width;
  starts[at + REACH] = change < 0.5 && misfit < 1e-4 * width * (aRate + bRate) ? width / change : 0;
  starts[at + SEGMENT] = segment;
}
