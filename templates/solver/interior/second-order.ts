// Second-order cones, with Nesterov and Todd's scaling W. It is a multiple of the identity but for two eigenvectors,
// so a cone of any length adds two nodes to the linear system.
import type { Int } from '../../common/platform.js';
import type { System } from '../system.js';
import { dot } from '../vectors.js';
import type { Iterate } from './iterate.js';

export function tailNorm(v: Readonly<Float64Array>, start: Int, size: Int): number {
  return Math.sqrt(dot(v, start + 1, v, start + 1, size - 1));
}

function determinant(v: Readonly<Float64Array>, start: Int, size: Int): number {
  const tail = tailNorm(v, start, size);
  return (v[start]! - tail) * (v[start]! + tail);
}

/** Writes the scaling point w and the cone's part of the matrix, with the weight W⁻² has off its two eigenvectors. */
export function scaleSecondOrder(
  w: Float64Array,
  weights: Float64Array,
  point: Readonly<Iterate>,
  start: Int,
  size: Int,
): void {
  const { s, lambda } = point;
  const primal = Math.sqrt(determinant(s, start, size));
  const dual = Math.sqrt(determinant(lambda, start, size));
  const norm = Math.sqrt(2 + (2 * dot(s, start, lambda, start, size)) / (primal * dual));
  for (let at = start; at < start + size; at++) {
    w[at] = (s[at]! / primal + (at === start ? lambda[at]! : -lambda[at]!) / dual) / norm;
    weights[at] = dual / primal;
  }
}

/** Writes the two nodes from `node` on, whose entries with the cone's rows begin at `entry`. */
export function fillSecondOrder(
  system: System,
  w: Readonly<Float64Array>,
  start: Int,
  size: Int,
  node: Int,
  entry: Int,
): void {
  const { values, diagonal } = system.matrix;
  const { regularisation } = system.factor;
  const square = 1 / system.weights[start]!;
  const tail = tailNorm(w, start, size);
  const stretch = Math.sqrt(1 + tail * tail) + tail;
  const longer = square * Math.sqrt(tail * stretch);
  const shorter = square * Math.sqrt(tail / stretch);
  for (let at = 0; at < size; at++) {
    const direction = at === 0 ? 1 : tail > 0 ? w[start + at]! / tail : 0;
    values[entry + at] = longer * direction;
    values[entry + size + at] = at === 0 ? shorter : -shorter * direction;
  }
  diagonal[node] = square;
  diagonal[node + 1] = -square;
  regularisation[node + 1] = Math.max(regularisation[system.nodes[start]!]!, -1e-14 * square);
  regularisation[node] = -regularisation[node + 1]!;
}

/** out = factor · W v, for the W of determinant 1; or with its inverse, if `sign` is -1. */
function applyScaling(
  out: Float64Array,
  outAt: Int,
  w: Readonly<Float64Array>,
  v: Readonly<Float64Array>,
  vAt: Int,
  start: Int,
  size: Int,
  sign: number,
  factor: number,
): void {
  const inner = sign * dot(w, start + 1, v, vAt + 1, size - 1);
  const share = sign * (v[vAt]! + inner / (1 + w[start]!));
  out[outAt] = factor * (w[start]! * v[vAt]! + inner);
  for (let at = 1; at < size; at++) out[outAt + at] = factor * (v[vAt + at]! + share * w[start + at]!);
}

/** Adds to h what takes the cone to the centre of this product, less the product of a predicted step. */
export function centreSecondOrder(
  system: System,
  w: Readonly<Float64Array>,
  point: Readonly<Iterate>,
  predicted: Readonly<Iterate>,
  start: Int,
  size: Int,
  target: number,
  work: Float64Array,
): void {
  const factor = 1 / Math.sqrt(system.weights[start]!);
  const scaled = 2 * size;
  applyScaling(work, 0, w, predicted.s, start, start, size, -1, 1 / factor);
  applyScaling(work, size, w, predicted.lambda, start, start, size, 1, factor);
  applyScaling(work, scaled, w, point.lambda, start, start, size, 1, factor);
  const head = target - dot(work, 0, work, size, size);
  for (let at = 1; at < size; at++) work[at] = -(work[0]! * work[size + at]! + work[size]! * work[at]!);
  // The quotient by the scaled point, in the cone's algebra.
  const product = Math.sqrt(determinant(point.s, start, size)) * Math.sqrt(determinant(point.lambda, start, size));
  work[0] = (work[scaled]! * head - dot(work, scaled + 1, work, 1, size - 1)) / product;
  for (let at = 1; at < size; at++) work[at] = (work[at]! - work[0]! * work[scaled + at]!) / work[scaled]!;
  applyScaling(work, size, w, work, 0, start, size, 1, factor);
  for (let at = 0; at < size; at++) system.h[start + at] = system.h[start + at]! + work[size + at]!;
}

/** The reciprocal of the longest step that stays in the cone, or less than 0. */
export function secondOrderBlocking(
  v: Readonly<Float64Array>,
  step: Readonly<Float64Array>,
  start: Int,
  size: Int,
): number {
  const root = Math.sqrt(determinant(v, start, size));
  const head = (v[start]! * step[start]! - dot(v, start + 1, step, start + 1, size - 1)) / root;
  const share = (head + step[start]!) / (v[start]! + root);
  let sum = 0;
  for (let at = start + 1; at < start + size; at++) sum += (step[at]! - share * v[at]!) * (step[at]! - share * v[at]!);
  return (Math.sqrt(sum) - head) / root;
}
