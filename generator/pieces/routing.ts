// With parameters, the segments are only known at run time. This turns the routes that the build took into
// the expressions from which `create` finds them.
import { type Expr, negate, number, select } from '../algebra/expression.js';
import { zeroCandidates } from '../algebra/solve.js';
import type { Route, Segmentation } from './segments.js';

export const OUTSIDE = -1;
export const UNVERIFIED = -2;

export interface Routing {
  /** The index of the branch at x, `OUTSIDE`, or `UNVERIFIED` on a route that the build never took. */
  readonly branchAt: Expr;
  /** Closed forms for the places at which the branch may change. */
  readonly joints: readonly Expr[];
  /** Tests whose zeros have no closed form. */
  readonly searches: readonly Expr[];
  readonly mostSegments: number;
}

export function routingOf({ routes, mostSegments }: Segmentation): Routing {
  const tests = new Set<Expr>();
  const decide = (taken: readonly Route[], depth: number): Expr => {
    const [first] = taken;
    if (first === undefined) return number(UNVERIFIED);
    const test = first.guards[depth]?.test;
    if (test === undefined) return number(first.outcome === 'outside' ? OUTSIDE : first.outcome.index);
    const groups = [1, -1, 0].map((sign) => taken.filter(({ guards }) => (guards[depth]!.sign || 0) === sign));
    // A search is too slow to spend on a test that never changed sign.
    if (zeroCandidates(test) === undefined && groups.some(({ length }) => length === taken.length)) {
      return decide(taken, depth + 1);
    }
    tests.add(test);
    const [above, below, at] = groups.map((group) => decide(group, depth + 1)) as [Expr, Expr, Expr];
    return select(test, above, select(negate(test), below, at));
  };
  const branchAt = decide(routes, 0);
  const ends = routes.flatMap(({ start }) => (start.value === 0 && start.form ? [start.form] : []));
  return {
    branchAt,
    mostSegments,
    joints: [...new Set([...ends, ...[...tests].flatMap((test) => zeroCandidates(test) ?? [])])],
    searches: [...tests].filter((test) => zeroCandidates(test) === undefined),
  };
}
