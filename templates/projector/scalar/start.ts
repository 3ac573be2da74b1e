// Where the roots of a block start. The tangents of f hold for any x and step, so a call keeps a table of those that it
// meets. Between two of them, Hermite interpolation leaves a later root about one Newton step from rounding.

import type { Int } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { FIXED_ETA, ONE_VALUE } from '../kernel.js';
import { muAtHeight, nuAtIntercept, offerSegments, residualAtTangent, type ScalarLanes } from './lanes.js';
import { solveLanes } from './newton.js';

const TANGENTS_A_BLOCK: Int = 4;
const MOST_TANGENTS: Int = 128;

/** The tangents of f that a call has met, in order of r. */
export class Tangents {
  count: Int = 0;
  readonly r = new Float64Array(MOST_TANGENTS);
  readonly g = new Float64Array(MOST_TANGENTS);
  readonly c = new Float64Array(MOST_TANGENTS);
  readonly k = new Float64Array(MOST_TANGENTS);
}

/** Inserts the tangents at a few of the slowest roots, since that is where the table is too coarse. */
function keepTangents(lanes: Readonly<ScalarLanes>, tangents: Tangents): void {
  for (let slow = 0; slow < Math.min(lanes.slowCount, TANGENTS_A_BLOCK) && tangents.count < MOST_TANGENTS; slow++) {
    const r = lanes.origin[slow]! + lanes.s[slow]!;
    let at = tangents.count;
    for (; at > 0 && tangents.r[at - 1]! > r; at--) {
      tangents.r[at] = tangents.r[at - 1]!;
      tangents.g[at] = tangents.g[at - 1]!;
      tangents.k[at] = tangents.k[at - 1]!;
      if (ONE_VALUE) tangents.c[at] = tangents.c[at - 1]!;
    }
    tangents.r[at] = r;
    tangents.g[at] = lanes.g[slow]!;
    tangents.k[at] = lanes.k[slow]!;
    if (ONE_VALUE) tangents.c[at] = lanes.c[slow]!;
    tangents.count += 1;
  }
}

function residualInTable(tangents: Readonly<Tangents>, lanes: Readonly<ScalarLanes>, lane: Int, at: Int): number {
  return residualAtTangent(lanes, lane, tangents.r[at]!, tangents.g[at]!, ONE_VALUE ? tangents.c[at]! : 0);
}

function slopeInTable(tangents: Readonly<Tangents>, lanes: Readonly<ScalarLanes>, lane: Int, at: Int): number {
  const r = tangents.r[at]!;
  const g = tangents.g[at]!;
  const k = tangents.k[at]!;
  const c = ONE_VALUE ? tangents.c[at]! : 0;
  const nu = nuAtIntercept(lanes, lane, c);
  const mu = muAtHeight(lanes, lane, c + r * g);
  const growth = FIXED_ETA ? g * g : mu * k * r * r;
  return nu + mu * k + (ONE_VALUE && (FIXED_ETA ? mu : nu) > 0 ? lanes.coupling * growth : 0);
}

/** Replaces each guess whose root lies between two tangents. */
function interpolateRoots(tangents: Readonly<Tangents>, lanes: ScalarLanes, count: Int): void {
  const { index } = lanes;
  for (let lane = 0; lane < count; lane++) index[lane] = 0;
  for (let length = tangents.count - 1; length > 1; length -= length >> 1) {
    const half = length >> 1;
    for (let lane = 0; lane < count; lane++)
      index[lane] = index[lane]! + half * Number(residualInTable(tangents, lanes, lane, index[lane]! + half) < 0);
  }
  for (let lane = 0; lane < count; lane++) {
    const at = index[lane]!;
    const low = residualInTable(tangents, lanes, lane, at);
    const rise = residualInTable(tangents, lanes, lane, at + 1) - low;
    const share = -low / rise;
    const from = tangents.r[at]!;
    const width = tangents.r[at + 1]! - from;
    const early = rise / slopeInTable(tangents, lanes, lane, at) - width;
    const late = rise / slopeInTable(tangents, lanes, lane, at + 1) - width;
    const cubic = share * (width + (1 - share) * ((1 - share) * early - share * late));
    const guess = from + (cubic > 0 && cubic < width ? cubic : share * width);
    const old = lanes.root[lane]!;
    lanes.root[lane] = share >= 0 && share <= 1 ? guess : old;
  }
}

/** `solveLanes`, with each root started from the table, or else where it would be for a parabola. */
export function solveWithoutGuess(shapes: Readonly<Shapes>, tangents: Tangents, lanes: ScalarLanes, count: Int): Int {
  const isEpigraph = FIXED_ETA && ONE_VALUE && lanes.coupling > 0;
  for (let lane = 0; lane < count; lane++) {
    const eta = lanes.eta[lane]!;
    const divisor = (eta > 0 ? eta : 0) + lanes.mu[lane]!;
    lanes.root[lane] = lanes.x[lane]! / (isEpigraph ? 1 : divisor);
  }
  if (tangents.count > 1) interpolateRoots(tangents, lanes, count);
  offerSegments(shapes, lanes, count);
  const left = solveLanes(shapes, lanes, count);
  if (lanes.firstShape < 0) keepTangents(lanes, tangents);
  return left;
}
