// The entries of an f without arcs. Each y is x - mu g, kept between nu times its segment's ends.
import { add, NUDGE } from '../base/numbers.js';
import type { Int } from '../base/platform.js';
import type { Shapes } from '../base/records.js';
import { HAS_DELTA, HAS_ETA, PARAMETRIC, SINGLE } from '../kernel.js';
import { type Problem, shapeOfBlock } from './problem.js';

/** Adds a block's terms to the two equations. */
export function sumFaces(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries } = problem;
  const base = shapeOfBlock(shapes, first);
  const nu = problem.nu.value;
  const mu = problem.mu.value;
  let heights = 0;
  let intercepts = 0;
  let nuSlope = 0;
  let muSlope = 0;
  let cross = 0;
  for (let lane = 0; lane < count; lane++) {
    const segment = SINGLE ? (PARAMETRIC ? base + lane : 0) : entries.segment[first + lane]!;
    const from = shapes.from[segment]!;
    const to = shapes.to[segment]!;
    const g = shapes.slope[segment]!;
    const c = shapes.intercept[segment]!;
    const moved = HAS_DELTA ? entries.x[first + lane]! + nu * NUDGE - mu * g : entries.x[first + lane]!;
    const below = Number(moved < nu * from);
    const above = Number(moved > nu * to);
    const end = below * from + above * to;
    const free = 1 - below - above;
    if (HAS_DELTA) heights += HAS_ETA ? g * (free * moved + nu * end) + nu * c : free * g * moved;
    if (HAS_DELTA) muSlope += free * g * g;
    if (HAS_ETA) intercepts += HAS_DELTA ? mu * c - end * (moved - nu * end) : end * (nu * end - moved);
    if (HAS_ETA) nuSlope += end * end;
    if (HAS_DELTA && HAS_ETA) cross += c + g * end;
  }
  add(problem.heights, heights);
  add(problem.intercepts, intercepts);
  problem.nu.slope += nuSlope;
  problem.mu.slope += muSlope;
  problem.cross += cross;
}

/** Stores a block's results, which the sums do not need. */
export function storeFaces(
  shapes: Readonly<Shapes>,
  differentiates: boolean,
  problem: Problem,
  first: Int,
  count: Int,
): void {
  const { entries } = problem;
  const base = shapeOfBlock(shapes, first);
  const nu = problem.nu.value;
  const mu = problem.mu.value;
  for (let lane = 0; lane < count; lane++) {
    const segment = SINGLE ? (PARAMETRIC ? base + lane : 0) : entries.segment[first + lane]!;
    const from = shapes.from[segment]!;
    const to = shapes.to[segment]!;
    const g = HAS_DELTA ? shapes.slope[segment]! : 0;
    const moved = entries.x[first + lane]! + nu * NUDGE - mu * g;
    const below = Number(moved < nu * from);
    const above = Number(moved > nu * to);
    const end = below * from + above * to;
    const free = 1 - below - above;
    entries.y[first + lane] = free * moved + nu * end;
    if (differentiates) {
      entries.byX[first + lane] = free;
      entries.byNu[first + lane] = end;
      entries.byMu[first + lane] = free * g;
    }
  }
}
