// Runs a cone on known cases.
import { type Cone, fromLayout } from '../cone.js';
import type { Case } from './cases.js';

export const CHECKS = ['projection', 'prox', 'Jacobian'] as const;
export type Check = (typeof CHECKS)[number];

/** For each check the largest relative error, and the x / eta at which it arose. */
export type Errors = Record<Check, { error: number; at: number }>;

function relativeError(got: () => ArrayLike<number>, want: readonly number[], input: readonly number[]): number {
  try {
    const result = got();
    const error = Math.hypot(...want.map((entry, index) => result[index]! - entry));
    return error === 0 ? 0 : error / Math.hypot(...input) || Infinity;
  } catch {
    // A projector that throws on a finite point is as wrong as one can be.
    return Infinity;
  }
}

export function errorsOn(cone: Cone, cases: readonly Case[]): Errors {
  const worst = Object.fromEntries(CHECKS.map((check) => [check, { error: 0, at: NaN }])) as Errors;
  const pairOf = (point: readonly number[]): number[] => fromLayout(cone.layout, point).slice(0, -1);
  for (const { v, p, at, gamma, derivative } of cases) {
    const note = (check: Check, got: () => ArrayLike<number>, want: readonly number[], input = v): void => {
      const error = relativeError(got, want, input);
      if (error > worst[check].error) worst[check] = { error, at };
    };
    note('projection', () => cone.project(v), p);
    if (gamma !== undefined) note('prox', () => cone.prox(pairOf(v), gamma), pairOf(p));
    if (derivative === undefined) continue;
    note('Jacobian', () => cone.jacobianProduct(v, derivative.direction), derivative.image, derivative.direction);
  }
  return worst;
}

export const worseOf = (first: Errors, second: Errors): Errors =>
  Object.fromEntries(
    CHECKS.map((check) => [check, second[check].error > first[check].error ? second[check] : first[check]]),
  ) as Errors;
