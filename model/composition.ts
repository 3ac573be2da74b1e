// The rules of composition: f(g) is convex if f is, and g is affine, or convex where f increases, or concave where it
// decreases. A parameter has the signs of its present value.
import type { Constraint, Expression } from './expression.js';
import {
  ANY,
  isWithin,
  NONNEGATIVE,
  NONPOSITIVE,
  negated,
  type Outline,
  type Signs,
  signsOf,
  times,
  ZERO,
} from './signs.js';

const WORDS = ['affine', 'convex', 'concave'];

interface Known {
  readonly own: Outline;
  readonly curvature: Signs;
}

/** The innermost part that has not the curvature it needs, and why. */
function blame(known: ReadonlyMap<Expression, Known>, root: Expression, curvature: Signs): string {
  let [node, needed, reason] = [root, curvature, ''];
  for (;;) {
    const { own } = known.get(node)!;
    if (!isWithin(own.curvature, needed)) {
      return `${node} is ${WORDS[own.curvature]}, and would have to be ${WORDS[needed]}${reason}`;
    }
    const at = node.operands.findIndex(
      (each, index) => !isWithin(times(own.slopes[index]!, known.get(each)!.curvature), needed),
    );
    const slope = own.slopes[at]!;
    if (slope === ANY) reason = `, since ${node} is not known to increase or to decrease with it`;
    else if (needed !== ZERO && own.curvature !== ZERO)
      reason = `, since ${node} ${slope === NONNEGATIVE ? 'increases' : 'decreases'} with it`;
    needed = slope === ANY ? ZERO : slope === NONPOSITIVE ? negated(needed) : needed;
    node = node.operands[at]!;
  }
}

/** Throws unless the problem is convex. `order` has its nodes, and `values` those of the nodes without variables. */
export function requireConvex(
  order: readonly Expression[],
  values: ReadonlyMap<Expression, Float64Array>,
  objective: Expression,
  isMaximised: boolean,
  constraints: readonly Constraint[],
): void {
  const known = new Map<Expression, Known>();
  for (const node of order) {
    const operands = node.hasVariables ? node.operands.map((each) => known.get(each)!) : [];
    const own = node.hasVariables
      ? node.operation.outline(operands.map((each) => each.own.value))
      : { value: signsOf(values.get(node)!), slopes: [], curvature: ZERO };
    const curvature = operands.reduce((all, each, at) => all | times(own.slopes[at]!, each.curvature), own.curvature);
    known.set(node, { own, curvature });
  }
  const demand = (node: Expression, needed: Signs, claim: () => string): void => {
    if (!isWithin(known.get(node)!.curvature, needed)) throw new TypeError(`${claim()}: ${blame(known, node, needed)}`);
  };
  const aim = isMaximised ? 'concave, as a convex problem that maximises needs' : 'convex';
  demand(objective, isMaximised ? NONPOSITIVE : NONNEGATIVE, () => `the objective is not known to be ${aim}`);
  for (const [at, each] of constraints.entries()) {
    const isAffine = each.isEquality || each.block !== undefined;
    const claim = (): string =>
      `constraint ${at}, ${each}, is not known to be ${isAffine ? 'affine, as a convex one must be' : 'convex'}`;
    demand(each.body, isAffine ? ZERO : NONPOSITIVE, claim);
  }
}
