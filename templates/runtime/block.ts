// Points are projected a block at a time, in stages. Each stage is a short loop with few branches,
// so the processor overlaps the work of neighbouring points.
import { type Guide, startGuide } from './guide.js';
import { countUses, type Instance } from './instance.js';
import {
  applyClosedForm,
  BLOCK,
  evaluateStart,
  findCell,
  finish,
  interpolate,
  locateSlot,
  lookUp,
  SLOT,
} from './steps.js';

/** Work lists, two numbers an item: a slot, and its entry or its cell. */
const closedItems = new Int32Array(2 * BLOCK + 2);
const openItems = new Int32Array(2 * BLOCK + 2);

/** Sorts the points into the lists, and returns how many have a closed form. */
function classify(cone: Instance, guide: Guide, count: number): number {
  let closed = 0;
  for (let index = 0; index < count; index++) {
    const entry = lookUp(cone, guide, index * SLOT);
    // Both lists get the item, and only the right one grows.
    const open = index - closed;
    closedItems[2 * closed] = openItems[2 * open] = index * SLOT;
    closedItems[2 * closed + 1] = openItems[2 * open + 1] = entry;
    closed += entry >>> 31;
  }
  return closed;
}

function applyClosedForms({ cells }: Guide, count: number): void {
  for (let item = 0; item < 2 * count; item += 2) applyClosedForm(cells, closedItems[item]!, closedItems[item + 1]!);
}

function findCells({ tangents }: Guide, count: number): void {
  for (let item = 0; item < 2 * count; item += 2) {
    openItems[item + 1] = findCell(tangents, openItems[item]!, openItems[item + 1]!);
  }
}

function interpolateAll({ cells }: Guide, count: number): void {
  for (let item = 0; item < 2 * count; item += 2) interpolate(cells, openItems[item]!, openItems[item + 1]!);
}

function evaluateStarts({ constants }: Instance, { cells }: Guide, count: number): void {
  for (let item = 0; item < 2 * count; item += 2)
    evaluateStart(cells, openItems[item]!, openItems[item + 1]!, constants);
}

/** Returns how many points have no certificate, and leaves those in the list. */
function finishAll({ cells }: Guide, count: number): number {
  let failed = 0;
  for (let item = 0; item < 2 * count; item += 2) {
    if (!finish(cells, openItems[item]!, openItems[item + 1]!)) openItems[2 * failed++] = openItems[item]!;
  }
  return failed;
}

/** Projects the points in the first `count` slots. */
export function projectSlots(cone: Instance, count: number): void {
  if (cone.patience > 0) {
    for (let index = 0; index < count; index++) locateSlot(cone, index * SLOT);
    return;
  }
  cone.guide ??= startGuide(cone.table);
  const { guide } = cone;
  const closed = classify(cone, guide, count);
  applyClosedForms(guide, closed);
  const open = count - closed;
  findCells(guide, open);
  interpolateAll(guide, open);
  evaluateStarts(cone, guide, open);
  const failed = finishAll(guide, open);
  for (let item = 0; item < failed; item++) locateSlot(cone, openItems[2 * item]!);
}

/** The same for the first slot alone, without the lists. */
export function projectFirstSlot(cone: Instance): void {
  const { guide } = cone;
  if (guide === undefined) {
    countUses(cone, 1);
    projectSlots(cone, 1);
    return;
  }
  const { cells } = guide;
  const entry = lookUp(cone, guide, 0);
  if (entry < 0) {
    applyClosedForm(cells, 0, entry);
    return;
  }
  const at = findCell(guide.tangents, 0, entry);
  interpolate(cells, 0, at);
  evaluateStart(cells, 0, at, cone.constants);
  if (!finish(cells, 0, at)) locateSlot(cone, 0);
}
