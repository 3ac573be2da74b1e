import { evaluate } from './kernel.js';

/** A stretch r = origin + s, for s from `from` to `to`, on which f is one smooth piece. */
export interface Segment {
  readonly piece: number;
  readonly origin: number;
  readonly from: number;
  readonly to: number;
}

/**
 * `evaluate` reads s here and leaves f, g = f', c = f - r g and k = f''.
 * Numbers travel in records like this one because an engine may box a double passed as an argument. Each has a
 * class of its own: an object literal shares its layout with others in the program, which can make it box them too.
 */
export const jet = new (class {
  s = NaN;
  f = NaN;
  g = NaN;
  c = NaN;
  k = NaN;
})();

export const EPSILON = 2 ** -52;
/** Nearer to 0 than this, or farther than `FAR`, the boundary is a corner or a face to within rounding. */
export const NEAR = 2 ** -128;
export const FAR = 2 ** 128;
/** The largest f, g or c in use: a product of four such values must not overflow. */
export const HUGE = 2 ** 200;
/** No search needs this many steps; reaching it throws, so that a failure is never silent. */
export const MAX_STEPS = 400;

export function failToConverge(): never {
  throw new Error('the solver did not converge; please report this input to cone-gen');
}

export const span = new (class {
  low = NaN;
  high = NaN;
  middle = NaN;
})();

/** Sets the middle of `span`: halfway in exponent where its ends differ much in size. */
export function halveSpan(): void {
  const { low, high } = span;
  const small = Math.max(Math.min(Math.abs(low), Math.abs(high)), NEAR);
  const large = Math.max(Math.abs(low), Math.abs(high));
  if (low < 0 && high > 0) span.middle = 0;
  else span.middle = large <= 4 * small ? 0.5 * (low + high) : (high > 0 ? 1 : -1) * Math.sqrt(small * large);
}

/** The same as a function, for code that may allocate. */
export function between(low: number, high: number): number {
  span.low = low;
  span.high = high;
  halveSpan();
  return span.middle;
}

function magnitudeAt(piece: number, constants: Float64Array, s: number): number {
  jet.s = s;
  evaluate(piece, constants);
  return Math.max(Math.abs(jet.f), Math.abs(jet.g), Math.abs(jet.c));
}

/** The point nearest to `end` at which the piece is still finite and below `HUGE`. */
function lastUsable(piece: number, constants: Float64Array, start: number, end: number): number {
  if (magnitudeAt(piece, constants, end) <= HUGE) return end;
  let outer = end === 0 ? Math.sign(start) * NEAR : end;
  if (end === 0 && magnitudeAt(piece, constants, outer) <= HUGE) return outer;
  let inner = start;
  for (let step = 0; step < MAX_STEPS; step++) {
    const middle = between(Math.min(inner, outer), Math.max(inner, outer));
    if (middle === inner || middle === outer) break;
    const magnitude = magnitudeAt(piece, constants, middle);
    if (magnitude <= HUGE && magnitude > HUGE / 2 ** 40) return middle;
    if (magnitude <= HUGE) inner = middle;
    else outer = middle;
  }
  const reachedEnd = Math.abs(inner - end) <= Math.max(4 * EPSILON * Math.abs(end), EPSILON ** 2);
  if (reachedEnd || magnitudeAt(piece, constants, inner) > EPSILON ** -2) return inner;
  throw new RangeError('f cannot be evaluated in double precision over its whole domain');
}

/** Cuts a segment's infinite or singular ends. Undefined if f is astronomically large all along it. */
export function trim(segment: Segment, constants: Float64Array): Segment | undefined {
  const { piece, origin } = segment;
  const from = Math.max(segment.from, -FAR);
  const to = Math.min(segment.to, FAR);
  let low = from;
  let high = to;
  for (let step = 0; step < MAX_STEPS && low <= high; step++) {
    const inner = between(low, high);
    if (magnitudeAt(piece, constants, inner) <= HUGE) {
      const start = lastUsable(piece, constants, inner, from);
      return { piece, origin, from: start, to: lastUsable(piece, constants, inner, to) };
    }
    if (inner === low || inner === high) break;
    if (Number.isNaN(jet.g) ? inner > 0 : jet.g > 0) high = inner;
    else low = inner;
  }
  return undefined;
}
