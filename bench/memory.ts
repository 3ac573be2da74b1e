// The memory that one instance of the power cone keeps, in kB. `speed.ts` runs this with --expose-gc.
import { bundled } from './cones.js';

const power = await bundled('power');

function used(): number {
  gc!();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

const before = used();
const instances = Array.from({ length: 5000 }, (_, index) => power.create!({ alpha: (index + 1) / 5001 }));
for (const cone of instances) cone.project([-1, 2, 3]);
console.log(((used() - before) / instances.length / 1000).toFixed(1));
