// The lift `scalar`, for a cone: x is one number, so a point is a triple as it stands.

import { largest, scaleOf } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import type { Job } from '../base/records.js';
import type { Instance } from '../cone.js';
import { OK } from '../status.js';
import { applyTriples, TripleWork } from '../triple/block.js';
import { TRIPLE } from '../triple/point.js';
import { addGradients, GRADIENT_BLOCK, GradientBlock } from './triples.js';

export class Driver {
  readonly tripleWork = new TripleWork();
  readonly block = new GradientBlock();
}

export function drive(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  return applyTriples(cone.shapes, cone.grid, job, driver.tripleWork);
}

/** Copies a triple, divided by a power of two if it is of extreme size, and returns that power. */
function copyModerate(values: Readonly<Float64Array>, index: Int, copies: Float64Array, at: Int): number {
  const scale = scaleOf(largest(values, index * TRIPLE, (index + 1) * TRIPLE));
  for (let entry = 0; entry < TRIPLE; entry++) copies[at * TRIPLE + entry] = values[index * TRIPLE + entry]! / scale;
  return scale;
}

export function driveGradient(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  const { block } = driver;
  for (let first = 0; first < job.count; first += GRADIENT_BLOCK) {
    const count = Math.min(GRADIENT_BLOCK, job.count - first);
    for (let at = 0; at < count; at++) {
      block.weights[at] =
        copyModerate(job.points, first + at, block.points, at) *
        copyModerate(job.directions, first + at, block.directions, at);
    }
    const status = addGradients(cone, job, first, count, block, driver.tripleWork);
    if (status !== OK) return status;
  }
  return OK;
}
