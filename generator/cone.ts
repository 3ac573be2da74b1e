import type { Callbacks } from '../templates/runtime/callbacks.js';

export type Block = 'x' | 'eta' | 'delta';

type Projection = (v: ArrayLike<number>, out?: Float64Array) => Float64Array;
type BatchProjection = (points: ArrayLike<number>, out?: Float64Array, size?: number) => Float64Array;

/** What every generated module exports, and what its `create` returns. */
export interface Cone {
  readonly lift: 'scalar' | 'radial' | 'separable';
  readonly layout: readonly Block[];
  readonly project: Projection;
  readonly projectDual: Projection;
  readonly projectPolar: Projection;
  readonly projectMany: BatchProjection;
  readonly projectDualMany: BatchProjection;
  readonly projectPolarMany: BatchProjection;
  readonly jacobian: Projection;
  distance(v: ArrayLike<number>): number;
  contains(v: ArrayLike<number>, tolerance?: number): boolean;
  jacobianProduct(v: ArrayLike<number>, direction: ArrayLike<number>, out?: Float64Array): Float64Array;
  prox(point: ArrayLike<number>, gamma: number, out?: Float64Array): Float64Array;
  callbacks(): Callbacks;
}

export interface ConeModule extends Cone {
  /** These two are there only if the spec has parameters. */
  readonly defaults?: Readonly<Record<string, number>>;
  create?(parameters?: Readonly<Record<string, number>>): Cone;
}

/** Where each block starts in a point whose x has n entries. */
function blockStarts(layout: Cone['layout'], n: number): Record<Block, number> {
  const startOf = (block: Block): number =>
    layout.indexOf(block) + (layout.indexOf(block) > layout.indexOf('x') ? n - 1 : 0);
  return { x: startOf('x'), eta: startOf('eta'), delta: startOf('delta') };
}

/** A point (x…, eta, delta) in the layout's order. */
export function toLayout<T>(layout: Cone['layout'], point: readonly T[]): T[] {
  return layout.flatMap((block) => (block === 'x' ? point.slice(0, -2) : [point.at(block === 'eta' ? -2 : -1)!]));
}

/** The inverse of `toLayout`. */
export function fromLayout<T>(layout: Cone['layout'], point: readonly T[]): T[] {
  const n = point.length - 2;
  const { x, eta, delta } = blockStarts(layout, n);
  return [...point.slice(x, x + n), point[eta]!, point[delta]!];
}
