import { doubles, type Int, integers, type Memory } from '../common/platform.js';

export function fill(values: Float64Array, count: Int, value: number): void {
  for (let at = 0; at < count; at++) values[at] = value;
}

export function fillIntegers(values: Int32Array, count: Int, value: Int): void {
  for (let at = 0; at < count; at++) values[at] = value;
}

export function zeros(memory: Memory, count: Int): Float64Array {
  const values = doubles(memory, count);
  if (!memory.failed) fill(values, count, 0);
  return values;
}

export function repeated(memory: Memory, count: Int, value: Int): Int32Array {
  const values = integers(memory, count);
  if (!memory.failed) fillIntegers(values, count, value);
  return values;
}

export function copy(to: Float64Array, toAt: Int, from: Readonly<Float64Array>, fromAt: Int, count: Int): void {
  for (let at = 0; at < count; at++) to[toAt + at] = from[fromAt + at]!;
}

export function copyIntegers(to: Int32Array, from: Readonly<Int32Array>, count: Int): void {
  for (let at = 0; at < count; at++) to[at] = from[at]!;
}

export function addMultiple(
  to: Float64Array,
  toAt: Int,
  factor: number,
  from: Readonly<Float64Array>,
  fromAt: Int,
  count: Int,
): void {
  for (let lane = 0; lane < count; lane++) to[toAt + lane] = to[toAt + lane]! + factor * from[fromAt + lane]!;
}

/** Four sums, so that no addition waits for the one before. */
export function dot(a: Readonly<Float64Array>, aAt: Int, b: Readonly<Float64Array>, bAt: Int, count: Int): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  let at: Int = 0;
  while (at + 4 <= count) {
    first += a[aAt + at]! * b[bAt + at]!;
    second += a[aAt + at + 1]! * b[bAt + at + 1]!;
    third += a[aAt + at + 2]! * b[bAt + at + 2]!;
    fourth += a[aAt + at + 3]! * b[bAt + at + 3]!;
    at += 4;
  }
  for (let rest = at; rest < count; rest++) first += a[aAt + rest]! * b[bAt + rest]!;
  return first + second + (third + fourth);
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}
