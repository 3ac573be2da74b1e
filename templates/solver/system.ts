// The linear system of both iterations, for a step dx and a multiplier v for each row of B:
//
//     P dx + Bᵀv = f,    B dx - v / weight = h.
import { doubles, type Int, integers, type Memory, NO_DOUBLES, NO_INTEGERS } from '../common/platform.js';
import { Factor, substitute } from './factorisation.js';
import { entriesOf, lengthOf, type Sparse } from './sparse.js';
import { addEntry, reserveSymmetric, Symmetric } from './symbolic.js';
import { addMultiple, copy, dot, fill, zeros } from './vectors.js';

const MOST_REFINEMENTS: Int = 8;
/** Refinement ends with a turn that leaves more than this share of the squared residual. */
const GAIN = 0.8;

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
  /** What each node's residual is multiplied by, so that the units cancel. */
  scales: Float64Array = NO_DOUBLES;
  /** The corrections so far, their orthogonal images, and the squared lengths of those. */
  directions: Float64Array = NO_DOUBLES;
  images: Float64Array = NO_DOUBLES;
  squares: Float64Array = NO_DOUBLES;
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
  if (memory.failed) return;
  for (let row = 0; row < P.rows; row++) {
    for (let at = P.starts[row]!; at < P.starts[row + 1]!; at++)
      if (P.indices[at] !== row) addEntry(matrix, row, P.indices[at]!);
  }
  for (let row = 0; row < B.rows; row++) {
    if (nodes[row]! >= 0)
      for (let at = B.starts[row]!; at < B.starts[row + 1]!; at++) addEntry(matrix, nodes[row]!, B.indices[at]!);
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

/** Writes the matrix times a vector, with each row multiplied by its scale. */
function applyScaled(system: Readonly<System>, v: Readonly<Float64Array>, out: Float64Array, outAt: Int): void {
  const { rows, columns, values, diagonal, order, entries } = system.matrix;
  for (let at = 0; at < order; at++) out[outAt + at] = diagonal[at]! * v[at]!;
  let at: Int = 0;
  while (at < entries) {
    const row = rows[at]!;
    const own = v[row]!;
    let sum = 0;
    while (at < entries && rows[at] === row) {
      const column = columns[at]!;
      sum += values[at]! * v[column]!;
      out[outAt + column] = out[outAt + column]! + values[at]! * own;
      at++;
    }
    out[outAt + row] = out[outAt + row]! + sum;
  }
  for (let lane = 0; lane < order; lane++) out[outAt + lane] = out[outAt + lane]! * system.scales[lane]!;
}

/** Conjugate residuals take out rounding and the regularisation, for as long as they gain. */
function refine(system: System, tolerance: number): void {
  const { solution, correction, residual, given, scales, directions, images } = system;
  const { order } = system.matrix;
  applyScaled(system, solution, residual, 0);
  for (let lane = 0; lane < order; lane++) {
    correction[lane] = given[lane]! * scales[lane]!;
    residual[lane] = correction[lane]! - residual[lane]!;
  }
  const enough = tolerance * tolerance * dot(correction, 0, correction, 0, order);
  let error = dot(residual, 0, residual, 0, order);
  for (let turn = 0; turn < MOST_REFINEMENTS && error > enough; turn++) {
    const own = turn * order;
    for (let lane = 0; lane < order; lane++) correction[lane] = residual[lane]! / scales[lane]!;
    substitute(system.factor, order, correction, correction);
    applyScaled(system, correction, images, own);
    for (let earlier = 0; earlier < turn; earlier++) {
      const share = dot(images, own, images, earlier * order, order) / system.squares[earlier]!;
      addMultiple(images, own, -share, images, earlier * order, order);
      addMultiple(correction, 0, -share, directions, earlier * order, order);
    }
    copy(directions, own, correction, 0, order);
    system.squares[turn] = dot(images, own, images, own, order);
    const length = dot(images, own, residual, 0, order) / system.squares[turn]!;
    if (!Number.isFinite(length)) return;
    addMultiple(solution, 0, length, correction, 0, order);
    addMultiple(residual, 0, -length, images, own, order);
    const before = error;
    error = dot(residual, 0, residual, 0, order);
    if (error > GAIN * before) return;
  }
}

/** Sets aside what refinement needs. */
export function reserveRefinement(system: System, memory: Memory): void {
  const { order } = system.matrix;
  system.scales = doubles(memory, order);
  system.residual = doubles(memory, order);
  system.correction = doubles(memory, order);
  system.directions = doubles(memory, MOST_REFINEMENTS * order);
  system.images = doubles(memory, MOST_REFINEMENTS * order);
  system.squares = doubles(memory, MOST_REFINEMENTS);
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
