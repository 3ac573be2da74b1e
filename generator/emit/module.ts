import type { Analysis } from '../analysis.js';
import { definitionLines, operationsLine, setLine, showError, showIntervals } from '../describe.js';
import { toNumber } from '../numeric/big.js';
import { GENERATED_MARK } from '../package.js';
import type { Spec } from '../spec/read.js';
import { render } from '../templates.js';
import type { Verification } from '../verify/verify.js';
import { numberText } from './arithmetic.js';
import { assembleSolver } from './assemble.js';
import { kernelFunctions } from './kernel.js';
import { conditionText, layoutFunctions } from './parameters.js';
import { commentLines, stringLiteral } from './text.js';

/** The first line of every file that is generated from the spec with this file name. */
export function markFor(fileName: string): string {
  const name = commentLines(fileName).join(' ');
  return `${GENERATED_MARK} from ${name}. To change it, edit that spec and run \`cone-gen build\` on it.`;
}

function headerLines({ spec, derivations }: Analysis, verification: Verification | undefined): string[] {
  const paragraphs = [
    spec.description ?? `The ${spec.name} cone.`,
    [setLine(spec), ...definitionLines('f', spec.f)].map((line) => `    ${line}`).join('\n'),
    [
      ...(verification ? [`Worst error against high-precision answers: ${showError(verification.error)} ‖v‖.`] : []),
      `One evaluation of f and its derivatives takes at most: ${operationsLine(derivations)}.`,
      'This code is yours to use, with no conditions.',
    ].join('\n'),
  ];
  return commentLines(paragraphs.join('\n\n')).map((line) => ` * ${line}`.trimEnd());
}

function parameterViews({ parameters }: Spec, verification: Verification | undefined): object[] {
  return parameters.map(({ name, default: value, range }) => {
    const intervals = verification?.intervals[name];
    const verified = intervals ? [`verified on ${showIntervals(intervals)}`] : [];
    return {
      name,
      default: numberText(value),
      remark: commentLines([...(range ? [range.text] : []), ...verified].join('; ')).join(' '),
      range: range && { test: conditionText(range.formula), text: stringLiteral(range.text) },
      intervals: intervals && `[${intervals.map((ends) => `[${ends.map(numberText).join(', ')}]`).join(', ')}]`,
    };
  });
}

/** Without a verification this is the draft that the build tests, whose `create` takes any value in range. */
export function emitModule(analysis: Analysis, verification?: Verification): string {
  const { spec, even, members } = analysis;
  const isParametric = spec.parameters.length > 0;
  const view = {
    lift: spec.lift,
    layout: spec.layout,
    lifted: spec.lift !== 'scalar',
    order: spec.layout.map((block) => (block === 'x' && spec.lift !== 'scalar' ? 'x…' : block)).join(', '),
    places: Object.fromEntries(spec.layout.map((block, place) => [block, place])),
    even,
    parameters: parameterViews(spec, verification),
    // Combinations that fail cannot be ruled out one parameter at a time, so `create` must look closely.
    checksClosely: analysis.rejected.some(({ varied }) => varied === undefined),
    functions: [...kernelFunctions(analysis), ...(isParametric ? layoutFunctions(analysis) : [])],
    segments: members[0]!.tracks.map(({ segment: { branch }, scope, from, to }) => ({
      piece: branch.index,
      origin: numberText(toNumber(scope.value(branch.origin))),
      from: numberText(from),
      to: numberText(to),
    })),
  };
  const [exports, kernel] = [render('exports.ts', view), render('kernel.ts', view)];
  const solver = assembleSolver(exports + kernel, spec.lift, {
    EVEN: even,
    RADIAL: spec.lift === 'radial',
    LIFTED: view.lifted,
    DECLARES_CONJUGATE: spec.conjugate !== undefined && analysis.declarationsHold,
    DECLARES_PROX: spec.prox !== undefined && analysis.declarationsHold,
  });
  return render('module.ts', {
    mark: markFor(spec.fileName),
    header: headerLines(analysis, verification),
    exports: exports.trim(),
    kernel: kernel.trim(),
    solver,
  });
}
