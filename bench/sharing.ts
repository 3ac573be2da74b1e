// Times three-dimensional cones. `speed.ts` runs this in processes of their own, with one cone and with all.
import { seededRandom } from '../generator/numeric/random.js';
import { bundled } from './cones.js';
import { gaussians } from './points.js';
import { timeOf } from './timing.js';

const COUNT = 20_000;
const points = gaussians(3 * COUNT, seededRandom(1));
const out = new Float64Array(points.length);
const cones = await Promise.all(process.argv.slice(2).map(bundled));
for (let round = 0; round < 20; round++) for (const cone of cones) cone.projectMany(points, out, 3);
console.log(JSON.stringify(cones.map((cone) => timeOf(() => cone.projectMany(points, out, 3), COUNT).units)));
