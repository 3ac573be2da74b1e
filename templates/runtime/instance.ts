import type { Guide } from './guide.js';
import { EPSILON, type Segment, trim } from './segments.js';
import { buildTable, FIRST_ROW, FROM, HEIGHT, JOINT, KIND, lastRow, ORIGIN, ROW, SLOPE } from './table.js';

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

/** Throws if the knots show a jump or a falling slope. It backs up the build, which samples the parameters. */
export function requireConvex({ table }: Instance): void {
  for (let at = FIRST_ROW * ROW; at < lastRow(table) * ROW; at += ROW) {
    const next = at + ROW;
    const r = table[next + ORIGIN]! + table[next + FROM]!;
    const width = r - (table[at + ORIGIN]! + table[at + FROM]!);
    const low = table[at + SLOPE]!;
    const high = table[next + SLOPE]!;
    const rise = table[next + HEIGHT]! - table[at + HEIGHT]!;
    const steepness = 1 + Math.abs(low) + Math.abs(high);
    const size = Math.abs(table[at + HEIGHT]!) + steepness * (Math.abs(r) + Math.abs(width) + 1);
    const slack = 2 ** 20 * EPSILON;
    const jumps = table[at + KIND] === JOINT && Math.abs(rise) > slack * size;
    if (
      jumps ||
      high < low - slack * steepness ||
      rise < low * width - slack * size ||
      rise > high * width + slack * size
    ) {
      throw new RangeError(`f is not convex and continuous near x = ${r}`);
    }
  }
}
