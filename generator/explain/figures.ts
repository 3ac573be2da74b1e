// The numbers behind the page's graphs. They come from the generated module, through its callbacks.
import type { Curve, Figures, Vector } from '../../templates/explain/viewer.js';
import type { Analysis } from '../analysis/analysis.js';
import { farSlope } from '../checks/declared.js';
import { settled } from '../checks/joints.js';
import type { Cone } from '../common/cone.js';
import { toNumber } from '../numeric/big.js';
import { halfway } from '../numeric/subdivide.js';
import { endContact } from '../pieces/contact.js';
import { kinksOf } from '../verify/boundary.js';

type Scalar = (x: number) => number;

const STEPS = 400;
/** The largest angle between neighbouring rays of the drawn cone. */
const SMOOTH = 0.04;
const TOP: Vector = [0, 0, 1];

/** A graph over the part of [low, high] that holds the landmarks, cut off where a wall would dwarf the rest. */
function curveOf(value: Scalar, [low, high]: readonly [number, number], corners: number[], centre: number): Curve {
  const marks = [low, high, centre, ...corners].filter((x) => Math.abs(x) < 1e12);
  const [first, last] = [Math.min(...marks), Math.max(...marks)];
  const margin = Math.max(2.5, (last - first) / 2);
  const [from, to] = [Math.max(low, first - margin), Math.min(high, last + margin)];
  const grid = Array.from(
    { length: STEPS + 1 },
    (_, step) => from + (to - from) * Math.sin((Math.PI * step) / (2 * STEPS)) ** 2,
  );
  const points = [...grid, ...corners].sort((a, b) => a - b).map((x): [number, number] => [x, value(x)]);
  const even = grid.map((_, step) => value(from + ((to - from) * step) / STEPS)).filter(Number.isFinite);
  const heights = even.sort((a, b) => a - b);
  const [bottom, most] = [heights[0] ?? 0, heights[Math.floor(0.8 * heights.length)] ?? 0];
  const span = Math.min(Math.max(2 * (most - bottom), (to - from) / 2), heights.at(-1)! - bottom) || 1;
  const room = (to - from) / 12 || 1;
  const ends = [low, high].filter(Number.isFinite);
  return {
    points: points.filter(([, y]) => Math.abs(y) < 1e9 * (span + Math.abs(bottom))),
    corners: [...corners, ...ends]
      .map((x): [number, number] => [x, value(x)])
      .filter(([, y]) => y <= bottom + 1.1 * span),
    walls: ends,
    across: [from - room, to + room],
    up: [bottom - span / 8, bottom + 1.1 * span],
  };
}

const unit = (vector: Vector): Vector => vector.map((entry) => entry / Math.hypot(...vector)) as Vector;
const gap = (a: Vector, b: Vector): number => Math.hypot(...a.map((entry, axis) => entry - b[axis]!));

/** Unit rays once round the boundary. */
function rimOf(rayAt: (x: number) => Vector, places: number[]): Vector[] {
  const along = (low: number, high: number, depth: number): Vector[] => {
    if (depth === 0 || gap(rayAt(low), rayAt(high)) < SMOOTH) return [rayAt(low)];
    const middle = halfway(low, high);
    return [...along(low, middle, depth - 1), ...along(middle, high, depth - 1)];
  };
  const wall = (from: Vector, to: Vector): Vector[] => {
    if (gap(from, to) < SMOOTH || gap(from, to) > 2 - 1e-12) return [from];
    const middle = unit(from.map((entry, axis) => entry + to[axis]!) as Vector);
    return [...wall(from, middle), ...wall(middle, to)];
  };
  const graph = places.slice(1).flatMap((x, index) => along(places[index]!, x, 12));
  return [...wall(TOP, rayAt(places[0]!)), ...graph, ...wall(rayAt(places.at(-1)!), TOP), TOP];
}

/** A lifted cone is drawn for an x with one entry. */
export function figuresOf({ even, members }: Analysis, cone: Cone): Figures {
  const member = members[0]!;
  const { shape, tracks } = member;
  const callbacks = cone.callbacks();
  const [f, conjugate] = [callbacks.value, callbacks.conjugate].map(
    (callback): Scalar =>
      (x) =>
        callback(Float64Array.of(x)),
  );
  const withMirror = (values: number[]): number[] =>
    [...new Set(even ? values.flatMap((value) => [value, 0 - value]) : values)].sort((a, b) => a - b);
  const [first, last] = [shape.pieces[0]!, shape.pieces.at(-1)!];
  const domain = [even ? -last.high.value : first.low.value, last.high.value] as const;
  const highSlope = farSlope(shape, 1) ?? Infinity;
  const slopes = [even ? -highSlope : (farSlope(shape, -1) ?? -Infinity), highSlope] as const;
  const kinks = withMirror(kinksOf(member, even).map(([, right]) => settled(toNumber(right.r))));
  // A flat piece of f is a corner of f*.
  const flats = tracks.filter(({ samples }) => samples.every(({ near }) => near.k === 0));
  const flatSlopes = withMirror(flats.map(({ segment }) => toNumber(endContact(segment, -1, shape.scope).g)));
  const centre = callbacks.prox(Float64Array.of(0), 1)[0]!;
  const rayAt = (x: number): Vector => unit([x, 1, f!(x)]);
  const sampled = tracks.flatMap(({ samples }) => samples.map(({ near }) => near.r));
  const places = withMirror([...sampled, ...kinks]).filter((x) => Number.isFinite(f!(x)));
  const closedEnds = domain.filter((x) => Number.isFinite(x) && Number.isFinite(f!(x)));
  return {
    f: curveOf(f!, domain, kinks, centre),
    conjugate: curveOf(conjugate!, slopes, flatSlopes, -centre),
    rim: rimOf(rayAt, places),
    corners: [...kinks, ...closedEnds].map(rayAt),
  };
}
