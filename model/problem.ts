import {
  Solver,
  type Settings as SolverSettings,
  setUp,
  solve,
  USUAL_MAX_ITERS,
  update,
} from '../templates/solver/solver.js';
import { describeStatus, INFEASIBLE, NO_ERROR, OPTIMAL, OPTIMAL_INACCURATE } from '../templates/solver/status.js';
import { Assembly } from './assembly.js';
import { requireConvex } from './composition.js';
import { Constraint, cast, type Expression, evaluateAll, inOrder, type Operand } from './expression.js';

export interface Settings {
  /** The relative error to reach. Without it a solve aims at 1e-8, and settles for 1e-5 where more would cost double. */
  readonly eps?: number | undefined;
  readonly maxIters?: number | undefined;
  /** In seconds. */
  readonly timeLimit?: number | undefined;
  readonly verbose?: boolean | undefined;
  /** Whether to start from the last solution, as it does by default. */
  readonly warmStart?: boolean | undefined;
}

export type Status =
  'optimal' | 'infeasible' | 'unbounded' | 'optimal_inaccurate' | 'unbounded_inaccurate' | 'user_limit';

export interface Result {
  readonly status: Status;
  /** Infinite if the problem is infeasible or unbounded. */
  readonly value: number;
  readonly iterations: number;
  /** How many of those were of interior points, and which iteration found the point. */
  readonly interiorIterations: number;
  readonly method: 'interior point' | 'splitting';
  /** The relative errors that were reached. */
  readonly primal: number;
  readonly dual: number;
  readonly gap: number;
}

function readSettings({
  eps,
  maxIters,
  timeLimit,
  verbose = false,
  warmStart = true,
  ...others
}: Settings): SolverSettings {
  for (const name in others) {
    throw new RangeError(`there is no setting ${name}; there are eps, maxIters, timeLimit, verbose and warmStart`);
  }
  for (const [name, value] of Object.entries({ eps, maxIters, timeLimit })) {
    if (value !== undefined && !(value > 0)) throw new RangeError(`${name} is ${value}; it must be above 0`);
  }
  return { eps: eps ?? 0, maxIters: maxIters ?? USUAL_MAX_ITERS, timeLimit: timeLimit ?? Infinity, verbose, warmStart };
}

function checked(status: number): number {
  if (status < NO_ERROR) throw new RangeError(describeStatus(status));
  return status;
}

export class Problem {
  readonly objective: Expression;
  readonly constraints: readonly Constraint[];
  private readonly order: readonly Expression[];
  private readonly withoutVariables: readonly Expression[];
  private compiled?: { readonly assembly: Assembly; readonly solver: Solver };

  constructor(
    objective: Operand,
    constraints: readonly Constraint[],
    private readonly isMaximised: boolean,
  ) {
    this.objective = cast(objective);
    this.constraints = [...constraints];
    const [{ length }, other] = [this.objective, this.constraints.findIndex((each) => !(each instanceof Constraint))];
    if (length !== 1)
      throw new RangeError(`the objective ${this.objective} has length ${length}; it must have length 1`);
    if (other >= 0)
      throw new TypeError(`constraint ${other} is ${constraints[other]}; make one with le, ge, eq or member`);
    this.order = inOrder([this.objective, ...this.constraints.map(({ body }) => body)]);
    this.withoutVariables = this.order.filter((node) => !node.hasVariables);
    this.check();
  }

  /** Returns the values of the nodes without variables. */
  private check(): Map<Expression, Float64Array> {
    const values = evaluateAll(this.withoutVariables);
    for (const [node, each] of values) {
      if (each.includes(NaN)) throw new RangeError(`${node} has NaN at index ${each.findIndex(Number.isNaN)}`);
    }
    requireConvex(this.order, values, this.objective, this.isMaximised, this.constraints);
    return values;
  }

  /** The solver meets the bound that stands for an inner atom only to a tolerance, which may leave an outer one's domain. */
  private isDefined(): boolean {
    const isCurved = ({ operation }: Expression): boolean => !!(operation.block ?? operation.epigraph);
    const curved = new Set<Expression>();
    const nested = this.order.filter((node) => {
      const hasCurved = node.operands.some((each) => curved.has(each));
      if (node.hasVariables && (hasCurved || isCurved(node))) curved.add(node);
      return hasCurved && isCurved(node);
    });
    const values = evaluateAll(inOrder(nested));
    return nested.every((node) => values.get(node)!.every(Number.isFinite));
  }

  /** Sets each variable's `value` and each constraint's `dual`. After an error they are as they were. */
  solve(settings: Settings = {}): Result {
    const [own, values] = [readSettings(settings), this.check()];
    const { assembly, solver } = this.compiled ?? {
      assembly: new Assembly(this.isMaximised ? this.objective.neg() : this.objective, this.constraints),
      solver: new Solver(),
    };
    const { run } = solver;
    assembly.fill(values);
    run.program.host.modules = assembly.modules;
    checked((this.compiled ? update : setUp)(solver, assembly.data));
    this.compiled = { assembly, solver };
    const found = checked(solve(solver, own));
    const { value, primal, dual, gap } = run.best;
    const hasPoint = Number.isFinite(value);
    for (const [each, first] of assembly.columns) {
      each.take(hasPoint ? run.x.slice(first, first + each.length) : new Float64Array(each.length).fill(NaN));
    }
    for (const each of this.constraints) {
      const [first, sign] = [
        assembly.rows.get(each) ?? 0,
        hasPoint || found === INFEASIBLE ? (each.isEquality ? 1 : -1) : NaN,
      ];
      each.dual = run.y.subarray(first, first + each.body.length).map((y) => sign * y + 0);
    }
    return {
      status: describeStatus(found === OPTIMAL && !this.isDefined() ? OPTIMAL_INACCURATE : found) as Status,
      value: this.isMaximised ? 0 - value : value,
      iterations: run.interiorIterations + run.splittingIterations,
      interiorIterations: run.interiorIterations,
      method: run.isInterior ? 'interior point' : 'splitting',
      primal,
      dual,
      gap,
    };
  }
}

/** Throws if the rules of composition do not show that the problem is convex. */
export const minimize = (objective: Operand, constraints: readonly Constraint[] = []): Problem =>
  new Problem(objective, constraints, false);

export const maximize = (objective: Operand, constraints: readonly Constraint[] = []): Problem =>
  new Problem(objective, constraints, true);
