// Where f = g |x|, the cone is a wedge in (x, delta) times the half line eta >= 0. It needs no table.
import type { Int } from '../base/platform.js';
import type { Job, Shapes } from '../base/records.js';
import { deltaOf, flipOf, keepOf, partOf, sideOf } from '../boundary/layout.js';
import { DELTA_AT, ETA_AT, HAS_DELTA, HAS_ETA, PARAMETRIC, X_AT } from '../kernel.js';
import { TRIPLE } from './point.js';

export function applyWedges(shapes: Readonly<Shapes>, job: Readonly<Job>): void {
  const { points, directions, out, count, firstShape } = job;
  const flip = flipOf(job);
  const keep = keepOf(job);
  const stride: Int = Number(shapes.count > 1);
  for (let lane = 0; lane < count; lane++) {
    const start = lane * TRIPLE;
    const g = shapes.slope[PARAMETRIC ? stride * (firstShape + lane) : 0]!;
    const side = sideOf(flip * points[start + X_AT]!);
    const x = Math.abs(points[start + X_AT]!);
    const delta = flip * deltaOf(points, start, 1);
    const xMove = directions[start + X_AT]!;
    const deltaMove = deltaOf(directions, start, 1);
    const inside = Number(g * x <= delta);
    const share = ((1 - inside) * Number(x + g * delta >= 0)) / (1 + g * g);
    const length = share * side * xMove + share * g * deltaMove;
    out[start + X_AT] = partOf(keep, xMove, inside * xMove + side * length);
    if (HAS_DELTA) out[start + DELTA_AT] = partOf(keep, deltaMove, inside * deltaMove + g * length);
    if (HAS_ETA) {
      const etaMove = directions[start + ETA_AT]!;
      out[start + ETA_AT] = partOf(keep, etaMove, Number(flip * points[start + ETA_AT]! > 0) * etaMove);
    }
  }
}
