// Random convex functions, each with its value and slope in plain JavaScript, so that no answer comes from the generator.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { coneOf, expectNear, seededRandom } from '../support/cones.js';

const atom = (text, f, g) => ({ text, f, g });
const ATOMS = [
  atom(
    (u) => `${u}^2`,
    (u) => u * u,
    (u) => 2 * u,
  ),
  atom((u) => `exp(${u})`, Math.exp, Math.exp),
  atom((u) => `abs(${u})`, Math.abs, Math.sign),
  atom(
    (u) => `abs(${u})^1.5`,
    (u) => Math.abs(u) ** 1.5,
    (u) => 1.5 * Math.sign(u) * Math.abs(u) ** 0.5,
  ),
  atom(
    (u) => `sqrt(1 + ${u}^2)`,
    (u) => Math.hypot(1, u),
    (u) => u / Math.hypot(1, u),
  ),
  atom(
    (u) => `log(1 + exp(${u}))`,
    (u) => Math.log1p(Math.exp(u)),
    (u) => 1 / (1 + Math.exp(-u)),
  ),
  atom((u) => `cosh(${u})`, Math.cosh, Math.sinh),
  // These three have a wall, which stays clear of -1 <= x <= 1.
  atom(
    (u) => `(-log(${u} + 5))`,
    (u) => -Math.log(u + 5),
    (u) => -1 / (u + 5),
  ),
  atom(
    (u) => `(-sqrt(5 - ${u}))`,
    (u) => -Math.sqrt(5 - u),
    (u) => 0.5 / Math.sqrt(5 - u),
  ),
  atom(
    (u) => `(${u} + 5) * log(${u} + 5)`,
    (u) => (u + 5) * Math.log(u + 5),
    (u) => Math.log(u + 5) + 1,
  ),
];

const eighths = (min, max) => fc.integer({ min: 8 * min, max: 8 * max }).map((count) => count / 8);

const term = fc
  .tuple(fc.constantFrom(...ATOMS), eighths(0.125, 4), eighths(-2, 2).filter(Boolean), eighths(-2, 2))
  .map(([{ text, f, g }, weight, a, b]) => ({
    text: `${weight} * ${text(`(${a} * x + ${b})`)}`,
    f: (x) => weight * f(a * x + b),
    g: (x) => weight * a * g(a * x + b),
  }));

const joined = (left, right) =>
  fc.tuple(left, right, fc.boolean()).map(([p, q, isSum]) => ({
    text: isSum ? `${p.text} + ${q.text}` : `max(${p.text}, ${q.text})`,
    f: (x) => (isSum ? p.f(x) + q.f(x) : Math.max(p.f(x), q.f(x))),
    g: (x) => (isSum ? p.g(x) + q.g(x) : (p.f(x) > q.f(x) ? p : q).g(x)),
  }));

const convex = fc.oneof(term, joined(term, term), joined(joined(term, term), term));
const domains = fc.constantFrom(undefined, '-1 <= x <= 1', '(-1, 1.25]');

it('builds and projects random convex functions', () => {
  const property = fc.property(convex, domains, ({ text, f, g }, domain) => {
    const cone = coneOf({ formula: text, domain });
    const random = seededRandom(1);
    for (let count = 0; count < 50; count++) {
      const [r, nu, mu] = [2 * random() - 1, 10 ** (-4 * random()), 10 ** (-4 * random())];
      const p = [nu * r, nu, nu * f(r)];
      const v = [p[0] + mu * g(r), p[1] + mu * (f(r) - r * g(r)), p[2] - mu];
      expectNear(cone.project(v), p, v);
    }
    expect(cone.contains([1.5, 1, 1e9], 0)).toBe(domain === undefined && f(1.5) < 1e9);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
