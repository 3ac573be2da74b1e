// Formulas as other tools write them.
import { expect, it } from 'vitest';
import { toExpr } from '../../generator/algebra/functions.js';
import { print } from '../../generator/algebra/print.js';
import { readSpec } from '../../generator/spec/read.js';
import { coneOf, expectNear, refusalOf, specText } from '../support/cones.js';

const read = (spec) => readSpec(specText(spec), 'f.yaml');
const meaning = (formula, parameters) => print(toExpr(read({ formula, parameters }).f.formula));

it.each([
  [
    'np.exp(x) + math.cosh(x) + Math.abs(x) + torch.log1p(x) + cp.sqrt(x)',
    'exp(x) + cosh(x) + abs(x) + log1p(x) + sqrt(x)',
  ],
  ['np.pi * Math.E * np.arctan(x) * Math.PI', 'pi^2 * e * atan(x)'],
  ['x.^2 ./ 3 + 2.*x.*exp.(x)', 'x^2 / 3 + 2 * x * exp(x)'],
  ['-cp.entr(x)', 'x * log(x)'],
  ['logistic(x) + F.softplus(-x)', 'log(1 + exp(x)) + log(1 + exp(-x))'],
  ['pos(x) + 2 neg(x) + relu(x - 1)', 'max(x, 0) + 2 max(-x, 0) + max(x - 1, 0)'],
  ['torch.neg(x)', '-x'],
  ['np.maximum(square(x), np.power(x, 3))', 'max(x^2, x^3)'],
  ['x½', 'x / 2'],
  ['np.where(x > 0, x, 0) + torch.where((x > 1) & (x < 2), 1, x)', '(x > 0 ? x : 0) + (x > 1 and x < 2 ? 1 : x)'],
  ['2 * x if x > 1 else x + 1 if x > 0 else 1', 'x > 1 ? 2 * x : x > 0 ? x + 1 : 1'],
  ['max(0 if x < 0 else x, 1) + 3', 'max(x < 0 ? 0 : x, 1) + 3'],
  ['(x > 0) * x * log(x)', 'x > 0 ? x * log(x) : 0'],
  ['x * (1 - (x < 0))', 'x * (1 - (x < 0 ? 1 : 0))'],
  ['sigmoid(x) + scipy.special.expit(-x)', '1 / (1 + exp(-x)) + 1 / (1 + exp(x))'],
  ['-F.logsigmoid(x)', 'log(1 + exp(-x))'],
  ['xlogy(2, x)', '2 * log(x)'],
  ['np.clip(x, 0, 1) + clip(x, -np.inf, 2)', 'min(max(x, 0), 1) + min(x, 2)'],
  [
    'torch.clamp(1 - x, min=0) + clamp(x, max=3, min=2) + clamp(x, max=5)',
    'max(1 - x, 0) + min(max(x, 2), 3) + min(x, 5)',
  ],
  ['(1 - x)^+ + ((x)_+)^2 - 2 (x - 3)⁺', 'max(1 - x, 0) + max(x, 0)^2 - 2 * max(x - 3, 0)'],
  ['x^+2', 'x^2'],
])('%s is %s', (formula, plain) => expect(meaning(formula)).toBe(meaning(plain)));

it.each([
  ['2 * inv_pos(x)', '2 / x'],
  ['power(x, -2)', '1 / x^2'],
  ['cp.power(x, 3)', 'x^3'],
])('%s keeps to x >= 0', (formula, plain) => {
  const v = [-2, 1, 0.5];
  expectNear(coneOf({ formula }).project(v), coneOf({ formula: plain, domain: 'x > 0' }).project(v), v);
});

it.each(['Pi', 'valueOf', 'constructor', 'square', 'pos', 'Inf'])('%s can name a parameter', (name) => {
  const { create } = coneOf({
    formula: `${name} * abs(x)`,
    parameters: { [name]: { default: 2, range: `${name} > 0` } },
  });
  expectNear(create({ [name]: 1 }).project([2, 1, 0]), [1, 1, 1], [2]);
});

it.each([
  [{ formula: 'log(2, 1 + exp(-x))' }, 'second argument of `log` is read as the base'],
  [{ formula: '‖x‖', lift: 'separable' }, 'not the norm'],
  [{ formula: '2½ x^2' }, 'is read as 2 + 1/2'],
])('%j gets a warning', (spec, words) =>
  expect(read(spec).warnings).toMatchObject([{ message: expect.stringContaining(words) }]),
);

it('has no warning where there is no doubt', () => {
  expect(read({ formula: 'log(1 + exp(x), 2) + ‖x‖', lift: 'radial' }).warnings).toEqual([]);
  expect(meaning('2½ x')).toBe(meaning('2.5 x'));
});

it.each([
  ['t^2', 'the variable is always called `x`'],
  ['a * x^2', 'declare any other under `parameters`'],
  ['-Log[x]', 'write `log(x)`'],
  ['norm(x)', '`lift: radial`'],
  ['np.linalg.norm(x)', '`lift: radial`'],
  ['cp.sum(exp(x))', '`lift: separable`'],
  ['x if x > 0', 'write `a if x > 0 else b`'],
  ['x > 0', 'a value is expected'],
  ['huber(x, 1)', 'two conventions'],
  ['x^2 - 1e-130 * x^4', 'not convex'],
])('%s is told: %s', (formula, hint) => expect(refusalOf({ formula })).toContain(hint));
