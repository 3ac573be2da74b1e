import { expect, it } from 'vitest';
import { analyse } from '../../generator/analysis/analysis.js';
import { operationsLine } from '../../generator/analysis/describe.js';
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
