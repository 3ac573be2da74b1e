// From a caller's parameters to a cone.
import { BAD_PARAMETER, failureOf, NO_ARRAYS, OK } from '../solver/base/status.js';
import { SINGULAR } from '../solver/kernel.js';
import { Instance, SetupWork, setUp } from '../solver/lifts/cone.js';
import { requireOk } from './checks.js';

type Values = Readonly<Record<string, number | ArrayLike<number> | undefined>>;

const setupWork = new SetupWork();

export function plainInstance(): Instance {
  const cone = new Instance();
  requireOk(setUp(cone, new Float64Array(0), setupWork));
  return cone;
}

const isList = (value: unknown): value is ArrayLike<number> =>
  typeof value === 'object' && value !== null && 'length' in value;

/** The given parameters over the defaults, with copies of their arrays. */
export function withDefaults(defaults: Values, given: Values): Values {
  const names = Object.keys(defaults);
  if (typeof given !== 'object' || given === null || isList(given)) {
    throw new RangeError(`the parameters must be an object, such as { ${names[0]}: … }, and not ${String(given)}`);
  }
  const values = { ...defaults };
  for (const [name, value] of Object.entries(given)) {
    if (!names.includes(name)) throw new RangeError(`there is no parameter ${name}; this cone has ${names.join(', ')}`);
    const list: ArrayLike<unknown> = isList(value) ? value : value === undefined ? [] : [value];
    for (let index = 0; index < list.length; index++) {
      if (typeof list[index] === 'number') continue;
      throw new RangeError(
        `${name}${isList(value) ? `[${index}]` : ''} is ${String(list[index])}, not a finite number`,
      );
    }
    if (value !== undefined) values[name] = isList(value) ? Float64Array.from(value) : value;
  }
  return values;
}

function commonLength(entries: [string, unknown][]): number {
  const lengths = entries.flatMap(([name, value]) => (isList(value) ? [{ name, length: value.length }] : []));
  const odd = lengths.find(({ length }) => length === 0 || length !== lengths[0]!.length);
  if (odd?.length === 0) throw new RangeError(`${odd.name} is an empty array`);
  if (odd)
    throw new RangeError(`${odd.name} has length ${odd.length}, but ${lengths[0]!.name} has ${lengths[0]!.length}`);
  return lengths[0]?.length ?? 0;
}

/** `refusals` has the words for each result of `refusedParameter`. */
export function instanceFor(parameters: Values, refusals: readonly string[]): Instance {
  const cone = new Instance();
  const entries = Object.entries(parameters).slice(0, refusals.length / 2);
  if (SINGULAR) {
    const { rows } = parameters;
    if (typeof rows !== 'number' || !Number.isInteger(rows) || rows < 0) {
      throw new RangeError(`rows is ${String(rows)}; it must be a whole number, or 0 for square matrices`);
    }
    cone.rows = rows;
  }
  cone.arrayLength = commonLength(entries);
  const values = new Float64Array(Math.max(cone.arrayLength, 1) * entries.length);
  for (const [place, [, value]] of entries.entries()) {
    for (let at = place, index = 0; at < values.length; at += entries.length, index++) {
      values[at] = typeof value === 'number' ? value : value![index]!;
    }
  }
  const status = setUp(cone, values, setupWork);
  if (status === OK) return cone;
  if (status === NO_ARRAYS) requireOk(status);
  const { shape } = setupWork.shapeWork;
  const labels = entries.map(([name, value]) => (isList(value) ? `${name}[${shape}]` : name));
  const taken = values.subarray(shape * entries.length);
  if (status < BAD_PARAMETER) {
    throw new RangeError(
      `with ${labels.map((label, at) => `${label} = ${taken[at]}`).join(', ')}, ${failureOf(status)}`,
    );
  }
  const place = (status - BAD_PARAMETER) >> 1;
  const reason = Number.isFinite(taken[place]) ? refusals[status - BAD_PARAMETER] : ', not a finite number';
  throw new RangeError(`${labels[place]} is ${taken[place]}${reason}`);
}
