import { LIFTED, X_AT } from './kernel.js';

/** The set to project onto: K, its dual K*, or its polar -K*. */
export const ONTO_CONE = 0;
export const ONTO_DUAL = 1;
export const ONTO_POLAR = 2;

/** A quick test for long arrays: a finite sum has only finite terms. */
function hasFiniteSum(values: Float64Array): boolean {
  let first = 0;
  let second = 0;
  let index = 0;
  for (; index + 3 < values.length; index += 4) {
    first += values[index]! + values[index + 1]!;
    second += values[index + 2]! + values[index + 3]!;
  }
  for (; index < values.length; index++) first += values[index]!;
  return Number.isFinite(first + second);
}

export function requireFinite(values: ArrayLike<number>, name: string): void {
  if (values.length > 16 && values instanceof Float64Array && hasFiniteSum(values)) return;
  for (let index = 0; index < values.length; index++) {
    if (!Number.isFinite(values[index])) {
      throw new RangeError(`${name}[${index}] is ${String(values[index])}, not a finite number`);
    }
  }
}

export function requireLength(values: ArrayLike<number>, length: number, name: string): void {
  if (values.length !== length) throw new RangeError(`${name} has length ${values.length}; it must be ${length}`);
}

/** Throws unless a point may have this length, when `extra` of its entries follow x. */
export function requireSize(size: number, extra: number, name: string): void {
  if (LIFTED ? !(Number.isInteger(size) && size > extra) : size !== 1 + extra) {
    const allowed = LIFTED ? `a whole number, at least ${1 + extra}` : 1 + extra;
    throw new RangeError(`${name} is ${size}; it must be ${allowed}`);
  }
}

export function requireGamma(gamma: number): void {
  if (!(Number.isFinite(gamma) && gamma > 0)) {
    throw new RangeError(`gamma is ${gamma}; it must be a finite number above 0`);
  }
}

export function requireTolerance(tolerance: number): void {
  if (!(Number.isFinite(tolerance) && tolerance >= 0)) {
    throw new RangeError(`tolerance is ${tolerance}; it must be a finite number, at least 0`);
  }
}

export function output(out: Float64Array | undefined, length: number): Float64Array {
  if (out === undefined) return new Float64Array(length);
  requireLength(out, length, 'out');
  return out;
}

/** Copies `values` if `out` is a shifted view of the same memory, which would overwrite them too early. */
export function unshared(values: ArrayLike<number>, out: Float64Array): ArrayLike<number> {
  if (values === out || !(values instanceof Float64Array) || values.buffer !== out.buffer) return values;
  const shift = Math.abs(values.byteOffset - out.byteOffset);
  return shift > 0 && shift < Math.max(values.byteLength, out.byteLength) ? values.slice() : values;
}

/** Sizes in this range need no rescaling. */
export const SMALL_SIZE = 2 ** -60;
export const LARGE_SIZE = 2 ** 60;

/** Dividing by a power of two is exact, and a cone has no scale. */
export function powerOfTwoNear(size: number): number {
  return 2 ** Math.max(-1022, Math.min(Math.round(Math.log2(size)), 1023));
}

/** What a point of this size is divided by. */
export function scaleOf(size: number): number {
  return size === 0 || (size > SMALL_SIZE && size < LARGE_SIZE) ? 1 : powerOfTwoNear(size);
}

export function largest(values: ArrayLike<number>, start: number, end: number): number {
  let size = 0;
  for (let index = start; index < end; index++) size = Math.max(size, Math.abs(values[index]!));
  return size;
}

/** Where the block at `place` in the layout starts, when x has n entries. */
export function startOf(place: number, n: number): number {
  return place > X_AT ? place + n - 1 : place;
}
