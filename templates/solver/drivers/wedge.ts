// Where f(x) = g ‖x‖, the cone is a wedge in (‖x‖, delta) times the half line eta >= 0, and all has a closed form.
import { measureNorm, Norm } from '../base/norm.js';
import { largest, scaleOf } from '../base/numbers.js';
import { borrow, type Int } from '../base/platform.js';
import type { Job, ProxStep, Shapes } from '../base/records.js';
import { deltaOf, etaOf, flipOf, keepOf, partOf, startOf } from '../boundary/layout.js';
import { readParameters } from '../boundary/shapes.js';
import { OK } from '../boundary/status.js';
import type { Instance } from '../cone.js';
import {
  DELTA_AT,
  ETA_AT,
  HAS_DELTA,
  HAS_ETA,
  OTHERS,
  PARAMETER_COUNT,
  PARAMETRIC,
  SCALAR,
  writeRates,
  X_AT,
} from '../kernel.js';

/** Where a point lands. */
export class Landing {
  /** The slope; and ‖x‖ and delta, both divided by `scale`. */
  g = NaN;
  scale = NaN;
  radius = NaN;
  delta = NaN;
  /** One of these is 1 unless the point lands on the apex. */
  inside = NaN;
  onEdge = NaN;
  /** The norm of x on the edge, and the factor by which the projection shrinks x. */
  reach = NaN;
  shrink = NaN;
}

export class Driver {
  readonly norm = new Norm();
  readonly landing = new Landing();
  /** The direction's part along x and its delta, both divided by `moveScale`. */
  along = NaN;
  deltaMove = NaN;
  moveScale = NaN;
  readonly parameters = new Float64Array(PARAMETER_COUNT);
  readonly rates = new Float64Array(3 * PARAMETER_COUNT);
}

export function countIn(_cone: Readonly<Instance>, n: Int): Int {
  return n;
}

export function lengthFor(_cone: Readonly<Instance>, count: Int): Int {
  return SCALAR ? 1 : count;
}

function shapeOf(shapes: Readonly<Shapes>, job: Readonly<Job>, index: Int): Int {
  return PARAMETRIC && shapes.count > 1 ? job.firstShape + index : 0;
}

/** The norm of a point whose squares would overflow or underflow. @rare */
function measureExtreme(job: Readonly<Job>, start: Int, norm: Norm): void {
  const n = job.size - OTHERS;
  const size = largest(job.points, start + X_AT, start + X_AT + n);
  norm.factor = 1 / scaleOf(Math.max(size, Math.abs(deltaOf(job.points, start, n))));
  measureNorm(job.points, start + X_AT, n, norm);
}

/** @inline */
function land(shapes: Readonly<Shapes>, job: Readonly<Job>, index: Int, norm: Norm, landing: Landing): void {
  const { points, size } = job;
  const start = index * size;
  const n = size - OTHERS;
  const isLong = n >= 16;
  let squares = 0;
  if (isLong) {
    norm.factor = 1;
    measureNorm(points, start + X_AT, n, norm);
  } else for (let at = start + X_AT; at < start + X_AT + n; at++) squares += points[at]! * points[at]!;
  let radius = isLong ? norm.value : Math.sqrt(squares);
  let delta = flipOf(job) * deltaOf(points, start, n);
  landing.scale = 1;
  if (!(radius + Math.abs(delta) > 2 ** -200 && radius + Math.abs(delta) < 2 ** 200)) {
    measureExtreme(job, start, norm);
    radius = norm.value;
    delta *= norm.factor;
    landing.scale = 1 / norm.factor;
  }
  const g = shapes.slope[shapeOf(shapes, job, index)]!;
  const inside: Int = Number(g * radius <= delta);
  const onEdge: Int = (1 - inside) & Number(radius + g * delta >= 0);
  const reach = (onEdge * (radius + g * delta)) / (1 + g * g);
  landing.g = g;
  landing.radius = radius;
  landing.delta = delta;
  landing.inside = inside;
  landing.onEdge = onEdge;
  landing.reach = reach;
  landing.shrink = inside + (radius > 0 ? reach / radius : onEdge);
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

function projectWedges(shapes: Readonly<Shapes>, job: Readonly<Job>, driver: Driver): void {
  const { points, out, size, count } = job;
  const n = size - OTHERS;
  const keep = keepOf(job);
  const flip = flipOf(job);
  for (let index = 0; index < count; index++) {
    const start = index * size;
    const landing = borrow(driver.landing);
    land(shapes, job, index, driver.norm, landing);
    const delta = deltaOf(points, start, n);
    const height = flip * landing.g * landing.reach * landing.scale;
    const shrink = partOf(keep, 1, landing.shrink);
    if (HAS_ETA) writeEta(job, start);
    if (n < 8) for (let at = start + X_AT; at < start + X_AT + n; at++) out[at] = shrink * points[at]! + 0;
    else for (let lane = start + X_AT; lane < start + X_AT + n; lane++) out[lane] = shrink * points[lane]! + 0;
    if (HAS_DELTA) out[start + startOf(DELTA_AT, n)] = partOf(keep, delta, landing.inside * delta + height);
  }
}

/** An entry of the unit vector along x, as K is asked about it. */
function unitEntry(job: Readonly<Job>, at: Int, driver: Readonly<Driver>): number {
  const { radius, scale } = driver.landing;
  return radius > 0 ? (flipOf(job) * job.points[at]!) / scale / radius : 0;
}

function followDirection(shapes: Readonly<Shapes>, job: Readonly<Job>, index: Int, driver: Driver): void {
  const { directions, size } = job;
  const start = index * size;
  land(shapes, job, index, driver.norm, driver.landing);
  driver.moveScale = scaleOf(largest(directions, start, start + size));
  driver.deltaMove = deltaOf(directions, start, size - OTHERS) / driver.moveScale;
  driver.along = 0;
  for (let at = start + X_AT; at < start + X_AT + size - OTHERS; at++)
    driver.along += unitEntry(job, at, driver) * (directions[at]! / driver.moveScale);
}

/** Across x the Jacobian is the shrink, and along it that of the wedge. */
function differentiateWedges(shapes: Readonly<Shapes>, job: Readonly<Job>, driver: Driver): void {
  const { directions, out } = job;
  const n = job.size - OTHERS;
  const keep = keepOf(job);
  for (let index = 0; index < job.count; index++) {
    const start = index * job.size;
    followDirection(shapes, job, index, driver);
    const { along, deltaMove, moveScale } = driver;
    const { g, inside, onEdge, shrink } = driver.landing;
    const reachMove = (onEdge * (along + g * deltaMove)) / (1 + g * g);
    const extra = onEdge * (reachMove - shrink * along) * moveScale;
    if (HAS_ETA) writeEta(job, start);
    for (let at = start + X_AT; at < start + X_AT + n; at++)
      out[at] = partOf(keep, directions[at]!, shrink * directions[at]! + extra * unitEntry(job, at, driver));
    if (HAS_DELTA)
      out[start + startOf(DELTA_AT, n)] = partOf(keep, deltaMove, inside * deltaMove + g * reachMove) * moveScale;
  }
}

export function drive(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  if (job.differentiates) differentiateWedges(cone.shapes, job, driver);
  else projectWedges(cone.shapes, job, driver);
  return OK;
}

/** The parameters act through g alone. */
export function driveGradient(cone: Readonly<Instance>, job: Readonly<Job>, driver: Driver): Int {
  const { shapes } = cone;
  for (let index = 0; index < job.count; index++) {
    followDirection(shapes, job, index, driver);
    const { deltaMove } = driver;
    const { g, scale, delta, onEdge, reach } = driver.landing;
    const shape = shapeOf(shapes, job, index);
    const reachRate = (onEdge * (delta - 2 * g * reach)) / (1 + g * g);
    const bySlope = (reachRate * (driver.along + g * deltaMove) + reach * deltaMove) * driver.moveScale * scale;
    readParameters(shapes, shape, driver.parameters);
    writeRates(shapes.piece[shape]!, 1, driver.parameters, driver.rates);
    for (let at = 0; at < PARAMETER_COUNT; at++) {
      const place = shape * PARAMETER_COUNT + at;
      job.out[place] = job.out[place]! + bySlope * driver.rates[3 * at + 1]!;
    }
  }
  return OK;
}

/** The prox of the perspective if the job's points have an eta, and else that of f. */
export function driveProx(cone: Readonly<Instance>, job: Readonly<Job>, step: Readonly<ProxStep>, driver: Driver): Int {
  const { points, out } = job;
  const { norm } = driver;
  const start = step.index * job.size;
  const end = start + job.size - job.others;
  norm.factor = 1 / scaleOf(largest(points, start, end));
  measureNorm(points, start, end - start, norm);
  const pull = cone.shapes.slope[shapeOf(cone.shapes, job, step.index)]! * job.given;
  const shrink = pull * norm.factor < norm.value ? (norm.value - pull * norm.factor) / norm.value : 0;
  for (let at = start; at < end; at++) out[at] = shrink * points[at]! + 0;
  if (job.others > 0) out[end] = Math.max(points[end]!, 0);
  return OK;
}
