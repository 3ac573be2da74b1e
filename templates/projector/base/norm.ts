import { add, BLOCK, clear, largest, scaleOf, Total } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import type { Job } from './records.js';

/** The Euclidean norm of some values, each times `factor`. */
export class Norm {
  factor = NaN;
  value = NaN;
  readonly squares = new Total();
  /** A direction's component along the values, times `moveFactor`. */
  moveFactor = NaN;
  along = NaN;
  /** A map that rescales the values takes a direction to `shrink` times itself, plus `extra` along them. */
  shrink = NaN;
  extra = NaN;
}

/** Sums short runs into a compensated total, so that the error does not grow with n. A run has four parts. */
export function measureNorm(values: Readonly<Float64Array>, start: Int, n: Int, norm: Norm): void {
  const { factor, squares } = norm;
  const end = start + n;
  let first = start;
  clear(squares);
  while (end - first >= 16) {
    const count = Math.min(BLOCK >> 2, (end - first) >> 2);
    let sum = 0;
    for (let lane = 0; lane < count; lane++) {
      const a = values[first + lane]! * factor;
      const b = values[first + count + lane]! * factor;
      const c = values[first + 2 * count + lane]! * factor;
      const d = values[first + 3 * count + lane]! * factor;
      sum += a * a + b * b + (c * c + d * d);
    }
    add(squares, sum);
    first += 4 * count;
  }
  let rest = 0;
  for (; first < end; first++) {
    const value = values[first]! * factor;
    rest += value * value;
  }
  norm.value = Math.sqrt(squares.sum + rest);
}

/** Chooses the factor too, so that no square overflows or underflows. */
export function measureAnyNorm(values: Readonly<Float64Array>, start: Int, n: Int, norm: Norm): void {
  let squares = 0;
  norm.factor = 1;
  if (n >= 16) measureNorm(values, start, n, norm);
  else {
    for (let at = start; at < start + n; at++) squares += values[at]! * values[at]!;
    norm.value = Math.sqrt(squares);
  }
  if (norm.value > 2 ** -400 && norm.value < 2 ** 400) return;
  norm.factor = 1 / scaleOf(largest(values, start, start + n));
  measureNorm(values, start, n, norm);
}

/** Sets `along` for the job's entries from `start` on, whose norm is set. Zeros count as lying along the first axis. */
export function measureAlong(job: Readonly<Job>, start: Int, n: Int, norm: Norm): void {
  const { factor, value, moveFactor } = norm;
  let along = value === 0 && n > 0 ? job.directions[start]! * moveFactor : 0;
  for (let at = start; at < start + n && value > 0; at++)
    along += ((job.points[at]! * factor) / value) * (job.directions[at]! * moveFactor);
  norm.along = along;
}

/** Writes the image of the job's direction under the map that `shrink` and `extra` describe. */
export function writeRescaledMove(job: Readonly<Job>, start: Int, n: Int, norm: Readonly<Norm>): void {
  const { points, directions, out } = job;
  const { factor, shrink } = norm;
  const value = norm.value > 0 ? norm.value : Infinity;
  const extra = norm.extra / norm.moveFactor;
  for (let lane = start; lane < start + n; lane++)
    out[lane] = shrink * directions[lane]! + extra * ((points[lane]! * factor) / value) + 0;
  if (norm.value === 0 && n > 0) out[start] = out[start]! + extra;
}
