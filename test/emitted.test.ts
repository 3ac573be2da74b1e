import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { analyse } from '../generator/analysis/analysis.js';
import { loadModule, typeErrors } from '../generator/emit/ts/compiler.js';
import { emitModule } from '../generator/emit/ts/module.js';
import { generate } from '../generator/index.js';
import { readSpec } from '../generator/spec/read.js';
import { verify } from '../generator/verify/verify.js';
import { ROOT, scratch, shell } from './support/shell.js';

const read = (file) => readFileSync(join(ROOT, 'generated', file), 'utf8');

function replaced(text, pattern, replacement) {
  expect(text).toMatch(pattern);
  return text.replace(pattern, replacement);
}

const MUTANTS = {
  sound: [/^/, ''],
  slope: [/jet\.g = /, 'jet.g = (1 + 1e-11) * '],
  curvature: [/jet\.k = /, 'jet.k = 1.001 * '],
  zero: [/return projectOnto\(defaultCone\(\), v, out, ONTO_CONE\)/, 'return new Float64Array(3)'],
  'fast-path': [/= nu \+ shift \* tEta/, '= nu'],
  dual: [/const flip = onto === ONTO_DUAL \? -1 : 1/, 'const flip = 1'],
};

it('the emitted tests pass a sound module and catch each corrupted one', () => {
  const files = Object.entries(MUTANTS).flatMap(([name, edit]) => [
    [`${name}/hyperbolic.ts`, replaced(read('hyperbolic.ts'), ...edit)],
    [`${name}/hyperbolic.test.ts`, read('hyperbolic.test.ts')],
  ]);
  const folder = scratch(Object.fromEntries(files));
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const { testResults } = JSON.parse(
    shell('node node_modules/vitest/vitest.mjs run --reporter=json || exit 0', folder),
  );
  const failures = testResults.map(({ name, assertionResults }) => [
    name.split('/').at(-2),
    assertionResults.some(({ status }) => status === 'failed'),
  ]);
  expect(Object.fromEntries(failures)).toEqual(
    Object.fromEntries(Object.keys(MUTANTS).map((name) => [name, name !== 'sound'])),
  );
});

it("the build's verification warns of a small fault and refuses a large one", () => {
  const analysis = analyse(readSpec('formula: exp(x)', 'f.yaml'));
  const scaled = (factor) => loadModule(replaced(emitModule(analysis), /jet\.f = /, `jet.f = ${factor} * `));
  expect(verify(analysis, scaled(1)).warnings).toEqual([]);
  expect(verify(analysis, scaled(1 + 1e-12)).warnings[0].message).toMatch(/loses digits/);
  expect(() => verify(analysis, scaled(1 + 1e-6))).toThrow(/above 1e-9/);
});

it('the type check is strict, and knows nothing of Node', () => {
  expect(typeErrors('export const first = (a: number[]): number => a[0];')).toHaveLength(1);
  expect(typeErrors('export const folder = process.cwd();')).toHaveLength(1);
});

it('a module stands alone, and text from its spec stays text', () => {
  const description = '*/ throw 1; /* @ts-nocheck {{x}}\u2028throw 2';
  const { files } = generate(JSON.stringify({ formula: 'x^2', description }), { fileName: "it's\n*/.yaml/a (b).yaml" });
  const [{ text }] = files;
  expect(text).not.toMatch(/^import |require\(|eval\(|new Function|@ts-nocheck/m);
  expect([...loadModule(text).project([0, 1, 1])]).toEqual([0, 1, 1]);
});
