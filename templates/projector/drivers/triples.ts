// What the drivers of three-dimensional cones share.

import { EPSILON, largest, PERTURBATION } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import { finiteOrZero } from '../base/exact.js';
import { Job, ONTO_CONE } from '../base/records.js';
import type { Instance } from '../cone.js';
import { HAS_DELTA, HAS_ETA, X_AT } from '../kernel.js';
import { deltaOf, etaOf, sideOf } from '../layout.js';
import { EXACT, findSegment, ScalarEquation, solveInSegment } from '../scalar/equation.js';
import { addValueGradient, Sensitivity } from '../scalar/gradient.js';
import { OK } from '../status.js';
import { applyTriples, type TripleWork } from '../triple/block.js';
import { TRIPLE } from '../triple/point.js';

/** So many points have their gradients found at a time. */
export const GRADIENT_BLOCK: Int = 16;
/** A difference above this share of its vector has lost no more than three digits. */
const UNCANCELLED = 2 ** -10;

/** Points and directions of moderate size, with what each pair was divided by; and their images. */
export class GradientBlock {
  readonly points = new Float64Array(TRIPLE * GRADIENT_BLOCK);
  readonly directions = new Float64Array(TRIPLE * GRADIENT_BLOCK);
  readonly weights = new Float64Array(GRADIENT_BLOCK);
  readonly projections = new Float64Array(TRIPLE * GRADIENT_BLOCK);
  readonly products = new Float64Array(TRIPLE * GRADIENT_BLOCK);
  readonly inner = new Job();
  readonly equation = new ScalarEquation();
  readonly sensitivity = new Sensitivity();
}

/**
 * How far an image is above its vector in delta. Where f is steep that cancels. But their difference is orthogonal to
 * the projection, so its other entries tell the same, and the two estimates are weighed by their errors.
 */
function riseOf(
  vectors: Readonly<Float64Array>,
  images: Readonly<Float64Array>,
  block: Readonly<GradientBlock>,
  start: Int,
): number {
  const x = block.projections[start + X_AT]!;
  const eta = etaOf(block.projections, start, 1);
  const delta = deltaOf(block.projections, start, 1);
  const overlap =
    x * (vectors[start + X_AT]! - images[start + X_AT]!) + eta * (etaOf(vectors, start, 1) - etaOf(images, start, 1));
  const rise = deltaOf(images, start, 1) - deltaOf(vectors, start, 1);
  // Beside the apex the projection's direction is the less certain, so a rise that has its digits stands alone.
  const share = largest(block.projections, start, start + TRIPLE) / largest(block.points, start, start + TRIPLE);
  if (Math.abs(rise) > UNCANCELLED * share * largest(vectors, start, start + TRIPLE)) return rise;
  return finiteOrZero((delta * overlap + (x * x + eta * eta) * rise) / (x * x + eta * eta + delta * delta));
}

/** Whether the projection is on the ray (0, 0, 1) and moves along it, to rounding. No parameter moves that ray. */
function staysOnTop(block: Readonly<GradientBlock>, start: Int): boolean {
  const { points, directions, projections, products } = block;
  const off = Math.abs(projections[start + X_AT]!) + Math.abs(etaOf(projections, start, 1));
  const drift = Math.abs(products[start + X_AT]!) + Math.abs(etaOf(products, start, 1));
  const rounding = 4 * EPSILON;
  return (
    off <= rounding * largest(points, start, start + TRIPLE) &&
    drift <= rounding * largest(directions, start, start + TRIPLE)
  );
}

/** Reads the multipliers and their moves off a projection and a product, and finds the point of f that they touch. */
function findSensitivity(cone: Readonly<Instance>, block: GradientBlock, start: Int): Int {
  const { points, directions, projections, products, sensitivity, equation } = block;
  const side = sideOf(points[start + X_AT]!);
  const size =
    Math.abs(points[start + X_AT]!) + Math.abs(etaOf(points, start, 1)) + Math.abs(deltaOf(points, start, 1));
  sensitivity.x = side * points[start + X_AT]!;
  sensitivity.y = side * projections[start + X_AT]!;
  sensitivity.xMove = side * directions[start + X_AT]!;
  sensitivity.yMove = side * products[start + X_AT]!;
  sensitivity.nu = HAS_ETA ? Math.max(etaOf(projections, start, 1), size * PERTURBATION) : size;
  sensitivity.mu = HAS_DELTA ? Math.max(riseOf(points, projections, block, start), size * PERTURBATION) : size;
  sensitivity.nuMove = etaOf(products, start, 1);
  sensitivity.muMove = riseOf(directions, products, block, start);
  equation.shape = sensitivity.shape;
  equation.x = sensitivity.x;
  equation.eta = sensitivity.nu;
  equation.mu = sensitivity.mu;
  equation.pull = 0;
  equation.precision = EXACT;
  equation.segment = findSegment(cone.shapes, equation);
  equation.jet.s = sensitivity.y / sensitivity.nu - cone.shapes.origin[equation.segment]!;
  const status = solveInSegment(cone.shapes, equation);
  sensitivity.segment = equation.segment;
  sensitivity.s = equation.jet.s;
  sensitivity.isOnJoint = equation.jet.k === Infinity;
  return status;
}

/** Adds the gradients of a block, whose first point is the job's point `first`, to the job's `out`. */
export function addGradients(
  cone: Readonly<Instance>,
  job: Readonly<Job>,
  first: Int,
  count: Int,
  block: GradientBlock,
  work: TripleWork,
): Int {
  const { inner, sensitivity } = block;
  inner.points = block.points;
  inner.count = count;
  inner.onto = ONTO_CONE;
  inner.firstShape = job.firstShape + first;
  for (let turn = 0; turn < 2; turn++) {
    inner.differentiates = turn === 1;
    inner.directions = turn === 1 ? block.directions : block.points;
    inner.out = turn === 1 ? block.products : block.projections;
    const status = applyTriples(cone.shapes, cone.grid, inner, work);
    if (status !== OK) return status;
  }
  for (let at = 0; at < count; at++) {
    let isInside = true;
    let isApex = true;
    for (let entry = at * TRIPLE; entry < (at + 1) * TRIPLE; entry++) {
      isInside =
        isInside &&
        block.products[entry] === block.directions[entry] &&
        block.projections[entry] === block.points[entry];
      isApex = isApex && block.projections[entry] === 0;
    }
    if (isInside || isApex || staysOnTop(block, at * TRIPLE)) continue;
    sensitivity.shape = cone.shapes.count > 1 ? inner.firstShape + at : 0;
    sensitivity.weight = block.weights[at]!;
    const status = findSensitivity(cone, block, at * TRIPLE);
    if (status !== OK) return status;
    addValueGradient(cone.shapes, sensitivity, job.out);
  }
  return OK;
}
