// From a caller's parameters to a cone.

import { Instance, reserveStarts, SetupWork, setUp } from '../projector/cone.js';
import { EXTENT_RULE, GROUPED, ONE_VALUE, SINGULAR } from '../projector/kernel.js';
import { BAD_PARAMETER, failureOf, NO_ARRAYS, OK } from '../projector/status.js';
import { requireOk } from './messages.js';

type Settings = Readonly<Record<string, number | ArrayLike<number> | undefined>>;

const setupWork = new SetupWork();

export function plainInstance(): Instance {
  const cone = new Instance();
  requireOk(setUp(cone, new Float64Array(0), setupWork));
  return cone;
}

const isList = (value: unknown): value is ArrayLike<number> =>
  typeof value === 'object' && value !== null && 'length' in value;

/** The given parameters over the defaults, with copies of their arrays. */
export function withDefaults(defaults: Settings, given: Settings): Settings {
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

/** The extent is the last of the parameters. Only groups may have one each. */
function setExtent(cone: Instance, parameters: Settings): void {
  const [name, extent] = Object.entries(parameters).pop()!;
  const list = GROUPED && isList(extent) ? Array.from(extent) : [extent];
  const odd = list.findIndex(
    (each) => !Number.isInteger(each) || (each as number) < (GROUPED ? 1 : 0) || (each as number) >= 2 ** 31,
  );
  if (odd >= 0)
    throw new RangeError(
      `${name}${list[0] === extent ? '' : `[${odd}]`} is ${String(list[odd])}; it must be ${EXTENT_RULE}`,
    );
  cone.extent = list[0] as number;
  if (!GROUPED || !isList(extent)) return;
  reserveStarts(cone);
  for (const [at, width] of list.entries()) cone.starts[at + 1] = cone.starts[at]! + (width as number);
}

/** `refusals` has the words for each result of `refusedParameter`. `numbersOnly` are the parameters of a level. */
export function instanceFor(
  parameters: Settings,
  refusals: readonly string[],
  numbersOnly: readonly string[],
): Instance {
  const cone = new Instance();
  const entries = Object.entries(parameters).slice(0, refusals.length / 2);
  const listed = numbersOnly.find((name) => isList(parameters[name]));
  if (listed) throw new RangeError(`${listed} is an array, but the level depends on it, so it must be one number`);
  cone.arrayLength = commonLength(Object.entries(parameters));
  if (SINGULAR || (GROUPED && !ONE_VALUE)) setExtent(cone, parameters);
  const values = new Float64Array(Math.max(cone.arrayLength, 1) * entries.length);
  for (const [place, [, value]] of entries.entries()) {
    for (let at = place, index = 0; at < values.length; at += entries.length, index++) {
      values[at] = typeof value === 'number' ? value : value![index]!;
    }
  }
  const status = setUp(cone, values, setupWork);
  if (status === OK) return cone;
  if (status === NO_ARRAYS) requireOk(status);
  const { shape } = setupWork;
  const labels = entries.map(([name, value]) => (isList(value) ? `${name}[${shape}]` : name));
  const taken = values.subarray(shape * entries.length);
  if (status < BAD_PARAMETER) {
    const { place } = setupWork.shapeWork;
    const given = labels.map((label, at) => `${label} = ${taken[at]}`).join(', ');
    const near = Number.isNaN(place) ? '' : ` near x = ${Number(place.toPrecision(6))},`;
    throw new RangeError(`with ${given},${near} ${failureOf(status)}`);
  }
  const place = (status - BAD_PARAMETER) >> 1;
  const reason = Number.isFinite(taken[place]) ? refusals[status - BAD_PARAMETER] : ', not a finite number';
  throw new RangeError(`${labels[place]} is ${taken[place]}${reason}`);
}
