import { toExpr } from '../../algebra/functions.js';
import type { Analysis } from '../../analysis/analysis.js';
import { isTriple } from '../../analysis/describe.js';
import { hasFlag, liftOf } from '../../common/lifts.js';
import type { Flags } from './fold.js';

/** A second copy of f is worth its lines only if f is short. */
export const isQuick = ({ derivations }: Analysis): boolean =>
  derivations.length <= 4 &&
  derivations.some(({ quick }) => quick) &&
  derivations.every(({ twin, regions }) => !twin && regions.length === 1);

export const isScaled = ({ arcs, modes }: Analysis): boolean => arcs && modes.delta === 'fixed';

/** What the analysis lets the solver leave out. templates/solver/kernel.ts says what each flag means. */
export function flagsOf(analysis: Analysis): Flags {
  const { spec, even, arcs, derivations, members, modes, routing } = analysis;
  const isRay =
    analysis.homogeneous &&
    routing.mostSegments === 1 &&
    members.every(({ tracks }) => tracks[0]!.from === 0 && tracks[0]!.to === Infinity);
  return {
    EVEN: even,
    ARCS: arcs,
    WEDGE: even && isRay && isTriple(analysis),
    RAMP:
      isRay &&
      modes.eta !== 'free' &&
      modes.delta !== 'absent' &&
      !hasFlag(spec, 'ONE_VALUE') &&
      !hasFlag(spec, 'MATRIX'),
    SINGLE: routing.mostSegments === 1,
    QUICK: isQuick(analysis),
    CROWDS: false,
    CLOSED_PROX: analysis.closedProxes !== undefined,
    PARAMETRIC: spec.parameters.length > 0,
    F_MOVES: routing.branchAt.parametric || toExpr(spec.f.formula).parametric,
    SEARCHES: routing.searches.length > 0,
    BENDS: routing.bends.length > 0,
    SPECIAL_VALUES: members.some(({ shape }) =>
      shape.stretches.some(({ guards }) => guards.some(({ test, sign }) => !test.varies && sign === 0)),
    ),
    UNPROVED: analysis.centres.length > 0,
    TWINS: derivations.some(({ twin }) => twin),
    DECLARES_CONJUGATE: spec.conjugate !== undefined && analysis.declarationsHold,
    TRIPLES: isTriple(analysis),
    ...Object.fromEntries(
      (['SCALAR', 'ONE_VALUE', 'GROUPED', 'MATRIX', 'SINGULAR'] as const).map((flag) => [flag, hasFlag(spec, flag)]),
    ),
    COMPLEX: spec.isComplex,
    HAS_ETA: modes.eta === 'free',
    HAS_DELTA: modes.delta === 'free',
    FIXED_ETA: modes.eta === 'fixed',
    MIRRORED: spec.isMirrored,
    HAS_LEVEL: modes.delta === 'fixed',
    SCALED: isScaled(analysis),
    EQUALS: spec.level?.isEquality ?? false,
    OTHERS: spec.layout.length - 1,
  };
}

/** Those of C. Crowds pay only where lanes are vector registers. */
export function nativeFlagsOf(analysis: Analysis): Flags {
  const flags = flagsOf(analysis);
  const takesEntries = liftOf(analysis.spec).flags.length === 0;
  const hasCrowds =
    flags.RAMP === true || (analysis.arcs && flags.SINGLE === true && analysis.modes.delta !== 'absent');
  return { ...flags, SHARED: true, CROWDS: takesEntries && hasCrowds };
}

/** The solver imports one driver and one lift, which stand in for the set's own. */
export function standInsOf(analysis: Analysis): Record<string, string> {
  const { file, tripleDriver } = liftOf(analysis.spec);
  if (!isTriple(analysis)) return { 'solver/lifts/separable.ts': `solver/${file}` };
  return { 'solver/drivers/values.ts': `solver/${flagsOf(analysis).WEDGE ? 'drivers/wedge.ts' : tripleDriver}` };
}
