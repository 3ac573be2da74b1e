import { PATIENCE } from '../../templates/runtime/instance.js';
import type { Analysis, Member } from '../analysis.js';
import { showError } from '../describe.js';
import { spread } from '../numeric/random.js';
import { render } from '../templates.js';
import { type Case, casesOf } from '../verify/cases.js';
import { CHECKS } from '../verify/errors.js';
import { type Verification, WARN_ABOVE } from '../verify/verify.js';
import { numberText } from './arithmetic.js';
import { markFor } from './module.js';
import { stringLiteral } from './text.js';

const FEET = { usual: 24, other: 4 };
const OTHER_PARAMETERS = 4;
const CASES_FOR_OTHERS = 10;

const vectorText = (vector: readonly number[]): string => `[${vector.map(numberText).join(', ')}]`;

function caseText({ kind, v, p, gamma, derivative }: Case): string {
  const fields = [`kind: '${kind}'`, `v: ${vectorText(v)}`, `p: ${vectorText(p)}`];
  if (gamma !== undefined) fields.push(`gamma: ${numberText(gamma)}`);
  if (derivative) fields.push(`derivative: [${vectorText(derivative.direction)}, ${vectorText(derivative.image)}]`);
  return `{ ${fields.join(', ')} }`;
}

export function emitTests(analysis: Analysis, { errors, passed, intervals }: Verification): string {
  const { spec } = analysis;
  const cases = casesOf(analysis, passed[0]!, FEET.usual, 1);
  const others = spread(
    passed.slice(1).filter(({ trial }) => !trial.extreme),
    OTHER_PARAMETERS,
  );
  const variant = (member: Member): object => ({
    values: Object.entries(member.trial.scope.parameters)
      .map(([name, value]) => `${name}: ${numberText(value)}`)
      .join(', '),
    cases: spread(casesOf(analysis, member, FEET.other, 1), CASES_FOR_OTHERS).map(caseText),
  });
  // A build that warned of lost digits tests for the accuracy that it reported.
  const tolerances = CHECKS.map((check) => {
    const { error } = errors[check];
    return [check, error > WARN_ABOVE[check] / 2 ? showError(4 * error) : numberText(WARN_ABOVE[check])];
  });
  return render('test.ts', {
    mark: markFor(spec.fileName),
    path: stringLiteral(`./${spec.name}.js`),
    title: stringLiteral(`the ${spec.name} cone, %s`),
    patience: PATIENCE,
    lifted: spec.lift !== 'scalar',
    tolerances: Object.fromEntries(tolerances),
    cases: cases.map(caseText),
    hasDerivatives: cases.some(({ derivative }) => derivative),
    hasProx: cases.some(({ gamma }) => gamma),
    variants: others.map(variant),
    parameters: spec.parameters.map(({ name }) => ({
      name,
      refused: numberText(-2 * Math.abs(intervals[name]![0]![0]) - 1),
    })),
  });
}
