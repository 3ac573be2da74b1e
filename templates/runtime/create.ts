import { callbacksOf } from './callbacks.js';
import { ONTO_CONE, ONTO_DUAL, ONTO_POLAR } from './input.js';
import { type Instance, instantiate } from './instance.js';
import {
  distanceTo,
  isNear,
  jacobianAt,
  jacobianProductAt,
  projectManyOnto,
  projectOnto,
  proxAt,
} from './operations.js';
import { EPSILON, type Segment } from './segments.js';
import { FIRST_ROW, FROM, HEIGHT, JOINT, KIND, lastRow, ORIGIN, ROW, SLOPE } from './table.js';

/** The given parameters over the defaults, once each is known and finite. */
export function withDefaults<Values extends object>(defaults: Values, given: Partial<Values>): Values {
  const values = { ...defaults };
  for (const name of Object.keys(given) as (keyof Values & string)[]) {
    const value = given[name];
    if (!Object.keys(defaults).includes(name)) {
      throw new RangeError(`there is no parameter ${name}; this cone has ${Object.keys(defaults).join(', ')}`);
    }
    if (value === undefined) continue;
    if (!Number.isFinite(value)) throw new RangeError(`${name} is ${String(value)}, not a finite number`);
    values[name] = value;
  }
  return values;
}

export function requireInRange(name: string, value: number, holds: boolean, range: string): void {
  if (!holds) throw new RangeError(`${name} is ${value}, outside its range, ${range}`);
}

export function requireVerified(name: string, value: number, intervals: readonly (readonly [number, number])[]): void {
  if (intervals.some(([low, high]) => value >= low && value <= high)) return;
  const verified = intervals.map(([low, high]) => `[${low}, ${high}]`).join(' and ');
  throw new RangeError(`${name} is ${value}; the build found this cone convex and accurate only on ${verified}`);
}

/** Throws if the knots show a jump or a falling slope. It backs up the build, which samples the parameters. */
function requireConvex({ table }: Instance): void {
  for (let at = FIRST_ROW * ROW; at < lastRow(table) * ROW; at += ROW) {
    const next = at + ROW;
    const r = table[next + ORIGIN]! + table[next + FROM]!;
    const width = r - (table[at + ORIGIN]! + table[at + FROM]!);
    const low = table[at + SLOPE]!;
    const high = table[next + SLOPE]!;
    const rise = table[next + HEIGHT]! - table[at + HEIGHT]!;
    const steepness = 1 + Math.abs(low) + Math.abs(high);
    const size = Math.abs(table[at + HEIGHT]!) + steepness * (Math.abs(r) + Math.abs(width) + 1);
    const slack = 2 ** 20 * EPSILON;
    const jumps = table[at + KIND] === JOINT && Math.abs(rise) > slack * size;
    if (
      jumps ||
      high < low - slack * steepness ||
      rise < low * width - slack * size ||
      rise > high * width + slack * size
    ) {
      throw new RangeError(`f is not convex and continuous near x = ${r}`);
    }
  }
}

export function instantiateChecked<Values extends object>(
  parameters: Values,
  segmentsAt: (parameters: Values) => Segment[],
  constantsAt: (parameters: Values) => Float64Array,
  patience: number,
): Instance {
  try {
    const cone = instantiate(segmentsAt(parameters), constantsAt(parameters), patience);
    requireConvex(cone);
    return cone;
  } catch (error) {
    const values = Object.entries(parameters).map(([name, value]) => `${name} = ${value}`);
    throw error instanceof RangeError ? new RangeError(`with ${values.join(', ')}, ${error.message}`) : error;
  }
}

export function operationsOn(cone: Instance) {
  type Input = ArrayLike<number>;
  type Out = Float64Array;
  return {
    project: (v: Input, out?: Out) => projectOnto(cone, v, out, ONTO_CONE),
    projectDual: (v: Input, out?: Out) => projectOnto(cone, v, out, ONTO_DUAL),
    projectPolar: (v: Input, out?: Out) => projectOnto(cone, v, out, ONTO_POLAR),
    projectMany: (points: Input, out?: Out, size?: number) => projectManyOnto(cone, points, out, size, ONTO_CONE),
    projectDualMany: (points: Input, out?: Out, size?: number) => projectManyOnto(cone, points, out, size, ONTO_DUAL),
    projectPolarMany: (points: Input, out?: Out, size?: number) => projectManyOnto(cone, points, out, size, ONTO_POLAR),
    distance: (v: Input) => distanceTo(cone, v),
    contains: (v: Input, tolerance?: number) => isNear(cone, v, tolerance),
    jacobian: (v: Input, out?: Out) => jacobianAt(cone, v, out),
    jacobianProduct: (v: Input, direction: Input, out?: Out) => jacobianProductAt(cone, v, direction, out),
    prox: (pair: Input, gamma: number, out?: Out) => proxAt(cone, pair, gamma, out),
    callbacks: () => callbacksOf(cone),
  };
}
