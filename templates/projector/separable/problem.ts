// The records of the separable projector. `equations.ts` says what they stand for.

import { BLOCK, Total } from '../../common/numbers.js';
import { doubles, type Int, integers, type Memory, NO_DOUBLES, NO_INTEGERS } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { Bracket } from '../base/root.js';
import { ARCS, ONE_VALUE, SINGLE } from '../kernel.js';
import { ScalarEquation } from '../scalar/equation.js';
import { ScalarLanes } from '../scalar/lanes.js';
import { Tangents } from '../scalar/start.js';

/** nu or mu. Below its floor it is zero for every purpose. */
export class Multiplier {
  value = NaN;
  floor = NaN;
  /** At the last sweep: its value, its equation's residual, and the slope of that. The residual rises with it. */
  swept = NaN;
  residual = NaN;
  slope = NaN;
  /** The size of the residual's terms, which sets what rounding leaves of it. */
  terms = NaN;
  /** What Newton's method on the pair proposes, and the share to which the value may fall in one step. */
  next = NaN;
  fall = NaN;
  /** The state of a search for this multiplier alone. */
  readonly bracket = new Bracket();
  leap = NaN;
  steps: Int = 0;
}

/** For each entry of x. An even f's are mirrored to x >= 0. */
export class Entries {
  x: Float64Array = NO_DOUBLES;
  segment: Int32Array = NO_INTEGERS;
  s: Float64Array = NO_DOUBLES;
  /** The result y = nu r, and its derivatives in x, in nu and in -mu. */
  y: Float64Array = NO_DOUBLES;
  byX: Float64Array = NO_DOUBLES;
  byNu: Float64Array = NO_DOUBLES;
  byMu: Float64Array = NO_DOUBLES;
}

export function reserveEntries(entries: Entries, memory: Memory, n: Int): void {
  entries.x = doubles(memory, n);
  if (!SINGLE) entries.segment = integers(memory, n);
  if (ARCS) entries.s = doubles(memory, n);
  entries.y = doubles(memory, n);
  entries.byX = doubles(memory, n);
  entries.byNu = doubles(memory, n);
  entries.byMu = doubles(memory, n);
}

/** The roots of a block of entries. `free` is nu / (nu + mu k), and `complement` is the rest of 1. */
export class Roots {
  readonly r = new Float64Array(BLOCK);
  readonly f = new Float64Array(BLOCK);
  readonly g = new Float64Array(BLOCK);
  readonly c = new Float64Array(BLOCK);
  readonly k = new Float64Array(BLOCK);
  readonly free = new Float64Array(BLOCK);
  readonly complement = new Float64Array(BLOCK);
  readonly isOpen = new Int32Array(BLOCK);
}

/** A call sweeps, or else takes the prox of f. @union */
class SweepOrProx {
  readonly roots = new Roots();
  readonly tangents = new Tangents();
}

/** One point's problem, scaled to a moderate size. */
export class Problem {
  status: Int = 0;
  n: Int = 0;
  eta = NaN;
  delta = NaN;
  size = NaN;
  /** What the point was divided by. */
  scale = NaN;
  isInside = false;
  /** The point's shape, where array parameters go by point. */
  shape: Int = 0;
  level = NaN;
  /** What is added to the set's own level. */
  slack = NaN;
  /** The level is the least or the greatest that f reaches, so no finite mu will do; or is little above the least. */
  isTight = false;
  isShallow = false;
  /** mu is so large that its products with c are noise. */
  isStiff = false;
  /** A part of mu that is taken from x first, so that a result far smaller than x keeps its digits. */
  muBase = NaN;
  /** Added to each entry. It keeps one of 0 from sticking to a kink there while mu is 0. */
  perturbation = NaN;
  /** A sweep takes `run` entries of every `weight` times as many. The weight is 1 unless it is a sample. */
  run: Int = 0;
  weight: Int = 0;
  /** How closely a sweep solves each entry. */
  precision = NaN;
  readonly nu = new Multiplier();
  readonly mu = new Multiplier();
  /** The slope of nu's residual in mu. That of mu's residual in nu is its negative. */
  cross = NaN;
  /** Σ f over all entries, as the last sweep or sample has it. */
  sumOfF = NaN;
  /** nu Σ f and mu Σ c. */
  readonly heights = new Total();
  readonly intercepts = new Total();
  readonly entries = new Entries();
  readonly scratch = new SweepOrProx();
  readonly scalarLanes = new ScalarLanes();
  readonly equation = new ScalarEquation();
}

/** Whether a multiplier rests on its floor because its equation would take it lower still. */
export function isAtFloor(multiplier: Readonly<Multiplier>): boolean {
  return multiplier.value === multiplier.floor && multiplier.residual >= 0;
}

/** The shape of a block's first entry. Parameters that all entries share are stored a block's length of times. */
export function shapeOfBlock(shapes: Readonly<Shapes>, problem: Readonly<Problem>, first: Int): Int {
  return ONE_VALUE ? problem.shape : shapes.count > 1 ? first : 0;
}
