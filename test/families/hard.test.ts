// Results that are known in closed form, at extreme levels, ties, zeros and ends that move.
import { describe, expect, it } from 'vitest';
import { load } from '../../generator/index.js';
import { bundled, coneOf, expectNear, specText } from '../support/cones.js';

describe('levels far from 1', () => {
  it('a p-ball is exact whatever radius^p is', () => {
    const parameters = { p: { default: 3, range: 'p > 1' }, radius: { default: 1, range: 'radius > 0' } };
    const { create } = coneOf({ formula: 'abs(x)^p', lift: 'separable', level: 'radius^p', parameters });
    for (const [p, radius] of [
      [170, 0.13],
      [23, 310],
      [60, 0.002],
    ]) {
      expectNear(create({ p, radius }).project([4 * radius, 0]), [radius, 0], [radius], 1e-13);
    }
    expect([...create({ p: 3 }).jacobian([0, 0])]).toEqual([1, 0, 0, 1]);
  });

  it('a sum of exponentials reaches a minute level', () => {
    const { create } = coneOf(
      'formula: exp(x)\nlift: separable\nlevel: c\nparameters: {c: {default: 1, range: c > 0}}',
    );
    expectNear(create({ c: 1e-80 }).project([0]), [Math.log(1e-80)], [200]);
  });
});

describe('derivatives at ties', () => {
  it('a gradient keeps its digits where the point and its projection have eta = 0', () => {
    const { create } = coneOf('formula: t * x + t\ndomain: x >= 0\nparameters: {t: {default: 2, range: t > 0}}');
    const [v, direction] = [
      [1, 0, 0.5],
      [1, 0, 100],
    ];
    // The projection is (1 + t / 2) / (1 + t²) times (1, 0, t).
    expect(create({ t: 2 }).parameterGradient(v, direction).t).toBeCloseTo(-4.22, 10);
  });

  it('a piece that stands for one value of a parameter has the gradient of its neighbours', () => {
    const formula = [{ when: 'q == 1', value: 'x * log(x)' }, { value: '(x^q - x) / (q - 1)' }];
    const { create } = coneOf({ formula, domain: 'x >= 0', parameters: { q: { default: 2, range: 'q > 0' } } });
    const v = [0.9, 0.2, -0.3];
    const slope = (create({ q: 1.0001 }).project(v)[0] - create({ q: 0.9999 }).project(v)[0]) / 2e-4;
    expect(create({ q: 1 }).parameterGradient(v, [1, 0, 0]).q / slope).toBeCloseTo(1, 5);
  });

  it.each([
    [
      'max(0.939 - x, 0) + 11.5 * (x + 2.86)',
      [0.05361324032355991, 0.058719263211518, -0.03808837070299865, 0.5134003893384097, -0.967972938666823],
    ],
    ['54.8 * x - 4.33 - 46.9 * log(x)', [0.04569464758390926, -1, -0.0008338439340152024]],
    ['-1.35 * log(9.9 * x - 1)', [0.0008059628566011895, 0.007979399788577804, 0.9231785497828428]],
  ])('for %s, the Jacobian at a tie takes the point to its projection', (formula, v) => {
    const cone = load(specText({ formula, lift: 'separable' })).cone;
    expectNear(cone.jacobianProduct(v, v), cone.project(v), v, 1e-10);
  });

  it('a gradient beside the apex sees the face that the projection is on', () => {
    const cone = coneOf('formula: c * abs(x - 3)\nparameters: {c: {default: 1, range: c > 0}}');
    const [v, direction] = [
      [-0.3162277498775924, 0.9486832508173765, -0.0003159525366419123],
      [0, 0, 1],
    ];
    const deltaAt = (c) => cone.create({ c }).project(v)[2];
    const slope = (deltaAt(1000.01) - deltaAt(999.99)) / 0.02;
    expect(cone.create({ c: 1000 }).parameterGradient(v, direction).c / slope).toBeCloseTo(1, 4);
  });

  it('a cone with no inside, or whose polar has none, has a limit of Jacobians at its apex', () => {
    const traceOf = (matrix) => matrix[0] + matrix[4] + matrix[8];
    expect(traceOf(coneOf('formula: 2 * x + 1').jacobian([0, 0, 0]))).toBe(3);
    const plane = coneOf('formula: x\nlift: separable\nequals: 1\nlayout: [x, eta]');
    expect(traceOf(plane.jacobian([0, 0, 0]))).toBeLessThan(2.01);
  });
});

describe('callbacks', () => {
  it('take the prox of a far point, and refuse a bad step', async () => {
    const { prox } = (await bundled('huber')).callbacks();
    expect(prox(Float64Array.of(1e50), 1)[0]).toBe(1e50);
    expect(() => prox(Float64Array.of(1), -1)).toThrow(/gamma/);
  });
});

describe('ordinary specs and values', () => {
  it('a box takes any bounds', () => {
    const { create } = coneOf(
      'formula: 0\ndomain: l <= x <= u\nlift: separable\nlayout: [x]\nparameters: {l: -1, u: 1}',
    );
    expect([...create({ l: 0, u: 255 }).project([300, -2, 7])]).toEqual([255, 0, 7]);
    expect([...create({ l: -Infinity, u: 4e5 }).project([-1e9, 1e9])]).toEqual([-1e9, 4e5]);
    expect([...coneOf('formula: 0\nlift: separable\nlayout: [x]').project([3, -4])]).toEqual([3, -4]);
  });

  it('a branch keeps a parameter that was 0 in all of its trials', () => {
    const formula = 'abs(0.75 * x - a)^5.4 + max(60 * x - b, 3 * (60 * x - b) - 2)';
    const { create } = load(specText({ formula, lift: 'separable', parameters: { a: 0, b: 0 } })).cone;
    const slope = 5.4 * 0.75 * (0.75 + 2.5) ** 4.4 + 180;
    expectNear(create({ a: -2.5, b: -1.5 }).proxF([1 + slope], 1), [1], [slope]);
  });

  it.each([
    ['log(exp(exp(x)) - 1)', (x) => Math.exp(x) / -Math.expm1(-Math.exp(x))],
    ['-log(sigmoid(0.7 - x) - sigmoid(-1.2 - x))', (x) => (Math.tanh((x - 0.7) / 2) + Math.tanh((x + 1.2) / 2)) / 2],
  ])('%s builds, and is right in its tails', (formula, slopeAt) => {
    const cone = coneOf({ formula });
    for (const x of [-600, -3, 0.4, 9, 30]) expectNear(cone.proxF([x + slopeAt(x)], 1), [x], [x, slopeAt(x)]);
  });
});

it('a term with no parameter keeps its digits far from a kink that moves', () => {
  const formula = '0.02 * sqrt(1 + (31.7 * x + 2.9)^2) + 70 * max(1.9 * x - m, 0)';
  const { create } = coneOf({ formula, lift: 'separable', parameters: { m: 0 } });
  const x = -4.1;
  const u = 31.7 * x + 2.9;
  const [f, g] = [0.02 * Math.hypot(1, u), (0.02 * 31.7 * u) / Math.hypot(1, u)];
  const v = [x + g, 1 + f - x * g, f - 1];
  for (const m of [-6.89, -0.25]) expectNear(create({ m }).project(v), [x, 1, f], v);
});

it('a difference of two lgamma keeps its digits where the arguments are large or close', () => {
  const { create } = coneOf({
    formula: 'lgamma(x) - lgamma(x + b)',
    domain: 'x > 0',
    lift: 'separable',
    parameters: { b: { default: 1, range: 'b > 0' } },
  });
  // At b = 2 it is -log(x) - log(x + 1).
  expect(create({ b: 2 }).valueF([4163.7])).toBeCloseTo(-Math.log(4163.7 * 4164.7), 13);
  expect(create({ b: 2 }).gradientF([1e9])[0] * 1e9).toBeCloseTo(-2 + 1e-9, 14);
  const close = create({ b: 0.1 });
  for (let turn = 0; turn < 100; turn++)
    expect(close.prox([0.2574 + turn * 1e-6, -0.2654], 0.3619)[1]).toBeLessThan(1e-3);
});

it('a logarithm of a difference that vanishes in the tail has its slope there', () => {
  const { gradientF } = coneOf('formula: log((1 + exp(x))^5 - 1)');
  expect([gradientF([-60])[0], gradientF([0])[0]]).toEqual([expect.closeTo(1, 14), expect.closeTo(80 / 31, 14)]);
});
