// The general method of Briceño-Arias and Vivar-Vargas (arXiv 2411.08000), for any convex f on R^n given by callbacks.
import { largest } from '../../templates/common/numbers.js';
import type { Callbacks } from '../../templates/ts/callbacks.js';
import { requireFinite, requireGamma, requireTolerance } from '../../templates/ts/checks.js';
import { projectOntoDomain, proxOfPair, type Raised } from './pair.js';
import { findRoot, SOLVERS, type Solver } from './root.js';
import { minus, norm, powerOfTwoNear, times } from './vector.js';

export type { Callbacks, Solver };

export interface Options {
  /** `bisection` is the paper's Algorithm 1. The default also keeps a bracket, and needs far fewer steps. */
  readonly solver?: Solver;
  /** The search ends once both bounds are below this times ‖v‖, or rounding stops it. The default is 1e-15. */
  readonly tolerance?: number;
}

export interface Projection {
  /** In the order (x…, eta, delta). */
  readonly point: Float64Array;
  /** Steps of the outer search, each of them one prox of the perspective. */
  readonly iterations: number;
  /** Theorem 3.2's bounds on the error in delta and in (x, eta). They leave out rounding, the callbacks' included. */
  readonly bounds: { readonly delta: number; readonly pair: number };
}

const SMALLEST_MU = 2 ** -200;

function checked(values: ArrayLike<number>, name: string, least: number, solver: Solver): Float64Array {
  if (!SOLVERS.includes(solver)) throw new RangeError(`solver is ${solver}; it must be ${SOLVERS.join(' or ')}`);
  if (!(values.length >= least)) {
    throw new RangeError(`${name} has length ${values.length}; it must be at least ${least}`);
  }
  requireFinite(values, name);
  return Float64Array.from(values);
}

function joined(x: Float64Array, tail: number[], unit: number): Float64Array {
  const point = new Float64Array(x.length + tail.length);
  point.set(x);
  point.set(tail, x.length);
  return times(unit, point);
}

/** The nearest point to v = (x…, eta, delta) of the closure of { eta > 0, eta f(x / eta) <= delta }: Theorem 3.1. */
export function project(f: Callbacks, v: ArrayLike<number>, options: Options = {}): Projection {
  const { solver = SOLVERS[0], tolerance = 1e-15 } = options;
  const given = checked(v, 'v', 3, solver);
  requireTolerance(tolerance);
  // At unit size, the floors of the searches are relative.
  const unit = powerOfTwoNear(largest(given, 0, given.length));
  const scaled = times(1 / unit, given);
  const pair = { x: scaled.subarray(0, -2), eta: scaled.at(-2)! };
  const [delta, size] = [scaled.at(-1)!, norm(scaled)];

  const nearest = size === 0 ? { ...pair, height: 0 } : projectOntoDomain(f, pair, solver);
  if (nearest.height <= delta) {
    return { point: joined(nearest.x, [nearest.eta, delta], unit), iterations: 0, bounds: { delta: 0, pair: 0 } };
  }
  /** How far the pair can be off, for each unit by which mu is. */
  const leverage = ({ at, x, eta }: Raised & { at: number }): number =>
    Math.hypot(norm(minus(pair.x, x)), pair.eta - eta) / at;
  const { best, error, iterations } = findRoot({
    solver,
    // mu is part of the distance to the cone, so ‖v‖ bounds it where the paper's bound is infinite.
    start: Math.min(nearest.height - delta, size) || size,
    floor: SMALLEST_MU,
    evaluate(mu) {
      const moved = proxOfPair(f, pair, mu, solver);
      return { ...moved, at: mu, residual: mu + delta - moved.height };
    },
    tolerance: (guess) => (tolerance * size) / Math.max(1, leverage(guess)),
  });
  return {
    point: joined(best.x, [best.eta, delta + best.at], unit),
    iterations,
    bounds: { delta: error * unit, pair: error * leverage(best) * unit },
  };
}

/** The proximity operator of gamma times the perspective of f, at point = (x…, eta): Proposition 3.1. */
export function prox(
  f: Callbacks,
  point: ArrayLike<number>,
  gamma: number,
  { solver = SOLVERS[0] }: Pick<Options, 'solver'> = {},
): Float64Array {
  const given = checked(point, 'point', 2, solver);
  requireGamma(gamma);
  const unit = powerOfTwoNear(Math.max(largest(given, 0, given.length), gamma));
  const scaled = times(1 / unit, given);
  const { x, eta } = proxOfPair(f, { x: scaled.subarray(0, -1), eta: scaled.at(-1)! }, gamma / unit, solver);
  return joined(x, [eta], unit);
}
