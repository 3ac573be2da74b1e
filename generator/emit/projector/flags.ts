import { toExpr } from '../../algebra/functions.js';
import type { Analysis } from '../../analysis/analysis.js';
import { isTriple } from '../../analysis/describe.js';
import { hasFlag, liftOf } from '../../common/lifts.js';
import type { Flags } from './fold.js';

/** A second copy of f is worth its lines only if f is short. */
export const isQuick = ({ derivations }: Analysis): boolean =>
  derivations.length <= 4 &&
  derivations.some(({ quick }) => quick) &&
  derivations.every(({ extended, regions }) => !extended && regions.length === 1);

export const isScaled = ({ arcs, modes }: Analysis): boolean => arcs && modes.delta === 'fixed';

/** What the analysis lets the projector leave out. templates/projector/kernel.ts says what each flag means. */
export function flagsOf(analysis: Analysis): Flags {
  const { spec, even, arcs, derivations, members, modes, routing } = analysis;
  const isRay =
    analysis.homogeneous &&
    routing.mostSegments === 1 &&
    members.every(({ tracks }) => tracks[0]!.from === 0 && tracks[0]!.to === Infinity);
  return {
    EVEN: even,
    ARCS: arcs,
    NORM_CONE: even && isRay && isTriple(analysis),
    THRESHOLD:
      isRay &&
      modes.eta !== 'free' &&
      modes.delta !== 'absent' &&
      !hasFlag(spec, 'ONE_VALUE') &&
      !hasFlag(spec, 'MATRIX'),
    V_SHAPED:
      !even &&
      spec.lift === 'separable' &&
      modes.eta === 'fixed' &&
      spec.level?.isEquality === false &&
      members[0]!.shape.pieces.length === 2 &&
      members[0]!.tracks.every(({ samples }) => samples.every(({ near }) => near.k === 0)),
    SINGLE: routing.mostSegments === 1,
    QUICK: isQuick(analysis),
    CLOSED_PROX: analysis.closedProxes !== undefined,
    PARAMETRIC: spec.parameters.length > 0,
    F_MOVES: routing.branchAt.parametric || toExpr(spec.f.formula).parametric,
    SEARCH_COUNT: routing.searches.length,
    BENDS: routing.bends.length > 0,
    SPECIAL_VALUES: members.some(({ shape }) =>
      shape.stretches.some(({ guards }) => guards.some(({ test, sign }) => !test.varies && sign === 0)),
    ),
    UNPROVED: analysis.centres.length > 0,
    EXTENDED: derivations.some(({ extended }) => extended),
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
    HAS_MU: modes.delta !== 'absent',
    HAS_ARGMAX: modes.argmax,
    SCALED: isScaled(analysis),
    EQUALS: spec.level?.isEquality ?? false,
    OTHERS: spec.layout.length - 1,
  };
}

/** The projector imports one driver and one lift, which stand in for the set's own. */
export function standInsOf(analysis: Analysis): Record<string, string> {
  const { file, tripleDriver } = liftOf(analysis.spec);
  if (!isTriple(analysis)) return { 'projector/lifts/separable.ts': `projector/${file}` };
  return {
    'projector/drivers/values.ts': `projector/${flagsOf(analysis).NORM_CONE ? 'drivers/norm-cone.ts' : tripleDriver}`,
  };
}
