import { doubles, type Int, type Memory, NO_DOUBLES } from '../../common/platform.js';
import { addMultiple, copy, zeros } from '../vectors.js';

/** A point, or a step from one. Each row of a cone or an inequality has a slack; each constraint has a multiplier. */
export class Iterate {
  x: Float64Array = NO_DOUBLES;
  s: Float64Array = NO_DOUBLES;
  /** In a step, the row of a term's argument has here the change of its multiplier that its curvature causes, negated. */
  lambda: Float64Array = NO_DOUBLES;
  /** The homogeneous embedding's scale, which is 1 at a point, and its multiplier. */
  tau = 0;
  kappa = 0;
}

export function reserveIterate(iterate: Iterate, memory: Memory, columns: Int, rows: Int): void {
  iterate.x = doubles(memory, columns);
  iterate.s = zeros(memory, rows);
  iterate.lambda = zeros(memory, rows);
}

export function copyIterate(to: Iterate, from: Readonly<Iterate>, columns: Int, rows: Int): void {
  copy(to.x, 0, from.x, 0, columns);
  copy(to.s, 0, from.s, 0, rows);
  copy(to.lambda, 0, from.lambda, 0, rows);
  to.tau = from.tau;
  to.kappa = from.kappa;
}

export function addIterate(to: Iterate, factor: number, from: Readonly<Iterate>, columns: Int, rows: Int): void {
  addMultiple(to.x, 0, factor, from.x, 0, columns);
  addMultiple(to.s, 0, factor, from.s, 0, rows);
  addMultiple(to.lambda, 0, factor, from.lambda, 0, rows);
}
