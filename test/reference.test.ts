import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { coneOf, EPS, expectNear, minus, norm, times } from './support/cones.js';

const FOLDER = new URL('fixtures/cases/', import.meta.url);
const read = (file) => readFileSync(new URL(file, FOLDER), 'utf8');

it.each(readdirSync(FOLDER).filter((file) => file.endsWith('.yaml')))('%s gives the reference answers', (file) => {
  const module = coneOf(read(file));
  const groups = new Map();
  for (const item of JSON.parse(read(file.replace('.yaml', '.json')))) {
    const key = JSON.stringify(item.parameters ?? null);
    groups.set(key, [...(groups.get(key) ?? []), item]);
  }
  for (const [key, cases] of groups) {
    const cone = key === 'null' ? module : module.create(JSON.parse(key));
    const tolerance = { scalar: 4, radial: 4, separable: 16, eigenvalues: 32, 'singular-values': 32 }[cone.lift] * EPS;
    for (const { v, p, jacobian, direction, product, set } of cases) {
      expectNear(cone.project(Object.freeze(v)), p, v, tolerance);
      expectNear(cone.projectMany([...p, ...v], undefined, v.length), [...p, ...p], v, 2 * tolerance);
      expectNear(cone.projectPolar(v), minus(v, p), v, tolerance);
      expectNear(cone.projectDual(times(-1, v)), minus(p, v), v, tolerance);
      expectNear(cone.jacobianProduct(v, v), p, v, 1e-12);
      if (direction) expectNear(cone.jacobianProduct(v, direction), product, direction, 1e-10);
      if (jacobian) expect(norm(minus(cone.jacobian(v), jacobian)), `at ${v}`).toBeLessThan(1e-10);
      const gamma = p.at(-1) - v.at(-1);
      if (set === 'ordinary' && gamma > 0.01 && cone.layout.join() === 'x,eta,delta') {
        expectNear(cone.prox(v.slice(0, -1), gamma), p.slice(0, -1), v);
      }
    }
  }
});

it.each(['exponential', 'near-absolute', 'sum-absolute'])(
  'the prox of %s is right for steps of every length',
  (name) => {
    const cone = coneOf(read(`../prox/${name}.yaml`));
    for (const { v, p, gamma } of JSON.parse(read(`../prox/${name}.json`))) expectNear(cone.prox(v, gamma), p, v);
  },
);
