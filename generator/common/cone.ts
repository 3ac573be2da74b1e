import type { Answer } from '../../templates/solver/platform.js';
import type { Callbacks } from '../../templates/ts/callbacks.js';
import type { Lift } from './lifts.js';
import type { OPERATIONS, OperationName } from './operations.js';

export const BLOCKS = ['x', 'eta', 'delta'] as const;
export type Block = (typeof BLOCKS)[number];

type Input = ArrayLike<number>;
type Row<Name extends OperationName> = (typeof OPERATIONS)[Name];
type Results = {
  vector: Float64Array;
  matrix: Float64Array;
  number: number;
  verdict: boolean;
  gradient: Record<string, number | Float64Array>;
};
type Arguments<Operation, Size extends unknown[]> = [
  v: Input,
  ...(Operation extends { direction: true } ? [direction: Input] : []),
  ...(Operation extends { given: 'tolerance' }
    ? [tolerance?: number]
    : [
        ...(Operation extends { given: 'total' }
          ? [total?: number | Input]
          : Operation extends { given: string }
            ? [given: Operation extends { given: 'gamma' } ? number | Input : number]
            : []),
        ...(Operation extends { result: 'vector' | 'matrix' | 'number' } ? [out?: Float64Array, ...Size] : Size),
      ]),
];
type Sides<Name extends OperationName> = Row<Name> extends { sides: true } ? `${Name}${'' | 'Dual' | 'Polar'}` : Name;
type Signature<Name extends OperationName, Size extends unknown[]> = (
  ...given: Arguments<Row<Name>, Size>
) => Results[Size extends []
  ? Row<Name>['result']
  : Row<Name>['result'] extends 'number'
    ? 'vector'
    : Row<Name>['result']];
type Calls = { readonly [Name in OperationName as Sides<Name>]: Signature<Name, []> } & {
  readonly [Name in OperationName as Row<Name> extends { batches: true } ? `${Sides<Name>}Many` : never]: Signature<
    Name,
    [size?: number]
  >;
};

type OfSome = Extract<keyof Calls, `${string}Gradient${'' | 'Many'}` | `${'argmax' | 'curvature'}${string}`>;

/** What a generated module exports, and what its `create` returns. Each has only the operations that its set offers. */
export interface Cone extends Omit<Calls, OfSome>, Partial<Pick<Calls, OfSome>> {
  readonly lift: Lift;
  readonly layout: readonly Block[];
  callbacks(): Callbacks;
  answer: Answer;
  /** Only a matrix cone has these two. */
  pack?(matrix: ArrayLike<Input>): Float64Array;
  unpack?(x: Input): number[][];
}

export interface ConeModule extends Cone {
  /** These two are there only if the spec has parameters, or a lift with an extent. */
  readonly defaults?: Readonly<Record<string, number>>;
  create?(parameters?: Readonly<Record<string, number | Input>>): Cone;
}

/** A point (x…, eta, delta) in the layout's order, without a block that the layout lacks. */
export function toLayout<T>(layout: Cone['layout'], point: readonly T[]): T[] {
  const blocks = layout.map((block) => (block === 'x' ? point.slice(0, -2) : [point.at(block === 'eta' ? -2 : -1)!]));
  return ([] as T[]).concat(...blocks);
}

/** The inverse of `toLayout`. A block that the layout lacks is 0. */
export function fromLayout(layout: Cone['layout'], point: readonly number[]): number[] {
  const [x, n] = [layout.indexOf('x'), point.length - layout.length + 1];
  const other = (place: number): number => (place < 0 ? 0 : point[place > x ? place + n - 1 : place]!);
  return [...point.slice(x, x + n), other(layout.indexOf('eta')), other(layout.indexOf('delta'))];
}
