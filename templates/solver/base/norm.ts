import { add, BLOCK, clear, Total } from './numbers.js';
import type { Int } from './platform.js';

/** The Euclidean norm of some values, each times `factor`. */
export class Norm {
  factor = NaN;
  value = NaN;
  readonly squares = new Total();
}

/** Sums short runs into a compensated total, so that the error does not grow with n. */
export function measureNorm(values: Readonly<Float64Array>, start: Int, n: Int, norm: Norm): void {
  const { factor, squares } = norm;
  clear(squares);
  for (let first = 0; first < n; first += BLOCK >> 1) {
    const count = Math.min(BLOCK >> 1, n - first);
    let sum = 0;
    for (let lane = 0; lane < count; lane++) {
      const value = values[start + first + lane]! * factor;
      sum += value * value;
    }
    add(squares, sum);
  }
  norm.value = Math.sqrt(squares.sum);
}
