import { EPSILON, FAR, PERTURBATION } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { evaluate, HAS_ARGMAX } from '../kernel.js';
import { GAMMA_TOO_SMALL, OUT_OF_REACH } from '../status.js';
import { isBeyondCut, type ScalarEquation, solveEquation } from './equation.js';

/** Solves eta r + mu g = x for `equation.r` and `equation.jet.g`, where the root may lie beyond the cuts of f. */
export function solveUncut(shapes: Readonly<Shapes>, equation: ScalarEquation): Int {
  equation.pull = 0;
  const status = solveEquation(shapes, equation);
  const { jet } = equation;
  // The search for an argmax may pass the cuts, and judges its result itself.
  if (HAS_ARGMAX && equation.eta === 0) return status;
  if (
    Math.abs(jet.s) < FAR ||
    Number.isFinite(jet.s < 0 ? shapes.lowEnd[equation.shape]! : shapes.highEnd[equation.shape]!)
  )
    return isBeyondCut(equation) ? GAMMA_TOO_SMALL : status;
  // Beyond its cut f is known only if it has become straight.
  evaluate(shapes.piece[equation.segment]!, shapes, equation.shape, jet);
  equation.r = (equation.x - equation.mu * jet.g) / equation.eta;
  return Math.abs(jet.k * jet.s) <= EPSILON * Math.abs(jet.g) + PERTURBATION ? status : OUT_OF_REACH;
}

/** Replaces `equation.x` and `equation.eta` by the prox of the perspective, from f at or just beside its root. */
export function blendPair(equation: ScalarEquation): void {
  const { x, eta, mu } = equation;
  const { r } = equation;
  const { f, g, c, k } = equation.jet;
  const lengthSquared = 1 + r * r;
  // The last Newton step, as a blend: on a corner the result lies on the ray (r, 1), and on a face it is the point
  // moved against the gradient.
  const onRay = Math.max(x * r + eta - mu * f, 0) / lengthSquared;
  const nu = Math.max(eta - mu * c, 0);
  const free = k === Infinity ? 0 : k === 0 ? 1 : nu / (nu + mu * k * lengthSquared);
  equation.x = (free < 1 ? (1 - free) * onRay * r : 0) + (free > 0 ? free * (x - mu * g) : 0);
  equation.eta = (free < 1 ? (1 - free) * onRay : 0) + (free > 0 ? free * nu : 0);
  // A ray at a cut stands for one with eta = 0.
  if (free === 0 && Math.abs(r) > 1 / PERTURBATION) equation.eta = 0;
}

/** The same from nothing but the equation, whose x is at least 0 if f is even. */
export function proxPair(shapes: Readonly<Shapes>, equation: ScalarEquation): Int {
  equation.pull = equation.mu;
  const status = solveEquation(shapes, equation);
  blendPair(equation);
  return isBeyondCut(equation) ? GAMMA_TOO_SMALL : status;
}
