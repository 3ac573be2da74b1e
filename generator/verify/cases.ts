// Points with known projections, for the build's own verification and for the emitted tests.
import type { Analysis, Member } from '../analysis.js';
import { toLayout } from '../cone.js';
import * as big from '../numeric/big.js';
import { pick, seededRandom, spread } from '../numeric/random.js';
import { mirrored } from '../pieces/contact.js';
import {
  added,
  BACK,
  type Foot,
  factorFor,
  feetOf,
  footOf,
  isTame,
  kinkContacts,
  mixed,
  samplesOf,
  scaled,
  TOP,
  type Vector,
} from './boundary.js';

/** Vectors are in the spec's layout. Rounding v moves its true projection by half an eps at most. */
export interface Case {
  readonly kind: Foot['kind'] | 'inside' | 'polar';
  readonly at: number;
  readonly v: readonly number[];
  readonly p: readonly number[];
  /** A direction, and the Jacobian at v times it. */
  readonly derivative?: { readonly direction: readonly number[]; readonly image: readonly number[] };
  /** The prox of gamma times the perspective takes v's (x, eta) to p's. */
  readonly gamma?: number;
}

/** The sizes of the ray and the normal: an ordinary point, one near the cone, and one near its polar. */
const WEIGHTS = [
  [1, 1],
  [1, 1e-7],
  [1e-7, 1],
  [1, 0.02],
  [0.02, 1],
] as const;

/** Unit vectors, as whole numbers and their length, along which an even f's x is laid. */
const DIRECTIONS = {
  scalar: [
    { entries: [1], length: 1 },
    { entries: [-1], length: 1 },
  ],
  radial: [
    { entries: [2, -3, 6], length: 7 },
    { entries: [-1], length: 1 },
    { entries: [0, 4, -3, 0], length: 5 },
  ],
};

/** Feet of a separable cone whose x has several entries. */
function combinedFeet(member: Member, even: boolean, count: number, random: () => number): Foot[] {
  const samples = samplesOf(member, count);
  const tame = samples.filter(isTame).map(({ exact }) => exact);
  const kinks = kinkContacts(member, even);
  const pools = [tame, [...tame, ...kinks], [...samples.map(({ exact }) => exact), ...kinks]];
  return Array.from({ length: count }, (_, index) => pools[index % 3]!).flatMap((pool) => {
    if (pool.length === 0) return [];
    const contacts = Array.from({ length: pick([2, 3, 5], random) }, () => pick(pool, random));
    const signed = contacts.map((contact) => (even && random() < 0.5 ? mirrored(contact) : contact));
    return [footOf('curve', signed, pool === tame)];
  });
}

/** About `count` feet, each at `rounds` distances from the cone. */
export function casesOf({ spec, even }: Analysis, member: Member, count: number, rounds: number): Case[] {
  const random = seededRandom(3);
  const scalarFeet = feetOf(member, even, count);
  const feet = [...scalarFeet, ...(spec.lift === 'separable' ? combinedFeet(member, even, count >> 1, random) : [])];
  const directions = DIRECTIONS[spec.lift === 'radial' ? 'radial' : 'scalar'];
  const rounder = (turn: number): ((vector: Vector) => number[]) => {
    const { entries, length } = directions[even ? turn % directions.length : 0]!;
    const unit = entries.map((entry) => big.divide(big.fromNumber(entry), big.fromNumber(length)));
    return (vector) => {
      const lifted = vector.length > 3 ? vector : [...scaled(unit, vector[0]!), ...vector.slice(1)];
      return toLayout(
        spec.layout,
        lifted.map((entry) => big.toNumber(entry) + 0),
      );
    };
  };
  const outside = feet.flatMap(({ kind, at, ray, normal, motion }, index) =>
    Array.from({ length: rounds }, (_, round): Case => {
      const weights = WEIGHTS[rounds === 1 && (motion || index % 2) ? 0 : (round || index) % WEIGHTS.length]!;
      const [raySize, normalSize] = weights.map((weight) => weight * (0.25 + random()));
      const [nu, mu] = [factorFor(ray, raySize!), factorFor(normal, normalSize!)];
      const toDoubles = rounder(index + round);
      const p = scaled(ray, nu);
      const image = motion && weights === WEIGHTS[0] ? scaled(motion.ray, nu) : undefined;
      const gamma = -big.toNumber(big.multiply(mu, normal.at(-1)!));
      return {
        ...{ kind, at, v: toDoubles(added(p, scaled(normal, mu))), p: toDoubles(p) },
        ...(gamma > 1e-4 && { gamma }),
        ...(image && {
          derivative: { direction: toDoubles(added(image, scaled(motion!.normal, mu))), image: toDoubles(image) },
        }),
      };
    }),
  );
  const within = spread(scalarFeet, Math.ceil(count / 6)).flatMap(({ at, ray, normal }, index): Case[] => {
    const share = index % 2 ? 1e-9 : random();
    const [inside, polar] = [mixed(ray, TOP, share), mixed(normal, BACK, share)].map(rounder(index));
    return [
      { kind: 'inside', at, v: inside!, p: inside! },
      { kind: 'polar', at, v: polar!, p: polar!.map(() => 0) },
    ];
  });
  return [...outside, ...within];
}
