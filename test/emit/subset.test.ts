// The rules that keep the projector one source for every target.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { compileTemplate } from '../../generator/common/templates.js';
import { HANDWRITTEN, printParts } from '../../generator/emit/c/print.js';
import { parsePart, partsFor } from '../../generator/emit/projector/specialise.js';
import { nameOf } from '../../generator/emit/projector/tree.js';
import { loadModule } from '../../generator/emit/ts/compiler.js';
import { generate } from '../../generator/index.js';
import { times } from '../support/cones.js';
import { ROOT } from '../support/shell.js';

const filesIn = (folder) =>
  readdirSync(join(ROOT, 'templates', folder), { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => `${folder}/${file.replaceAll('\\', '/')}`);
const FILES = [...filesIn('common'), ...filesIn('projector')];

it.each(['projector', 'solver'])('every file of the %s is within the subset', (folder) => {
  const files = [...filesIn('common'), ...filesIn(folder)];
  expect(printParts(partsFor(files))).toHaveLength(files.filter((file) => !HANDWRITTEN.includes(file)).length);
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
  expect(() => printParts([part])).toThrow(new RegExp(`^a.ts:${place}: .*${what}.* is outside the subset`));
});

it('the subset has no state outside its records', () => {
  expect(() => printParts([parsePart('a.ts', 'let count = 0;')])).toThrow('a.ts:1:1: a variable of the module');
  expect(() => printParts([parsePart('a.ts', 'const jet = new Jet();')])).toThrow('a.ts:1:13');
});

it.each(['count: Int = -1;', 'share = 0.5;', 'isOpen = true;'])('the subset refuses the field `%s`', (field) =>
  expect(() => printParts([parsePart('a.ts', `class A {\n  ${field}\n}`)])).toThrow(/^a.ts:2:.*a first value/),
);

it('names are unique among the files that a module can hold at once', () => {
  for (const own of FILES.filter((file) =>
    /drivers\/(values|scalar|radial|norm-cone)|lifts\/(groups|matrix)/.test(file),
  )) {
    const slot = own.includes('drivers') ? 'projector/drivers/values.ts' : 'projector/lifts/separable.ts';
    const names = partsFor(['ts/calls.ts', 'ts/create.ts', 'ts/callbacks.ts', 'ts/matrices.ts'], {
      [slot]: own,
    }).flatMap(({ statements }) => statements.flatMap((node) => nameOf(node) ?? []));
    expect(names.length).toBeGreaterThan(200);
    expect(names.filter((name, at) => names.indexOf(name) < at)).toEqual([]);
  }
});

it('a module opens with f and its residual, and its safeguarded path calls that', () => {
  const text = readFileSync(join(ROOT, 'generated/hyperbolic.ts'), 'utf8');
  const places = [
    'function evaluate(',
    'function residualOf(',
    'export function project(',
    'The common projector',
    'function landOnArc(',
  ].map((mark) => text.indexOf(mark));
  expect(places[0]).toBeGreaterThan(0);
  expect(places).toEqual(places.toSorted((a, b) => a - b));
  const v = [3, 1, -2];
  const { project, residual } = loadModule(text);
  const [x, eta] = project(v);
  expect(Math.abs(residual(v, x / eta))).toBeLessThan(1e-13);
  expect(Math.abs(residual(v, x / eta + 0.01))).toBeGreaterThan(0.01);
  // A point of this size takes the safeguarded path.
  const skewed = loadModule(text.replace(/(function residualOf\(.*\n +return )/, '$1 x + ')).project(
    times(2 ** 200, v),
  );
  expect(Math.abs(skewed[0] / skewed[1] - x / eta)).toBeGreaterThan(1e-3);
});

it.each([
  [{ formula: 'abs(x)', lift: 'radial' }, ['Table', 'solveOnArc', 'Problem', 'arrange']],
  [{ formula: 'max(x, 2 x - 1)' }, ['landOnArc', 'judgeLanes', 'reducePoints', 'millsOf', 'lgammaPolynomial']],
  [{ formula: '-log(x)', lift: 'separable' }, ['Table', 'sumFaces', 'Packing']],
])('the module of %j has none of %j', (spec, names) => {
  const [{ text }] = generate(JSON.stringify(spec), { tests: false }).files;
  expect(text).toMatch(/^function makeShapes\(/m);
  const declared = partsFor(FILES).flatMap(({ statements }) => statements.map(nameOf));
  for (const name of names) {
    expect(declared).toContain(name);
    expect(text).not.toMatch(new RegExp(`^(class|function) ${name}\\b`, 'm'));
  }
});

it.each(['{{nmae}}', '{{#if nmae}}a{{/if}}', '{{#unless nmae}}a{{/unless}}', '{{#each nmae}}a{{/each}}'])(
  'a template refuses the unknown name in %s',
  (text) => expect(() => compileTemplate(text)({ name: [] })).toThrow(/not defined/),
);
