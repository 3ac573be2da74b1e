// `npm run bench:grid`: the residuals on Friberg's grid.
// p is the projection when p is in K, q = v - p is in the polar cone, and p·q = 0. Each is checked from the set's own
// inequality, with no help from a projector.
import * as exponential from '../generated/exponential.js';
import * as hyperbolic from '../generated/hyperbolic.js';
import * as power from '../generated/power.js';
import type { Cone } from '../generator/common/cone.js';
import { fribergGrid } from './points.js';
import { printMachine, reportTable, scientific } from './report.js';

/** Whether the set's inequality holds once each of its terms has moved by `room`. */
type Meets = (a: number, b: number, c: number, room: number) => boolean;

const exponentialSets: [Meets, Meets] = [
  (x, eta, delta, room) => {
    // For x > 0, eta exp(x / eta) is least at eta = x.
    const best = Math.max(eta - room, Math.min(x - room, eta + room), Number.MIN_VALUE);
    return eta + room >= 0 && best * Math.exp((x - room) / best) <= delta + room;
  },
  (x, eta, delta, room) => {
    const best = Math.max(x - room, Math.min(eta - room, x + room), Number.MIN_VALUE);
    return x + room >= 0 && best * Math.exp((eta - room) / best - 1) <= room - delta;
  },
];

/** first^alpha second^(1 - alpha) >= |third|. */
const meetsMean = (alpha: number, first: number, second: number, third: number): boolean =>
  first >= 0 && second >= 0 && first ** alpha * second ** (1 - alpha) >= third;

const hyperbolicSets: [Meets, Meets] = [
  (x, eta, delta, room) => meetsMean(0.5, eta - x + room, delta + eta + room, Math.abs(eta)),
  (x, eta, delta, room) => meetsMean(0.5, x + room, room - delta, (x + eta - delta) / 2 - room),
];

const powerSets = (alpha: number): [Meets, Meets] => [
  (delta, eta, x, room) => meetsMean(alpha, delta + room, eta + room, Math.abs(x) - room),
  (delta, eta, x, room) => meetsMean(alpha, (room - delta) / alpha, (room - eta) / (1 - alpha), Math.abs(x) - room),
];

const points = fribergGrid();

/** A module throws if one of its loops reaches its cap, so a row is printed only if none does. */
function rowOf(name: string, cone: Cone, sets: [Meets, Meets]): Record<string, string | number> {
  const projections = cone.projectMany(points);
  const rooms = [1e-17, 1e-17];
  let orthogonality = 0;
  for (let at = 0; at < points.length; at += 3) {
    const [v, p] = [points.subarray(at, at + 3), projections.subarray(at, at + 3)];
    const q = v.map((entry, axis) => entry - p[axis]!);
    const size = Math.hypot(...v) || 1;
    for (const [index, part] of [p, q].entries()) {
      while (rooms[index]! < 1 && !sets[index]!(part[0]!, part[1]!, part[2]!, rooms[index]! * size))
        rooms[index]! *= 1.05;
    }
    const product = p.reduce((sum, entry, axis) => sum + entry * q[axis]!, 0);
    orthogonality = Math.max(orthogonality, Math.abs(product) / size ** 2);
  }
  return {
    cone: name,
    points: points.length / 3,
    'not finite': projections.filter((entry) => !Number.isFinite(entry)).length,
    'p outside K': scientific(rooms[0]!),
    'q outside the polar': scientific(rooms[1]!),
    p·q: scientific(orthogonality),
  };
}

printMachine();
reportTable('grid', [
  rowOf('exponential', exponential, exponentialSets),
  rowOf('hyperbolic', hyperbolic, hyperbolicSets),
  ...[0.001, 0.25, 0.5, 0.999].map((alpha) => rowOf(`power, ${alpha}`, power.create({ alpha }), powerSets(alpha))),
]);
