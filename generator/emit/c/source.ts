// A set's header and source in C.
import { ts } from 'ts-morph';
import type { Analysis } from '../../analysis/analysis.js';
import { isTriple, levelParameters } from '../../analysis/describe.js';
import { hasFlag, liftOf } from '../../common/lifts.js';
import { callsOf } from '../../common/operations.js';
import { readTemplate, render } from '../../common/templates.js';
import type { Spec } from '../../spec/read.js';
import type { Verification } from '../../verify/verify.js';
import { headerLines, refusalsOf, remarkOn } from '../header.js';
import { flagsOf, standInsOf } from '../projector/flags.js';
import type { Flags } from '../projector/fold.js';
import { emitKernel } from '../projector/kernel.js';
import type { Roots } from '../projector/prune.js';
import { HELPERS, KERNEL, type Part, partsFor, specialise, splitKernel, titleOf } from '../projector/specialise.js';
import { isExported, nameOf, usesOf } from '../projector/tree.js';
import { markFor } from '../text.js';
import { hasQuickCall, hasSettings, publicFunctions } from './functions.js';
import { doubleText, fieldsOf, inComment, inQuotes, isSystemHeader, prefixOf } from './names.js';
import { HANDWRITTEN, printParts, wrap } from './print.js';

export const LIBRARIES = { plain: ['-lm'], matrix: ['-llapack', '-lblas', '-lm'] };

const RECORDS = 'projector/base/records.ts';

/** The fields of the struct of parameters. */
export function settingsOf(spec: Spec, verification: Verification) {
  const fields = fieldsOf(spec.parameters.map(({ name }) => name));
  const settings = spec.parameters.map((parameter, at) => ({
    ...{ key: parameter.name, name: fields[at]!, type: 'double' },
    ...{ remark: inComment(remarkOn(parameter, verification)), default: doubleText(parameter.default) },
  }));
  const { extent } = liftOf(spec);
  return extent
    ? [
        ...settings,
        { key: extent.name, name: extent.name, type: 'size_t', remark: extent.remark, default: String(extent.default) },
      ]
    : settings;
}

function sizeMessage(spec: Spec): string {
  const { shape, extent } = liftOf(spec);
  const x = [
    ...new Set(shape.map((words) => words!.replace('#', `the given ${extent?.name}`).replace('rows rows', 'rows'))),
  ].join(', or ');
  return `the size is too large, or does not fit (${spec.layout.join(', ')}), where x is ${x}`;
}

export const wrapped = (text: string): string => text.split('\n').flatMap(wrap).join('\n');

export interface Variant {
  /** What another target adds to the C, and what takes the place of LAPACK there. */
  readonly entry?: string;
  readonly linearAlgebra?: string;
  /** Leaves only what the solver asks of the set and its f, or of f alone. */
  readonly only?: 'module' | 'function';
}

/** What handwritten C uses of these parts: the exports that it calls, their types and constants, and fields. */
export function rootsOf(text: string, parts: readonly Part[], named: readonly string[] = []): Roots {
  const code = text.replace(/\/\/.*|\/\*[\s\S]*?\*\/|"(\\.|[^"\\])*"/g, '');
  const [words, calls] = [new Set(code.match(/(?<![\w.>])\w+/g)), new Set(code.match(/(?<![\w.>])\w+(?=\()/g))];
  const used = parts.flatMap(({ path, statements }) =>
    statements
      .filter(isExported)
      .filter(
        (node) => HANDWRITTEN.includes(path) || (ts.isFunctionDeclaration(node) ? calls : words).has(nameOf(node)!),
      ),
  );
  return {
    names: new Set([...used.map((node) => nameOf(node)!), ...named]),
    fields: new Set([...code.match(/(?<=\.|->)\w+/g)!, 'failed']),
  };
}

export function emitC(
  analysis: Analysis,
  verification: Verification,
  file: string,
  { entry = '', linearAlgebra, only }: Variant = {},
): { header: string; source: string } {
  const { spec, modes } = analysis;
  const flags = { ...flagsOf(analysis), SHARED: true, QUICK: false, ONLY_F: only === 'function' } as Flags;
  const [prefix, matrix, settings] = [prefixOf(spec.name), hasFlag(spec, 'MATRIX'), settingsOf(spec, verification)];
  const needs = matrix && !linearAlgebra ? `Link with LAPACK and BLAS: ${LIBRARIES.matrix.join(' ')}.` : '';
  const { extent, arrays } = liftOf(spec);
  const numbersOnly = levelParameters(analysis);
  const routines = only ? [] : [...new Set(callsOf(modes).map(({ routine }) => routine))];
  const view = {
    ...{ prefix, file, mark: markFor(spec.fileName), guard: `CONE_GEN_${prefix}_H`, hides: isSystemHeader(file) },
    header: headerLines(analysis, verification, needs).map((line) => ` * ${inComment(line)}`.trimEnd()),
    ...{ lifted: !hasFlag(spec, 'SCALAR'), symmetric: matrix && !hasFlag(spec, 'SINGULAR'), complex: spec.isComplex },
    ...{
      quick: hasQuickCall(analysis),
      hasGrid: isTriple(analysis) && !flags.ONLY_F && !flagsOf(analysis).NORM_CONE,
      room: hasFlag(spec, 'SCALAR') && isTriple(analysis) ? 16 : hasFlag(spec, 'ONE_VALUE') ? 128 : 1024,
    },
    moduleType: readTemplate('c/module.h').trim(),
    extent: extent ?? false,
    settings: hasSettings(spec) && settings,
    parameters: settings.slice(0, spec.parameters.length).map(({ name }) => name),
    numbersOnly: settings.filter(({ key }) => numbersOnly.includes(key)).map(({ name }) => name),
    only: only ?? false,
    functions: publicFunctions(analysis).filter(({ signature }) => !only || signature.includes('_create_module(')),
    routines: routines.join(', '),
    refusals: refusalsOf(analysis, verification).map((text, at) =>
      inQuotes(`${spec.parameters[at >> 1]!.name} is refused${text}`),
    ),
    sizeMessage: inQuotes(sizeMessage(spec)),
    countMessage: inQuotes(`the array parameters must have a value for each ${arrays ?? 'entry of x'}`),
  };
  const exports = render('c/exports.c', view);
  const calls = `${render('c/create.c', view)}\n${only ? '' : render('c/interface.c', view)}${entry}`;
  const source = partsFor([...HELPERS, 'projector/requests.ts'], standInsOf(analysis));
  const roots = rootsOf(exports + calls, source, [...routines, ...(matrix ? ['PARTS'] : [])]);
  const { parts, kernel } = specialise(source, emitKernel(analysis, verification.intervals, true), flags, roots);
  // The printer needs every name before its use. The file then opens with f, after no more than it needs.
  const [f, rest] = splitKernel(kernel);
  const texts = new Map(
    printParts(parts.flatMap((part) => (part.path === KERNEL ? [{ ...f, path: 'f' }, rest] : part))).map(
      ({ path, text }) => [path, text],
    ),
  );
  const common = [...texts].filter(([path]) => !['f', KERNEL, RECORDS].includes(path));
  const called = new Set(kernel.statements.flatMap((node) => usesOf(node).names));
  const heads = common.flatMap(([, text]) => [...text.matchAll(/^(\w+ double (\w+)\(.*\)) \{$/gm)]);
  const sections = [
    { title: 'platform', text: readTemplate('c/platform.c') },
    ...(matrix ? [{ title: 'lifts/linear-algebra', text: linearAlgebra ?? render('c/linear-algebra.c', view) }] : []),
    ...common.map(([path, text]) => ({ title: titleOf(path), text })),
    { title: 'interface', text: wrapped(calls) },
  ].map(({ title, text }) => ({ title, text: text.trim() }));
  const own = {
    preamble: render('c/preamble.c', view).trim(),
    records: texts.get(RECORDS),
    f: texts.get('f'),
    exports: wrapped(exports).trim(),
    rest: texts.get(KERNEL),
  };
  const prototypes = heads.filter(([, , name]) => called.has(name!)).map(([, head]) => head);
  return {
    header: wrapped(render('c/header.h', view)),
    source: render('c/source.c', { ...view, ...own, prototypes, sections }),
  };
}
