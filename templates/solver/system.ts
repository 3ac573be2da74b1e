// The linear system of both iterations, for a step dx and a multiplier v for each row of B:
//
//     P dx + Bᵀv = f,    B dx - v / weight = h.
import { doubles, type Int, integers, type Memory, NO_DOUBLES, NO_INTEGERS } from '../common/platform.js';
import { Factor, substitute } from './factorisation.js';
import { entriesOf, lengthOf, type Sparse } from './sparse.js';
import { addEntry, reserveSymmetric, Symmetric } from './symbolic.js';
import { addMultiple, copy, fill, zeros } from './vectors.js';

const MOST_REFINEMENTS: Int = 8;

export class System {
  matrix = new Symmetric();
  factor = new Factor();
  /** Each row's node, or -1 if it has at most one entry and so only adds to the diagonal. */
  nodes: Int32Array = NO_INTEGERS;
  /** Where the nodes and the entries begin that the caller adds. */
  firstOwnNode: Int = 0;
  firstOwnEntry: Int = 0;
  weights: Float64Array = NO_DOUBLES;
  f: Float64Array = NO_DOUBLES;
  h: Float64Array = NO_DOUBLES;
  /** It opens with dx. */
  solution: Float64Array = NO_DOUBLES;
  v: Float64Array = NO_DOUBLES;
  given: Float64Array = NO_DOUBLES;
  residual: Float64Array = NO_DOUBLES;
  correction: Float64Array = NO_DOUBLES;
}

/** Every row has a node if its kind is `keptKind` or more. The caller then adds its own entries, and analyses. */
export function layOutSystem(
  system: System,
  memory: Memory,
  P: Readonly<Sparse>,
  B: Readonly<Sparse>,
  kinds: Readonly<Int32Array>,
  keptKind: Int,
  ownNodes: Int,
  ownEntries: Int,
): void {
  const { matrix } = system;
  const nodes = integers(memory, B.rows);
  if (memory.failed) return;
  let order: Int = B.columns;
  for (let row = 0; row < B.rows; row++) {
    nodes[row] = lengthOf(B, row) > 1 || kinds[row]! >= keptKind ? order : -1;
    if (nodes[row]! >= 0) order++;
  }
  system.nodes = nodes;
  system.firstOwnNode = order;
  order += ownNodes;
  reserveSymmetric(matrix, memory, order, entriesOf(P) + entriesOf(B) + ownEntries);
  system.weights = doubles(memory, B.rows);
  system.f = doubles(memory, B.columns);
  system.h = doubles(memory, B.rows);
  system.v = doubles(memory, B.rows);
  system.solution = doubles(memory, order);
  system.given = zeros(memory, order);
  system.residual = doubles(memory, order);
  system.correction = doubles(memory, order);
  if (memory.failed) return;
  for (let row = 0; row < P.rows; row++) {
    for (let at = P.starts[row]!; at < P.starts[row + 1]!; at++) if (P.indices[at] !== row) addEntry(matrix, row, P.indices[at]!);
  }
  for (let row = 0; row < B.rows; row++) {
    if (nodes[row]! >= 0) for (let at = B.starts[row]!; at < B.starts[row + 1]!; at++) addEntry(matrix, nodes[row]!, B.indices[at]!);
  }
  system.firstOwnEntry = matrix.entries;
}

/** Writes the matrix for the present weights. The regularisation is a share of the objective's unit, in these units. */
export function fillSystem(
  system: System,
  P: Readonly<Sparse>,
  B: Readonly<Sparse>,
  columnUnits: Readonly<Float64Array>,
  rowUnits: Readonly<Float64Array>,
  columnShare: number,
  rowShare: number,
): void {
  const { values, diagonal } = system.matrix;
  const { regularisation } = system.factor;
  let entry: Int = 0;
  fill(diagonal, B.columns, 0);
  for (let at = 0; at < B.columns; at++) regularisation[at] = columnShare / (columnUnits[at]! * columnUnits[at]!);
  for (let row = 0; row < P.rows; row++) {
    for (let at = P.starts[row]!; at < P.starts[row + 1]!; at++) {
      if (P.indices[at] === row) diagonal[row] = P.values[at]!;
      else {
        values[entry] = P.values[at]!;
        entry++;
      }
    }
  }
  for (let row = 0; row < B.rows; row++) {
    const node = system.nodes[row]!;
    const at = B.starts[row]!;
    if (node >= 0) {
      diagonal[node] = -1 / system.weights[row]!;
      regularisation[node] = -rowShare * rowUnits[row]! * rowUnits[row]!;
      copy(values, entry, B.values, at, lengthOf(B, row));
      entry += lengthOf(B, row);
    } else if (at < B.starts[row + 1]!) {
      diagonal[B.indices[at]!] = diagonal[B.indices[at]!]! + system.weights[row]! * B.values[at]! * B.values[at]!;
    }
  }
}

/** The square of a norm in which the units of the nodes cancel. */
function squaredNorm(system: Readonly<System>, values: Readonly<Float64Array>): number {
  const { regularisation } = system.factor;
  let sum = 0;
  for (let at = 0; at < system.matrix.order; at++) sum += (values[at]! * values[at]!) / Math.abs(regularisation[at]!);
  return sum;
}

function findResidual(system: System): number {
  const { residual, solution, given } = system;
  const { rows, columns, values, diagonal, order, entries } = system.matrix;
  for (let at = 0; at < order; at++) residual[at] = given[at]! - diagonal[at]! * solution[at]!;
  let at: Int = 0;
  while (at < entries) {
    const row = rows[at]!;
    const own = solution[row]!;
    let sum = 0;
    while (at < entries && rows[at] === row) {
      const column = columns[at]!;
      sum += values[at]! * solution[column]!;
      residual[column] = residual[column]! - values[at]! * own;
      at++;
    }
    residual[row] = residual[row]! - sum;
  }
  return squaredNorm(system, residual);
}

/** Iterative refinement takes out rounding and the regularisation, for as long as it gains. */
function refine(system: System, tolerance: number): void {
  const { solution, correction } = system;
  const { order } = system.matrix;
  const enough = tolerance * tolerance * squaredNorm(system, system.given);
  let error = findResidual(system);
  for (let turn = 0; turn < MOST_REFINEMENTS && error > enough; turn++) {
    const before = error;
    substitute(system.factor, order, system.residual, correction);
    addMultiple(solution, 0, 1, correction, 0, order);
    error = findResidual(system);
    if (!(error < before)) addMultiple(solution, 0, -1, correction, 0, order);
    if (!(error < before / 4)) break;
  }
}

/** From f and h to dx and v, with a residual of this share of theirs if that can be had. */
export function solveSystem(system: System, B: Readonly<Sparse>, tolerance: number): void {
  const { given, solution, nodes, weights, h, v } = system;
  const { starts, indices, values } = B;
  copy(given, 0, system.f, 0, B.columns);
  for (let row = 0; row < B.rows; row++) {
    const at = starts[row]!;
    if (nodes[row]! >= 0) given[nodes[row]!] = h[row]!;
    else if (at < starts[row + 1]!) given[indices[at]!] = given[indices[at]!]! + weights[row]! * values[at]! * h[row]!;
  }
  substitute(system.factor, system.matrix.order, given, solution);
  if (tolerance < 1) refine(system, tolerance);
  for (let row = 0; row < B.rows; row++) {
    const at = starts[row]!;
    if (nodes[row]! >= 0) v[row] = solution[nodes[row]!]!;
    else v[row] = weights[row]! * ((at < starts[row + 1]! ? values[at]! * solution[indices[at]!]! : 0) - h[row]!);
  }
}
