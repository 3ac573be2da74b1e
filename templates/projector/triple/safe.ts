// Takes one point of a job through the safeguarded path.

import { PERTURBATION, scaleOf } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import type { Job, Shapes } from '../base/records.js';
import { ARCS, DELTA_AT, ETA_AT, EVEN, HAS_DELTA, HAS_ETA, PARAMETRIC, X_AT } from '../kernel.js';
import { deltaOf, etaOf, flipOf, keepOf, partOf, sideOf } from '../layout.js';
import { OK } from '../status.js';
import { flushToZero } from './grid.js';
import { landsInside, locate, ON_ARC, Search } from './locate.js';
import { applyMap, TRIPLE, Vector } from './point.js';
import { buildTable, Table, TableWork } from './table.js';

export class SafeWork {
  status: Int = 0;
  readonly search = new Search();
  readonly direction = new Vector();
  readonly image = new Vector();
  /** The table of a point that has a shape of its own. */
  readonly outline = new Table();
  readonly tableWork = new TableWork();
}

/** Reads a vector, divided by a power of two if it is of extreme size, and returns that power. */
function readModerate(values: Readonly<Float64Array>, start: Int, vector: Vector): number {
  const x = values[start + X_AT]!;
  const eta = etaOf(values, start, 1);
  const delta = deltaOf(values, start, 1);
  const scale = scaleOf(Math.max(Math.abs(x), Math.max(Math.abs(eta), Math.abs(delta))));
  vector.x = x / scale;
  vector.eta = eta / scale;
  vector.delta = delta / scale;
  return scale;
}

/** What the search's perturbation leaves of an exact zero is dropped. */
function withoutPerturbation(entry: number, size: number): number {
  return Math.abs(entry) < 16 * PERTURBATION * size ? 0 : entry;
}

/** @rare */
export function applySafely(
  shapes: Readonly<Shapes>,
  table: Readonly<Table>,
  job: Readonly<Job>,
  index: Int,
  work: SafeWork,
): void {
  const { search, direction, image } = work;
  const { point, map, probe } = search;
  const start = index * TRIPLE;
  const shape = shapes.differ ? job.firstShape + index : 0;
  const flip = flipOf(job);
  const side = sideOf(flip * job.points[start + X_AT]!);
  readModerate(job.points, start, point);
  point.x *= flip * side;
  point.eta *= flip;
  point.delta *= flip;
  const isOnAxis = EVEN && point.x === 0 && !job.differentiates;
  search.differentiates = job.differentiates;
  search.leeway = 0;
  if (!landsInside(shapes, shape, search)) {
    if (PARAMETRIC && shapes.differ) buildTable(shapes, shape, work.outline, Infinity, work.tableWork);
    const status = locate(shapes, PARAMETRIC && shapes.differ ? work.outline : table, search);
    if (status !== OK) work.status = status;
  }
  const scale = readModerate(job.directions, start, direction);
  direction.x *= side;
  map.ux = flushToZero(map.ux);
  map.uEta = flushToZero(map.uEta);
  map.uDelta = flushToZero(map.uDelta);
  applyMap(map, direction, image);
  if (ARCS && search.landing === ON_ARC) {
    const shift =
      search.weight * (direction.x * probe.tx + direction.eta * probe.tEta + direction.delta * probe.tDelta);
    const size = Math.abs(direction.x) + Math.abs(direction.eta) + Math.abs(direction.delta);
    image.x = withoutPerturbation(image.x + shift * probe.tx, size);
    image.eta = withoutPerturbation(image.eta + shift * probe.tEta, size);
    image.delta = withoutPerturbation(image.delta + shift * probe.tDelta, size);
  }
  const keep = keepOf(job);
  job.out[start + X_AT] = isOnAxis ? 0 : side * scale * partOf(keep, direction.x, image.x) + 0;
  if (HAS_ETA) job.out[start + ETA_AT] = scale * partOf(keep, direction.eta, image.eta);
  if (HAS_DELTA) job.out[start + DELTA_AT] = scale * partOf(keep, direction.delta, image.delta);
}
