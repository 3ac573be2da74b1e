// f* for a reader. The module has no need of it: c = -f*(g) is computed from x.
import { derivative } from '../algebra/derivative.js';
import { Scope } from '../algebra/evaluate.js';
import { type Expr, parameter, product, subtract, X } from '../algebra/expression.js';
import { expand, shortest, tidy } from '../algebra/simplify.js';
import { zeroCandidates } from '../algebra/solve.js';
import { substitution } from '../algebra/traverse.js';
import * as big from '../numeric/big.js';
import { innerPoint } from '../pieces/point.js';
import type { Piece } from '../pieces/shape.js';

/** The slope, under a name that no spec's parameter can have. */
const SLOPE = parameter('#slope');

/** f* as an expression whose variable is the slope, on the slopes that the piece has; none if g cannot be inverted. */
export function conjugateOn(piece: Piece, scope: Scope): Expr | undefined {
  const g = tidy(derivative(piece.value));
  const inverts = (form: Expr): boolean =>
    [0.2, 0.5, 0.9].every((share) => {
      const x = innerPoint(piece, share);
      const at = new Scope({ ...scope.parameters, '#slope': big.toNumber(scope.functionOf(g)(x)) });
      return Math.abs(big.toNumber(big.subtract(at.value(form), x))) <= 1e-9 * (1 + Math.abs(big.toNumber(x)));
    });
  const inverse = zeroCandidates(subtract(g, SLOPE))?.find(inverts);
  if (inverse === undefined) return undefined;
  const atInverse = (e: Expr): Expr => substitution(SLOPE, X)(substitution(X, inverse)(e));
  const forms = [subtract(product(X, SLOPE), piece.value), tidy(subtract(product(X, g), piece.value))];
  return shortest(forms.map(atInverse).flatMap((form) => [tidy(form), tidy(expand(form))]));
}
