// Rank-deficient matrices, whose values are known, so that the answer follows from the separable cone.
import { expect, it } from 'vitest';
import * as complex from '../../generated/complex-psd.js';
import * as ell1 from '../../generated/ell1.js';
import * as log from '../../generated/log.js';
import * as logDet from '../../generated/log-det.js';
import * as nuclear from '../../generated/nuclear-norm.js';
import { expectNear } from '../support/cones.js';

const table = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));
const SIDES = [1, 2, 3, 16, 26, 27, 31, 57, 58, 59];

it.each(SIDES)('log-det takes the %d-square matrix of ones', (n) => {
  const [first, ...rest] = log.project([n, ...new Array(n - 1).fill(0), 1, 0.5]);
  const others = n > 1 ? rest[0] : 0;
  const v = [0.5, 1, ...logDet.pack(table(n, n, () => 1))];
  const matrix = table(n, n, (i, j) => (first - others) / n + (i === j ? others : 0));
  expectNear(logDet.project(v), [rest.at(-1), rest.at(-2), ...logDet.pack(matrix)], v, 1e-13);
});

it.each(SIDES)('nuclear-norm takes a constant matrix of %d rows', (rows) => {
  for (const columns of [rows - 1, rows, rows + 3].filter(Boolean)) {
    const size = Math.sqrt(rows * columns);
    const [delta, value] = ell1.project([0, 3 * size]);
    const v = [0, ...new Array(rows * columns).fill(3)];
    expectNear(nuclear.create({ rows }).project(v), [delta, ...v.slice(1).fill(value / size)], v, 1e-13);
  }
});

it.each(SIDES)('complex-psd takes the identity from a matrix of rank one and side %d', (n) => {
  const phases = (size, shift) =>
    complex.pack(table(n, n, (i, j) => [size * Math.cos(i - j) - (i === j ? shift : 0), size * Math.sin(i - j)]));
  const v = phases(2, 1);
  expectNear(complex.project(v), phases((2 * n - 1) / n, 0), v, 1e-13);
});

it('reads only the lower triangle', () =>
  expect([
    ...logDet.pack([
      [1, 99],
      [2, 3],
    ]),
  ]).toEqual([1, 2 * Math.SQRT2, 3]));
