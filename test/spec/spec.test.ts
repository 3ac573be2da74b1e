import { describe, expect, it } from 'vitest';
import { generate, load } from '../../generator/index.js';
import { coneOf, expectNear, gaussians, refusalOf, seededRandom } from '../support/cones.js';

describe('spellings', () => {
  it.each([
    [
      'formula: x^2 / 2',
      ['formula: 0.5 * x**2', 'formula: 0.5x^2', 'Formula: x² × 0.5', 'formula: f(x) = pow(x, 2) / 2'],
    ],
    [
      'formula: exp(abs(x))',
      ['formula: exp(|x|)', 'FORMULA: e^abs(x)\r\nDomain: real\r\n', '\ufeffformula: exp((x^2)^0.5)'],
    ],
    ['formula: -log(x)', ['formula: −ln(x)', 'formula: -log(x)\ndomain: (0, ∞)', 'formula: log(1 / x)\ndomain: x > 0']],
    ['formula: x^2\ndomain: -1 <= x <= pi', ['formula: x*x\ndomain: −1 ≤ x ≤ π', 'formula: x^2\ndomain: [-1, pi]']],
    [
      'formula: max(x, 0)',
      [
        'formula: "x > 0 ? x : 0"',
        'formula: [{when: x < 0, value: 0}, {value: x}]',
        'formula: [{when: x < 0, value: 0}, {when: x > 0, value: x}]',
        'formula: [{when: x < 0, value: 0}, {when: otherwise, value: x}]',
      ],
    ],
    ['formula: x * log(x)', ['formula: x log(x)\ndomain: x >= 0', 'formula: "x == 0 ? 0 : x * log(x)"']],
  ])('%j', (plain, others) => {
    const points = gaussians(300, seededRandom(1));
    const want = coneOf(plain).projectMany(points);
    for (const other of others) expectNear(coneOf(other).projectMany(points), want, points, 1e-15);
  });
});

describe('refusals', () => {
  it.each([
    ['formula: 1/2x', /1:11: .*ambiguous.*\(1 \/ 2\) \* x/s],
    ['formula: 0,5*x^2', /1:11: .*decimal comma.*`0\.5`/s],
    ['formula: x^2\ndomain: [0, inf)', /2:9: .*domain: "\[0, inf\)"/s],
    ['formula: x > 0 ? x : 0', /formula: "x > 0 \? x : 0"/],
    ['formula: |x| + 1', /formula: "\|x\| \+ 1"/],
    ['fromula: exp(x)', /did you mean `formula`/],
    ['formula: s * x^2', /unknown name `s`.*parameters/s],
    ['formula: exp(x', /1:13: .*never closed/],
    ['formula: y = 2; x^y', /assignment is not allowed/],
    ['formula: import(x)', /unknown function `import`/],
    ['formula: x^2\nformula: x^4', /2:1: .*unique/],
    ['formula: x^2\nlift: radiall', /`scalar`, `radial`, `separable`/],
    ['formula: x^2\nlayout: [x, x, eta]', /once/],
    ['formula: x^2\nname: ../outside', /cannot be a module's file name/],
    ['', /at least `formula`/],
    ['formula: x^2\ndomain: 2 < x < 1', /domain is empty/],
    ['formula: 1 / x', /unbounded .* at x = 0.*domain: x > 0/s],
    ['formula: sqrt(x^2 - 1)', /not one interval/],
    ['formula: -sqrt(x)\ndomain: x > -1', /not defined at x = -0.5/],
    ['formula: [{when: x < 0, value: 0}, {when: x > 1, value: x}]', /gap from x = 0 to 1/],
    ['formula: [{when: x < 0, value: 0}]\ndomain: real', /not defined at x/],
    ['formula: x^3', /not convex: midway between x = -1.5 and x = -0.5/],
    ['formula: x^2 - 1e-9 * x^4', /not convex: midway/],
    ['formula: x^2 + 0.001 * cos(100 * x)', /not convex: midway/],
    ['formula: x^2 + 1e-6 * exp(-1e8 * (x - 3)^2)', /not convex: midway between x = 2.99/],
    ['formula: min(x^2, (x - 2)^2)', /at x = 1 its slope falls from 2 to -2/],
    ['formula: 1 / abs(x)^7', /slope falls/],
    ['formula: "x < 0 ? x^2 : x^2 + 1"', /jumps from 0 to 1/],
    ['formula: "x == 1 ? -5 : x^2"', /not continuous: it is -5 at x = 1/],
    ['formula: exp(-x)\nlift: radial', /decreases from x = 0/],
    [
      'formula: exp(x)\nconjugate: u * log(u)',
      /2:12: .*at u = [\d.]+ it is declared as -[\d.]+, but f\*\(u\) is -[\d.]+/,
    ],
    ['formula: abs(x)\nconjugate: {formula: 0, domain: abs(u) <= 2}', /declared as 0, but f\*\(u\) is inf/],
    ['formula: exp(x)\nprox: p - gamma * exp(p) = x', /prox equation does not match.*left side is/],
    ['formula: exp(x)\nprox: p = p', /does not determine/],
    ['formula: abs(x)^q\nparameters: {q: {default: 2, range: q > 0}}', /with q = 0\.\d+, f is not convex/],
    ['formula: abs(x)^q\nparameters: {q: {default: 0.5, range: q > 1}}', /outside its range/],
    ['formula: (x + 1e20)^2', /loses digits near x = -1e20.*above 1e-9/],
  ])('%j', (spec, message) => expect(refusalOf(spec)).toMatch(message));

  it('shows the line, an underline and a hint for every error of a stage', () => {
    expect(refusalOf('name: a\nformula: -sqr(x) + expp(x)').split('\n')).toEqual([
      'cone.yaml:2:11: error: unknown function `sqr`',
      '  2 | formula: -sqr(x) + expp(x)',
      '    |           ^^^',
      '  hint: did you mean `sqrt`?',
      'cone.yaml:2:20: error: unknown function `expp`',
      '  2 | formula: -sqr(x) + expp(x)',
      '    |                    ^^^^',
      '  hint: did you mean `exp`?',
    ]);
  });

  it.each([
    ['size', `formula: x\n#${'-'.repeat(100_000)}`],
    ['length', `formula: ${'x + '.repeat(3000)}x`],
    ['nesting', `formula: ${'('.repeat(200)}x${')'.repeat(200)}`],
    ['pieces', `formula: ${Array.from({ length: 300 }, (_, i) => `abs(x - ${i})`).join(' + ')}`],
    ['parameters', `formula: x\nparameters: {${Array.from({ length: 9 }, (_, i) => `a${i}: 1`)}}`],
  ])('states the limit on %s', (_, spec) => expect(refusalOf(spec)).toMatch(/limit/));
});

it('warns where a formula loses digits, and still builds', () => {
  // Extended precision does not reach the tangent.
  const { cone, diagnostics } = load(
    'formula: (tan(a * x) - a * x) / a^3\ndomain: 0 <= x <= 1\nparameters: {a: {default: 1, range: 0 < a <= 1}}',
  );
  expect(diagnostics[0]).toMatchObject({
    severity: 'warning',
    message: expect.stringMatching(/a = .*loses digits near/),
  });
  expect(() => cone.create({ a: 1e-7 })).toThrow(/accurate only on \[0.0+1, 1\]/);
});

it('gives no files for a refused spec, and a report for a good one', () => {
  expect(generate('formula: -x^2', { fileName: 'specs/a.yaml' })).toMatchObject({
    files: [],
    report: undefined,
    diagnostics: [{ severity: 'error', file: 'specs/a.yaml', line: 1, column: 10 }],
  });
  const { files, report } = generate('formula: x^2', { fileName: 'specs/a.yaml' });
  expect(files.map(({ path }) => path)).toEqual(['a.ts', 'a.test.ts']);
  expect(report.error).toBeLessThan(1e-15);
});
