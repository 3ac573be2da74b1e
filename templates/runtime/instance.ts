import type { Guide } from './guide.js';
import { type Segment, trim } from './segments.js';
import { buildTable } from './table.js';

/** One cone: f with its parameters bound, and the tables that have been built for it so far. */
export interface Instance {
  readonly constants: Float64Array;
  /** The ends of the domain, before any cut. */
  readonly low: number;
  readonly high: number;
  readonly segments: readonly Segment[];
  table: Float64Array;
  guide: Guide | undefined;
  /** Uses left before the fine table replaces the coarse one; 0 once it has. */
  patience: number;
}

const COARSE_DEPTH = 2;
const FINE_DEPTH = 200;
/** About where the time lost on the coarse table equals the cost of the fine one. */
export const PATIENCE = 4096;

export function instantiate(whole: readonly Segment[], constants: Float64Array, patience: number): Instance {
  const segments: Segment[] = [];
  for (const segment of whole) {
    const trimmed = trim(segment, constants);
    if (trimmed !== undefined) segments.push(trimmed);
  }
  if (segments.length === 0) throw new RangeError('f is undefined or overflows on all of its domain');
  const first = whole[0]!;
  const last = whole[whole.length - 1]!;
  const table = buildTable(segments, constants, patience === 0 ? FINE_DEPTH : COARSE_DEPTH);
  const [low, high] = [first.origin + first.from, last.origin + last.to];
  return { constants, low, high, segments, table, guide: undefined, patience };
}

export function countUses(cone: Instance, uses: number): void {
  if (cone.patience === 0) return;
  cone.patience = Math.max(cone.patience - uses, 0);
  if (cone.patience === 0) cone.table = buildTable(cone.segments, cone.constants, FINE_DEPTH);
}
