// The lift `scalar`: x is one number. Each lift has the same exports, and a module contains one lift.
import { largest, requireFinite, scaleOf } from './input.js';
import type { Instance } from './instance.js';
import { DELTA_AT, ETA_AT, X_AT } from './kernel.js';
import { line, proxPair } from './line.js';
import { applyTripleJacobian, differentiateTriple, projectTriple, projectTriples } from './triple.js';

const triple = new Float64Array(3);

export function projectOne(cone: Instance, v: ArrayLike<number>, out: Float64Array, onto: number): void {
  const first = v[0]!;
  const second = v[1]!;
  const third = v[2]!;
  if (!(Number.isFinite(first) && Number.isFinite(second) && Number.isFinite(third))) requireFinite(v, 'v');
  // The copy keeps the solver to one kind of array.
  triple[0] = first;
  triple[1] = second;
  triple[2] = third;
  projectTriple(cone, triple, out, onto);
}

export function projectAll(
  cone: Instance,
  points: ArrayLike<number>,
  out: Float64Array,
  _size: number,
  onto: number,
): void {
  projectTriples(cone, points, out, onto);
}

export function differentiate(cone: Instance, v: ArrayLike<number>): void {
  differentiateTriple(cone, v);
}

/** Applies the Jacobian at v, the point last given to `differentiate`. */
export function applyJacobian(_v: ArrayLike<number>, direction: ArrayLike<number>, out: Float64Array): void {
  const scale = scaleOf(largest(direction, 0, 3));
  triple[0] = direction[X_AT]! / scale;
  triple[1] = direction[ETA_AT]! / scale;
  triple[2] = direction[DELTA_AT]! / scale;
  applyTripleJacobian(triple);
  out[X_AT] = triple[0] * scale + 0;
  out[ETA_AT] = triple[1] * scale + 0;
  out[DELTA_AT] = triple[2] * scale + 0;
}

export function proxOne(cone: Instance, pair: ArrayLike<number>, gamma: number, out: Float64Array): void {
  const scale = scaleOf(Math.max(largest(pair, 0, 2), gamma));
  line.x = pair[0]! / scale;
  line.eta = pair[1]! / scale;
  line.gamma = gamma / scale;
  proxPair(cone);
  out[0] = line.x * scale;
  out[1] = line.eta * scale;
}
