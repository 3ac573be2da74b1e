// The few cases that the emitted tests hold, the same in every target.
import type { Analysis } from '../analysis/analysis.js';
import { isTriple } from '../analysis/describe.js';
import { spread } from '../numeric/random.js';
import { samplesOf } from '../verify/boundary.js';
import { Casebook, LONG, type Suite, specialSuites } from '../verify/cases.js';
import { knownAt } from '../verify/errors.js';
import { paddingOf, type Verification } from '../verify/verify.js';
import { numberText } from './projector/arithmetic.js';

const BOUNDARY_POINTS = { usual: 24, other: 4 };
const OTHER_PARAMETERS = 4;
const CASES_FOR_OTHERS = 10;

export function testSuites(analysis: Analysis, { passed }: Verification): Suite[] {
  const book = new Casebook(analysis);
  const [usual, ...others] = passed.filter(({ trial }) => !trial.extreme);
  return [
    {
      parameters: {},
      isBatch: false,
      cases: [...book.casesOf(usual!, BOUNDARY_POINTS.usual, 1), ...book.long(usual!)],
    },
    ...spread(others, OTHER_PARAMETERS).map((member) => ({
      parameters: member.trial.scope.parameters,
      isBatch: false,
      cases: spread(book.casesOf(member, BOUNDARY_POINTS.other, 1), CASES_FOR_OTHERS),
    })),
    ...specialSuites(analysis, passed, LONG, 1),
  ].filter(({ cases }) => cases.length > 0);
}

/** What no case shows, at the defaults: the prox of f and the residual at one r, and slopes in each parameter. */
export function knownValues(
  analysis: Analysis,
  { slopes, tolerances }: Verification,
  spell: (values: readonly number[]) => string,
) {
  const { spec, members } = analysis;
  const { samples, tame } = samplesOf(members[0]!, 30);
  const inner = tame.filter(({ margin, near }) => margin > 1e-3 * Math.abs(near.r));
  const [{ r, size, x, prox, numbers, residual }] = (inner.length > 0 ? inner : samples)
    .map((sample) => knownAt(sample, paddingOf(spec), isTriple(analysis)))
    .sort((a, b) => Math.max(a.size, 1 / Math.abs(a.r)) - Math.max(b.size, 1 / Math.abs(b.r))) as [
    ReturnType<typeof knownAt>,
  ];
  const rounded = (value: number, digits = 1): string => value.toExponential(digits - 1);
  const steepest = spec.parameters.flatMap(({ name }, index) =>
    slopes
      .filter((each) => each.name === name && each.v.length < 12)
      .sort((a, b) => Math.abs(b.slope) / b.size - Math.abs(a.slope) / a.size)
      .slice(0, 2)
      .map(({ v, direction, slope, size: scale }) => ({
        ...{ name, index, size: v.length, v: spell(v), direction: spell(direction) },
        ...{ slope: rounded(slope, 7), allowed: rounded(tolerances.gradient * scale) },
      })),
  );
  return {
    ...{ r: r.toExponential(), x: spell(x), size: x.length, prox: spell(prox), numbers: spell(numbers) },
    ...{ residual: residual.toExponential(), slopes: steepest },
    allowed: { prox: rounded(tolerances.Jacobian * size), residual: rounded(tolerances.Jacobian * size * size * size) },
  };
}

export const numbersText = (values: readonly number[]): string => values.map(numberText).join(', ');
export const valueText = (value: number | readonly number[]): string =>
  typeof value === 'number' ? numberText(value) : `[${numbersText(value)}]`;
