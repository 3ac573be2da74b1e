import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { loadModule } from '../../generator/emit/ts/compiler.js';
import { formatDiagnostic, load } from '../../generator/index.js';

export { NAMES as BUNDLED } from '../../bench/cones.js';
export { gaussian, gaussians } from '../../bench/points.js';
export { seededRandom } from '../../generator/numeric/random.js';

export const EPS = Number.EPSILON;
export const bundled = (name) => import(`../../generated/${name}.ts`);

/** A bundled module with a change in its text. */
export function edited(name, pattern, replacement) {
  const text = readFileSync(new URL(`../../generated/${name}.ts`, import.meta.url), 'utf8');
  expect(text).toMatch(pattern);
  return loadModule(text.replace(pattern, replacement));
}

/** A spec as YAML text, or as an object. JSON is YAML too. */
export const specText = (spec) => (typeof spec === 'string' ? spec : JSON.stringify(spec));

/** The module of a spec that builds without a warning. */
export function coneOf(spec) {
  const { cone, diagnostics } = load(specText(spec));
  expect(diagnostics.map((each) => formatDiagnostic(each))).toEqual([]);
  return cone;
}

export function refusalOf(spec) {
  const { cone, diagnostics } = load(specText(spec));
  expect(cone).toBeUndefined();
  return diagnostics.map((each) => formatDiagnostic(each)).join('\n');
}

/** What a call returns, or the error that it throws. */
export function outcomeOf(call) {
  try {
    return call();
  } catch (error) {
    return error;
  }
}

export const norm = (v) => Array.from(v).reduce((total, entry) => Math.hypot(total, entry), 0);
export const minus = (a, b) => Array.from(a, (entry, index) => entry - b[index]);
export const times = (factor, v) => Array.from(v, (entry) => factor * entry);

export function expectNear(got, want, input, tolerance = 1e-14) {
  expect(got.length).toBe(want.length);
  expect(norm(minus(got, want)), `at ${input.slice(0, 8)}`).toBeLessThanOrEqual(tolerance * norm(input));
}
