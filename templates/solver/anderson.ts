// Anderson's acceleration extrapolates from the last steps of a fixed-point iteration.
import { doubles, type Int, type Memory, NO_DOUBLES } from '../common/platform.js';
import { factoriseDefinite } from './dense.js';
import { addMultiple, copy, dot } from './vectors.js';

const MEMORY: Int = 10;

export class Anderson {
  size: Int = 0;
  /** The steps since the last restart, less one. */
  count: Int = 0;
  weights: Float64Array = NO_DOUBLES;
  /** The differences of successive images, and of successive weighted steps. */
  images: Float64Array = NO_DOUBLES;
  steps: Float64Array = NO_DOUBLES;
  lastImage: Float64Array = NO_DOUBLES;
  lastStep: Float64Array = NO_DOUBLES;
  lastLength = 0;
  gram: Float64Array = NO_DOUBLES;
  /** The products of the last step with those differences. */
  products: Float64Array = NO_DOUBLES;
  factor: Float64Array = NO_DOUBLES;
  shares: Float64Array = NO_DOUBLES;
}

export function reserveAnderson(anderson: Anderson, memory: Memory, size: Int): void {
  anderson.size = size;
  anderson.weights = doubles(memory, size);
  anderson.images = doubles(memory, MEMORY * size);
  anderson.steps = doubles(memory, MEMORY * size);
  anderson.lastImage = doubles(memory, size);
  anderson.lastStep = doubles(memory, size);
  anderson.gram = doubles(memory, MEMORY * MEMORY);
  anderson.products = doubles(memory, MEMORY);
  anderson.factor = doubles(memory, MEMORY * MEMORY);
  anderson.shares = doubles(memory, MEMORY);
}

/** Goes back to the plain step that the last extrapolation replaced. */
export function retreat(anderson: Anderson, point: Float64Array): void {
  anderson.count = -1;
  copy(point, 0, anderson.lastImage, 0, anderson.size);
}

/** The combination of the differences that is nearest to the last step, by regularised normal equations. */
function findShares(anderson: Anderson, used: Int): boolean {
  const { gram, factor, shares } = anderson;
  let ridge = 1e-8 * anderson.lastLength;
  for (let at = 0; at < used; at++) ridge += 1e-10 * gram[at * MEMORY + at]!;
  for (let at = 0; at < used; at++) {
    copy(factor, at * used, gram, at * MEMORY, used);
    factor[at * used + at] = factor[at * used + at]! + ridge;
    shares[at] = anderson.products[at]!;
  }
  if (!factoriseDefinite(factor, used)) return false;
  for (let at = 0; at < used; at++) {
    shares[at] = shares[at]! / factor[at * used + at]!;
    addMultiple(shares, at + 1, -shares[at]!, factor, at * used + at + 1, used - at - 1);
  }
  for (let at = used - 1; at >= 0; at--) {
    shares[at] =
      (shares[at]! - dot(shares, at + 1, factor, at * used + at + 1, used - at - 1)) / factor[at * used + at]!;
  }
  return true;
}

/** Takes the point to the next one. If this step is longer than the last, it takes that extrapolation back. */
export function accelerate(anderson: Anderson, point: Float64Array, step: Float64Array): void {
  const { size, weights, images, steps, lastImage, lastStep, gram, products } = anderson;
  for (let lane = 0; lane < size; lane++) {
    point[lane] = point[lane]! + step[lane]!;
    step[lane] = step[lane]! * weights[lane]!;
  }
  const length = dot(step, 0, step, 0, size);
  if (anderson.count > 0 && !(length <= anderson.lastLength)) {
    retreat(anderson, point);
    return;
  }
  anderson.count++;
  const used = anderson.count < MEMORY ? anderson.count : MEMORY;
  if (used > 0) {
    const slot = (anderson.count - 1) % MEMORY;
    const start = slot * size;
    for (let lane = 0; lane < size; lane++) {
      images[start + lane] = point[lane]! - lastImage[lane]!;
      steps[start + lane] = step[lane]! - lastStep[lane]!;
    }
    for (let at = 0; at < used; at++) {
      const product = dot(steps, at * size, steps, start, size);
      gram[at * MEMORY + slot] = product;
      gram[slot * MEMORY + at] = product;
      products[at] = at === slot ? dot(steps, start, step, 0, size) : products[at]! + product;
    }
  }
  copy(lastImage, 0, point, 0, size);
  copy(lastStep, 0, step, 0, size);
  anderson.lastLength = length;
  if (used === 0 || !findShares(anderson, used)) return;
  for (let at = 0; at < used; at++) addMultiple(point, 0, -anderson.shares[at]!, images, at * size, size);
}
