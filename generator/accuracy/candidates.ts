import { type Scope, vanishingUnder } from '../algebra/evaluate.js';
import {
  asPower,
  type Expr,
  hold,
  integerOf,
  negate,
  number,
  ONE,
  power,
  product,
  subtract,
  sum,
  X,
  ZERO,
} from '../algebra/expression.js';
import { coefficientsOf, combine, combineFully, combineRelated, expand } from '../algebra/simplify.js';
import { rewriter, substitution } from '../algebra/traverse.js';
import { Lowering } from '../lower/lower.js';
import { fromNumber } from '../numeric/big.js';
import type { Sample } from '../pieces/samples.js';
import type { Branch } from '../pieces/segments.js';
import { around } from './around.js';
import { byDominantTerms, mergeExponentials } from './dominant.js';
import { type Form, OUTPUTS, type Output } from './measure.js';
import { byStirling } from './stirling.js';
import { outputsOf, termwiseOutputs } from './termwise.js';

/** A rewrite that makes an expression this many times longer is not worth measuring. */
const LARGEST_GROWTH = 40;

/** Writes each affine sum, and each polynomial that vanishes at the origin, in powers of s, so that its zero is exact. */
function fromOrigin(value: Expr, scopes: readonly Scope[]): Expr {
  const isZero = vanishingUnder(scopes);
  return rewriter((e) => {
    const [start, slope, ...higher] = (e.kind === 'sum' && coefficientsOf(e)) || [];
    if (!start || !slope) return e;
    const rise = product(
      X,
      sum(slope, ...higher.map((coefficient, at) => product(coefficient, power(X, number(at + 1))))),
    );
    return isZero(start) ? rise : higher.length === 0 ? sum(start, rise) : e;
  })(value);
}

/** Multiplied out, (a x + b)² cancels in a valley that may be anywhere in a family, and so between all samples. */
const withSquaresHeld = rewriter((e) => {
  const [base, exponent] = asPower(e);
  return base.kind === 'sum' && coefficientsOf(base)?.length === 2 && (integerOf(exponent) ?? 0) > 1
    ? power(hold(base), exponent)
    : e;
});

/** The forms in which one branch's outputs could be computed. Their variable `X` is the offset s. */
export class Candidates {
  readonly lowering: Lowering;
  readonly forms: Record<Output, Form[]> = { f: [], g: [], c: [], k: [] };
  readonly value: Expr;
  /** The same with no square held. */
  private readonly moved: Expr;
  private readonly origin: Expr;
  private readonly r: Expr;
  private readonly scopes: readonly Scope[];

  constructor({ value, origin }: Branch, scopes: readonly Scope[]) {
    this.scopes = scopes;
    this.lowering = new Lowering(scopes);
    this.r = sum(origin, X);
    this.origin = origin;
    this.moved = origin === ZERO ? value : fromOrigin(substitution(X, this.r)(value), scopes);
    this.value = this.moved.parametric ? withSquaresHeld(this.moved) : this.moved;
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

  /** f in one form, and the outputs that follow from it with and without algebraic cancellation. */
  private addFamily(f: Expr, method: string | undefined, polish = (e: Expr): Expr => e): void {
    const outputs = outputsOf(f, this.r);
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

  addSeries(): void {
    for (const series of byStirling(this.value)) {
      const outputs = outputsOf(series, this.r);
      const c = subtract(hold(series), product(hold(this.r), hold(outputs.g)));
      // These are long by design, and simplifying them would bring the cancellation back.
      for (const output of OUTPUTS)
        this.forms[output].push(this.formOf({ ...outputs, c }[output], "by Stirling's series"));
    }
  }

  addTermwise(samples: readonly Sample[]): void {
    for (const outputs of termwiseOutputs(this.moved, this.origin, samples, this.scopes)) {
      for (const output of OUTPUTS) this.add(output, outputs[output], 'term by term');
    }
  }

  addDominantTerms({ scope, s }: Sample): void {
    for (const open of [false, true]) {
      const rewrite = byDominantTerms((e) => scope.functionOf(e)(fromNumber(s)), this.scopes, open);
      this.addFamily(
        mergeExponentials(expand(rewrite(this.value))),
        'with the largest terms taken out',
        mergeExponentials,
      );
    }
  }
}
