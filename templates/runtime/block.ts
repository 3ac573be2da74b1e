import {
  buildGuide,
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
import { countUses, type Instance } from './instance.js';
import { evaluate } from './kernel.js';
import { foot, locate, point } from './locate.js';
import { jet } from './segments.js';

// Points are projected a block at a time, in stages. Each stage is a short loop with few branches,
// so the processor overlaps the work of neighbouring points.
export const BLOCK = 128;

/** A slot for each point: (x, eta, delta), its projection, and what the stages hand on. */
export const SLOT = 13;
export const RESULT = 3;
export const SCALE = 6;
export const SIDE = 7;
const START = 8;
const VALUES = 9;
export const slots = new Float64Array(SLOT * BLOCK);

/** Work lists, two numbers an item: a slot, and a row or a range of rows. */
const closedItems = new Int32Array(2 * BLOCK + 2);
const openItems = new Int32Array(2 * BLOCK + 2);

/** Sorts the points by their squares, and returns how many have a closed form. */
function classify(cone: Instance, guide: Guide, count: number): number {
  const { squares } = guide;
  let closed = 0;
  for (let index = 0; index < count; index++) {
    const slot = index * SLOT;
    const x = slots[slot]!;
    const eta = slots[slot + 1]!;
    const delta = slots[slot + 2]!;
    const scale = GRID / (Math.abs(x) + Math.abs(eta) + Math.abs(delta));
    const line = ((eta * scale + GRID) | 0) + GRID_SIDE * Number(delta < 0);
    const square = line * GRID_SIDE + ((x * scale + GRID) | 0);
    const entry = squares[square]! || survey(cone, guide, square);
    // Both lists get the item, and only the right one grows.
    const open = index - closed;
    closedItems[2 * closed] = openItems[2 * open] = slot;
    closedItems[2 * closed + 1] = openItems[2 * open + 1] = entry;
    closed += entry >>> 31;
  }
  return closed;
}

function applyClosedForms({ cells }: Guide, count: number): void {
  for (let item = 0; item < 2 * count; item += 2) {
    const slot = closedItems[item]!;
    const at = ~closedItems[item + 1]! * CELL;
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
}

/** Narrows each range to the cell in which v·t changes sign. */
function findCells({ tangents }: Guide, count: number): void {
  for (let item = 0; item < 2 * count; item += 2) {
    const slot = openItems[item]!;
    const x = slots[slot]!;
    const eta = slots[slot + 1]!;
    const delta = slots[slot + 2]!;
    let cell = openItems[item + 1]! >> 16;
    let length = openItems[item + 1]! & 0xffff;
    // Idle rounds cost less than a loop whose length the processor cannot predict.
    for (let round = 0; round < 3 || length > 1; round++) {
      const half = length >> 1;
      const at = 3 * (cell + half);
      cell += half & -Number(x * tangents[at]! + eta * tangents[at + 1]! + delta * tangents[at + 2]! > 0);
      length -= half;
    }
    openItems[item + 1] = cell * CELL;
  }
}

/** Solves the cell's cubic for v·t = 0: a secant step, then one of Halley's. */
function interpolate({ cells }: Guide, count: number): void {
  for (let item = 0; item < 2 * count; item += 2) {
    const slot = openItems[item]!;
    const at = openItems[item + 1]!;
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
}

function evaluateStarts({ constants }: Instance, { cells }: Guide, count: number): void {
  for (let item = 0; item < 2 * count; item += 2) {
    const slot = openItems[item]!;
    jet.s = slots[slot + START]!;
    evaluate(cells[openItems[item + 1]! + CELL_PIECE]! | 0, constants);
    slots[slot + VALUES] = jet.f;
    slots[slot + VALUES + 1] = jet.g;
    slots[slot + VALUES + 2] = jet.c;
    slots[slot + VALUES + 3] = jet.k;
  }
}

/**
 * Takes the Newton step dr without another evaluation: p = nu (a + dr t / |a|²). Returns how many
 * points failed the certificate (nu, mu > 0 and a short step), and leaves those in the list.
 */
function finish({ cells }: Guide, count: number): number {
  let failed = 0;
  for (let item = 0; item < 2 * count; item += 2) {
    const slot = openItems[item]!;
    const at = openItems[item + 1]!;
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
    if (!(Math.abs(step) < cells[at + CELL_REACH]! && nu > 0 && mu > 0 && inCell)) {
      openItems[2 * failed++] = slot;
    }
  }
  return failed;
}

function locateSlot(cone: Instance, slot: number): void {
  point.x = slots[slot]!;
  point.eta = slots[slot + 1]!;
  point.delta = slots[slot + 2]!;
  locate(cone);
  slots[slot + RESULT] = foot.alongNormal === 1 ? slots[slot]! : foot.x;
  slots[slot + RESULT + 1] = foot.eta;
  slots[slot + RESULT + 2] = foot.delta;
}

/** Projects the points in the first `count` slots. */
export function projectSlots(cone: Instance, count: number): void {
  countUses(cone, count);
  if (cone.patience > 0) {
    for (let index = 0; index < count; index++) locateSlot(cone, index * SLOT);
    return;
  }
  cone.guide ??= buildGuide(cone.table);
  const { guide } = cone;
  const closed = classify(cone, guide, count);
  applyClosedForms(guide, closed);
  const open = count - closed;
  if (open === 0) return;
  findCells(guide, open);
  interpolate(guide, open);
  evaluateStarts(cone, guide, open);
  const failed = finish(guide, open);
  for (let item = 0; item < failed; item++) locateSlot(cone, openItems[2 * item]!);
}
