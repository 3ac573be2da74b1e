// What `optimal` promises. All is judged at the point that is returned, and each error against its own terms.
import { EPSILON } from '../common/numbers.js';
import { doubles, type Int, type Memory, NO_DOUBLES } from '../common/platform.js';
import { askAbout, costAt, type Program, SET } from './program.js';
import { LEAST_STEP, proxRequest } from './prox.js';
import type { Scaling } from './scaling.js';
import { addTransposed, applyAffine, applySymmetric, lengthOf, type Sparse } from './sparse.js';
import { clamp, copy, dot, fill, zeros } from './vectors.js';

/** What cancels to below this share of its terms is held to that share, since at 1e-8 of it only rounding is left. */
const CANCELLED = 1e-6;
/** A sum whose terms all vanish has no size of its own, and is held to this share of its unit, or to 1 if that is less. */
const VANISHED = 1e-2;

export class Errors {
  value = NaN;
  primal = NaN;
  dual = NaN;
  gap = NaN;
  /** The greatest of those three, and never NaN. */
  worst = NaN;
  /** Whether every term is finite at the point. If not, it is judged at the nearest argument in its domain. */
  isInside = false;
}

export class Judge {
  errors = new Errors();
  /** The point that was judged, and Ax + b there with the magnitudes of its terms. */
  x: Float64Array = NO_DOUBLES;
  images: Float64Array = NO_DOUBLES;
  magnitudes: Float64Array = NO_DOUBLES;
  /** How far each row is from the domain of its term. */
  misfits: Float64Array = NO_DOUBLES;
  curve: Float64Array = NO_DOUBLES;
  curveSizes: Float64Array = NO_DOUBLES;
  sums: Float64Array = NO_DOUBLES;
  sumSizes: Float64Array = NO_DOUBLES;
}

/** The dual residual Px + q + Aᵀy of an iteration's own matrix. */
export class Stationarity {
  residual: Float64Array = NO_DOUBLES;
  sizes: Float64Array = NO_DOUBLES;
  /** xᵀPx / 2 + qᵀx + offset. */
  quadratic = 0;
  error = 0;
  /** What the residual may hide of the gap. */
  doubt = 0;
}

export function reserveJudge(judge: Judge, memory: Memory, program: Readonly<Program>): void {
  const { A, inequalities } = program.data;
  judge.x = doubles(memory, A.columns);
  judge.images = doubles(memory, A.rows);
  judge.magnitudes = doubles(memory, A.rows);
  judge.misfits = zeros(memory, A.rows);
  judge.curve = doubles(memory, A.columns);
  judge.curveSizes = doubles(memory, A.columns);
  judge.sums = doubles(memory, inequalities);
  judge.sumSizes = doubles(memory, inequalities);
}

/** The size against which a sum is judged. A constant in it is a size of its own, however small beside the unit. */
export function sizeOf(magnitude: number, constant: number, unit: number): number {
  return Math.max(Math.max(magnitude, CANCELLED * unit), constant === 0 ? Math.min(VANISHED * unit, 1) : 0);
}

export function measureStationarity(
  found: Stationarity,
  program: Readonly<Program>,
  A: Readonly<Sparse>,
  columnUnits: Readonly<Float64Array>,
  objectiveUnit: number,
  x: Readonly<Float64Array>,
  y: Readonly<Float64Array>,
): void {
  const { P, q, offset } = program.data;
  const { residual, sizes } = found;
  applySymmetric(P, x, residual, sizes, A.columns);
  found.quadratic = dot(x, 0, residual, 0, P.rows) / 2 + dot(x, 0, q, 0, P.rows) + offset;
  for (let at = 0; at < P.rows; at++) {
    residual[at] = residual[at]! + q[at]!;
    sizes[at] = sizes[at]! + Math.abs(q[at]!);
  }
  addTransposed(A, y, residual, sizes);
  found.error = 0;
  for (let at = 0; at < A.columns; at++) {
    const size = sizeOf(sizes[at]!, at < P.rows ? q[at]! : 0, objectiveUnit / columnUnits[at]!);
    found.error = Math.max(found.error, Math.abs(residual[at]!) / size);
  }
  found.doubt = Math.abs(dot(x, 0, residual, 0, A.columns));
}

/** The size against which the gap is judged. */
export function valueSize(value: number, magnitude: number, scaling: Readonly<Scaling>): number {
  return Math.max(Math.max(Math.abs(value), CANCELLED * magnitude), Math.min(VANISHED * scaling.objectiveUnit, 1));
}

/** Moves the only variable of a row so that the row's image is this target, or just beyond it. */
function snap(judge: Judge, program: Readonly<Program>, row: Int, target: number): boolean {
  const { A, b } = program.data;
  const at = A.starts[row]!;
  if (lengthOf(A, row) !== 1 || A.values[at] === 0) return false;
  const beyond = (target > judge.images[row]! ? 4 : -4) * EPSILON * Math.abs(target - b[row]!);
  const x = (target - b[row]!) / A.values[at]!;
  judge.x[A.indices[at]!] = A.values[at]! * x + b[row]! === target ? x : x + beyond / A.values[at]!;
  return true;
}

/** Finds the misfits of the terms that are not finite, and snaps their variables if it may. True if it did. */
function findMisfits(judge: Judge, program: Program, maySnap: boolean): boolean {
  const { blocks, sizes, counts, kinds } = program.data;
  let hasMoved = false;
  for (let block = 0; block < blocks; block++) {
    const first = program.firstRows[block]!;
    const rows = counts[block]! * sizes[block]!;
    fill(program.steps, rows, LEAST_STEP);
    if (kinds[block] === SET || !askAbout(program, block, proxRequest(program, block), judge.images)) continue;
    for (let at = 0; at < rows; at++) {
      const misfit = judge.images[first + at]! - program.out[at]!;
      if (misfit === 0 || program.values[program.firstTerms[block]! + ((at / sizes[block]!) | 0)]! < Infinity) continue;
      if (maySnap) hasMoved = snap(judge, program, first + at, program.out[at]!) || hasMoved;
      else {
        judge.misfits[first + at] = misfit;
        judge.images[first + at] = program.out[at]!;
      }
    }
  }
  return hasMoved;
}

/** Takes x into its bounds and its terms' domains, and returns the terms' cost there. */
function takePoint(judge: Judge, program: Program, x: Readonly<Float64Array>): number {
  const { A, b, equalities, inequalities } = program.data;
  const { images, magnitudes } = judge;
  copy(judge.x, 0, x, 0, A.columns);
  fill(judge.misfits, A.rows, 0);
  for (let row = equalities; row < equalities + inequalities; row++) {
    if (lengthOf(A, row) !== 1 || program.isOwner[row - equalities]! > 0) continue;
    images[row] = A.values[A.starts[row]!]! * judge.x[A.indices[A.starts[row]!]!]! + b[row]!;
    if (images[row]! < 0) snap(judge, program, row, 0);
  }
  applyAffine(A, judge.x, b, images, magnitudes);
  let cost = costAt(program, images);
  if (!Number.isFinite(cost) && findMisfits(judge, program, true)) {
    applyAffine(A, judge.x, b, images, magnitudes);
    cost = costAt(program, images);
  }
  judge.errors.isInside = Number.isFinite(cost);
  if (judge.errors.isInside) return cost;
  findMisfits(judge, program, false);
  return costAt(program, images);
}

function linearError(judge: Judge, program: Readonly<Program>, scaling: Readonly<Scaling>): number {
  const { b, equalities, inequalities, terms, weights, owners } = program.data;
  const { sums, sumSizes, images } = judge;
  let error = 0;
  fill(sums, inequalities, 0);
  fill(sumSizes, inequalities, 0);
  for (let term = 0; term < terms; term++) {
    if (weights[term] === 0) continue;
    sums[owners[term]!] = sums[owners[term]!]! + weights[term]! * program.values[term]!;
    sumSizes[owners[term]!] = sumSizes[owners[term]!]! + weights[term]! * Math.abs(program.values[term]!);
  }
  for (let row = 0; row < equalities + inequalities; row++) {
    const violation = row < equalities ? Math.abs(images[row]!) : sums[row - equalities]! - images[row]!;
    const magnitude = judge.magnitudes[row]! + (row < equalities ? 0 : sumSizes[row - equalities]!);
    if (!(violation <= 0)) error = Math.max(error, violation / sizeOf(magnitude, b[row]!, scaling.rowUnits[row]!));
  }
  return error;
}

/** A point's distance from its set or domain, against its own entries, which no shift of x changes. */
function blockError(judge: Judge, program: Program, scaling: Readonly<Scaling>, block: Int): number {
  const { b, kinds, sizes } = program.data;
  const { images } = judge;
  const first = program.firstRows[block]!;
  const isSet = kinds[block] === SET;
  if (!isSet && judge.errors.isInside) return 0;
  if (isSet && !askAbout(program, block, proxRequest(program, block), images)) return Infinity;
  let error = 0;
  for (let start = first; start < program.firstRows[block + 1]!; start += sizes[block]!) {
    let distance = 0;
    let magnitude = 0;
    let constant = 0;
    for (let row = start; row < start + sizes[block]!; row++) {
      distance = Math.max(distance, Math.abs(isSet ? images[row]! - program.out[row - first]! : judge.misfits[row]!));
      magnitude = Math.max(
        magnitude,
        Math.abs(images[row]!) + clamp(1, CANCELLED * judge.magnitudes[row]!, VANISHED * judge.magnitudes[row]!),
      );
      constant += Math.abs(b[row]!);
    }
    error = Math.max(error, distance / sizeOf(magnitude, constant, scaling.rowUnits[start]!));
  }
  return error;
}

/**
 * Judges x beside an iteration's multipliers. `lagrangian` is their Lagrangian at x, which bounds the optimum from below
 * but for the dual residual. `slackness` is a part of the gap that no error of the other sign may hide.
 */
export function judgePoint(
  judge: Judge,
  program: Program,
  scaling: Readonly<Scaling>,
  x: Readonly<Float64Array>,
  stationarity: Readonly<Stationarity>,
  lagrangian: number,
  slackness: number,
): void {
  const { P, q, offset, blocks, terms, costs } = program.data;
  const { errors, curve, curveSizes } = judge;
  errors.value = takePoint(judge, program, x) + offset;
  let magnitude = Math.abs(offset);
  applySymmetric(P, judge.x, curve, curveSizes, P.rows);
  for (let at = 0; at < P.rows; at++) {
    errors.value += judge.x[at]! * (curve[at]! / 2 + q[at]!);
    magnitude += Math.abs(judge.x[at]!) * (curveSizes[at]! / 2 + Math.abs(q[at]!));
  }
  for (let term = 0; term < terms; term++) magnitude += costs[term]! * Math.abs(program.values[term]!);
  errors.primal = linearError(judge, program, scaling);
  for (let block = 0; block < blocks; block++)
    errors.primal = Math.max(errors.primal, blockError(judge, program, scaling, block));
  errors.dual = stationarity.error;
  const gap = Math.max(Math.abs(errors.value - lagrangian) + stationarity.doubt, slackness);
  errors.gap = gap / valueSize(errors.value, magnitude, scaling);
  errors.worst = Math.max(Math.max(errors.primal, errors.dual), errors.gap);
  if (Number.isNaN(errors.worst)) errors.worst = Infinity;
}
