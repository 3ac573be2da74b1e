import type { Int } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { GAMMA_TOO_SMALL } from '../base/status.js';
import { EVEN } from '../kernel.js';
import { isBeyondCut, type Line, solveLine } from './line.js';

/** Replaces `line.x` and `line.eta` by the prox of `line.mu` times the perspective. */
export function proxPair(shapes: Readonly<Shapes>, line: Line): Int {
  const side = EVEN ? Number(line.x > 0) - Number(line.x < 0) : 1;
  if (EVEN) line.x = Math.abs(line.x);
  const { x, eta, mu } = line;
  line.shape = 0;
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
  return isBeyondCut(line) ? GAMMA_TOO_SMALL : status;
}
