import { projectFirstSlot, projectSlots } from './block.js';
import { LARGE_SIZE, ONTO_CONE, ONTO_DUAL, SMALL_SIZE, scaleOf } from './input.js';
import { countUses, type Instance } from './instance.js';
import { DELTA_AT, ETA_AT, EVEN, X_AT } from './kernel.js';
import { foot, locate, point, probe } from './locate.js';
import { BLOCK, RESULT, SCALE, SIDE, SLOT, slots } from './steps.js';

function rescale(slot: number): void {
  const scale = scaleOf(Math.max(Math.abs(slots[slot]!), Math.abs(slots[slot + 1]!), Math.abs(slots[slot + 2]!)));
  for (let axis = 0; axis < 3; axis++) slots[slot + axis] = slots[slot + axis]! / scale;
  slots[slot + SCALE] = scale;
}

/** `flip` is -1 for the dual cone, and 1 otherwise. */
function load(points: ArrayLike<number>, at: number, slot: number, flip: number): void {
  const x = points[at + X_AT]!;
  const eta = points[at + ETA_AT]!;
  const delta = points[at + DELTA_AT]!;
  slots[slot] = EVEN ? Math.abs(x) : flip * x;
  slots[slot + 1] = flip * eta;
  slots[slot + 2] = flip * delta;
  slots[slot + SCALE] = 1;
  if (EVEN) slots[slot + SIDE] = Number(x > 0) - Number(x < 0);
  const size = Math.abs(x) + Math.abs(eta) + Math.abs(delta);
  if (!(size > SMALL_SIZE && size < LARGE_SIZE)) rescale(slot);
}

/** By Moreau's decomposition the polar part of v is v - p, and the dual projection is minus that of -v. */
function takePolarParts(count: number): void {
  for (let slot = 0; slot < count * SLOT; slot += SLOT) {
    for (let axis = slot; axis < slot + 3; axis++) slots[axis + RESULT] = slots[axis]! - slots[axis + RESULT]!;
  }
}

function store(out: Float64Array, at: number, slot: number, flip: number): void {
  const scale = slots[slot + SCALE]!;
  const side = EVEN ? slots[slot + SIDE]! : flip;
  // Adding 0 turns -0 into 0.
  out[at + X_AT] = side * scale * slots[slot + RESULT]! + 0;
  out[at + ETA_AT] = flip * scale * slots[slot + RESULT + 1]! + 0;
  out[at + DELTA_AT] = flip * scale * slots[slot + RESULT + 2]! + 0;
}

/** Projects one finite three-dimensional point. */
export function projectTriple(cone: Instance, v: ArrayLike<number>, out: Float64Array, onto: number): void {
  const flip = onto === ONTO_DUAL ? -1 : 1;
  load(v, 0, 0, flip);
  projectFirstSlot(cone);
  if (onto !== ONTO_CONE) takePolarParts(1);
  store(out, 0, 0, flip);
}

/** The same for points packed end to end. */
export function projectTriples(cone: Instance, points: ArrayLike<number>, out: Float64Array, onto: number): void {
  const flip = onto === ONTO_DUAL ? -1 : 1;
  countUses(cone, (points.length / 3) | 0);
  for (let start = 0; start < points.length; start += 3 * BLOCK) {
    const count = Math.min(BLOCK, ((points.length - start) / 3) | 0);
    for (let index = 0; index < count; index++) load(points, start + 3 * index, index * SLOT, flip);
    projectSlots(cone, count);
    if (onto !== ONTO_CONE) takePolarParts(count);
    for (let index = 0; index < count; index++) store(out, start + 3 * index, index * SLOT, flip);
  }
}

/** The Jacobian at the last point given to `differentiateTriple`: 3 × 3, in the order (x, eta, delta). */
export const tripleJacobian = new Float64Array(9);

/** J = a aᵀ + w t tᵀ for unit a and t; the identity inside the cone, zero inside its polar. */
export function differentiateTriple(cone: Instance, v: ArrayLike<number>): void {
  countUses(cone, 1);
  load(v, 0, 0, 1);
  point.x = slots[0]!;
  point.eta = slots[1]!;
  point.delta = slots[2]!;
  locate(cone);
  const matrix = tripleJacobian;
  if (foot.alongNormal === 1) {
    for (let entry = 0; entry < 9; entry++) matrix[entry] = entry % 4 === 0 ? 1 : 0;
    return;
  }
  const { ax, aEta, aDelta, tx, tEta, tDelta } = probe;
  const { alongRay, alongTangent } = foot;
  const side = EVEN && v[X_AT]! < 0 ? -1 : 1;
  matrix[0] = alongRay * ax * ax + alongTangent * tx * tx;
  matrix[4] = alongRay * aEta * aEta + alongTangent * tEta * tEta;
  matrix[8] = alongRay * aDelta * aDelta + alongTangent * tDelta * tDelta;
  matrix[1] = matrix[3] = side * (alongRay * ax * aEta + alongTangent * tx * tEta);
  matrix[2] = matrix[6] = side * (alongRay * ax * aDelta + alongTangent * tx * tDelta);
  matrix[5] = matrix[7] = alongRay * aEta * aDelta + alongTangent * tEta * tDelta;
}

/** Multiplies (x, eta, delta) by `tripleJacobian`, in place. */
export function applyTripleJacobian(triple: Float64Array): void {
  const x = triple[0]!;
  const eta = triple[1]!;
  const delta = triple[2]!;
  for (let row = 0; row < 3; row++) {
    triple[row] =
      tripleJacobian[3 * row]! * x + tripleJacobian[3 * row + 1]! * eta + tripleJacobian[3 * row + 2]! * delta;
  }
}
