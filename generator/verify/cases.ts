// Points with known projections, for the build's own verification and for the emitted tests.
import type { Analysis, Member } from '../analysis/analysis.js';
import { isMatrix, isSeparable, toLayout } from '../common/cone.js';
import * as big from '../numeric/big.js';
import { pick, seededRandom, spread } from '../numeric/random.js';
import { type Contact, lengthsOf, mirrored } from '../pieces/contact.js';
import type { Sample } from '../pieces/samples.js';
import {
  added,
  BACK,
  type Foot,
  factorFor,
  feetOf,
  footOf,
  kinkContacts,
  mixed,
  samplesOf,
  scaled,
  TOP,
  type Vector,
} from './boundary.js';
import { type Frame, frameOf, plainFrame } from './frames.js';

/** Vectors are in the spec's layout. Rounding v moves its true projection by half an eps at most. */
export interface Case {
  readonly kind: Foot['kind'] | 'inside' | 'polar';
  readonly at: number;
  readonly v: readonly number[];
  readonly p: readonly number[];
  /** A direction, and the Jacobian at v times it. */
  readonly derivative?: { readonly direction: readonly number[]; readonly image: readonly number[] };
  /** The prox of gamma times the perspective takes one (x…, eta) to another. */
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

/** More entries than the solver takes in two blocks. */
const LONG = 260;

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

  private nextFrame(k: number, rows = k, columns = k): Frame {
    const { spec, even } = this.analysis;
    const turn = this.turn++;
    if (spec.lift === 'radial') return frameOf(spec.lift, 1, rows > 1 ? rows : [3, 1, 4][turn % 3]!, 1, turn);
    return isMatrix(spec.lift) ? frameOf(spec.lift, k, rows, columns, turn) : plainFrame(even && turn % 2 ? -1 : 1);
  }

  private outside(
    { kind, at, ray, normal, motion }: Foot,
    weights: readonly number[],
    frame = this.nextFrame(ray.length - 2),
  ): Case {
    const { layout } = this.analysis.spec;
    const [raySize, normalSize] = weights.map((weight) => weight * (0.25 + this.random()));
    const [nu, mu] = [factorFor(ray, raySize!), factorFor(normal, normalSize!)];
    const foot = scaled(ray, nu);
    const point = added(foot, scaled(normal, mu));
    const [v, p] = [point, foot].map((vector) => toDoubles(lifted(frame.place, vector))) as [number[], number[]];
    const gamma = -big.toNumber(big.multiply(mu, normal.at(-1)!));
    const prox = gamma > 1e-4 && { prox: { gamma, from: v.slice(0, -1), to: p.slice(0, -1) } };
    const known = { kind, at, v: toLayout(layout, v), p: toLayout(layout, p), ...prox };
    if (motion === undefined || weights !== WEIGHTS[0]) return known;
    const footMove = scaled(motion.ray, nu);
    const pointMove = added(footMove, scaled(motion.normal, mu));
    const moved = (move: Vector, base: Vector): number[] => {
      const turning = [...frame.turn(base.slice(0, -2)), big.ZERO, big.ZERO];
      return toLayout(layout, toDoubles(added(lifted(frame.place, scaled(move, factorFor(pointMove, 1))), turning)));
    };
    const direction = moved(pointMove, point);
    return isLeft(direction) ? { ...known, derivative: { direction, image: moved(footMove, foot) } } : known;
  }

  private within({ at, ray, normal }: Foot, share: number): Case[] {
    const { place } = this.nextFrame(1);
    const [inside, polar] = [mixed(ray, TOP, share), mixed(normal, BACK, share)].map((vector) =>
      toLayout(this.analysis.spec.layout, toDoubles(lifted(place, vector))),
    );
    return [
      { kind: 'inside', at, v: inside!, p: inside! },
      { kind: 'polar', at, v: polar!, p: polar!.map(() => 0) },
    ];
  }

  /** A foot of a separable cone, with a contact from each pool. */
  private combined(pools: readonly Contact[][], isTame: boolean): Foot[] {
    if (pools.some(({ length }) => length === 0)) return [];
    const contacts = pools.map((pool) => pick(pool, this.random));
    const signed = contacts.map((contact) => (this.analysis.even && this.random() < 0.5 ? mirrored(contact) : contact));
    return [footOf('curve', signed, isTame)];
  }

  private combinedFeet(member: Member, count: number): Foot[] {
    const { samples, tame } = samplesOf(member, count);
    const kinks = kinkContacts(member, this.analysis.even);
    const pools = [alike(tame), [...alike(tame), ...kinks], [...samples.map(({ exact }) => exact), ...kinks]];
    return Array.from({ length: count }).flatMap((_, index) =>
      this.combined(new Array(pick([2, 3, 5], this.random)).fill(pools[index % 3]), index % 3 === 0),
    );
  }

  /** About `count` feet, each at `rounds` distances from the cone. */
  casesOf(member: Member, count: number, rounds: number): Case[] {
    const { spec, even } = this.analysis;
    const scalarFeet = feetOf(member, even, count);
    const combined = isSeparable(spec.lift)
      ? this.combinedFeet(member, Math.min(count >> 1, isMatrix(spec.lift) ? 60 : 450))
      : [];
    const outside = [...scalarFeet, ...combined].flatMap((foot, index) =>
      Array.from({ length: rounds }, (_, round) => {
        const choice = round === 0 && foot.motion ? 0 : rounds === 1 && index % 2 ? 0 : round || index;
        return this.outside(foot, WEIGHTS[choice % WEIGHTS.length]!);
      }),
    );
    const within = spread(scalarFeet, Math.ceil(count / 6));
    const all = [...outside, ...within.flatMap((foot, index) => this.within(foot, index % 2 ? 1e-9 : this.random()))];
    return all.filter(({ v }) => isLeft(v));
  }

  /** Contacts that are tame; or any, if f has none such. */
  private poolOf(member: Member): { pool: Contact[]; isTame: boolean } {
    const { samples, tame } = samplesOf(member, 60);
    return { pool: alike(tame.length > 0 ? tame : samples), isTame: tame.length > 0 };
  }

  /** A case whose matrix, or whose x as one column, has this size. */
  sized(member: Member, rows: number, columns: number): Case[] {
    const k = this.analysis.spec.lift === 'separable' ? rows : Math.min(rows, columns);
    const { pool, isTame } = this.poolOf(member);
    const feet = this.combined(new Array(k).fill(pool), isTame);
    return feet.map((foot) => this.outside(foot, WEIGHTS[0], this.nextFrame(k, rows, columns)));
  }

  long(member: Member): Case[] {
    const { lift } = this.analysis.spec;
    return lift === 'scalar' ? [] : isMatrix(lift) ? this.sized(member, 7, 7) : this.sized(member, LONG, 1);
  }

  /** Array parameters, with a value from each member. */
  mixing(members: readonly Member[]): Suite {
    const { spec, even } = this.analysis;
    const column = (name: string): number[] => members.map(({ trial }) => trial.scope.parameters[name]!);
    const parameters = Object.fromEntries(spec.parameters.map(({ name }) => [name, column(name)]));
    if (spec.lift === 'separable') {
      const pools = members.map((member) => this.poolOf(member).pool);
      const cases = WEIGHTS.flatMap((weights) =>
        this.combined(pools, false).map((foot) => this.outside(foot, weights)),
      );
      return { parameters, isBatch: false, cases };
    }
    const footFor = (member: Member): Foot => pick(feetOf(member, even, 12), this.random);
    const cases = members.map((member) => this.outside(footFor(member), WEIGHTS[0], this.nextFrame(1, 3)));
    return { parameters, isBatch: true, cases };
  }
}

/** The suites that only some cones have: with array parameters, and with matrices that are not square. */
export function specialSuites(analysis: Analysis, passed: readonly Member[], length: number): Suite[] {
  const { lift, parameters } = analysis.spec;
  const book = new Casebook(analysis);
  const usual = spread(
    passed.filter(({ trial }) => !trial.extreme),
    length,
  );
  if (lift !== 'singular-values') return parameters.length > 0 && !isMatrix(lift) ? [book.mixing(usual)] : [];
  const cases = [1, 2, 5].flatMap((columns) => book.sized(passed[0]!, 3, columns));
  return [{ parameters: { rows: 3 }, isBatch: false, cases }];
}
