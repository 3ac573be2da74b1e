// The lift `separable`: f(x) = Σ phi(x_i). The entries of x are the values themselves. Every lift to the separable
// solver has these names, and a module has one of them.
import type { Int, Memory } from '../../common/platform.js';
import type { Job } from '../base/records.js';
import type { Instance } from '../cone.js';
import { SCALAR } from '../kernel.js';
import type { Problem } from '../separable/problem.js';
import type { Values } from '../separable/values.js';
import { OK } from '../status.js';

/** The lift's scratch. */
export class Lift {
  capacity: Int = 0;
}

/** The count of columns, groups or entries in the longest x that has no more than n entries. */
export function countIn(_cone: Readonly<Instance>, n: Int): Int {
  return n;
}

/** The length of x for such a count. */
export function lengthFor(_cone: Readonly<Instance>, count: Int): Int {
  return SCALAR ? 1 : count;
}

/** Makes room for an x of n entries, and returns how many values it has. */
export function reserveLift(_cone: Readonly<Instance>, n: Int, _lift: Lift, _memory: Memory): Int {
  return n;
}

export function reduce(_cone: Readonly<Instance>, job: Readonly<Job>, values: Values, _lift: Lift): Int {
  values.n = values.length;
  values.at = values.start;
  values.given = job.points;
  values.images = job.out;
  values.factor = values.pointFactor;
  return OK;
}

export function reduceDirection(_cone: Readonly<Instance>, job: Readonly<Job>, values: Values, _lift: Lift): void {
  values.moves = job.directions;
  values.images = job.out;
  values.moveFactor = values.directionFactor;
}

/** Writes the x that has the images for its values. Here they are in their place already. */
export function expand(_cone: Readonly<Instance>, _job: Readonly<Job>, _values: Values, _lift: Lift): void {}

/** The same for the Jacobian's image of the direction. */
export function expandProduct(
  _cone: Readonly<Instance>,
  _job: Readonly<Job>,
  _values: Values,
  _lift: Lift,
  _problem: Readonly<Problem>,
): void {}
