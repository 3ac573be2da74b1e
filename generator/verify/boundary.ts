// Pairs of a ray of the cone and an outward normal there, in high precision. Any sum of the two with weights that
// are not negative projects onto its ray's part: this is the paper's Lemma 2.1.
import type { Member } from '../analysis/analysis.js';
import * as big from '../numeric/big.js';
import { spread } from '../numeric/random.js';
import { type Contact, endContact, kinkOf, mirrored, withSlope } from '../pieces/contact.js';
import { type Sample, tameSamples } from '../pieces/samples.js';

export type Vector = readonly big.Big[];

export interface BoundaryPoint {
  readonly kind: 'curve' | 'corner' | 'face';
  /** The x / eta at which it lies. */
  readonly at: number;
  /** Both in the order (x…, eta, delta). */
  readonly ray: Vector;
  readonly normal: Vector;
  /** Their derivatives along the boundary, where the Jacobian is well conditioned. */
  readonly motion?: { readonly ray: Vector; readonly normal: Vector } | undefined;
}

const { ZERO, ONE } = big;
const MINUS_ONE = big.negate(ONE);
/** A ray of every cone, and a normal of every cone. */
export const TOP: Vector = [ZERO, ZERO, ONE];
export const BACK: Vector = [ZERO, MINUS_ONE, ZERO];

export const scaled = (vector: Vector, factor: big.Big): Vector => vector.map((entry) => big.multiply(entry, factor));
export const added = (first: Vector, second: Vector): Vector => first.map((entry, at) => big.add(entry, second[at]!));

/** The factor that makes the vector's largest entry as large as `size`. */
export function factorFor(vector: Vector, size: number): big.Big {
  const largest = vector.map(big.abs).reduce((most, entry) => (big.compare(entry, most) > 0 ? entry : most));
  return big.divide(big.fromNumber(size), largest);
}

export const mixed = (first: Vector, second: Vector, share: number): Vector =>
  added(scaled(first, factorFor(first, 1 - share)), scaled(second, factorFor(second, share)));

/** The boundary point of f(x) = Σ phi(x_i) with one contact for each entry; of f itself if there is one contact. */
export function boundaryPointOf(
  kind: BoundaryPoint['kind'],
  contacts: readonly Contact[],
  moves = false,
): BoundaryPoint {
  const { r, g, k } = contacts[0]!;
  const rest = contacts.slice(1).map(() => ZERO);
  return {
    kind,
    at: big.toNumber(r),
    ray: [...contacts.map((each) => each.r), ONE, big.sum(contacts.map(({ f }) => f))],
    normal: [...contacts.map((each) => each.g), big.sum(contacts.map(({ c }) => c)), MINUS_ONE],
    ...(moves && {
      motion: { ray: [ONE, ...rest, ZERO, g], normal: [k, ...rest, big.negate(big.multiply(r, k)), ZERO] },
    }),
  };
}

const SHARES = [0.3, 1e-6, 0.9];

/** The contacts on either side of each kink. */
export function kinksOf({ shape: { pieces, scope } }: Member, even: boolean): [Contact, Contact][] {
  return pieces
    .flatMap((piece, index): [Contact, Contact][] => {
      if (index === 0 && !even) return [];
      const right = endContact(piece, -1, scope);
      return [[index === 0 ? mirrored(right) : endContact(pieces[index - 1]!, 1, scope), right]];
    })
    .filter(([left, right]) => kinkOf(left, right) > 0);
}

/** Lines that touch f at its kinks. */
export function kinkContacts(member: Member, even: boolean): Contact[] {
  return kinksOf(member, even).flatMap(([left, right]) =>
    SHARES.map((share) =>
      withSlope(right, big.add(right.g, big.multiply(big.fromNumber(share), big.subtract(left.g, right.g)))),
    ),
  );
}

/** Lines that touch f at the ends of its domain. With a `sign` of -1 they are those that touch -f, with their sign turned. */
export function wallContacts({ shape: { pieces, scope } }: Member, even: boolean, sign = 1): Contact[] {
  return (even ? [1] : [-1, 1]).flatMap((side) => {
    const piece = pieces.at(side < 0 ? 0 : -1)!;
    const contact = endContact(piece, side, scope);
    const isTame =
      Number.isFinite((side < 0 ? piece.low : piece.high).value) &&
      [contact.f, contact.g].every((each) => Math.abs(big.toNumber(each)) < 1e6);
    return isTame
      ? [0.3, 2].map((push) => withSlope(contact, big.add(contact.g, big.fromNumber(sign * side * push))))
      : [];
  });
}

/** A boundary point whose ray, or whose normal, is free to move between two vectors. */
function footBetween(
  boundaryPoint: BoundaryPoint,
  moving: 'ray' | 'normal',
  first: Vector,
  second: Vector,
  share: number,
): BoundaryPoint {
  const vector = mixed(first, second, share);
  const unit = (given: Vector): Vector => scaled(given, factorFor(given, 1));
  const gapTo = (end: Vector): Vector => added(unit(end), scaled(unit(vector), MINUS_ONE));
  const hasRoom = [first, second].every((end) => gapTo(end).some((entry) => Math.abs(big.toNumber(entry)) > 0.01));
  const still = vector.map(() => ZERO);
  const motion = hasRoom ? { ray: still, normal: still, [moving]: gapTo(second) } : undefined;
  return { ...boundaryPoint, kind: moving === 'ray' ? 'face' : 'corner', [moving]: vector, motion };
}

/** The corner at an end of the domain, the wall above it, and the corner at the wall's top. */
function endBoundaryPoints({ shape: { pieces, scope } }: Member, side: number): BoundaryPoint[] {
  const contact = endContact(pieces.at(side < 0 ? 0 : -1)!, side, scope);
  const end = boundaryPointOf('corner', [contact]);
  const wall = scaled([ONE, big.negate(contact.r), ZERO], big.fromNumber(side));
  return SHARES.flatMap((share) => [
    footBetween(end, 'normal', end.normal, wall, share),
    footBetween({ ...end, normal: wall }, 'ray', end.ray, TOP, share),
    footBetween({ ...end, ray: TOP }, 'normal', wall, BACK, share),
  ]);
}

/** About `count` samples from all of f, and some from every segment; and those of them that are tame. */
export function samplesOf({ tracks }: Member, count: number): { samples: Sample[]; tame: Sample[] } {
  const each = Math.ceil(count / tracks.length);
  const tame = tracks.flatMap((track) => spread(tameSamples(track), Math.ceil(each / 3)));
  return { samples: [...new Set([...tame, ...tracks.flatMap(({ samples }) => spread(samples, each))])], tame };
}

/** Boundary points on every piece, corner and face of a scalar cone. An even f has them for x >= 0 only. */
export function boundaryPointsOf(member: Member, even: boolean, count: number): BoundaryPoint[] {
  const { samples, tame } = samplesOf(member, count);
  return [
    ...samples.map((sample) =>
      boundaryPointOf(big.sign(sample.exact.k) === 0 ? 'face' : 'curve', [sample.exact], tame.includes(sample)),
    ),
    ...kinkContacts(member, even).map((contact) => boundaryPointOf('corner', [contact])),
    ...(even ? [1] : [-1, 1]).flatMap((side) => endBoundaryPoints(member, side)),
  ].filter(({ ray, normal }) => ![...ray, ...normal].includes(big.UNDEFINED));
}
