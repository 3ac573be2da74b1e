// With parameters, the segments are only known at run time. This turns the routes that the build took into
// the expressions from which `create` finds them.
import { type Expr, negate, number, select, ZERO } from '../algebra/expression.js';
import { zeroCandidates } from '../algebra/solve.js';
import { nearerTest } from './origins.js';
import type { Branch, Segmentation } from './segments.js';
import type { Shape } from './shape.js';
import { isGap, type Stretch } from './split.js';

export const OUTSIDE = -1;
export const UNVERIFIED = -2;

export interface Routing {
  /** The index of the branch at x, `OUTSIDE`, or `UNVERIFIED` on a route that the build never took. */
  readonly branchAt: Expr;
  /** Closed forms for the places at which the branch may change. */
  readonly joints: readonly Expr[];
  /** Tests whose zeros have no closed form. */
  readonly searches: readonly Expr[];
  readonly bends: readonly Expr[];
  readonly mostSegments: number;
}

export function routingOf(shapes: readonly Shape[], { branches, bends, mostSegments }: Segmentation): Routing {
  const routes = shapes.flatMap(({ stretches }) => stretches);
  const tests = new Set<Expr>();
  const nearest = (rivals: readonly Branch[]): Expr => {
    // Entry i is the winner if rival i has beaten all before the one at hand.
    let winners = rivals.map(({ index }) => number(index));
    for (let at = rivals.length - 1; at > 0; at--) {
      winners = rivals.slice(0, at).map(({ origin }, owner) => {
        const test = nearerTest(rivals[at]!.origin, origin);
        tests.add(test);
        return select(test, winners[at]!, winners[owner]!);
      });
    }
    return winners[0] ?? number(UNVERIFIED);
  };
  const decide = (taken: readonly Stretch[], depth: number): Expr => {
    const [first] = taken;
    if (first === undefined) return number(UNVERIFIED);
    const test = first.guards[depth]?.test;
    if (test === undefined)
      return isGap(first.value) ? number(OUTSIDE) : nearest(branches.filter(({ value }) => value === first.value));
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
  const ends = routes.some(({ low }) => low.form === ZERO) ? [ZERO] : [];
  return {
    ...{ branchAt, bends, mostSegments },
    joints: [...new Set([...ends, ...[...tests].flatMap((test) => zeroCandidates(test) ?? [])])],
    searches: [...tests].filter((test) => zeroCandidates(test) === undefined),
  };
}
