// More samples of a branch, at the values where one of its terms vanishes or turns straight. A large term hides what the
// others lose, and the trials that take it away seldom put the joints in the order that this branch needs.
import { Scope } from '../algebra/evaluate.js';
import { type Expr, factorsOf, parameter, termsOf, ZERO } from '../algebra/expression.js';
import { mentioning, varyingNodes } from '../algebra/traverse.js';
import type { Trial } from '../checks/ranges.js';
import { Track } from '../pieces/samples.js';

type Setting = readonly [name: string, value: number];

/** Samples to an octave, and the share of them that is kept. */
const [DENSITY, SHARE] = [0.5, 0.08];

/** 0 for a parameter that is a factor of some terms and stands nowhere else, and 1 for an exponent. */
function specialValueOf(value: Expr, name: string): number | undefined {
  const symbol = parameter(name);
  if (varyingNodes([value]).some(({ kind, args }) => kind === 'power' && args[1] === symbol)) return 1;
  const factors = termsOf(value).flatMap(factorsOf).filter(mentioning(symbol));
  return factors.length > 0 && factors.every((factor) => factor === symbol) ? 0 : undefined;
}

/** The tracks that reach farthest, again with each such value that a trial has, and with all of them but one. */
export function specialTracks(tracks: readonly Track[], trials: readonly Trial[]): Track[] {
  const names = Object.keys(trials[0]!.scope.parameters);
  if (tracks.length === 0 || names.length < 2) return [];
  const farthest = (end: (track: Track) => number): Track => tracks.reduce((a, b) => (end(b) > end(a) ? b : a));
  return [...new Set([farthest(({ from }) => -from), farthest(({ to }) => to)])].flatMap(({ segment, scope }) => {
    const places = [segment.branch.origin, segment.low.form ?? ZERO, segment.high.form ?? ZERO];
    const settings = names.flatMap((name): Setting[] => {
      const value = specialValueOf(segment.value, name);
      const isTried = trials.some((trial) => trial.scope.parameters[name] === value);
      return isTried && !places.some(mentioning(parameter(name))) ? [[name, value!]] : [];
    });
    const allButOne = settings.length > 2 ? settings.map((kept) => settings.filter((each) => each !== kept)) : [];
    return [...settings.map((setting) => [setting]), ...allButOne].map(
      (chosen) => new Track(segment, new Scope({ ...scope.parameters, ...Object.fromEntries(chosen) }), DENSITY, SHARE),
    );
  });
}
