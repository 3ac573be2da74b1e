// The values of an x, and the x that has other values, for the callbacks.

import { largest, scaleOf } from '../common/numbers.js';
import { Memory } from '../common/platform.js';
import { measureNorm, Norm } from '../projector/base/norm.js';
import { Job } from '../projector/base/records.js';
import type { Instance } from '../projector/cone.js';
import { GROUPED, MATRIX, TRIPLES } from '../projector/kernel.js';
import { countIn, expand, Lift, lengthFor, reduce, reserveLift } from '../projector/lifts/separable.js';
import { Values } from '../projector/separable/values.js';
import { requireOk, sizeProblem } from './messages.js';

type Mapping = (values: Float64Array) => Float64Array;

/** The values of the matrices that `mapValues` made. A new decomposition would round them over an end or a pole. */
const spectra = new WeakMap<Float64Array, { entries: Float64Array; values: Float64Array }>();

function knownSpectrum(x: Float64Array): Float64Array | undefined {
  const known = spectra.get(x);
  return known?.entries.every((entry, at) => entry === x[at]) ? known.values : undefined;
}

function mapNorm(x: Float64Array, map: Mapping): Float64Array {
  const norm = new Norm();
  norm.factor = 1 / scaleOf(largest(x, 0, x.length));
  measureNorm(x, 0, x.length, norm);
  const length = norm.value / norm.factor;
  const image = map(Float64Array.of(length))[0]!;
  return x.map((entry) => (length === 0 ? 0 : (image / length) * entry));
}

export function mapValues(cone: Instance, x: Float64Array, map: Mapping): Float64Array {
  if (!(MATRIX || GROUPED)) return map(x);
  if (TRIPLES) return mapNorm(x, map);
  if (lengthFor(cone, countIn(cone, x.length)) !== x.length)
    throw new RangeError(`the length of x is ${x.length}${sizeProblem(cone, x.length, 0)}`);
  const job = Object.assign(new Job(), { points: x, out: new Float64Array(x.length) });
  const [lift, values] = [new Lift(), Object.assign(new Values(), { length: x.length, pointFactor: 1 })];
  lift.capacity = -1;
  reserveLift(cone, x.length, lift, new Memory());
  requireOk(reduce(cone, job, values, lift));
  // Every map is monotone, so known values are in the decomposition's order.
  const own = Float64Array.from(values.given as Float64Array);
  const images = map(MATRIX ? (knownSpectrum(x) ?? own) : own);
  values.images.set(images);
  expand(cone, job, values, lift);
  if (MATRIX) spectra.set(job.out, { entries: job.out.slice(), values: images });
  return job.out;
}

export function valuesOf(cone: Instance, x: Float64Array): Float64Array {
  let found = x;
  mapValues(cone, x, (values) => {
    found = values;
    return values;
  });
  return found;
}
