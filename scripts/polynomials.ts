// Writes templates/projector/base/polynomials.ts, from the generator's own 768-bit functions: npm run polynomials
import { writeFileSync } from 'node:fs';
import * as big from '../generator/numeric/big.js';
import { BIG, PI } from '../generator/numeric/elementary.js';
import { SPECIAL } from '../generator/numeric/special.js';

const { add, divide, multiply, subtract, sqrt, fromNumber: of, ONE } = big;
type Precise = (x: big.Big) => big.Big;

/** The coefficients of the polynomial that meets a function at so many Chebyshev points, by divided differences. */
function interpolate(value: Precise, low: number, high: number, count: number): number[] {
  const nodes = Array.from({ length: count }, (_, at) =>
    add(of((low + high) / 2), multiply(of((high - low) / 2), BIG.cos(divide(multiply(PI, of(at + 0.5)), of(count))))),
  );
  const table = nodes.map(value);
  for (let order = 1; order < count; order++)
    for (let at = count - 1; at >= order; at--)
      table[at] = divide(subtract(table[at]!, table[at - 1]!), subtract(nodes[at]!, nodes[at - order]!));
  let coefficients: big.Big[] = [];
  for (const [at, term] of [...table.entries()].reverse()) {
    const inner = coefficients;
    coefficients = [term, ...inner].map((each, power) =>
      subtract(each, multiply(nodes[at]!, inner[power] ?? big.ZERO)),
    );
  }
  return coefficients.map(big.toNumber);
}

const excess: Precise = (z) => {
  const t = divide(multiply(of(4), add(ONE, z)), subtract(ONE, z));
  return multiply(add(t, of(4)), SPECIAL.millsExcess(big.negate(t)));
};
/** A function of z = 1 / x², given x. */
const far =
  (value: Precise): Precise =>
  (z) =>
    value(divide(ONE, sqrt(z)));
const halfInverse: Precise = (x) => divide(of(0.5), x);
const stirling: Precise = (x) =>
  big.sum([multiply(subtract(x, of(0.5)), BIG.log(x)), big.negate(x), BIG.log(sqrt(big.shift(PI, 1)))]);

const FITS: [name: string, meaning: string, value: Precise, low: number, high: number, count: number][] = [
  ['excessPolynomial', '(t + 4) (mills(-t) - t), where z = (t - 4) / (t + 4)', excess, -1, 1, 28],
  ['erfPolynomial', 'erf(x) / x, where z = x² <= 1', (z) => divide(SPECIAL.erf(sqrt(z)), sqrt(z)), 0, 1, 12],
  [
    'lgammaPolynomial',
    'lgamma(2 + z) / z, where |z| <= 1/2',
    (z) => divide(SPECIAL.lgamma(add(of(2), z)), z),
    -0.5,
    0.5,
    20,
  ],
  [
    'stirlingPolynomial',
    "x times what Stirling's formula lacks of lgamma(x), where z = 1 / x² <= 1/64",
    far((x) => multiply(x, subtract(SPECIAL.lgamma(x), stirling(x)))),
    0,
    1 / 64,
    6,
  ],
  [
    'digammaPolynomial',
    'x² (log(x) - 1 / (2x) - digamma(x)), for the same z',
    far((x) => multiply(multiply(x, x), subtract(subtract(BIG.log(x), halfInverse(x)), SPECIAL.digamma(x)))),
    0,
    1 / 64,
    6,
  ],
  [
    'trigammaPolynomial',
    'x² (x trigamma(x) - 1 - 1 / (2x)), for the same z',
    far((x) => multiply(multiply(x, x), subtract(multiply(x, SPECIAL.trigamma(x)), add(ONE, halfInverse(x))))),
    0,
    1 / 64,
    8,
  ],
];

/** Horner's rule in z², on pairs of terms: half as long a chain as his own. */
function linesOf(coefficients: number[]): string[] {
  const pairs = coefficients
    .flatMap((each, at) =>
      at % 2 ? [] : `${each} ${coefficients[at + 1]! < 0 ? '-' : '+'} ${Math.abs(coefficients[at + 1]!)} * z`,
    )
    .reverse();
  return [
    'const square = z * z;',
    `let sum = ${pairs[0]};`,
    ...pairs.slice(1, -1).map((pair) => `sum = ${pair} + square * sum;`),
    `return ${pairs.at(-1)} + square * sum;`,
  ];
}

export const polynomialsText = (): string =>
  `${[
    '// Written by scripts/polynomials.ts. Each is its function to within the rounding of its coefficients.',
    ...FITS.map(([name, meaning, value, low, high, count]) => {
      const body = linesOf(interpolate(value, low, high, count)).map((line) => `  ${line}\n`);
      return `/** ${meaning}. */\nexport function ${name}(z: number): number {\n${body.join('')}}`;
    }),
  ].join('\n\n')}\n`;

if (process.argv[2] === '--write')
  writeFileSync(new URL('../templates/projector/base/polynomials.ts', import.meta.url), polynomialsText());
