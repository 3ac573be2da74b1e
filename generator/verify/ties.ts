// Derivatives at zeros, ties, vertices and tight levels, which points of whole numbers and their projections are full of.
// Each must be the limit of differences of the projection at some points nearby: where there is a derivative, at all.
import type { Cone, ConeModule } from '../common/cone.js';
import { pick, seededRandom } from '../numeric/random.js';

type Vector = readonly number[];
type Parameters = Readonly<Record<string, number | readonly number[]>>;

const ENTRIES = [0, 0, 1, 1, -1, 2, 0.5];
/** How far off the nearby points are. Differences count only where the two scales agree. */
const SCALES = [1e-4, 1e-6];
/** Where a derivative needs no step. The last is still well beyond what the projector takes for a tie. */
const CLOSER = [1e-6, 1e-9, 1e-12];
/** A difference's step, as a share of that. */
const STEP = 1e-2;
const TOLERANCE = 1e-3;
/** The region that a derivative is the limit from may be a narrow one. */
const APPROACHES = 300;

const along = (v: Vector, step: number, direction: Vector): number[] =>
  v.map((entry, at) => entry + step * direction[at]!);
const dot = (a: ArrayLike<number>, b: Vector): number => b.reduce((sum, entry, at) => sum + entry * a[at]!, 0);
const agree = (a: number, b: number): boolean => Math.abs(a - b) <= TOLERANCE * (1 + Math.abs(a));

const withoutRounding = (entry: number): number => (Math.abs(entry) < 1e-14 ? 0 : entry);

/** A derivative at a point, and a difference quotient for it at another point, with the step of one of `SCALES`. */
interface Claim {
  readonly name: string;
  /** A Jacobian lies between 0 and the identity. */
  readonly isBounded?: boolean;
  readonly at: (v: Vector) => number;
  readonly difference: (v: Vector, scale: number, side: number) => number;
}

/** What a call throws is another check's concern, or no fault: a set may be empty, and a parameter at its range's end. */
function unlessThrown<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}

function claimsOf(module: ConeModule, parameters: Parameters, cone: Cone, left: Vector, right: Vector): Claim[] {
  const height = (of: Cone, v: Vector): number => dot(of.project(v), left);
  const jacobian: Claim = {
    name: 'the Jacobian',
    isBounded: true,
    at: (v) => dot(cone.jacobianProduct(v, right), left),
    difference: (v, scale, side) =>
      (height(cone, along(v, side * scale * STEP, right)) - height(cone, v)) / (side * scale * STEP),
  };
  const names = Object.keys(unlessThrown(() => cone.parameterGradient?.(right, left)) ?? {});
  const gradients = names.map((name): Claim => {
    const given = parameters[name] as number;
    const unit = Math.abs(given) || 1;
    const moved = new Map<number, Cone | undefined>();
    return {
      name: `the gradient in \`${name}\``,
      at: (v) => unit * (cone.parameterGradient!(v, left)[name] as number),
      difference: (v, scale, side) => {
        const step = side * scale * STEP;
        if (!moved.has(step))
          moved.set(
            step,
            unlessThrown(() => module.create!({ ...parameters, [name]: given + step * unit })),
          );
        return (height(moved.get(step)!, v) - height(cone, v)) / step;
      },
    };
  });
  return [jacobian, ...gradients];
}

/** Directions from v into the set and into its normal cone there, either of which may be too narrow to hit by chance. */
function inwardAndOutward(cone: Cone, v: Vector, random: () => number): Vector[] {
  const boundaryPoint = Array.from(cone.project(v));
  // Enough to leave a set that has no inside, and to survive being added to v.
  const noise = v.some(Boolean) ? 1e-6 : 1e-12;
  let [inward, outward] = [0, 1].map(() => v.map(() => noise * (random() - 0.5))) as [number[], number[]];
  for (let count = 0; count < APPROACHES; count++) {
    const move = v.map(() => 2 * random() - 1);
    const followed = along(Array.from(cone.project(along(v, SCALES[0]!, move))), -1, boundaryPoint).map(
      (entry) => entry / SCALES[0]!,
    );
    inward = along(inward, 1 / APPROACHES, followed);
    outward = along(outward, 1 / APPROACHES, along(move, -1, followed));
  }
  return [inward, outward];
}

/** Whether differences were had, all of them settled on a few values, and none of those is the claim. */
function isRefuted(claim: Claim, cone: Cone, v: Vector, random: () => number): boolean {
  const claimed = unlessThrown(() => claim.at(v));
  if (claimed === undefined) return false;
  const limits: number[] = [];
  for (let approach = 0; approach < APPROACHES; approach++) {
    const direction = v.map(() => 2 * random() - 1);
    const [far, near] = SCALES.map((scale) =>
      unlessThrown(() => claim.difference(along(v, scale, direction), scale, approach % 2 ? -1 : 1)),
    );
    if (far === undefined || near === undefined) continue;
    if (agree(near, claimed) || !agree(near, far)) return false;
    limits.push(near);
  }
  // Where the limits form a continuum, as at a matrix of low rank, samples miss most of them.
  const distinct = limits.filter((limit, at) => limits.findIndex((other) => agree(limit, other)) === at);
  if (distinct.length === 0 || distinct.length > APPROACHES / 10) return false;
  // A difference would step over a narrow region. The derivative in it is at no tie, so the other checks vouch for it.
  const ways = [
    ...(unlessThrown(() => inwardAndOutward(cone, v, random)) ?? []),
    ...limits.map((_, turn) => v.map((entry) => (2 * random() - 1) * (turn % 2 ? Math.abs(entry) || 1e-3 : 1))),
  ];
  // Narrow regions often hug an axis or a plane.
  ways.push(...limits.map(() => v.map(() => (2 * random() - 1) * pick([1, 1e-3, 1e-6], random))));
  // f may bend within a rounding of v, and then the Jacobian passes through other values there.
  const isNew = (value: number | undefined): boolean =>
    value !== undefined && ![claimed, ...distinct].some((each) => agree(each, value));
  if (claim.isBounded && ways.some((way) => isNew(unlessThrown(() => claim.at(along(v, 4 * Number.EPSILON, way))))))
    return false;
  const isClaimAt = (w: Vector): boolean => agree(unlessThrown(() => claim.at(w)) ?? NaN, claimed);
  return !ways.some((way) => CLOSER.some((scale) => isClaimAt(along(v, scale, way))));
}

/** Names a derivative that is wrong at a point of one of these sizes, if there is one. The parameters are numbers. */
export function findWrongDerivative(
  module: ConeModule,
  given: Parameters,
  sizes: readonly number[],
  count: number,
  hasInside: boolean,
): string | undefined {
  const random = seededRandom(5);
  const parameters = { ...module.defaults, ...given };
  const cone = Object.keys(given).length === 0 ? module : module.create!(given);
  for (const size of sizes) {
    const draw = (entry: () => number): number[] => Array.from({ length: size }, entry);
    const [left, right] = [0, 1].map(() => draw(() => 2 * random() - 1)) as [number[], number[]];
    const claims = claimsOf(module, parameters, cone, left, right);
    for (let turn = 0; turn < count; turn++) {
      const point = draw(() => (turn === 0 ? 0 : pick(ENTRIES, random)));
      for (const v of [point, unlessThrown(() => Array.from(cone.project(point), withoutRounding)) ?? point]) {
        // The identity is a limit at any point of a set that has an inside, however thin that is.
        if (hasInside && unlessThrown(() => cone.jacobianProduct(v, right).every((entry, at) => entry === right[at])))
          continue;
        const wrong = claims.find((claim) => isRefuted(claim, cone, v, random));
        if (wrong) return `${wrong.name} at (${v.join(', ')})`;
      }
    }
  }
  return undefined;
}
