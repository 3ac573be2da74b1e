// What the benchmark times in each language.
import { seededRandom } from '../generator/numeric/random.js';
import { bundled } from './cones.js';
import { gaussians, nearBoundary, REGIONS } from './points.js';

export interface Workload {
  readonly title: string;
  readonly cone: string;
  readonly points: Float64Array;
  /** The length of a lifted cone's point. Its times are for one entry, and the others' for one point. */
  readonly size?: number;
  /** In the spec's order. An array of one value serves everywhere. */
  readonly parameters?: Record<string, number[]>;
  readonly call?: 'one' | 'jacobian';
  /**
   * What SCS 3.2.11's own C projector takes on points of the same distribution, in calls of Math.exp. It was timed
   * apart from this benchmark, with gcc -O3 -march=native on one AMD EPYC core.
   */
  readonly scs?: number;
  /** The function in condat.h that does the same. It is timed in this run. */
  readonly condat?: 'condatSimplex' | 'condatBall';
}

const COUNT = 50_000;
const random = seededRandom(1);
const draw = (length: number, from: number, to: number): number[] =>
  Array.from({ length }, () => from + (to - from) * random());
const region = (name: 'R1' | 'R2' | 'R4'): Float64Array =>
  Float64Array.from(Array.from({ length: COUNT }, () => REGIONS[name](random).v).flat());
const points = gaussians(3 * COUNT, random);
const lifted = (cone: string, n: number, others: number): Workload => ({
  title: `${cone}, n = ${n}`,
  cone,
  size: n + others,
  points: gaussians((n + others) * Math.ceil(60_000 / n), random),
});

const alphas = draw(COUNT, 0.05, 0.95);

const long = lifted('sum-of-exponentials', 100_000, 2);

export const WORKLOADS: readonly Workload[] = [
  { title: 'exponential', cone: 'exponential', points, scs: 13.9 },
  { title: 'exponential, R1', cone: 'exponential', points: region('R1'), scs: 22.6 },
  { title: 'exponential, R2', cone: 'exponential', points: region('R2'), scs: 22.6 },
  {
    title: 'exponential, near the boundary',
    cone: 'exponential',
    points: nearBoundary(await bundled('exponential'), COUNT, random),
  },
  { title: 'exponential, one call a point', cone: 'exponential', points, call: 'one', scs: 13.9 },
  { title: 'exponential, Jacobian product', cone: 'exponential', points, call: 'jacobian' },
  { title: 'hyperbolic, R4', cone: 'hyperbolic', points: region('R4') },
  { title: 'power, alpha = 0.25', cone: 'power', points, parameters: { alpha: [0.25] }, scs: 25.4 },
  {
    title: 'power, an alpha a point',
    cone: 'power',
    points,
    parameters: { alpha: alphas },
    scs: 26.7,
  },
  { ...lifted('lorentz', 10, 1), scs: 0.16 },
  { ...lifted('lorentz', 1000, 1), scs: 0.07 },
  { ...lifted('ell1', 10, 1), scs: 3.7 },
  { ...lifted('ell1', 1000, 1), scs: 10.2 },
  { ...lifted('box', 1000, 1), parameters: { lower: draw(1000, -2, 0), upper: draw(1000, 0, 2) }, scs: 1.85 },
  { ...lifted('log', 10, 2), scs: 29 },
  { ...lifted('log', 1000, 2), scs: 95 },
  lifted('sum-of-exponentials', 10, 2),
  long,
  ...[10, 1000].map(
    (n): Workload => ({ ...lifted('simplex', n, 0), parameters: { total: [1] }, condat: 'condatSimplex' }),
  ),
  { ...lifted('ell1-ball', 1000, 0), parameters: { radius: [200] }, condat: 'condatBall' },
  { ...lifted('p-norm', 100, 1), parameters: { p: [1.5] } },
];

/** How many things a workload's time is shared among. */
export const countOf = ({ points, size }: Workload): number => points.length / (size ? 1 : 3);
