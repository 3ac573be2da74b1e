// The normal distribution and the logarithm of the gamma function, on `Big`.
import {
  abs,
  add,
  type Big,
  divide,
  fromNumber,
  magnitude,
  make,
  multiply,
  negate,
  ONE,
  PRECISION,
  shift,
  sign,
  sqrt,
  subtract,
  sum,
  toNumber,
  UNDEFINED,
  ZERO,
} from './big.js';
import { BIG, PI } from './elementary.js';
import { PORTABLE } from './portable.js';

const ROOT_TWO_PI = sqrt(shift(PI, 1));
const LOG_ROOT_TWO_PI = BIG.log(ROOT_TWO_PI);
const halfSquare = (x: Big): Big => shift(multiply(x, x), -1);
const density = (x: Big): Big => divide(BIG.exp(negate(halfSquare(x))), ROOT_TWO_PI);

/** Beyond this size the series would cancel too many bits, and the continued fraction is short enough. */
const TAIL = 8;

/** normcdf(x) - 1/2, for |x| up to about `TAIL`. */
function centralMass(x: Big): Big {
  const [square, terms] = [multiply(x, x), [x]];
  while (magnitude(terms.at(-1)!) > magnitude(x) - PRECISION)
    terms.push(divide(multiply(terms.at(-1)!, square), fromNumber(2 * terms.length + 1)));
  return multiply(density(x), sum(terms));
}

/** mills(-t) - t = 1 / (t + 2 / (t + 3 / …)): Laplace's continued fraction, for t above `TAIL`. */
function tailExcess(t: Big): Big {
  const size = Math.min(toNumber(t), 1e100);
  let depth = 1;
  for (let bits = 0; bits < PRECISION; depth++)
    bits += 2 * PORTABLE.log2((Math.sqrt(size * size + 4 * depth) + size) / Math.sqrt(4 * depth));
  // Its numerator and denominator grow apart, so that only the last step divides.
  let [above, below] = [ZERO, ONE];
  for (; depth > 0; depth--) [above, below] = [multiply(fromNumber(depth), below), add(multiply(t, below), above)];
  return divide(above, below);
}

type Normal = Record<'normcdf' | 'lognormcdf' | 'mills' | 'millsExcess', () => Big>;

function normalAt(x: Big): Normal {
  if (x === UNDEFINED) return { normcdf: () => x, lognormcdf: () => x, mills: () => x, millsExcess: () => x };
  const isCentral = Math.abs(toNumber(x)) <= TAIL;
  const excess = isCentral ? ZERO : tailExcess(abs(x));
  const ratio = add(abs(x), excess);
  if (!isCentral && sign(x) < 0) {
    const lognormcdf = (): Big => negate(sum([halfSquare(x), LOG_ROOT_TWO_PI, BIG.log(ratio)]));
    return { normcdf: () => divide(density(x), ratio), lognormcdf, mills: () => ratio, millsExcess: () => excess };
  }
  const tail = isCentral ? ZERO : divide(density(x), ratio);
  const mass = isCentral ? add(shift(ONE, -1), centralMass(x)) : subtract(ONE, tail);
  const mills = divide(density(x), mass);
  const lognormcdf = (): Big => (isCentral ? BIG.log(mass) : BIG.log1p(negate(tail)));
  return { normcdf: () => mass, lognormcdf, mills: () => mills, millsExcess: () => add(x, mills) };
}

/** A function and its derivatives ask about one argument. */
const recent = new WeakMap<Big, Normal>();
const normal = (name: keyof Normal) => (x: Big) => (recent.get(x) ?? recent.set(x, normalAt(x)).get(x)!)[name]();

function erf(x: Big): Big {
  const z = multiply(x, sqrt(fromNumber(2)));
  return shift(Math.abs(toNumber(z)) <= TAIL ? centralMass(z) : subtract(normal('normcdf')(z), shift(ONE, -1)), 1);
}

/** From here on, Stirling's series reaches the working precision in so many terms. */
const [STIRLING_FROM, STIRLING_TERMS] = [128, 130];

/** B_2, B_4, …, from the tangent numbers. */
function bernoulliNumbers(): Big[] {
  const tangents = [1n];
  for (let k = 1; k < STIRLING_TERMS; k++) tangents.push(BigInt(k) * tangents[k - 1]!);
  for (let k = 1; k < STIRLING_TERMS; k++)
    for (let j = k; j < STIRLING_TERMS; j++)
      tangents[j] = BigInt(j - k) * tangents[j - 1]! + BigInt(j - k + 2) * tangents[j]!;
  return tangents.map((tangent, at) => {
    const n = BigInt(at + 1);
    return divide(make((at % 2 ? -2n : 2n) * n * tangent, -2n * n), make(4n ** n - 1n, 0n));
  });
}

/** Σ B_2n / (divisor(2n) x^2n), for x from `STIRLING_FROM` on. */
function stirlingSeries(divisor: (order: number) => number): (x: Big) => Big {
  let coefficients: Big[] | undefined;
  return (x) => {
    coefficients ??= bernoulliNumbers().map((number, at) => divide(number, fromNumber(divisor(2 * at + 2))));
    const [inverse, terms] = [divide(ONE, multiply(x, x)), [] as Big[]];
    let power = ONE;
    for (const coefficient of coefficients) {
      power = multiply(power, inverse);
      terms.push(multiply(coefficient, power));
      if (magnitude(terms.at(-1)!) < magnitude(terms[0]!) - PRECISION) break;
    }
    return sum(terms);
  };
}

const lgammaSeries = stirlingSeries((order) => order * (order - 1));
const digammaSeries = stirlingSeries((order) => order);
const trigammaSeries = stirlingSeries(() => 1);

/** x + n, where the series hold; the product of x, x + 1, …, x + n - 1; and the inverses of those. */
const shifts = new WeakMap<Big, [far: Big, product: Big, inverses: Big[]]>();

function shiftOf(x: Big): [Big, Big, Big[]] {
  const count = Math.max(0, Math.ceil(STIRLING_FROM - toNumber(x)));
  const passed = [x];
  while (passed.length <= count) passed.push(add(passed.at(-1)!, ONE));
  const far = passed.pop()!;
  return [far, passed.reduce(multiply, ONE), passed.map((each) => divide(ONE, each))];
}

const shifted = (value: (far: Big, product: Big, inverses: Big[]) => Big) => (x: Big) =>
  sign(x) > 0 ? value(...(shifts.get(x) ?? shifts.set(x, shiftOf(x)).get(x)!)) : UNDEFINED;

export const SPECIAL = {
  erf,
  normcdf: normal('normcdf'),
  lognormcdf: normal('lognormcdf'),
  mills: normal('mills'),
  millsExcess: normal('millsExcess'),
  lgamma: shifted((x, product) =>
    sum([
      multiply(subtract(x, shift(ONE, -1)), BIG.log(x)),
      negate(x),
      LOG_ROOT_TWO_PI,
      multiply(x, lgammaSeries(x)),
      negate(BIG.log(product)),
    ]),
  ),
  digamma: shifted((x, _, inverses) =>
    subtract(BIG.log(x), sum([divide(ONE, shift(x, 1)), digammaSeries(x), ...inverses])),
  ),
  trigamma: shifted((x, _, inverses) =>
    sum([
      divide(sum([ONE, divide(ONE, shift(x, 1)), trigammaSeries(x)]), x),
      ...inverses.map((each) => multiply(each, each)),
    ]),
  ),
};
