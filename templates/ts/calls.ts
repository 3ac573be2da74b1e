// From a caller's arguments to the solver's jobs. One workspace serves every call, so none allocates.
import { NO_DOUBLES } from '../solver/base/platform.js';
import { Job, ONTO_CONE } from '../solver/base/records.js';
import { BAD_COUNT, OK } from '../solver/base/status.js';
import { MATRIX, OTHERS, PARAMETRIC, RADIAL, SEPARABLE } from '../solver/kernel.js';
import type { Instance } from '../solver/lifts/cone.js';
import { applyScalars } from '../solver/lifts/scalar.js';
import {
  applyJob,
  applyProx,
  checkSize,
  jacobianMatrix,
  measureDistance,
  reserve,
  reserveVectors,
  SHORTEST_X,
  Workspace,
} from '../solver/operations.js';
import { requireFinite, requireGamma, requireLength, requireOk, requireTolerance } from './checks.js';
import { requireMatrix } from './matrices.js';

export type Input = ArrayLike<number>;
type Out = Float64Array | undefined;

const workspace = new Workspace();
const copies = [NO_DOUBLES, NO_DOUBLES];

/** Throws unless the cone takes `count` points of this size, `extra` of whose entries are not x. */
function requireSize(cone: Instance, size: number, extra: number, count: number, name: string): void {
  const least = SHORTEST_X + extra;
  if (RADIAL || SEPARABLE ? !(Number.isInteger(size) && size >= least) : size !== 1 + extra) {
    throw new RangeError(
      `${name} is ${size}; it must be ${RADIAL || SEPARABLE ? `a whole number, at least ${least}` : 1 + extra}`,
    );
  }
  if (MATRIX) requireMatrix(cone.rows, size, extra, name);
  if (PARAMETRIC && checkSize(cone, size - extra, count) === BAD_COUNT) {
    const given = SEPARABLE ? `x has ${size - extra} entries` : `this call has ${count} point${count === 1 ? '' : 's'}`;
    throw new RangeError(`the array parameters have length ${cone.arrayLength}, but ${given}`);
  }
  if (SEPARABLE) reserve(cone, size - extra, workspace);
}

/** Without a direction, a job would be a projection. */
export function given(direction: Input): Input {
  if (direction === undefined) throw new RangeError('a direction is needed');
  return direction;
}

function output(out: Out, length: number): Float64Array {
  if (out !== undefined) requireLength(out, length, 'out');
  return out ?? new Float64Array(length);
}

/** The values as the solver reads them: copied if they are no Float64Array, or if `out` is a shifted view of them. */
function doublesOf(values: Input, name: string, out: Float64Array, copy: number): Float64Array {
  requireFinite(values, name);
  if (values instanceof Float64Array) {
    const shift = values === out || values.buffer !== out.buffer ? 0 : Math.abs(values.byteOffset - out.byteOffset);
    if (shift === 0 || shift >= Math.max(values.byteLength, out.byteLength)) return values;
  }
  if (copies[copy]!.length < values.length) copies[copy] = new Float64Array(values.length);
  copies[copy]!.set(values);
  return copies[copy]!;
}

function setJob(job: Job, points: Float64Array, directions: Out, out: Float64Array, size: number, count: number): Job {
  job.points = points;
  job.directions = directions ?? points;
  job.differentiates = directions !== undefined;
  job.out = out;
  job.size = size;
  job.count = count;
  job.onto = ONTO_CONE;
  job.isSolved = false;
  return job;
}

function applyToAll(
  cone: Instance,
  onto: number,
  points: Input,
  directions: Input | undefined,
  out: Out,
  size: number,
  isBatch: boolean,
): Float64Array {
  const name = isBatch ? 'directions' : 'direction';
  if (directions !== undefined) requireLength(directions, points.length, name);
  const result = output(out, points.length);
  const values = doublesOf(points, isBatch ? 'points' : 'v', result, 0);
  const { job } = workspace;
  setJob(
    job,
    values,
    directions && doublesOf(directions, name, result, 1),
    result,
    size,
    (points.length / size) | 0,
  ).onto = onto;
  const status = applyJob(cone, workspace);
  // The workspace must not keep a caller's arrays alive.
  job.points = job.directions = job.out = NO_DOUBLES;
  requireOk(status);
  return result;
}

export function applyToMany(
  cone: Instance,
  onto: number,
  points: Input,
  directions: Input | undefined,
  out: Out,
  size?: number,
): Float64Array {
  if ((RADIAL || SEPARABLE) && size === undefined) {
    throw new RangeError('size, the length of one point, is needed for this cone');
  }
  const length = size ?? 1 + OTHERS;
  if (length > 0 && points.length % length !== 0 && Number.isInteger(length)) {
    throw new RangeError(`points has length ${points.length}; it must be a multiple of ${length}`);
  }
  requireSize(cone, length, OTHERS, points.length / length, 'size');
  return applyToAll(cone, onto, points, directions, out, length, true);
}

// A single three-dimensional point is copied, which costs less than pointing a job at it.
// An engine reads an array faster if it has a buffer of its own.
const triple = new Float64Array(new ArrayBuffer(24));
const tripleDirection = new Float64Array(new ArrayBuffer(24));
const projection = setJob(new Job(), triple, undefined, triple, 1 + OTHERS, 1);
const product = setJob(new Job(), triple, tripleDirection, triple, 1 + OTHERS, 1);

function copyTriple(values: Input, name: string, copy: Float64Array): void {
  const first = values[0]!;
  const second = values[1]!;
  const third = OTHERS === 2 ? values[2]! : 0;
  if (!(Number.isFinite(first) && Number.isFinite(second) && Number.isFinite(third))) requireFinite(values, name);
  copy[0] = first;
  copy[1] = second;
  copy[2] = third;
}

export function applyToOne(
  cone: Instance,
  onto: number,
  v: Input,
  direction: Input | undefined,
  out: Out,
): Float64Array {
  if (RADIAL || SEPARABLE || v.length !== 1 + OTHERS || (PARAMETRIC && cone.arrayLength > 0)) {
    requireSize(cone, v.length, OTHERS, 1, 'the length of v');
    return applyToAll(cone, onto, v, direction, out, v.length, false);
  }
  const result = output(out, 1 + OTHERS);
  const job = direction === undefined ? projection : product;
  copyTriple(v, 'v', triple);
  if (direction !== undefined) {
    requireLength(direction, 1 + OTHERS, 'direction');
    copyTriple(direction, 'direction', tripleDirection);
  }
  job.onto = onto;
  const status = applyScalars(cone, job, workspace.tripleWork);
  if (status !== OK) requireOk(status);
  result[0] = triple[0]!;
  result[1] = triple[1]!;
  if (OTHERS === 2) result[2] = triple[2]!;
  return result;
}

/** Sets up the job of an operation that works on its own copy of v. */
function takePoint(cone: Instance, v: Input, differentiates: boolean): void {
  requireSize(cone, v.length, OTHERS, 1, 'the length of v');
  reserveVectors(v.length, workspace);
  const point = doublesOf(v, 'v', NO_DOUBLES, 0);
  setJob(workspace.job, point, differentiates ? point : undefined, NO_DOUBLES, v.length, 1);
}

export function jacobianAt(cone: Instance, v: Input, out: Out): Float64Array {
  takePoint(cone, v, true);
  const result = output(out, v.length * v.length);
  workspace.job.out = result;
  requireOk(jacobianMatrix(cone, workspace));
  return result;
}

export function distanceTo(cone: Instance, v: Input): number {
  takePoint(cone, v, false);
  requireOk(measureDistance(cone, workspace));
  return workspace.distance * workspace.scale;
}

/** `points.filter(contains)` passes an index, and then the list. That index is no tolerance. */
export function isNear(cone: Instance, v: Input, given: number | undefined, list: unknown): boolean {
  const tolerance = given === undefined || list !== undefined ? 1e-12 : given;
  requireTolerance(tolerance);
  distanceTo(cone, v);
  return workspace.distance <= tolerance * workspace.length;
}

export function proxAt(cone: Instance, pair: Input, gamma: number, out: Out): Float64Array {
  requireSize(cone, pair.length, 1, 1, 'the length of point');
  requireGamma(gamma);
  const job = workspace.proxJob;
  const result = output(out, pair.length);
  job.pair = doublesOf(pair, 'point', result, 0);
  job.out = result;
  job.n = pair.length - 1;
  requireOk(applyProx(cone, gamma, workspace));
  return result;
}
