// Mehrotra's starting point, in the problem's units: least squares for both residuals, moved well into the cones.
import type { Int } from '../../common/platform.js';
import type { Run } from '../run.js';
import { applyAffine, lengthOf } from '../sparse.js';
import { clamp, copy, dot, fill } from '../vectors.js';
import { ARGUMENT, EQUALITY, INEQUALITY, SEMIDEFINITE } from './expansion.js';
import type { Iterate } from './iterate.js';
import {
  dualResidual,
  factoriseNewton,
  findStationarity,
  findValues,
  loadNumbers,
  type Newton,
  primalResidual,
  solveNewton,
  usualWeight,
} from './newton.js';
import { tailNorm } from './second-order.js';
import { isSemidefinite, orderOf } from './semidefinite.js';
import { startTerms } from './terms.js';

/** A bound that is more units away than this gets a larger unit, or it would pull the start towards it. */
const LOOSE = 30;
/** The least distance of a start from the boundary, in units. */
const MARGIN = 1e-2;
/** A warm start moves inwards by this share of its residuals, but by no fewer and no more units than the next. */
const WARM_SHARE = 0.3;
const LEAST_WARM_MARGIN = 1e-4;
const MOST_WARM_MARGIN = 0.1;
/** How far the size of a point may change a unit. */
const UNIT_RANGE = 1e3;

/** Gives the expanded rows and columns their units, and lists the inequalities that can bind. The values are at 0. */
function takeUnits(newton: Newton, run: Readonly<Run>): void {
  const { expansion, rowUnits, columnUnits, values } = newton;
  const { E, one, likes, kinds } = expansion;
  const given = run.scaling.rowUnits;
  const n = run.program.data.A.columns;
  newton.objectiveUnit = run.scaling.objectiveUnit;
  copy(columnUnits, 0, run.scaling.columnUnits, 0, n);
  for (let at = 0; at < expansion.variables; at++) columnUnits[n + at] = given[likes[at]!]!;
  newton.boundCount = 0;
  for (let row = 0; row < E.rows; row++) {
    let unit = 0;
    for (let at = E.starts[row]!; at < E.starts[row + 1]!; at++) {
      const source = E.indices[at]!;
      if (source !== one)
        unit = Math.max(unit, Math.abs(E.values[at]!) * given[source < one ? source : likes[source - one - 1]!]!);
    }
    rowUnits[row] = unit > 0 ? unit : 1;
    if (kinds[row] !== INEQUALITY) continue;
    const isConstant = lengthOf(newton.B, row) === 0 && lengthOf(newton.T, row) === 1;
    if (values[row] === Infinity || (isConstant && values[row]! > 0)) {
      newton.point.s[row] = values[row] === Infinity ? 1 : values[row]!;
      newton.point.lambda[row] = 0;
      continue;
    }
    rowUnits[row] = Math.max(rowUnits[row]!, values[row]! / LOOSE);
    newton.bounds[newton.boundCount] = row;
    newton.boundCount++;
  }
  for (let cone = 0; cone < expansion.cones; cone++) {
    const start = expansion.coneStarts[cone]!;
    const end = start + expansion.coneSizes[cone]!;
    for (let row = start; row < end; row++) rowUnits[row] = rowUnits[end - 1]!;
  }
}

/** Takes the units from the sizes of the point, for a problem whose parts have other sizes than its data suggest. */
export function retakeUnits(newton: Newton, run: Readonly<Run>): void {
  const { expansion, rowUnits, columnUnits, point, work, sources } = newton;
  const { A, b } = run.program.data;
  const { E } = expansion;
  applyAffine(A, point.x, b, sources, work);
  for (let at = A.rows; at < newton.S.rows; at++) work[at] = Math.abs(sources[at]!);
  let sum = 0;
  for (let row = 0; row < E.rows; row++) {
    let size = 0;
    for (let at = E.starts[row]!; at < E.starts[row + 1]!; at++)
      size += Math.abs(E.values[at]!) * work[E.indices[at]!]!;
    if (size < Infinity) rowUnits[row] = clamp(size, rowUnits[row]! / UNIT_RANGE, UNIT_RANGE * rowUnits[row]!);
    sum += Math.abs(point.lambda[row]!) * rowUnits[row]!;
  }
  for (let at = 0; at < newton.S.columns; at++)
    columnUnits[at] = clamp(Math.abs(point.x[at]!), columnUnits[at]! / UNIT_RANGE, UNIT_RANGE * columnUnits[at]!);
  if (sum > 0) newton.objectiveUnit = sum / E.rows;
}

function unitOf(newton: Readonly<Newton>, row: Int, isDual: boolean): number {
  return isDual ? newton.objectiveUnit / newton.rowUnits[row]! : newton.rowUnits[row]!;
}

/** Adds so many units of each cone's identity. */
function moveInwards(newton: Readonly<Newton>, v: Float64Array, isDual: boolean, units: number): void {
  const { expansion, semidefinite } = newton;
  for (let at = 0; at < newton.boundCount; at++)
    v[newton.bounds[at]!] = v[newton.bounds[at]!]! + units * unitOf(newton, newton.bounds[at]!, isDual);
  for (let cone = 0; cone < expansion.cones; cone++) {
    const start = expansion.coneStarts[cone]!;
    const end = start + (isSemidefinite(expansion, cone) ? expansion.coneSizes[cone]! : 1);
    for (let row = start; row < end; row++) {
      if (row === start || semidefinite.rowsOf[row] === semidefinite.columnsOf[row])
        v[row] = v[row]! + units * unitOf(newton, row, isDual);
    }
  }
}

/** Moves v inside the cones, by half as much again as it is outside and by half of its mean size. */
function enter(newton: Readonly<Newton>, v: Float64Array, isDual: boolean): void {
  const { expansion } = newton;
  let outside = 0;
  let sum = 0;
  let count: number = newton.boundCount;
  for (let at = 0; at < newton.boundCount; at++) {
    const size = v[newton.bounds[at]!]! / unitOf(newton, newton.bounds[at]!, isDual);
    outside = Math.max(outside, -size);
    sum += Math.abs(size);
  }
  for (let cone = 0; cone < expansion.cones; cone++) {
    const start = expansion.coneStarts[cone]!;
    const size = expansion.coneSizes[cone]!;
    const unit = unitOf(newton, start, isDual);
    const norm = Math.sqrt(dot(v, start, v, start, size));
    outside = Math.max(outside, (isSemidefinite(expansion, cone) ? norm : tailNorm(v, start, size) - v[start]!) / unit);
    sum += norm / unit;
    count += isSemidefinite(expansion, cone) ? orderOf(size) : 1;
  }
  moveInwards(newton, v, isDual, Math.max(1.5 * outside + (0.5 * sum) / Math.max(count, 1), MARGIN));
}

/** False if time ran out. `step` is scratch. */
export function startCold(newton: Newton, run: Run, step: Iterate): boolean {
  const { expansion, terms, point, values } = newton;
  const { rows, kinds } = expansion;
  const { h } = newton.system;
  loadNumbers(newton, run);
  fill(point.x, newton.S.columns, 0);
  fill(point.s, rows, 0);
  fill(point.lambda, rows, 0);
  startTerms(terms, expansion, run.program, point, false);
  findValues(newton, run);
  takeUnits(newton, run);
  moveInwards(newton, point.s, false, 1);
  moveInwards(newton, point.lambda, true, 1);
  startTerms(terms, expansion, run.program, point, true);
  findValues(newton, run);
  if (!factoriseNewton(newton, run, true)) return false;
  for (let row = 0; row < rows; row++) {
    h[row] =
      values[row] === Infinity ? 0 : -values[row]! * (kinds[row] === SEMIDEFINITE ? usualWeight(newton, row) : 1);
  }
  fill(newton.stationarity.residual, newton.S.columns, 0);
  solveNewton(newton, run, step, 0, 1);
  copy(point.x, 0, step.x, 0, newton.S.columns);
  findValues(newton, run);
  // The second solve needs the multipliers that were factorised, and the residual of none.
  copy(step.lambda, 0, point.lambda, 0, rows);
  for (let row = 0; row < rows; row++)
    if (values[row]! < Infinity) point.s[row] = kinds[row] === EQUALITY || kinds[row] === ARGUMENT ? 0 : values[row]!;
  enter(newton, point.s, false);
  startTerms(terms, expansion, run.program, point, true);
  findValues(newton, run);
  fill(point.lambda, rows, 0);
  findStationarity(newton, run);
  copy(point.lambda, 0, step.lambda, 0, rows);
  fill(h, rows, 0);
  solveNewton(newton, run, step, 1, 1);
  for (let row = 0; row < rows; row++) {
    const isIdle = kinds[row] === ARGUMENT || (kinds[row] === INEQUALITY && point.lambda[row] === 0);
    point.lambda[row] = isIdle ? 0 : step.lambda[row]!;
  }
  enter(newton, point.lambda, true);
  return true;
}

/** Starts from the last solution, the further inside the more the data have changed. `step` is scratch. */
export function startWarm(newton: Newton, run: Run, step: Iterate): void {
  const { point } = newton;
  const { columns } = newton.S;
  loadNumbers(newton, run);
  copy(step.x, 0, point.x, 0, columns);
  fill(point.x, columns, 0);
  findValues(newton, run);
  takeUnits(newton, run);
  copy(point.x, 0, step.x, 0, columns);
  findValues(newton, run);
  findStationarity(newton, run);
  const margin = clamp(
    WARM_SHARE * Math.max(primalResidual(newton), dualResidual(newton)),
    LEAST_WARM_MARGIN,
    MOST_WARM_MARGIN,
  );
  moveInwards(newton, point.s, false, margin);
  moveInwards(newton, point.lambda, true, margin);
}
