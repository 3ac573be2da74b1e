import {
  largest,
  ONTO_POLAR,
  output,
  requireFinite,
  requireGamma,
  requireLength,
  requireSize,
  requireTolerance,
  scaleOf,
  unshared,
} from './input.js';
import { countUses, type Instance } from './instance.js';
import { LIFTED } from './kernel.js';
import { applyJacobian, differentiate, projectAll, projectOne, proxOne } from './scalar.js';

export function projectOnto(
  cone: Instance,
  v: ArrayLike<number>,
  out: Float64Array | undefined,
  onto: number,
): Float64Array {
  requireSize(v.length, 2, 'the length of v');
  const result = output(out, v.length);
  projectOne(cone, v, result, onto);
  return result;
}

export function projectManyOnto(
  cone: Instance,
  points: ArrayLike<number>,
  out: Float64Array | undefined,
  size: number | undefined,
  onto: number,
): Float64Array {
  if (LIFTED && size === undefined) throw new RangeError('size, the length of one point, is needed for this cone');
  const length = size ?? 3;
  requireSize(length, 2, 'size');
  if (points.length % length !== 0) {
    throw new RangeError(`points has length ${points.length}; it must be a multiple of ${length}`);
  }
  const result = output(out, points.length);
  requireFinite(points, 'points');
  projectAll(cone, unshared(points, result), result, length, onto);
  return result;
}

function requirePoint(v: ArrayLike<number>): void {
  requireSize(v.length, 2, 'the length of v');
  requireFinite(v, 'v');
}

let polarPart = new Float64Array(0);
/** ‖v‖ and the distance from v to the cone, in units of `scale`. */
const lengths = new (class {
  scale = NaN;
  norm = NaN;
  distance = NaN;
})();

function measureDistance(cone: Instance, v: ArrayLike<number>): void {
  requirePoint(v);
  if (polarPart.length !== v.length) polarPart = new Float64Array(v.length);
  lengths.scale = scaleOf(largest(v, 0, v.length));
  let squares = 0;
  for (let index = 0; index < v.length; index++) {
    polarPart[index] = v[index]! / lengths.scale;
    squares += polarPart[index]! ** 2;
  }
  lengths.norm = Math.sqrt(squares);
  projectOne(cone, polarPart, polarPart, ONTO_POLAR);
  squares = 0;
  for (let index = 0; index < v.length; index++) squares += polarPart[index]! ** 2;
  lengths.distance = Math.sqrt(squares);
}

export function distanceTo(cone: Instance, v: ArrayLike<number>): number {
  measureDistance(cone, v);
  return lengths.distance * lengths.scale;
}

export function isNear(cone: Instance, v: ArrayLike<number>, tolerance = 1e-12): boolean {
  requireTolerance(tolerance);
  measureDistance(cone, v);
  return lengths.distance <= tolerance * lengths.norm;
}

export function jacobianProductAt(
  cone: Instance,
  v: ArrayLike<number>,
  direction: ArrayLike<number>,
  out: Float64Array | undefined,
): Float64Array {
  requirePoint(v);
  requireLength(direction, v.length, 'direction');
  requireFinite(direction, 'direction');
  const result = output(out, v.length);
  differentiate(cone, v);
  applyJacobian(unshared(v, result), unshared(direction, result), result);
  return result;
}

let column = new Float64Array(0);

export function jacobianAt(cone: Instance, v: ArrayLike<number>, out: Float64Array | undefined): Float64Array {
  requirePoint(v);
  const size = v.length;
  const result = output(out, size * size);
  const source = unshared(v, result);
  if (column.length !== size) column = new Float64Array(size);
  differentiate(cone, source);
  for (let index = 0; index < size; index++) {
    for (let row = 0; row < size; row++) column[row] = row === index ? 1 : 0;
    applyJacobian(source, column, column);
    for (let row = index; row < size; row++) result[row * size + index] = result[index * size + row] = column[row]!;
  }
  return result;
}

export function proxAt(
  cone: Instance,
  pair: ArrayLike<number>,
  gamma: number,
  out: Float64Array | undefined,
): Float64Array {
  requireSize(pair.length, 1, 'the length of point');
  requireFinite(pair, 'point');
  requireGamma(gamma);
  const result = output(out, pair.length);
  countUses(cone, 1);
  proxOne(cone, unshared(pair, result), gamma, result);
  return result;
}
