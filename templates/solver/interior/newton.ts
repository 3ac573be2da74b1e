// Newton's equations for the expanded program: their residuals, their matrix, and a step from them.
import { doubles, type Int, integers, type Memory, NO_DOUBLES, NO_INTEGERS } from '../../common/platform.js';
import { analyse, factorise } from '../factorisation.js';
import type { Run } from '../run.js';
import {
  addRow,
  addTransposed,
  applyAffine,
  entriesOf,
  lengthOf,
  multiply,
  reserveProduct,
  reserveSparse,
  rowTimes,
  Sparse,
} from '../sparse.js';
import { measureStationarity, Stationarity, sizeOf } from '../stopping.js';
import { addEntry } from '../symbolic.js';
import { fillSystem, layOutSystem, reserveRefinement, System, solveSystem } from '../system.js';
import { clamp, copy, copyIntegers, fill, repeated, zeros } from '../vectors.js';
import { ARGUMENT, EQUALITY, Expansion, INEQUALITY, SECOND_ORDER, SEMIDEFINITE } from './expansion.js';
import { Iterate, reserveIterate } from './iterate.js';
import { fillSecondOrder, scaleSecondOrder } from './second-order.js';
import {
  addClique,
  addWeighted,
  fillClique,
  isSemidefinite,
  reserveSemidefinite,
  Semidefinite,
  scaleSemidefinite,
  sliceSemidefinite,
  sourceOf,
} from './semidefinite.js';
import { isCurved, multiplierOf, reserveTerms, Terms } from './terms.js';

/** The regularisation of columns and of rows, in units. Refinement takes it out again. */
const COLUMN_REGULARISATION = 1e-11;
export const ROW_REGULARISATION = 1e-8;
/** No term's weight is further than this from that of its unit. */
const WEIGHT_RANGE = 1e30;

export class Newton {
  expansion = new Expansion();
  terms = new Terms();
  semidefinite = new Semidefinite();
  system = new System();
  stationarity = new Stationarity();
  point = new Iterate();
  /** The rows of the system are B = T E S: S gives the sources, and T adds the gradients of terms to their rows. */
  S = new Sparse();
  T = new Sparse();
  TE = new Sparse();
  B = new Sparse();
  /** Where in T each term's two entries in its owner's row are. */
  ownerPlaces: Int32Array = NO_INTEGERS;
  /** The inequalities that can bind. */
  bounds: Int32Array = NO_INTEGERS;
  boundCount: Int = 0;
  rowUnits: Float64Array = NO_DOUBLES;
  columnUnits: Float64Array = NO_DOUBLES;
  objectiveUnit = 0;
  rowRegularisation = 0;
  sources: Float64Array = NO_DOUBLES;
  /** The value of each row: less its terms for an owner, and x - r eta for a term's argument. */
  values: Float64Array = NO_DOUBLES;
  rowMultipliers: Float64Array = NO_DOUBLES;
  /** The multipliers of the sources. Those of A's rows come first. */
  y: Float64Array = NO_DOUBLES;
  lagrangian = 0;
  scalingPoints: Float64Array = NO_DOUBLES;
  work: Float64Array = NO_DOUBLES;
  zeros: Float64Array = NO_DOUBLES;
}

function layOutSources(newton: Newton, memory: Memory, A: Readonly<Sparse>): void {
  const { S } = newton;
  const { variables } = newton.expansion;
  const entries = entriesOf(A);
  reserveSparse(S, memory, A.rows + 1 + variables, A.columns + variables, entries + variables);
  if (memory.failed) return;
  copyIntegers(S.starts, A.starts, A.rows + 1);
  copyIntegers(S.indices, A.indices, entries);
  for (let at = 0; at <= variables; at++) S.starts[A.rows + 1 + at] = entries + at;
  for (let at = 0; at < variables; at++) {
    S.indices[entries + at] = A.columns + at;
    S.values[entries + at] = 1;
  }
}

function layOutGradients(newton: Newton, memory: Memory): void {
  const { T, expansion } = newton;
  const { rows, kinds, numerators, denominators, owners } = expansion;
  const cursors = repeated(memory, rows, 0);
  reserveSparse(T, memory, rows, rows, rows + 3 * expansion.terms);
  newton.ownerPlaces = integers(memory, expansion.terms);
  if (memory.failed) return;
  for (let term = 0; term < expansion.terms; term++) {
    if (isCurved(expansion, term)) cursors[numerators[term]!] = 2;
    if (owners[term]! >= 0) cursors[owners[term]!] = cursors[owners[term]!]! + 2;
  }
  for (let row = 0; row < rows; row++) {
    const start = T.starts[row]!;
    T.starts[row + 1] = start + cursors[row]! + (kinds[row] === ARGUMENT || kinds[row] === SEMIDEFINITE ? 0 : 1);
    cursors[row] = start + 1;
    if (T.starts[row + 1] === start) continue;
    T.indices[start] = row;
    T.values[start] = 1;
  }
  for (let term = 0; term < expansion.terms; term++) {
    if (isCurved(expansion, term)) T.indices[cursors[numerators[term]!]!] = denominators[term]!;
    if (owners[term]! < 0) continue;
    const place = cursors[owners[term]!]!;
    cursors[owners[term]!] = place + 2;
    newton.ownerPlaces[term] = place;
    T.indices[place] = numerators[term]!;
    T.indices[place + 1] = denominators[term]!;
  }
}

function layOutCones(newton: Newton, memory: Memory, run: Readonly<Run>): void {
  const { expansion, system, semidefinite } = newton;
  let nodes: Int = 0;
  let entries: Int = semidefinite.entries | 0;
  for (let row = 0; row < expansion.rows; row++) if (expansion.kinds[row] === SECOND_ORDER) entries += 2;
  for (let cone = 0; cone < expansion.cones; cone++) if (!isSemidefinite(expansion, cone)) nodes += 2;
  layOutSystem(system, memory, run.program.data.P, newton.B, expansion.kinds, EQUALITY, nodes, entries);
  reserveRefinement(system, memory);
  let node: Int = system.firstOwnNode;
  for (let cone = 0; !memory.failed && cone < expansion.cones; cone++) {
    if (isSemidefinite(expansion, cone)) {
      sliceSemidefinite(semidefinite, expansion, cone, run.program.data.A);
      addClique(semidefinite, cone, system.matrix);
      continue;
    }
    const first = system.nodes[expansion.coneStarts[cone]!]!;
    for (let side = 0; side < 2; side++) {
      for (let at = 0; at < expansion.coneSizes[cone]!; at++) addEntry(system.matrix, node, first + at);
      node++;
    }
  }
}

/** The program is expanded already. False if time or memory ran out. */
export function reserveNewton(newton: Newton, run: Run, memory: Memory): boolean {
  const { expansion, S, stationarity } = newton;
  const { A } = run.program.data;
  const { rows } = expansion;
  layOutSources(newton, memory, A);
  layOutGradients(newton, memory);
  if (!memory.failed) reserveProduct(newton.TE, memory, newton.T, expansion.E);
  if (!memory.failed) reserveProduct(newton.B, memory, newton.TE, S);
  reserveTerms(newton.terms, memory, expansion.terms);
  reserveSemidefinite(newton.semidefinite, memory, expansion, A);
  reserveIterate(newton.point, memory, S.columns, rows);
  stationarity.residual = doubles(memory, S.columns);
  stationarity.sizes = doubles(memory, S.columns);
  newton.bounds = integers(memory, rows);
  newton.rowUnits = doubles(memory, rows);
  newton.columnUnits = doubles(memory, S.columns);
  newton.sources = doubles(memory, S.rows);
  newton.values = doubles(memory, rows);
  newton.rowMultipliers = doubles(memory, rows);
  newton.y = doubles(memory, S.rows);
  newton.scalingPoints = doubles(memory, rows);
  newton.work = doubles(memory, 3 * rows + S.rows);
  newton.zeros = zeros(memory, rows + S.rows + S.columns);
  if (!memory.failed) layOutCones(newton, memory, run);
  return !memory.failed && analyse(newton.system.factor, run.program.host, memory, newton.system.matrix);
}

/** Takes the program's present numbers. */
export function loadNumbers(newton: Newton, run: Readonly<Run>): void {
  const { expansion, terms } = newton;
  const { A, b, costs, weights } = run.program.data;
  copy(newton.S.values, 0, A.values, 0, entriesOf(A));
  for (let term = 0; term < expansion.terms; term++) {
    const origin = expansion.origins[term]!;
    const owner = expansion.owners[term]!;
    terms.costs[term] = origin < 0 ? 0 : costs[origin]!;
    terms.weights[term] = origin < 0 ? 1 : owner >= 0 && b[owner] === Infinity ? 0 : weights[origin]!;
  }
  for (let cone = 0; cone < expansion.cones; cone++) {
    if (isSemidefinite(expansion, cone)) sliceSemidefinite(newton.semidefinite, expansion, cone, A);
  }
}

export function findValues(newton: Newton, run: Readonly<Run>): void {
  const { expansion, terms, sources, values, work } = newton;
  const { A, b } = run.program.data;
  applyAffine(A, newton.point.x, b, sources, work);
  sources[A.rows] = 1;
  copy(sources, A.rows + 1, newton.point.x, A.columns, expansion.variables);
  applyAffine(expansion.E, sources, newton.zeros, values, work);
  for (let term = 0; term < expansion.terms; term++) {
    const row = expansion.numerators[term]!;
    const owner = expansion.owners[term]!;
    const eta = values[expansion.denominators[term]!]!;
    if (owner >= 0)
      values[owner] =
        values[owner]! - terms.weights[term]! * (terms.slopes[term]! * values[row]! + terms.intercepts[term]! * eta);
    values[row] = isCurved(expansion, term) ? values[row]! - terms.ratios[term]! * eta : 0;
  }
}

/** Finds the multipliers of the sources, the dual residual and the Lagrangian. The values are found already. */
export function findStationarity(newton: Newton, run: Readonly<Run>): void {
  const { expansion, terms, rowMultipliers, y, work, stationarity } = newton;
  const { rowUnits, columnUnits, objectiveUnit } = run.scaling;
  const { x, lambda } = newton.point;
  const { A } = run.program.data;
  for (let row = 0; row < expansion.rows; row++) rowMultipliers[row] = -lambda[row]!;
  for (let term = 0; term < expansion.terms; term++) {
    const multiplier = multiplierOf(terms, expansion, term, lambda);
    const eta = expansion.denominators[term]!;
    rowMultipliers[expansion.numerators[term]!] = multiplier * terms.slopes[term]!;
    rowMultipliers[eta] = rowMultipliers[eta]! + multiplier * terms.intercepts[term]!;
  }
  fill(y, newton.S.rows, 0);
  fill(work, newton.S.rows, 0);
  addTransposed(expansion.E, rowMultipliers, y, work);
  measureStationarity(stationarity, run.program, A, columnUnits, objectiveUnit, x, y);
  newton.lagrangian = stationarity.quadratic;
  for (let at = 0; at < newton.S.rows; at++) if (y[at] !== 0) newton.lagrangian += y[at]! * newton.sources[at]!;
  let doubt = 0;
  for (let at = A.columns; at < newton.S.columns; at++) {
    const source = A.rows + 1 + at - A.columns;
    stationarity.residual[at] = y[source]!;
    stationarity.error = Math.max(
      stationarity.error,
      Math.abs(y[source]!) / sizeOf(work[source]!, 0, objectiveUnit / rowUnits[expansion.likes[at - A.columns]!]!),
    );
    doubt += x[at]! * y[source]!;
  }
  stationarity.doubt += Math.abs(doubt);
}

/** The largest residual of the rows that are linear, in their units. */
export function primalResidual(newton: Readonly<Newton>): number {
  const { expansion, values, point } = newton;
  let residual = 0;
  for (let row = 0; row < expansion.rows; row++) {
    if (lengthOf(newton.T, row) > 1 || expansion.kinds[row] === ARGUMENT || values[row] === Infinity) continue;
    const misfit = Math.abs(values[row]! - point.s[row]!) / newton.rowUnits[row]!;
    if (!(misfit <= residual)) residual = misfit;
  }
  return residual;
}

export function dualResidual(newton: Readonly<Newton>): number {
  let residual = 0;
  for (let at = 0; at < newton.B.columns; at++)
    residual = Math.max(residual, Math.abs(newton.stationarity.residual[at]!) * newton.columnUnits[at]!);
  return residual / newton.objectiveUnit;
}

export function usualWeight(newton: Readonly<Newton>, row: Int): number {
  return newton.objectiveUnit / (newton.rowUnits[row]! * newton.rowUnits[row]!);
}

/** Finds the rows of the system and their weights, but for those of cones. */
function linearise(newton: Newton, isStart: boolean): void {
  const { expansion, terms, T } = newton;
  const { s, lambda } = newton.point;
  const { weights } = newton.system;
  for (let row = 0; row < expansion.rows; row++) {
    const kind = expansion.kinds[row]!;
    weights[row] = kind === EQUALITY ? Infinity : kind === INEQUALITY ? usualWeight(newton, row) / WEIGHT_RANGE : 1;
  }
  for (let at = 0; at < newton.boundCount; at++)
    weights[newton.bounds[at]!] = lambda[newton.bounds[at]!]! / s[newton.bounds[at]!]!;
  for (let term = 0; term < expansion.terms; term++) {
    const row = expansion.numerators[term]!;
    if (expansion.owners[term]! >= 0) {
      T.values[newton.ownerPlaces[term]!] = -terms.weights[term]! * terms.slopes[term]!;
      T.values[newton.ownerPlaces[term]! + 1] = -terms.weights[term]! * terms.intercepts[term]!;
    }
    if (!isCurved(expansion, term)) continue;
    const usual = usualWeight(newton, row);
    const weight =
      (multiplierOf(terms, expansion, term, lambda) * terms.curvatures[term]!) / s[expansion.denominators[term]!]!;
    weights[row] = isStart ? usual : clamp(weight, usual / WEIGHT_RANGE, usual * WEIGHT_RANGE);
    T.values[T.starts[row]! + 1] = -terms.ratios[term]!;
  }
  multiply(newton.TE, T, expansion.E, newton.zeros);
  multiply(newton.B, newton.TE, newton.S, newton.zeros);
}

/** False if time ran out, or rounding has taken the point out of a cone. */
export function factoriseNewton(newton: Newton, run: Run, isStart: boolean): boolean {
  const { expansion, system, semidefinite, point, scalingPoints, objectiveUnit } = newton;
  const { host, data } = run.program;
  let primal = 0;
  let dual = 0;
  for (let at = 0; at < newton.B.columns; at++) primal += Math.abs(point.x[at]!) / newton.columnUnits[at]!;
  for (let row = 0; row < expansion.rows; row++) dual += Math.abs(point.lambda[row]!) * newton.rowUnits[row]!;
  // The regularisation follows a point or multipliers that outgrow their units, as they do towards a certificate.
  const level = Math.max(objectiveUnit, dual / expansion.rows) / Math.max(1, primal / Math.max(newton.B.columns, 1));
  linearise(newton, isStart);
  for (let cone = 0; cone < expansion.cones; cone++) {
    const start = expansion.coneStarts[cone]!;
    if (!isSemidefinite(expansion, cone))
      scaleSecondOrder(scalingPoints, system.weights, point, start, expansion.coneSizes[cone]!);
    else if (!scaleSemidefinite(semidefinite, host, point, start, expansion.coneSizes[cone]!)) return false;
  }
  fillSystem(
    system,
    data.P,
    newton.B,
    newton.columnUnits,
    newton.rowUnits,
    COLUMN_REGULARISATION * level,
    newton.rowRegularisation / level,
  );
  let node: Int = system.firstOwnNode;
  let entry: Int = system.firstOwnEntry;
  for (let cone = 0; entry >= 0 && cone < expansion.cones; cone++) {
    if (isSemidefinite(expansion, cone)) {
      entry = fillClique(semidefinite, host, expansion, cone, data.A, system.matrix, entry);
      continue;
    }
    fillSecondOrder(system, scalingPoints, expansion.coneStarts[cone]!, expansion.coneSizes[cone]!, node, entry);
    node += 2;
    entry += 2 * expansion.coneSizes[cone]!;
  }
  for (let at = 0; at < system.matrix.order; at++) {
    const usual =
      system.factor.regularisation[at]! / (at < newton.B.columns ? COLUMN_REGULARISATION : newton.rowRegularisation);
    system.scales[at] = 1 / Math.sqrt(Math.abs(system.matrix.diagonal[at]!) + Math.abs(usual));
  }
  return entry >= 0 && factorise(system.factor, host, system.matrix);
}

/**
 * Solves for h, which a semidefinite cone has weighted already, and for this share of the dual residual. The step's
 * slacks are left as what its x adds to the values of the rows.
 */
export function solveNewton(newton: Newton, run: Run, step: Iterate, dualShare: number, tolerance: number): void {
  const { expansion, system, B } = newton;
  const { host, data } = run.program;
  const { h, v, weights } = system;
  for (let at = 0; at < B.columns; at++) system.f[at] = -dualShare * newton.stationarity.residual[at]!;
  for (let cone = 0; cone < expansion.cones; cone++) {
    if (!isSemidefinite(expansion, cone)) continue;
    const source = sourceOf(expansion, cone);
    for (let at = 0; at < expansion.coneSizes[cone]!; at++)
      addRow(system.f, h[expansion.coneStarts[cone]! + at]!, data.A, source + at);
  }
  solveSystem(system, B, tolerance);
  copy(step.x, 0, system.solution, 0, B.columns);
  for (let row = 0; row < B.rows; row++) {
    step.lambda[row] = -v[row]!;
    step.s[row] = expansion.kinds[row] === SECOND_ORDER ? rowTimes(B, row, step.x) : h[row]! + v[row]! / weights[row]!;
  }
  for (let cone = 0; cone < expansion.cones; cone++) {
    if (!isSemidefinite(expansion, cone)) continue;
    const start = expansion.coneStarts[cone]!;
    const size = expansion.coneSizes[cone]!;
    const source = sourceOf(expansion, cone);
    for (let at = 0; at < size; at++) step.s[start + at] = rowTimes(data.A, source + at, step.x);
    addWeighted(newton.semidefinite, host, step.lambda, -1, step.s, newton.point.lambda, start, size);
  }
}
