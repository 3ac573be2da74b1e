// The lift `scalar`: x is one number.
import type { Int } from '../base/platform.js';
import type { Job, ProxJob, Shapes } from '../base/records.js';
import { OK } from '../base/status.js';
import { WEDGE } from '../kernel.js';
import type { Line } from '../line/line.js';
import { proxPair } from '../line/pair.js';
import { applyTriples, type TripleWork } from '../triple/block.js';
import { applyWedges } from '../triple/wedge.js';
import type { Instance } from './cone.js';

export function applyScalars(cone: Readonly<Instance>, job: Readonly<Job>, work: TripleWork): Int {
  if (!WEDGE) return applyTriples(cone.shapes, cone.guide, job, work);
  applyWedges(cone.shapes, job);
  return OK;
}

export function proxScalar(shapes: Readonly<Shapes>, job: Readonly<ProxJob>, line: Line): Int {
  line.x = job.pair[0]! / job.scale;
  line.eta = job.pair[1]! / job.scale;
  line.mu = job.gamma;
  const status = proxPair(shapes, line);
  if (status !== OK) return status;
  job.out[0] = line.x * job.scale;
  job.out[1] = line.eta * job.scale;
  return OK;
}
