// The build's last word: the fresh module against answers that owe nothing to its code.
import { PATIENCE } from '../../templates/runtime/instance.js';
import type { Analysis, Member } from '../analysis.js';
import { type Intervals, showValues, verifiedIntervals } from '../checks/ladder.js';
import type { Cone, ConeModule } from '../cone.js';
import { showError, showIntervals } from '../describe.js';
import { type Problem, Refusal, showNumber } from '../diagnostics.js';
import { type Case, casesOf } from './cases.js';
import { CHECKS, type Check, type Errors, errorsOn, worseOf } from './errors.js';

export interface Verification {
  /** The worst error of a projection, relative to ‖v‖, under any parameters that `create` takes. */
  readonly error: number;
  readonly errors: Errors;
  readonly points: number;
  readonly passed: readonly Member[];
  readonly intervals: Readonly<Record<string, Intervals>>;
  readonly warnings: readonly Problem[];
}

export const WARN_ABOVE: Record<Check, number> = { projection: 1e-14, prox: 1e-12, Jacobian: 1e-9 };
const REFUSE_ABOVE: Record<Check, number> = { projection: 1e-9, prox: 1e-7, Jacobian: 1e-5 };

/** How many feet to take at the defaults, and under other parameters. */
const FEET = { usual: 900, other: 60 };

const exceeded = (errors: Errors, limits: Record<Check, number>): Check | undefined =>
  CHECKS.find((check) => errors[check].error > limits[check]);

/** An instance changes its table once it is used heavily, so it is measured before and after. */
function errorsOfInstance(instance: () => Cone, cases: readonly Case[]): Errors {
  try {
    const cone = instance();
    const fresh = errorsOn(cone, cases);
    cone.projectMany(new Float64Array(3 * PATIENCE), undefined, 3);
    return worseOf(fresh, errorsOn(cone, cases));
  } catch {
    const failed = { error: Infinity, at: NaN };
    return { projection: failed, prox: failed, Jacobian: failed };
  }
}

function lossProblem({ spec }: Analysis, { trial }: Member, errors: Errors, limits: Record<Check, number>): Problem {
  const check = exceeded(errors, limits)!;
  const { error, at } = errors[check];
  const values = spec.parameters.length > 0 ? `with ${showValues(trial.scope)}, ` : '';
  const place = Number.isNaN(at) ? '' : ` near x = ${showNumber(at, 3)}`;
  const loss =
    error === Infinity
      ? `the formula cannot be computed in double precision${place}`
      : `the formula loses digits${place}: the ${check}'s relative error reaches ${showError(error)}, above ${showNumber(limits[check])}`;
  const hint = 'write it so that large terms do not cancel there, rescale x or f, or narrow `domain` or `range`';
  return { message: values + loss, span: spec.f.span, hint };
}

export function verify(analysis: Analysis, module: ConeModule): Verification {
  const { spec, members } = analysis;
  const results = members.map((member, index) => {
    const cases = index === 0 ? casesOf(analysis, member, FEET.usual, 5) : casesOf(analysis, member, FEET.other, 3);
    const measured = [
      ...(index === 0 ? [errorsOfInstance(() => module, cases)] : []),
      ...(module.create ? [errorsOfInstance(() => module.create!(member.trial.scope.parameters), cases)] : []),
    ];
    const errors = measured.reduce(worseOf);
    const fails = exceeded(errors, member.trial.extreme ? WARN_ABOVE : REFUSE_ABOVE) !== undefined;
    return { member, errors, points: cases.length, fails };
  });
  // `create` can rule out the values of one parameter, but neither the defaults nor a combination.
  const fatal = results.find(({ member, fails }) => fails && member.trial.varied === undefined);
  if (fatal) throw new Refusal([lossProblem(analysis, fatal.member, fatal.errors, REFUSE_ABOVE)]);

  const [passed, failed] = [results.filter(({ fails }) => !fails), results.filter(({ fails }) => fails)];
  const intervals = verifiedIntervals(
    passed.map(({ member }) => member.trial),
    [...analysis.rejected, ...failed.map(({ member }) => member.trial)],
  );
  const errors = passed.map((result) => result.errors).reduce(worseOf);
  const warnings: Problem[] = [];
  const check = exceeded(errors, WARN_ABOVE);
  const worst = check && passed.find((result) => result.errors[check] === errors[check]);
  if (worst) warnings.push(lossProblem(analysis, worst.member, worst.errors, WARN_ABOVE));
  for (const { name } of spec.parameters) {
    const lost = failed.find(({ member: { trial } }) => trial.varied === name && !trial.extreme);
    const hint = `\`create\` takes ${name} only in ${showIntervals(intervals[name]!)}`;
    if (lost) warnings.push({ ...lossProblem(analysis, lost.member, lost.errors, REFUSE_ABOVE), hint });
  }
  return {
    error: errors.projection.error,
    errors,
    points: passed.reduce((total, { points }) => total + points, 0),
    passed: passed.map(({ member }) => member),
    intervals,
    warnings,
  };
}
