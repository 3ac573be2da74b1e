import type { Callbacks } from '../../templates/ts/callbacks.js';

export const BLOCKS = ['x', 'eta', 'delta'] as const;
export const LIFTS = ['scalar', 'radial', 'separable', 'eigenvalues', 'singular-values'] as const;
export type Block = (typeof BLOCKS)[number];
export type Lift = (typeof LIFTS)[number];

export const isMatrix = (lift: Lift): boolean => lift === 'eigenvalues' || lift === 'singular-values';
export const isSeparable = (lift: Lift): boolean => lift === 'separable' || isMatrix(lift);
/** Whether the formula is read for x >= 0 only, as a function of a size. */
export const readsSizes = (lift: Lift): boolean => lift === 'radial' || lift === 'singular-values';

type Input = ArrayLike<number>;
type Projection = (v: Input, out?: Float64Array) => Float64Array;
type BatchProjection = (points: Input, out?: Float64Array, size?: number) => Float64Array;
type Product = (v: Input, direction: Input, out?: Float64Array) => Float64Array;
type BatchProduct = (points: Input, directions: Input, out?: Float64Array, size?: number) => Float64Array;

/** What every generated module exports, and what its `create` returns. */
export interface Cone {
  readonly lift: Lift;
  readonly layout: readonly Block[];
  readonly project: Projection;
  readonly projectDual: Projection;
  readonly projectPolar: Projection;
  readonly projectMany: BatchProjection;
  readonly projectDualMany: BatchProjection;
  readonly projectPolarMany: BatchProjection;
  readonly jacobian: Projection;
  readonly jacobianProduct: Product;
  readonly jacobianProductDual: Product;
  readonly jacobianProductPolar: Product;
  readonly jacobianProductMany: BatchProduct;
  readonly jacobianProductDualMany: BatchProduct;
  readonly jacobianProductPolarMany: BatchProduct;
  distance(v: Input): number;
  contains(v: Input, tolerance?: number): boolean;
  prox(point: Input, gamma: number, out?: Float64Array): Float64Array;
  callbacks(): Callbacks;
  /** Only a matrix cone has these two. */
  pack?(matrix: ArrayLike<Input>): Float64Array;
  unpack?(x: Input): number[][];
}

export interface ConeModule extends Cone {
  /** These two are there only if the spec has parameters, or a rectangular matrix. */
  readonly defaults?: Readonly<Record<string, number>>;
  create?(parameters?: Readonly<Record<string, number | Input>>): Cone;
}

/** A point (x…, eta, delta) in the layout's order, without a block that the layout lacks. */
export function toLayout<T>(layout: Cone['layout'], point: readonly T[]): T[] {
  return layout.flatMap((block) => (block === 'x' ? point.slice(0, -2) : [point.at(block === 'eta' ? -2 : -1)!]));
}

/** The inverse of `toLayout`. A block that the layout lacks is 0. */
export function fromLayout(layout: Cone['layout'], point: readonly number[]): number[] {
  const [x, n] = [layout.indexOf('x'), point.length - layout.length + 1];
  const other = (place: number): number => (place < 0 ? 0 : point[place > x ? place + n - 1 : place]!);
  return [...point.slice(x, x + n), other(layout.indexOf('eta')), other(layout.indexOf('delta'))];
}
