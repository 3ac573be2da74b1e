// What each language supplies to the solver. This is TypeScript's; templates/c/solver-platform.c.hbs has the same names.
import type { Int, Memory } from '../common/platform.js';

/** A module's answer to one of common/requests.ts. */
export type Answer = (
  request: Int,
  points: Float64Array,
  steps: Float64Array,
  out: Float64Array,
  count: Int,
  size: Int,
) => Int;

export class Host {
  /** @private */
  modules: readonly Answer[] = [];
  deadline = 0;
}

export function callModule(
  host: Host,
  module: Int,
  request: Int,
  points: Float64Array,
  steps: Float64Array,
  out: Float64Array,
  count: Int,
  size: Int,
): Int {
  return host.modules[module]!(request, points, steps, out, count, size);
}

/** Sets aside what a module needs for such points, `others` of whose entries are not x, so that no call allocates. */
export function prepareModule(
  _host: Host,
  _module: Int,
  _projects: boolean,
  _others: Int,
  _count: Int,
  _size: Int,
): Int {
  return 0;
}

export function secondsNow(): number {
  return performance.now() / 1000;
}

/** Whether the time is up, or the user has interrupted. */
export function mustStop(host: Host): boolean {
  return host.deadline < Infinity && secondsNow() > host.deadline;
}

export function report(
  _host: Host,
  isInterior: boolean,
  iteration: Int,
  value: number,
  primal: number,
  dual: number,
  gap: number,
): void {
  const errors = Object.entries({ primal, dual, gap }).map(([name, error]) => `${name} ${error.toExponential(1)}`);
  const method = isInterior ? 'interior point' : 'splitting';
  console.log(`cone-gen: ${method} ${iteration}: objective ${value.toExponential(8)}, ${errors.join(', ')}`);
}

/** Has BLAS do what `subtractProduct` does. False where there is none. */
export function subtractByLibrary(
  _host: Host,
  _out: Float64Array,
  _outAt: Int,
  _outStride: Int,
  _left: Readonly<Float64Array>,
  _leftAt: Int,
  _leftStride: Int,
  _right: Readonly<Float64Array>,
  _rows: Int,
  _columns: Int,
  _depth: Int,
): boolean {
  return false;
}

/** Frees all the arrays that came from this memory. */
export function release(_memory: Memory): void {}
