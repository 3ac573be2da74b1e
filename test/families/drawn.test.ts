// Families drawn at random: sums of everyday terms, with parameters that are not round. Each term has its value and
// slope in plain JavaScript, so no answer comes from the generator. `npm run test:long` draws many, from a new seed.
import { expect, it } from 'vitest';
import { formatDiagnostic, load } from '../../generator/index.js';
import { expectNear, seededRandom } from '../support/cones.js';

const [SEED, DRAWS] = [Number(process.env.SEED ?? 1), Number(process.env.DRAWS ?? 3)];

/** Of u = s x - m: the text, the value, the slope, and the slopes on both sides of a kink at u = 0. */
const TERMS = [
  ['U^2', (u) => u * u, (u) => 2 * u],
  ['abs(U)', Math.abs, Math.sign, [-1, 1]],
  ['max(U, 0)', (u) => Math.max(u, 0), (u) => Number(u > 0), [0, 1]],
  ['max(-U, 0)^2', (u) => Math.min(u, 0) ** 2, (u) => 2 * Math.min(u, 0)],
  ['abs(U)^1.3', (u) => Math.abs(u) ** 1.3, (u) => 1.3 * Math.sign(u) * Math.abs(u) ** 0.3],
  ['exp(U)', Math.exp, Math.exp],
  ['log(1 + exp(U))', (u) => Math.log1p(Math.exp(u)), (u) => 1 / (1 + Math.exp(-u))],
  ['sqrt(1 + U^2)', (u) => Math.hypot(1, u), (u) => u / Math.hypot(1, u)],
  ['(-log(U + 30))', (u) => -Math.log(u + 30), (u) => -1 / (u + 30)],
];

function drawFamily(random) {
  const uneven = (decades) => Number((10 ** (decades * (2 * random() - 1))).toPrecision(3));
  const draws = { w: () => uneven(3), s: () => uneven(0.7), m: () => uneven(0.5) * Math.sign(random() - 0.5) };
  const ranges = { w: '>= 0', s: '> 0', m: 'real' };
  const parameters = {};
  const terms = Array.from({ length: 2 + Math.floor(2 * random()) }, (_, index) => {
    const [text, ...plain] = TERMS[Math.floor(TERMS.length * random())];
    const slots = Object.keys(draws).map((letter) => {
      if (Object.keys(parameters).length === 3 || random() < 0.65) return draws[letter]();
      parameters[letter + index] = { default: 1, range: ranges[letter] };
      return letter + index;
    });
    return { text: `${slots[0]} * ${text.replace('U', `(${slots[1]} * x - ${slots[2]})`)}`, plain, slots };
  });
  const spec = {
    formula: terms.map(({ text }) => text).join(' + '),
    lift: random() < 0.3 ? 'separable' : 'scalar',
    parameters,
  };
  return {
    spec,
    terms,
    drawValues: () => Object.fromEntries(Object.keys(parameters).map((name) => [name, draws[name[0]]()])),
  };
}

/** A ratio r with f and a slope there. One in four is at a term's u = 0. */
function drawPlace(terms, values, random) {
  const numbers = terms.map(({ slots }) => slots.map((slot) => values[slot] ?? slot));
  const kink = random() < 0.25 ? Math.floor(terms.length * random()) : -1;
  const r =
    kink >= 0 && Math.abs(numbers[kink][2] / numbers[kink][1]) < 4
      ? numbers[kink][2] / numbers[kink][1]
      : 6 * random() - 3;
  let [f, g] = [0, 0];
  for (const [
    index,
    {
      plain: [value, slope, sides],
    },
  ] of terms.entries()) {
    const [w, s, m] = numbers[index];
    const u = r === m / s ? 0 : s * r - m;
    f += w * value(u);
    g += w * s * (u === 0 && sides ? sides[0] + random() * (sides[1] - sides[0]) : slope(u));
  }
  return { r, f, g };
}

it.each(Array.from({ length: DRAWS }, (_, index) => SEED + index))('the family from seed %d is exact', (seed) => {
  const random = seededRandom(seed);
  const { spec, terms, drawValues } = drawFamily(random);
  const { cone: family, diagnostics } = load(JSON.stringify(spec));
  expect(family, diagnostics.map((each) => formatDiagnostic(each)).join('\n')).toBeDefined();
  for (let count = 0; count < 300; count++) {
    const values = drawValues();
    const places = Array.from({ length: spec.lift === 'scalar' ? 1 : 4 }, () => drawPlace(terms, values, random));
    const total = (term) => places.reduce((sum, place) => sum + term(place), 0);
    const ray = [...places.map(({ r }) => r), 1, total(({ f }) => f)];
    const normal = [...places.map(({ g }) => g), total(({ r, f, g }) => f - r * g), -1];
    const [nu, mu] = [ray, normal].map((vector) => 10 ** (-4 * random()) / Math.hypot(...vector));
    const v = ray.map((entry, axis) => nu * entry + mu * normal[axis]);
    expectNear(
      (family.create?.(values) ?? family).project(v),
      ray.map((entry) => nu * entry),
      v,
      1e-12,
    );
  }
});
