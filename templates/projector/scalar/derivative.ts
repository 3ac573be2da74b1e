// The derivatives of the prox of f, one value at a time: y + mu g(y) = x gives dy/dx = 1 / (1 + mu k), or 0 on a joint.

import { EPSILON, FAR } from '../../common/numbers.js';
import type { Job, Shapes } from '../base/records.js';
import { segmentAt } from '../boundary/segments.js';
import { EVEN, evaluate, PARAMETRIC } from '../kernel.js';
import { addValueGradient, type Sensitivity } from './gradient.js';

/** Finds the segment and the offset of a result y, and evaluates f there. Returns whether y is at one of its ends. */
export function locateResult(shapes: Readonly<Shapes>, sensitivity: Sensitivity): boolean {
  const { y, shape, jet } = sensitivity;
  const segment = segmentAt(shapes, shape, y);
  const origin = shapes.origin[segment]!;
  const from = shapes.from[segment]!;
  const to = shapes.to[segment]!;
  jet.s = Math.max(from, Math.min(y - origin, to));
  sensitivity.segment = segment;
  sensitivity.s = jet.s;
  evaluate(shapes.piece[segment]!, shapes, shape, jet);
  const rounding = 4 * EPSILON * (Math.abs(y) + Math.abs(origin));
  return Math.min(jet.s - from, to - jet.s) <= rounding && Math.abs(jet.s) < FAR;
}

/** dy/dx. A result on a joint is free to leave it if its equation holds with the slope on one side. */
export function proxDerivative(shapes: Readonly<Shapes>, sensitivity: Sensitivity): number {
  const isAtEnd = locateResult(shapes, sensitivity);
  const { x, y, mu } = sensitivity;
  const { s, k } = sensitivity.jet;
  // At a cut beside 0, a slope that falls at least in proportion to s stands for 0.
  const isFlat = y === 0 && Math.abs(k * s) >= (1 - 2 ** -20) * Math.abs(sensitivity.jet.g);
  const g = isFlat ? 0 : sensitivity.jet.g;
  const terms = Math.abs(x) + Math.abs(y) + mu * (Math.abs(g) + (y === 0 ? 0 : k * Math.abs(y)));
  const free = isAtEnd && Math.abs(y + mu * g - x) > 8 * EPSILON * terms ? 0 : 1 / (1 + mu * Math.max(k, 0));
  sensitivity.isOnJoint = !(free > 0);
  return free > 0 ? free : 0;
}

/** Adds a located value's share of a gradient to the job's `out`, where no multiplier moves. */
export function addFixedGradient(shapes: Readonly<Shapes>, sensitivity: Sensitivity, job: Readonly<Job>): void {
  sensitivity.nu = 1;
  sensitivity.nuMove = 0;
  sensitivity.muMove = 0;
  sensitivity.weight = 1;
  // An even f leaves a value of 0 where it is, whatever the parameters are.
  if (PARAMETRIC && !(EVEN && sensitivity.x === 0)) addValueGradient(shapes, sensitivity, job.out);
}
