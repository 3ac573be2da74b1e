// The lift `scalar`, for a cone: x is one number, so a point is a triple as it stands.
import { largest, scaleOf } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import type { Job, ProxStep } from '../base/records.js';
import { OK } from '../boundary/status.js';
import type { Instance } from '../cone.js';
import { Line } from '../line/line.js';
import { proxPair, proxValue } from '../line/prox.js';
import { applyTriples, TripleWork } from '../triple/block.js';
import { TRIPLE } from '../triple/point.js';
import { addGradients, BUNCH, Bunch } from './triples.js';

export class Driver {
  readonly tripleWork = new TripleWork();
  readonly line = new Line();
  readonly bunch = new Bunch();
}

export function countIn(_cone: Readonly<Instance>, n: Int): Int {
  return n;
}

export function lengthFor(_cone: Readonly<Instance>, _count: Int): Int {
  return 1;
}

export function drive(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  return applyTriples(cone.shapes, cone.guide, job, driver.tripleWork);
}

/** Copies a triple, divided by a power of two if it is of extreme size, and returns that power. */
function copyModerate(values: Readonly<Float64Array>, index: Int, copies: Float64Array, at: Int): number {
  const scale = scaleOf(largest(values, index * TRIPLE, (index + 1) * TRIPLE));
  for (let entry = 0; entry < TRIPLE; entry++) copies[at * TRIPLE + entry] = values[index * TRIPLE + entry]! / scale;
  return scale;
}

export function driveGradient(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  const { bunch } = driver;
  for (let first = 0; first < job.count; first += BUNCH) {
    const count = Math.min(BUNCH, job.count - first);
    for (let at = 0; at < count; at++) {
      bunch.weights[at] =
        copyModerate(job.points, first + at, bunch.points, at) *
        copyModerate(job.directions, first + at, bunch.directions, at);
    }
    const status = addGradients(cone, job, first, count, bunch, driver.tripleWork);
    if (status !== OK) return status;
  }
  return OK;
}

/** The prox of the perspective if the job's points have an eta, and else that of f. */
export function driveProx(cone: Readonly<Instance>, job: Readonly<Job>, step: Readonly<ProxStep>, driver: Driver): Int {
  const { line } = driver;
  const start = step.index * job.size;
  line.shape = cone.shapes.count > 1 ? job.firstShape + step.index : 0;
  line.x = job.points[start]! / step.scale;
  line.eta = job.points[start + job.others]! / step.scale;
  line.mu = step.gamma;
  const status = job.others > 0 ? proxPair(cone.shapes, line) : proxValue(cone.shapes, line);
  if (status !== OK) return status;
  job.out[start] = line.x * step.scale;
  if (job.others > 0) job.out[start + 1] = line.eta * step.scale;
  return OK;
}
