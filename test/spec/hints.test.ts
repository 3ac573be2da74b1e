// A hint must lead to a spec that builds. Each test takes the words out of the hint, and follows them.
import { expect, it } from 'vitest';
import { generate, load } from '../../generator/index.js';
import { coneOf } from '../support/cones.js';

/** The text in backticks that starts with this key. */
const line = (hint, key) => hint.match(new RegExp(`\`(${key}: [^\`]*)\``))[1];
const adding = (key) => (spec, hint) => `${spec}\n${line(hint, key)}`;
const replacing = (old, key) => (spec, hint) => spec.replace(old, line(hint, key));
const meant = (old) => (spec, hint) => spec.replace(old, hint.match(/did you mean `(.*)`/)[1]);
const quoting = (old) => (spec, hint) => spec.replace(old, hint.match(/".*"/)[0]);

it.each([
  ['formula: 1 / (mu - x)\nparameters: {mu: 10}', 'domain: x < mu', adding('domain')],
  ['formula: (x - y)^2 / y', 'perspective', (spec) => spec.replaceAll('y', '1')],
  ['formula: 1 / x', 'domain: x > 0', adding('domain')],
  ['formula: 1 / (1 - x^2)', 'domain: -1 < x < 1', adding('domain')],
  ['formula: -log(x^2 - 1)', 'domain: x > 1', adding('domain')],
  ['formula: sqrt(x)', 'concave', replacing(/.*/, 'formula')],
  ['formula: sqrt(x^2 - 1)', 'concave', (_, hint) => `${line(hint, 'formula')}\n${line(hint, 'domain')}`],
  ['formula: abs(x)^k\nparameters:\n  k:\n    default: 2\n    range: >= 1', 'quotes', quoting('>= 1')],
  ['formula: k * x^2\nparameters: {k: {default: 2, range: > 0}}', 'quotes', quoting('> 0')],
  ['formula: [{when: x < 0, then: 0}, {otherwise: x}]', 'value', meant('then')],
  [
    'formula: k * x^2\nparameters: {k: {default: 2, min: 1, max: 3}}',
    '1 <= k <= 3',
    replacing('min: 1, max: 3', 'range'),
  ],
  ['formula: w * abs(x)\nparameters:\n  w: [2, 3]', 'create', replacing('w: [2, 3]', 'w')],
  ['formula: w * abs(x)\nparameters:\n  w: {default: [2, 3]}', 'create', replacing('default: [2, 3]', 'default')],
  ['formula: abs(x - a) + b\nparameters:\n  a: 3\n  b: 2 * a', 'b: 6', replacing('b: 2 * a', 'b')],
])('%j is told of %s', (spec, words, follow) => {
  const { hint } = load(spec).diagnostics.find((each) => each.hint);
  expect(hint).toContain(words);
  coneOf(follow(spec, hint));
});

it('a perspective is told to be written at eta = 1', () =>
  expect(load('formula: x^2 / (2 * eta)').diagnostics[0].hint).toMatch(/at eta = 1.*eta alone/));

it("a parameter's description goes into the module's comments, as text", () => {
  const { files } = generate(
    'formula: k * x^2\nparameters: {k: {default: 1, range: k > 0, description: The */ stiffness}}',
  );
  expect(files[0].text).toMatch(/\/\*\* The \*.\/ stiffness; k > 0/);
});
