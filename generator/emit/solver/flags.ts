import type { Analysis } from '../../analysis/analysis.js';
import { isMatrix, isSeparable } from '../../common/cone.js';
import type { Flags } from './fold.js';

/** What the analysis lets the solver leave out. templates/solver/kernel.ts says what each flag means. */
export function flagsOf(analysis: Analysis): Flags {
  const { spec, even, arcs, derivations, members } = analysis;
  const { lift, layout } = spec;
  const isWedge = members.every(({ tracks }) => tracks.length === 1 && tracks[0]!.to === Infinity);
  return {
    EVEN: even,
    ARCS: arcs,
    WEDGE: even && analysis.homogeneous && isWedge && analysis.routing.mostSegments === 1 && !isSeparable(lift),
    SINGLE: analysis.routing.mostSegments === 1,
    CLOSED_PROX: analysis.closedProxes !== undefined,
    PARAMETRIC: spec.parameters.length > 0,
    SEARCHES: analysis.routing.searches.length > 0,
    BENDS: analysis.routing.bends.length > 0,
    TWINS: derivations.some(({ twin }) => twin),
    DECLARES_CONJUGATE: spec.conjugate !== undefined && analysis.declarationsHold,
    RADIAL: lift === 'radial',
    SEPARABLE: isSeparable(lift),
    MATRIX: isMatrix(lift),
    SINGULAR: lift === 'singular-values',
    HAS_ETA: layout.includes('eta'),
    HAS_DELTA: layout.includes('delta'),
    OTHERS: layout.length - 1,
  };
}
