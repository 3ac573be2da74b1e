import type { Scope } from '../algebra/evaluate.js';
import type { Expr } from '../algebra/expression.js';
import { refuse, type Span } from '../common/diagnostics.js';
import { sign } from '../numeric/big.js';
import { innerPoint, type Region } from './point.js';
import { zerosIn } from './roots.js';

/** The sign that a test has on a region: -1, 0, 1, or NaN where the test is undefined. */
export interface Guard {
  readonly test: Expr;
  readonly sign: number;
}

/** A region, with the decisions that led to it if f has parameters: `create` takes them again at run time. */
export interface Cell extends Region {
  readonly guards: readonly Guard[];
}

function signOn(test: Expr, region: Region, scope: Scope): number {
  if (!test.varies) return sign(scope.value(test));
  const value = scope.functionOf(test);
  return sign(value(innerPoint(region))) || sign(value(innerPoint(region, 0.7321)));
}

/** Divides a cell where `test` changes sign. `singular` marks the new points as such. */
export function cut(cell: Cell, test: Expr, scope: Scope, span: Span, singular = false): [Cell, sign: number][] {
  const zeros = test.varies ? zerosIn(test, cell, scope) : [];
  if (zeros === undefined) {
    refuse('this changes sign too often to split f into pieces', span, 'declare a bounded `domain`');
  }
  const points = [cell.low, ...zeros.map((zero) => ({ ...zero, singular })), cell.high];
  const isRecorded = Object.keys(scope.parameters).length > 0 && (test.varies || test.parametric);
  const known = cell.guards.some((guard) => guard.test === test);
  return points.slice(1).map((high, index) => {
    const region = { low: points[index]!, high };
    const guard = { test, sign: signOn(test, region, scope) };
    return [{ ...region, guards: isRecorded && !known ? [...cell.guards, guard] : cell.guards }, guard.sign];
  });
}
