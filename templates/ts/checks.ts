// The checks of a caller's arguments that need no cone.

/** How many leading values pass a quick test: a finite sum has only finite terms. */
function surelyFinite(values: Float64Array): number {
  let index = 0;
  for (; index + 7 < values.length; index += 8) {
    const first = values[index]! + values[index + 1]! + (values[index + 2]! + values[index + 3]!);
    const second = values[index + 4]! + values[index + 5]! + (values[index + 6]! + values[index + 7]!);
    if (!Number.isFinite(first + second)) break;
  }
  return index;
}

export function requireFinite(values: ArrayLike<number>, name: string): void {
  for (let index = values instanceof Float64Array ? surelyFinite(values) : 0; index < values.length; index++) {
    if (!Number.isFinite(values[index])) {
      throw new RangeError(`${name}[${index}] is ${String(values[index])}, not a finite number`);
    }
  }
}

export function requireLength(values: ArrayLike<number>, length: number, name: string): void {
  if (values.length !== length) throw new RangeError(`${name} has length ${values.length}; it must be ${length}`);
}

export function requireGamma(gamma: number): void {
  if (Number.isFinite(gamma) && gamma > 0) return;
  throw new RangeError(`gamma is ${gamma}; it must be a finite number above 0`);
}

export function requireTolerance(tolerance: number): void {
  if (Number.isFinite(tolerance) && tolerance >= 0) return;
  throw new RangeError(`tolerance is ${tolerance}; it must be a finite number, at least 0`);
}
