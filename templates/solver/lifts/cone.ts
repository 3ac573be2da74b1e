import { type Int, Memory } from '../base/platform.js';
import { Shapes } from '../base/records.js';
import { NO_ARRAYS, NO_MEMORY, OK } from '../base/status.js';
import { makeShapes, ShapeWork } from '../boundary/shapes.js';
import { ARCS, MATRIX, PARAMETRIC, SEPARABLE, WEDGE } from '../kernel.js';
import { beginGuide, Guide, SurveyWork } from '../triple/guide.js';
import { findNeighbours } from '../triple/neighbours.js';
import { buildTable, LARGEST_TURN, TableWork } from '../triple/table.js';

/** Made once, and then only read. */
export class Instance {
  readonly memory = new Memory();
  readonly shapes = new Shapes();
  readonly guide = new Guide();
  /** How many values its array parameters have; 0 if it has none. */
  arrayLength: Int = 0;
  /** Of a singular-value cone's matrices; 0 if they are square. */
  rows: Int = 0;
}

export class SetupWork {
  readonly shapeWork = new ShapeWork();
  readonly tableWork = new TableWork();
  readonly surveyWork = new SurveyWork();
}

/** `values` has the parameters of each shape in turn. The cone's `arrayLength` and `rows` are set. */
export function setUp(cone: Instance, values: Readonly<Float64Array>, work: SetupWork): Int {
  if (MATRIX && cone.arrayLength > 0) return NO_ARRAYS;
  const count = Math.max(cone.arrayLength, 1);
  const status = makeShapes(cone.shapes, values, count, cone.memory, work.shapeWork);
  if (SEPARABLE || WEDGE || status !== OK) return status;
  const { shapes, guide } = cone;
  if (count === 1) {
    buildTable(shapes, 0, guide.table, LARGEST_TURN, work.tableWork);
    beginGuide(shapes, guide, work.surveyWork);
  } else if (PARAMETRIC && ARCS) findNeighbours(shapes, values, guide.neighbours, guide.memory, work.tableWork);
  return guide.memory.failed ? NO_MEMORY : OK;
}
