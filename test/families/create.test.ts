// `create` takes exactly the values at which f is convex. Each family states that condition as a margin, which is
// positive where f is convex.
import { expect, it } from 'vitest';
import { analyse } from '../../generator/analysis/analysis.js';
import { loadModule } from '../../generator/emit/ts/compiler.js';
import { emitCode } from '../../generator/emit/ts/module.js';
import { readSpec } from '../../generator/spec/read.js';
import { coneOf, expectNear, outcomeOf, seededRandom, specText } from '../support/cones.js';

const VALUES = 1000;
const ALWAYS = () => 1;

/** The formula, its domain, the default of a, whether b is positive, and the margin. */
const FAMILIES = [
  ['x^2 / 2 + a * log(1 + (x / b)^2)', '', 1, true, ({ a, b }) => Math.min(1 - a / (4 * b * b), 1 + (2 * a) / (b * b))],
  ['x^2 / 2 + a * exp(-(x - b)^2)', '', 0.1, false, ({ a }) => Math.min(1 - 2 * a, 1 + 4 * Math.exp(-1.5) * a)],
  [
    'x^2 / 2 + a * exp(-((x - 30) / b)^2)',
    '',
    0.1,
    true,
    ({ a, b }) => Math.min(b * b - 2 * a, b * b + 4 * Math.exp(-1.5) * a),
  ],
  ['b * x^2 + a / (1 + x^2)', '', 0.1, true, ({ a, b }) => Math.min(b - a, b + a / 4)],
  ['b * x^2 + a * atan(x)', '', 1, true, ({ a, b }) => 2 * b - (Math.abs(a) * 3 * Math.sqrt(3)) / 8],
  ['b * x^2 + a * tanh(x)', '', 1, true, ({ a, b }) => 2 * b - (Math.abs(a) * 4) / (3 * Math.sqrt(3))],
  ['b * x^2 + a * sqrt(1 + x^2)', '', 1, true, ({ a, b }) => 2 * b + a],
  ['b * x^2 + a * log(1 + exp(x))', '', 1, true, ({ a, b }) => 2 * b + a / 4],
  ['b * cosh(x) + a * x^2', '', 1, true, ({ a, b }) => b + 2 * a],
  ['x^4 + a * x^3 + b * x^2', '', 1, true, ({ a, b }) => 8 * b - 3 * a * a],
  ['x^3 + a * x^2', 'x >= b', 1, false, ({ a, b }) => 3 * b + a],
  ['exp(x) + a * x^2', 'x >= b', 1, false, ({ a, b }) => Math.exp(b) + 2 * a],
  ['-log(x) + a * x^2', '0 < x <= b', 1, true, ({ a, b }) => 1 / (b * b) + 2 * a],
  ['x * log(x) + a * x^2', '0 <= x <= b', 1, true, ({ a, b }) => 1 / b + 2 * a],
  ['b / x + a * log(x)', '0 < x <= 2', 0.5, true, ({ a, b }) => b - a],
  ['x^2 + a * abs(x - b)', '', 1, false, ({ a }) => a],
  ['a * abs(x) + b * max(x, 0)', '', 1, true, ({ a, b }) => 2 * a + b],
  ['a * abs(x) + max(x, b * x)', '', 1, false, ({ a, b }) => 2 * a + Math.abs(1 - b)],
  ['b - sqrt(b^2 - x^2) + a * x', '', 0, true, ALWAYS],
  ['-sqrt(b^2 - (x - a)^2)', '', 0, true, ALWAYS],
  ['-log(b^2 - x^2) + a * x', '', 0, true, ALWAYS],
  ['-sqrt(b * x - a)', '', 0, true, ALWAYS],
  ['1 / (a - b * x)', 'b * x < a', 1, true, ALWAYS],
  ['abs(0.7 * x - a)^2.6 + max(x - b, 0)', '', 0, false, ALWAYS],
  ['x * log(x / b) + a * x', '', 0, true, ALWAYS],
  ['sqrt(b^2 + (x - a)^2)', '', 0, true, ALWAYS],
];

it.each(FAMILIES)('%s %s', (formula, domain, a, isPositive, marginAt) => {
  const spec = {
    formula,
    ...(domain && { domain }),
    lift: 'separable',
    parameters: { a, b: 1 },
  };
  // The draft has no intervals, so it shows what `create` finds out for itself.
  const { create } = loadModule(emitCode(analyse(readSpec(specText(spec), 'family.yaml'))));
  const random = seededRandom(formula.length);
  const draw = (sign) => sign * Number((10 ** (3 * random() - 1.7)).toPrecision(random() < 0.5 ? 2 : 3));
  const misjudged = Array.from({ length: VALUES }, () => ({
    a: draw(random() < 0.4 ? -1 : 1),
    b: draw(isPositive || random() < 0.5 ? 1 : -1),
  })).flatMap((values) => {
    const outcome = outcomeOf(() => create(values));
    const isRight =
      marginAt(values) > -1e-13 ? !(outcome instanceof Error) : /near x = .* not convex/.test(outcome.message);
    return isRight ? [] : `${JSON.stringify(values)}: ${outcome.message ?? 'taken'}`;
  });
  expect(misjudged.slice(0, 3)).toEqual([]);
});

it('judges a pair by itself, whatever each value does beside the defaults, and names a place that is not convex', () => {
  const { create } = coneOf({ formula: FAMILIES[0][0], parameters: { a: 1, b: 1 } });
  const x = Number(/near x = (\S+),/.exec(outcomeOf(() => create({ a: 2, b: 0.5 })).message)[1]);
  expect(1 + (4 * (0.25 - x * x)) / (0.25 + x * x) ** 2).toBeLessThan(0);
  for (const [a, b] of [
    [1, 0.5],
    [300, 10],
  ])
    expectNear(create({ a, b }).proxF([b + b + a / b], 1), [b], [b + a / b]);
});

it('searches no family that it can prove convex', () => {
  const centresOf = (spec) => analyse(readSpec(specText(spec), 'family.yaml')).centres.length;
  expect(
    centresOf({ formula: '-x^b', domain: 'x >= 0', parameters: { b: { default: 0.5, range: '0 < b < 1' } } }),
  ).toBe(0);
  expect(centresOf({ formula: 'x^3', domain: 'x >= b', parameters: { b: 1 } })).toBeGreaterThan(0);
});
