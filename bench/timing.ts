import { Bench, type Task } from 'tinybench';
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

const ROUNDS = 6;

/**
 * The time of one of the `count` things that `work` does. Noise only adds time and comes in bursts, so the work and the
 * unit take turns, and the fastest run of each counts.
 */
export function timeOf(work: () => void, count: number): Time {
  const fastest = (task: () => void, time: number): number => {
    const [{ result }] = new Bench({ time, iterations: 1, warmup: false, throws: true }).add('', task).runSync() as [
      Task,
    ];
    return result.state === 'completed' ? result.latency.min * 1e6 : NaN;
  };
  const rounds = Array.from({ length: ROUNDS }, () => [fastest(work, 70), fastest(exponentiate, 20)] as const);
  const ns = Math.min(...rounds.map(([whole]) => whole)) / count;
  return { ns, units: ns / (Math.min(...rounds.map(([, unit]) => unit)) / exponents.length) };
}
