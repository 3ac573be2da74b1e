import type { Sparse } from '../templates/solver/sparse.js';
import { call, cast, type Expression, linear, type Operand, type Row } from './expression.js';
import { type Matrix, readMatrix } from './matrix.js';
import { NONNEGATIVE, signsOf } from './signs.js';

export function sum(operand: Operand): Expression {
  const x = cast(operand);
  const row: Row = (_, visit) => {
    for (let at = 0; at < x.length; at++) visit(0, at, 1);
  };
  return linear(1, [x], [NONNEGATIVE], row, call('sum'));
}

export const dot = (a: Operand, b: Operand): Expression => sum(cast(a).mul(b));

/** The parts, end to end. */
export function concat(operands: readonly Operand[]): Expression {
  const parts = operands.map((each) => cast(each));
  const [owners, places] = [[] as number[], [] as number[]];
  for (const [index, { length }] of parts.entries()) {
    for (let at = 0; at < length; at++) {
      owners.push(index);
      places.push(at);
    }
  }
  const slopes = parts.map(() => NONNEGATIVE);
  return linear(owners.length, parts, slopes, (at, visit) => visit(owners[at]!, places[at]!, 1), call('concat'));
}

export function applyMatrix({ rows, starts, indices, values }: Sparse, x: Expression): Expression {
  const row: Row = (entry, visit) => {
    for (let at = starts[entry]!; at < starts[entry + 1]!; at++) visit(0, indices[at]!, values[at]!);
  };
  return linear(rows, [x], [signsOf(values)], row, ([text]) => `matmul(…, ${text})`);
}

export function matmul(matrix: Matrix, operand: Operand): Expression {
  const x = cast(operand);
  return applyMatrix(readMatrix(matrix, x.length), x);
}
