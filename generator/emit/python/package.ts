// A cone as a module of a Python package. The package wraps the C, and holds no solver of its own.
import { setLine } from '../../analysis/describe.js';
import { isMatrix } from '../../common/cone.js';
import { GENERATED_MARK } from '../../common/package.js';
import { readTemplate, render } from '../../common/templates.js';
import type { Compilation } from '../../pipeline.js';
import type { Case, Suite } from '../../verify/cases.js';
import { hasSettings } from '../c/functions.js';
import { prefixOf } from '../c/names.js';
import { emitC, settingsOf, wrapped } from '../c/source.js';
import { headerLines, markFor, orderOf } from '../header.js';
import { PYTHON_KEYWORDS } from '../places.js';
import { testSuites, valueText } from '../suites.js';
import type { Output } from '../targets.js';

const EXPORTS = [
  ...['project', 'project_dual', 'project_polar', 'distance', 'contains', 'jacobian'],
  ...['jacobian_product', 'jacobian_product_dual', 'jacobian_product_polar', 'prox', 'project_torch'],
];

/** `create` has locals of these names. */
const RESERVED = [...PYTHON_KEYWORDS, 'others', 'Cone'];

const inDocstring = (text: string): string => text.replaceAll('\\', '\\\\').replaceAll('"', '\\"');

function caseText({ v, p, derivative, prox }: Case): string {
  const pair = prox ? `(${[prox.gamma, prox.from, prox.to].map(valueText).join(', ')})` : 'None';
  return `(${[v, p, derivative?.direction ?? v, derivative?.image ?? p].map(valueText).join(', ')}, ${pair})`;
}

function suiteView({ parameters, isBatch, cases }: Suite): object {
  const values = Object.entries(parameters).map(([name, value]) => `"${name}": ${valueText(value)}`);
  return { parameters: `{${values.join(', ')}}`, isBatch: isBatch ? 'True' : 'False', cases: cases.map(caseText) };
}

/** They are the same for every spec, so that specs can be built one at a time. */
function sharedFiles(name: string): Output[] {
  const files = [
    'pyproject.toml',
    'setup.py',
    'MANIFEST.in',
    ...['__init__.py', '_core.py', '_torch.py'].map((file) => `src/${name}/${file}`),
  ];
  const mark = `# ${GENERATED_MARK}. To change it, run \`cone-gen build\` with \`--target python\`.\n`;
  return [
    ...files.map((path) => ({
      path,
      text: mark + readTemplate(`python/${path.split('/').at(-1)}`).replaceAll('PACKAGE', name),
    })),
    { path: `src/${name}/py.typed`, text: mark },
  ].map((file) => ({ ...file, role: 'shared' }));
}

export function pythonFiles({ analysis, verification }: Compilation, packageName: string): Output[] {
  const { spec } = analysis;
  const prefix = prefixOf(spec.name);
  const module = PYTHON_KEYWORDS.includes(prefix) ? `${prefix}_` : prefix;
  const matrix = isMatrix(spec.lift);
  const fields = settingsOf(spec, verification);
  // Python reads some Greek letters in a name as others, but not in a text.
  const settings = fields.map(({ key, remark, default: usual }) => {
    const plain = key.normalize('NFKC');
    const name = RESERVED.includes(plain) ? `${plain}_` : plain;
    return { name, alias: name !== key && key, remark: inDocstring(remark), default: usual };
  });
  const view = {
    ...{ prefix, module, matrix, settings, package: packageName, mark: markFor(spec.fileName) },
    ...{ lift: spec.lift, layout: spec.layout, length: spec.layout.length, order: orderOf(spec), set: setLine(spec) },
    ...{
      lifted: spec.lift !== 'scalar',
      separable: spec.lift === 'separable',
      singular: spec.lift === 'singular-values',
    },
    header: inDocstring(headerLines(analysis, verification).join('\n')),
    base: matrix ? 'BaseMatrixCone' : 'BaseCone',
    exports: [...EXPORTS, ...(matrix ? ['pack', 'unpack'] : [])],
    hasSettings: hasSettings(spec),
    fields: fields.slice(0, spec.parameters.length).map(({ name }) => name),
    tolerances: verification.tolerances,
    suites: testSuites(analysis, verification).map(suiteView),
  };
  const { header, source } = emitC(analysis, verification, module, readTemplate('python/linear-algebra.c'));
  return [
    { path: `src/${packageName}/${module}.py`, text: render('python/module.py', view) },
    { path: `native/${module}.c`, text: source },
    { path: `native/${module}.h`, text: header },
    { path: `native/${module}.binding.c`, text: wrapped(render('python/binding.c', view)) },
    { path: `tests/test_${module}.py`, text: render('python/test.py', view), role: 'test' },
    ...sharedFiles(packageName),
  ];
}
