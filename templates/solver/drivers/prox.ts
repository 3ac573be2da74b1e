// The prox where f sees one value of x: the number itself, or the norm.
import { measureAnyNorm, Norm } from '../base/norm.js';
import type { Int } from '../base/platform.js';
import type { Job, ProxStep } from '../base/records.js';
import { type Instance, writtenShapes } from '../cone.js';
import { NORM_CONE, SCALAR } from '../kernel.js';
import { ScalarEquation } from '../scalar/equation.js';
import { proxPair, proxValue } from '../scalar/prox.js';
import { OK, OUT_OF_REACH } from '../status.js';

export class ProxWork {
  readonly norm = new Norm();
  readonly equation = new ScalarEquation();
}

/** The prox of the perspective if the job's points have an eta, and else that of f. */
export function proxOneValue(
  cone: Readonly<Instance>,
  job: Readonly<Job>,
  step: Readonly<ProxStep>,
  work: ProxWork,
): Int {
  const { points, out } = job;
  const { norm, equation } = work;
  const shapes = writtenShapes(cone);
  const start = step.index * job.size;
  const end = start + job.size - job.others;
  if (!SCALAR) measureAnyNorm(points, start, end - start, norm);
  // The prox of a norm has no scale, so its radius need not overflow.
  const scale = NORM_CONE && !SCALAR && norm.factor < 1 ? 1 / norm.factor : step.scale;
  const value = SCALAR ? points[start]! / scale : norm.value / (norm.factor * scale);
  if (value === Infinity) return OUT_OF_REACH;
  equation.shape = shapes.count > 1 ? job.firstShape + step.index : 0;
  equation.x = value;
  equation.eta = job.others > 0 ? points[end]! / scale : 1;
  equation.mu = step.gamma * (step.scale / scale);
  const status = job.others > 0 ? proxPair(shapes, equation) : proxValue(shapes, equation);
  if (status !== OK) return status;
  const shrink = value > 0 ? equation.x / value : 0;
  for (let at = start; at < end; at++) out[at] = SCALAR ? equation.x * scale : shrink * points[at]! + 0;
  if (job.others > 0) out[end] = equation.eta * scale;
  return OK;
}
