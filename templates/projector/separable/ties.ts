// One rule for every tie: an entry within rounding of a corner of f stays there, and one beside any other joint is
// free. A point moved a little into that corner's normal cone has the same projection and no tie. So the derivative is
// a limit of nearby ones, and is the derivative wherever there is one.
import { EPSILON } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { lastSegment } from '../boundary/segments.js';
import { ARCS, EVEN, evaluate, HAS_ETA, HAS_LEVEL, PARAMETRIC, SINGLE } from '../kernel.js';
import { MU_SLOPE } from './equations.js';
import { isAtFloor, type Multiplier, type Problem, shapeOfBlock } from './problem.js';

/** How many roundings from a joint an entry ties with it. */
const TIE = 16 * EPSILON;

/** How far a multiplier is in doubt, if its residual is by its rounding and `extra`. */
function doubtOf(multiplier: Readonly<Multiplier>, extra: number): number {
  return multiplier.slope > 0 && !isAtFloor(multiplier) ? (TIE * multiplier.terms + extra) / multiplier.slope : 0;
}

/** Leaves f at one end of a segment in the equation's jet, and returns its slope. */
function slopeAtEnd(shapes: Readonly<Shapes>, problem: Problem, segment: Int, isLow: boolean): number {
  const { jet, shape } = problem.equation;
  jet.s = isLow ? shapes.from[segment]! : shapes.to[segment]!;
  evaluate(shapes.piece[segment]!, shapes, shape, jet);
  return jet.g;
}

/** Whether an end of a segment is a wall, or a kink whose normal cone is wider than rounding at this mu. */
function isCorner(shapes: Readonly<Shapes>, problem: Problem, segment: Int, isLow: boolean): boolean {
  const { shape } = problem.equation;
  const isOuter = segment === (isLow ? shape : lastSegment(shapes, shape));
  if (isOuter && !(EVEN && isLow)) return true;
  const left = isLow ? segment - shapes.stride : segment;
  const after = shapes.slope[left + shapes.stride]!;
  const before = isOuter ? -after : ARCS ? slopeAtEnd(shapes, problem, left, false) : shapes.slope[left]!;
  const mu = Math.abs(problem.muBase + problem.mu.value);
  return mu * (after - before - 2 ** -40 * Math.abs(after)) > 2 ** -60 * problem.size;
}

/** Gives an entry another share nu / (nu + mu k), which is 0 where it stays on a joint. */
function setFree(problem: Problem, index: Int, free: number, r: number, g: number): void {
  const { entries } = problem;
  entries.byX[index] = free;
  entries.byNu[index] = (1 - free) * r;
  entries.byMu[index] = free * g;
}

/** Sums the slopes of the two equations anew. An entry may leave terms so large that no update of the sums would do. */
function sumSlopes(shapes: Readonly<Shapes>, problem: Problem): void {
  const { entries, nu, mu } = problem;
  const { jet } = problem.equation;
  nu.slope = 1;
  mu.slope = MU_SLOPE;
  problem.cross = HAS_LEVEL ? -problem.level : 0;
  for (let index = 0; index < problem.n; index++) {
    const shape = PARAMETRIC ? shapeOfBlock(shapes, problem, index) : 0;
    const segment = SINGLE ? shape : entries.segment[index]!;
    const free = entries.byX[index]!;
    const byNu = entries.byNu[index]!;
    jet.s = ARCS ? entries.s[index]! : byNu;
    evaluate(shapes.piece[segment]!, shapes, shape, jet);
    const r = shapes.origin[segment]! + jet.s;
    const complement = r === 0 ? 1 - free : byNu / r;
    nu.slope += byNu * r;
    if (free > 0) mu.slope += (entries.byMu[index]! / free) * entries.byMu[index]!;
    problem.cross += complement * jet.f + (free > 0 ? free * jet.c : 0);
  }
}

/** Applies the rule to the last sweep's entries, and to the slopes of the two equations. */
export function settleTies(shapes: Readonly<Shapes>, problem: Problem): void {
  const { entries, equation, muBase } = problem;
  const nu = problem.nu.value;
  const mu = Math.abs(muBase + problem.mu.value);
  const nuDoubt = HAS_ETA ? Math.min(doubtOf(problem.nu, 0), 2 ** -20 * nu) : 0;
  const muDoubt = doubtOf(problem.mu, HAS_LEVEL ? 2 * nu * Math.abs(problem.slack) : 0);
  // One entry stays free to follow a level that was moved, as a degenerate basis keeps one in the simplex method.
  let needsPivot = HAS_LEVEL && problem.slack !== 0;
  let hasChanged = false;
  for (let index = 0; index < problem.n; index++) {
    equation.shape = PARAMETRIC ? shapeOfBlock(shapes, problem, index) : 0;
    const segment = SINGLE ? equation.shape : entries.segment[index]!;
    const from = shapes.from[segment]!;
    const to = shapes.to[segment]!;
    const free = entries.byX[index]!;
    const s = ARCS ? entries.s[index]! : free > 0 ? entries.y[index]! / nu : entries.byNu[index]!;
    const isLow = s - from <= to - s;
    const r = shapes.origin[segment]! + (isLow ? from : to);
    const pull = entries.byMu[index]!;
    const x = entries.x[index]! - (ARCS ? 0 : muBase * shapes.slope[segment]!);
    const doubt =
      free * (TIE * Math.abs(x) + Math.abs(r) * nuDoubt) + Math.abs(pull) * muDoubt + TIE * Math.abs(nu * r);
    // On a curve the slope and the height must tie too: the wall of a barrier is near in y alone.
    let isTied = nu * Math.min(s - from, to - s) <= doubt;
    if (ARCS && isTied && free > 0) {
      const g = pull / free;
      const doubtOfX = TIE * (Math.abs(x) + Math.abs(nu * r)) + Math.abs(r) * nuDoubt + Math.abs(g) * muDoubt;
      isTied = mu * Math.abs(slopeAtEnd(shapes, problem, segment, isLow) - g) <= 2 * doubtOfX;
      isTied = isTied && nu * Math.min(s - from, to - s) * Math.abs(g) <= 2 ** -36 * problem.mu.terms;
    }
    if (isTied) {
      // At nu = 0 a bounded segment has no width, so all of it is one corner.
      const isOnJoint = nu * (to - from) <= doubt || isCorner(shapes, problem, segment, isLow);
      if (isOnJoint && needsPivot && pull !== 0) needsPivot = false;
      else if (isOnJoint && free > 0) setFree(problem, index, 0, r, 0);
      if (!isOnJoint && free === 0) {
        const g = slopeAtEnd(shapes, problem, segment, isLow);
        setFree(problem, index, nu / (nu + mu * equation.jet.k), r, g);
      }
      if (entries.byX[index] === free) continue;
      if (ARCS) entries.s[index] = isLow ? from : to;
      hasChanged = true;
    }
  }
  if (hasChanged) sumSlopes(shapes, problem);
}
