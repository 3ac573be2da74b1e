// From a spec to checked mathematics: f's segments under each trial of the parameters, and accurate forms for them.
import { type Derivation, derive } from '../accuracy/derive.js';
import { type Expr, parameter, ZERO } from '../algebra/expression.js';
import { mentioning } from '../algebra/traverse.js';
import { checkConjugate, checkProx } from '../checks/declared.js';
import { checkDerivatives } from '../checks/derivatives.js';
import { isCurved, isHomogeneous, type Modes, modesOf, reducesToTriples } from '../checks/layout.js';
import { isConvexThroughout } from '../checks/proof.js';
import type { Trial } from '../checks/ranges.js';
import { attempt, type Problem, Refusal } from '../common/diagnostics.js';
import { liftOf } from '../common/lifts.js';
import { stepThrough } from '../common/progress.js';
import { seededRandom, spread } from '../numeric/random.js';
import { centresOf } from '../pieces/bends.js';
import { HALF_LINE } from '../pieces/point.js';
import { type Routing, routingOf } from '../pieces/routing.js';
import { Track } from '../pieces/samples.js';
import { type Branch, type Segment, segment } from '../pieces/segments.js';
import { isEven, type Shape, shapeOf } from '../pieces/shape.js';
import type { Spec } from '../spec/read.js';
import { type ClosedProx, closedProxOf } from './prox.js';
import { specialTracks } from './special.js';
import { runTrials, type Trials, withValues } from './trials.js';

/** f under one trial at which it is convex. */
export interface Member {
  readonly trial: Trial;
  /** For an even f, the half with x >= 0. */
  readonly shape: Shape;
  readonly tracks: readonly Track[];
}

export interface Analysis extends Omit<Trials, 'shapes'> {
  readonly spec: Spec;
  readonly even: boolean;
  readonly modes: Modes;
  /** Whether some piece is curved, or has to be measured from one of its ends. */
  readonly arcs: boolean;
  /** Whether f is its own perspective. */
  readonly homogeneous: boolean;
  /** The defaults come first. */
  readonly members: readonly Member[];
  /** The share of its samples and cases that a trial other than the defaults gets. */
  readonly effort: number;
  /** The parameters that only place joints and ends. No value of theirs can cost digits. */
  readonly bounds: readonly string[];
  /** False if the declared conjugate or prox equation fails for some value of a parameter that has no range. */
  readonly declarationsHold: boolean;
  readonly derivations: readonly Derivation[];
  /** For each branch, if every one has a closed form. */
  readonly closedProxes: readonly ClosedProx[] | undefined;
  readonly routing: Routing;
  /** The places about which `create` must search for a negative f''. None if f is convex at all values of its parameters. */
  readonly centres: readonly Expr[];
}

/** Samples to an octave, at the defaults and under other trials. */
const DENSITY = { usual: 2, other: 0.5 };
/** With more segments than this over all trials, each trial takes only a share of its samples, and another share. */
const FULL_EFFORT_SEGMENTS = 250;
const LEAST_EFFORT = 0.08;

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
      conjugate &&
      attempt(problems, () =>
        checkConjugate(conjugate, whole.get(trial)!, tracks, liftOf({ lift }).ofSizes !== undefined),
      );
    if (prox) attempt(problems, () => checkProx(prox, scope, tracks));
    const isPromised = index === 0 || parameters.every(({ range }) => range);
    if (problems.length > 0 && isPromised)
      throw parameters.length > 0 ? withValues(problems, scope) : new Refusal(problems);
    declarationsHold &&= problems.length === 0;
    for (const { value } of pieces ?? []) conjugates.add(value);
  }
  return { conjugates: [...conjugates], declarationsHold };
}

const isBound = (name: string, branches: readonly Branch[]): boolean =>
  !branches.some(({ value, origin }) => [value, origin].some(mentioning(parameter(name))));

function centresToSearch(members: readonly Member[], others: readonly Trial[], bounds: readonly string[]): Expr[] {
  const tried = [...members.map(({ trial }) => trial), ...others].map(({ scope }) => scope.parameters);
  const box = Object.keys(tried[0]!).map((name) => {
    const values = bounds.includes(name) ? [-Infinity, Infinity] : tried.map((parameters) => parameters[name]!);
    return [name, [Math.min(...values), Math.max(...values)]];
  });
  const pieces = members.flatMap(({ shape }) => shape.pieces);
  if (box.length === 0 || isConvexThroughout(pieces, Object.fromEntries(box))) return [];
  return [...new Set([ZERO, ...[...new Set(pieces.map(({ value }) => value))].flatMap(centresOf)])];
}

export function analyse(spec: Spec): Analysis {
  const { shapes: whole, ...outcome } = runTrials(spec);
  const trials = [...whole.keys()];
  const readsSizes = liftOf(spec).ofSizes !== undefined;
  const even = readsSizes || [...whole.values()].every(isEven);
  const shapes = [...whole.values()].map((shape) =>
    even && !readsSizes ? shapeOf(spec.f, HALF_LINE, shape.scope) : shape,
  );
  const segmentation = segment(shapes, spec.f.span, spec.level?.isEquality ?? false);
  const { branches, segments } = segmentation;
  const effort = Math.max(LEAST_EFFORT, Math.min(1, FULL_EFFORT_SEGMENTS / segments.flat().length));
  const members = stepThrough('sampling f, trial', trials, (trial, index) => {
    const track = (part: Segment): Track =>
      index === 0
        ? new Track(part, trial.scope, DENSITY.usual)
        : new Track(part, trial.scope, DENSITY.other, effort, seededRandom(index));
    return { trial, shape: shapes[index]!, tracks: segments[index]!.map(track) };
  });
  const tracks = members.flatMap((member) => member.tracks);
  const tracksOf = (branch: Branch): Track[] => tracks.filter((track) => track.segment.branch === branch);
  const modes = modesOf(
    spec,
    members.map((member) => member.tracks),
    even,
  );
  for (const track of members[0]!.tracks) checkDerivatives(spec.f, track, 12);
  for (const branch of branches) for (const track of spread(tracksOf(branch), 20)) checkDerivatives(spec.f, track, 2);
  const { conjugates, declarationsHold } = checkDeclarations(spec, members, whole);
  const extreme = new Set(trials.filter((trial) => trial.extreme).map(({ scope }) => scope));
  const closedProxes = branches.map((branch) => closedProxOf(branch, tracksOf(branch), spec.prox));
  const bounds = spec.parameters.map(({ name }) => name).filter((name) => isBound(name, branches));
  return {
    ...{ ...outcome, spec, even, modes, members, effort, declarationsHold, bounds },
    centres: centresToSearch(members, [...outcome.rejected, ...outcome.vacant], bounds),
    arcs: tracks.some(isCurved) || branches.some(({ origin }) => origin !== ZERO),
    homogeneous: tracks.every(isHomogeneous),
    derivations: stepThrough('choosing accurate forms, piece', branches, (branch) =>
      derive(
        branch,
        [...tracksOf(branch), ...specialTracks(tracksOf(branch), trials)],
        conjugates,
        trials[0]!.scope,
        (scope) => extreme.has(scope),
        !reducesToTriples(spec, modes),
      ),
    ),
    closedProxes: closedProxes.every((root) => root !== undefined) ? closedProxes : undefined,
    routing: routingOf(shapes, segmentation),
  };
}
