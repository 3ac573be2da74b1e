// The rules that keep the solver one source for every target.
import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, it } from 'vitest';
import { compileTemplate, readTemplate } from '../generator/common/templates.js';
import { printParts } from '../generator/emit/c/print.js';
import { parsePart, partsFor } from '../generator/emit/solver/specialise.js';
import { generate } from '../generator/index.js';
import { ROOT } from './support/shell.js';

const FILES = readdirSync(join(ROOT, 'templates/solver'), { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => `solver/${file.replaceAll('\\', '/')}`);

it('every file of the solver is within the subset', () => {
  expect(printParts(partsFor(FILES))).toHaveLength(FILES.length - 2);
});

it.each([
  ['throw new Error();', '2:3', 'ThrowStatement'],
  ['const twice = (a: number) => 2 * a;', '2:17', 'ArrowFunction'],
  ['const list = new Float64Array(3);', '2:16', 'NewExpression'],
  ['for (const value of values) x += value;', '2:3', 'ForOfStatement'],
  ['values[x] = 0;', '2:10', 'a double in the place of an Int'],
  ['if (x) return;', '2:7', 'a double in the place of a bool'],
  ['x = Math.hypot(x, 1);', '2:7', 'Math.hypot'],
  ['x = values.length;', '2:7', 'the property `length`'],
  ['for (let lane = 0; lane < count; lane++) x *= 2;', '2:44', 'one lane hands to the next'],
])('the subset refuses `%s` at %s', (statement, place, what) => {
  const part = parsePart('a.ts', `function f(x: number, count: Int, values: Float64Array): void {\n  ${statement}\n}`);
  expect(() => printParts([part])).toThrow(new RegExp(`^a.ts:${place}: .*${what}.* is outside the solver's subset`));
});

it('the subset has no state outside its records', () => {
  expect(() => printParts([parsePart('a.ts', 'let count = 0;')])).toThrow('a.ts:1:1: a variable of the module');
  expect(() => printParts([parsePart('a.ts', 'const jet = new Jet();')])).toThrow('a.ts:1:13');
});

it('imports run one way', () => {
  const layers = ['base', 'kernel.ts', 'boundary', 'line', 'triple', 'separable', 'lifts', 'operations.ts'];
  const order = partsFor(FILES).map(({ path }) => path);
  for (const file of FILES) {
    for (const [, relative] of readTemplate(file).matchAll(/from '(\..*)\.js'/g)) {
      const target = posix.join(file, '..', `${relative}.ts`);
      const [from, to] = [file, target].map((path) => layers.indexOf(path.split('/')[1]));
      expect(to >= 0 && to <= from && order.indexOf(target) < order.indexOf(file), `${file} imports ${target}`).toBe(
        true,
      );
    }
  }
});

it.each([
  [{ formula: 'abs(x)', lift: 'radial' }, ['Table', 'solveOnArc', 'Problem', 'arrange']],
  [{ formula: 'max(x, 2 x - 1)' }, ['landOnArc', 'Lanes', 'applyRadial']],
  [{ formula: '-log(x)', lift: 'separable' }, ['Table', 'sumFaces', 'Packing']],
])('the module of %j has none of %j', (spec, names) => {
  const [{ text }] = generate(JSON.stringify(spec), { tests: false }).files;
  expect(text).toMatch(/^function makeShapes\(/m);
  for (const name of names) expect(text).not.toMatch(new RegExp(`^(class|function) ${name}\\b`, 'm'));
});

it.each([
  ['-log(x)', true],
  ['cosh(x) + abs(x - 1)', false],
])('a sweep over %s reads the ends of a segment before its loop: %s', (formula, isBefore) => {
  const [{ text }] = generate(JSON.stringify({ formula, lift: 'separable' }), { tests: false }).files;
  const [before, loop] = text.slice(text.indexOf('function correctRoots(')).split('for (let lane');
  expect([before, loop].map((part) => part.includes('const from ='))).toEqual([isBefore, !isBefore]);
});

it.each(['{{nmae}}', '{{#if nmae}}a{{/if}}', '{{#unless nmae}}a{{/unless}}', '{{#each nmae}}a{{/each}}'])(
  'a template refuses the unknown name in %s',
  (text) => expect(() => compileTemplate(text)({ name: [] })).toThrow(/not defined/),
);
