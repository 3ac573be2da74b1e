import { expect, it } from 'vitest';
import { byDominantTerms } from '../../generator/accuracy/dominant.js';
import { Scope } from '../../generator/algebra/evaluate.js';
import { number, parameter, power, sum, X } from '../../generator/algebra/expression.js';
import { analyse } from '../../generator/analysis/analysis.js';
import { operationsLine } from '../../generator/analysis/describe.js';
import { fromNumber, toNumber } from '../../generator/numeric/big.js';
import { readSpec } from '../../generator/spec/read.js';

// A derivation that costs more than these is a regression.
it.each([
  ['formula: exp(x)', '1 add, 1 exp, 1 multiply'],
  ['formula: x / (1 - x)\ndomain: x < 1', '1 add, 1 divide, 6 multiply'],
  ['formula: x * log(x)', '1 add, 1 divide, 1 log, 1 multiply'],
  ['formula: log(1 + exp(x))', '3 add, 1 divide, 1 exp, 1 log1p, 4 multiply'],
  ['formula: abs(x)', 'no arithmetic'],
  ['formula: abs(x)^(1 / a)\nparameters: {a: {default: 0.5, range: 0 < a < 1}}', '1 divide, 6 multiply, 1 pow'],
])('%j costs %s', (text, operations) => {
  expect(operationsLine(analyse(readSpec(text, 'f.yaml')).derivations)).toBe(operations);
});

it('takes a parameter out of a power only if it keeps its sign', () => {
  const root = power(sum(X, parameter('m')), number(3, 2));
  const [above, below] = [new Scope({ m: 100 }), new Scope({ m: -5 })];
  const rewritten = (scopes) => byDominantTerms((e) => above.functionOf(e)(fromNumber(1)), scopes, false)(root);
  expect(rewritten([above])).not.toBe(root);
  expect(toNumber(below.functionOf(rewritten([above, below]))(fromNumber(9)))).toBe(8);
});
