// A cone as a module of a Python package. The package wraps the C.

import { readdirSync } from 'node:fs';
import * as STATUSES from '../../../templates/projector/status.js';
import type { Analysis } from '../../analysis/analysis.js';
import { argmaxLine, levelParameters, setLine } from '../../analysis/describe.js';
import { isPiecewiseAffine, isPolyhedral } from '../../analysis/polyhedral.js';
import { refuse } from '../../common/diagnostics.js';
import { hasFlag, liftOf } from '../../common/lifts.js';
import { type Call, callsOf, inSnakeCase, othersIn, snakeCase, takesList, USUAL } from '../../common/operations.js';
import { GENERATED_MARK, PACKAGE_ROOT } from '../../common/package.js';
import { readTemplate, render } from '../../common/templates.js';
import type { Case, Suite } from '../../verify/cases.js';
import type { Verification } from '../../verify/verify.js';
import { fixedFieldsOf, hasSettings } from '../c/functions.js';
import { prefixOf } from '../c/names.js';
import { emitC, settingsOf, wrapped } from '../c/source.js';
import { headerLines, orderOf, remarkFor, stepsOf } from '../header.js';
import { type Output, PYTHON_KEYWORDS } from '../places.js';
import { flagsOf } from '../projector/flags.js';
import { knownValues, testSuites, valueText } from '../suites.js';
import { markFor } from '../text.js';
import { wrapPython } from './wrap.js';

const statuses = Object.fromEntries(
  Object.entries(STATUSES)
    .filter((entry): entry is [string, number] => typeof entry[1] === 'number')
    .sort(([, a], [, b]) => a - b),
);

/** `create` has locals of these names. */
const RESERVED = [...PYTHON_KEYWORDS, 'others', 'Cone'];

const inDocstring = (text: string): string => text.replaceAll('\\', '\\\\').replaceAll('"', '\\"');

const tupleOf = (names: readonly string[]): string =>
  `(${names.map((name) => `"${name}"`).join(', ')}${names.length === 1 ? ',' : ''})`;

function caseText({ v, p, derivative, prox }: Case): string {
  const pair = prox ? `(${[prox.gamma, prox.from, prox.to].map(valueText).join(', ')})` : 'None';
  return `(${[v, p, derivative?.direction ?? v, derivative?.image ?? p].map(valueText).join(', ')}, ${pair})`;
}

function suiteView({ parameters, isBatch, cases }: Suite): object {
  const values = Object.entries(parameters).map(([name, value]) => `"${name}": ${valueText(value)}`);
  return { parameters: `{${values.join(', ')}}`, isBatch: isBatch ? 'True' : 'False', cases: cases.map(caseText) };
}

const modulesIn = (folder: string): string[] =>
  readdirSync(new URL(`templates/python/${folder}`, PACKAGE_ROOT))
    .filter((file) => file.endsWith('.py'))
    .sort()
    .map((file) => folder + file);

/** A module's functions for CVXPY. */
const MODELLING = [
  {
    name: 'atom',
    parameters: 'x: Any',
    body: 'atom(self, x, None, parameters)',
    remark: 'f(x) as an expression of CVXPY: entry by entry if f is scalar, and else of the whole vector or matrix.',
  },
  {
    name: 'perspective',
    parameters: 'x: Any, eta: Any',
    body: 'atom(self, x, eta, parameters)',
    remark: 'eta f(x / eta), in the same way.',
  },
  {
    name: 'constraint',
    parameters: 'v: Any',
    body: 'constraint(self, v, parameters)',
    remark:
      'The constraint of CVXPY that v lies in the set. v has points along its last axis, or is a list of the blocks of one.',
  },
];

/** They are the same for every spec, so that specs can be built one at a time. */
function sharedFiles(name: string, hasSolver: boolean): Output[] {
  const modules = [...modulesIn(''), ...(hasSolver ? modulesIn('solver/') : [])].filter((file) => file !== 'setup.py');
  const read = (file: string): string =>
    readTemplate(`python/${file}`)
      .replace('SUBPACKAGES', hasSolver ? ', "PACKAGE.solver"' : '')
      .replace('DEPENDENCIES', hasSolver ? ', "cvxpy>=1.9.2,<1.10", "scipy>=1.13"' : '')
      .replace('>=3.9', hasSolver ? '>=3.11' : '$&')
      .replace('HAS_SOLVER = False', hasSolver ? 'HAS_SOLVER = True' : '$&')
      .replaceAll('PACKAGE', name);
  const copied = [
    ...['pyproject.toml', 'setup.py', 'MANIFEST.in'].map((path) => ({ path, text: read(path) })),
    ...modules.map((file) => ({ path: `src/${name}/${file}`, text: read(file) })),
  ];
  const mark = `# ${GENERATED_MARK}. To change it, run \`cone-gen build\` with \`--target ${hasSolver ? 'cvxpy' : 'python'}\`.\n`;
  return [
    ...copied,
    { path: `src/${name}/_statuses.py`, text: render('python/_statuses.py', { statuses }) },
    { path: `src/${name}/py.typed`, text: '' },
  ].map(({ path, text }) => ({ path, text: mark + text, role: 'shared' }));
}

/** Every method takes batches, so none has a version for them. */
function methodFor(call: Call, index: number, analysis: Analysis) {
  const { input, argument = input, direction, given, result, sides } = call;
  const name = snakeCase(call.name);
  const out = result === 'gradient' ? [] : ['out'];
  const parameters = [
    `${argument}: ArrayLike`,
    direction && 'direction: ArrayLike',
    given && `${given}: ${takesList(call) ? 'ArrayLike' : 'float'}${given in USUAL ? ` = ${USUAL[given]}` : ''}`,
    out.length > 0 && `out: Optional[${result === 'verdict' ? 'Any' : 'Doubles'}] = None`,
    result === 'vector' && 'axis: int = -1',
  ];
  const arrays = [argument, ...(direction ? ['direction'] : [])];
  const inputs = `{${arrays.map((each) => `"${each}": ${each === 'x' && !given ? 'self._as_points(x)' : each}`).join(', ')}}`;
  const others = othersIn(call, analysis.spec.layout.length - 1);
  const body = sides
    ? `self._project(${index}, out, v${direction ? ', as_doubles(direction, "direction")' : ''})`
    : takesList(call)
      ? `self._${given === 'gamma' ? 'prox' : 'argmax'}(${[index, `"${result}"`, inputs, given, ...out].join(', ')})`
      : argument === 'x' && result === 'vector'
        ? `self._entrywise(${index}, x, out)`
        : `self._apply(${[index, `"${result}"`, others, inputs, ...out, ...(given ? [given] : [])].join(', ')})`;
  const named = [...arrays, ...(given ? [given] : [])].map((each) => `${each}=${each}`).join(', ');
  return {
    name,
    parameters: parameters.filter(Boolean).join(', '),
    returns: sides ? 'Doubles' : 'Any',
    remark:
      inSnakeCase(remarkFor(call, analysis)) +
      (takesList(call) ? ` ${given} broadcasts, to ${stepsOf(call, analysis)}.` : ''),
    body,
    alongAxis: result === 'vector' && `self._along(axis, "${name}", out, ${named})`,
    fields: fixedFieldsOf(call, analysis.spec).join(', '),
  };
}

/** Python reads some Greek letters in a name as others, but not in a text. */
function nameFor(key: string): string {
  const plain = key.normalize('NFKC');
  return RESERVED.includes(plain) ? `${plain}_` : plain;
}

/** What the shared code needs to know of the set. */
function factsOf(
  analysis: Analysis,
  module: string,
  operations: readonly { name: string }[],
): Record<string, string | number> {
  const { spec } = analysis;
  const { extent, shape, arrays } = liftOf(spec);
  const truth = (holds: unknown): string => (holds ? 'True' : 'False');
  return {
    ...{
      _by_point: truth(hasFlag(spec, 'ONE_VALUE')),
      _by_entry: truth(arrays === 'entry of x'),
      _has_level: truth(spec.level),
      _is_threshold: truth(flagsOf(analysis).THRESHOLD && spec.level && !analysis.even),
      _is_polyhedral: truth(isPolyhedral(analysis)),
      _is_piecewise_affine: truth(isPiecewiseAffine(analysis)),
    },
    _operations: tupleOf(operations.map(({ name }) => name)),
    _module: `"${module}"`,
    _no_argmax: `"${argmaxLine(analysis)}"`,
    _numbers_only: tupleOf(levelParameters(analysis).map(nameFor)),
    _extent: extent ? `("${extent.name}", ${extent.least}, "${extent.rule}")` : 'None',
    _shape: `"${shape[0].replace(/#( rows)?/, `the given ${extent?.name}`)}"`,
    ...(hasFlag(spec, 'MATRIX') && {
      _parts: spec.isComplex ? 2 : 1,
      _is_hermitian: truth(!hasFlag(spec, 'SINGULAR')),
    }),
  };
}

export function pythonFiles(
  analysis: Analysis,
  verification: Verification,
  packageName: string,
  hasSolver: boolean,
): Output[] {
  const { spec, modes, even } = analysis;
  const prefix = prefixOf(spec.name);
  const module = PYTHON_KEYWORDS.includes(prefix) ? `${prefix}_` : prefix;
  const matrix = hasFlag(spec, 'MATRIX');
  const fields = settingsOf(spec, verification);
  const known = knownValues(analysis, verification, valueText);
  const settings = fields.map(({ key, remark, default: usual }) => ({
    name: nameFor(key),
    alias: nameFor(key) !== key && key,
    remark: inDocstring(remark),
    default: usual,
  }));
  const operations = callsOf(modes)
    .filter(({ isBatch }) => !isBatch)
    .map((call, index) => methodFor(call, index, analysis));
  if (hasSolver && module === 'solver')
    refuse('the package has a module `solver` of its own', spec.f.span, 'change `name`');
  const modelling = MODELLING.filter(({ name }) => hasSolver && (name !== 'perspective' || modes.perspective));
  const view = {
    modelling,
    ...{
      prefix,
      module,
      matrix,
      settings,
      fields,
      operations,
      statuses,
      even,
      modes,
      package: packageName,
      mark: markFor(spec.fileName),
    },
    ...{
      lift: spec.lift,
      layout: spec.layout,
      isLone: spec.layout.length === 1,
      order: orderOf(spec),
      set: inDocstring(setLine(spec)),
    },
    ...{
      arrays: liftOf(spec).arrays ?? false,
      byPoint: hasFlag(spec, 'ONE_VALUE'),
      facts: factsOf(analysis, module, operations),
    },
    header: inDocstring(headerLines(analysis, verification).join('\n')),
    base: matrix ? 'BaseMatrixCone' : 'BaseCone',
    exports: [
      ...new Set([...[...operations, ...modelling].map(({ name }) => name), 'argmax']),
      ...['project', 'prox_f', 'argmax'].flatMap((name) => [`${name}_torch`, `${name}_jax`]),
      ...(matrix ? ['pack', 'unpack'] : []),
    ],
    hasSettings: hasSettings(spec),
    isLevelOnly: modes.parameters && !flagsOf(analysis).F_MOVES && !analysis.arcs && !hasFlag(spec, 'ONE_VALUE'),
    tolerances: verification.tolerances,
    known: { ...known, slopes: known.slopes.map((slope) => ({ ...slope, name: settings[slope.index]!.name })) },
    suites: testSuites(analysis, verification).map(suiteView),
  };
  const { header, source } = emitC(analysis, verification, module, {
    entry: render('python/entry.c', view),
    linearAlgebra: readTemplate('python/linear-algebra.c'),
  });
  return [
    { path: `src/${packageName}/${module}.py`, text: wrapPython(render('python/module.py', view)) },
    { path: `native/${module}.c`, text: source },
    { path: `native/${module}.h`, text: header },
    { path: `native/${module}.binding.c`, text: wrapped(render('python/binding.c', view)) },
    {
      path: `tests/test_${module}.py`,
      text: wrapPython(render('python/test.py', view).replace(/(?<=\de)\+/g, '')),
      role: 'test',
    },
    ...sharedFiles(packageName, hasSolver),
  ];
}
