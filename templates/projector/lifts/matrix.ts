// The lifts `eigenvalues` and `singular-values`. With X = U diag(l) Vᴴ, where V = U for eigenvalues, the values are l,
// and their images p give U diag(p) Vᴴ.
import { doubles, type Int, type Memory, NO_DOUBLES } from '../../common/platform.js';
import type { Job } from '../base/records.js';
import type { Instance } from '../cone.js';
import { COMPLEX, FIXED_ETA, PARTS, SINGULAR } from '../kernel.js';
import type { Problem } from '../separable/problem.js';
import { quotient, type Values } from '../separable/values.js';
import { NOT_DECOMPOSED, OK } from '../status.js';
import { addProduct, decomposeSingular, eigendecompose, Library, reserveLibrary } from './linear-algebra.js';
import { columnsIn, entriesFor, Packing, packInto, setPacking, unpackInto } from './packing.js';

export class Lift {
  /** The length of x that there is room for. */
  capacity: Int = 0;
  readonly packing = new Packing();
  readonly library = new Library();
  /** U, V and l; the moves of l; and the images of either. */
  left: Float64Array = NO_DOUBLES;
  right: Float64Array = NO_DOUBLES;
  spectrum: Float64Array = NO_DOUBLES;
  moves: Float64Array = NO_DOUBLES;
  images: Float64Array = NO_DOUBLES;
  /** The matrix that was read, which then becomes the result; and the factors of a product. */
  matrix: Float64Array = NO_DOUBLES;
  tall: Float64Array = NO_DOUBLES;
  square: Float64Array = NO_DOUBLES;
}

export function countIn(cone: Readonly<Instance>, n: Int): Int {
  return columnsIn(n, cone.extent);
}

export function lengthFor(cone: Readonly<Instance>, count: Int): Int {
  return entriesFor(count, cone.extent);
}

export function reserveLift(cone: Readonly<Instance>, n: Int, lift: Lift, memory: Memory): Int {
  const lastRows: Int = lift.capacity === n ? lift.packing.m : -1;
  setPacking(lift.packing, n, cone.extent);
  const { m, k } = lift.packing;
  if (m === lastRows) return k;
  lift.capacity = n;
  lift.left = doubles(memory, PARTS * m * k);
  lift.right = SINGULAR ? doubles(memory, PARTS * k * k) : lift.left;
  lift.spectrum = doubles(memory, k);
  lift.moves = doubles(memory, k);
  lift.images = doubles(memory, k);
  lift.matrix = doubles(memory, PARTS * m * k);
  lift.tall = doubles(memory, PARTS * m * k);
  lift.square = doubles(memory, PARTS * k * k);
  reserveLibrary(lift.library, memory, m, k, SINGULAR);
  return k;
}

function setToZero(matrix: Float64Array, entries: Int): void {
  for (let at = 0; at < PARTS * entries; at++) matrix[at] = 0;
}

export function reduce(_cone: Readonly<Instance>, job: Readonly<Job>, values: Values, lift: Lift): Int {
  const { m, k } = lift.packing;
  values.n = k;
  values.at = 0;
  values.given = lift.spectrum;
  values.moves = lift.moves;
  values.images = lift.images;
  values.factor = 1;
  values.moveFactor = 1;
  if (k === 0) return OK;
  unpackInto(lift.packing, job.points, values.start, values.pointFactor, lift.matrix);
  const isDone = SINGULAR
    ? decomposeSingular(lift.library, m, k, lift.matrix, lift.left, lift.spectrum, lift.right)
    : eigendecompose(lift.library, k, lift.matrix, lift.left, lift.spectrum);
  return isDone ? OK : NOT_DECOMPOSED;
}

/** Builds the result anew or as a change, whichever takes fewer vectors. A change to a far point would lose it. */
export function expand(_cone: Readonly<Instance>, job: Readonly<Job>, values: Values, lift: Lift): void {
  const { m, k } = lift.packing;
  const { spectrum, images } = lift;
  let kept: Int = 0;
  let changed: Int = 0;
  for (let index = 0; index < k; index++) {
    kept += Number(images[index] !== 0);
    changed += Number(images[index] !== spectrum[index]);
  }
  const isNew = kept <= changed || (FIXED_ETA && changed > 0);
  if (isNew) setToZero(lift.matrix, m * k);
  const height = PARTS * m;
  const side = PARTS * k;
  let rank: Int = 0;
  for (let index = 0; index < k; index++) {
    const weight = images[index]! - (isNew ? 0 : spectrum[index]!);
    if (weight === 0) continue;
    for (let at = 0; at < height; at++) lift.tall[rank * height + at] = weight * lift.left[index * height + at]!;
    for (let at = 0; at < side; at++) lift.square[rank * side + at] = lift.right[index * side + at]!;
    rank += 1;
  }
  if (rank > 0) addProduct(m, k, rank, lift.tall, false, lift.square, true, lift.matrix);
  packInto(lift.packing, lift.matrix, 1 / values.pointFactor, job.out, values.start);
}

/** Leaves D V in `tall` and A = Uᴴ D V in `square`, for the direction D. The values move as the diagonal of A. */
export function reduceDirection(_cone: Readonly<Instance>, job: Readonly<Job>, values: Values, lift: Lift): void {
  const { m, k } = lift.packing;
  unpackInto(lift.packing, job.directions, values.start, values.directionFactor, lift.matrix);
  setToZero(lift.tall, m * k);
  setToZero(lift.square, k * k);
  addProduct(m, k, k, lift.matrix, false, lift.right, false, lift.tall);
  addProduct(k, k, m, lift.left, true, lift.tall, false, lift.square);
  for (let index = 0; index < k; index++) lift.moves[index] = lift.square[PARTS * (index * k + index)]!;
}

/** Weighs the Hermitian and the skew part of A, and takes away what the columns of D V keep, which is in `moves`. */
function weighInBasis(job: Readonly<Job>, values: Readonly<Values>, lift: Lift, problem: Readonly<Problem>): void {
  const { square, moves } = lift;
  const { k } = lift.packing;
  for (let j = 0; j < k; j++) {
    const diagonal = PARTS * (j * k + j);
    square[diagonal] = lift.images[j]! - moves[j]! * square[diagonal]!;
    if (COMPLEX)
      square[diagonal + 1] = SINGULAR
        ? (quotient(job, values, problem, j, j, 0) - moves[j]!) * square[diagonal + 1]!
        : 0;
    for (let i = 0; i < j; i++) {
      const ofHermitian = quotient(job, values, problem, i, j, 1);
      const ofSkew = SINGULAR ? quotient(job, values, problem, i, j, -1) : 0;
      for (let part = 0; part < PARTS; part++) {
        const sign = part === 0 ? 1 : -1;
        const upper = square[PARTS * (j * k + i) + part]!;
        const lower = sign * square[PARTS * (i * k + j) + part]!;
        const hermitian = 0.5 * (upper + lower) * ofHermitian;
        const skew = 0.5 * (upper - lower) * ofSkew;
        square[PARTS * (j * k + i) + part] = hermitian + skew - moves[j]! * upper;
        square[PARTS * (i * k + j) + part] = sign * (hermitian - skew - moves[i]! * lower);
      }
    }
  }
}

export function expandProduct(
  _cone: Readonly<Instance>,
  job: Readonly<Job>,
  values: Values,
  lift: Lift,
  problem: Readonly<Problem>,
): void {
  const { m, k } = lift.packing;
  // The part of a tall D that U does not reach is scaled column by column.
  for (let j = 0; j < k; j++) {
    const rest = m > k ? quotient(job, values, problem, j, j, 0) : 0;
    lift.moves[j] = rest;
    for (let at = PARTS * j * m; at < PARTS * (j + 1) * m; at++) lift.tall[at] = rest * lift.tall[at]!;
  }
  weighInBasis(job, values, lift, problem);
  addProduct(m, k, k, lift.left, false, lift.square, false, lift.tall);
  setToZero(lift.matrix, m * k);
  addProduct(m, k, k, lift.tall, false, lift.right, true, lift.matrix);
  packInto(lift.packing, lift.matrix, 1 / values.directionFactor, job.out, values.start);
}
