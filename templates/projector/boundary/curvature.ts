// The search for a negative f'' at the parameters at hand, where the build has no proof for all of them. It walks along
// a segment in steps that shrink towards the centres of the formula's terms, and follows every dip of f'' to its bottom.

import { FAR } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import { Jet, type Shapes } from '../base/records.js';
import { CENTRE_COUNT, evaluate } from '../kernel.js';

/** The ratios of neighbouring probes' distances from a centre: at moderate distances, and at the others. */
const FINE_RATIO = 1.47;
const COARSE_RATIO = 19.3;
const FINE_REACH = 2 ** 20;
const GOLDEN_SHARE = 0.3819660112501051;
const GOLDEN_STEPS: Int = 32;

export class CurvatureSearch {
  shape: Int = 0;
  segment: Int = 0;
  readonly centres = new Float64Array(CENTRE_COUNT);
  /** Of the x at which f'' was negative, the most moderate one. NaN if there was none. */
  found = NaN;
  readonly jet = new Jet();
}

function curvatureAt(shapes: Readonly<Shapes>, search: CurvatureSearch, s: number): number {
  search.jet.s = s;
  evaluate(shapes.piece[search.segment]!, shapes, search.shape, search.jet);
  return search.jet.k;
}

function stepFrom(shapes: Readonly<Shapes>, search: Readonly<CurvatureSearch>, s: number): number {
  let next = shapes.to[search.segment]!;
  for (let at = 0; at < CENTRE_COUNT; at++) {
    const centre = search.centres[at]! - shapes.origin[search.segment]!;
    const least = Math.max(2 ** -44 * Math.abs(centre), 1 / FAR);
    const distance = Math.abs(s - centre);
    const ratio = distance > 1 / FINE_REACH && distance < FINE_REACH ? FINE_RATIO : COARSE_RATIO;
    const power = distance < least ? 2 * least : s < centre ? -distance / ratio : distance * ratio;
    if (centre + power > s) next = Math.min(next, centre + power);
  }
  return next;
}

/** Leaves `jet` at the least f'' between two probes, by golden section. */
function descend(shapes: Readonly<Shapes>, search: CurvatureSearch, from: number, start: number, to: number): void {
  let low = from;
  let high = to;
  let best = start;
  let least = curvatureAt(shapes, search, best);
  for (let step = 0; step < GOLDEN_STEPS; step++) {
    const s = best + GOLDEN_SHARE * ((high - best > best - low ? high : low) - best);
    const k = curvatureAt(shapes, search, s);
    const loser = k < least ? best : s;
    if (k < least) best = s;
    if (k < least) least = k;
    if (loser < best) low = loser;
    else high = loser;
  }
  curvatureAt(shapes, search, best);
}

/** Notes the place of `jet` if f'' is negative there, by more than the rounding of its neighbours or of the slope. */
function judge(shapes: Readonly<Shapes>, search: CurvatureSearch, width: number, neighbour: number): void {
  const { jet, found } = search;
  if (!(jet.k < -(2 ** -36) * neighbour && jet.k * width < -(2 ** -40) * Math.abs(jet.g))) return;
  const x = shapes.origin[search.segment]! + jet.s;
  if (!(Math.abs(found) + 1 / Math.abs(found) <= Math.abs(x) + 1 / Math.abs(x))) search.found = x;
}

/** An x in `search.segment` at which f'' is negative, or NaN. */
export function findConcavity(shapes: Readonly<Shapes>, search: CurvatureSearch): number {
  search.found = NaN;
  let s = shapes.from[search.segment]!;
  let k = curvatureAt(shapes, search, s);
  let low = s;
  let lowK = k;
  for (;;) {
    const high = stepFrom(shapes, search, s);
    const highK = curvatureAt(shapes, search, high);
    const neighbour = Math.max(0, Math.max(lowK, highK));
    const isDip = k >= 0 && k <= lowK && k <= highK && k < (1 - 2 ** -20) * neighbour;
    if (isDip) descend(shapes, search, low, s, high);
    else if (k < 0) curvatureAt(shapes, search, s);
    if (isDip || k < 0) judge(shapes, search, high - low, neighbour < Infinity ? neighbour : 0);
    if (!(high > s)) return search.found;
    low = s;
    lowK = k;
    s = high;
    k = highK;
  }
}
