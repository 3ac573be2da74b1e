// A controller brings a cart to rest. It plans 20 steps ahead, takes the first, and plans again.
// controller.c is the same in C. Run this with `npx tsx examples/controller.ts`.
import * as pseudoHuber from 'cone-gen/cones/pseudo-huber';
import { atom, concat, minimize, parameter, sum, sumSquares, variable } from 'cone-gen/model';

const [HORIZON, STEP] = [20, 0.1];
const [places, speeds, forces] = [variable(HORIZON), variable(HORIZON), variable(HORIZON)];
const state = parameter([3, 0]);
const placesBefore = concat([state.get(0), places.slice(0, -1)]);
const speedsBefore = concat([state.get(1), speeds.slice(0, -1)]);

const plan = minimize(
  sum(atom(pseudoHuber, places)).add(sumSquares(speeds).mul(0.05)).add(sumSquares(forces).mul(0.005)),
  [
    places.eq(placesBefore.add(speedsBefore.mul(STEP))),
    speeds.eq(speedsBefore.add(forces.mul(STEP))),
    forces.le(1),
    forces.ge(-1),
  ],
);

export const results = Array.from({ length: 60 }, () => {
  const result = plan.solve();
  state.value = [places.value[0]!, speeds.value[0]!];
  return result;
});

console.log('The cart ends at', state.value);
