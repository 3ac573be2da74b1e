// The places at which emitted code is held against high precision: every scale, both ends, and more densely
// wherever the boundary turns.

import { FAR, NEAR, VAST } from '../../templates/common/numbers.js';
import type { Scope } from '../algebra/evaluate.js';
import * as big from '../numeric/big.js';
import { PORTABLE } from '../numeric/portable.js';
import { seededRandom } from '../numeric/random.js';
import { halfway } from '../numeric/subdivide.js';
import { type Contact, contactsOf, lengthsOf, rounded } from './contact.js';
import type { Segment } from './segments.js';

export interface Sample {
  readonly scope: Scope;
  /** The offset from the branch's origin. */
  readonly s: number;
  readonly exact: Contact;
  readonly near: Contact<number>;
  /** The distance to the nearer end of the segment. */
  readonly margin: number;
}

const FAR_EXPONENTS = [12, 14, 17, 20, 24, 28, 33, 38, 44, 52, 62, 74, 90, 108, 127];
const MAX_SAMPLES = 900;

/** A segment under one choice of the parameters, in terms of s. */
export class Track {
  readonly segment: Segment;
  readonly scope: Scope;
  readonly from: number;
  readonly to: number;
  /** In order, and only where f is small enough to be used. */
  readonly samples: readonly Sample[];
  private readonly origin: big.Big;
  private readonly contactAt: (r: big.Big) => Contact;

  /** `density` is the number of samples to an octave. Of those, `random` keeps this `share`. */
  constructor(segment: Segment, scope: Scope, density: number, share = 1, random = seededRandom(1)) {
    this.segment = segment;
    this.scope = scope;
    this.origin = scope.value(segment.branch.origin);
    this.contactAt = contactsOf(segment.value, scope);
    this.from = big.toNumber(big.subtract(segment.low.at, this.origin));
    this.to = big.toNumber(big.subtract(segment.high.at, this.origin));
    this.samples = this.refine(this.spread(density, share, random), 0.25 / density).filter(isUsable);
  }

  sampleAt(s: number): Sample {
    const exact = this.contactAt(big.add(this.origin, big.fromNumber(s)));
    return { scope: this.scope, s, exact, near: rounded(exact), margin: Math.min(s - this.from, this.to - s) };
  }

  private spread(density: number, share: number, random: () => number): Sample[] {
    const [from, to] = [Math.max(this.from, -FAR), Math.min(this.to, FAR)];
    if (from >= to) return from === to ? [this.sampleAt(from)] : [];
    const far = FAR_EXPONENTS.filter((_, index) => density >= 1 || index % 2 === 0);
    const exponents = [...far, ...far.map((exponent) => -exponent)];
    for (let exponent = -10; exponent <= 10; exponent += 1 / density) exponents.push(exponent);
    const places = exponents.flatMap((exponent) =>
      [-1, 1].map((side) => side * PORTABLE.pow(2, exponent + random() / 4)),
    );
    const width = to - from;
    if (width < FAR / 2) for (let step = 0; step < 8; step++) places.push(from + (width * (step + random())) / 8);
    for (const [end, side] of [[from, 1] as const, [to, -1] as const]) {
      if (end === 0) places.push(side * NEAR);
      else if (Math.abs(end) === FAR) places.push(end);
      for (let bits = 1; bits < 46 && end !== 0 && Math.abs(end) < FAR; bits += Math.ceil(bits / 2 / density)) {
        places.push(end + side * Math.max(Math.min(Math.abs(end), width) * 2 ** -bits, Math.abs(end) * 2 ** -46));
      }
    }
    if (from < 0 && to > 0) places.push(0);
    return [...new Set(places)]
      .filter((s) => s > this.from && s < this.to && Math.abs(s) <= FAR)
      .sort((a, b) => a - b)
      .filter(
        (_, at, { length }) => share === 1 || at === 0 || at === length - 1 || at === length >> 1 || random() < share,
      )
      .map((s) => this.sampleAt(s));
  }

  private refine(samples: Sample[], largestTurn: number): Sample[] {
    let current = samples;
    for (let round = 0; round < 60 && current.length < MAX_SAMPLES; round++) {
      const next = current.flatMap((sample, index) => {
        const previous = current[index - 1];
        if (previous === undefined || !needsMore(previous, sample, largestTurn)) return [sample];
        const s = halfway(previous.s, sample.s);
        // A round number would hide rounding errors.
        const uneven = s + 0.0731 * Math.min(s - previous.s, sample.s - s);
        return uneven > previous.s && uneven < sample.s && Math.abs(s) > NEAR
          ? [this.sampleAt(uneven), sample]
          : [sample];
      });
      if (next.length === current.length) break;
      current = next;
    }
    return current;
  }
}

const sizeOf = ({ near: { f, g, c } }: Sample): number => Math.max(Math.abs(f), Math.abs(g), Math.abs(c));
export const isUsable = (sample: Sample): boolean => sizeOf(sample) <= VAST;

function directions({ near }: Sample): number[] {
  const [a, b] = lengthsOf(near);
  return [near.r / a, 1 / a, near.f / a, near.g / b, near.c / b, 1 / b];
}

/** About the angle through which the ray or the normal turns. */
function turnBetween(left: Sample, right: Sample): number {
  const others = directions(right);
  return Math.max(...directions(left).map((entry, axis) => Math.abs(entry - others[axis]!)));
}

/** The samples at which a rounding of the point leaves the Jacobian as it is: those with a turn on both sides. */
export function tameSamples({ samples }: Track): Sample[] {
  const turns = samples.map((sample, index) => (index === 0 ? 0 : turnBetween(samples[index - 1]!, sample)));
  return samples.filter((_, index) => turns[index]! > 2e-3 && turns[index + 1]! > 2e-3);
}

function needsMore(left: Sample, right: Sample, largestTurn: number): boolean {
  if (!isUsable(left) && !isUsable(right)) return big.sign(left.exact.g) * big.sign(right.exact.g) < 0;
  if (!isUsable(left) || !isUsable(right)) return sizeOf(isUsable(left) ? left : right) < VAST / 2 ** 20;
  return turnBetween(left, right) > largestTurn;
}
