// What each language supplies for itself. This is TypeScript's; templates/c/platform.c has the same names.

/** A whole number. Every other number is a double. */
export type Int = number;

export const NO_DOUBLES: Float64Array = new Float64Array(0);
export const NO_INTEGERS: Int32Array = new Int32Array(0);

/** Where arrays come from. Only in C can that fail. */
export class Memory {
  failed = false;
}

export function doubles(_memory: Memory, length: Int): Float64Array {
  return new Float64Array(length);
}

export function integers(_memory: Memory, length: Int): Int32Array {
  return new Int32Array(length);
}

/** Marks a record whose contents mean nothing before or after the calling function. In C it is a local variable. */
export function borrow<Scratch>(record: Scratch): Scratch {
  return record;
}

/** Marks the one write to a record that is otherwise only read. */
export function writable<Cache>(record: Readonly<Cache>): Cache {
  return record;
}

/** A thread that reads a published entry also sees all that its writer wrote before. */
export function publish(entries: Int16Array, at: Int, entry: Int): void {
  Atomics.store(entries, at, entry);
}

export function published(entries: Readonly<Int16Array>, at: Int): Int {
  return Atomics.load(entries as Int16Array, at);
}

/** Sets a flag, and returns whether it was clear. Publishing 0 clears it. */
export function seize(flag: Int16Array): boolean {
  return Atomics.exchange(flag, 0, 1) === 0;
}

const word = new DataView(new ArrayBuffer(8));

/** 2^power, for a whole power from -1022 to 1023. */
export function twoTo(power: number): number {
  word.setUint32(0, (power + 1023) << 20);
  word.setUint32(4, 0);
  return word.getFloat64(0);
}

/** The floor of log2(size), for a normal size above 0. It is -1023 below those, and 1024 above. */
export function exponentOf(size: number): number {
  word.setFloat64(0, size);
  return ((word.getUint32(0) >>> 20) & 2047) - 1023;
}

/** A value rounded to 26 bits, so that a product of two such is exact. */
export function upperHalf(value: number): number {
  const spread = 134217729 * value;
  return spread - (spread - value);
}
