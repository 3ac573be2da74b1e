// The parameter values at which a build checks f: for each parameter a sequence from its range's ends and from 0
// out to extreme sizes, and then random combinations.
import { type Parameters, Scope } from '../algebra/evaluate.js';
import { type Formula, isCondition, isLeaf } from '../algebra/formula.js';
import { indicator, toExpr } from '../algebra/functions.js';
import { type Problem, Refusal, showNumber } from '../common/diagnostics.js';
import { sign, toNumber } from '../numeric/big.js';
import { pick, seededRandom } from '../numeric/random.js';
import type { Parameter } from '../spec/read.js';

export interface Trial {
  readonly scope: Scope;
  /** The parameter that this one varies. None for the defaults, and for a combination. */
  readonly varied: string | undefined;
  /** Whether a value is so large, or so near a special one, that the build may give up on it. */
  readonly extreme: boolean;
  /** Whether it is worth the time only if it takes a new way through the formula's decisions. */
  readonly spare?: boolean;
}

/** What stands for a parameter of 0 in a term such as `w * log(w)`, which has only a limit there. */
export const MINUTE = 2 ** -300;

const PLAIN = [0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 7, 30, 1e3];
const UNEVEN = [0.0371, 0.613, 2.13, 83.7];
const NEAR = [0.1, 0.01, 1e-3];
const EXTREME = [1e-5, 1e-8, 1e-11, 1e-15, 1e-30];
/** For each parameter after the first. */
const COMBINATIONS = 16;
const SPARE_COMBINATIONS = 60;

function violated(parameters: readonly Parameter[], values: Parameters): Parameter[] {
  const scope = new Scope(values);
  return parameters.filter(({ range }) => range && sign(scope.value(indicator(range.formula))) !== 1);
}

/** The values of everything that a condition compares. */
function boundsIn(formula: Formula, scope: Scope): number[] {
  if (!isLeaf(formula) && isCondition(formula)) return formula.args.flatMap((arg) => boundsIn(arg, scope));
  return [toNumber(scope.value(toExpr(formula)))];
}

/** A parameter's trial values, each with whether it is extreme. */
function trialValuesOf(parameter: Parameter, defaults: Scope, nearsOne: boolean): Map<number, boolean> {
  const compared = parameter.range ? boundsIn(parameter.range.formula, defaults) : [];
  const bounds = compared.filter((bound) => Number.isFinite(bound) && bound !== parameter.default);
  const near = (offsets: number[]): number[] =>
    [0, ...(parameter.range ? bounds : []), ...(nearsOne ? [1] : [])].flatMap((anchor) =>
      offsets.flatMap((offset) => [-1, 1].map((side) => anchor + side * offset * (Math.abs(anchor) || 1))),
    );
  const signed = (values: number[]): number[] => values.flatMap((value) => [value, 0 - value]);
  const multiples = [0.5, 0.9, 1.1, 2].map((factor) => Number((factor * parameter.default).toPrecision(12)));
  const between = bounds.slice(1).map((bound, index) => (bound + bounds[index]!) / 2);
  return new Map([
    ...[...near(EXTREME), ...signed(EXTREME.map((value) => Number((1 / value).toPrecision(1))))].map(
      (value) => [value, true] as const,
    ),
    ...[...signed([...PLAIN, ...UNEVEN]), ...near(NEAR), ...bounds, ...between, ...multiples].map(
      (value) => [value, false] as const,
    ),
  ]);
}

/**
 * The defaults come first and extreme values last, so that a refusal shows the plainest values that fail. Of many
 * parameters, only the `delicate` ones are tried close to 1.
 */
export function trialsOf(
  parameters: readonly Parameter[],
  limits: readonly string[],
  delicate: readonly string[],
): Trial[] {
  const defaults = new Scope(Object.fromEntries(parameters.map((parameter) => [parameter.name, parameter.default])));
  const problems = violated(parameters, defaults.parameters).map(
    ({ name, range, span, default: value }): Problem => ({
      message: `the default of \`${name}\`, ${showNumber(value)}, is outside its range, ${range!.text}`,
      span,
    }),
  );
  if (problems.length > 0) throw new Refusal(problems);

  const random = seededRandom(2);
  const sequences = parameters.map((parameter) => [
    ...trialValuesOf(parameter, defaults, parameters.length < 3 || delicate.includes(parameter.name)),
    ...(limits.includes(parameter.name) ? [[MINUTE, true] as const] : []),
  ]);
  const isAllowed = (values: Parameters): boolean => violated(parameters, values).length === 0;
  const draw = (choices: number[][], fixed: Parameters): Parameters | undefined => {
    for (let attempt = 0; attempt < 60 && parameters.length > 1; attempt++) {
      const values = {
        ...Object.fromEntries(parameters.map(({ name }, index) => [name, pick(choices[index]!, random)])),
        ...fixed,
      };
      if (isAllowed(values)) return values;
    }
    return undefined;
  };
  const everyValue = sequences.map((sequence) => sequence.map(([value]) => value));
  const trials: Trial[] = [{ scope: defaults, varied: undefined, extreme: false }];
  for (const [index, { name, default: usual }] of parameters.entries()) {
    for (const [value, extreme] of sequences[index]!.filter(([each]) => each !== usual)) {
      const alone = { ...defaults.parameters, [name]: value };
      // A range that ties two parameters together may need the other to move too.
      const isTied = violated(parameters, alone).some(
        ({ range }) => parameters.filter((other) => range!.text.includes(other.name)).length > 1,
      );
      const values = isAllowed(alone) ? alone : isTied ? draw(everyValue, { [name]: value }) : undefined;
      if (values !== undefined)
        trials.push({ scope: new Scope(values), varied: name, extreme: extreme || values !== alone });
    }
  }
  const moderate = parameters.map(({ name, default: usual }) => [
    usual,
    ...trials.filter(({ varied, extreme }) => varied === name && !extreme).map(({ scope }) => scope.parameters[name]!),
  ]);
  // At the ends of ranges, and at 0 and 1, f changes its shape. Half of the draws favour those values.
  const special = parameters.map(({ range }, index) => {
    const ends = [0, 1, ...(range ? boundsIn(range.formula, defaults) : [])];
    const values = moderate[index]!.filter((value) => ends.includes(value));
    return [...moderate[index]!, ...moderate[index]!.flatMap((_, at) => values[at % values.length] ?? [])];
  });
  // Round values hide rounding errors, and put joints on doubles.
  const uneven = (value: number): number => Number((value * (0.7 + 0.6 * random())).toPrecision(3));
  for (let count = 0; count < (COMBINATIONS + SPARE_COMBINATIONS) * Math.max(parameters.length - 1, 0); count++) {
    const values = draw(count % 2 ? special : moderate.map((choices) => choices.map(uneven)), {});
    const spare = count >= COMBINATIONS * (parameters.length - 1);
    if (values !== undefined) trials.push({ scope: new Scope(values), varied: undefined, extreme: false, spare });
  }
  return trials.sort((a, b) => Number(a.extreme) - Number(b.extreme));
}

export type Intervals = readonly (readonly [low: number, high: number])[];

/** For each parameter, the runs of values that passed with no failed one among them. The defaults pass first. */
export function verifiedIntervals(passed: readonly Trial[], failed: readonly Trial[]): Record<string, Intervals> {
  const defaults = passed[0]!;
  const entries = Object.keys(defaults.scope.parameters).map((name) => {
    const ordered = [defaults, ...[...passed, ...failed].filter(({ varied }) => varied === name)];
    ordered.sort((a, b) => a.scope.parameters[name]! - b.scope.parameters[name]!);
    const intervals: [number, number][] = [];
    for (const [index, trial] of ordered.entries()) {
      const value = trial.scope.parameters[name]!;
      if (failed.includes(trial)) continue;
      if (index === 0 || failed.includes(ordered[index - 1]!)) intervals.push([value, value]);
      intervals.at(-1)![1] = value;
    }
    return [name, intervals];
  });
  return Object.fromEntries(entries);
}

export function showValues({ parameters }: Scope): string {
  return Object.entries(parameters)
    .map(([name, value]) => `${name} = ${showNumber(value, 16)}`)
    .join(', ');
}
