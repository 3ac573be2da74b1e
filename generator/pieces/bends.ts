// Where a smooth piece may turn within a stretch so short that a step of Newton's would pass over it unseen, as a
// smoothed |x - 3| does at 3. A segment ends there, and no step is trusted across an end.
import type { Scope } from '../algebra/evaluate.js';
import {
  call,
  divide,
  type Expr,
  integerOf,
  isCall,
  ONE,
  splitCoefficient,
  subtract,
  sum,
  termsOf,
  ZERO,
} from '../algebra/expression.js';
import { zeroCandidates } from '../algebra/solve.js';
import { varyingNodes } from '../algebra/traverse.js';
import * as big from '../numeric/big.js';
import { contactsOf } from './contact.js';

const SMOOTH_STEPS = ['tanh', 'atan', 'asinh', 'cosh'] as const;

/** What is zero where a term of a sum is least, or overtakes another. */
function handovers(terms: readonly Expr[]): Expr[] {
  const parts = terms.map((term) => (term.varies ? splitCoefficient(term) : ([term, ONE] as const)));
  return parts.flatMap(([weight, core]) => {
    if (core.kind === 'power') return core.args[0]!;
    if (!isCall(core, 'exp')) return [];
    const rivals = parts.filter(
      ([, other]) => other !== core && (other === ONE || (isCall(other, 'exp') && other.id < core.id)),
    );
    return rivals.map(([size, other]) =>
      sum(subtract(core.args[0]!, other.args[0] ?? ZERO), call('log', divide(weight, size))),
    );
  });
}

/** Closed forms for the middles of the bends that an expression may have, other than 0. */
export function bendsOf(value: Expr): Expr[] {
  const tests = varyingNodes([value]).flatMap((e) => {
    const inner = e.args[0]!;
    if (SMOOTH_STEPS.some((name) => isCall(e, name))) return inner;
    if (isCall(e, 'log1p')) return handovers([ONE, ...termsOf(inner)]);
    const isRoot = e.kind === 'power' && !(integerOf(e.args[1]!)! > 0);
    return (isRoot || isCall(e, 'log')) && inner.kind === 'sum' ? handovers(inner.args) : [];
  });
  return [...new Set(tests.flatMap((test) => zeroCandidates(test) ?? []))].filter((form) => form !== ZERO);
}

/** Closed forms for the zeros of inner arguments, and for the bends: the places about which a term may have a narrow feature. */
export function centresOf(value: Expr): Expr[] {
  const inner = varyingNodes([value]).filter(({ kind }) => kind === 'call' || kind === 'power');
  return [...inner.flatMap(({ args }) => zeroCandidates(args[0]!) ?? []), ...bendsOf(value)];
}

/** Whether the curvature changes visibly within a thousandth of the distance from 0. */
export function isNarrow(value: Expr, middle: big.Big, scope: Scope): boolean {
  const contactAt = contactsOf(value, scope);
  const [here, beside] = [middle, big.add(middle, big.shift(middle, -10))].map((r) => contactAt(r).k) as [
    big.Big,
    big.Big,
  ];
  return big.sign(here) > 0 && !(big.magnitude(big.subtract(here, beside)) < big.magnitude(here) - 6);
}
