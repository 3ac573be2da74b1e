// From v to z and y = rho (v - z), where y is a subgradient at z of the costs and constraints on z.
import { doubles, type Int, type Memory, NO_DOUBLES } from '../common/platform.js';
import { PERSPECTIVE_PROX, PROJECT, PROX } from '../common/requests.js';
import { askAbout, evaluateTerms, type Program, SET, TERMS } from './program.js';
import { copy, fill, zeros } from './vectors.js';

/** A step this short makes a prox the projection onto the domain. */
export const LEAST_STEP = 1e-30;
const MOST_TURNS: Int = 60;
/** An iteration needs a multiplier only to this share of what has changed since the last. */
const ROUGH = 1e-4;
const ROUNDING = 1e-14;

export class Prox {
  /** For each inequality that owns terms: its multiplier, and how fast its violation falls as that grows. */
  multipliers: Float64Array = NO_DOUBLES;
  slopes: Float64Array = NO_DOUBLES;
  sums: Float64Array = NO_DOUBLES;
  /** The state of the search for each multiplier. */
  lows: Float64Array = NO_DOUBLES;
  highs: Float64Array = NO_DOUBLES;
  lastTrials: Float64Array = NO_DOUBLES;
  lastExcesses: Float64Array = NO_DOUBLES;
  tolerances: Float64Array = NO_DOUBLES;
}

export function reserveProx(prox: Prox, memory: Memory, program: Readonly<Program>): void {
  const count = program.hasOwners ? program.data.inequalities : 0;
  prox.multipliers = zeros(memory, count);
  prox.slopes = zeros(memory, count);
  prox.sums = doubles(memory, count);
  prox.lows = doubles(memory, count);
  prox.highs = doubles(memory, count);
  prox.lastTrials = doubles(memory, count);
  prox.lastExcesses = doubles(memory, count);
  prox.tolerances = doubles(memory, count);
}

export function proxRequest(program: Readonly<Program>, block: Int): Int {
  const kind = program.data.kinds[block]!;
  return kind === SET ? PROJECT : kind === TERMS ? PROX : PERSPECTIVE_PROX;
}

function applyToBlock(
  prox: Readonly<Prox>,
  program: Program,
  block: Int,
  costShare: number,
  v: Readonly<Float64Array>,
  rho: Readonly<Float64Array>,
  z: Float64Array,
): boolean {
  const { costs, weights, owners, sizes } = program.data;
  const first = program.firstRows[block]!;
  let row: Int = first;
  let steps: Int = 0;
  for (let term = program.firstTerms[block]!; term < program.firstTerms[block + 1]!; term++) {
    const factor =
      costShare * costs[term]! + (owners[term]! < 0 ? 0 : prox.multipliers[owners[term]!]! * weights[term]!);
    for (let at = row; at < row + sizes[block]! && program.groups[at] === at; at++) {
      program.steps[steps] = Math.max(factor / rho[at]!, LEAST_STEP);
      steps++;
    }
    row += sizes[block]!;
  }
  if (!askAbout(program, block, proxRequest(program, block), v)) return false;
  copy(z, first, program.out, 0, program.firstRows[block + 1]! - first);
  return true;
}

/** For each inequality, the sum of its terms as they were last evaluated. */
export function sumOwned(program: Readonly<Program>, sums: Float64Array): void {
  const { weights, owners, terms, inequalities } = program.data;
  fill(sums, inequalities, 0);
  for (let term = 0; term < terms; term++) {
    if (weights[term]! > 0) sums[owners[term]!] = sums[owners[term]!]! + weights[term]! * program.values[term]!;
  }
}

/** A step of the secant method within a bracket, for Σ weight f(prox) = v + mu / rho. True if mu has moved. */
function improveMultiplier(prox: Prox, owner: Int, turn: Int, costShare: number, v: number, rho: number): boolean {
  const mu = prox.multipliers[owner]!;
  const excess = prox.sums[owner]! - v - mu / rho;
  if (turn === 0) {
    const size = Math.abs(v) + mu / rho;
    prox.tolerances[owner] = costShare * ROUGH * Math.min(Math.abs(excess), size) + ROUNDING * size;
    prox.lows[owner] = -1;
    prox.highs[owner] = Infinity;
  } else {
    const secant = (prox.lastExcesses[owner]! - excess) / (mu - prox.lastTrials[owner]!);
    if (Number.isFinite(secant)) prox.slopes[owner] = secant;
  }
  if (excess > 0) prox.lows[owner] = mu;
  else prox.highs[owner] = mu;
  prox.lastTrials[owner] = mu;
  prox.lastExcesses[owner] = excess;
  const low = prox.lows[owner]!;
  const high = prox.highs[owner]!;
  if (Math.abs(excess) <= prox.tolerances[owner]! || high === 0 || high - low <= ROUNDING * mu) return false;
  const step = Math.max(mu + excess / Math.max(prox.slopes[owner]!, 1 / rho), 0);
  const middle = high < Infinity ? Math.sqrt(Math.max(low, 1e-8 * high) * high) : 16 * mu + rho * (1 + Math.abs(v));
  prox.multipliers[owner] = step > low && step < high && (turn < 6 || turn % 2 === 0) ? step : middle;
  return true;
}

/** With a `costShare` of 0 it is a projection, to all digits. False if a point is out of a module's reach. */
export function applyProx(
  prox: Prox,
  program: Program,
  costShare: number,
  v: Readonly<Float64Array>,
  rho: Readonly<Float64Array>,
  z: Float64Array,
  y: Float64Array,
): boolean {
  const { equalities, inequalities, blocks, A, b } = program.data;
  // Any multiplier gives a point and a normal there, so the search may end early.
  let isMoving = true;
  for (let turn = 0; isMoving; turn++) {
    for (let block = 0; block < blocks; block++) {
      if (turn > 0 && program.isOwned[block] === 0) continue;
      if (!applyToBlock(prox, program, block, costShare, v, rho, z)) return false;
      if (program.isOwned[block]! > 0) evaluateTerms(program, block, z);
    }
    isMoving = false;
    if (program.hasOwners) sumOwned(program, prox.sums);
    for (let owner = 0; program.hasOwners && turn < MOST_TURNS && owner < inequalities; owner++) {
      const row = equalities + owner;
      if (program.isOwner[owner] === 0 || b[row] === Infinity) continue;
      if (improveMultiplier(prox, owner, turn, costShare, v[row]!, rho[row]!)) isMoving = true;
    }
  }
  fill(z, equalities, 0);
  for (let row = equalities; row < equalities + inequalities; row++)
    z[row] = b[row] === Infinity ? v[row]! : Math.max(v[row]!, 0);
  for (let row = 0; row < A.rows; row++) y[row] = rho[row]! * (v[row]! - z[row]!);
  for (let owner = 0; program.hasOwners && owner < inequalities; owner++) {
    const row = equalities + owner;
    if (program.isOwner[owner] === 0 || b[row] === Infinity) continue;
    z[row] = prox.multipliers[owner]! > 0 ? prox.sums[owner]! : Math.max(v[row]!, prox.sums[owner]!);
    y[row] = -prox.multipliers[owner]!;
  }
  return true;
}
