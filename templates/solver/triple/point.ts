// Three-dimensional points, and the linear maps that project them.
import type { Int } from '../base/platform.js';
import { type Job, ONTO_CONE, ONTO_DUAL } from '../base/records.js';
import { deltaOf, etaOf } from '../boundary/layout.js';
import { DELTA_AT, ETA_AT, EVEN, HAS_DELTA, HAS_ETA, OTHERS, X_AT } from '../kernel.js';

export const TRIPLE: Int = 1 + OTHERS;

export class Vector {
  x = NaN;
  eta = NaN;
  delta = NaN;
}

/** keep I + along u uᵀ, for a unit vector u. */
export class LinearMap {
  keep = NaN;
  along = NaN;
  ux = NaN;
  uEta = NaN;
  uDelta = NaN;
}

/** The point at which the cone is asked: by Moreau's decomposition, the dual cone's projection needs K's of -v. */
export function readPoint(job: Readonly<Job>, index: Int, point: Vector): void {
  const { points } = job;
  const flip = job.onto === ONTO_DUAL ? -1 : 1;
  const x = points[index * TRIPLE + X_AT]!;
  point.x = EVEN ? Math.abs(x) : flip * x;
  point.eta = flip * etaOf(points, index * TRIPLE, 1);
  point.delta = flip * deltaOf(points, index * TRIPLE, 1);
}

/** -1 where `readPoint` mirrored x, and else 1. */
export function sideOf(job: Readonly<Job>, index: Int): number {
  return EVEN ? 1 - 2 * Number((job.onto === ONTO_DUAL ? -1 : 1) * job.points[index * TRIPLE + X_AT]! < 0) : 1;
}

export function readDirection(job: Readonly<Job>, index: Int, direction: Vector): void {
  const { directions } = job;
  direction.x = directions[index * TRIPLE + X_AT]!;
  direction.eta = etaOf(directions, index * TRIPLE, 1);
  direction.delta = deltaOf(directions, index * TRIPLE, 1);
}

/** Turns K's image of a direction into that of the job's set: the dual and the polar cone take the rest. */
export function takePart(job: Readonly<Job>, direction: Readonly<Vector>, image: Vector): void {
  if (job.onto === ONTO_CONE) return;
  image.x = direction.x - image.x;
  image.eta = direction.eta - image.eta;
  image.delta = direction.delta - image.delta;
}

export function writeImage(job: Readonly<Job>, index: Int, image: Readonly<Vector>): void {
  const { out } = job;
  // Adding 0 turns -0 into 0.
  out[index * TRIPLE + X_AT] = image.x + 0;
  if (HAS_ETA) out[index * TRIPLE + ETA_AT] = image.eta + 0;
  if (HAS_DELTA) out[index * TRIPLE + DELTA_AT] = image.delta + 0;
}

export function applyMap(map: Readonly<LinearMap>, direction: Readonly<Vector>, image: Vector): void {
  const { keep, ux, uEta, uDelta } = map;
  const { x, eta, delta } = direction;
  const shift = map.along * (x * ux + eta * uEta + delta * uDelta);
  image.x = keep * x + shift * ux;
  image.eta = keep * eta + shift * uEta;
  image.delta = keep * delta + shift * uDelta;
}
