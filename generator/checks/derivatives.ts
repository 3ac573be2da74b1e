// The module and its reference cases share the symbolic derivatives. This holds those against differences of the
// formula as it is written.
import { OUR_FAULT, refuse, showNumber } from '../common/diagnostics.js';
import * as big from '../numeric/big.js';
import { spread } from '../numeric/random.js';
import type { Track } from '../pieces/samples.js';
import { asWritten } from '../pieces/shape.js';
import type { Definition } from '../spec/read.js';

/** In bits: the step below the distance to anything special, the agreement asked for, and the working noise. */
const [STEP, AGREEMENT, NOISE] = [160, 60, 500];

export function checkDerivatives(f: Definition, { scope, samples }: Track, count: number): void {
  const value = asWritten(f, scope);
  const moderate = samples.filter(({ s, margin }) => Math.min(Math.abs(s), margin) > 2 ** -20 && Math.abs(s) < 2 ** 20);
  for (const { exact, near } of spread(moderate, count)) {
    const step = big.shift(big.ONE, -STEP);
    const [left, middle, right] = [big.subtract(exact.r, step), exact.r, big.add(exact.r, step)].map(value) as [
      big.Big,
      big.Big,
      big.Big,
    ];
    const differences = [
      middle,
      big.shift(big.subtract(right, left), -1),
      big.sum([left, right, big.negate(big.shift(middle, 1))]),
    ];
    for (const [order, derived] of [exact.f, exact.g, exact.k].entries()) {
      const gap = big.magnitude(big.subtract(big.shift(differences[order]!, order * STEP), derived));
      const noise = Math.max(big.magnitude(middle), 0) - NOISE + order * STEP;
      if (gap <= Math.max(big.magnitude(derived) - AGREEMENT, noise)) continue;
      const message = `the derived f${"'".repeat(order)} disagrees with the formula at x = ${showNumber(near.r)}`;
      refuse(message, f.span, OUR_FAULT);
    }
  }
}
