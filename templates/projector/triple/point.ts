// Three-dimensional points, the linear maps that project them, and the boundary's tangent.
import type { Int } from '../../common/platform.js';
import { OTHERS } from '../kernel.js';

export const TRIPLE: Int = 1 + OTHERS;

export class Vector {
  x = NaN;
  eta = NaN;
  delta = NaN;
}

/** keep I + along u uᵀ, for a unit vector u. */
export class LinearMap {
  keep = NaN;
  along = NaN;
  ux = NaN;
  uEta = NaN;
  uDelta = NaN;
}

export function applyMap(map: Readonly<LinearMap>, direction: Readonly<Vector>, image: Vector): void {
  const { keep, ux, uEta, uDelta } = map;
  const { x, eta, delta } = direction;
  const shift = map.along * (x * ux + eta * uEta + delta * uDelta);
  image.x = keep * x + shift * ux;
  image.eta = keep * eta + shift * uEta;
  image.delta = keep * delta + shift * uDelta;
}

/** The entries of the tangent t = b × a, for the ray a = (r, 1, f) and the normal b = (g, c, -1). */
export function tangentX(f: number, c: number): number {
  return c * f + 1;
}

export function tangentEta(r: number, f: number, g: number): number {
  return -r - g * f;
}

export function tangentDelta(r: number, g: number, c: number): number {
  return g - c * r;
}
