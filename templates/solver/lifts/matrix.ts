// The lifts `eigenvalues` and `singular-values`. With X = U diag(l) Vᵀ, where V = U for eigenvalues, the separable
// cone takes l to p, and the result is U diag(p) Vᵀ.
import { addProduct, decomposeSingular, eigendecompose, Library, reserveLibrary } from '../base/linear-algebra.js';
import { EPSILON, largest, scaleOf } from '../base/numbers.js';
import { doubles, type Int, type Memory, NO_DOUBLES } from '../base/platform.js';
import { Job, ONTO_CONE, ProxJob, type Shapes } from '../base/records.js';
import { NOT_DECOMPOSED, OK } from '../base/status.js';
import { copyOthers, flipOf, sideOf } from '../boundary/layout.js';
import { OTHERS, SINGULAR, X_AT } from '../kernel.js';
import type { Problem } from '../separable/problem.js';
import { Packing, packInto, unpackInto } from './packing.js';
import { applySeparable, proxSeparable, reserveEntries } from './separable.js';

export class MatrixWork {
  readonly packing = new Packing();
  readonly library = new Library();
  /** U, V and l. */
  left: Float64Array = NO_DOUBLES;
  right: Float64Array = NO_DOUBLES;
  values: Float64Array = NO_DOUBLES;
  /** The matrix that was read, which then becomes the result; and the factors of a product. */
  matrix: Float64Array = NO_DOUBLES;
  tall: Float64Array = NO_DOUBLES;
  square: Float64Array = NO_DOUBLES;
  /** A point, a direction and a result of the separable cone. */
  point: Float64Array = NO_DOUBLES;
  direction: Float64Array = NO_DOUBLES;
  image: Float64Array = NO_DOUBLES;
  readonly reduced = new Job();
  readonly reducedProx = new ProxJob();
}

/** `work.packing` is set. */
export function reserveMatrix(work: MatrixWork, problem: Problem, memory: Memory): void {
  const { m, k } = work.packing;
  work.left = doubles(memory, m * k);
  work.right = SINGULAR ? doubles(memory, k * k) : work.left;
  work.values = doubles(memory, k);
  work.matrix = doubles(memory, m * k);
  work.tall = doubles(memory, m * k);
  work.square = doubles(memory, k * k);
  work.point = doubles(memory, k + 2);
  work.direction = doubles(memory, k + 2);
  work.image = doubles(memory, k + 2);
  reserveEntries(problem.entries, memory, k);
  reserveLibrary(work.library, memory, m, k, SINGULAR);
}

function setToZero(values: Float64Array, length: Int): void {
  for (let lane = 0; lane < length; lane++) values[lane] = 0;
}

/** Reads a matrix, times a factor, and puts its values in `work.point` from `at` on. */
export function decompose(
  work: MatrixWork,
  values: Readonly<Float64Array>,
  start: Int,
  factor: number,
  at: Int,
): boolean {
  const { m, k } = work.packing;
  unpackInto(work.packing, values, start, factor, work.matrix);
  for (let lane = 0; lane < m * k; lane++) work.left[lane] = work.matrix[lane]!;
  const isDone =
    k === 0 ||
    (SINGULAR
      ? decomposeSingular(work.library, m, k, work.left, work.values, work.right)
      : eigendecompose(work.library, k, work.left, work.values));
  for (let index = 0; index < k; index++) work.point[at + index] = work.values[index]!;
  return isDone;
}

/** Gives `work.matrix` the values in `work.image` from `at` on: anew or as a change, whichever takes fewer vectors. */
export function rebuild(work: MatrixWork, at: Int): void {
  const { m, k } = work.packing;
  let kept: Int = 0;
  let changed: Int = 0;
  for (let index = 0; index < k; index++) {
    kept += Number(work.image[at + index] !== 0);
    changed += Number(work.image[at + index] !== work.values[index]);
  }
  if (kept <= changed) setToZero(work.matrix, m * k);
  let rank: Int = 0;
  for (let index = 0; index < k; index++) {
    const weight = work.image[at + index]! - (kept <= changed ? 0 : work.values[index]!);
    if (weight === 0) continue;
    for (let lane = 0; lane < m; lane++) work.tall[rank * m + lane] = weight * work.left[index * m + lane]!;
    for (let lane = 0; lane < k; lane++) work.square[rank * k + lane] = work.right[index * k + lane]!;
    rank += 1;
  }
  if (rank > 0) addProduct(m, k, rank, work.tall, false, work.square, true, work.matrix);
}

/**
 * (p_i - sign p_j) / (l_i - sign l_j), for a sign of 1, -1 or 0. Near a tie that quotient is noise, and the mean of
 * the derivatives is right; so the mean is taken as far as the noise allows.
 */
function quotient(work: Readonly<MatrixWork>, problem: Readonly<Problem>, i: Int, j: Int, sign: number): number {
  const { entries } = problem;
  let ratio = 1;
  if (!problem.isInside) {
    const first = sideOf(flipOf(work.reduced) * work.values[i]!);
    const second = sign * sideOf(flipOf(work.reduced) * work.values[j]!);
    const gap = first * entries.x[i]! - second * entries.x[j]!;
    const mean = 0.5 * (entries.byX[i]! + entries.byX[j]!);
    const exact = (first * entries.y[i]! - second * entries.y[j]!) / gap;
    const terms = Math.abs(entries.x[i]!) + Math.abs(entries.y[i]!) + Math.abs(entries.x[j]!) + Math.abs(entries.y[j]!);
    const noise = (4 * EPSILON * terms + problem.nu.floor * 2 ** 40) / Math.abs(gap);
    ratio = noise < 1 ? Math.max(exact - noise, Math.min(mean, exact + noise)) : mean;
  }
  return work.reduced.onto === ONTO_CONE ? ratio : 1 - ratio;
}

/** Turns A = Uᵀ D V, in `work.square`, into the Jacobian's image of it, less what `keepRest` has kept. */
function weighInBasis(work: MatrixWork, problem: Readonly<Problem>): void {
  const { square } = work;
  const { m, k } = work.packing;
  for (let j = 0; j < k; j++) {
    const jRest = m > k ? quotient(work, problem, j, j, 0) : 0;
    square[j * k + j] = work.image[X_AT + j]! - jRest * square[j * k + j]!;
    for (let i = 0; i < j; i++) {
      const upper = square[j * k + i]!;
      const lower = square[i * k + j]!;
      const symmetric = 0.5 * (upper + lower) * quotient(work, problem, i, j, 1);
      const skew = SINGULAR ? 0.5 * (upper - lower) * quotient(work, problem, i, j, -1) : 0;
      square[j * k + i] = symmetric + skew - jRest * upper;
      square[i * k + j] = symmetric - skew - (m > k ? quotient(work, problem, i, i, 0) : 0) * lower;
    }
  }
}

/** Scales the columns of D V, in `work.tall`, as the part of a tall D that U does not reach is scaled. */
function keepRest(work: MatrixWork, problem: Readonly<Problem>): void {
  const { m, k } = work.packing;
  for (let j = 0; j < k; j++) {
    const rest = m > k ? quotient(work, problem, j, j, 0) : 0;
    for (let lane = j * m; lane < (j + 1) * m; lane++) work.tall[lane] = rest * work.tall[lane]!;
  }
}

/** Applies the Jacobian to the direction D in `work.matrix`, whose eta and delta are in `work.direction`. */
function differentiate(shapes: Readonly<Shapes>, work: MatrixWork, problem: Problem): Int {
  const { m, k } = work.packing;
  setToZero(work.tall, m * k);
  setToZero(work.square, k * k);
  addProduct(m, k, k, work.matrix, false, work.right, false, work.tall);
  addProduct(k, k, m, work.left, true, work.tall, false, work.square);
  for (let index = 0; index < k; index++) work.direction[X_AT + index] = work.square[index * k + index]!;
  const status = applySeparable(shapes, work.reduced, problem);
  keepRest(work, problem);
  weighInBasis(work, problem);
  addProduct(m, k, k, work.left, false, work.square, false, work.tall);
  setToZero(work.matrix, m * k);
  addProduct(m, k, k, work.tall, false, work.right, true, work.matrix);
  return status;
}

export function applyMatrices(shapes: Readonly<Shapes>, job: Readonly<Job>, work: MatrixWork, problem: Problem): Int {
  const { points, directions, size } = job;
  const { reduced, packing } = work;
  const n = size - OTHERS;
  reduced.points = work.point;
  reduced.directions = work.direction;
  reduced.out = work.image;
  reduced.count = 1;
  reduced.size = packing.k + OTHERS;
  reduced.onto = job.onto;
  reduced.differentiates = job.differentiates;
  reduced.isSolved = job.isSolved;
  for (let start = 0; start < job.count * size; start += size) {
    let scale = scaleOf(largest(points, start, start + size));
    if (!job.isSolved && !decompose(work, points, start + X_AT, 1 / scale, X_AT)) return NOT_DECOMPOSED;
    copyOthers(points, start, n, work.point, 0, packing.k, 1 / scale);
    if (job.differentiates) {
      scale = scaleOf(largest(directions, start, start + size));
      unpackInto(packing, directions, start + X_AT, 1 / scale, work.matrix);
      copyOthers(directions, start, n, work.direction, 0, packing.k, 1 / scale);
    }
    const status = job.differentiates ? differentiate(shapes, work, problem) : applySeparable(shapes, reduced, problem);
    if (status !== OK) return status;
    if (!job.differentiates) rebuild(work, X_AT);
    packInto(packing, work.matrix, scale, job.out, start + X_AT);
    copyOthers(work.image, 0, packing.k, job.out, start, n, scale);
  }
  return OK;
}

export function proxMatrix(shapes: Readonly<Shapes>, job: Readonly<ProxJob>, work: MatrixWork, problem: Problem): Int {
  const { reducedProx } = work;
  const { k } = work.packing;
  const scale = scaleOf(largest(job.pair, 0, job.n + 1));
  if (!decompose(work, job.pair, 0, 1 / scale, 0)) return NOT_DECOMPOSED;
  work.point[k] = job.pair[job.n]! / scale;
  reducedProx.pair = work.point;
  reducedProx.out = work.image;
  reducedProx.n = k;
  reducedProx.scale = job.scale / scale;
  reducedProx.gamma = job.gamma;
  const status = proxSeparable(shapes, reducedProx, problem);
  if (status !== OK) return status;
  rebuild(work, 0);
  packInto(work.packing, work.matrix, scale, job.out, 0);
  job.out[job.n] = work.image[k]! * scale;
  return OK;
}
