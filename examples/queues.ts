// Three servers, of speeds 1, 2 and 4, share a demand of 5 with the least delay. Run it with `npx tsx examples/queues.ts`.
import * as hyperbolic from 'cone-gen/cones/hyperbolic';
import { atom, dot, minimize, sum, variable } from 'cone-gen/model';

const loads = variable(3, { nonneg: true });
const demand = dot([1, 2, 4], loads).eq(5);
export const { status, value } = minimize(sum(atom(hyperbolic, loads)), [demand]).solve();

console.log(status, value, loads.value, demand.dual);
