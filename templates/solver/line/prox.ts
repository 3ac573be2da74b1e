import { EPSILON, FAR, NUDGE } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { GAMMA_TOO_SMALL, OUT_OF_REACH } from '../boundary/status.js';
import { EVEN, evaluate } from '../kernel.js';
import { isBeyondCut, type Line, solveLine } from './line.js';

/** Solves eta r + mu g = x for `line.r` and `line.jet.g`, where the root may lie beyond the cuts of f. */
export function solveUncut(shapes: Readonly<Shapes>, line: Line): Int {
  line.pull = 0;
  const status = solveLine(shapes, line);
  const { jet } = line;
  if (Math.abs(jet.s) < FAR || Number.isFinite(jet.s < 0 ? shapes.lowEnd[line.shape]! : shapes.highEnd[line.shape]!))
    return isBeyondCut(line) ? GAMMA_TOO_SMALL : status;
  // Beyond its cut f is known only if it has become straight.
  evaluate(shapes.piece[line.segment]!, shapes, line.shape, jet);
  line.r = (line.x - line.mu * jet.g) / line.eta;
  return Math.abs(jet.k * jet.s) <= EPSILON * Math.abs(jet.g) + NUDGE ? status : OUT_OF_REACH;
}

/** Replaces `line.x` by the prox of `line.mu` times f. */
export function proxValue(shapes: Readonly<Shapes>, line: Line): Int {
  const side = EVEN ? Number(line.x > 0) - Number(line.x < 0) : 1;
  if (EVEN) line.x = Math.abs(line.x);
  line.eta = 1;
  const status = solveUncut(shapes, line);
  line.x = side * line.r + 0;
  return status;
}

/** Replaces `line.x` and `line.eta` by the prox of `line.mu` times the perspective. */
export function proxPair(shapes: Readonly<Shapes>, line: Line): Int {
  const side = EVEN ? Number(line.x > 0) - Number(line.x < 0) : 1;
  if (EVEN) line.x = Math.abs(line.x);
  const { x, eta, mu } = line;
  line.pull = mu;
  const status = solveLine(shapes, line);
  const { r } = line;
  const { f, g, c, k } = line.jet;
  const lengthSquared = 1 + r * r;
  // The last Newton step, as a blend: on a corner the result lies on the ray (r, 1), and on a face it is the point
  // moved against the gradient.
  const onRay = Math.max(x * r + eta - mu * f, 0) / lengthSquared;
  const nu = Math.max(eta - mu * c, 0);
  const free = k === Infinity ? 0 : k === 0 ? 1 : nu / (nu + mu * k * lengthSquared);
  line.x = side * ((free < 1 ? (1 - free) * onRay * r : 0) + (free > 0 ? free * (x - mu * g) : 0)) + 0;
  line.eta = (free < 1 ? (1 - free) * onRay : 0) + (free > 0 ? free * nu : 0);
  // A ray at a cut stands for one with eta = 0.
  if (free === 0 && Math.abs(r) > 1 / NUDGE) line.eta = 0;
  return isBeyondCut(line) ? GAMMA_TOO_SMALL : status;
}
