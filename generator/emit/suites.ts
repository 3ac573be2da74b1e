// The few cases that the emitted tests hold, the same in every target.
import type { Analysis } from '../analysis/analysis.js';
import { spread } from '../numeric/random.js';
import { Casebook, LONG, type Suite, specialSuites } from '../verify/cases.js';
import type { Verification } from '../verify/verify.js';
import { numberText } from './solver/arithmetic.js';

const FEET = { usual: 24, other: 4 };
const OTHER_PARAMETERS = 4;
const CASES_FOR_OTHERS = 10;

export function testSuites(analysis: Analysis, { passed }: Verification): Suite[] {
  const book = new Casebook(analysis);
  const [usual, ...others] = passed.filter(({ trial }) => !trial.extreme);
  return [
    { parameters: {}, isBatch: false, cases: [...book.casesOf(usual!, FEET.usual, 1), ...book.long(usual!)] },
    ...spread(others, OTHER_PARAMETERS).map((member) => ({
      parameters: member.trial.scope.parameters,
      isBatch: false,
      cases: spread(book.casesOf(member, FEET.other, 1), CASES_FOR_OTHERS),
    })),
    ...specialSuites(analysis, passed, LONG, 1),
  ].filter(({ cases }) => cases.length > 0);
}

export const numbersText = (values: readonly number[]): string => values.map(numberText).join(', ');
export const valueText = (value: number | readonly number[]): string =>
  typeof value === 'number' ? numberText(value) : `[${numbersText(value)}]`;
