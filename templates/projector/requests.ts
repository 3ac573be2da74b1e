// The module's side of common/requests.ts.

import type { Int } from '../common/platform.js';
import {
  DESCRIBE,
  FACT_DELTA_AT,
  FACT_EQUALS_LEVEL,
  FACT_ETA_AT,
  FACT_HAS_LEVEL,
  FACT_IS_BY_POINT,
  FACT_IS_MIRRORED,
  FACT_OUTLINE_LENGTH,
  FACT_SHAPES,
  FACT_VALUES,
  FACT_X_AT,
  FIRST_PIECE,
  OF_ENTRIES,
  OF_GROUPS,
  OF_NORM,
  OF_OTHER_SPECTRUM,
  OF_REAL_EIGENVALUES,
  OUTLINE,
  OUTLINE_LEVEL,
  OUTLINE_WIDTH,
  PERSPECTIVE_PROX,
  PERSPECTIVE_VALUE,
  PIECE_LENGTH,
  PREPARE,
  PROJECT,
  PROX,
  RATIOS,
  TANGENTS,
} from '../common/requests.js';
import { ONTO_CONE } from './base/records.js';
import { groupStart, type Instance, writtenShapes } from './cone.js';
import {
  ARCS,
  COMPLEX,
  DELTA_AT,
  EQUALS,
  ETA_AT,
  FIXED_ETA,
  GROUPED,
  HAS_LEVEL,
  MATRIX,
  MIRRORED,
  MOST_SEGMENTS,
  ONE_VALUE,
  ONLY_F,
  OTHERS,
  SCALED,
  SINGULAR,
  X_AT,
} from './kernel.js';
import { sideOf } from './layout.js';
import { applyJob, applyProx, applyValue, checkJob, reserve, type Workspace } from './operations.js';
import { findSegment, solveInSegment } from './scalar/equation.js';
import { writePieces, writeSigns } from './scalar/outline.js';
import { tangentAt } from './scalar/slope.js';
import { BAD_SIZE, OK } from './status.js';

/** The solver only wants the size of a secant, so a root needs few digits. */
const ROUGH = 2 ** -5;

function describe(cone: Readonly<Instance>, out: Float64Array): void {
  const spectrum = SINGULAR || COMPLEX ? OF_OTHER_SPECTRUM : OF_REAL_EIGENVALUES;
  out[FACT_VALUES] = MATRIX ? spectrum : GROUPED ? (ONE_VALUE ? OF_NORM : OF_GROUPS) : OF_ENTRIES;
  out[FACT_X_AT] = X_AT;
  out[FACT_ETA_AT] = ETA_AT;
  out[FACT_DELTA_AT] = DELTA_AT;
  out[FACT_HAS_LEVEL] = HAS_LEVEL ? 1 : 0;
  out[FACT_EQUALS_LEVEL] = EQUALS ? 1 : 0;
  out[FACT_IS_MIRRORED] = MIRRORED ? 1 : 0;
  out[FACT_SHAPES] = Math.max(cone.arrayLength, 1);
  out[FACT_IS_BY_POINT] = ONE_VALUE ? 1 : 0;
  out[FACT_OUTLINE_LENGTH] = FIRST_PIECE + 2 * MOST_SEGMENTS * PIECE_LENGTH;
}

function shapeIn(cone: Readonly<Instance>, index: number): Int {
  return cone.shapes.count > 1 ? index | 0 : 0;
}

function writeOutline(cone: Readonly<Instance>, work: Workspace): void {
  const { points, out } = work.job;
  const index = points[0]! | 0;
  const shape = shapeIn(cone, index);
  work.term.shape = shape;
  writeSigns(writtenShapes(cone), work.term, work.equation, out);
  writePieces(writtenShapes(cone), shape, out);
  out[OUTLINE_LEVEL] = HAS_LEVEL ? cone.shapes.level[shape]! / (SCALED ? cone.shapes.factor : 1) : 0;
  out[OUTLINE_WIDTH] = GROUPED && !ONE_VALUE ? groupStart(cone, index + 1, 0) - groupStart(cone, index, 0) : 1;
}

function writeTangents(cone: Readonly<Instance>, work: Workspace): void {
  const { points, out, count } = work.job;
  const { jet } = work;
  for (let at = 0; at < count; at++) {
    jet.s = points[2 * at + 1]!;
    tangentAt(writtenShapes(cone), shapeIn(cone, points[2 * at]!), jet);
    out[3 * at] = jet.g;
    out[3 * at + 1] = jet.c;
    out[3 * at + 2] = jet.k;
  }
}

function writeRatios(cone: Readonly<Instance>, work: Workspace): void {
  const { points, out, count } = work.job;
  const { equation } = work;
  const shapes = writtenShapes(cone);
  equation.eta = 2 ** -300;
  equation.mu = 1;
  equation.pull = 0;
  equation.precision = ROUGH;
  for (let at = 0; at < count; at++) {
    const side = sideOf(points[3 * at + 1]!);
    equation.shape = shapeIn(cone, points[3 * at]!);
    equation.x = side * points[3 * at + 1]!;
    equation.segment = findSegment(shapes, equation);
    equation.jet.s = side * points[3 * at + 2]! - shapes.origin[equation.segment]!;
    out[at] = solveInSegment(shapes, equation) === OK ? side * equation.r : points[3 * at + 2]!;
  }
}

/** Answers a request about the job's points, whose steps it has too. Only the arrays, the count and the size are set. */
export function answerRequest(cone: Readonly<Instance>, request: Int, work: Workspace): Int {
  const { job } = work;
  if (request === DESCRIBE) describe(cone, job.out);
  if (request === OUTLINE) writeOutline(cone, work);
  if (ARCS && request === TANGENTS) writeTangents(cone, work);
  if (ARCS && request === RATIOS) writeRatios(cone, work);
  if (request <= PREPARE) return OK;
  const hasEta = request === PERSPECTIVE_PROX || request === PERSPECTIVE_VALUE;
  if (FIXED_ETA && hasEta) return BAD_SIZE;
  job.others = request === PROJECT ? OTHERS : Number(hasEta);
  job.onto = ONTO_CONE;
  job.directions = job.points;
  job.differentiates = false;
  job.isGradient = false;
  job.stepCount = job.count;
  if (!ONE_VALUE && !GROUPED && !MATRIX && request === PROX) job.stepCount *= job.size;
  let status = checkJob(cone, job);
  if (status === OK) status = reserve(cone, work);
  if (status !== OK) return status;
  if (request === PROJECT) return ONLY_F ? BAD_SIZE : applyJob(cone, work);
  return request <= PERSPECTIVE_PROX ? applyProx(cone, work) : applyValue(cone, work);
}
