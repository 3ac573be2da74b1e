// The projector checks a call. These put its statuses in words.

import type { Job } from '../projector/base/records.js';
import type { Instance } from '../projector/cone.js';
import {
  GROUPED,
  HAS_ARGMAX,
  MATRIX,
  ONE_VALUE,
  PARAMETRIC,
  SCALAR,
  VALUE_NAME,
  X_WITH_EXTENT,
  X_WITHOUT_EXTENT,
} from '../projector/kernel.js';
import { countIn, lengthFor } from '../projector/lifts/separable.js';
import { SHORTEST_X } from '../projector/operations.js';
import {
  BAD_GAMMA,
  BAD_SIZE,
  BAD_STEP_COUNT,
  BAD_TOLERANCE,
  BAD_TOTAL,
  failureOf,
  NOT_CONVERGED,
  NOT_DECOMPOSED,
  OK,
  OUTSIDE_DOMAIN,
} from '../projector/status.js';

export function requireOk(status: number, given = NaN): void {
  if (status === OK) return;
  const name =
    status === BAD_GAMMA ? 'gamma' : status === BAD_TOLERANCE ? 'tolerance' : status === OUTSIDE_DOMAIN ? 'r' : '';
  throw new (status === NOT_CONVERGED || status === NOT_DECOMPOSED ? Error : RangeError)(
    (name && `${name} is ${given}; `) + failureOf(status),
  );
}

/** Throws for a status of an operation, and names the step that is at fault. */
export function refuseCall(status: number, { given, stepCount }: Job, steps: Readonly<Float64Array>): void {
  const at = steps.findIndex((step) => !(step > 0));
  if (status === BAD_GAMMA && stepCount >= 0)
    throw new RangeError(`gamma[${at}] is ${steps[at]}; ${failureOf(status)}`);
  if (status === BAD_STEP_COUNT) throw new RangeError(`gamma has length ${stepCount}; ${failureOf(status)}`);
  if (HAS_ARGMAX && status === BAD_TOTAL && stepCount < 0)
    throw new RangeError(`total is ${given}; ${failureOf(status)}`);
  requireOk(status, given);
}

/** What follows the words "its length is `size`", where `others` of the entries are not x. */
export function sizeProblem(cone: Instance, size: number, others: number): string {
  if (SCALAR) return `; it must be ${1 + others}`;
  const least = Math.max(SHORTEST_X + others, 1);
  if (!(MATRIX || (GROUPED && !ONE_VALUE)) || !(Number.isInteger(size) && size >= least))
    return `; it must be a whole number, at least ${least}`;
  const count = countIn(cone, size - others);
  const lengths = [...new Set([count, count + 1].map((each) => lengthFor(cone, each) + others))].filter(
    (each) => each > others,
  );
  const shape = cone.extent > 0 ? X_WITH_EXTENT.replace('#', String(cone.extent)) : X_WITHOUT_EXTENT;
  return `, so x is not ${shape}; the nearest valid length${lengths.length > 1 ? 's are' : ' is'} ${lengths.join(' and ')}`;
}

/** Throws for a status of `checkJob`. `name` is that of the job's size. */
export function refuseJob(cone: Instance, { size, others, count }: Job, status: number, name: string): never {
  const hint = name.endsWith('point') ? '. Its last entry is eta; for x alone, use proxF or valueF' : '';
  if (status === BAD_SIZE || !(PARAMETRIC || GROUPED))
    throw new RangeError(`${name} is ${size}${sizeProblem(cone, size, others)}${hint}`);
  const given = ONE_VALUE
    ? `this call has ${count} point${count === 1 ? '' : 's'}`
    : `x has ${countIn(cone, size - others)} ${VALUE_NAME}`;
  throw new RangeError(`the array parameters have length ${cone.arrayLength}, but ${given}${hint}`);
}
