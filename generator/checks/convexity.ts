// Convexity within a piece. Interval arithmetic proves f'' >= 0 where it can, and high precision samples the rest.

import { derivative } from '../algebra/derivative.js';
import type { Scope } from '../algebra/evaluate.js';
import type { Expr } from '../algebra/expression.js';
import { combineRelated } from '../algebra/simplify.js';
import { varyingNodes } from '../algebra/traverse.js';
import { refuse, type Span, showApart, showNumber } from '../common/diagnostics.js';
import { INTERVALS, PRECISE } from '../numeric/arithmetic.js';
import * as big from '../numeric/big.js';
import type { Interval } from '../numeric/interval.js';
import { PORTABLE } from '../numeric/portable.js';
import { spread } from '../numeric/random.js';
import { excludesZero, halfway, isLocal, REACH, subdivide } from '../numeric/subdivide.js';
import { centresOf } from '../pieces/bends.js';
import { contactsOf } from '../pieces/contact.js';
import { isInside } from '../pieces/point.js';
import type { Piece, Shape } from '../pieces/shape.js';

/** Interval operations, and precise evaluations, for one function at full effort. */
const OPERATIONS = 400_000;
const SAMPLES = 240;
/** A shortfall this many bits below the values compared is the working precision's own noise. */
const NOISE = 480;

/** Places beside the centres, where a narrow feature would sit. */
function landmarks(value: Expr, scope: Scope): number[] {
  const centres = centresOf(value).map((form) => scope.value(form));
  const offsets = [0, ...[1, 3, 6, 10, 14, 20, 27, 34].flatMap((bits) => [2 ** -bits, -(2 ** -bits)])];
  const places = [...new Set(centres.map(big.toNumber))].filter(Number.isFinite);
  return places.flatMap((centre) => offsets.map((offset) => centre + offset * (Math.abs(centre) || 1)));
}

function checkPiece(piece: Piece, scope: Scope, span: Span, effort: number): boolean {
  /** The most bits that one of the formula's sums has lost. */
  let lost = 0;
  const sum = (terms: readonly big.Big[]): big.Big => {
    const total = big.sum(terms);
    lost = Math.max(lost, ...terms.map((term) => big.magnitude(term) - big.magnitude(total) || 0));
    return total;
  };
  const value = scope.compile({ ...PRECISE, sum }, [piece.value]);
  const contactAt = contactsOf(piece.value, scope);
  /** Refuses if the graph rises above the chord from low to high, at their middle. */
  const testChord = (low: big.Big, high: big.Big): void => {
    if (!isInside(low, piece) || !isInside(high, piece)) return;
    const middle = big.shift(big.add(low, high), -1);
    lost = 0;
    const heights = [low, middle, high].flatMap((x) => value(x));
    // A sum that cancels further leaves errors above the noise, and those prove nothing.
    if (lost > big.PRECISION - NOISE - 16) return;
    const [height, chord] = [heights[1]!, big.shift(big.add(heights[0]!, heights[2]!), -1)];
    const excess = big.subtract(height, chord);
    if (!(big.sign(excess) > 0) || big.magnitude(excess) < Math.max(big.magnitude(height), 0) - NOISE) return;
    const [from, to] = showApart(big.toNumber(low), big.toNumber(high));
    const [shownHeight, shownExcess] = [height, excess].map((number) => showNumber(big.toNumber(number)));
    const message = `f is not convex: midway between x = ${from} and x = ${to} it is ${shownHeight}, which is ${shownExcess} above the chord`;
    refuse(message, span, 'limit `domain` to where f is convex');
  };
  const testPoint = (x: number): void => {
    const at = big.fromNumber(x);
    if (!isInside(at, piece) || !(big.sign(contactAt(at).k) < 0)) return;
    for (let bits = 1; bits < 120; bits++) {
      const step = big.shift(big.fromNumber(Math.abs(x) || 1), -bits);
      testChord(big.subtract(at, step), big.add(at, step));
    }
  };

  const curvature = derivative(derivative(piece.value));
  const forms = [curvature, combineRelated(curvature)];
  const enclose = scope.compile(INTERVALS, forms);
  const budget = Math.min(4000, Math.max(40, (effort * OPERATIONS) / (1 + varyingNodes(forms).length)));
  /** A counterexample reads better near where the bend starts than far out. */
  const nearestBend = (x: number): number => {
    const nearer = x / 4;
    const bends = Math.abs(nearer) > 1 && enclose([nearer, nearer]).some(([, high]) => high < 0);
    return bends && isInside(big.fromNumber(nearer), piece) ? nearestBend(nearer) : x;
  };
  let suspects = 0;
  const open = subdivide([piece.low.value, piece.high.value], budget, (cell: Interval) => {
    if (enclose(cell).some(([low]) => low >= 0)) return 'settled';
    const x = halfway(...cell);
    const atPoint = enclose([x, x]);
    if (atPoint.some(([, high]) => high < 0) && suspects++ < 20) testPoint(nearestBend(x));
    // Where rounding hides the sign at a single point, halving cannot help.
    return isLocal(cell) && !atPoint.some(excludesZero) ? 'open' : 'halve';
  });
  const tails = [
    [piece.low.value, -REACH],
    [REACH, piece.high.value],
  ] as const;
  const openTails = tails.filter((tail) => tail[0] < tail[1] && !enclose(tail).some(([low]) => low >= 0));
  if (open.length + openTails.length === 0) return true;

  const count = Math.ceil(Math.max(12, effort * SAMPLES));
  const middles = open.map((cell) => halfway(...cell));
  const moderate = middles.filter((x) => Math.abs(x) > 1e-4 && Math.abs(x) < 1e4);
  const places = [
    ...spread(moderate, count),
    ...spread(middles, count),
    ...spread(landmarks(piece.value, scope), count),
    ...openTails.flatMap(([low]) => [2 ** 250, 2 ** 500, 2 ** 1000].map((x) => Math.sign(low) * x)),
  ];
  places
    .sort((a, b) => Math.abs(PORTABLE.log(Math.abs(a))) - Math.abs(PORTABLE.log(Math.abs(b))) || 0)
    .forEach(testPoint);
  return false;
}

/** Refuses f with a counterexample, or tells whether interval arithmetic proved every piece convex. */
export function checkConvexity({ pieces, scope }: Shape, span: Span, effort: number): boolean {
  return pieces.map((piece) => checkPiece(piece, scope, span, effort / Math.sqrt(pieces.length))).every(Boolean);
}
