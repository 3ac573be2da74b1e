import { describe, expect, it } from 'vitest';
import { project } from '../../generator/perspective/index.js';
import { compile } from '../../generator/pipeline.js';
import { Casebook } from '../../generator/verify/cases.js';
import { coneOf, EPS, expectNear, gaussians, seededRandom, specText } from '../support/cones.js';

/** Formula, domain, and the worst error allowed in eps·‖v‖ where that is not 4. */
const FUNCTIONS = {
  'log-cosh loss': ['log(cosh(x))'],
  'fair loss': ['abs(x) - log(1 + abs(x))'],
  'L1-L2 loss': ['2 * (sqrt(1 + x^2 / 2) - 1)'],
  'generalised Charbonnier loss': ['(x^2 + 0.01)^0.6'],
  'squared hinge loss': ['max(0, 1 - x)^2'],
  'insensitive loss': ['max(abs(x) - 0.5, 0)'],
  'pinball loss': ['max(0.3 x, -0.7 x)'],
  'linex loss': ['exp(x) - x - 1'],
  'arctangent loss': ['x * atan(x) - log(1 + x^2) / 2'],
  'logistic loss': ['-log(1 / (1 + exp(-x)))'],
  'hyperbolic entropy': ['x * asinh(x) - sqrt(1 + x^2) + 1'],
  'Kullback-Leibler divergence': ['x log(x) - x + 1'],
  'Burg divergence': ['-log(x) + x - 1'],
  'Hellinger divergence': ['(sqrt(x) - 1)^2'],
  'Neyman divergence': ['(x - 1)^2 / x', 'x > 0'],
  'Le Cam divergence': ['(x - 1)^2 / (x + 1)', 'x >= 0'],
  'Jeffreys divergence': ['(x - 1) * log(x)'],
  'Jensen-Shannon divergence': ['x log(x) - (1 + x) * log((1 + x) / 2)'],
  'alpha divergence': ['(x^1.5 - 1.5 x + 0.5) / 0.75'],
  'Bose-Einstein entropy': ['x log(x) - (1 + x) * log(1 + x)'],
  'Ising entropy': ['x * atanh(x) + log(1 - x^2) / 2', undefined, 6],
  'box barrier': ['-log(1 - x^2)'],
  semicircle: ['-sqrt(1 - x^2)'],
  'inverse barrier': ['1 / (1 - x^2)', 'abs(x) < 1'],
  'cosine barrier': ['-log(cos(x))', 'abs(x) < pi / 2'],
  'Lennard-Jones repulsion': ['1 / x^12', 'x > 0'],
  'BPR congestion cost': ['x * (1 + 0.15 x^4)', 'x >= 0'],
  "Spiess's conical delay": ['2 + sqrt(16 (1 - x)^2 + (7 / 6)^2) - 4 (1 - x) - 7 / 6', undefined, 5],
  'M/D/1 queue length': ['x + x^2 / (2 (1 - x))', '0 <= x < 1'],
  'steep power': ['abs(x)^50'],
  'nearly flat power': ['abs(x)^1.01'],
  'nearly flat root': ['-x^0.999'],
  'steep root': ['-x^0.01'],
  'double exponential': ['exp(exp(x))'],
  'Planck energy': ['x / (1 - exp(-x))'],
  'Langevin potential': ['log(sinh(x) / x)'],
  'bowl whose ends meet at the delta axis': ['1 / x + x^2', 'x > 0'],
  'far bowl': ['(x - 1e6)^2'],
  'slow exponential': ['exp(1e-11 x)'],
  'kinks at irrational points': ['max(exp(x), 2 - x, x^2)'],
  'kink within rounding of a wall': ['max(-0.02 log(1 - x), 1)'],
  'kink far within rounding of a wall': ['max(-0.001 log(x), 1)'],
  'single point': ['3', 'x == 2'],
};

describe.each(Object.entries(FUNCTIONS))('%s', (_, [formula, domain, allowed = 4]) => {
  it('is exact, and agrees with the nested method', () => {
    const { result, diagnostics } = compile(specText({ formula, domain }), 'f.yaml', (compilation) => compilation);
    expect(diagnostics).toEqual([]);
    expect(result.verification.error).toBeLessThanOrEqual(allowed * EPS);
    const [cone, random] = [result.load(), seededRandom(1)];
    for (let count = 0; count < 20; count++) {
      const v = gaussians(3, random);
      expectNear(cone.project(v), project(cone.callbacks(), v).point, v, 1e-9);
    }
  });
});

it.each(['box barrier', 'semicircle', 'cosine barrier', 'M/D/1 queue length', 'far bowl', 'steep power'])(
  'the separable %s is exact at poles and steep ends, on more points than a build tries',
  (name) => {
    const [formula, domain] = FUNCTIONS[name];
    const { result } = compile(specText({ formula, domain, lift: 'separable' }), 'f.yaml', ({ analysis, load }) => ({
      cone: load(),
      cases: new Casebook(analysis).casesOf(analysis.members[0], 600, 5),
    }));
    for (const { v, p } of result.cases) expectNear(result.cone.project(v), p, v);
  },
);

describe('large formulas', () => {
  const count = (length) => Array.from({ length }, (_, index) => index);

  it('builds a sum of 50 terms', () => {
    const cone = coneOf({
      formula: count(50)
        .map((i) => `log(1 + exp(x - ${i}))`)
        .join(' + '),
    });
    const f = count(50).reduce((sum, i) => sum + Math.log1p(Math.exp(2 - i)), 0);
    const g = count(50).reduce((sum, i) => sum + 1 / (1 + Math.exp(i - 2)), 0);
    const v = [2 + g, 1 + f - 2 * g, f - 1];
    expectNear(cone.project(v), [2, 1, f], v);
  });

  it('builds 100 pieces', () => {
    const pieces = count(100).map((i) => ({
      ...(i < 99 && { when: `x <= ${i + 0.5}` }),
      value: `${2 * i} x - ${i * i}`,
    }));
    // The kink between the tangents of x^2 at 40 and 41.
    const [p, v] = [
      [40.5, 1, 1640],
      [40.5 + 81, 1 + 1640 - 40.5 * 81, 1639],
    ];
    expectNear(coneOf({ formula: pieces }).project(v), p, v);
  });
});
