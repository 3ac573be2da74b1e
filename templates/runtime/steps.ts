import {
  CELL,
  CELL_FROM,
  CELL_ORIGIN,
  CELL_PIECE,
  CELL_REACH,
  CELL_WIDTH,
  GRID,
  GRID_SIDE,
  type Guide,
  KEEP,
  SIGN,
  survey,
} from './guide.js';
import type { Instance } from './instance.js';
import { evaluate } from './kernel.js';
import { foot, locate, point } from './locate.js';
import { jet } from './segments.js';

// The fast path's steps for one point. They work in the point's slot, so that a block can take each step for all
// of its points before the next.
export const BLOCK = 128;

/** A slot for each point: (x, eta, delta), its projection, and what the steps hand on. */
export const SLOT = 13;
export const RESULT = 3;
export const SCALE = 6;
export const SIDE = 7;
const START = 8;
const VALUES = 9;
export const slots = new Float64Array(SLOT * BLOCK);

/** The guide's entry for the point's direction. */
export function lookUp(cone: Instance, guide: Guide, slot: number): number {
  const x = slots[slot]!;
  const eta = slots[slot + 1]!;
  const delta = slots[slot + 2]!;
  const scale = GRID / (Math.abs(x) + Math.abs(eta) + Math.abs(delta));
  const line = ((eta * scale + GRID) | 0) + GRID_SIDE * Number(delta < 0);
  const square = line * GRID_SIDE + ((x * scale + GRID) | 0);
  return guide.squares[square]! || survey(cone, guide, square);
}

export function applyClosedForm(cells: Float64Array, slot: number, entry: number): void {
  const at = ~entry * CELL;
  const x = slots[slot]!;
  const eta = slots[slot + 1]!;
  const delta = slots[slot + 2]!;
  const ux = cells[at]!;
  const uEta = cells[at + 1]!;
  const uDelta = cells[at + 2]!;
  const keep = cells[at + KEEP]!;
  const along = cells[at + SIGN]! * (x * ux + eta * uEta + delta * uDelta);
  slots[slot + RESULT] = keep * x + along * ux;
  slots[slot + RESULT + 1] = keep * eta + along * uEta;
  slots[slot + RESULT + 2] = keep * delta + along * uDelta;
}

/** Narrows the entry's range to the cell in which v·t changes sign, and returns its place in `cells`. */
export function findCell(tangents: Float64Array, slot: number, entry: number): number {
  const x = slots[slot]!;
  const eta = slots[slot + 1]!;
  const delta = slots[slot + 2]!;
  let cell = entry >> 16;
  let length = entry & 0xffff;
  // Idle rounds cost less than a loop whose length the processor cannot predict.
  for (let round = 0; round < 2 || length > 1; round++) {
    const half = length >> 1;
    const at = 3 * (cell + half);
    cell += half & -Number(x * tangents[at]! + eta * tangents[at + 1]! + delta * tangents[at + 2]! > 0);
    length -= half;
  }
  return cell * CELL;
}

/** Solves the cell's cubic for v·t = 0: a secant step, then one of Halley's. */
export function interpolate(cells: Float64Array, slot: number, at: number): void {
  const x = slots[slot]!;
  const eta = slots[slot + 1]!;
  const delta = slots[slot + 2]!;
  const c0 = x * cells[at]! + eta * cells[at + 1]! + delta * cells[at + 2]!;
  const c1 = x * cells[at + 3]! + eta * cells[at + 4]! + delta * cells[at + 5]!;
  const c2 = x * cells[at + 6]! + eta * cells[at + 7]! + delta * cells[at + 8]!;
  const c3 = x * cells[at + 9]! + eta * cells[at + 10]! + delta * cells[at + 11]!;
  const u = -c0 / (c1 + c2 + c3);
  const bend = c2 + 3 * c3 * u;
  const slope = c1 + u * (c2 + bend);
  const value = c0 + u * (c1 + u * (c2 + u * c3));
  const root = u - (value * slope) / (slope * slope - value * bend);
  slots[slot + START] = cells[at + CELL_FROM]! + cells[at + CELL_WIDTH]! * (root > 0 && root < 1 ? root : 0.5);
}

export function evaluateStart(cells: Float64Array, slot: number, at: number, constants: Float64Array): void {
  jet.s = slots[slot + START]!;
  evaluate(cells[at + CELL_PIECE]! | 0, constants);
  slots[slot + VALUES] = jet.f;
  slots[slot + VALUES + 1] = jet.g;
  slots[slot + VALUES + 2] = jet.c;
  slots[slot + VALUES + 3] = jet.k;
}

/**
 * Takes the Newton step dr without another evaluation: p = nu (a + dr t / |a|²). Returns whether the
 * result has its certificate: nu, mu > 0 and a short step.
 */
export function finish(cells: Float64Array, slot: number, at: number): boolean {
  const x = slots[slot]!;
  const eta = slots[slot + 1]!;
  const delta = slots[slot + 2]!;
  const s = slots[slot + START]!;
  const r = cells[at + CELL_ORIGIN]! + s;
  const f = slots[slot + VALUES]!;
  const g = slots[slot + VALUES + 1]!;
  const c = slots[slot + VALUES + 2]!;
  const aSquared = r * r + 1 + f * f;
  const bSquared = g * g + c * c + 1;
  const tx = c * f + 1;
  const tEta = -r - g * f;
  const tDelta = g - c * r;
  const nu = (x * r + eta + delta * f) / aSquared;
  const mu = (x * g + eta * c - delta) / bSquared;
  const step = (x * tx + eta * tEta + delta * tDelta) / (nu * bSquared + mu * slots[slot + VALUES + 3]! * aSquared);
  const shift = (nu * step) / aSquared;
  slots[slot + RESULT] = nu * r + shift * tx;
  slots[slot + RESULT + 1] = nu + shift * tEta;
  slots[slot + RESULT + 2] = nu * f + shift * tDelta;
  const offset = s + step - cells[at + CELL_FROM]!;
  const inCell = offset >= 0 && offset <= cells[at + CELL_WIDTH]!;
  return Math.abs(step) < cells[at + CELL_REACH]! && nu > 0 && mu > 0 && inCell;
}

/** The safeguarded path. */
export function locateSlot(cone: Instance, slot: number): void {
  point.x = slots[slot]!;
  point.eta = slots[slot + 1]!;
  point.delta = slots[slot + 2]!;
  locate(cone);
  slots[slot + RESULT] = foot.alongNormal === 1 ? slots[slot]! : foot.x;
  slots[slot + RESULT + 1] = foot.eta;
  slots[slot + RESULT + 2] = foot.delta;
}
