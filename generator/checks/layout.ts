// The mode of each block, and what f must be like for it.

import { refuse } from '../common/diagnostics.js';
import { hasFlag, liftOf } from '../common/lifts.js';
import type { Offer } from '../common/operations.js';
import { compare, sign } from '../numeric/big.js';
import type { Track } from '../pieces/samples.js';
import type { Spec } from '../spec/read.js';
import { showValues } from './ranges.js';

/** A block that is not in the layout is fixed; or absent, if it would take no part in the set anyway. */
export type Mode = 'free' | 'fixed' | 'absent';

export interface Modes extends Offer {
  readonly eta: Mode;
  readonly delta: Mode;
}

/** Whether a segment is a multiple of x, on a half line from 0, the whole line, or 0 alone. */
export const isHomogeneous = ({ segment: { low, high }, samples }: Track): boolean =>
  [low, high].every(({ value }) => value === 0 || !Number.isFinite(value)) &&
  samples.every(({ exact }) => sign(exact.c) === 0);

export const isCurved = ({ samples }: Track): boolean => samples.some(({ exact }) => sign(exact.k) !== 0);

const isZero = ({ samples }: Track): boolean => samples.every(({ exact }) => sign(exact.f) === 0);

function isAffine(tracks: readonly Track[], isEven: boolean): boolean {
  const slopes = tracks.flatMap(({ samples }) => samples.map(({ exact }) => exact.g));
  return slopes.every((slope) => compare(slope, slopes[0]!) === 0 && !(isEven && sign(slope) !== 0));
}

/** The cone and its mirror image make a convex set if the level set holds every multiple of its points above 1. */
function fallsOutwards(tracks: readonly Track[], isEven: boolean): boolean {
  const [low, high] = [tracks[0]!.segment.low.value, tracks.at(-1)!.segment.high.value];
  const isRay = !isEven && ((low >= 0 && high === Infinity) || (high <= 0 && low === -Infinity));
  return isRay && tracks.every(({ samples }) => samples.every(({ exact }) => sign(exact.r) * sign(exact.g) <= 0));
}

/** `trials` has the tracks of each trial. */
export function modesOf(spec: Spec, trials: readonly (readonly Track[])[], isEven: boolean): Modes {
  const { layout, layoutSpan, level, parameters } = spec;
  const require = (
    holds: (tracks: readonly Track[]) => boolean,
    message: string,
    hint: string,
    span = layoutSpan,
  ): void => {
    const scope = trials.find((tracks) => !holds(tracks))?.[0]?.scope;
    if (scope)
      refuse(`${message}, and${parameters.length > 0 ? ` with ${showValues(scope)}` : ''} it is not`, span, hint);
  };
  if (level?.isEquality) {
    const hint =
      'the points at which a curved f equals a number are no convex set; use `level` for f(x) <= that number';
    require((tracks) => isAffine(tracks, isEven), '`equals` needs an f that is affine on its domain', hint, level.span);
  }
  if (spec.isMirrored) {
    const message =
      '`abs(eta)` makes a convex set only if f is defined on one side of 0 and is falling away from there, as -log(x) is';
    require((tracks) => fallsOutwards(tracks, isEven), message, 'write `eta`');
  }
  if (!level && !layout.includes('delta')) {
    require((tracks) =>
      tracks.every(
        isZero,
      ), '`layout` can leave out `delta` only if f is 0 on all of its domain', 'add `delta`, or fix it with `level`');
  }
  const eta = layout.includes('eta') ? 'free' : !level && trials.flat().every(isHomogeneous) ? 'absent' : 'fixed';
  const delta = layout.includes('delta') ? 'free' : level ? 'fixed' : 'absent';
  return {
    eta,
    delta,
    isCone: eta !== 'fixed',
    parameters: parameters.length > 0,
    perspective: eta !== 'fixed' && delta !== 'fixed',
    entries: !hasFlag(spec, 'GROUPED') && !hasFlag(spec, 'MATRIX'),
    argmax: spec.lift === 'separable' && trials.some((tracks) => tracks.every(isCurved)),
  };
}

export const reducesToTriples = (spec: Spec, { perspective }: Modes): boolean =>
  perspective && liftOf(spec).tripleDriver !== undefined;
