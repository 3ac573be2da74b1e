import { EPSILON } from '../common/numbers.js';
import type { Shapes } from '../projector/base/records.js';
import { type Instance, writtenShapes } from '../projector/cone.js';
import { DECLARES_CONJUGATE, declaredConjugate, EVEN } from '../projector/kernel.js';
import { ScalarEquation, solveEquation } from '../projector/scalar/equation.js';
import { solveUncut } from '../projector/scalar/prox.js';
import { farSlopeOf, heightAt } from '../projector/scalar/value.js';
import { failureOf, GAMMA_TOO_SMALL, OK, OUT_OF_REACH } from '../projector/status.js';
import { requireFinite, requireGamma } from './checks.js';
import { requireOk } from './messages.js';
import { mapValues, valuesOf } from './values.js';

/** f as `cone-gen/perspective` takes it. Each callback takes x alone, without eta and delta. */
export interface Callbacks {
  /** f(x); Infinity outside the domain. */
  value(x: Float64Array): number;
  /** The p that minimises gamma f(p) + ‖p - x‖² / 2. */
  prox(x: Float64Array, gamma: number): Float64Array;
  /** f*(u), the supremum of u·x - f(x). */
  conjugate(u: Float64Array): number;
  /** The limit of f(y + t x) / t for large t, from any y in the domain. */
  recession(x: Float64Array): number;
  /** The nearest point of the closure of f's domain. */
  projectDomain(x: Float64Array): Float64Array;
  /** The same for the domain of f*. */
  projectConjugateDomain(u: Float64Array): Float64Array;
  /** The prox of gamma f*. Without it Moreau's identity is used, which loses digits close to the cone. */
  proxConjugate?(u: Float64Array, gamma: number): Float64Array;
}

const clamp = (value: number, from: number, to: number): number => Math.max(from, Math.min(value, to));

/** A vector projected onto a ball may round to just outside it. */
function within(value: number, [from, to]: [number, number], phi: (inside: number) => number): number {
  const inside = clamp(value, from, to);
  return Math.abs(value - inside) <= 8 * EPSILON * Math.abs(inside) ? phi(inside) : Infinity;
}

/** The callbacks of one shape's function of one number. */
function oneDimensional(shapes: Shapes, shape: number, equation: ScalarEquation, fail: (status: number) => void) {
  const { jet } = equation;
  const highEnd = shapes.highEnd[shape]!;
  const domain: [number, number] = [EVEN ? -highEnd : shapes.lowEnd[shape]!, highEnd];
  const height = (r: number): number => {
    jet.s = r;
    return heightAt(shapes, shape, jet);
  };
  const slopes = [-1, 1].map((side) => farSlopeOf(shapes, shape, side, jet)) as [number, number];
  /** Solves eta r + mu g = x, and returns the sign that r and g still lack. */
  const solve = (x: number, eta: number, mu: number): number => {
    Object.assign(equation, { shape, x: EVEN ? Math.abs(x) : x, eta, mu });
    const status = solveUncut(shapes, equation);
    if (status === OUT_OF_REACH) requireOk(solveEquation(shapes, equation));
    if (status === OUT_OF_REACH || status === GAMMA_TOO_SMALL) fail(status);
    else requireOk(status);
    return EVEN ? Math.sign(x) : 1;
  };
  const conjugate = (u: number): number => {
    if (DECLARES_CONJUGATE) {
      const declared = declaredConjugate(EVEN ? Math.abs(u) : u, shapes, shape);
      if (!Number.isNaN(declared)) return declared;
    }
    solve(u, 0, 1);
    return -jet.c;
  };
  return {
    value: (x: number) => within(x, domain, (r) => height(EVEN ? Math.abs(r) : r)),
    prox: (x: number, gamma: number) => solve(x, 1, gamma) * equation.r,
    proxConjugate: (u: number, gamma: number) => solve(u, gamma, 1) * jet.g,
    conjugate: (u: number) => within(u, slopes, conjugate),
    recession: (x: number) => (x === 0 ? 0 : x * slopes[x < 0 ? 0 : 1]),
    projectDomain: (x: number) => clamp(x, ...domain),
    projectConjugateDomain: (u: number) => clamp(u, ...slopes),
  };
}

export function callbacksOf(cone: Instance): Callbacks {
  const equation = new ScalarEquation();
  let failure = OK;
  const fail = (status: number): void => {
    failure = status;
  };
  /** A root beyond the cuts of f is an error. It carries the result for f as it is cut, which can still guide a search. */
  const withinCuts = <T>(call: () => T): T => {
    failure = OK;
    const resultAtCut = call();
    if (failure !== OK) throw Object.assign(new RangeError(failureOf(failure)), { resultAtCut });
    return resultAtCut;
  };
  const parts = Array.from({ length: cone.shapes.count }, (_, shape) =>
    oneDimensional(writtenShapes(cone), shape, equation, fail),
  );
  const partAt = (index: number, length: number): (typeof parts)[number] => {
    if (cone.arrayLength > 0 && cone.arrayLength !== length) {
      throw new RangeError(`x has length ${length}; the array parameters have ${cone.arrayLength}`);
    }
    return parts[index % parts.length]!;
  };
  const total = (name: 'value' | 'conjugate' | 'recession') => (x: Float64Array) => {
    const values = valuesOf(cone, x);
    return withinCuts(() => values.reduce((sum, value, index) => sum + partAt(index, values.length)[name](value), 0));
  };
  const map =
    (name: 'prox' | 'proxConjugate' | 'projectDomain' | 'projectConjugateDomain') =>
    (x: Float64Array, gamma = 1): Float64Array => {
      requireFinite(x, 'x');
      requireGamma(gamma);
      return withinCuts(() =>
        mapValues(cone, x, (values) => values.map((value, index) => partAt(index, values.length)[name](value, gamma))),
      );
    };
  return {
    value: total('value'),
    conjugate: total('conjugate'),
    recession: total('recession'),
    prox: map('prox'),
    proxConjugate: map('proxConjugate'),
    projectDomain: map('projectDomain'),
    projectConjugateDomain: map('projectConjugateDomain'),
  };
}
