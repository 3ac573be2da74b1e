// The build's last word: the fresh module against answers that owe nothing to its code.
import type { Analysis, Member } from '../analysis/analysis.js';
import { isTriple, showError, showIntervals } from '../analysis/describe.js';
import { isCurved } from '../checks/layout.js';
import { type Intervals, showValues, type Trial, verifiedIntervals } from '../checks/ranges.js';
import type { ConeModule } from '../common/cone.js';
import { OUR_FAULT, type Problem, Refusal, refuse, showNumber } from '../common/diagnostics.js';
import { hasFlag, liftOf } from '../common/lifts.js';
import { stepThrough } from '../common/progress.js';
import { spread } from '../numeric/random.js';
import type { Spec } from '../spec/read.js';
import { samplesOf } from './boundary.js';
import { Casebook, LONG, type Suite, specialSuites } from './cases.js';
import { allErrors, CHECKS, type Check, type Errors, type Slope, Tally, worseOf } from './errors.js';
import { findWrongDerivative } from './ties.js';

type Limits = Readonly<Record<Check, number>>;

export interface Verification {
  /** The worst error of a projection, relative to ‖v‖, under any parameters that `create` takes. */
  readonly error: number;
  readonly errors: Errors;
  /** What the tests of every target allow. */
  readonly tolerances: Limits;
  readonly points: number;
  readonly suites: readonly Suite[];
  /** Those at the defaults. */
  readonly slopes: readonly Slope[];
  readonly passed: readonly Member[];
  readonly intervals: Readonly<Record<string, Intervals>>;
  readonly warnings: readonly Problem[];
}

/** A gradient is held to differences, which are themselves trusted to 1e-4. */
const WARN_ABOVE: Limits = { projection: 1e-14, prox: 1e-12, Jacobian: 1e-9, gradient: 2e-4 };
/** For a matrix, whose decomposition has errors of its own; for a level, which magnifies those of f where it is flat; and for the parameters that `create` may still refuse. */
const FAIR: Limits = { projection: 1e-13, prox: 1e-11, Jacobian: 1e-8, gradient: 2e-4 };
const REFUSE_ABOVE: Limits = { projection: 1e-9, prox: 1e-7, Jacobian: 1e-5, gradient: 1e-2 };

/** How many boundary points to take at the defaults, and under other parameters. */
const BOUNDARY_POINTS = { usual: 900, other: 45 };

/** Under how many other parameters the gradient is checked. Each takes four more cones for each parameter. */
const GRADIENT_TRIALS = 5;
/** How many points of whole numbers to take of each size, at the defaults and under those parameters. */
const TIES = { usual: 16, other: 5 };
/** An error this many times that of the formula's own arithmetic is the projector's. */
const UNEXPLAINED = 100;

interface Result {
  readonly member: Member;
  readonly suite: Suite;
  readonly errors: Errors;
  /** The errors of the results that went out. */
  readonly silent: Errors;
  readonly slopes: readonly Slope[];
  /** Whether `create` threw. */
  readonly isRefused: boolean;
}

const exceeded = (errors: Errors, limits: Limits): Check | undefined =>
  CHECKS.find((check) => errors[check].error > limits[check]);

/** What follows its first entry in the shortest x that has one value. */
export const paddingOf = (spec: Spec): number[] =>
  liftOf(spec).extent?.default === 2 || (spec.isComplex && hasFlag(spec, 'SINGULAR')) ? [0] : [];

const fails = ({ member, errors }: Result): boolean =>
  exceeded(errors, member.trial.extreme ? FAIR : REFUSE_ABOVE) !== undefined;

function measure(analysis: Analysis, module: ConeModule, member: Member, suite: Suite, withGradient: boolean): Result {
  const { spec } = analysis;
  try {
    const isDefault = Object.keys(suite.parameters).length === 0;
    const tally = new Tally(module, suite).run(isDefault, withGradient);
    const samples = samplesOf(member, 30).tame.filter(({ margin, near }) => margin > 1e-3 * Math.abs(near.r));
    const hasArgmax = analysis.modes.argmax && member.tracks.every(isCurved);
    if (!Object.values(suite.parameters).some(Array.isArray))
      tally.runOutline(
        member.tracks.flatMap((track) => track.samples),
        analysis.even,
      );
    if (isDefault) tally.runSamples(samples, paddingOf(spec), isTriple(analysis), hasArgmax);
    return { member, suite, errors: tally.errors, silent: tally.silent, slopes: tally.slopes, isRefused: false };
  } catch {
    return { member, suite, errors: allErrors(Infinity), silent: allErrors(0), slopes: [], isRefused: true };
  }
}

/**
 * A loss that the forms of f do not explain must not pass for the formula's, nor widen the emitted tests. One far from
 * the unit scale may be due to the spacing of doubles there, and one beyond `REFUSE_ABOVE` is refused in any case.
 */
function projectorFault(
  { spec, derivations }: Analysis,
  { errors: { projection } }: Result,
  limits: Limits,
): Problem | undefined {
  const { error, at } = projection;
  const explained = Number.EPSILON * Math.max(...derivations.map(({ usualError }) => usualError));
  if (
    error <= Math.max(UNEXPLAINED * explained, 10 * limits.projection) ||
    error > REFUSE_ABOVE.projection ||
    Math.abs(at) > 1e3
  )
    return undefined;
  const message = `the projector loses digits that the formula keeps: the projection's relative error reaches ${showError(error)}`;
  return { message, span: spec.f.span, hint: OUR_FAULT };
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

function isTaken(module: ConeModule, { scope }: Trial): boolean {
  try {
    return module.create!(scope.parameters) !== undefined;
  } catch {
    return false;
  }
}

/**
 * `create` judges the values at hand, and a projector that fails says so. So a trial rules out the values about it only if
 * it went wrong unnoticed, or if it is an extreme one that no sound trial lies beyond.
 */
function intervalsOf(analysis: Analysis, module: ConeModule, results: readonly Result[]): Record<string, Intervals> {
  const unnoticed = [
    ...analysis.rejected.filter((trial) => isTaken(module, trial)),
    ...results.filter(({ silent }) => exceeded(silent, REFUSE_ABOVE)).map(({ member }) => member.trial),
  ];
  const trials = [...analysis.members.map(({ trial }) => trial), ...analysis.vacant, ...analysis.rejected];
  const doubtful = results
    .filter((result) => result.member.trial.extreme && result.suite.cases.length > 0 && fails(result))
    .map(({ member }) => member.trial);
  const sound = trials.filter((trial) => !unnoticed.includes(trial) && !doubtful.includes(trial));
  const isOutermost = ({ varied, scope }: Trial): boolean => {
    const values = sound
      .filter((each) => each.varied === varied || each === trials[0])
      .map((each) => each.scope.parameters[varied!]!);
    return scope.parameters[varied!]! > Math.max(...values) || scope.parameters[varied!]! < Math.min(...values);
  };
  const lost = [...unnoticed, ...doubtful.filter(isOutermost)];
  const intervals = verifiedIntervals(
    trials.filter((trial) => !lost.includes(trial)),
    lost,
  );
  for (const name of analysis.bounds) {
    if (!lost.some(({ varied }) => varied === name)) intervals[name] = [[-Infinity, Infinity]];
  }
  return intervals;
}

/** The first derivative that is wrong at a tie, under these results' parameters. */
function tieProblems({ spec }: Analysis, module: ConeModule, results: readonly Result[]): Problem[] {
  for (const [index, { member, suite }] of results.entries()) {
    const sizes = [...new Set(suite.cases.map(({ v }) => v.length))].sort((a, b) => a - b).filter((size) => size <= 10);
    const wrong = findWrongDerivative(
      module,
      suite.parameters,
      sizes.slice(0, 3),
      index === 0 ? TIES.usual : TIES.other,
      !spec.level?.isEquality,
    );
    const values = spec.parameters.length > 0 ? `with ${showValues(member.trial.scope)}, ` : '';
    if (wrong)
      return [{ message: `${values}${wrong} is no limit of nearby differences`, span: spec.f.span, hint: OUR_FAULT }];
  }
  return [];
}

export function verify(analysis: Analysis, module: ConeModule): Verification {
  const { spec, members } = analysis;
  const book = new Casebook(analysis);
  // Many values in extended precision are slow to solve for.
  const isSlow = !isTriple(analysis) && analysis.effort < 1 && analysis.derivations.some(({ extended }) => extended);
  const share = Math.sqrt(analysis.effort) * (isSlow ? 0.4 : 1);
  const [usual, ...others] = members as [Member, ...Member[]];
  const cases = [...book.casesOf(usual, Math.ceil(BOUNDARY_POINTS.usual * share), 5), ...book.long(usual)];
  if (spec.level && cases.length === 0) {
    refuse(
      'the set is empty, or the level does not limit it: f crosses the level at no x of any length that was tried',
      spec.level.span,
      'change the level',
    );
  }
  // Where nothing is outside a cone, there is no boundary point to move.
  if (!cases.some(({ derivative }) => derivative) && !cases.every(({ kind }) => kind === 'inside'))
    refuse('no point was found to check the Jacobian at', spec.f.span, OUR_FAULT);
  const results = [measure(analysis, module, usual, { parameters: {}, isBatch: false, cases }, true)];
  const limits = hasFlag(spec, 'MATRIX') || spec.level ? FAIR : WARN_ABOVE;
  const fault = projectorFault(analysis, results[0]!, limits);
  const differentiated = spread(
    others.filter(({ trial }) => !trial.extreme),
    GRADIENT_TRIALS,
  );
  stepThrough('verifying, trial', others, (member) => {
    const suite = {
      parameters: member.trial.scope.parameters,
      isBatch: false,
      cases: book.casesOf(member, Math.ceil(BOUNDARY_POINTS.other * share), 2),
    };
    results.push(measure(analysis, module, member, suite, differentiated.includes(member)));
  });
  const passed = results
    .filter((result) => !fails(result) && result.suite.cases.length > 0)
    .map(({ member }) => member);
  if (!fails(results[0]!))
    results.push(
      ...specialSuites(analysis, passed, LONG, 3).map((suite) => measure(analysis, module, usual, suite, true)),
    );
  // A trial with no case may have an empty set, which `create` is right to refuse.
  const failed = results.filter((result) => fails(result) && result.suite.cases.length > 0);
  // `create` can rule out the values of one parameter. A combination it has to find out for itself.
  const fatal = failed.find(
    ({ member, silent }) => member === usual || (member.trial.varied === undefined && exceeded(silent, REFUSE_ABOVE)),
  );
  if (fatal) throw new Refusal([lossProblem(analysis, fatal, REFUSE_ABOVE)]);

  const sound = results.filter((result) => !fails(result));
  const intervals = intervalsOf(analysis, module, results);
  const lossy = sound.filter(({ member, errors }) => !member.trial.extreme && exceeded(errors, limits));
  const badness = ({ errors }: Result): number =>
    Math.max(...CHECKS.map((check) => errors[check].error / limits[check]));
  const warnings = lossy
    .sort((a, b) => badness(b) - badness(a))
    .slice(0, 1)
    .map((worst) => fault ?? lossProblem(analysis, worst, limits));
  for (const name of [...spec.parameters.map((parameter) => parameter.name), undefined]) {
    const lost = failed.find(({ member: { trial } }) => trial.varied === name && !trial.extreme);
    if (lost === undefined) continue;
    const hint = exceeded(lost.silent, REFUSE_ABOVE)
      ? `\`create\` takes ${name} only in ${showIntervals(intervals[name!]!)}`
      : lost.isRefused
        ? '`create` refuses such values'
        : 'such a call throws';
    warnings.push({ ...lossProblem(analysis, lost, REFUSE_ABOVE), hint });
  }
  const plain = sound.filter(({ member }, at) => at === 0 || differentiated.includes(member));
  warnings.push(...tieProblems(analysis, module, plain));
  const errors = sound.map((result) => result.errors).reduce(worseOf);
  // A build that lost digits tests for the accuracy that it reported.
  const toleranceFor = (check: Check): number =>
    errors[check].error > limits[check] / 2 ? Number(showError(4 * errors[check].error)) : limits[check];
  return {
    ...{ errors, passed, intervals, warnings },
    error: errors.projection.error,
    slopes: results[0]!.slopes,
    tolerances: {
      projection: fault ? limits.projection : toleranceFor('projection'),
      prox: toleranceFor('prox'),
      Jacobian: toleranceFor('Jacobian'),
      gradient: toleranceFor('gradient'),
    },
    points: sound.reduce((total, { suite }) => total + suite.cases.length, 0),
    suites: sound.map(({ suite }) => suite).filter(({ cases }) => cases.length > 0),
  };
}
