// What the generator writes for each spec, here for f(x) = x^2 / 2, so that the solver beside it
// compiles and runs by itself. No module contains this file.
import { jet, type Segment } from './segments.js';

/** Whether f(-x) = f(x). If so, the segments cover x >= 0 only. */
export const EVEN: boolean = true;
/** Whether the lift is `radial`, and whether it is any but `scalar`. */
export const RADIAL: boolean = false;
export const LIFTED: boolean = false;
/** Whether the spec declares the conjugate, and the prox equation. */
export const DECLARES_CONJUGATE: boolean = true;
export const DECLARES_PROX: boolean = true;

/** The place of each block in a point. */
export const X_AT: number = 0;
export const ETA_AT: number = 1;
export const DELTA_AT: number = 2;

export function segmentsOf(): Segment[] {
  return [{ piece: 0, origin: 0, from: 0, to: Infinity }];
}

export function evaluate(_piece: number, _constants: Float64Array): void {
  const s = jet.s;
  jet.f = 0.5 * s * s;
  jet.g = s;
  jet.c = -0.5 * s * s;
  jet.k = 1;
}

export function declaredConjugate(u: number, _constants: Float64Array): number {
  return 0.5 * u * u;
}

export function proxResidual(p: number, x: number, gamma: number, _constants: Float64Array): number {
  return p + gamma * p - x;
}

export function proxSlope(_p: number, _x: number, gamma: number, _constants: Float64Array): number {
  return 1 + gamma;
}
