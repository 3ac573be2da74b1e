// What the files of every target say of their cone.

import type { Analysis } from '../analysis/analysis.js';
import {
  argmaxLine,
  definitionLines,
  isTriple,
  operationsLine,
  packingLine,
  setLine,
  showError,
  showIntervals,
} from '../analysis/describe.js';
import { hasFlag } from '../common/lifts.js';
import type { Call } from '../common/operations.js';
import { SPEC_ENDS } from '../common/package.js';
import type { Parameter, Spec } from '../spec/read.js';
import type { Verification } from '../verify/verify.js';
import { commentLines } from './text.js';

function specLines(spec: Spec): string[] {
  const { f, conjugate, prox, parameters } = spec;
  return [
    setLine(spec),
    ...definitionLines('f', f),
    ...(conjugate ? definitionLines('f*', conjugate) : []),
    ...(prox ? [`its prox p solves ${prox.left.text} = ${prox.right.text}`] : []),
    ...parameters.map(({ name, default: usual, range, description }) =>
      [`${name} = ${usual} by default`, range?.text, description].filter(Boolean).join('; '),
    ),
  ];
}

/** `needs` says what the file has to be installed or linked with. */
export function headerLines({ spec, derivations, modes }: Analysis, verification: Verification, needs = ''): string[] {
  const facts = [
    packingLine(spec),
    argmaxLine({ spec, modes }),
    needs,
    `${SPEC_ENDS} Worst error against high-precision answers: ${showError(verification.error)} ‖v‖.`,
    `One evaluation of f and its derivatives takes at most: ${operationsLine(derivations)}.`,
    'This code is yours to use, with no conditions.',
  ];
  const paragraphs = [
    spec.description ?? `The ${spec.name} ${modes.isCone ? 'cone' : 'set'}.`,
    specLines(spec)
      .map((line) => `    ${line}`)
      .join('\n'),
    facts.filter(Boolean).join('\n'),
  ];
  return commentLines(paragraphs.join('\n\n'));
}

/** A parameter's meaning, its range, and where it is verified. */
export function remarkOn({ name, range, description }: Parameter, verification: Verification | undefined): string {
  const verified = verification ? [`verified on ${showIntervals(verification.intervals[name]!)}`] : [];
  return commentLines(
    [description?.trim().replace(/\.$/, ''), range?.text, ...verified].filter(Boolean).join('; '),
  ).join(' ');
}

/** For each result of `refusedParameter`, the words that follow the parameter's name and value. */
export function refusalsOf({ spec }: Analysis, verification: Verification | undefined): string[] {
  return spec.parameters.flatMap(({ name, range }) => [
    range ? `, outside its range, ${range.text}; choose a value in it, or widen \`range\` in the spec` : '',
    `; the build found this cone convex and accurate only on ${showIntervals(verification?.intervals[name] ?? [])}; choose a value there, or rescale x or f`,
  ]);
}

export const orderOf = (spec: Spec): string =>
  spec.layout.map((block) => (block === 'x' && !hasFlag(spec, 'SCALAR') ? 'x…' : block)).join(', ');

/** An operation's remark, with the order of the numbers that it takes. */
export function remarkFor(call: Call, analysis: Analysis): string {
  const numbers = isTriple(analysis) ? 'x, eta, delta' : 'x, nu, mu';
  if (call.input === 'numbers') return `${call.remark} It takes (${numbers}).`;
  return call.remark.replace('nearest to v', `nearest to v = (${orderOf(analysis.spec)})`);
}

/** What a list holds, of steps for a prox or of totals for an argmax. */
export function stepsOf({ input, given }: Call, { spec }: Analysis): string {
  if (given === 'total') return 'a total for each point';
  const hasTerms = input === 'x' && !hasFlag(spec, 'ONE_VALUE') && !hasFlag(spec, 'MATRIX');
  return `a step for each point${hasTerms ? `, or for each ${hasFlag(spec, 'GROUPED') ? 'group' : 'entry'} of each point` : ''}`;
}
