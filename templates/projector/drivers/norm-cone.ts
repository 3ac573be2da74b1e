// Where f(x) = g ‖x‖, the cone is a norm cone in (x, delta) times the half line eta >= 0, and all has a closed form.

import { BLOCK, largest, scaleOf } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import { measureAlong, measureNorm, Norm, writeRescaledMove } from '../base/norm.js';
import type { Job, Shapes } from '../base/records.js';
import { readParameters } from '../boundary/shapes.js';
import type { Instance } from '../cone.js';
import {
  DELTA_AT,
  ETA_AT,
  HAS_DELTA,
  HAS_ETA,
  OTHERS,
  PARAMETER_COUNT,
  PARAMETRIC,
  writeRates,
  X_AT,
} from '../kernel.js';
import { deltaOf, etaOf, flipOf, keepOf, partOf, startOf } from '../layout.js';
import { OK } from '../status.js';

/** Points of about so many numbers in all make a block, which then stays in the nearest cache. */
const BLOCK_NUMBERS: Int = 1024;

/** Where the points of a block land. */
export class Landings {
  /** The slope; and ‖x‖², ‖x‖ and delta of the point divided by `scale`. */
  readonly g = new Float64Array(BLOCK);
  readonly scale = new Float64Array(BLOCK);
  readonly squares = new Float64Array(BLOCK);
  readonly radius = new Float64Array(BLOCK);
  readonly delta = new Float64Array(BLOCK);
  /** One of these is 1 unless the point lands on the apex. */
  readonly inside = new Float64Array(BLOCK);
  readonly onEdge = new Float64Array(BLOCK);
  /** The norm of x on the edge, and the factor by which the projection shrinks x. */
  readonly reach = new Float64Array(BLOCK);
  readonly shrink = new Float64Array(BLOCK);
}

export class Driver {
  readonly norm = new Norm();
  readonly landings = new Landings();
  /** The direction's delta, times `norm.moveFactor`. */
  deltaMove = NaN;
  readonly parameters = new Float64Array(PARAMETER_COUNT);
  readonly rates = new Float64Array(4 * PARAMETER_COUNT);
}

function shapeOf(shapes: Readonly<Shapes>, job: Readonly<Job>, index: Int): Int {
  return PARAMETRIC && shapes.count > 1 ? job.firstShape + index : 0;
}

/** Scales a point whose squares would overflow or underflow. @rare */
function measureExtreme(job: Readonly<Job>, start: Int, norm: Norm, landings: Landings, at: Int): void {
  const n = job.size - OTHERS;
  const scale = scaleOf(Math.max(largest(job.points, start + X_AT, start + X_AT + n), Math.abs(landings.delta[at]!)));
  norm.factor = 1 / scale;
  measureNorm(job.points, start + X_AT, n, norm);
  landings.scale[at] = scale;
  landings.squares[at] = norm.value * norm.value;
  landings.delta[at] = landings.delta[at]! / scale;
}

/** @unrolled */
function land(shapes: Readonly<Shapes>, job: Readonly<Job>, first: Int, count: Int, driver: Driver): void {
  const { points, size } = job;
  const { norm, landings } = driver;
  const n = size - OTHERS;
  const flip = flipOf(job);
  for (let at = 0; at < count; at++) {
    const start = (first + at) * size;
    const delta = flip * deltaOf(points, start, n);
    let squares = 0;
    if (n >= 16) {
      norm.factor = 1;
      measureNorm(points, start + X_AT, n, norm);
      squares = norm.value * norm.value;
    } else for (let entry = start + X_AT; entry < start + X_AT + n; entry++) squares += points[entry]! * points[entry]!;
    landings.g[at] = shapes.slope[shapeOf(shapes, job, first + at)]!;
    landings.scale[at] = 1;
    landings.squares[at] = squares;
    landings.delta[at] = delta;
    if (!(squares + delta * delta > 2 ** -400 && squares + delta * delta < 2 ** 400))
      measureExtreme(job, start, norm, landings, at);
  }
  for (let lane = 0; lane < count; lane++) {
    const g = landings.g[lane]!;
    const delta = landings.delta[lane]!;
    const radius = Math.sqrt(landings.squares[lane]!);
    const inside: number = Number(g * radius <= delta);
    const onEdge = (1 - inside) * Number(radius + g * delta >= 0);
    const reach = (onEdge * (radius + g * delta)) / (1 + g * g);
    landings.radius[lane] = radius;
    landings.inside[lane] = inside;
    landings.onEdge[lane] = onEdge;
    landings.reach[lane] = reach;
    landings.shrink[lane] = inside + (radius > 0 ? reach / radius : onEdge);
  }
}

/** @inline */
function writeEta(job: Readonly<Job>, start: Int): void {
  const n = job.size - OTHERS;
  const move = etaOf(job.directions, start, n);
  job.out[start + startOf(ETA_AT, n)] = partOf(
    keepOf(job),
    move,
    Number(flipOf(job) * etaOf(job.points, start, n) > 0) * move,
  );
}

/** @unrolled */
function projectBlock(job: Readonly<Job>, first: Int, count: Int, landings: Readonly<Landings>): void {
  const { points, out, size } = job;
  const n = size - OTHERS;
  const keep = keepOf(job);
  const flip = flipOf(job);
  for (let at = 0; at < count; at++) {
    const start = (first + at) * size;
    const end = start + X_AT + n;
    const delta = deltaOf(points, start, n);
    const height = flip * landings.g[at]! * landings.reach[at]! * landings.scale[at]!;
    const shrink = partOf(keep, 1, landings.shrink[at]!);
    if (HAS_ETA) writeEta(job, start);
    if (n < 8) for (let entry = start + X_AT; entry < end; entry++) out[entry] = shrink * points[entry]! + 0;
    else for (let lane = start + X_AT; lane < end; lane++) out[lane] = shrink * points[lane]! + 0;
    if (HAS_DELTA) out[start + startOf(DELTA_AT, n)] = partOf(keep, delta, landings.inside[at]! * delta + height);
  }
}

function projectNormCones(shapes: Readonly<Shapes>, job: Readonly<Job>, driver: Driver): void {
  const most: Int = job.count === 1 ? 1 : Math.min(BLOCK, 1 + ((BLOCK_NUMBERS / job.size) | 0));
  for (let first = 0; first < job.count; first += most) {
    const count = Math.min(most, job.count - first);
    land(shapes, job, first, count, driver);
    projectBlock(job, first, count, driver.landings);
  }
}

/** Lands one point, and finds its direction's component along x, as K is asked about it. */
function followDirection(shapes: Readonly<Shapes>, job: Readonly<Job>, index: Int, driver: Driver): void {
  const { directions, size } = job;
  const { norm, landings } = driver;
  const start = index * size;
  land(shapes, job, index, 1, driver);
  norm.factor = flipOf(job) / landings.scale[0]!;
  norm.value = landings.radius[0]!;
  norm.moveFactor = 1 / scaleOf(largest(directions, start, start + size));
  driver.deltaMove = deltaOf(directions, start, size - OTHERS) * norm.moveFactor;
  measureAlong(job, start + X_AT, size - OTHERS, norm);
}

/** Across x the Jacobian is the shrink, and along it that of a sector in the plane. */
function differentiateNormCones(shapes: Readonly<Shapes>, job: Readonly<Job>, driver: Driver): void {
  const { landings, norm } = driver;
  const n = job.size - OTHERS;
  const keep = keepOf(job);
  for (let index = 0; index < job.count; index++) {
    const start = index * job.size;
    followDirection(shapes, job, index, driver);
    const { deltaMove } = driver;
    const { along } = norm;
    const g = landings.g[0]!;
    const onEdge = landings.onEdge[0]!;
    const shrink = landings.shrink[0]!;
    const reachMove = (onEdge * (along + g * deltaMove)) / (1 + g * g);
    norm.shrink = partOf(keep, 1, shrink);
    norm.extra = partOf(keep, 0, onEdge * (reachMove - shrink * along));
    if (HAS_ETA) writeEta(job, start);
    writeRescaledMove(job, start + X_AT, n, norm);
    if (HAS_DELTA)
      job.out[start + startOf(DELTA_AT, n)] =
        partOf(keep, deltaMove, landings.inside[0]! * deltaMove + g * reachMove) / norm.moveFactor;
  }
}

export function drive(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  if (job.differentiates) differentiateNormCones(cone.shapes, job, driver);
  else projectNormCones(cone.shapes, job, driver);
  return OK;
}

/** The parameters act through g alone. */
export function driveGradient(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  const { shapes } = cone;
  for (let index = 0; index < job.count; index++) {
    followDirection(shapes, job, index, driver);
    const { deltaMove, landings, norm } = driver;
    const g = landings.g[0]!;
    const reach = landings.reach[0]!;
    const shape = shapeOf(shapes, job, index);
    const reachRate = (landings.onEdge[0]! * (landings.delta[0]! - 2 * g * reach)) / (1 + g * g);
    const bySlope =
      ((reachRate * (norm.along + g * deltaMove) + reach * deltaMove) / norm.moveFactor) * landings.scale[0]!;
    readParameters(shapes, shape, driver.parameters);
    writeRates(shapes.piece[shape]!, 1, driver.parameters, driver.rates);
    for (let at = 0; at < PARAMETER_COUNT; at++) {
      const place = shape * PARAMETER_COUNT + at;
      job.out[place] = job.out[place]! + bySlope * driver.rates[4 * at + 1]!;
    }
  }
  return OK;
}
