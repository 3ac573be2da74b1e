// Points with known projections, for the build's own verification and for the emitted tests.
import type { Analysis, Member } from '../analysis/analysis.js';
import { levelParameters } from '../analysis/describe.js';
import { toLayout } from '../common/cone.js';
import { hasFlag, liftOf } from '../common/lifts.js';
import * as big from '../numeric/big.js';
import { pick, seededRandom, spread } from '../numeric/random.js';
import { type Contact, lengthsOf, mirrored } from '../pieces/contact.js';
import type { Sample } from '../pieces/samples.js';
import {
  added,
  BACK,
  type BoundaryPoint,
  boundaryPointOf,
  boundaryPointsOf,
  factorFor,
  kinkContacts,
  mixed,
  samplesOf,
  scaled,
  TOP,
  type Vector,
} from './boundary.js';
import { type Frame, groupFrame, matrixFrame, plainFrame } from './frames.js';
import { Leveller } from './levels.js';

/** Vectors are in the spec's layout. Rounding v moves its true projection by half an eps at most. */
export interface Case {
  readonly kind: BoundaryPoint['kind'] | 'inside' | 'polar';
  readonly at: number;
  readonly v: readonly number[];
  readonly p: readonly number[];
  /** A direction, and the Jacobian at v times it. */
  readonly derivative?: { readonly direction: readonly number[]; readonly image: readonly number[] };
  /** The prox of gamma times the perspective takes one (x…, eta) to another. If eta is fixed it stays 1. */
  readonly prox?: { readonly gamma: number; readonly from: readonly number[]; readonly to: readonly number[] };
}

/** Cases on one cone. */
export interface Suite {
  /** What to give `create`; nothing for the defaults. */
  readonly parameters: Readonly<Record<string, number | readonly number[]>>;
  /** Whether each case has its own parameters, so that they can only be run as one batch. */
  readonly isBatch: boolean;
  readonly cases: readonly Case[];
}

/** The sizes of the ray and the normal: an ordinary point, one near the cone, and one near its polar. */
const WEIGHTS = [
  [1, 1],
  [1, 1e-7],
  [1e-7, 1],
  [1, 0.02],
  [0.02, 1],
] as const;

/** More entries than the projector takes in two blocks. */
export const LONG = 150;
/** A set with a level has its boundary points solved for, so it gets no more than this many. */
const MOST_LEVELLED = 120;
/** A point of a set that is no cone stays below this, well within the cuts of f. */
const REACH = 2 ** 100;

const toDoubles = (vector: Vector): number[] => vector.map((entry) => big.toNumber(entry) + 0);
const lifted = (map: Frame['place'], point: Vector): Vector => [...map(point.slice(0, -2)), ...point.slice(-2)];

/** Without one of its blocks, a vector may be left with nothing but the error of a limit. */
const isLeft = (vector: readonly number[]): boolean => vector.some((entry) => Math.abs(entry) > 1e-12);

/** The contacts of about the least size. Beside a far larger one, an entry would be lost in rounding. */
function alike(samples: readonly Sample[]): Contact[] {
  const sizes = samples.map(({ near }) => lengthsOf(near)).map(([ray, normal]) => ray * normal);
  return samples.filter((_, at) => sizes[at]! <= 300 * Math.min(...sizes)).map(({ exact }) => exact);
}

/** Writes the cases of one spec. The same calls give the same cases. */
export class Casebook {
  private readonly analysis: Analysis;
  private readonly random = seededRandom(3);
  private turn = 0;

  constructor(analysis: Analysis) {
    this.analysis = analysis;
  }

  /** For k values. A matrix is square, and groups have their usual width, unless `extents` says otherwise. */
  private nextFrame(k: number, extents?: readonly number[]): Frame {
    const { spec, even } = this.analysis;
    const turn = this.turn++;
    if (hasFlag(spec, 'MATRIX')) return matrixFrame(spec, k, extents?.[0] ?? k, extents?.[1] ?? k, turn);
    if (!hasFlag(spec, 'GROUPED')) return plainFrame(even && turn % 2 ? -1 : 1);
    return groupFrame(extents ?? new Array(k).fill(liftOf(spec).extent?.default ?? [3, 1, 4][turn % 3]), turn);
  }

  /** In the layout. Half of the cases of a mirrored set are on its other side. */
  private placed(vector: Vector): number[] {
    const { layout, isMirrored } = this.analysis.spec;
    return toLayout(
      layout,
      toDoubles(isMirrored && this.turn % 2 ? vector.with(-2, big.negate(vector.at(-2)!)) : vector),
    );
  }

  /** A vector without the blocks that are fixed or absent. */
  private free(vector: Vector): Vector {
    const { eta, delta } = this.analysis.modes;
    return [
      ...vector.slice(0, -2),
      eta === 'fixed' ? big.ZERO : vector.at(-2)!,
      delta === 'free' ? vector.at(-1)! : big.ZERO,
    ];
  }

  private outside(
    boundaryPoint: BoundaryPoint,
    weights: readonly number[],
    frame = this.nextFrame(boundaryPoint.ray.length - 2),
  ): Case[] {
    const { kind, at, motion } = boundaryPoint;
    const { isCone } = this.analysis.modes;
    const [ray, normal] = [this.free(boundaryPoint.ray), this.free(boundaryPoint.normal)];
    const [raySize, normalSize] = weights.map((weight) => weight * (0.25 + this.random())) as [number, number];
    const nu = isCone ? factorFor(ray, raySize) : big.divide(big.ONE, boundaryPoint.ray.at(-2)!);
    const nearest = scaled(ray, nu);
    const size = isCone ? 1 : Math.max(1e-3, ...toDoubles(nearest).map(Math.abs)) / raySize;
    const mu = factorFor(normal, normalSize * size);
    if (
      !(size < REACH) ||
      mu === big.UNDEFINED ||
      !isLeft(this.placed(scaled(boundaryPoint.normal, factorFor(boundaryPoint.normal, 1))))
    )
      return [];
    const point = added(nearest, scaled(normal, mu));
    const [v, p] = [point, nearest].map((vector) => lifted(frame.place, vector)) as [Vector, Vector];
    const gamma = -big.toNumber(big.multiply(mu, boundaryPoint.normal.at(-1)!));
    const pairOf = (vector: Vector): number[] =>
      toDoubles(isCone ? vector.slice(0, -1) : vector.slice(0, -1).with(-1, big.ONE));
    const known = {
      kind,
      at,
      v: this.placed(v),
      p: this.placed(p),
      ...(gamma > 1e-4 && gamma < REACH && { prox: { gamma, from: pairOf(v), to: pairOf(p) } }),
    };
    // Along the normal the projection stays, along a cone's ray it follows, and between them it follows the motion.
    const moves = motion !== undefined && Math.min(...weights) > 0.01;
    // Where eta is fixed, a ray's motion counts without the part that only stretches it.
    const swing =
      motion && !isCone
        ? added(motion.ray, scaled(boundaryPoint.ray, big.negate(big.multiply(motion.ray.at(-2)!, nu))))
        : motion?.ray;
    const pace = moves ? factorFor(this.free(added(scaled(swing!, nu), scaled(motion.normal, mu))), 1) : big.UNDEFINED;
    // A motion may lie wholly in the blocks that the set lacks.
    const factor = pace === big.UNDEFINED ? big.ZERO : pace;
    const along = (part: Vector | undefined, weight: big.Big): Vector =>
      scaled(this.free(part ?? ray), big.multiply(weight, factor));
    const footMove = added(along(swing, nu), scaled(ray, isCone ? factorFor(ray, 0.5) : big.ZERO));
    const pointMove = added(added(footMove, along(motion?.normal, mu)), scaled(normal, factorFor(normal, 0.25)));
    const turning = (base: Vector): Vector =>
      scaled([...frame.turn(base.slice(0, -2)), big.ZERO, big.ZERO], big.fromNumber(Number(moves) / size));
    const [direction, image] = [
      added(lifted(frame.place, pointMove), turning(point)),
      added(lifted(frame.place, footMove), turning(nearest)),
    ].map((each) => this.placed(each));
    // Far from 0, the normal just outside a curve may turn visibly from one double to the next, so no Jacobian is known.
    if (!isCone && kind === 'curve' && size > 1e5 && normalSize < 1e-3) {
      const none = direction!.map(() => 0);
      return [{ ...known, derivative: { direction: none, image: none } }];
    }
    const isSound = isLeft(direction!) && (Math.min(...weights) > 0.01 || !isCone);
    return [isSound ? { ...known, derivative: { direction: direction!, image: image! } } : known];
  }

  private within({ at, ray, normal }: BoundaryPoint, share: number): Case[] {
    const { modes } = this.analysis;
    const { place } = this.nextFrame(1);
    const [inside, polar] = [mixed(ray, TOP, share), mixed(normal, BACK, share)].map((vector) =>
      this.placed(lifted(place, vector)),
    ) as [number[], number[]];
    if (modes.isCone)
      return [
        { kind: 'inside', at, v: inside, p: inside },
        { kind: 'polar', at, v: polar, p: polar.map(() => 0) },
      ];
    const v = this.placed(
      lifted(place, scaled(mixed(ray, TOP, share), big.divide(big.ONE, mixed(ray, TOP, share).at(-2)!))),
    );
    // The point may be on a wall, but it can rise.
    const up = this.placed(lifted(place, scaled(TOP, big.fromNumber(Number(share > 1e-3)))));
    return v.every((entry) => Math.abs(entry) < REACH)
      ? [{ kind: 'inside', at, v, p: v, derivative: { direction: up, image: up } }]
      : [];
  }

  /** A boundary point of a separable cone, with a contact from each pool. */
  private combined(pools: readonly Contact[][], isTame: boolean): BoundaryPoint[] {
    if (pools.some(({ length }) => length === 0)) return [];
    const contacts = pools.map((pool) => pick(pool, this.random));
    const signed = contacts.map((contact) => (this.analysis.even && this.random() < 0.5 ? mirrored(contact) : contact));
    return [boundaryPointOf('curve', signed, isTame)];
  }

  private combinedBoundaryPoints(member: Member, count: number): BoundaryPoint[] {
    const { samples, tame } = samplesOf(member, count);
    const kinks = kinkContacts(member, this.analysis.even);
    const pools = [alike(tame), [...alike(tame), ...kinks], [...samples.map(({ exact }) => exact), ...kinks]];
    return Array.from({ length: count }).flatMap((_, index) =>
      this.combined(new Array(pick([2, 3, 5], this.random)).fill(pools[index % 3]), index % 3 === 0),
    );
  }

  /** A few lengths, and if the level needs more values than those, a longer one. */
  private levelledBoundaryPoints(member: Member, count: number, isUsual: boolean): BoundaryPoint[] {
    const { spec } = this.analysis;
    const leveller = new Leveller(this.analysis, member, this.random);
    const boundaryPointsFor = (lengths: number[]): BoundaryPoint[] =>
      lengths.flatMap((n) => leveller.boundaryPointFor(new Array(n).fill(member)));
    const lengths = Array.from({ length: Math.min(count >> 3, MOST_LEVELLED) + 1 }, (_, at) =>
      hasFlag(spec, 'ONE_VALUE') ? 1 : [3, 2, 5, 1][at % 4]!,
    );
    const boundaryPoints = boundaryPointsFor(lengths);
    return boundaryPoints.length > 0 || !isUsual || hasFlag(spec, 'ONE_VALUE')
      ? boundaryPoints
      : boundaryPointsFor(hasFlag(spec, 'MATRIX') ? [12, 30] : [LONG, 10 * LONG]);
  }

  /** About `count` boundary points, each at `rounds` distances from the set. */
  casesOf(member: Member, count: number, rounds: number): Case[] {
    const { spec, even, members } = this.analysis;
    const scalarBoundaryPoints = spec.level ? [] : boundaryPointsOf(member, even, count);
    const most = hasFlag(spec, 'ONE_VALUE') ? 0 : hasFlag(spec, 'MATRIX') ? 60 : 450;
    const others = spec.level
      ? this.levelledBoundaryPoints(member, count * (rounds === 1 ? 8 : 1), member === members[0])
      : this.combinedBoundaryPoints(member, Math.min(count >> 1, most));
    const outside = [...scalarBoundaryPoints, ...others].flatMap((boundaryPoint, index) =>
      Array.from({ length: rounds }).flatMap((_, round) => {
        const choice = round === 0 && boundaryPoint.motion ? 0 : rounds === 1 && index % 2 ? 0 : round || index;
        return this.outside(boundaryPoint, WEIGHTS[choice % WEIGHTS.length]!);
      }),
    );
    const within = spread(scalarBoundaryPoints, Math.ceil(count / 6));
    const all = [
      ...outside,
      ...within.flatMap((boundaryPoint, index) => this.within(boundaryPoint, index % 2 ? 1e-9 : this.random())),
    ];
    return all.filter(({ v }) => isLeft(v));
  }

  /** Contacts that are tame; or any, if f has none such. */
  private poolOf(member: Member): { pool: Contact[]; isTame: boolean } {
    const { samples, tame } = samplesOf(member, 60);
    return { pool: alike(tame.length > 0 ? tame : samples), isTame: tame.length > 0 };
  }

  /** A case with a value from each member. */
  sized(members: readonly Member[], extents?: readonly number[], weights: readonly number[] = WEIGHTS[0]): Case[] {
    const pools = new Map([...new Set(members)].map((member) => [member, this.poolOf(member)]));
    const boundaryPoints = this.analysis.spec.level
      ? new Leveller(this.analysis, members[0]!, this.random).boundaryPointFor(members)
      : this.combined(
          members.map((member) => pools.get(member)!.pool),
          pools.get(members[0]!)!.isTame,
        );
    return boundaryPoints.flatMap((boundaryPoint) =>
      this.outside(boundaryPoint, weights, this.nextFrame(members.length, extents)),
    );
  }

  long(member: Member): Case[] {
    const { spec } = this.analysis;
    if (hasFlag(spec, 'ONE_VALUE')) return hasFlag(spec, 'SCALAR') ? [] : this.sized([member], [LONG]);
    return this.sized(new Array(hasFlag(spec, 'MATRIX') ? 7 : 2 * LONG).fill(member));
  }

  /** Array parameters, with a value from each member, and a width for each group. */
  mixing(given: readonly Member[], rounds: number): Suite {
    const { spec, even } = this.analysis;
    const { extent } = liftOf(spec);
    const boundaryPointFor = (member: Member): BoundaryPoint[] =>
      spec.level
        ? new Leveller(this.analysis, member, this.random).boundaryPointFor([member])
        : [pick(boundaryPointsOf(member, even, 6), this.random)];
    const isBatch = hasFlag(spec, 'ONE_VALUE');
    const boundaryPoints = new Map(
      [...new Set(isBatch ? given : [])].map((member) => [member, boundaryPointFor(member)]),
    );
    const own = given.map((member) =>
      (boundaryPoints.get(member) ?? []).flatMap((boundaryPoint) =>
        this.outside(boundaryPoint, WEIGHTS[0], this.nextFrame(1, [3])),
      ),
    );
    const members = isBatch ? given.filter((_, at) => own[at]!.length > 0) : given;
    const numbersOnly = levelParameters(this.analysis);
    const column = (name: string): number[] => members.map(({ trial }) => trial.scope.parameters[name]!);
    const parameters = Object.fromEntries(
      spec.parameters.map(({ name }) => [name, numbersOnly.includes(name) ? column(name)[0]! : column(name)]),
    );
    if (isBatch) return { parameters, isBatch, cases: own.flat() };
    const widths = members.map((_, at) => [2, 1, 3][at % 3]!);
    const cases = WEIGHTS.slice(0, rounds).flatMap((weights) => this.sized(members, widths, weights));
    return { parameters: extent ? { ...parameters, [extent.name]: widths } : parameters, isBatch, cases };
  }
}

/** The suites that only some sets have: with arrays of this length, and with matrices that are not square. */
export function specialSuites(analysis: Analysis, passed: readonly Member[], length: number, rounds: number): Suite[] {
  const { spec } = analysis;
  const { arrays, extent } = liftOf(spec);
  const book = new Casebook(analysis);
  const [first] = passed as [Member];
  const hasSameLevel = ({ trial }: Member): boolean =>
    levelParameters(analysis).every((name) => trial.scope.parameters[name] === first.trial.scope.parameters[name]);
  const usual = spread(
    passed.filter((member) => !member.trial.extreme && hasSameLevel(member)),
    37,
  );
  // With a count of members that no block is a multiple of, a value read from the wrong block is a wrong one.
  const period = usual.length - Number(usual.length % 2 === 0 && usual.length > 1);
  const members = Array.from({ length }, (_, at) => usual[at % period]!);
  const wide = (columns: number): Case[] => book.sized(new Array(Math.min(3, columns)).fill(first), [3, columns]);
  const suites = arrays
    ? spec.parameters.length > 0 || extent
      ? [book.mixing(members, rounds)]
      : []
    : extent
      ? [{ parameters: { [extent.name]: 3 }, isBatch: false, cases: [1, 2, 5].flatMap(wide) }]
      : [];
  return suites.filter(({ cases }) => cases.length > 0);
}
