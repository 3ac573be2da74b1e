import { derivative } from '../algebra/derivative.js';
import type { Scope } from '../algebra/evaluate.js';
import type { Expr } from '../algebra/expression.js';
import { zeroCandidates } from '../algebra/solve.js';
import { INTERVALS } from '../numeric/arithmetic.js';
import * as big from '../numeric/big.js';
import type { Interval } from '../numeric/interval.js';
import { excludesZero, halfway, isLocal, subdivide } from '../numeric/subdivide.js';
import { LIMITS } from '../spec/limits.js';
import { coincide, isInside, nearEnd, type Point, pointAt, type Region } from './point.js';

type Precise = (x: big.Big) => big.Big;

const CELL_BUDGET = 500;
const MAX_STEPS = 900;

/** The zero between two points at which `value` has opposite signs, by safeguarded Newton. */
function refine(value: Precise, slope: Precise, from: big.Big, to: big.Big): big.Big {
  const startSign = big.sign(value(from));
  let [low, high] = [from, to];
  const bisect = (): big.Big => {
    const cell: Interval = [big.toNumber(low), big.toNumber(high)];
    return isLocal(cell) ? big.shift(big.add(low, high), -1) : big.fromNumber(halfway(...cell));
  };
  let x = bisect();
  let lastStep = Infinity;
  for (let count = 0; count < MAX_STEPS; count++) {
    const residual = value(x);
    if (big.sign(residual) === 0) break;
    if (big.sign(residual) === startSign) low = x;
    else high = x;
    const step = big.divide(residual, slope(x));
    const next = big.subtract(x, step);
    if (step !== big.UNDEFINED && big.magnitude(step) < big.magnitude(x) - big.SIGNIFICANT + 20) return next;
    const trusted = big.compare(next, low) > 0 && big.compare(next, high) < 0 && big.magnitude(step) < lastStep;
    lastStep = trusted ? big.magnitude(step) : Infinity;
    x = trusted ? next : bisect();
  }
  return x;
}

/** Interval arithmetic clears most of the region, and signs in high precision decide the rest. */
function searchZeros(test: Expr, region: Region, scope: Scope): big.Big[] | undefined {
  const enclose = scope.compile(INTERVALS, [test, derivative(test)]);
  const cells = subdivide([region.low.value, region.high.value], CELL_BUDGET, (cell) => {
    const [values, slopes] = enclose(cell);
    return excludesZero(values!) ? 'settled' : excludesZero(slopes!) ? 'open' : 'halve';
  });
  const value = scope.functionOf(test);
  const slope = scope.functionOf(derivative(test));
  const curvature = scope.functionOf(derivative(derivative(test)));
  const placeOf = (x: number): big.Big =>
    x === region.low.value ? nearEnd(region, -1) : x === region.high.value ? nearEnd(region, 1) : big.fromNumber(x);
  const finders: (() => big.Big[])[] = [];
  for (const cell of cells) {
    const [low, high] = [placeOf(cell[0]), placeOf(cell[1])];
    const [first, last] = [big.sign(value(low)), big.sign(value(high))];
    // Where both are zero the terms cancel beyond the working precision, and there is no crossing to find.
    if (first === 0 && last !== 0) finders.push(() => [low]);
    if (last === 0 && first !== 0) finders.push(() => [high]);
    if (first * last < 0) finders.push(() => [refine(value, slope, low, high)]);
    if (first * last > 0 && first * big.sign(slope(low)) < 0 && first * big.sign(slope(high)) > 0) {
      finders.push(() => {
        const turn = refine(slope, curvature, low, high);
        const depth = first * big.sign(value(turn));
        if (depth < 0) return [refine(value, slope, low, turn), refine(value, slope, turn, high)];
        return depth === 0 ? [turn] : [];
      });
    }
    if (finders.length > LIMITS.pieces / 4) return undefined;
  }
  return finders.flatMap((find) => find());
}

/** Whether a test is all but constant round a candidate, which then is no zero of it. */
function isSpurious(value: Precise, at: big.Big): boolean {
  const here = value(at);
  const step = big.shift(big.sign(at) === 0 ? big.ONE : at, -300);
  const changes = [big.add(at, step), big.subtract(at, step)].map((x) => big.subtract(value(x), here));
  const isSmall = (change: big.Big): boolean =>
    change !== big.UNDEFINED && big.magnitude(change) < big.magnitude(here) - 20;
  return big.sign(here) !== 0 && changes.every(isSmall);
}

/**
 * Points inside the region, in order, that include every zero of a continuous `test`.
 * Undefined if there are too many to list, as for a periodic function.
 */
export function zerosIn(test: Expr, region: Region, scope: Scope): Point[] | undefined {
  const points =
    zeroCandidates(test)?.map((form) => pointAt(scope.value(form), form)) ??
    searchZeros(test, region, scope)?.map((at) => pointAt(at));
  return points
    ?.filter(
      ({ at, value }) => Number.isFinite(value) && isInside(at, region) && !isSpurious(scope.functionOf(test), at),
    )
    .sort((a, b) => big.compare(a.at, b.at))
    .filter(({ at }, index, all) => index === 0 || !coincide(at, all[index - 1]!.at));
}
