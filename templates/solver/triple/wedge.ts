// Where f = g |x|, the cone is a wedge in (x, delta) times the half line eta >= 0. It needs no table.
import { borrow, type Int } from '../base/platform.js';
import type { Job, Shapes } from '../base/records.js';
import { readDirection, readPoint, sideOf, takePart, Vector, writeImage } from './point.js';

export class WedgeWork {
  readonly point = new Vector();
  readonly direction = new Vector();
  readonly image = new Vector();
}

export function applyWedges(shapes: Readonly<Shapes>, job: Readonly<Job>, work: WedgeWork): void {
  const point = borrow(work.point);
  const direction = borrow(work.direction);
  const image = borrow(work.image);
  const stride: Int = Number(shapes.count > 1);
  for (let index = 0; index < job.count; index++) {
    const g = shapes.slope[stride * (job.firstShape + index)]!;
    readPoint(job, index, point);
    readDirection(job, index, direction);
    const side = sideOf(job, index);
    const inside = Number(g * point.x <= point.delta);
    const share = ((1 - inside) * Number(point.x + g * point.delta >= 0)) / (1 + g * g);
    const length = share * side * direction.x + share * g * direction.delta;
    image.x = inside * direction.x + side * length;
    image.eta = Number(point.eta > 0) * direction.eta;
    image.delta = inside * direction.delta + g * length;
    takePart(job, direction, image);
    writeImage(job, index, image);
  }
}
