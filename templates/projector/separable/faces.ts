// The entries of an f without arcs. Each y is x - mu g, kept between nu times its segment's ends.

import { add, BLOCK } from '../../common/numbers.js';
import type { Int } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import { FIXED_ETA, HAS_ETA, HAS_LEVEL, HAS_MU, PARAMETRIC, SINGLE } from '../kernel.js';
import { type Problem, shapeOfBlock } from './problem.js';

/** Adds a block's terms to the two equations. @unrolled */
export function sumFaces(shapes: Readonly<Shapes>, problem: Problem, first: Int, count: Int): void {
  const { entries } = problem;
  const base = shapeOfBlock(shapes, problem, first);
  const nu = problem.nu.value;
  const mu = problem.mu.value;
  const { perturbation, muBase } = problem;
  let heights = 0;
  let terms = 0;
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
    const x = HAS_LEVEL && FIXED_ETA ? entries.x[first + lane]! - muBase * g : entries.x[first + lane]!;
    const moved = HAS_MU ? x + perturbation - mu * g : x;
    const below = Number(moved < nu * from);
    const above = Number(moved >= nu * to);
    const end = below * from + above * to;
    const free = 1 - below - above;
    const rise = g * (free * moved + nu * end);
    if (HAS_MU) heights += HAS_ETA || FIXED_ETA ? rise + nu * c : free * g * moved;
    if (HAS_MU) muSlope += free * g * g;
    if (HAS_LEVEL) terms += Math.abs(rise) + nu * Math.abs(c);
    if (HAS_ETA) intercepts += HAS_MU ? mu * c - end * (moved - nu * end) : end * (nu * end - moved);
    if (HAS_ETA) nuSlope += end * end;
    if (HAS_MU && HAS_ETA) cross += c + g * end;
  }
  add(problem.heights, heights);
  add(problem.intercepts, intercepts);
  problem.nu.slope += nuSlope;
  problem.mu.slope += muSlope;
  problem.cross += cross;
  if (HAS_LEVEL) problem.mu.terms += terms;
}

/** Stores a block's results, which the sums do not need. */
function storeBlock(shapes: Readonly<Shapes>, differentiates: boolean, problem: Problem, first: Int, count: Int): void {
  const { entries } = problem;
  const base = shapeOfBlock(shapes, problem, first);
  const nu = problem.nu.value;
  const mu = problem.mu.value;
  const { perturbation, muBase } = problem;
  for (let lane = 0; lane < count; lane++) {
    const segment = SINGLE ? (PARAMETRIC ? base + lane : 0) : entries.segment[first + lane]!;
    const from = shapes.from[segment]!;
    const to = shapes.to[segment]!;
    const g = shapes.slope[segment]!;
    const x = HAS_LEVEL && FIXED_ETA ? entries.x[first + lane]! - muBase * g : entries.x[first + lane]!;
    const moved = x + perturbation - mu * g;
    const below = Number(moved < nu * from);
    // Between equal bounds, an entry stays on them even where it only meets them.
    const above = Number(moved >= nu * to);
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

/** Leaves each entry's result for the last sweep, as one over arcs does by itself. */
export function storeResults(shapes: Readonly<Shapes>, differentiates: boolean, problem: Problem): void {
  for (let first = 0; first < problem.n; first += BLOCK)
    storeBlock(shapes, differentiates, problem, first, Math.min(BLOCK, problem.n - first));
}
