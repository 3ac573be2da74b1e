// A layout may leave out only a block that takes no part in the cone.
import { refuse } from '../common/diagnostics.js';
import { sign } from '../numeric/big.js';
import type { Track } from '../pieces/samples.js';
import type { Spec } from '../spec/read.js';
import { showValues } from './ladder.js';

/** Whether a segment is a multiple of x, on a half line from 0, the whole line, or 0 alone. */
export const isHomogeneous = ({ segment: { low, high }, samples }: Track): boolean =>
  [low, high].every(({ value }) => value === 0 || !Number.isFinite(value)) &&
  samples.every(({ exact }) => sign(exact.c) === 0);

const isZero = ({ samples }: Track): boolean => samples.every(({ exact }) => sign(exact.f) === 0);

const NEEDS = [
  ['eta', isHomogeneous, 'f is its own perspective, with f(t x) = t f(x) as for a norm'],
  ['delta', isZero, 'f is 0 on all of its domain'],
] as const;

export function checkLayout({ layout, layoutSpan, parameters }: Spec, tracks: readonly Track[]): void {
  for (const [block, holds, need] of NEEDS) {
    const track = layout.includes(block) ? undefined : tracks.find((each) => !holds(each));
    if (track === undefined) continue;
    const values = parameters.length > 0 ? ` with ${showValues(track.scope)}` : '';
    refuse(
      `\`layout\` can leave out \`${block}\` only if ${need}, and${values} it is not`,
      layoutSpan,
      `add \`${block}\``,
    );
  }
}
