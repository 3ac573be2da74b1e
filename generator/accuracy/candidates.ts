import { derivative } from '../algebra/derivative.js';
import type { Scope } from '../algebra/evaluate.js';
import {
  asPower,
  type Expr,
  hold,
  integerOf,
  isCall,
  negate,
  ONE,
  power,
  product,
  select,
  subtract,
  sum,
  termsOf,
  X,
  ZERO,
} from '../algebra/expression.js';
import { coefficientsOf, combine, combineFully, combineRelated, expand } from '../algebra/simplify.js';
import { rewriter, substitution, varyingNodes } from '../algebra/traverse.js';
import { Lowering } from '../lower/lower.js';
import { fromNumber, sign, toNumber } from '../numeric/big.js';
import type { Sample } from '../pieces/samples.js';
import type { Branch } from '../pieces/segments.js';
import { around } from './around.js';
import { byDominantTerms, mergeExponentials } from './dominant.js';
import { type Form, OUTPUTS, type Output } from './measure.js';

/** A rewrite that makes an expression this many times longer is not worth measuring. */
const LARGEST_GROWTH = 40;

/** Writes each affine sum as its value at the origin plus a multiple of s, so that one which vanishes there is exact. */
function fromOrigin(value: Expr, scopes: readonly Scope[]): Expr {
  const isZero = (constant: Expr): boolean => scopes.every((scope) => sign(scope.value(constant)) === 0);
  return rewriter((e) => {
    const [start, slope, ...higher] = (e.kind === 'sum' && coefficientsOf(e)) || [];
    return start && slope && higher.length === 0 ? sum(isZero(start) ? ZERO : start, product(slope, X)) : e;
  })(value);
}

/** Multiplied out, (a x + b)² cancels in a valley that may be anywhere in a family, and so between all samples. */
const withSquaresHeld = rewriter((e) => {
  const [base, exponent] = asPower(e);
  return base.kind === 'sum' && coefficientsOf(base)?.length === 2 && (integerOf(exponent) ?? 0) > 1
    ? power(hold(base), exponent)
    : e;
});

/** An argument of exp beyond which the exponential plainly dominates 1, or is dominated by it. */
const PLAINLY = 20;

/** The forms in which one branch's outputs could be computed. Their variable `X` is the offset s. */
export class Candidates {
  readonly lowering: Lowering;
  readonly forms: Record<Output, Form[]> = { f: [], g: [], c: [], k: [] };
  readonly value: Expr;
  private readonly r: Expr;
  private readonly scopes: readonly Scope[];

  constructor({ value, origin }: Branch, scopes: readonly Scope[]) {
    this.scopes = scopes;
    this.lowering = new Lowering(scopes);
    this.r = sum(origin, X);
    const moved = origin === ZERO ? value : fromOrigin(substitution(X, this.r)(value), scopes);
    this.value = moved.parametric ? withSquaresHeld(moved) : moved;
    this.addFamily(this.value, undefined);
  }

  formOf(expr: Expr, method: string | undefined): Form {
    return { expr, node: this.lowering.lower(expr), method };
  }

  private add(output: Output, expr: Expr, method: string | undefined): void {
    const known = this.forms[output];
    if (known.length > 0 && expr.size > LARGEST_GROWTH * (known[0]!.expr.size + 5)) return;
    const form = this.formOf(expr, method);
    if (!known.some(({ node }) => node === form.node)) known.push(form);
  }

  private outputsOf(f: Expr): Record<Output, Expr> {
    const g = derivative(f);
    return { f, g, c: subtract(f, product(this.r, g)), k: derivative(g) };
  }

  /** f in one form, and the outputs that follow from it with and without algebraic cancellation. */
  private addFamily(f: Expr, method: string | undefined, polish = (e: Expr): Expr => e): void {
    const outputs = this.outputsOf(f);
    const { g } = outputs;
    this.add('c', subtract(hold(f), product(hold(this.r), hold(polish(g)))), method);
    for (const [output, expr] of Object.entries(outputs) as [Output, Expr][]) {
      this.add(output, polish(expr), method);
      for (const simplify of [expand, combineRelated, combine, ...(f.parametric ? [combineFully] : [])]) {
        this.add(output, polish(simplify(expr)), method ?? 'cancelled algebraically');
      }
    }
  }

  /** c = -f*(g), from one piece of the declared conjugate. */
  addConjugate(conjugate: Expr): void {
    for (const slope of this.forms.g.slice(0, 2)) {
      this.add('c', negate(substitution(X, hold(slope.expr))(conjugate)), 'from the declared conjugate');
    }
  }

  addDifferences(): void {
    for (const anchor of this.r === X ? [ZERO, ONE] : [ZERO]) {
      const rewrite = around(anchor, this.scopes);
      const method = `as a difference from ${this.r === X ? `x = ${anchor === ONE ? 1 : 0}` : 'the end'}`;
      this.addFamily(this.value, method, rewrite);
      this.addFamily(rewrite(this.value), method);
    }
  }

  /** Terms whose exponentials take over at places of their own have no regions in common, so each gets its own choice. */
  addTermwise(samples: readonly Sample[]): void {
    const parts = termsOf(this.value).map((term) => {
      const nodes = varyingNodes([term]);
      const test = nodes.some((e) => isCall(e, 'log')) ? nodes.find((e) => isCall(e, 'exp'))?.args[0] : undefined;
      const sides = [1, -1].flatMap((side) => {
        const sample =
          test && samples.find(({ scope, s }) => side * toNumber(scope.functionOf(test)(fromNumber(s))) > PLAINLY);
        const rewrite = sample && byDominantTerms((e) => sample.scope.functionOf(e)(fromNumber(sample.s)), false);
        return rewrite ? this.outputsOf(mergeExponentials(expand(rewrite(term)))) : [];
      });
      return { test, sides: sides.length > 0 ? sides : [this.outputsOf(term)], isSplit: sides.length > 0 };
    });
    if (parts.length < 2 || !parts.some(({ isSplit }) => isSplit)) return;
    for (const output of OUTPUTS) {
      for (const simplify of [expand, combineRelated, combine]) {
        const terms = parts.map(({ test, sides }) => {
          const [above, below] = sides.map((side) => mergeExponentials(simplify(side[output])));
          return below ? select(test!, above!, below) : above!;
        });
        this.add(output, sum(...terms), 'with the largest part taken out of each term');
      }
    }
  }

  addDominantTerms({ scope, s }: Sample): void {
    for (const open of [false, true]) {
      const rewrite = byDominantTerms((e) => scope.functionOf(e)(fromNumber(s)), open);
      this.addFamily(
        mergeExponentials(expand(rewrite(this.value))),
        'with the largest terms taken out',
        mergeExponentials,
      );
    }
  }
}
