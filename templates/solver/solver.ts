// Sets a problem up, chooses between the two iterations, and hands the point from one to the other.
import { type Int, Memory, NO_DOUBLES } from '../common/platform.js';
import { REACH } from './certificates.js';
import { expand } from './interior/expansion.js';
import { followPath } from './interior/interior.js';
import { isSemidefinite, measureSemidefinite, orderOf } from './interior/semidefinite.js';
import { Interior, reserveInterior } from './interior/step.js';
import { secondsNow } from './platform.js';
import { type Data, setUpProgram, takeNumbers } from './program.js';
import { isAtLimit, meets, Run, reserveRun } from './run.js';
import { findUnits } from './scaling.js';
import { entriesOf } from './sparse.js';
import { reserveSplitting, Splitting, split, startSplitting } from './splitting.js';
import {
  BAD_SETTING,
  INFEASIBLE,
  NO_ERROR,
  NUMERICAL_FAILURE,
  OPTIMAL,
  OPTIMAL_INACCURATE,
  OUT_OF_MEMORY,
  STALLED,
  UNBOUNDED,
  UNBOUNDED_INACCURATE,
  USER_LIMIT,
} from './status.js';
import { copy, fill } from './vectors.js';

/** Without an `eps`, a solve aims at the first, and settles for the second where more would cost double or is not to be had. */
const AIM = 1e-8;
const ACCEPTABLE = 1e-5;
/** Where progress ends within this many times the acceptable error, the point is `optimal_inaccurate`. */
const INACCURATE = 10;
/** A point with a greater error is a worse start than none. */
const NEAR = 1e-2;
/** About how many iterations each method takes. */
const USUAL_INTERIOR = 15;
const USUAL_SPLITTING = 150;
/** The cliques of semidefinite cones may have so many entries, which take a gigabyte. */
const MOST_CLIQUE_ENTRIES = 3e7;

export const USUAL_MAX_ITERS: Int = 100000;

export class Settings {
  /** 0 where it is not given. */
  eps = 0;
  maxIters: Int = 0;
  timeLimit = 0;
  verbose = false;
  warmStart = false;
}

/** The result is in `run`: its best point, or in `y` the certificate of an infeasible problem. */
export class Solver {
  memory = new Memory();
  run = new Run();
  interior = new Interior();
  splitting = new Splitting();
  hasInterior = false;
  /** The iterations of the splitting that cost as much as a solve by interior points, if that is many. */
  splittingBudget = 0;
  /** Whether the last solve left a point from which the next can start. */
  isWarm = false;
  // Zeros; or the objective, while a feasible point is sought without it.
  q: Float64Array = NO_DOUBLES;
  P: Float64Array = NO_DOUBLES;
  costs: Float64Array = NO_DOUBLES;
}

/** Both iterations factorise about the same matrix, but for semidefinite cones: a clique, against an eigenproblem. */
function compareCosts(solver: Solver): void {
  const { expansion, semidefinite } = solver.interior.newton;
  const { A } = solver.run.program.data;
  let splitting: number = 20 * entriesOf(A) + 200 * (A.rows + A.columns);
  let interior = semidefinite.work + 30 * semidefinite.entries;
  for (let cone = 0; cone < expansion.cones; cone++) {
    const order: number = isSemidefinite(expansion, cone) ? orderOf(expansion.coneSizes[cone]!) : 0;
    splitting += order * order * (3 * order + 500);
  }
  // The cliques overlap where they share variables.
  const clique = Math.min(Math.sqrt(2 * semidefinite.entries), A.columns);
  interior += Math.min(clique * clique * clique, 2 * semidefinite.entries * clique) / 24;
  const budget = (USUAL_INTERIOR * interior) / splitting;
  solver.hasInterior = semidefinite.entries <= MOST_CLIQUE_ENTRIES;
  solver.splittingBudget = budget > USUAL_SPLITTING ? budget : 0;
}

/** Copies the data. The host has the blocks' modules already. */
export function setUp(solver: Solver, data: Readonly<Data>): Int {
  const { run, memory } = solver;
  const { expansion, semidefinite } = solver.interior.newton;
  const error = setUpProgram(run.program, memory, data);
  if (error !== NO_ERROR) return error;
  reserveRun(run, memory);
  solver.q = run.certificates.zeros;
  solver.P = run.certificates.zeros;
  solver.costs = run.certificates.zeros;
  if (!memory.failed && expand(expansion, memory, run.program)) {
    measureSemidefinite(semidefinite, memory, expansion, run.program.data.A);
    compareCosts(solver);
  }
  return memory.failed ? OUT_OF_MEMORY : NO_ERROR;
}

/** Analyses for both iterations now, and not when each is first needed, so that no solve allocates. */
export function reserveAll(solver: Solver): Int {
  const { run, memory } = solver;
  run.program.host.deadline = Infinity;
  if (solver.hasInterior) reserveInterior(solver.interior, run, memory);
  if (!memory.failed) reserveSplitting(solver.splitting, run, memory);
  return memory.failed ? OUT_OF_MEMORY : NO_ERROR;
}

/** Takes new numbers for the same structure. After an error, nothing has changed. */
export function update(solver: Solver, data: Readonly<Data>): Int {
  return takeNumbers(solver.run.program, data);
}

function runSplitting(solver: Solver, isFromBest: boolean, keepsPenalties: boolean, budget: number): Int {
  const { run, splitting } = solver;
  if (!reserveSplitting(splitting, run, solver.memory)) return USER_LIMIT;
  startSplitting(splitting, run, isFromBest, keepsPenalties);
  return split(splitting, run, budget);
}

function runInterior(solver: Solver, isWarm: boolean): Int {
  return reserveInterior(solver.interior, solver.run, solver.memory)
    ? followPath(solver.interior, solver.run, isWarm)
    : USER_LIMIT;
}

function forgetPoints(run: Run): void {
  run.hasPoint = false;
  run.best.isInside = false;
  run.best.worst = Infinity;
  run.certificates.reach = REACH;
  findUnits(run.scaling, run.program);
}

function isOpen(solver: Readonly<Solver>, status: Int): boolean {
  return status === STALLED && !meets(solver.run.best, solver.run.acceptable);
}

/** A constraint with an infinite constant that can never hold is its own certificate. */
function hasImpossibleRow(run: Run): boolean {
  const { A, b, equalities } = run.program.data;
  for (let row = 0; row < A.rows; row++) {
    if (b[row] !== -Infinity && !(row < equalities && b[row] === Infinity)) continue;
    fill(run.certificates.normal, A.rows, 0);
    run.certificates.normal[row] = b[row]! > 0 ? 1 : -1;
    return true;
  }
  return false;
}

/** Sets the objective aside, or takes it back. The points so far then mean nothing. */
function swapObjective(solver: Solver): void {
  const { data } = solver.run.program;
  const { q, P, costs } = solver;
  solver.q = data.q;
  solver.P = data.P.values;
  solver.costs = data.costs;
  data.q = q;
  data.P.values = P;
  data.costs = costs;
  forgetPoints(solver.run);
}

function iterate(solver: Solver, isWarm: boolean): Int {
  const { run, hasInterior, splittingBudget } = solver;
  const wasInterior = run.isInterior;
  if (hasImpossibleRow(run)) return INFEASIBLE;
  let status: Int = STALLED;
  if (isWarm && wasInterior) status = runInterior(solver, true);
  else if (isWarm)
    status = runSplitting(solver, true, true, Math.max(splittingBudget, hasInterior ? USUAL_SPLITTING : Infinity));
  else if (hasInterior && splittingBudget > 0) status = runSplitting(solver, false, false, splittingBudget);
  if (isOpen(solver, status) && hasInterior) status = runInterior(solver, false);
  if (isOpen(solver, status)) status = runSplitting(solver, run.best.worst <= NEAR, false, Infinity);
  if (status === INFEASIBLE || status === UNBOUNDED) return status;
  if (meets(run.best, run.acceptable)) return OPTIMAL;
  if (status === STALLED && run.best.worst <= INACCURATE * run.acceptable) return OPTIMAL_INACCURATE;
  return run.hasPoint || isAtLimit(run) ? USER_LIMIT : NUMERICAL_FAILURE;
}

/** A ray shows that the problem is unbounded only with a feasible point. */
function confirmRay(solver: Solver): Int {
  swapObjective(solver);
  const status = iterate(solver, false);
  swapObjective(solver);
  return status === OPTIMAL ? UNBOUNDED : status === INFEASIBLE ? INFEASIBLE : UNBOUNDED_INACCURATE;
}

/** Returns a status or an error. */
export function solve(solver: Solver, settings: Readonly<Settings>): Int {
  const { run } = solver;
  const { rows, columns } = run.program.data.A;
  if (!(settings.eps >= 0 && settings.maxIters > 0 && settings.timeLimit > 0)) return BAD_SETTING;
  if (solver.memory.failed) return OUT_OF_MEMORY;
  run.program.host.deadline = secondsNow() + settings.timeLimit;
  run.aim = settings.eps > 0 ? settings.eps : AIM;
  run.acceptable = settings.eps > 0 ? settings.eps : ACCEPTABLE;
  run.maxIters = settings.maxIters;
  run.isVerbose = settings.verbose;
  run.interiorIterations = 0;
  run.splittingIterations = 0;
  forgetPoints(run);
  let status: Int = iterate(solver, solver.isWarm && settings.warmStart);
  if (status === UNBOUNDED) status = confirmRay(solver);
  if (solver.memory.failed) return OUT_OF_MEMORY;
  solver.isWarm = status === OPTIMAL || (status === USER_LIMIT && run.hasPoint && !run.isInterior);
  if (!run.hasPoint) {
    fill(run.x, columns, 0);
    fill(run.y, rows, 0);
    run.best.value = NaN;
  }
  if (status === INFEASIBLE) copy(run.y, 0, run.certificates.normal, 0, rows);
  if (status === INFEASIBLE) run.best.value = Infinity;
  if (status === UNBOUNDED || status === UNBOUNDED_INACCURATE) run.best.value = -Infinity;
  return status;
}
