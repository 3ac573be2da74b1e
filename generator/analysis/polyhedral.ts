// Where a projection is piecewise affine, its second derivatives are 0.
import { derivative } from '../algebra/derivative.js';
import { type Expr, parameter, X, ZERO } from '../algebra/expression.js';
import { toExpr } from '../algebra/functions.js';
import { isCurved } from '../checks/layout.js';
import type { Analysis } from './analysis.js';

export const isPolyhedral = ({ spec, members }: Analysis): boolean =>
  ['scalar', 'separable'].includes(spec.lift) && !members.some(({ tracks }) => tracks.some(isCurved));

/** Whether the parameters only shift the faces, each in proportion. In a cone they would turn them. */
export function isPiecewiseAffine(analysis: Analysis): boolean {
  const { spec, members, modes } = analysis;
  const variables = [X, ...spec.parameters.map(({ name }) => parameter(name))];
  const isAffine = (e: Expr | undefined): boolean =>
    e !== undefined && variables.every((a) => variables.every((b) => derivative(derivative(e, a), b) === ZERO));
  const forms = members.flatMap(({ shape }) =>
    shape.pieces.flatMap(({ value, low, high }) => [
      value,
      ...[low, high].filter((end) => Number.isFinite(end.value)).map(({ form }) => form),
    ]),
  );
  return (
    isPolyhedral(analysis) &&
    (!modes.parameters ||
      (modes.eta === 'fixed' && [...new Set(forms), spec.level ? toExpr(spec.level.formula) : ZERO].every(isAffine)))
  );
}
