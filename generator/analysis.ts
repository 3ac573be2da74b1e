// From a spec to checked mathematics: f's segments under each trial of the parameters, and accurate forms for them.
import { type Derivation, derive } from './accuracy/derive.js';
import type { Scope } from './algebra/evaluate.js';
import type { Expr } from './algebra/expression.js';
import { checkConvexity } from './checks/convexity.js';
import { checkConjugate, checkProx } from './checks/declared.js';
import { checkJoints, checkPoints, checkRadial } from './checks/joints.js';
import { showValues, type Trial, trialsOf } from './checks/ladder.js';
import { attempt, type Problem, Refusal } from './diagnostics.js';
import { HALF_LINE, LINE } from './pieces/point.js';
import { type Routing, routingOf } from './pieces/routing.js';
import { Track } from './pieces/samples.js';
import { segment } from './pieces/segments.js';
import { isEven, type Shape, shapeOf } from './pieces/shape.js';
import type { Spec } from './spec/read.js';

/** f under one trial at which it is convex. */
export interface Member {
  readonly trial: Trial;
  /** For an even f, the half with x >= 0. */
  readonly shape: Shape;
  readonly tracks: readonly Track[];
}

export interface Analysis {
  readonly spec: Spec;
  readonly even: boolean;
  /** The defaults come first. */
  readonly members: readonly Member[];
  /** Trials within the ranges at which f is not convex; there are none if every range is declared. */
  readonly rejected: readonly Trial[];
  /** Whether interval arithmetic proved f'' >= 0 at the defaults, so that no sampling was needed. */
  readonly proved: boolean;
  /** False if the declared conjugate or prox equation fails for some value of a parameter that has no range. */
  readonly declarationsHold: boolean;
  readonly derivations: readonly Derivation[];
  readonly routing: Routing;
}

/** Samples to an octave, and the share of the convexity search's budget, for trials other than the defaults. */
const LIGHT_DENSITY = 0.5;
const LIGHT_EFFORT = 0.06;

function withValues(problems: readonly Problem[], scope: Scope): Refusal {
  return new Refusal(
    problems.map((problem) => ({ ...problem, message: `with ${showValues(scope)}, ${problem.message}` })),
  );
}

function checkedShapes(
  spec: Spec,
  trials: readonly Trial[],
): { shapes: Map<Trial, Shape>; rejected: Trial[]; proved: boolean } {
  const radial = spec.lift === 'radial';
  const shapes = new Map<Trial, Shape>();
  const rejected: Trial[] = [];
  let proved = false;
  for (const [index, trial] of trials.entries()) {
    const problems: Problem[] = [];
    const shape = attempt(problems, () => shapeOf(spec.f, radial ? HALF_LINE : LINE, trial.scope));
    attempt(problems, () => {
      if (shape === undefined) return;
      const [first] = shape.pieces;
      checkJoints(spec.f, shape);
      if (radial) checkRadial(spec.f, shape);
      const isProved = checkConvexity(shape, spec.f.span, index === 0 ? 1 : LIGHT_EFFORT);
      if (first!.low !== first!.high) checkPoints(spec.f, shape);
      proved ||= index === 0 && isProved;
      // `create` cannot lay out a single point, and refuses it as it does an empty domain.
      if (first!.low !== first!.high || spec.parameters.length === 0) shapes.set(trial, shape);
      else if (index === 0)
        problems.push({ message: 'the domain is a single point at the defaults', span: spec.f.span });
    });
    if (problems.length === 0) continue;
    if (index === 0) throw new Refusal(problems);
    // Where f has no domain, `create` finds that out for itself.
    if (shape === undefined) continue;
    const isPromised = spec.parameters.every(({ name, range }) => range || (trial.varied ?? name) !== name);
    if (isPromised)
      throw withValues(
        problems.map((problem) => ({ ...problem, hint: "narrow the parameter's `range`" })),
        trial.scope,
      );
    rejected.push(trial);
  }
  return { shapes, rejected, proved };
}

/** Checks what the spec declares, and returns the expressions of the conjugate's pieces. */
function checkDeclarations(
  { conjugate, prox, lift, parameters }: Spec,
  members: readonly Member[],
  whole: ReadonlyMap<Trial, Shape>,
): { conjugates: Expr[]; declarationsHold: boolean } {
  const conjugates = new Set<Expr>();
  let declarationsHold = true;
  for (const [index, { trial, tracks }] of members.filter((member) => !member.trial.extreme).entries()) {
    const problems: Problem[] = [];
    const { scope } = trial;
    const pieces =
      conjugate && attempt(problems, () => checkConjugate(conjugate, whole.get(trial)!, tracks, lift === 'radial'));
    if (prox) attempt(problems, () => checkProx(prox, scope, tracks));
    const isPromised = index === 0 || parameters.every(({ range }) => range);
    if (problems.length > 0 && isPromised)
      throw parameters.length > 0 ? withValues(problems, scope) : new Refusal(problems);
    declarationsHold &&= problems.length === 0;
    for (const { value } of pieces ?? []) conjugates.add(value);
  }
  return { conjugates: [...conjugates], declarationsHold };
}

export function analyse(spec: Spec): Analysis {
  const { shapes: whole, rejected, proved } = checkedShapes(spec, trialsOf(spec.parameters));
  const trials = [...whole.keys()];
  const even = spec.lift === 'radial' || [...whole.values()].every(isEven);
  const shapes = [...whole.values()].map((shape) =>
    even && spec.lift !== 'radial' ? shapeOf(spec.f, HALF_LINE, shape.scope) : shape,
  );
  const { branches, segments, routes } = segment(shapes, spec.f.span);
  const members = trials.map((trial, index) => ({
    trial,
    shape: shapes[index]!,
    tracks: segments[index]!.map((part) => new Track(part, trial.scope, index === 0 ? 2 : LIGHT_DENSITY)),
  }));
  const { conjugates, declarationsHold } = checkDeclarations(spec, members, whole);
  const extreme = new Set(trials.filter((trial) => trial.extreme).map(({ scope }) => scope));
  const derivations = branches.map((branch) => {
    const tracks = members.flatMap((member) => member.tracks.filter((track) => track.segment.branch === branch));
    return derive(branch, tracks, conjugates, (scope) => extreme.has(scope));
  });
  return { spec, even, members, rejected, proved, declarationsHold, derivations, routing: routingOf(routes) };
}
