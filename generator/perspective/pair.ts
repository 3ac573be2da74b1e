// The operators on a pair (x, eta) of moderate size, from which the projection is made.
import type { Callbacks } from '../../templates/ts/callbacks.js';
import { findRoot, type Solver } from './root.js';
import { dot, isFiniteVector, minus, norm, times } from './vector.js';

export interface Pair {
  readonly x: Float64Array;
  readonly eta: number;
}

/** A pair with the perspective's value there. */
export interface Raised extends Pair {
  readonly height: number;
}

const SMALLEST_ETA = 2 ** -120;

/** The searches probe far beyond any solution, where the callbacks of a generated module have only f as it is cut. */
function probe<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    if (error instanceof RangeError && 'resultAtCut' in error) return error.resultAtCut as T;
    throw error;
  }
}

/** Solves nu - eta = pull, where `inner` gives the pull, p = (the result's x) / nu, and f(p). */
function solveForEta(
  { eta }: Pair,
  solver: Solver,
  inner: (nu: number) => { p: Float64Array; pull: number; value: number },
): Raised {
  const { best } = findRoot({
    solver,
    start: Math.max(eta, 2 ** -4),
    floor: SMALLEST_ETA,
    evaluate(nu) {
      const { p, pull, value } = inner(nu);
      return { at: nu, residual: nu - eta - pull, p, value };
    },
    tolerance: () => 0,
  });
  return { x: times(best.at, best.p), eta: best.at > SMALLEST_ETA ? best.at : 0, height: best.at * best.value };
}

/** The projection onto the closure of the perspective's domain, which is the cone over f's own. */
export function projectOntoDomain(f: Callbacks, pair: Pair, solver: Solver): Raised {
  const { x, eta } = pair;
  const height = eta > 0 ? eta * f.value(times(1 / eta, x)) : Infinity;
  if (height < Infinity) return { x, eta, height };
  const nearest = solveForEta(pair, solver, (nu) => {
    const ratio = times(1 / nu, x);
    const p = f.projectDomain(ratio);
    return { p, pull: nu * dot(p, minus(ratio, p)), value: f.value(p) };
  });
  if (nearest.eta > 0) return nearest;
  const direction = nearest.x.map((entry) => (Math.abs(entry) < 2 ** 40 * SMALLEST_ETA ? 0 : entry));
  return { x: direction, eta: 0, height: f.recession(direction) };
}

/** The prox of mu times the perspective: Proposition 3.1. */
export function proxOfPair(f: Callbacks, pair: Pair, mu: number, solver: Solver): Raised {
  const { x, eta } = pair;
  const slope = times(1 / mu, x);
  const nearestSlope = f.projectConjugateDomain(slope);
  if (eta + mu * probe(() => f.conjugate(nearestSlope)) <= 0) {
    const direction = times(mu, minus(slope, nearestSlope));
    const height = f.recession(direction);
    // Rounding may leave the recession cone, on which the value is this product.
    return { x: direction, eta: 0, height: height < Infinity ? height : dot(direction, nearestSlope) };
  }
  return solveForEta(pair, solver, (nu) => {
    const ratio = times(1 / nu, x);
    const p = probe(() => f.prox(ratio, mu / nu));
    if (!isFiniteVector(p)) throw new RangeError('the callback `prox` returned a NaN or an infinity');
    const u = probe(() => f.proxConjugate?.(slope, nu / mu)) ?? times(nu / mu, minus(ratio, p));
    // u is a slope of f at p, so f(p) + f*(u) = p·u. Either value follows from the other, which helps where p or u
    // has rounded onto a pole; f*(u) also loses less that way where p is the smaller.
    const value = f.value(p);
    const isMild = value < Infinity && norm(p) <= Math.max(norm(u), 4);
    const direct = isMild ? NaN : probe(() => f.conjugate(f.projectConjugateDomain(u)));
    const conjugate = Number.isFinite(direct) || value === Infinity ? direct : dot(p, u) - value;
    return { p, pull: mu * conjugate, value: value < Infinity || direct === Infinity ? value : dot(p, u) - direct };
  });
}
