// Boundary points of a set with a level: contacts whose heights sum to it.
import { advance, Bracket } from '../../templates/projector/base/root.js';
import { toExpr } from '../algebra/functions.js';
import type { Analysis, Member } from '../analysis/analysis.js';
import * as big from '../numeric/big.js';
import { pick } from '../numeric/random.js';
import { type Contact, mirrored, rounded } from '../pieces/contact.js';
import type { Sample, Track } from '../pieces/samples.js';
import { type BoundaryPoint, boundaryPointOf, kinkContacts, scaled, wallContacts } from './boundary.js';

const MOST_STEPS = 200;
/** Beside a level of at least 1, a slope below this would make the rounding of a height move a projection visibly. */
const LEAST_SLOPE = 1e-30;

/** The contact between two samples at which f is the target, to the rounding of r. */
function crossing(track: Track, ends: [Sample, Sample], target: big.Big): Sample {
  const excess = ({ exact }: Sample): big.Big => big.subtract(exact.f, target);
  const [low, high] = ends;
  const bracket = Object.assign(new Bracket(), {
    low: low.s,
    high: high.s,
    from: low.s,
    to: high.s,
    lastStep: Infinity,
  });
  let last = low;
  for (let count = 0; count < MOST_STEPS; count++) {
    bracket.at = last.s;
    bracket.step = -big.toNumber(big.divide(excess(last), last.exact.g));
    if (last.s + bracket.step === last.s || !advance(bracket, big.sign(excess(last)) === big.sign(excess(low)))) break;
    last = track.sampleAt(bracket.next);
  }
  return last;
}

/** A track's samples, which end where f is vast or minute, and more of them outward as far as f nears the height. */
function reaching(track: Track, height: number): Sample[] {
  const samples = [...track.samples];
  for (const side of samples.length > 0 ? [-1, 1] : []) {
    let last = side < 0 ? samples[0]! : samples.at(-1)!;
    while (
      (height - last.near.f) * side * last.near.g > 0 &&
      (Math.abs(height) > 1e30 || Math.abs(height) < 1e-30) &&
      height !== 0
    ) {
      const s = side * last.s > 0 ? 2 * last.s : last.s / 2;
      if (!(s > track.from && s < track.to && Math.abs(s) < 2 ** 100 && Math.abs(s) > 2 ** -100)) break;
      last = track.sampleAt(s);
      samples.splice(side < 0 ? 0 : samples.length, 0, last);
    }
  }
  return samples;
}

export class Leveller {
  readonly level: big.Big;
  private readonly analysis: Analysis;
  private readonly random: () => number;
  /** The contacts that rest on a joint, and so cannot move. */
  private readonly resting = new WeakSet<Contact>();

  constructor(analysis: Analysis, { trial }: Member, random: () => number) {
    this.analysis = analysis;
    this.random = random;
    this.level = trial.scope.value(toExpr(analysis.spec.level!.formula));
  }

  private atHeight({ tracks }: Member, target: big.Big): Contact | undefined {
    const height = big.toNumber(target);
    const pairs = tracks.flatMap((track) =>
      reaching(track, height).flatMap((high, at, samples) => {
        const low = samples[at - 1] ?? high;
        return Math.sign(low.near.f - height) * Math.sign(high.near.f - height) < 0
          ? { track, ends: [low, high] as [Sample, Sample] }
          : [];
      }),
    );
    if (pairs.length === 0) return undefined;
    const { track, ends } = pick(pairs, this.random);
    const { exact, near, s } = crossing(track, ends, target);
    const isMet = Math.abs(big.toNumber(big.subtract(exact.f, target))) <= 2 ** -51 * Math.abs(near.g * s);
    return isMet && Math.abs(near.g) > LEAST_SLOPE * Math.min(1, Math.abs(height) || 1) ? exact : undefined;
  }

  /** Each value but the last takes about its share of what is left of the level, or rests on a joint below that. */
  private contactsFor(members: readonly Member[], sign: number, variety: number): Contact[] | undefined {
    const contacts: Contact[] = [];
    const joints = new Map(
      [...new Set(variety > 0 ? members : [])].map((member) => [
        member,
        [...kinkContacts(member, this.analysis.even), ...wallContacts(member, this.analysis.even, sign)],
      ]),
    );
    let left = this.level;
    for (const [at, member] of members.entries()) {
      const share = big.divide(left, big.fromNumber(members.length - at));
      const isLast = at === members.length - 1;
      const below = (joints.get(member) ?? []).filter(({ f }) => big.compare(f, share) <= 0);
      const wobble = isLast ? 0 : variety * (this.random() - 0.6) * (Math.abs(big.toNumber(share)) || 1);
      const rests = at > 0 && !isLast && below.length > 0 && this.random() < variety;
      const contact = rests
        ? pick(below, this.random)
        : (this.atHeight(member, big.add(share, big.fromNumber(wobble))) ??
          this.atHeight(member, share) ??
          (isLast ? undefined : below[0]));
      if (contact === undefined) return undefined;
      contacts.push(this.analysis.even && this.random() < 0.5 ? mirrored(contact) : contact);
      if (below.includes(contact)) this.resting.add(contacts.at(-1)!);
      left = big.subtract(left, contact.f);
    }
    return contacts;
  }

  /** A boundary point with a value for each member, if one is found. Its first and last values can move without leaving the level. */
  boundaryPointFor(members: readonly Member[]): BoundaryPoint[] {
    const sign = this.analysis.spec.level!.isEquality && this.random() < 0.5 ? -1 : 1;
    const contacts = this.contactsFor(members, sign, 0.6) ?? this.contactsFor(members, sign, 0);
    if (contacts === undefined) return [];
    const { ray, normal, ...boundaryPoint } = boundaryPointOf('curve', contacts);
    const levelled = {
      ...boundaryPoint,
      ray,
      normal: scaled(normal.with(-2, big.subtract(normal.at(-2)!, this.level)), big.fromNumber(sign)),
    };
    const [first, last] = [contacts[0]!, contacts.at(-1)!];
    const isTame = [first, last]
      .map(rounded)
      .every(({ r, g, k }) => [r, g].every((each) => Math.abs(each) > 0.01 && Math.abs(each) < 100) && k < 1e3);
    if (contacts.length < 2 || !isTame || this.resting.has(first) || members[0] !== members.at(-1)) return [levelled];
    const moves = contacts.map((_, at) =>
      at === 0 ? last.g : at === contacts.length - 1 ? big.negate(first.g) : big.ZERO,
    );
    const turns = moves.map((move, at) => (move === big.ZERO ? move : big.multiply(move, contacts[at]!.k)));
    const drop = big.negate(big.sum(turns.map((turn, at) => big.multiply(turn, contacts[at]!.r))));
    return [
      {
        ...levelled,
        motion: {
          ray: [...moves, big.ZERO, big.ZERO],
          normal: scaled([...turns, drop, big.ZERO], big.fromNumber(sign)),
        },
      },
    ];
  }
}
