// Times three-dimensional cones. `speed.ts` runs this in processes of their own, with one cone and with all.
import { seededRandom } from '../generator/numeric/random.js';
import { bundled } from './cones.js';
import { gaussians } from './points.js';
import { timeOf } from './timing.js';

const COUNT = 20_000;
const points = gaussians(3 * COUNT, seededRandom(1));
const out = new Float64Array(points.length);
const cones = await Promise.all(process.argv.slice(2).map(bundled));
const timeAll = (): number[] => cones.map((cone) => timeOf(() => cone.projectMany(points, out, 3), COUNT).units);
// After the first pass the engine has compiled every cone, and no longer competes for the processor.
timeAll();
console.log(JSON.stringify(timeAll()));
