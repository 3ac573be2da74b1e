// The build's last word: the fresh module against answers that owe nothing to its code.
import type { Analysis, Member } from '../analysis/analysis.js';
import { showError, showIntervals } from '../analysis/describe.js';
import { type Intervals, showValues, verifiedIntervals } from '../checks/ladder.js';
import { type ConeModule, isMatrix } from '../common/cone.js';
import { OUR_FAULT, type Problem, Refusal, refuse, showNumber } from '../common/diagnostics.js';
import { samplesOf } from './boundary.js';
import { Casebook, type Suite, specialSuites } from './cases.js';
import { CHECKS, type Check, type Errors, Tally, worseOf } from './errors.js';

type Limits = Readonly<Record<Check, number>>;

export interface Verification {
  /** The worst error of a projection, relative to ‖v‖, under any parameters that `create` takes. */
  readonly error: number;
  readonly errors: Errors;
  /** What the tests of every target allow. */
  readonly tolerances: Limits;
  readonly points: number;
  readonly suites: readonly Suite[];
  readonly passed: readonly Member[];
  readonly intervals: Readonly<Record<string, Intervals>>;
  readonly warnings: readonly Problem[];
}

const WARN_ABOVE: Limits = { projection: 1e-14, prox: 1e-12, Jacobian: 1e-9 };
/** For a matrix, whose decomposition has errors of its own; and for the parameters that `create` may still refuse. */
const FAIR: Limits = { projection: 1e-13, prox: 1e-11, Jacobian: 1e-8 };
const REFUSE_ABOVE: Limits = { projection: 1e-9, prox: 1e-7, Jacobian: 1e-5 };

/** How many feet to take at the defaults, and under other parameters. */
const FEET = { usual: 900, other: 45 };

interface Result {
  readonly member: Member;
  readonly suite: Suite;
  readonly errors: Errors;
  /** What `create` threw. */
  readonly refusal?: string;
}

const exceeded = (errors: Errors, limits: Limits): Check | undefined =>
  CHECKS.find((check) => errors[check].error > limits[check]);

function measure(module: ConeModule, member: Member, suite: Suite): Result {
  try {
    const isDefault = Object.keys(suite.parameters).length === 0;
    const cone = isDefault ? module : module.create!(suite.parameters);
    const tally = new Tally().run(cone, suite, isDefault);
    if (isDefault)
      tally.runCallbacks(
        cone,
        samplesOf(member, 30).tame.filter(({ margin, near }) => margin > 1e-3 * Math.abs(near.r)),
      );
    return { member, suite, errors: tally.errors };
  } catch (error) {
    const failed = { error: Infinity, at: NaN };
    return { member, suite, errors: { projection: failed, prox: failed, Jacobian: failed }, refusal: String(error) };
  }
}

function lossProblem({ spec }: Analysis, { member, suite, errors }: Result, limits: Limits): Problem {
  const check = exceeded(errors, limits)!;
  const { error, at } = errors[check];
  const hasArrays = Object.values(suite.parameters).some(Array.isArray);
  const values = spec.parameters.length > 0 ? `with ${hasArrays ? 'arrays' : showValues(member.trial.scope)}, ` : '';
  const place = Number.isNaN(at) ? '' : ` near x = ${showNumber(at, 3)}`;
  const loss =
    error === Infinity
      ? `the formula cannot be computed in double precision${place}`
      : `the formula loses digits${place}: the ${check}'s relative error reaches ${showError(error)}, above ${showNumber(limits[check])}`;
  const hint = 'write it so that large terms do not cancel there, rescale x or f, or narrow `domain` or `range`';
  return { message: values + loss, span: spec.f.span, hint };
}

function intervalsOf(
  analysis: Analysis,
  passed: readonly Member[],
  failed: readonly Member[],
): Record<string, Intervals> {
  const lost = [...analysis.rejected, ...failed.map(({ trial }) => trial)];
  const intervals = verifiedIntervals([...passed.map(({ trial }) => trial), ...analysis.vacant], lost);
  for (const name of analysis.bounds) {
    if (!lost.some(({ varied }) => varied === name)) intervals[name] = [[-Infinity, Infinity]];
  }
  return intervals;
}

export function verify(analysis: Analysis, module: ConeModule): Verification {
  const { spec, members } = analysis;
  const book = new Casebook(analysis);
  const [usual, ...others] = members as [Member, ...Member[]];
  const cases = [...book.casesOf(usual, FEET.usual, 5), ...book.long(usual)];
  if (!cases.some(({ derivative }) => derivative))
    refuse('no point was found to check the Jacobian at', spec.f.span, OUR_FAULT);
  const results = [measure(module, usual, { parameters: {}, isBatch: false, cases })];
  for (const member of others) {
    const suite = {
      parameters: member.trial.scope.parameters,
      isBatch: false,
      cases: book.casesOf(member, Math.ceil(FEET.other * Math.sqrt(analysis.effort)), 2),
    };
    results.push(measure(module, member, suite));
  }
  const fails = ({ member, errors }: Result): boolean =>
    exceeded(errors, member.trial.extreme ? FAIR : REFUSE_ABOVE) !== undefined;
  const passed = results.filter((result) => !fails(result)).map(({ member }) => member);
  if (!fails(results[0]!))
    results.push(...specialSuites(analysis, passed, 150).map((suite) => measure(module, usual, suite)));
  const failed = results.filter(fails);
  // `create` can rule out the values of one parameter. A combination it has to find out for itself.
  const fatal = failed.find(
    ({ member, refusal }) => member === usual || (member.trial.varied === undefined && !refusal),
  );
  if (fatal) throw new Refusal([lossProblem(analysis, fatal, REFUSE_ABOVE)]);

  const sound = results.filter((result) => !fails(result));
  const intervals = intervalsOf(
    analysis,
    passed,
    failed.map(({ member }) => member),
  );
  const limits = isMatrix(spec.lift) ? FAIR : WARN_ABOVE;
  const lossy = sound.filter(({ member, errors }) => !member.trial.extreme && exceeded(errors, limits));
  const badness = ({ errors }: Result): number =>
    Math.max(...CHECKS.map((check) => errors[check].error / limits[check]));
  const warnings = lossy
    .sort((a, b) => badness(b) - badness(a))
    .slice(0, 1)
    .map((worst) => lossProblem(analysis, worst, limits));
  for (const name of [...spec.parameters.map((parameter) => parameter.name), undefined]) {
    const lost = failed.find(({ member: { trial } }) => trial.varied === name && !trial.extreme);
    const hint = name
      ? `\`create\` takes ${name} only in ${showIntervals(intervals[name]!)}`
      : '`create` refuses such values';
    if (lost) warnings.push({ ...lossProblem(analysis, lost, REFUSE_ABOVE), hint });
  }
  const errors = sound.map((result) => result.errors).reduce(worseOf);
  // A build that lost digits tests for the accuracy that it reported.
  const toleranceFor = (check: Check): number =>
    errors[check].error > limits[check] / 2 ? Number(showError(4 * errors[check].error)) : limits[check];
  return {
    ...{ errors, passed, intervals, warnings },
    error: errors.projection.error,
    tolerances: {
      projection: toleranceFor('projection'),
      prox: toleranceFor('prox'),
      Jacobian: toleranceFor('Jacobian'),
    },
    points: sound.reduce((total, { suite }) => total + suite.cases.length, 0),
    suites: sound.map(({ suite }) => suite),
  };
}
