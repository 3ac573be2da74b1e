// A cone's header and source in C.
import type { Analysis } from '../../analysis/analysis.js';
import { isMatrix, isSeparable } from '../../common/cone.js';
import { readTemplate, render } from '../../common/templates.js';
import type { Spec } from '../../spec/read.js';
import type { Verification } from '../../verify/verify.js';
import { headerLines, markFor, ROWS_REMARK, refusalsOf, remarkOn } from '../header.js';
import { flagsOf } from '../solver/flags.js';
import { emitKernel } from '../solver/kernel.js';
import { HELPERS, partsFor, specialise, titleOf } from '../solver/specialise.js';
import { isExported, nameOf } from '../solver/tree.js';
import { hasSettings, publicFunctions } from './functions.js';
import { doubleText, fieldsOf, inComment, inQuotes, prefixOf } from './names.js';
import { HANDWRITTEN, printParts, wrap } from './print.js';

export const LIBRARIES = { plain: ['-lm'], matrix: ['-llapack', '-lblas', '-lm'] };

/** The fields of the struct of parameters. */
export function settingsOf(spec: Spec, verification: Verification) {
  const fields = fieldsOf(spec.parameters.map(({ name }) => name));
  const settings = spec.parameters.map((parameter, at) => ({
    ...{ key: parameter.name, name: fields[at]!, type: 'double' },
    ...{ remark: inComment(remarkOn(parameter, verification)), default: doubleText(parameter.default) },
  }));
  const rows = { key: 'rows', name: 'rows', type: 'size_t', remark: ROWS_REMARK, default: '0' };
  return spec.lift === 'singular-values' ? [...settings, rows] : settings;
}

function sizeMessage({ lift, layout }: Spec): string {
  const others = layout.filter((block) => block !== 'x').join(' and ');
  const x = { eigenvalues: 'a lower triangle', 'singular-values': 'a matrix of the given rows, or a square one' }[
    lift as string
  ];
  return `the size is too large, or is not that of ${others} and ${x ?? (layout.length > 2 ? 'at least one x' : 'an x')}`;
}

export const wrapped = (text: string): string => text.split('\n').flatMap(wrap).join('\n');

/** `linearAlgebra` takes the place of the calls of LAPACK. */
export function emitC(
  analysis: Analysis,
  verification: Verification,
  file: string,
  linearAlgebra?: string,
): { header: string; source: string } {
  const { spec } = analysis;
  const flags = { ...flagsOf(analysis), LAZY: false };
  const [prefix, matrix, settings] = [prefixOf(spec.name), isMatrix(spec.lift), settingsOf(spec, verification)];
  const needs = matrix && !linearAlgebra ? `Link with LAPACK and BLAS: ${LIBRARIES.matrix.join(' ')}.` : '';
  const view = {
    ...{ prefix, file, mark: markFor(spec.fileName), guard: `CONE_GEN_${prefix}_H` },
    header: headerLines(analysis, verification, needs).map((line) => ` * ${inComment(line)}`.trimEnd()),
    ...{
      lifted: spec.lift !== 'scalar',
      symmetric: spec.lift === 'eigenvalues',
      singular: spec.lift === 'singular-values',
    },
    guided: !isSeparable(spec.lift) && !flagsOf(analysis).WEDGE,
    settings: hasSettings(spec) && settings,
    parameters: settings.slice(0, spec.parameters.length).map(({ name }) => name),
    functions: publicFunctions(spec),
    refusals: refusalsOf(analysis, verification).map((text, at) =>
      inQuotes(`${spec.parameters[at >> 1]!.name} is refused${text}`),
    ),
    sizeMessage: inQuotes(sizeMessage(spec)),
    countMessage: inQuotes(
      `the array parameters must have a value for each ${isSeparable(spec.lift) ? 'entry of x' : 'point'}`,
    ),
  };
  const face = render('c/face.c', view);
  const source = partsFor([...HELPERS, 'solver/operations.ts']);
  const code = face.replace(/\/\/.*|\/\*[\s\S]*?\*\/|"(\\.|[^"\\])*"/g, '');
  const handwritten = source
    .filter(({ path }) => HANDWRITTEN.includes(path))
    .flatMap(({ statements }) => statements.filter(isExported));
  const roots = {
    names: new Set([...code.match(/(?<![\w.>])([A-Z]\w*|\w+(?=\())/g)!, ...handwritten.map((node) => nameOf(node)!)]),
    fields: new Set([...code.match(/(?<=\.|->)\w+/g)!, 'failed']),
  };
  const parts = printParts(specialise(source, emitKernel(analysis, verification.intervals, true), flags, roots));
  const sections = [
    { title: 'base/platform', text: readTemplate('c/platform.c') },
    ...(matrix ? [{ title: 'base/linear-algebra', text: linearAlgebra ?? readTemplate('c/linear-algebra.c') }] : []),
    ...parts.map(({ path, text }) => ({ title: titleOf(path), text })),
    { title: 'face', text: wrapped(face) },
  ].map(({ title, text }) => ({ title, text: text.trim() }));
  return { header: wrapped(render('c/header.h', view)), source: render('c/source.c', { ...view, sections }) };
}
