import type { Analysis } from '../../analysis/analysis.js';
import { isMatrix } from '../../common/cone.js';
import { render } from '../../common/templates.js';
import type { Spec } from '../../spec/read.js';
import type { Verification } from '../../verify/verify.js';
import { headerLines, markFor, orderOf, ROWS_REMARK, refusalsOf, remarkOn } from '../header.js';
import { numberText } from '../solver/arithmetic.js';
import { flagsOf } from '../solver/flags.js';
import { emitKernel } from '../solver/kernel.js';
import { HELPERS, parsePart, partsFor, pruned, specialise, titleOf } from '../solver/specialise.js';
import { usesOf } from '../solver/tree.js';
import { stringLiteral } from '../text.js';
import { printPart, withoutBorrowing } from './print.js';
import { withSingletons } from './singletons.js';

const FACE = ['ts/calls.ts', 'ts/create.ts', 'ts/callbacks.ts'];

const OUT = 'out?: Float64Array';

/** `call` is what the function returns, with `cone` for the cone. */
const operation = (
  name: string,
  remark: string,
  parameters: string,
  call: string,
  returns = 'Float64Array',
): object => ({
  ...{ name, remark, parameters, returns, call },
  names: parameters.replace(/\??: [^,]+/g, ''),
  defaultCall: call.replace('(cone', '(defaultCone()'),
});

function operationsOf(spec: Spec): object[] {
  const { lift } = spec;
  const x = lift === 'scalar' ? 'x' : 'x…';
  const packed = `for points packed end to end${lift === 'scalar' ? '' : ', each of length `size`'}.`;
  const sets = [
    ['', 'ONTO_CONE', `The point of K that is nearest to v = (${orderOf(spec)}). \`out\` may be v itself.`],
    ['Dual', 'ONTO_DUAL', 'The nearest point of the dual cone K*.'],
    ['Polar', 'ONTO_POLAR', 'The nearest point of the polar cone -K*.'],
  ] as const;
  const projections = sets.flatMap(([set, onto, remark]) => [
    operation(`project${set}`, remark, `v: Input, ${OUT}`, `applyToOne(cone, ${onto}, v, undefined, out)`),
    operation(
      `project${set}Many`,
      `\`project${set}\` ${packed}`,
      `points: Input, ${OUT}, size?: number`,
      `applyToMany(cone, ${onto}, points, undefined, out, size)`,
    ),
  ]);
  const products = sets.flatMap(([set, onto]) => [
    operation(
      `jacobianProduct${set}`,
      `The derivative of \`project${set}\` at v times a direction, without forming the matrix.`,
      `v: Input, direction: Input, ${OUT}`,
      `applyToOne(cone, ${onto}, v, given(direction), out)`,
    ),
    operation(
      `jacobianProduct${set}Many`,
      `\`jacobianProduct${set}\` ${packed}`,
      `points: Input, directions: Input, ${OUT}, size?: number`,
      `applyToMany(cone, ${onto}, points, given(directions), out, size)`,
    ),
  ]);
  const matrices = [
    operation(
      'pack',
      'A matrix, given as a list of rows, as the x of a point.',
      'matrix: ArrayLike<Input>',
      'packMatrix(cone, matrix)',
    ),
    operation('unpack', 'The inverse of `pack`.', 'x: Input', 'unpackMatrix(cone, x)', 'number[][]'),
  ];
  return [
    ...projections,
    operation('distance', 'The Euclidean distance from v to K.', 'v: Input', 'distanceTo(cone, v)', 'number'),
    operation(
      'contains',
      'Whether distance(v) <= tolerance ‖v‖, by default 1e-12. In `points.filter(contains)` the index is no tolerance.',
      'v: Input, tolerance?: number, list?: unknown',
      'isNear(cone, v, tolerance, list)',
      'boolean',
    ),
    operation(
      'jacobian',
      'The derivative of `project`, row-major. Where there is none, an element of the generalised Jacobian.',
      `v: Input, ${OUT}`,
      'jacobianAt(cone, v, out)',
    ),
    ...products,
    operation(
      'prox',
      `The proximity operator of gamma times the perspective, at (${x}, eta) in that order.`,
      `point: Input, gamma: number, ${OUT}`,
      'proxAt(cone, point, gamma, out)',
    ),
    operation(
      'callbacks',
      'f as the general method in `cone-gen/perspective` takes it.',
      '',
      'callbacksOf(cone)',
      'Callbacks',
    ),
    ...(isMatrix(lift) ? matrices : []),
  ];
}

function settingsOf({ parameters, lift }: Spec, verification: Verification | undefined): object[] {
  const settings = parameters.map((parameter) => ({
    name: parameter.name,
    remark: remarkOn(parameter, verification),
    default: numberText(parameter.default),
  }));
  const rows = { name: 'rows', remark: ROWS_REMARK, default: '0' };
  return lift === 'singular-values' ? [...settings, rows] : settings;
}

/** Without a verification this is the draft that the build tests, whose `create` takes any value in range. */
export function emitCode(analysis: Analysis, verification?: Verification): string {
  const { spec } = analysis;
  const matrix = isMatrix(spec.lift);
  const exports = render('ts/exports.ts', {
    ...{ lift: spec.lift, layout: spec.layout, matrix, separable: spec.lift === 'separable' },
    operations: operationsOf(spec),
    settings: settingsOf(spec, verification),
    refusals: refusalsOf(analysis, verification).map(stringLiteral),
  });
  const { names, fields } = usesOf(parsePart('exports.ts', exports).source);
  const source = partsFor([...HELPERS, ...FACE]).map((part) => ({
    ...part,
    statements: part.statements.map(withoutBorrowing),
  }));
  const kernel = emitKernel(analysis, verification?.intervals ?? {}, false);
  const roots = { names: new Set(names), fields: new Set(fields) };
  const parts = pruned(withSingletons(specialise(source, kernel, { ...flagsOf(analysis), LAZY: true }, roots)), roots);
  const sections = parts.map((part) => ({ title: titleOf(part.path), text: printPart(part) }));
  return render('ts/code.ts', { matrix, singular: spec.lift === 'singular-values', exports: exports.trim(), sections });
}

/** The code, below a comment that describes its cone. */
export function withHeader(code: string, analysis: Analysis, verification: Verification): string {
  const { lift, fileName } = analysis.spec;
  const needs = isMatrix(lift) ? 'It needs the package ml-matrix: `npm install ml-matrix`.' : '';
  const header = headerLines(analysis, verification, needs).map((line) => ` * ${line}`.trimEnd());
  return render('ts/module.ts', { mark: markFor(fileName), header, code: code.trimEnd() });
}
