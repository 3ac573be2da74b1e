import { expect, it } from 'vitest';
import { optima } from '../../examples/first-order.js';

it.each(Object.entries(optima))('the example solves %s as SCS does', (_, { ours, scs }) => {
  expect(Math.abs(ours - scs)).toBeLessThan(1e-6);
});
