import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { bundled, coneOf, EPS, expectNear, minus, norm, times } from '../support/cones.js';

const FOLDER = new URL('../fixtures/cases/', import.meta.url);
const read = (file) => readFileSync(new URL(file, FOLDER), 'utf8');
const NAMES = readdirSync(FOLDER).flatMap((file) => file.match(/.*(?=\.json$)/) ?? []);
/** A face with a slope of 1e7 magnifies the rounding of a point as many times. */
const STEEP = 1e7 * EPS;
const ROUNDINGS = { scalar: 4, radial: 4, separable: 16, groups: 16, eigenvalues: 32, 'singular-values': 32 };

it.each(NAMES)('%s gives the reference answers', async (name) => {
  const module = existsSync(new URL(`${name}.yaml`, FOLDER)) ? coneOf(read(`${name}.yaml`)) : await bundled(name);
  for (const { parameters, v, p, jacobian, direction, product, set, scale } of JSON.parse(read(`${name}.json`))) {
    const cone = parameters ? module.create(parameters) : module;
    const tolerance = ROUNDINGS[cone.lift] * EPS;
    const size = [scale ?? Math.max(norm(v), norm(p))];
    expectNear(cone.project(Object.freeze(v)), p, size, tolerance);
    expectNear(cone.projectMany([...p, ...v], undefined, v.length), [...p, ...p], size, 2 * tolerance);
    if (cone.projectPolar) {
      expectNear(cone.projectPolar(v), minus(v, p), v, tolerance);
      expectNear(cone.projectDual(times(-1, v)), minus(p, v), v, tolerance);
      expectNear(cone.jacobianProduct(v, v), p, v, name === 'margin' ? STEEP : 1e-12);
    }
    if (direction) expectNear(cone.jacobianProduct(v, direction), product, direction, 1e-10);
    if (jacobian) expect(norm(minus(cone.jacobian(v), jacobian)), `at ${v}`).toBeLessThan(1e-10);
    const [nu, gamma] = [p.at(-2), p.at(-1) - v.at(-1)];
    if (set === 'ordinary' && gamma > 0.01 && cone.layout.join() === 'x,eta,delta') {
      expectNear(cone.prox(v.slice(0, -1), gamma), p.slice(0, -1), v);
      if (nu > 0.01) expectNear(times(nu, cone.proxF(times(1 / nu, v.slice(0, -2)), gamma / nu)), p.slice(0, -2), v);
    }
  }
});

it.each(['exponential', 'near-absolute', 'sum-absolute', 'overshoot'])(
  'the prox of %s is right for steps of every length',
  (name) => {
    const cone = coneOf(read(`../prox/${name}.yaml`));
    for (const { v, p, gamma } of JSON.parse(read(`../prox/${name}.json`))) expectNear(cone.prox(v, gamma), p, v);
  },
);
