import { type Int, integers, Memory, NO_INTEGERS } from '../common/platform.js';
import { Shapes } from './base/records.js';
import { makeShapes, ShapeWork } from './boundary/shapes.js';
import {
  ARCS,
  HAS_ETA,
  HAS_LEVEL,
  levelOf,
  MATRIX,
  NORM_CONE,
  ONE_VALUE,
  ONLY_F,
  PARAMETER_COUNT,
  PARAMETRIC,
  refusedParameter,
  SCALED,
  SHARED,
  TRIPLES,
} from './kernel.js';
import { findLevels, HIGHEST, LevelWork } from './scalar/level.js';
import { findFactor } from './scalar/scale.js';
import { BAD_PARAMETER, NO_ARRAYS, NO_MEMORY, OK, OUT_OF_REACH } from './status.js';
import { beginGrid, Grid } from './triple/grid.js';
import { findNeighbours } from './triple/neighbours.js';
import { buildTable, LARGEST_TURN, TableWork } from './triple/table.js';

/** Made once, and then only read, but for the grid's squares. */
export class Instance {
  readonly memory = new Memory();
  readonly shapes = new Shapes();
  /** f as the spec writes it, if `shapes` has it multiplied. */
  readonly unscaled = new Shapes();
  readonly grid = new Grid();
  /** The solver's modules have no room for the grid's starts until a problem needs a projection. */
  defersGrid = false;
  /** How many values its array parameters have; 0 if it has none. */
  arrayLength: Int = 0;
  /** The lift's own setting: the rows of a matrix, 0 if it is square; or the width of a group. */
  extent: Int = 0;
  /** Where the extent is 0 and each group has its own width, where each starts, and then where the last ends. */
  starts: Int32Array = NO_INTEGERS;
}

export class SetupWork {
  /** The shape that failed. */
  shape: Int = 0;
  readonly shapeWork = new ShapeWork();
  readonly levelWork = new LevelWork();
  readonly tableWork = new TableWork();
}

/** Makes room for the starts of groups that have widths of their own, which an interface then fills. */
export function reserveStarts(cone: Instance): Int {
  cone.extent = 0;
  cone.starts = integers(cone.memory, cone.arrayLength + 1);
  return cone.memory.failed ? NO_MEMORY : OK;
}

/** Where a group starts in an x of n entries. */
export function groupStart(cone: Readonly<Instance>, group: Int, n: Int): Int {
  if (ONE_VALUE) return group * n;
  return cone.extent > 0 ? group * cone.extent : cone.starts[group]!;
}

/** Makes the shapes anew under their factor, and keeps f itself for its prox. */
function rescale(cone: Instance, values: Readonly<Float64Array>, work: SetupWork): Int {
  const { shapes, unscaled, memory } = cone;
  unscaled.factor = 1;
  let status = makeShapes(unscaled, values, shapes.count, memory, work.shapeWork);
  if (status === OK) status = makeShapes(shapes, values, shapes.count, memory, work.shapeWork);
  work.shape = work.shapeWork.shape;
  if (status !== OK) return status;
  status = findLevels(shapes, memory, work.levelWork);
  work.shape = work.levelWork.shape;
  return status;
}

/** The shapes of f as the spec writes it. */
export function writtenShapes(cone: Readonly<Instance>): Readonly<Shapes> {
  return SCALED && cone.shapes.factor !== 1 ? cone.unscaled : cone.shapes;
}

/** Gives a cone of one shape other parameters, if they are in its level alone and f is not scaled to that. */
export function reviseLevel(cone: Instance, values: Readonly<Float64Array>): Int {
  const refused = refusedParameter(values);
  if (refused >= 0) return BAD_PARAMETER + refused;
  for (let at = 0; at < PARAMETER_COUNT; at++) cone.shapes.parameters[at] = values[at]!;
  cone.shapes.level[0] = levelOf(values);
  return Math.abs(cone.shapes.level[0]!) < (HAS_ETA ? HIGHEST : Infinity) ? OK : OUT_OF_REACH;
}

/** `values` has the parameters of each shape in turn. The cone's `arrayLength` and `extent` are set. */
export function setUp(cone: Instance, values: Readonly<Float64Array>, work: SetupWork): Int {
  if (MATRIX && cone.arrayLength > 0) return NO_ARRAYS;
  const { shapes, grid } = cone;
  const count: Int = PARAMETRIC ? Math.max(cone.arrayLength, 1) : 1;
  if (SCALED) shapes.factor = 1;
  let status = makeShapes(shapes, values, count, cone.memory, work.shapeWork);
  work.shape = work.shapeWork.shape;
  if (HAS_LEVEL && status === OK) {
    status = findLevels(shapes, cone.memory, work.levelWork);
    work.shape = work.levelWork.shape;
    if (SCALED && status !== NO_MEMORY) shapes.factor = findFactor(shapes, work.levelWork);
    if (SCALED && shapes.factor !== 1) return rescale(cone, values, work);
  }
  if (!TRIPLES || NORM_CONE || status !== OK) return status;
  if (!PARAMETRIC || !shapes.differ) {
    buildTable(shapes, 0, grid.table, LARGEST_TURN, work.tableWork);
    if (!SHARED || !cone.defersGrid) beginGrid(grid);
  } else if (ARCS) findNeighbours(shapes, grid.neighbours, grid.memory, grid.table, work.tableWork);
  return grid.memory.failed ? NO_MEMORY : OK;
}

export function prepareProjections(cone: Instance): Int {
  if (ONLY_F || !TRIPLES || NORM_CONE || !cone.defersGrid || (PARAMETRIC && cone.shapes.differ)) return OK;
  cone.grid.memory.failed = false;
  beginGrid(cone.grid);
  cone.defersGrid = cone.grid.memory.failed;
  return cone.defersGrid ? NO_MEMORY : OK;
}
