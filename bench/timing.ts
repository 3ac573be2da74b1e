import { Bench } from 'tinybench';
import { seededRandom } from '../generator/numeric/random.js';

export interface Time {
  readonly ns: number;
  /** In calls of Math.exp. */
  readonly units: number;
}

const random = seededRandom(9);
const exponents = Float64Array.from({ length: 20_000 }, () => 10 * random() - 5);
const powers = new Float64Array(exponents.length);

function exponentiate(): void {
  for (let index = 0; index < exponents.length; index++) powers[index] = Math.exp(exponents[index]!);
}

/** The time of one of the `count` things that `work` does. Noise only adds time, so the fastest run counts. */
export function timeOf(work: () => void, count: number): Time {
  const bench = new Bench({ time: 150, iterations: 5, warmupTime: 100, warmupIterations: 2, throws: true });
  const tasks = bench.add('work', work).add('unit', exponentiate).runSync();
  const [whole, unit] = tasks.map(({ result }) => (result.state === 'completed' ? result.latency.min * 1e6 : NaN));
  return { ns: whole! / count, units: whole! / count / (unit! / exponents.length) };
}

export const showTime = ({ ns, units }: Time): string =>
  `${ns.toFixed(ns < 10 ? 1 : 0)} (${units.toFixed(units < 100 ? 1 : 0)})`;
