// What the table of a neighbouring shape makes of a point. Each guess is then proved on the point's own shape.

import { BLOCK } from '../../common/numbers.js';
import { exponentOf, type Int, twoTo } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { lastSegment } from '../boundary/segments.js';
import { EVEN } from '../kernel.js';
import { isBehind, landsInside, Search } from './locate.js';
import { ARC_SEGMENT, KNOT, type Neighbours, NORMAL_SCALE, OFFSET, RAY_SCALE } from './neighbours.js';
import { tangentDelta, tangentEta, tangentX } from './point.js';
import type { Lanes } from './steps.js';
import { Knot, measure } from './table.js';

/** The angle within which a neighbour's boundary may differ from the point's own. */
const PLAINLY = 0.01;

export const UNSURE: Int = 0;
export const IN_POLAR: Int = 1;
export const IN_CONE: Int = 2;
export const HAS_START: Int = 3;

export class Guess {
  /** For each lane, the knot at which its cell starts, and what is likely. */
  readonly cell = new Int32Array(BLOCK);
  readonly outcome = new Int32Array(BLOCK);
  readonly search = new Search();
  readonly other = new Knot();
}

/** Bisects in all lanes at once, by the rule of `rootIsAhead`. A guess needs no allowance for rounding. */
export function guessCells(
  neighbours: Readonly<Neighbours>,
  firstShape: Int,
  lanes: Readonly<Lanes>,
  count: Int,
  guess: Guess,
): void {
  const { knots } = neighbours;
  for (let at = 0; at < count; at++) guess.cell[at] = neighbours.nearest[firstShape + at]!;
  for (let length = neighbours.cells; length > 1; length -= length >> 1) {
    const leap = (length >> 1) * KNOT;
    for (let lane = 0; lane < count; lane++) {
      const x = lanes.x[lane]!;
      const eta = lanes.eta[lane]!;
      const delta = lanes.delta[lane]!;
      const at = guess.cell[lane]! + leap;
      const r = knots[at]!;
      const f = knots[at + 1]!;
      const g = knots[at + 2]!;
      const c = knots[at + 3]!;
      const alongRay = x * r + eta + delta * f;
      const byTangent: number = Number(alongRay >= 0) * Number(x * g + eta * c - delta >= 0);
      const bySlope: number = Number(delta < 0) * (1 - Number(alongRay >= 0) * Number(eta > 0));
      const byRatio: number = (1 - bySlope) * Number(eta > 0);
      const isBeyondSeam: number = EVEN ? 0 : Number(x * r <= 0) * Number(x * g <= 0);
      const tau = x * tangentX(f, c) + eta * tangentEta(r, f, g) + delta * tangentDelta(r, g, c);
      const lead = byTangent * tau + (1 - byTangent) * (x + bySlope * delta * g - byRatio * eta * r);
      guess.cell[lane] = at - leap * Number(isBeyondSeam * x + (1 - isBeyondSeam) * lead <= 0);
    }
  }
}

/** log2 and its inverse, straight between whole powers. */
function roughLog(size: number): number {
  return exponentOf(size) + size * twoTo(-exponentOf(size)) - 1;
}

function roughPower(power: number): number {
  return twoTo(Math.floor(power)) * (1 + power - Math.floor(power));
}

/** Resolves each point in the frames of its cell's two knots, and starts it where the secant of tau is 0. */
export function guessStarts(knots: Readonly<Float64Array>, lanes: Lanes, count: Int, guess: Guess): void {
  for (let lane = 0; lane < count; lane++) {
    const x = lanes.x[lane]!;
    const eta = lanes.eta[lane]!;
    const delta = lanes.delta[lane]!;
    const at = guess.cell[lane]!;
    const next = at + KNOT;
    const r = knots[at]!;
    const f = knots[at + 1]!;
    const g = knots[at + 2]!;
    const c = knots[at + 3]!;
    const nextR = knots[next]!;
    const nextF = knots[next + 1]!;
    const nextG = knots[next + 2]!;
    const nextC = knots[next + 3]!;
    const nu = (x * r + eta + delta * f) * knots[at + RAY_SCALE]!;
    const nextNu = (x * nextR + eta + delta * nextF) * knots[next + RAY_SCALE]!;
    const mu = (x * g + eta * c - delta) * knots[at + NORMAL_SCALE]!;
    const nextMu = (x * nextG + eta * nextC - delta) * knots[next + NORMAL_SCALE]!;
    const tau =
      (x * tangentX(f, c) + eta * tangentEta(r, f, g) + delta * tangentDelta(r, g, c)) *
      (knots[at + RAY_SCALE]! * knots[at + NORMAL_SCALE]!);
    const nextTau =
      (x * tangentX(nextF, nextC) + eta * tangentEta(nextR, nextF, nextG) + delta * tangentDelta(nextR, nextG, nextC)) *
      (knots[next + RAY_SCALE]! * knots[next + NORMAL_SCALE]!);
    const secant = tau / (tau - nextTau);
    const share = secant > 0 && secant < 1 ? secant : 0.5;
    const low = knots[at + OFFSET]!;
    const high = knots[next + OFFSET]!;
    // Towards a singular end, a cell spans many powers of two, and turns evenly in those.
    lanes.s[lane] =
      low * high > 0 && Math.abs(high - low) > 0.5 * Math.abs(high + low)
        ? (low < 0 ? -1 : 1) * roughPower((1 - share) * roughLog(Math.abs(low)) + share * roughLog(Math.abs(high)))
        : low + (high - low) * share;
    // Near the cone or its polar, the neighbour cannot tell on which side the point is. Newton's method finds out.
    const isInCone = mu < -PLAINLY * nu && nextMu < -PLAINLY * nu;
    const isInPolar = nu < -PLAINLY * mu && nextNu < -PLAINLY * mu;
    guess.outcome[lane] = isInPolar ? IN_POLAR : isInCone ? IN_CONE : HAS_START;
  }
}

/** Whether the point's own shape, at about the places of two knots, proves it to be in the polar cone. */
function provesPolar(
  shapes: Readonly<Shapes>,
  knots: Readonly<Float64Array>,
  shape: Int,
  at: Int,
  guess: Guess,
): boolean {
  const { search, other } = guess;
  const { probe } = search;
  const width = 0.25 * (knots[at + KNOT + OFFSET]! - knots[at + OFFSET]!);
  probe.s = Math.max(knots[at + OFFSET]! - width, shapes.from[probe.segment]!);
  other.s = Math.min(knots[at + KNOT + OFFSET]! + width, shapes.to[probe.segment]!);
  other.segment = probe.segment;
  if (!(probe.s < other.s)) return false;
  measure(shapes, shape, probe, search.jet);
  measure(shapes, shape, other, search.jet);
  return isBehind(search, probe, other);
}

/** What is left of a lane's guess on its own shape. A start's segment is left in the search's probe. */
export function proveGuess(
  shapes: Readonly<Shapes>,
  knots: Readonly<Float64Array>,
  shape: Int,
  lanes: Readonly<Lanes>,
  at: Int,
  guess: Guess,
): Int {
  const { search } = guess;
  const { point, probe } = search;
  const outcome = guess.outcome[at]!;
  probe.segment = shape + (knots[guess.cell[at]! + ARC_SEGMENT]! | 0);
  if (outcome !== HAS_START) {
    point.x = lanes.x[at]!;
    point.eta = lanes.eta[at]!;
    point.delta = lanes.delta[at]!;
  }
  if (outcome === IN_CONE && landsInside(shapes, shape, search)) return IN_CONE;
  if (probe.segment < shape || probe.segment > lastSegment(shapes, shape)) return UNSURE;
  if (outcome !== IN_POLAR) return HAS_START;
  return provesPolar(shapes, knots, shape, guess.cell[at]!, guess) ? IN_POLAR : UNSURE;
}
