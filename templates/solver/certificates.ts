// What `infeasible` and `unbounded` promise. An iteration proposes directions, and only their proof counts.
import { doubles, type Int, type Memory, NO_DOUBLES } from '../common/platform.js';
import { costAt, type Program } from './program.js';
import { applyProx, Prox, reserveProx } from './prox.js';
import type { Scaling } from './scaling.js';
import { addTransposed, applyAffine, applySymmetric } from './sparse.js';
import { copy, fill, zeros } from './vectors.js';

/** A certificate must be exact for a matrix that differs from the user's by this share of each entry. */
const CERTAIN = 1e-7;
/** It must also rule out all points, or prices, up to this many times the size of those seen. */
export const REACH = 1e5;
/** A margin below this share of the constants that make it may be their rounding. */
const MARGIN_ROUNDING = 1e-12;
/** From this many units away, a set looks like its recession cone. */
const HORIZON = 1e11;
/** The entries of a direction below this share of the largest may be the parts that converge; so may its square. */
const CONVERGING = 1e-3;
const CUTS: Int = 4;

export class Certificates {
  prox = new Prox();
  /** What counts as 0 in a product with a direction of the size 1, in units, though its terms do not cancel. */
  noise = 0;
  /** For a proof of infeasibility. */
  reach = 0;
  /** The multipliers that prove infeasibility, once they are found. */
  normal: Float64Array = NO_DOUBLES;
  direction: Float64Array = NO_DOUBLES;
  rho: Float64Array = NO_DOUBLES;
  near: Float64Array = NO_DOUBLES;
  ahead: Float64Array = NO_DOUBLES;
  nearest: Float64Array = NO_DOUBLES;
  images: Float64Array = NO_DOUBLES;
  sizes: Float64Array = NO_DOUBLES;
  zeros: Float64Array = NO_DOUBLES;
}

export function reserveCertificates(proof: Certificates, memory: Memory, program: Readonly<Program>): void {
  const { A, P, terms } = program.data;
  const longest = A.rows > A.columns ? A.rows : A.columns;
  reserveProx(proof.prox, memory, program);
  proof.normal = doubles(memory, A.rows);
  proof.direction = doubles(memory, longest);
  proof.rho = doubles(memory, A.rows);
  proof.near = doubles(memory, A.rows);
  proof.ahead = doubles(memory, A.rows);
  proof.nearest = doubles(memory, A.rows);
  proof.images = doubles(memory, longest);
  proof.sizes = doubles(memory, longest);
  proof.zeros = zeros(memory, longest + terms + P.starts[P.rows]!);
}

/** The largest of the values in these units, or in their reciprocals. */
function largestIn(values: Readonly<Float64Array>, units: Readonly<Float64Array>, count: Int, isDual: boolean): number {
  let size = 0;
  for (let at = 0; at < count; at++)
    size = Math.max(size, Math.abs(isDual ? values[at]! * units[at]! : values[at]! / units[at]!));
  return size;
}

/** The move with the size 1, and without its entries below a share of that. */
function cut(
  proof: Certificates,
  move: Readonly<Float64Array>,
  units: Readonly<Float64Array>,
  count: Int,
  isDual: boolean,
  share: number,
): boolean {
  const size = largestIn(move, units, count, isDual);
  for (let at = 0; at < count; at++) {
    const entry = move[at]! / size;
    proof.direction[at] = Math.abs(isDual ? entry * units[at]! : entry / units[at]!) > share ? entry : 0;
  }
  return size > 0 && size < Infinity;
}

function cancels(
  proof: Certificates,
  program: Readonly<Program>,
  scaling: Readonly<Scaling>,
  y: Readonly<Float64Array>,
  share: number,
): boolean {
  const { A } = program.data;
  fill(proof.images, A.columns, 0);
  fill(proof.sizes, A.columns, 0);
  addTransposed(A, y, proof.images, proof.sizes);
  for (let at = 0; at < A.columns; at++)
    if (!(Math.abs(proof.images[at]!) <= share * proof.sizes[at]! + proof.noise / scaling.columnUnits[at]!))
      return false;
  return true;
}

/** Projects `ahead` onto the feasible z, which gives `nearest` and the `normal` there. */
function project(proof: Certificates, program: Program, scaling: Readonly<Scaling>): boolean {
  const { A, inequalities } = program.data;
  for (let row = 0; row < A.rows; row++) proof.rho[row] = 1 / (scaling.rowUnits[row]! * scaling.rowUnits[row]!);
  if (program.hasOwners) {
    fill(proof.prox.multipliers, inequalities, 0);
    fill(proof.prox.slopes, inequalities, 0);
  }
  return applyProx(proof.prox, program, 0, proof.ahead, proof.rho, proof.nearest, proof.normal);
}

/** Sets `near` to a feasible z that is close to Ax + b. */
function findNear(
  proof: Certificates,
  program: Program,
  scaling: Readonly<Scaling>,
  x: Readonly<Float64Array>,
): boolean {
  const { A, b } = program.data;
  applyAffine(A, x, b, proof.ahead, proof.nearest);
  for (let row = 0; row < A.rows; row++) if (b[row] === Infinity) proof.ahead[row] = 0;
  const isFound = project(proof, program, scaling);
  copy(proof.near, 0, proof.nearest, 0, A.rows);
  return isFound;
}

/** Whether the normal, whose Aᵀy is in `images`, parts the feasible z from all of Ax + b. It then gets the margin 1. */
function separates(proof: Certificates, program: Readonly<Program>, scaling: Readonly<Scaling>, size: number): boolean {
  const { A, b } = program.data;
  const { normal } = proof;
  let margin = 0;
  let doubt = 0;
  for (let row = 0; row < A.rows; row++) {
    if (normal[row] === 0) continue;
    margin += normal[row]! * (b[row]! - proof.nearest[row]!);
    doubt += MARGIN_ROUNDING * Math.abs(normal[row]!) * (Math.abs(b[row]!) + Math.abs(proof.nearest[row]!));
  }
  for (let at = 0; at < A.columns; at++)
    doubt += proof.reach * size * Math.abs(proof.images[at]!) * scaling.columnUnits[at]!;
  if (!(margin > doubt)) return false;
  for (let row = 0; row < A.rows; row++) normal[row] = normal[row]! / margin;
  return true;
}

/** Seeks, in the direction in which the multipliers move, a normal y to the feasible z with Aᵀy = 0. */
export function provesInfeasible(
  proof: Certificates,
  program: Program,
  scaling: Readonly<Scaling>,
  x: Readonly<Float64Array>,
  move: Readonly<Float64Array>,
): boolean {
  const { rows, columns } = program.data.A;
  const { rowUnits } = scaling;
  const size = Math.max(largestIn(x, scaling.columnUnits, columns, false), 1);
  let share = 1;
  for (let turn = 0; turn < CUTS; turn++) {
    share *= CONVERGING;
    if (!cut(proof, move, rowUnits, rows, true, share) || !cancels(proof, program, scaling, proof.direction, CERTAIN))
      continue;
    if (!findNear(proof, program, scaling, x)) return false;
    for (let row = 0; row < rows; row++) {
      proof.ahead[row] = proof.near[row]! + HORIZON * size * proof.direction[row]! * rowUnits[row]! * rowUnits[row]!;
    }
    if (!project(proof, program, scaling) || !cut(proof, proof.normal, rowUnits, rows, true, MARGIN_ROUNDING * CERTAIN))
      continue;
    copy(proof.normal, 0, proof.direction, 0, rows);
    if (cancels(proof, program, scaling, proof.normal, 10 * CERTAIN) && separates(proof, program, scaling, size))
      return true;
  }
  return false;
}

/** Whether the quadratic and the linear constraints allow the direction. Its images are then in `images`. */
function isAllowed(proof: Certificates, program: Readonly<Program>, scaling: Readonly<Scaling>): boolean {
  const { A, P, b, equalities, inequalities } = program.data;
  const { images, sizes, direction } = proof;
  applySymmetric(P, direction, images, sizes, P.rows);
  for (let at = 0; at < P.rows; at++) if (Math.abs(images[at]!) > CONVERGING * CERTAIN * sizes[at]!) return false;
  applyAffine(A, direction, proof.zeros, images, sizes);
  for (let row = 0; row < A.rows; row++) sizes[row] = sizes[row]! + (proof.noise / CERTAIN) * scaling.rowUnits[row]!;
  for (let row = 0; row < equalities + inequalities; row++) {
    const isFree =
      row >= equalities && (images[row]! > 0 || b[row] === Infinity || program.isOwner[row - equalities]! > 0);
    if (!isFree && Math.abs(images[row]!) > CERTAIN * sizes[row]!) return false;
  }
  return true;
}

/** Sets `ahead` this far along the direction, and returns the terms' cost there. */
function costAlong(proof: Certificates, program: Program, length: number): number {
  const { images, sizes } = proof;
  for (let row = 0; row < program.data.A.rows; row++) {
    proof.ahead[row] = proof.near[row]! + (Math.abs(images[row]!) > CERTAIN * sizes[row]! ? length * images[row]! : 0);
  }
  return costAt(program, proof.ahead);
}

/** The steady rate at which the objective falls along the direction, or 0. */
function rateOfFall(proof: Certificates, program: Program, far: number): number {
  const { A, q } = program.data;
  const start = costAlong(proof, program, 0);
  const nearer = (costAlong(proof, program, CONVERGING * far) - start) / (CONVERGING * far);
  const further = (costAlong(proof, program, far) - start) / far;
  let rate = -Math.max(nearer, further);
  let magnitude = Math.abs(further);
  for (let at = 0; at < A.columns; at++) {
    rate -= q[at]! * proof.direction[at]!;
    magnitude += Math.abs(q[at]! * proof.direction[at]!);
  }
  return rate > 10 * CERTAIN * magnitude && Math.abs(further - nearer) < 0.01 * rate ? rate : 0;
}

/** How far, for each unit of its length, the direction leaves the constraints; infinite if that is not rounding. */
function missOf(proof: Certificates, program: Readonly<Program>, scaling: Readonly<Scaling>, far: number): number {
  const { rows } = program.data.A;
  const { images, sizes, near } = proof;
  let miss = 0;
  let size = 0;
  for (let row = 0; row < rows; row++) {
    if (program.groups[row] === row) size = 0;
    for (let at = row; at < rows && program.groups[at] === row; at++) size += sizes[at]!;
    const slack = CERTAIN * (scaling.rowUnits[row]! + Math.abs(near[row]!));
    const misfit = Math.max(Math.abs(proof.nearest[row]! - proof.ahead[row]!) - slack, 0) / far;
    if (!(misfit <= CERTAIN * size)) return Infinity;
    const dropped = Math.abs(images[row]!) > CERTAIN * sizes[row]! ? 0 : Math.abs(images[row]!);
    miss = Math.max(miss, (misfit + dropped) / scaling.rowUnits[row]!);
  }
  return miss;
}

/** Whether, far in the direction in which x moves, the constraints still hold and the objective falls steadily. */
export function findsRay(
  proof: Certificates,
  program: Program,
  scaling: Readonly<Scaling>,
  x: Readonly<Float64Array>,
  y: Readonly<Float64Array>,
  move: Readonly<Float64Array>,
): boolean {
  const { A, q } = program.data;
  const { columnUnits } = scaling;
  let share = 1;
  for (let turn = 0; turn < CUTS; turn++) {
    share *= CONVERGING;
    if (!cut(proof, move, columnUnits, A.columns, false, share) || !isAllowed(proof, program, scaling)) continue;
    const far = HORIZON * Math.max(largestIn(x, columnUnits, A.columns, false), 1);
    const rate = findNear(proof, program, scaling, x) ? rateOfFall(proof, program, far) : 0;
    if (!(rate > 0) || !project(proof, program, scaling)) continue;
    const price = Math.max(largestIn(y, scaling.rowUnits, A.rows, true), largestIn(q, columnUnits, A.columns, true));
    if (REACH * Math.max(price, scaling.objectiveUnit) * missOf(proof, program, scaling, far) < rate) return true;
  }
  return false;
}
