import { expect, it } from 'vitest';
import { solutions } from '../../examples/epigraphs.js';
import { optima } from '../../examples/first-order.js';
import { costs } from '../../examples/transport.js';
import { expectNear } from '../support/cones.js';

it.each(Object.entries(optima))('the example solves %s as SCS does', (_, { ours, scs }) => {
  expect(Math.abs(ours - scs)).toBeLessThan(1e-6);
});

it('the example with epigraphs finds the point that SCS finds', () =>
  expectNear(solutions.ours, solutions.scs, [1], 1e-6));

it('the example of transport finds the known cost, to the error of its grid', () =>
  expect(costs.ours / costs.exact).toBeCloseTo(1, 1.5));
