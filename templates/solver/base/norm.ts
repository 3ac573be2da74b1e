import { add, BLOCK, clear, Total } from './numbers.js';
import type { Int } from './platform.js';

/** The Euclidean norm of some values, each times `factor`. */
export class Norm {
  factor = NaN;
  value = NaN;
  readonly squares = new Total();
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
