// From a caller's arguments to the projector's jobs. One workspace serves every call, so none allocates.

import { NO_DOUBLES } from '../common/platform.js';
import { Job, ONTO_CONE } from '../projector/base/records.js';
import type { Instance } from '../projector/cone.js';
import { drive } from '../projector/drivers/values.js';
import { HAS_ARGMAX, OTHERS, PARAMETER_COUNT, PARAMETRIC, SCALAR, TRIPLES } from '../projector/kernel.js';
import { applyJob, checkJob, reserve, resetWorkspace, Workspace } from '../projector/operations.js';
import { answerRequest } from '../projector/requests.js';
import { BAD_SIZE, OK } from '../projector/status.js';
import { requireFinite, requireLength } from './checks.js';
import { refuseCall, refuseJob, requireOk } from './messages.js';

export type Input = ArrayLike<number>;
type Out = Float64Array | undefined;
type Routine = (cone: Instance, work: Workspace) => number;

function withReset(work: Workspace): Workspace {
  resetWorkspace(work);
  return work;
}

const records = new Workspace();
const workspace = withReset(records);
const copies = [NO_DOUBLES, NO_DOUBLES, NO_DOUBLES];
/** The `out` of an operation that gives one number. */
export const theNumber = new Float64Array(1);

/** Without a direction, a job would be a projection. */
export function given(direction: Input): Input {
  if (direction === undefined) throw new RangeError('a direction is needed');
  return direction;
}

function output(out: Out, length: number): Float64Array {
  if (out !== undefined) requireLength(out, length, 'out');
  return out ?? new Float64Array(length);
}

/** The values as the projector reads them: copied if they are no Float64Array, or if `out` is a shifted view of them. */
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

/** Begins the workspace's job, and throws unless the cone takes points of this count and size. */
function beginJob(cone: Instance, count: number, size: number, others: number, name: string): Job {
  const { job } = workspace;
  job.count = count | 0;
  job.size = size;
  job.others = others;
  job.onto = ONTO_CONE;
  const status = Number.isInteger(size) ? checkJob(cone, job) : BAD_SIZE;
  if (status !== OK) refuseJob(cone, job, status, name);
  return job;
}

function beginBatch(cone: Instance, points: Input, size: number | undefined, others: number): Job {
  if (!SCALAR && size === undefined) throw new RangeError('size, the length of one point, is needed for this cone');
  const length = size ?? 1 + others;
  if (length > 0 && points.length % length !== 0 && Number.isInteger(length)) {
    throw new RangeError(`points has length ${points.length}; it must be a multiple of ${length}`);
  }
  return beginJob(cone, points.length / length, length, others, 'size');
}

function finishJob(
  cone: Instance,
  routine: Routine,
  name: string,
  points: Input,
  directions: Input | undefined,
  out: Float64Array,
): Float64Array {
  const { job } = workspace;
  const second = name === 'points' ? 'directions' : 'direction';
  if (directions !== undefined) requireLength(directions, points.length, second);
  job.points = doublesOf(points, name, out, 0);
  job.directions = directions === undefined ? job.points : doublesOf(directions, second, out, 1);
  job.differentiates = directions !== undefined;
  job.out = out;
  if (!TRIPLES) reserve(cone, workspace);
  const status = routine(cone, workspace);
  // The workspace must not keep a caller's arrays alive.
  const { steps } = job;
  job.points = job.directions = job.steps = job.out = NO_DOUBLES;
  if (HAS_ARGMAX) workspace.argmax.values = NO_DOUBLES;
  if (status !== OK) refuseCall(status, job, steps);
  return out;
}

export function applyToMany(
  cone: Instance,
  onto: number,
  points: Input,
  directions: Input | undefined,
  out: Out,
  size?: number,
): Float64Array {
  beginBatch(cone, points, size, OTHERS).onto = onto;
  return finishJob(cone, applyJob, 'points', points, directions, output(out, points.length));
}

/** An operation's row in the table: `others` of a point's entries are not x, and `given` names its number. */
interface Operation {
  readonly routine: Routine;
  readonly others: number;
  readonly result: 'vector' | 'matrix' | 'number' | 'verdict' | 'gradient';
  readonly given?: string;
}

/** Does the job that is begun, with its one number or its list of them. */
function runOperation(
  cone: Instance,
  { routine, result, given = '' }: Operation,
  name: string,
  points: Input,
  directions: Input | undefined,
  number: number | Input,
  out: Out,
): Float64Array {
  const { job } = workspace;
  const width = result === 'vector' ? job.size : result === 'matrix' ? job.size * job.size : 1;
  const room = output(out, result === 'gradient' ? cone.shapes.count * PARAMETER_COUNT : job.count * width);
  const isList = typeof number === 'object' && number !== null;
  job.isGradient = result === 'gradient';
  job.given = typeof number === 'number' ? number : NaN;
  job.stepCount = isList ? number.length | 0 : -1;
  if (isList) job.steps = doublesOf(number, given, room, 2);
  return finishJob(cone, routine, name, points, directions, room);
}

export function applyOnce(
  cone: Instance,
  operation: Operation,
  name: string,
  v: Input,
  direction: Input | undefined,
  number: number | Input,
  out: Out,
): Float64Array {
  if (name === 'numbers') requireLength(v, 3, name);
  else beginJob(cone, 1, v.length, operation.others, `the length of ${name}`);
  workspace.job.count = 1;
  return runOperation(cone, operation, name, v, direction, number, out);
}

export function applyToBatch(
  cone: Instance,
  operation: Operation,
  points: Input,
  directions: Input | undefined,
  number: number | Input,
  out: Out,
  size?: number,
): Float64Array {
  beginBatch(cone, points, size, operation.others);
  return runOperation(cone, operation, 'points', points, directions, number, out);
}

export function answerOn(
  cone: Instance,
  request: number,
  points: Float64Array,
  steps: Float64Array,
  out: Float64Array,
  count: number,
  size: number,
): number {
  const { job } = workspace;
  job.points = points;
  job.steps = steps;
  job.out = out;
  job.count = count;
  job.size = size;
  const status = answerRequest(cone, request, workspace);
  job.points = job.directions = job.steps = job.out = NO_DOUBLES;
  return status;
}

/** From a row for each shape. Each parameter's gradient has the shape of its value in `parameters`. */
export function gradientOf(parameters: object, rows: Float64Array): object {
  const entries = Object.entries(parameters).slice(0, PARAMETER_COUNT);
  return Object.fromEntries(
    entries.map(([name, value], place) => {
      const column = rows.filter((_, at) => at % PARAMETER_COUNT === place);
      return [name, typeof value === 'number' ? column.reduce((sum, entry) => sum + entry) : column];
    }),
  );
}

// A single short point is copied, which costs less than pointing a job at it and looking for an overlap.
// An engine reads an array faster if it has a buffer of its own.
const SHORT = 16;
const shortPoint = new Float64Array(new ArrayBuffer(8 * SHORT));
const shortDirection = new Float64Array(new ArrayBuffer(8 * SHORT));

function jobOnCopy(directions: Float64Array): Job {
  const job = new Job();
  job.points = job.out = shortPoint;
  job.directions = directions;
  job.differentiates = directions !== shortPoint;
  job.others = OTHERS;
  job.count = 1;
  return job;
}

const projection = jobOnCopy(shortPoint);
const product = jobOnCopy(shortDirection);

function copyShort(values: Input, size: number, name: string, copy: Float64Array): void {
  let isSound = true;
  for (let at = 0; at < (SCALAR ? 1 + OTHERS : size); at++) {
    if (Number.isFinite(values[at])) copy[at] = values[at]!;
    else isSound = false;
  }
  if (!isSound) requireFinite(values, name);
}

export function applyToOne(
  cone: Instance,
  onto: number,
  v: Input,
  direction: Input | undefined,
  out: Out,
): Float64Array {
  const size = v.length;
  const isShort = SCALAR ? size === 1 + OTHERS : size > OTHERS && size <= SHORT;
  if (!TRIPLES || !isShort || (PARAMETRIC && cone.arrayLength > 0)) {
    beginJob(cone, 1, size, OTHERS, 'the length of v').onto = onto;
    return finishJob(cone, applyJob, 'v', v, direction, output(out, size));
  }
  const result = output(out, size);
  const job = direction === undefined ? projection : product;
  copyShort(v, size, 'v', shortPoint);
  if (direction !== undefined) {
    requireLength(direction, size, 'direction');
    copyShort(direction, size, 'direction', shortDirection);
  }
  job.onto = onto;
  job.size = size;
  const status = drive(cone, job, workspace.either.driver);
  if (status !== OK) requireOk(status);
  for (let at = 0; at < (SCALAR ? 1 + OTHERS : size); at++) result[at] = shortPoint[at]!;
  return result;
}
