// The lift `radial`: f(x) = phi(‖x‖). It projects (‖x‖, eta, delta) and rescales x.
import { largest, requireFinite, scaleOf, startOf, unshared } from './input.js';
import type { Instance } from './instance.js';
import { DELTA_AT, ETA_AT, X_AT } from './kernel.js';
import { line, proxPair } from './line.js';
import { foot, point } from './locate.js';
import { applyTripleJacobian, differentiateTriple, projectTriple, tripleJacobian } from './triple.js';

const triple = new Float64Array(3);
/** ‖x‖ in units of `scale`, and the factor by which the projection shrinks x. */
const radius = new (class {
  norm = NaN;
  scale = NaN;
  shrink = NaN;
})();

/** Sums squares in short runs with a compensated total, so that the error does not grow with n. */
function measureNorm(values: ArrayLike<number>, start: number, end: number): void {
  const factor = 1 / radius.scale;
  let total = 0;
  let lost = 0;
  for (let index = start; index < end; ) {
    const stop = Math.min(index + 32, end);
    let even = 0;
    let odd = 0;
    for (; index + 1 < stop; index += 2) {
      const first = values[index]! * factor;
      const second = values[index + 1]! * factor;
      even += first * first;
      odd += second * second;
    }
    if (index < stop) even += (values[index++]! * factor) ** 2;
    const run = even + odd - lost;
    const sum = total + run;
    lost = sum - total - run;
    total = sum;
  }
  radius.norm = Math.sqrt(total);
}

/** Puts (‖x‖, eta, delta) in `triple`, rescaled if a square would overflow or underflow. */
function reduce(points: ArrayLike<number>, start: number, n: number): void {
  const eta = points[start + startOf(ETA_AT, n)]!;
  const delta = points[start + startOf(DELTA_AT, n)]!;
  radius.scale = 1;
  measureNorm(points, start + X_AT, start + X_AT + n);
  const size = radius.norm + Math.abs(eta) + Math.abs(delta);
  if (!(size > 2 ** -200 && size < 2 ** 200)) {
    // The norm doubles as the check of the input: it is finite only if every entry is.
    if (!Number.isFinite(size) && points.length === n + 2) requireFinite(points, 'v');
    radius.scale = scaleOf(largest(points, start, start + n + 2));
    measureNorm(points, start + X_AT, start + X_AT + n);
  }
  triple[X_AT] = radius.norm;
  triple[ETA_AT] = eta / radius.scale;
  triple[DELTA_AT] = delta / radius.scale;
}

function projectAt(
  cone: Instance,
  points: ArrayLike<number>,
  out: Float64Array,
  start: number,
  n: number,
  onto: number,
): void {
  reduce(points, start, n);
  projectTriple(cone, triple, triple, onto);
  const shrink = radius.norm > 0 ? Math.max(0, Math.min(triple[X_AT]! / radius.norm, 1)) : 0;
  const end = start + X_AT + n;
  for (let index = start + X_AT; index < end; index++) out[index] = shrink * points[index]! + 0;
  out[start + startOf(ETA_AT, n)] = triple[ETA_AT]! * radius.scale;
  out[start + startOf(DELTA_AT, n)] = triple[DELTA_AT]! * radius.scale;
}

export function projectOne(cone: Instance, v: ArrayLike<number>, out: Float64Array, onto: number): void {
  if (!(v instanceof Float64Array)) requireFinite(v, 'v');
  projectAt(cone, unshared(v, out), out, 0, v.length - 2, onto);
}

export function projectAll(
  cone: Instance,
  points: ArrayLike<number>,
  out: Float64Array,
  size: number,
  onto: number,
): void {
  for (let start = 0; start < points.length; start += size) projectAt(cone, points, out, start, size - 2, onto);
}

export function differentiate(cone: Instance, v: ArrayLike<number>): void {
  reduce(v, 0, v.length - 2);
  differentiateTriple(cone, triple);
  // Across x the Jacobian is the factor p / ‖x‖, which tends to the derivative along x.
  radius.shrink = point.x > 1000 * point.slack ? Math.max(0, Math.min(foot.x / point.x, 1)) : tripleJacobian[0]!;
}

export function applyJacobian(v: ArrayLike<number>, direction: ArrayLike<number>, out: Float64Array): void {
  const n = v.length - 2;
  const scale = scaleOf(largest(direction, 0, n + 2));
  const [toPoint, toDirection] = [1 / radius.scale, 1 / scale];
  const toUnit = radius.norm > 0 ? 1 / radius.norm : 0;
  let along = 0;
  for (let index = X_AT; index < X_AT + n; index++)
    along += v[index]! * toPoint * toUnit * (direction[index]! * toDirection);
  triple[0] = along;
  triple[1] = direction[startOf(ETA_AT, n)]! * toDirection;
  triple[2] = direction[startOf(DELTA_AT, n)]! * toDirection;
  applyTripleJacobian(triple);
  const { shrink } = radius;
  const extra = (triple[0] - shrink * along) * toUnit;
  for (let index = X_AT; index < X_AT + n; index++) {
    out[index] = (shrink * (direction[index]! * toDirection) + extra * (v[index]! * toPoint)) * scale + 0;
  }
  out[startOf(ETA_AT, n)] = triple[1] * scale + 0;
  out[startOf(DELTA_AT, n)] = triple[2] * scale + 0;
}

export function proxOne(cone: Instance, pair: ArrayLike<number>, gamma: number, out: Float64Array): void {
  const n = pair.length - 1;
  radius.scale = scaleOf(Math.max(largest(pair, 0, n + 1), gamma));
  measureNorm(pair, 0, n);
  line.x = radius.norm;
  line.eta = pair[n]! / radius.scale;
  line.gamma = gamma / radius.scale;
  proxPair(cone);
  const shrink = radius.norm > 0 ? line.x / radius.norm : 0;
  for (let index = 0; index < n; index++) out[index] = shrink * pair[index]! + 0;
  out[n] = line.eta * radius.scale;
}
