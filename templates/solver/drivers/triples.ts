// What the drivers of three-dimensional cones share.

import { finiteOrZero } from '../base/exact.js';
import { EPSILON, largest, NUDGE } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import { Job, ONTO_CONE } from '../base/records.js';
import { deltaOf, etaOf, sideOf } from '../boundary/layout.js';
import { OK } from '../boundary/status.js';
import type { Instance } from '../cone.js';
import { HAS_DELTA, HAS_ETA, X_AT } from '../kernel.js';
import { addValueGradient, Touch } from '../line/gradient.js';
import { EXACT, findSegment, Line, solveInSegment } from '../line/line.js';
import { applyTriples, type TripleWork } from '../triple/block.js';
import { TRIPLE } from '../triple/point.js';

/** So many points have their gradients found at a time. */
export const BUNCH: Int = 16;
/** A difference above this share of its vector has lost no more than three digits. */
const UNCANCELLED = 2 ** -10;

/** Points and directions of moderate size, with what each pair was divided by; and their images. */
export class Bunch {
  readonly points = new Float64Array(TRIPLE * BUNCH);
  readonly directions = new Float64Array(TRIPLE * BUNCH);
  readonly weights = new Float64Array(BUNCH);
  readonly projections = new Float64Array(TRIPLE * BUNCH);
  readonly products = new Float64Array(TRIPLE * BUNCH);
  readonly inner = new Job();
  readonly rootLine = new Line();
  readonly touch = new Touch();
}

/**
 * How far an image is above its vector in delta. Where f is steep that cancels. But their difference is orthogonal to
 * the projection, so its other entries tell the same, and the two estimates are weighed by their errors.
 */
function riseOf(
  vectors: Readonly<Float64Array>,
  images: Readonly<Float64Array>,
  bunch: Readonly<Bunch>,
  start: Int,
): number {
  const x = bunch.projections[start + X_AT]!;
  const eta = etaOf(bunch.projections, start, 1);
  const delta = deltaOf(bunch.projections, start, 1);
  const overlap =
    x * (vectors[start + X_AT]! - images[start + X_AT]!) + eta * (etaOf(vectors, start, 1) - etaOf(images, start, 1));
  const rise = deltaOf(images, start, 1) - deltaOf(vectors, start, 1);
  // Beside the apex the projection's direction is the less certain, so a rise that has its digits stands alone.
  const share = largest(bunch.projections, start, start + TRIPLE) / largest(bunch.points, start, start + TRIPLE);
  if (Math.abs(rise) > UNCANCELLED * share * largest(vectors, start, start + TRIPLE)) return rise;
  return finiteOrZero((delta * overlap + (x * x + eta * eta) * rise) / (x * x + eta * eta + delta * delta));
}

/** Whether the projection is on the ray (0, 0, 1) and moves along it, to rounding. No parameter moves that ray. */
function staysOnTop(bunch: Readonly<Bunch>, start: Int): boolean {
  const { points, directions, projections, products } = bunch;
  const off = Math.abs(projections[start + X_AT]!) + Math.abs(etaOf(projections, start, 1));
  const drift = Math.abs(products[start + X_AT]!) + Math.abs(etaOf(products, start, 1));
  const rounding = 4 * EPSILON;
  return (
    off <= rounding * largest(points, start, start + TRIPLE) &&
    drift <= rounding * largest(directions, start, start + TRIPLE)
  );
}

/** Reads the multipliers and their moves off a projection and a product, and finds the point of f that they touch. */
function findTouch(cone: Readonly<Instance>, bunch: Bunch, start: Int): Int {
  const { points, directions, projections, products, touch, rootLine } = bunch;
  const side = sideOf(points[start + X_AT]!);
  const size =
    Math.abs(points[start + X_AT]!) + Math.abs(etaOf(points, start, 1)) + Math.abs(deltaOf(points, start, 1));
  touch.x = side * points[start + X_AT]!;
  touch.y = side * projections[start + X_AT]!;
  touch.xMove = side * directions[start + X_AT]!;
  touch.yMove = side * products[start + X_AT]!;
  touch.nu = HAS_ETA ? Math.max(etaOf(projections, start, 1), size * NUDGE) : size;
  touch.mu = HAS_DELTA ? Math.max(riseOf(points, projections, bunch, start), size * NUDGE) : size;
  touch.nuMove = etaOf(products, start, 1);
  touch.muMove = riseOf(directions, products, bunch, start);
  rootLine.shape = touch.shape;
  rootLine.x = touch.x;
  rootLine.eta = touch.nu;
  rootLine.mu = touch.mu;
  rootLine.pull = 0;
  rootLine.precision = EXACT;
  rootLine.segment = findSegment(cone.shapes, rootLine);
  rootLine.jet.s = touch.y / touch.nu - cone.shapes.origin[rootLine.segment]!;
  const status = solveInSegment(cone.shapes, rootLine);
  touch.segment = rootLine.segment;
  touch.s = rootLine.jet.s;
  touch.isHeld = rootLine.jet.k === Infinity;
  return status;
}

/** Adds the gradients of a bunch, whose first point is the job's point `first`, to the job's `out`. */
export function addGradients(
  cone: Readonly<Instance>,
  job: Readonly<Job>,
  first: Int,
  count: Int,
  bunch: Bunch,
  work: TripleWork,
): Int {
  const { inner, touch } = bunch;
  inner.points = bunch.points;
  inner.count = count;
  inner.onto = ONTO_CONE;
  inner.firstShape = job.firstShape + first;
  for (let turn = 0; turn < 2; turn++) {
    inner.differentiates = turn === 1;
    inner.directions = turn === 1 ? bunch.directions : bunch.points;
    inner.out = turn === 1 ? bunch.products : bunch.projections;
    const status = applyTriples(cone.shapes, cone.guide, inner, work);
    if (status !== OK) return status;
  }
  for (let at = 0; at < count; at++) {
    let isInside = true;
    let isApex = true;
    for (let entry = at * TRIPLE; entry < (at + 1) * TRIPLE; entry++) {
      isInside =
        isInside &&
        bunch.products[entry] === bunch.directions[entry] &&
        bunch.projections[entry] === bunch.points[entry];
      isApex = isApex && bunch.projections[entry] === 0;
    }
    if (isInside || isApex || staysOnTop(bunch, at * TRIPLE)) continue;
    touch.shape = cone.shapes.count > 1 ? inner.firstShape + at : 0;
    touch.weight = bunch.weights[at]!;
    const status = findTouch(cone, bunch, at * TRIPLE);
    if (status !== OK) return status;
    addValueGradient(cone.shapes, touch, job.out);
  }
  return OK;
}
