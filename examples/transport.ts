// Dynamic optimal transport on a line, in Benamou and Brenier's form:
//   min ∫∫ m² / (2 rho)   subject to   ∂rho/∂t + ∂m/∂x = 0,   with rho given at the times 0 and 1.
// If F(t, x) is the mass left of x, then rho = ∂F/∂x and m = -∂F/∂t meet the constraint. The cost is the perspective of
// m² / 2. Run it with `npx tsx examples/transport.ts`.
import * as quadratic from 'cone-gen/cones/quadratic';
import { concat, type Expression, minimize, perspective, sum, variable } from 'cone-gen/model';

const [STEPS, CELLS] = [16, 64];

/** The mass left of x, of a bump about a centre. */
function massOf(centre: number, radius: number, x: number): number {
  const u = Math.max(-1, Math.min((x - centre) / radius, 1));
  return (1 + u + Math.sin(Math.PI * u) / Math.PI) / 2;
}

const [start, end] = [
  { centre: 0.25, radius: 0.15 },
  { centre: 0.65, radius: 0.3 },
];
const given = ({ centre, radius }: typeof start): number[] =>
  Array.from({ length: CELLS + 1 }, (_, node) => massOf(centre, radius, node / CELLS));

/** F at each time, at the ends of the cells. */
const masses = Array.from({ length: STEPS + 1 }, (_, time) =>
  concat(time === 0 ? [given(start)] : time === STEPS ? [given(end)] : [0, variable(CELLS - 1), 1]),
);
const [left, right] = [(F: Expression) => F.slice(0, -1), (F: Expression) => F.slice(1)];

const work = masses.slice(1).map((later, time) => {
  const [mean, change] = [later.add(masses[time]!).div(2), later.sub(masses[time]!)];
  const flux = left(change)
    .add(right(change))
    .mul(-STEPS / 2);
  return sum(perspective(quadratic, flux, right(mean).sub(left(mean)).mul(CELLS)));
});
export const { status, value } = minimize(sum(concat(work)).div(2 * STEPS * CELLS)).solve();

// Each particle moves straight, so the cost is half its mean squared move. A bump's variance is (1/3 - 2/π²) radius².
export const exact =
  ((end.centre - start.centre) ** 2 + (end.radius - start.radius) ** 2 * (1 / 3 - 2 / Math.PI ** 2)) / 2;

console.log(status, value, exact);
