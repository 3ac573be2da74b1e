import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { math } from '../../generator/algebra/mathjs.js';
import { INTERVALS } from '../../generator/numeric/arithmetic.js';
import * as big from '../../generator/numeric/big.js';
import { PRIMITIVES } from '../../generator/numeric/primitives.js';
import { polynomialsText } from '../../scripts/polynomials.js';
import { coneOf, refusalOf, seededRandom } from '../support/cones.js';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const KNOWN = JSON.parse(read('../fixtures/special.json'));
const { bignumber } = math.create({ number: 'BigNumber', precision: 260 });

it.each(Object.keys(KNOWN))('%s is right to 170 digits, and in doubles to 4 eps; its interval encloses it', (name) => {
  const { precise, double } = PRIMITIVES[name];
  for (const [x, digits] of KNOWN[name]) {
    const { mantissa, exponent } = precise(big.fromNumber(x));
    const got = bignumber(String(mantissa)).times(bignumber(2).pow(Number(exponent)));
    expect(got.div(digits).minus(1).abs().toNumber(), `at ${x}`).toBeLessThan(1e-170);
  }
  const random = seededRandom(5);
  for (let count = 0; count < 400; count++) {
    const x = (random() - (name.includes('gamma') ? 0 : 0.6)) * 10 ** (3.5 * random() - 1.7);
    const exact = big.toNumber(precise(big.fromNumber(x)));
    const size = Math.abs(exact) + (name === 'digamma' ? 1 : 1e-290);
    expect(Math.abs(double(x) - exact) / size, `at ${x}`).toBeLessThanOrEqual(4 * Number.EPSILON);
    const [low, high] = INTERVALS.call(name, [x, x + random() * (count % 2)]);
    expect([low <= exact, exact <= high], `at ${x}`).toEqual([true, true]);
  }
});

it('the polynomials are those that their script computes', () => {
  expect(read('../../templates/projector/base/polynomials.ts')).toBe(polynomialsText());
});

it.each([
  ['-log(normcdf(x))', { '-40': 804.6084420137538, 30: 4.906713927148187e-198 }],
  ['-log(1 - scipy.special.ndtr(x))', { 40: 804.6084420137538 }],
  ['-log((1 + erf(x / sqrt(2))) / 2)', { '-40': 804.6084420137538 }],
  ['-log(erfc(x))', { 30: 903.9741171106439 }],
  ['-log(normcdf(x + 1) - normcdf(x - 1))', { '-40': 765.0831565643775, 40: 765.0831565643775 }],
])('%s keeps its digits in the tails', (formula, heights) => {
  const { valueF } = coneOf({ formula });
  for (const [x, want] of Object.entries(heights)) expect(Math.abs(valueF([Number(x)]) / want - 1)).toBeLessThan(1e-14);
});

it('a parameter keeps the name of a special function', () => {
  const { valueF } = coneOf({ formula: 'gamma(x + 1)^2 + erf * x', parameters: { gamma: 3, erf: 2 } });
  expect(valueF([1])).toBe(14);
});

it.each(['erf(x)', 'lgamma(x)', 'log(gamma(2 - x))'])('the hint for %s leads to a spec that builds', (formula) => {
  const [, domain] = /`domain: (.*)`/.exec(refusalOf({ formula }));
  expect(coneOf({ formula, domain }).valueF([-1e300]) + 1).not.toBeNaN();
});
