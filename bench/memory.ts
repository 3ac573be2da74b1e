// Prints the time and the memory that cones take to make. `starting.ts` runs this with --expose-gc.
import { bundled } from './cones.js';

function used(): number {
  gc!();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Each of `count` cones gets `length` values of the parameter, between 0 and 1. */
const [name, parameter, count, length] = process.argv.slice(2);
const module = await bundled(name!);
const values = Float64Array.from(
  { length: Number(count) * Number(length) },
  (_, at) => 0.02 + 0.96 * ((at * 0.618034) % 1),
);
const [before, start] = [used(), performance.now()];
const cones = Array.from({ length: Number(count) }, (_, index) => {
  const cone = module.create!({ [parameter!]: length === '1' ? values[index]! : values });
  if (length === '1') cone.project([-1, 2, 3]);
  return cone;
});
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ seconds, bytes: (used() - before) / cones.length }));
