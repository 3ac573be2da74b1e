import type { Analysis } from '../../analysis/analysis.js';
import { levelParameters } from '../../analysis/describe.js';
import { hasFlag, liftOf } from '../../common/lifts.js';
import { type Call, callsOf, othersIn, takesList, USUAL } from '../../common/operations.js';
import { render } from '../../common/templates.js';
import type { Verification } from '../../verify/verify.js';
import { headerLines, refusalsOf, remarkFor, remarkOn, stepsOf } from '../header.js';
import { numberText } from '../projector/arithmetic.js';
import { flagsOf, standInsOf } from '../projector/flags.js';
import { emitKernel } from '../projector/kernel.js';
import {
  HELPERS,
  KERNEL,
  type Part,
  parsePart,
  partsFor,
  specialise,
  splitKernel,
  titleOf,
} from '../projector/specialise.js';
import { usesOf } from '../projector/tree.js';
import { markFor, stringLiteral } from '../text.js';
import type { Code } from './compiler.js';
import { printPart, withoutMarks } from './print.js';
import { withSingletons } from './singletons.js';

const INTERFACE = ['ts/calls.ts', 'ts/create.ts', 'ts/callbacks.ts', 'ts/matrices.ts'];

interface Export {
  readonly name: string;
  readonly remark: string;
  readonly parameters: string;
  readonly returns: string;
  /** What it returns, with `cone` for the cone. */
  readonly call: string;
}

function exportFor(call: Call, analysis: Analysis): Export {
  const { name, routine, onto, input, given, result, isBatch } = call;
  const [v, direction] = isBatch ? ['points', 'directions'] : [call.argument ?? input, 'direction'];
  const hasOut = result === 'vector' || result === 'matrix' || (result === 'number' && isBatch);
  const parameters = [
    `${v}: Input`,
    call.direction && `${direction}: Input`,
    // `points.filter(contains)` passes an index, and then the list. That index is no tolerance.
    given &&
      (given === 'tolerance'
        ? 'tolerance?: number, list?: unknown'
        : `${given}${given in USUAL ? '?' : ''}: number${takesList(call) ? ' | Input' : ''}`),
    hasOut && 'out?: Float64Array',
    isBatch && 'size?: number',
  ];
  const moves = call.direction ? `given(${direction})` : 'undefined';
  const usual = given && USUAL[given];
  const stated = usual ? `${given} ?? ${usual}` : (given ?? '0');
  const number = given === 'tolerance' ? `list === undefined ? (${stated}) : ${usual}` : stated;
  const out = hasOut ? 'out' : result === 'gradient' ? 'undefined' : 'theNumber';
  const others = othersIn(call, analysis.spec.layout.length - 1);
  const row = `{ routine: ${routine}, others: ${others}, result: '${result}'${takesList(call) ? `, given: '${given}'` : ''} }`;
  const general = isBatch
    ? `applyToBatch(cone, ${row}, points, ${moves}, ${number}, ${out}, size)`
    : `applyOnce(cone, ${row}, '${v}', ${v}, ${moves}, ${number}, ${out})`;
  const projection = isBatch
    ? `applyToMany(cone, ${onto}, points, ${moves}, out, size)`
    : `applyToOne(cone, ${onto}, v, ${moves}, out)`;
  const [returns, value] = {
    vector: ['Float64Array', call.sides ? projection : general],
    matrix: ['Float64Array', general],
    number: isBatch ? ['Float64Array', general] : ['number', `${general}[0]!`],
    verdict: ['boolean', `${general}[0] === 1`],
    gradient: ['Gradient', `gradientOf(defaults, ${general}) as Gradient`],
  }[result] as [string, string];
  const remark =
    remarkFor(call, analysis) +
    (usual ? ` The ${given} is ${usual} unless it is given.` : '') +
    (takesList(call) ? ` ${given} may be a list, with ${stepsOf(call, analysis)}.` : '');
  return { name, remark, parameters: parameters.filter(Boolean).join(', '), returns, call: value };
}

/** What only a module has. */
function extrasOf({ spec }: Analysis): Export[] {
  const entry = spec.isComplex ? '[re: number, im: number]' : 'number';
  const matrix = `matrix: ArrayLike<ArrayLike<${spec.isComplex ? 'number | Input' : 'number'}>>`;
  const remark = `A matrix, given as a list of rows, as the x of a point.${hasFlag(spec, 'SINGULAR') ? '' : ' Only its lower triangle is read.'}`;
  const matrices = [
    { name: 'pack', remark, parameters: matrix, returns: 'Float64Array', call: 'packMatrix(cone, matrix)' },
    {
      name: 'unpack',
      remark: 'The inverse of `pack`.',
      parameters: 'x: Input',
      returns: `${entry}[][]`,
      call: `unpackMatrix(cone, x) as ${entry}[][]`,
    },
  ];
  return [
    {
      name: 'callbacks',
      remark: 'f as the general method in `cone-gen/perspective` takes it.',
      parameters: '',
      returns: 'Callbacks',
      call: 'callbacksOf(cone)',
    },
    {
      name: 'answer',
      remark: 'What the solver calls. It checks little, and is not for other callers.',
      parameters:
        'request: number, points: Float64Array, steps: Float64Array, out: Float64Array, count: number, size: number',
      returns: 'number',
      call: 'answerOn(cone, request, points, steps, out, count, size)',
    },
    ...(hasFlag(spec, 'MATRIX') ? matrices : []),
  ];
}

function exportsOf(analysis: Analysis, verification: Verification | undefined): string {
  const { spec, modes } = analysis;
  const { arrays, extent } = liftOf(spec);
  const parameters = spec.parameters.map((each) => ({
    name: each.name,
    remark: remarkOn(each, verification),
    default: numberText(each.default),
  }));
  const operations = [...callsOf(modes).map((call) => exportFor(call, analysis)), ...extrasOf(analysis)];
  return render('ts/exports.ts', {
    ...{ lift: spec.lift, layout: spec.layout, arrays: arrays ?? false, parameters },
    operations: operations.map((each) => ({
      ...each,
      isGradient: each.returns === 'Gradient',
      names: each.parameters.replace(/\??: [^,]+/g, ''),
      defaultCall: each.call.replace('(cone', '(defaultCone()'),
      call: each.call.replace('defaults', 'parameters'),
    })),
    settings: extent ? [...parameters, extent] : parameters,
    refusals: refusalsOf(analysis, verification).map(stringLiteral),
    numbersOnly: levelParameters(analysis).map(stringLiteral).join(', '),
  }).trim();
}

/** The words that the interface needs of the lift. */
function wordLines({ spec }: Analysis): string {
  const { shape, extent, arrays } = liftOf(spec);
  const words = {
    X_WITH_EXTENT: shape[0],
    X_WITHOUT_EXTENT: shape[1] ?? shape[0],
    EXTENT_RULE: extent?.rule ?? '',
    VALUE_NAME: arrays === 'group' ? 'groups' : 'entries',
  };
  return Object.entries(words)
    .map(([name, text]) => `const ${name} = ${stringLiteral(text)};`)
    .join('\n');
}

const printed = new WeakMap<readonly Part[], string>();

/** Without a verification this is the draft that the build tests, whose `create` takes any value in range. */
export function emitCode(analysis: Analysis, verification?: Verification): Code {
  const exports = exportsOf(analysis, verification);
  const declared = parsePart('exports.ts', exports).source;
  const { names, fields, locals } = usesOf(declared);
  const roots = { names: new Set(names.filter((name) => !locals.includes(name))), fields: new Set(fields) };
  const kernelText = `${emitKernel(analysis, verification?.intervals ?? {}, false)}\n\n${wordLines(analysis)}`;
  const source = partsFor([...HELPERS, ...INTERFACE], standInsOf(analysis));
  const { parts, kernel } = specialise(
    source,
    kernelText,
    { ...flagsOf(analysis), SHARED: false, ONLY_F: false },
    roots,
    (kept) => withSingletons(kept.map(withoutMarks), roots.names),
  );
  if (!printed.has(parts)) {
    const sections = parts
      .filter(({ path }) => path !== KERNEL)
      .map((part) => `// ---- ${titleOf(part.path)} ----\n\n${printPart(part)}`);
    printed.set(parts, sections.join('\n\n'));
  }
  const [f, rest] = splitKernel(kernel).map(printPart);
  const own = render('ts/own.ts', { f, exports, rest });
  return { own, common: printed.get(parts)!, text: `${own}\n${printed.get(parts)}` };
}

/** The code, below a comment that describes its set. */
export function withHeader({ text }: Code, analysis: Analysis, verification: Verification): string {
  const header = headerLines(analysis, verification).map((line) => ` * ${line}`.trimEnd());
  return render('ts/module.ts', { mark: markFor(analysis.spec.fileName), header, code: text });
}
