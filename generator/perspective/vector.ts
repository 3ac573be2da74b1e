// Plain loops, since `map` and `reduce` on typed arrays are many times slower.

export function times(factor: number, vector: Float64Array): Float64Array {
  const result = new Float64Array(vector.length);
  for (let index = 0; index < vector.length; index++) result[index] = factor * vector[index]!;
  return result;
}

export function minus(first: Float64Array, second: Float64Array): Float64Array {
  const result = new Float64Array(first.length);
  for (let index = 0; index < first.length; index++) result[index] = first[index]! - second[index]!;
  return result;
}

export function dot(first: Float64Array, second: Float64Array): number {
  let total = 0;
  for (let index = 0; index < first.length; index++) total += first[index]! * second[index]!;
  return total;
}

export const norm = (vector: Float64Array): number => Math.sqrt(dot(vector, vector));

export const isFiniteVector = (vector: Float64Array): boolean => !Number.isNaN(dot(times(0, vector), vector));

export const powerOfTwoNear = (size: number): number =>
  2 ** Math.max(-1022, Math.min(Math.round(Math.log2(size)), 1023));
