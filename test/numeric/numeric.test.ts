// The build's own arithmetic, which every verification rests on, against mathjs's decimals.
import { expect, it } from 'vitest';
import { math } from '../../generator/algebra/mathjs.js';
import { INTERVALS } from '../../generator/numeric/arithmetic.js';
import * as big from '../../generator/numeric/big.js';
import { PORTABLE } from '../../generator/numeric/portable.js';
import { PRIMITIVES } from '../../generator/numeric/primitives.js';
import { seededRandom } from '../support/cones.js';

const ELEMENTARY = Object.keys(PRIMITIVES).filter((name) => name in Math);
const decimals = math.create({ number: 'BigNumber', precision: 260, relTol: 1e-250, absTol: 0 });
const toDecimal = ({ mantissa, exponent }) =>
  decimals.bignumber(String(mantissa)).times(decimals.bignumber(2).pow(Number(exponent)));

it.each(ELEMENTARY)('%s is right to 170 digits, and its interval form encloses it', (name) => {
  const random = seededRandom(1);
  const defined = [1e-9, 0.3, -0.7, 1.9, -5, 41].filter((x) => Number.isFinite(Math[name](x)));
  expect(defined.length).toBeGreaterThan(1);
  for (const x of defined.map((size) => size * (1 + random() / 8))) {
    const got = PRIMITIVES[name].precise(big.fromNumber(x));
    const want = decimals[name](toDecimal(big.fromNumber(x)));
    expect(toDecimal(got).div(want).minus(1).abs().toNumber(), `at ${x}`).toBeLessThan(1e-170);
    const [low, high] = INTERVALS.call(name, [x - Math.abs(x) / 100, x + Math.abs(x) / 100]);
    expect([low <= want.toNumber(), want.toNumber() <= high]).toEqual([true, true]);
  }
});

it('rounds to the nearest double, and keeps sizes beyond doubles', () => {
  for (const x of [0, 1, -0.1, 1e300, 1e-300, Math.PI]) expect(big.toNumber(big.fromNumber(x))).toBe(x);
  expect(big.toNumber(big.divide(big.ONE, big.fromNumber(3)))).toBe(1 / 3);
  expect(big.toNumber(PRIMITIVES.log.precise(PRIMITIVES.exp.precise(big.fromNumber(1e30))))).toBe(1e30);
});

it.each(ELEMENTARY)('the portable %s is right to 2 eps', (name) => {
  const random = seededRandom(5);
  for (let count = 0; count < 300; count++) {
    const x = (name === 'acosh' ? 1 : 0) + (random() - 0.4) * 10 ** (5 * random() - 3);
    const exact = big.toNumber(PRIMITIVES[name].precise(big.fromNumber(x)));
    if (Number.isNaN(exact)) expect(PORTABLE[name](x)).toBeNaN();
    else expect(Math.abs(PORTABLE[name](x) / exact - 1), `at ${x}`).toBeLessThanOrEqual(2 * Number.EPSILON);
  }
});

it('an interval keeps what underflows', () => {
  expect(INTERVALS.call('exp', [-2000, -1000])[1]).toBeGreaterThan(0);
  expect(INTERVALS.multiply([-1e-200, -1e-200], [1e-200, 1e-200])[0]).toBeLessThan(0);
  expect(INTERVALS.power([1e-200, 1e-200], big.fromNumber(2))[1]).toBeGreaterThan(0);
});
