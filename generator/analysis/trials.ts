// f under each trial of the parameters, checked for convexity.
import { Scope } from '../algebra/evaluate.js';
import { asPower, type Expr, looksNegative, parameter } from '../algebra/expression.js';
import { type Formula, isLeaf } from '../algebra/formula.js';
import { toExpr } from '../algebra/functions.js';
import { memoised, mentioning } from '../algebra/traverse.js';
import { checkConvexity } from '../checks/convexity.js';
import { checkJoints, checkPoints, checkRadial } from '../checks/joints.js';
import { MINUTE, showValues, type Trial, trialsOf } from '../checks/ranges.js';
import { domainText, remedyFor } from '../checks/remedy.js';
import { attempt, type Problem, Refusal, refuse } from '../common/diagnostics.js';
import { liftOf } from '../common/lifts.js';
import { stepThrough } from '../common/progress.js';
import * as big from '../numeric/big.js';
import { HALF_LINE, innerPoint, LINE, type Region } from '../pieces/point.js';
import { asWritten, type Shape, shapeOf } from '../pieces/shape.js';
import type { Spec } from '../spec/read.js';

export interface Trials {
  /** Those at which f is convex. The defaults come first. */
  readonly shapes: ReadonlyMap<Trial, Shape>;
  /** Those at which it is not. Within declared ranges, only extreme values may be such. */
  readonly rejected: readonly Trial[];
  /** Those at which the domain is empty or one point. `create` finds that out for itself. */
  readonly vacant: readonly Trial[];
  /** The parameters at whose 0 the formula has a limit but no value. */
  readonly limits: readonly string[];
  /** Whether interval arithmetic proved f'' >= 0 at the defaults, so that no sampling was needed. */
  readonly proved: boolean;
}

/** The share of the convexity search's budget for trials other than the defaults. */
const LIGHT_EFFORT = 0.06;

export function withValues(problems: readonly Problem[], scope: Scope): Refusal {
  return new Refusal(
    problems.map((problem) => ({ ...problem, message: `with ${showValues(scope)}, ${problem.message}` })),
  );
}

const regionOf = (spec: Spec): Region => (liftOf(spec).ofSizes ? HALF_LINE : LINE);
const shapeUnder = (spec: Spec, scope: Scope): Shape => shapeOf(spec.f, regionOf(spec), scope);

/** By the convention 0 log 0 = 0, and as x^(1 / 0) tends to a wall at 1. Any other division by 0 stays undefined. */
function hasLimitAtZero(spec: Spec, name: string): boolean {
  const defaults = Object.fromEntries(spec.parameters.map((each) => [each.name, each.default]));
  const [zero, near, nearer] = [0, MINUTE, MINUTE * MINUTE].map((value) => new Scope({ ...defaults, [name]: value }));
  const dividesByZero = memoised<boolean>((e: Expr, recurse) => {
    const [base, exponent] = asPower(e);
    return (
      (looksNegative(exponent) && !base.varies && big.sign(zero!.value(base)) === 0) ||
      (e.kind === 'power' ? [base] : e.args).some(recurse)
    );
  });
  const isDefined = attempt([], () => shapeUnder(spec, zero!))?.pieces.every(
    (piece) => zero!.functionOf(piece.value)(innerPoint(piece)) !== big.UNDEFINED,
  );
  if (isDefined || dividesByZero(toExpr(spec.f.formula))) return false;
  const [first, second] = [asWritten(spec.f, near!), asWritten(spec.f, nearer!)];
  const places = attempt([], () => shapeUnder(spec, near!))?.pieces.map((piece) => innerPoint(piece));
  return places?.every((x) => Math.abs(big.toNumber(big.subtract(first(x), second(x)))) < 1e-60) ?? false;
}

/** Whether a parameter is in an exponent, or in a power or a call that has no x. Those may cancel where it is near 1. */
function isDelicate(spec: Spec, name: string): boolean {
  const mentions = mentioning(parameter(name));
  return memoised<boolean>((e: Expr, recurse) => {
    const isOwn = e.kind === 'power' ? mentions(e.args[1]!) : false;
    return isOwn || (['power', 'call'].includes(e.kind) && !e.varies && mentions(e)) || e.args.some(recurse);
  })(toExpr(spec.f.formula));
}

/** Returns whether convexity was proved. */
function checkShape({ f, lift }: Spec, shape: Shape, effort: number): boolean {
  checkJoints(f, shape);
  const { ofSizes } = liftOf({ lift });
  if (ofSizes) checkRadial(f, shape, ofSizes);
  const isProved = checkConvexity(shape, f.span, effort);
  if (!isPoint(shape)) checkPoints(f, shape);
  return isProved;
}

/** Other tools continue lgamma between its poles, so a spec has to say that it keeps to the right of them. */
function requireDomainOfGamma({ f }: Spec, { stretches, pieces }: Shape): void {
  const callsOf = (formula: Formula): Formula[] =>
    isLeaf(formula) ? [] : [...(formula.op === 'lgamma' ? [formula] : []), ...formula.args.flatMap(callsOf)];
  const cut = callsOf(f.formula).find(({ span }) =>
    stretches.some(({ value }) => value.kind === 'undefined' && value.span === span),
  );
  if (cut)
    refuse('the gamma function needs an argument above 0 here', cut.span, `add \`domain: ${domainText(pieces)}\``);
}

/** A refusal gets a remedy, if one can be found. */
function checkDefaults(spec: Spec, scope: Scope): [Shape, isProved: boolean] {
  const problems: Problem[] = [];
  const shape = attempt(problems, () => shapeUnder(spec, scope));
  const isProved = shape && attempt(problems, () => checkShape(spec, shape, 1));
  if (shape) requireDomainOfGamma(spec, shape);
  if (isProved !== undefined) return [shape!, isProved];
  const remedy =
    problems[0]!.message.includes('not convex') &&
    remedyFor(spec.f, regionOf(spec), scope, (f, part) => checkShape({ ...spec, f }, part, 1));
  throw new Refusal(problems.map((problem) => ({ ...problem, hint: remedy || problem.hint })));
}

const isPoint = ({ pieces: [first] }: Shape): boolean => first!.low === first!.high;

/** Each way through the decisions, and the order of the pieces. */
const routesOf = ({ stretches, pieces }: Shape): string[] => [
  ...stretches.map(({ guards }) => guards.map(({ test, sign }) => `${test.id} ${sign}`).join()),
  `pieces ${pieces.map(({ value }) => value.id)}`,
];

export function runTrials(spec: Spec): Trials {
  const { parameters } = spec;
  const names = parameters.map(({ name }) => name);
  const limits = names.filter((name) => hasLimitAtZero(spec, name));
  const [defaults, ...others] = trialsOf(
    parameters,
    limits,
    names.filter((name) => isDelicate(spec, name)),
  ) as [Trial, ...Trial[]];
  const [usual, proved] = checkDefaults(spec, defaults.scope);
  if (isPoint(usual) && parameters.length > 0) refuse('the domain is a single point at the defaults', spec.f.span);
  const shapes = new Map([[defaults, usual]]);
  const [rejected, vacant]: [Trial[], Trial[]] = [[], []];
  const seen = new Set(routesOf(usual));
  stepThrough('checking convexity, trial', others, (trial) => {
    const shape = attempt([], () => shapeUnder(spec, trial.scope));
    if (shape === undefined || isPoint(shape)) {
      vacant.push(trial);
      return;
    }
    if (trial.spare && routesOf(shape).every((route) => seen.has(route))) return;
    const problems: Problem[] = [];
    attempt(problems, () => checkShape(spec, shape, LIGHT_EFFORT));
    const isPromised = parameters.every(({ name, range }) => range || (trial.varied ?? name) !== name);
    if (problems.length > 0 && isPromised && !trial.extreme) {
      const hinted = problems.map((problem) => ({ ...problem, hint: "narrow the parameter's `range`" }));
      throw withValues(hinted, trial.scope);
    }
    if (problems.length > 0) rejected.push(trial);
    else shapes.set(trial, shape);
    for (const route of problems.length > 0 ? [] : routesOf(shape)) seen.add(route);
  });
  return { shapes, rejected, vacant, limits, proved };
}
