// What the face of each language calls. Its arguments are checked, and its workspace is reserved.
import { measureNorm, Norm } from './base/norm.js';
import { largest, scaleOf } from './base/numbers.js';
import { doubles, exponentOf, type Int, Memory, NO_DOUBLES, twoTo } from './base/platform.js';
import { Job, ONTO_POLAR, ProxJob } from './base/records.js';
import { BAD_COUNT, BAD_SIZE, GAMMA_TOO_LARGE, NO_MEMORY, OK } from './base/status.js';
import { MATRIX, OTHERS, RADIAL, SEPARABLE } from './kernel.js';
import type { Instance } from './lifts/cone.js';
import { applyMatrices, MatrixWork, proxMatrix, reserveMatrix } from './lifts/matrix.js';
import { columnsIn, entriesFor, setPacking } from './lifts/packing.js';
import { applyRadial, proxRadial, RadialWork } from './lifts/radial.js';
import { applyScalars, proxScalar } from './lifts/scalar.js';
import { applySeparable, proxSeparable, reserveEntries } from './lifts/separable.js';
import { Line } from './line/line.js';
import { Problem } from './separable/problem.js';
import { TripleWork } from './triple/block.js';

/** All that a call writes besides its result. Calls that run at once need one each. */
export class Workspace {
  readonly memory = new Memory();
  /** The longest x that the lift has room for, and the longest point that the two vectors have. */
  capacity: Int = -1;
  vectorCapacity: Int = -1;
  point: Float64Array = NO_DOUBLES;
  column: Float64Array = NO_DOUBLES;
  /** ‖v‖ and the distance from v to the cone, both divided by `scale`. */
  scale = NaN;
  length = NaN;
  distance = NaN;
  readonly job = new Job();
  readonly proxJob = new ProxJob();
  readonly norm = new Norm();
  readonly line = new Line();
  readonly tripleWork = new TripleWork();
  readonly radialWork = new RadialWork();
  readonly problem = new Problem();
  readonly matrixWork = new MatrixWork();
}

/** x may be empty where a point has one other block. */
export const SHORTEST_X: Int = OTHERS === 1 ? 0 : 1;

/** Whether the cone takes `count` points whose x has n entries. */
export function checkSize(cone: Readonly<Instance>, n: Int, count: Int): Int {
  if (RADIAL || SEPARABLE ? n < SHORTEST_X : n !== 1) return BAD_SIZE;
  if (MATRIX && entriesFor(columnsIn(n, cone.rows), cone.rows) !== n) return BAD_SIZE;
  return cone.arrayLength > 0 && cone.arrayLength !== (SEPARABLE ? n : count) ? BAD_COUNT : OK;
}

/** Makes room for points whose x has n entries. */
export function reserve(cone: Readonly<Instance>, n: Int, work: Workspace): Int {
  if (MATRIX) {
    const { packing } = work.matrixWork;
    const lastRows: Int = work.capacity === n ? packing.m : -1;
    setPacking(packing, n, cone.rows);
    if (packing.m !== lastRows) reserveMatrix(work.matrixWork, work.problem, work.memory);
    work.capacity = n;
  } else if (SEPARABLE && work.capacity < n) {
    reserveEntries(work.problem.entries, work.memory, n);
    work.capacity = n;
  }
  return work.memory.failed ? NO_MEMORY : OK;
}

/** Makes room for what takes a copy of its point: `jacobianMatrix` and `measureDistance`. */
export function reserveVectors(size: Int, work: Workspace): Int {
  if (work.vectorCapacity < size) {
    work.point = doubles(work.memory, size);
    work.column = doubles(work.memory, size);
    work.vectorCapacity = size;
  }
  return work.memory.failed ? NO_MEMORY : OK;
}

/** Does `work.job`. Its `out` may be its points or its directions. */
export function applyJob(cone: Readonly<Instance>, work: Workspace): Int {
  if (MATRIX) return applyMatrices(cone.shapes, work.job, work.matrixWork, work.problem);
  if (SEPARABLE) return applySeparable(cone.shapes, work.job, work.problem);
  if (RADIAL) return applyRadial(cone, work.job, work.radialWork);
  return applyScalars(cone, work.job, work.tripleWork);
}

/** Turns the job into one on a copy of its point, times a factor, with its result in `work.column`. */
function copyPoint(work: Workspace, factor: number): void {
  const { job } = work;
  for (let index = 0; index < job.size; index++) work.point[index] = job.points[index]! * factor;
  job.points = work.point;
  job.directions = job.differentiates ? work.column : work.point;
  job.out = work.column;
}

/** Writes the Jacobian at the job's one point to its `out`. */
export function jacobianMatrix(cone: Readonly<Instance>, work: Workspace): Int {
  const { job, column } = work;
  const { out, size } = job;
  copyPoint(work, 1);
  for (let index = 0; index < size; index++) {
    for (let row = 0; row < size; row++) column[row] = Number(row === index);
    job.isSolved = index > 0;
    const status = applyJob(cone, work);
    if (status !== OK) return status;
    for (let row = index; row < size; row++) {
      out[row * size + index] = column[row]!;
      out[index * size + row] = column[row]!;
    }
  }
  return OK;
}

/** Measures the job's one point, and its distance from the cone. */
export function measureDistance(cone: Readonly<Instance>, work: Workspace): Int {
  const { job, norm } = work;
  work.scale = scaleOf(largest(job.points, 0, job.size));
  job.onto = ONTO_POLAR;
  copyPoint(work, 1 / work.scale);
  const status = applyJob(cone, work);
  norm.factor = 1;
  measureNorm(work.point, 0, job.size, norm);
  work.length = norm.value;
  measureNorm(work.column, 0, job.size, norm);
  work.distance = norm.value;
  return status;
}

/** Does `work.proxJob`, whose pair, `out` and n are set. */
export function applyProx(cone: Readonly<Instance>, gamma: number, work: Workspace): Int {
  const job = work.proxJob;
  const size = largest(job.pair, 0, job.n + 1);
  const unit = scaleOf(size > 0 ? size : gamma);
  const ratio = gamma / unit;
  if (ratio === Infinity) return GAMMA_TOO_LARGE;
  // Errors are relative to the point, so that sets the scale. With a long step, the two share the range of doubles.
  job.scale = unit * twoTo(ratio > 2 ** 200 ? Math.floor(exponentOf(ratio) / 2) - 100 : 0);
  job.gamma = Math.max(gamma / job.scale, (size / job.scale) * 2 ** -300);
  if (MATRIX) return proxMatrix(cone.shapes, job, work.matrixWork, work.problem);
  if (SEPARABLE) return proxSeparable(cone.shapes, job, work.problem);
  if (RADIAL) return proxRadial(cone.shapes, job, work.norm, work.line);
  return proxScalar(cone.shapes, job, work.line);
}
