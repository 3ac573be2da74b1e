// Dynamic optimal transport on a line, in Benamou and Brenier's form:
//   min ∫∫ m² / (2 rho)   subject to   ∂rho/∂t + ∂m/∂x = 0,   with rho given at the times 0 and 1.
// If F(t, x) is the mass left of x, then rho = ∂F/∂x and m = -∂F/∂t meet the constraint. The cost is the perspective of
// m² / 2, so Chambolle and Pock's method needs only its prox. Run it with `npx tsx examples/transport.ts`.
import { proxMany, valueMany } from 'cone-gen/cones/rotated-second-order';

const [STEPS, CELLS] = [16, 64];
const WIDTH = CELLS + 1;

/** The mass left of x, of a bump about a centre. */
function massOf(centre: number, radius: number, x: number): number {
  const u = Math.max(-1, Math.min((x - centre) / radius, 1));
  return (1 + u + Math.sin(Math.PI * u) / Math.PI) / 2;
}

const [start, end] = [
  { centre: 0.25, radius: 0.15 },
  { centre: 0.65, radius: 0.3 },
];
const mass = Float64Array.from({ length: (STEPS + 1) * WIDTH }, (_, node) => {
  const [t, x] = [Math.floor(node / WIDTH) / STEPS, (node % WIDTH) / CELLS];
  return (1 - t) * massOf(start.centre, start.radius, x) + t * massOf(end.centre, end.radius, x);
});

/** Visits the four corners of each cell, with their weights in its (m, rho). */
function eachCorner(visit: (node: number, point: number, inFlux: number, inDensity: number) => void): void {
  for (let cell = 0; cell < STEPS * CELLS; cell++)
    for (let corner = 0; corner < 4; corner++) {
      const [later, right] = [corner >> 1, corner & 1];
      visit(cell + Math.floor(cell / CELLS) + later * WIDTH + right, 2 * cell, 0.5 - later, right - 0.5);
    }
}

function pointsOf(masses: Float64Array): Float64Array {
  const points = new Float64Array(2 * STEPS * CELLS);
  eachCorner((node, point, inFlux, inDensity) => {
    points[point]! += inFlux * masses[node]!;
    points[point + 1]! += inDensity * masses[node]!;
  });
  return points;
}

const isFree = (node: number): boolean => node > WIDTH && node < STEPS * WIDTH && (node + 1) % WIDTH > 1;

// The map from masses to points has a norm of at most 2, so the two steps multiply to 1 / 4.
const [PRIMAL_STEP, DUAL_STEP] = [0.005, 50];
let multipliers = new Float64Array(2 * STEPS * CELLS);
let points: Float64Array = pointsOf(mass);
for (let iteration = 0; iteration < 3000; iteration++) {
  const ahead = mass.slice();
  eachCorner((node, point, inFlux, inDensity) => {
    const step = isFree(node) ? PRIMAL_STEP * (inFlux * multipliers[point]! + inDensity * multipliers[point + 1]!) : 0;
    mass[node]! -= step;
    ahead[node]! -= 2 * step;
  });
  const targets = pointsOf(ahead).map((entry, at) => entry + multipliers[at]! / DUAL_STEP);
  points = proxMany(targets, 1 / DUAL_STEP, undefined, 2);
  multipliers = targets.map((entry, at) => DUAL_STEP * (entry - points[at]!));
}

// Each particle moves straight, so the cost is half its mean squared move. A bump's variance is (1/3 - 2/π²) radius².
export const costs = {
  ours: (valueMany(points, undefined, 2).reduce((sum, each) => sum + each) * STEPS) / CELLS ** 2,
  exact: ((end.centre - start.centre) ** 2 + (end.radius - start.radius) ** 2 * (1 / 3 - 2 / Math.PI ** 2)) / 2,
};

console.table(costs);
