// Forms for a sum, from those of each term in its own variable. If a term is phi(u) for u = a x + b, then
//   g = a phi'(u),   c = (phi - u phi')(u) + b phi'(u),   k = a² phi''(u),
// and what cancels in those does so in u alone, with no product of a, b and x multiplied out.
import { derivative } from '../algebra/derivative.js';
import type { Scope } from '../algebra/evaluate.js';
import {
  type Expr,
  hold,
  isCall,
  ONE,
  parameter,
  product,
  select,
  subtract,
  sum,
  termsOf,
  X,
  ZERO,
} from '../algebra/expression.js';
import { coefficientsOf, combine, combineFully, combineRelated, expand } from '../algebra/simplify.js';
import { substitution, varyingNodes } from '../algebra/traverse.js';
import { type Big, fromNumber, toNumber } from '../numeric/big.js';
import type { Sample } from '../pieces/samples.js';
import { byDominantTerms, mergeExponentials } from './dominant.js';
import { OUTPUTS, type Output } from './measure.js';

export type Outputs = Record<Output, Expr>;

/** An argument of exp beyond which the exponential plainly dominates 1, or is dominated by it. */
const PLAINLY = 20;

/** `r` is the x that the variable stands for. */
export function outputsOf(f: Expr, r: Expr): Outputs {
  const g = derivative(f);
  return { f, g, c: subtract(f, product(r, g)), k: derivative(g) };
}

/** A term as phi(u), where u = start + slope s is the one sum through which it varies, or else s. */
function inOwnVariable(term: Expr): { phi: Expr; u: Expr; start: Expr; slope: Expr } {
  const standIn = parameter('own variable');
  for (const u of varyingNodes([term]).filter(({ kind }) => kind === 'sum')) {
    const [start, slope, ...higher] = coefficientsOf(u) ?? [];
    const outer = substitution(u, standIn)(term);
    if (start && slope && higher.length === 0 && !outer.varies)
      return { phi: substitution(standIn, X)(outer), u, start, slope };
  }
  return { phi: term, u: X, start: ZERO, slope: ONE };
}

/** phi's forms on both sides of where an exponential in its logarithm takes over. Each term has its own such place. */
function sidesOf(
  phi: Expr,
  u: Expr,
  samples: readonly Sample[],
  scopes: readonly Scope[],
): { test: Expr | undefined; sides: Expr[] } {
  const nodes = varyingNodes([phi]);
  const [first, second = ZERO] = nodes.flatMap((e) => (isCall(e, 'exp') ? e.args : []));
  const test = first && nodes.some((e) => isCall(e, 'log')) ? subtract(first, second) : undefined;
  const valueAt = ({ scope, s }: Sample, e: Expr): Big => scope.functionOf(e)(scope.functionOf(u)(fromNumber(s)));
  const sides = [1, -1].flatMap((side) => {
    const sample = test && samples.find((each) => side * toNumber(valueAt(each, test)) > PLAINLY);
    return sample ? mergeExponentials(expand(byDominantTerms((e) => valueAt(sample, e), scopes, false)(phi))) : [];
  });
  return { test, sides: sides.length > 0 ? sides : [phi] };
}

/** `value` is in the offset s from `origin`. There is one result for each way to simplify. */
export function termwiseOutputs(
  value: Expr,
  origin: Expr,
  samples: readonly Sample[],
  scopes: readonly Scope[],
): Outputs[] {
  const terms = termsOf(value)
    .map(inOwnVariable)
    .map((own) => ({ ...own, ...sidesOf(own.phi, own.u, samples, scopes) }));
  return [expand, combineRelated, combine, combineFully].map((simplify) => {
    const parts = terms.map(({ u, start, slope, test, sides }): Outputs => {
      const outputs = sides.map((side) => outputsOf(side, X));
      const [f, g, c, k] = OUTPUTS.map((output) => {
        const [above, below] = outputs.map((side) => mergeExponentials(simplify(side[output])));
        return substitution(X, hold(u))(below ? select(test!, above!, below) : above!);
      }) as [Expr, Expr, Expr, Expr];
      const shift = subtract(start, product(slope, origin));
      return { f, g: product(slope, g), c: sum(c, product(shift, g)), k: product(slope, slope, k) };
    });
    return Object.fromEntries(OUTPUTS.map((output) => [output, sum(...parts.map((part) => part[output]))])) as Outputs;
  });
}
