// Makes a cone's shapes: one, or one for each value of its array parameters.

import { BLOCK } from '../../common/numbers.js';
import { doubles, type Int, integers, type Memory } from '../../common/platform.js';
import type { Shapes } from '../base/records.js';
import {
  ARCS,
  CONSTANT_COUNT,
  EXTENDED,
  FIXED_FROM,
  FIXED_ORIGIN,
  FIXED_PIECE,
  FIXED_TO,
  MOST_SEGMENTS,
  PARAMETER_COUNT,
  PARAMETRIC,
  refusedParameter,
  SINGLE,
  TRIPLES,
  UNPROVED,
  writeCentres,
  writeConstants,
} from '../kernel.js';
import { BAD_PARAMETER, NO_MEMORY, NOT_COMPUTABLE, OK } from '../status.js';
import { Arrangement, arrange } from './arrange.js';
import { Inspection, inspect } from './inspect.js';
import { addSegment, Candidate } from './segments.js';

/**
 * Ratios of neighbouring probes, none of them round, since round numbers hide rounding errors. A long array has time
 * for a few probes of each shape, and the choice of a precision needs many.
 */
const SPARSE_PROBES = 70001.3;
const USUAL_PROBES = 13.7;
const DENSE_PROBES = 1.9;
const MANY_SHAPES: Int = 10000;

export function readParameters(shapes: Readonly<Shapes>, shape: Int, parameters: Float64Array): void {
  for (let at = 0; at < PARAMETER_COUNT; at++) parameters[at] = shapes.parameters[shape * PARAMETER_COUNT + at]!;
}

export class ShapeWork {
  /** The shape at hand, and so the one that failed. */
  shape: Int = 0;
  /** The x at which it failed, or NaN. */
  place = NaN;
  readonly candidate = new Candidate();
  readonly plan = new Arrangement();
  readonly inspection = new Inspection();
}

function layOutFixed(shapes: Shapes, candidate: Candidate): Int {
  let status = OK;
  candidate.shape = 0;
  for (let at = 0; at < MOST_SEGMENTS && status === OK; at++) {
    candidate.piece = FIXED_PIECE[at]!;
    candidate.origin = FIXED_ORIGIN[at]!;
    candidate.from = FIXED_FROM[at]!;
    candidate.to = FIXED_TO[at]!;
    status = addSegment(shapes, candidate);
  }
  return status;
}

function layOutChosen(shapes: Shapes, values: Readonly<Float64Array>, work: ShapeWork): Int {
  const { shape, plan, inspection } = work;
  for (let at = shape * PARAMETER_COUNT; at < (shape + 1) * PARAMETER_COUNT; at++) shapes.parameters[at] = values[at]!;
  for (let at = 0; at < PARAMETER_COUNT; at++)
    shapes.differ = shapes.differ || values[shape * PARAMETER_COUNT + at] !== values[at];
  readParameters(shapes, shape, plan.parameters);
  const refused = refusedParameter(plan.parameters);
  if (refused >= 0) return BAD_PARAMETER + refused;
  writeConstants(plan.parameters, shapes, shape);
  plan.candidate.shape = shape;
  const status = arrange(shapes, plan);
  if (status !== OK) return status;
  if (UNPROVED) writeCentres(plan.parameters, inspection.search.centres);
  inspection.shape = shape;
  inspection.spacing =
    shapes.count > MANY_SHAPES ? SPARSE_PROBES : EXTENDED && shapes.count === 1 ? DENSE_PROBES : USUAL_PROBES;
  const verdict = shapes.segmentCount[shape]! > 0 ? inspect(shapes, inspection) : OK;
  if (verdict !== OK) work.place = inspection.r;
  return verdict;
}

/** Repeats the one shape, so that a block of entries reads it as it would read a shape for each. */
function repeatShape(shapes: Shapes): void {
  const { stride } = shapes;
  for (let at = 0; at < CONSTANT_COUNT * stride; at++) shapes.constants[at] = shapes.constants[at - (at % stride)]!;
  for (let at = 0; at < stride; at++) shapes.segmentCount[at] = shapes.segmentCount[0]!;
  for (let at = 0; at < MOST_SEGMENTS * stride; at++) {
    const first = at - (at % stride);
    shapes.piece[at] = shapes.piece[first]!;
    shapes.origin[at] = shapes.origin[first]!;
    shapes.from[at] = shapes.from[first]!;
    shapes.to[at] = shapes.to[first]!;
    shapes.slope[at] = shapes.slope[first]!;
    shapes.intercept[at] = shapes.intercept[first]!;
    shapes.endSlope[at] = shapes.endSlope[first]!;
    shapes.endIntercept[at] = shapes.endIntercept[first]!;
    if (ARCS && !SINGLE) shapes.nextSlope[at] = shapes.nextSlope[first]!;
  }
}

/** `values` has the parameters of each of `count` shapes in turn. */
export function makeShapes(
  shapes: Shapes,
  values: Readonly<Float64Array>,
  count: Int,
  memory: Memory,
  work: ShapeWork,
): Int {
  const stride = !TRIPLES && PARAMETRIC && count === 1 ? BLOCK : count;
  work.place = NaN;
  shapes.count = count;
  shapes.stride = stride;
  if (PARAMETRIC) shapes.parameters = doubles(memory, PARAMETER_COUNT * count);
  shapes.constants = doubles(memory, CONSTANT_COUNT * stride);
  shapes.lowEnd = doubles(memory, count);
  shapes.highEnd = doubles(memory, count);
  shapes.segmentCount = integers(memory, stride);
  shapes.piece = integers(memory, MOST_SEGMENTS * stride);
  shapes.origin = doubles(memory, MOST_SEGMENTS * stride);
  shapes.from = doubles(memory, MOST_SEGMENTS * stride);
  shapes.to = doubles(memory, MOST_SEGMENTS * stride);
  shapes.slope = doubles(memory, MOST_SEGMENTS * stride);
  shapes.intercept = doubles(memory, MOST_SEGMENTS * stride);
  shapes.endSlope = doubles(memory, MOST_SEGMENTS * stride);
  shapes.endIntercept = doubles(memory, MOST_SEGMENTS * stride);
  if (ARCS && !SINGLE && !TRIPLES) shapes.nextSlope = doubles(memory, MOST_SEGMENTS * stride);
  if (memory.failed) return NO_MEMORY;
  for (let shape = 0; shape < count; shape++) {
    work.shape = shape;
    shapes.lowEnd[shape] = Infinity;
    shapes.segmentCount[shape] = 0;
    const status = PARAMETRIC ? layOutChosen(shapes, values, work) : layOutFixed(shapes, work.candidate);
    if (status !== OK) return status;
    if (shapes.segmentCount[shape] === 0) return NOT_COMPUTABLE;
  }
  if (!TRIPLES && PARAMETRIC && count === 1) repeatShape(shapes);
  return OK;
}
