import { expect, it } from 'vitest';
import { results } from '../../examples/controller.js';
import * as queues from '../../examples/queues.js';
import { costs } from '../../examples/transport.js';

it('the queues have the least delay, at which the slopes are a multiple of the speeds', () =>
  expect(queues).toMatchObject({ status: 'optimal', value: expect.closeTo((3 + Math.SQRT2) ** 2 / 2 - 3, 6) }));

it('the controller brings its cart to rest', () => {
  expect(new Set(results.map(({ status }) => status))).toEqual(new Set(['optimal']));
  expect(results.at(-1).value).toBeLessThan(1e-3 * results[0].value);
});

it('the example of transport finds the known cost, to the error of its grid', () =>
  expect(costs.ours / costs.exact).toBeCloseTo(1, 1.5));
