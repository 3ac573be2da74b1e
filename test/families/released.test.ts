// What a release built still builds, and still takes the values that it took, with the same results.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { compile } from '../../generator/pipeline.js';
import { expectNear, specText } from '../support/cones.js';
import { typeErrors } from '../support/types.js';

const FOLDER = new URL('../fixtures/released/', import.meta.url);
const RELEASED = readdirSync(FOLDER).flatMap((file) =>
  JSON.parse(readFileSync(new URL(file, FOLDER), 'utf8')).map((item) => ({ ...item, file })),
);

it.each(RELEASED)('$file: $spec.formula', ({ spec, taken }) => {
  const { cone, source } = compile(specText(spec), 'a.yaml', ({ load, source }) => ({ cone: load(), source })).result;
  expect(typeErrors(source)).toEqual([]);
  expect(taken.length).toBeGreaterThan(0);
  for (const [values, v, p] of taken) expectNear(cone.create(values).project(v), p, [...v, ...p], 1e-12);
});
