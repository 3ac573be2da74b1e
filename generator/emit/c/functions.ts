// The public functions of a set in C. The header declares them, and each hands its arguments to the interface.
import type { Analysis } from '../../analysis/analysis.js';
import { isTriple } from '../../analysis/describe.js';
import { hasFlag, liftOf } from '../../common/lifts.js';
import { type Call, callsOf, inSnakeCase, othersIn, snakeCase, takesList } from '../../common/operations.js';
import type { Spec } from '../../spec/read.js';
import { remarkFor, stepsOf } from '../header.js';
import { flagsOf } from '../projector/flags.js';
import { prefixOf } from './names.js';

export interface PublicFunction {
  readonly remark: string;
  readonly signature: string;
  readonly body: string;
}

export const hasSettings = (spec: Spec): boolean => spec.parameters.length > 0 || liftOf(spec).extent !== undefined;

/** Whether the driver is so small that one point gets a copy of its own. */
export const hasQuickCall = (analysis: Analysis): boolean =>
  isTriple(analysis) && (hasFlag(analysis.spec, 'SCALAR') || flagsOf(analysis).NORM_CONE === true);

type Row = [returns: string, name: string, remark: string, parameters: string, call: string];

function lifeOf(spec: Spec, prefix: string): Row[] {
  const made = `${prefix}_cone **cone`;
  const given = `${made}, const ${prefix}_parameters *parameters`;
  const { arrays } = liftOf(spec);
  const each = arrays
    ? `Makes a cone with parameters for each ${arrays}, and copies them.`
    : 'Always fails: the values of a matrix have no fixed order.';
  const creators: Row[] = [
    [
      'int',
      'create',
      'Makes a cone. NULL stands for the default parameters.',
      given,
      'makeWith(cone, parameters, 0, false, false, NULL, NULL)',
    ],
    [
      'int',
      'create_each',
      each,
      `${given}, size_t count`,
      'makeWith(cone, parameters, count, true, false, NULL, NULL)',
    ],
    [
      'int',
      'create_each_or_index',
      'The same. If it fails, `index` gets the place of the parameters that were refused.',
      `${given}, size_t count, size_t *index`,
      'makeWith(cone, parameters, count, true, false, index, NULL)',
    ],
    [
      'int',
      'create_or_cause',
      'The same, or `create` if `count` is 0. If it fails, `x` also gets the place at which f is at fault, or NaN.',
      `${given}, size_t count, size_t *index, double *x`,
      'makeWith(cone, parameters, count, count > 0, false, index, x)',
    ],
  ];
  const workspace =
    'Gives one thread the same cone with a workspace of its own, so that no call on points of up to this size allocates. Destroy it before `cone`.';
  return [
    ...(hasSettings(spec)
      ? creators
      : [['int', 'create', 'Makes the cone.', made, 'makeWith(cone, NULL, 0, false, false, NULL, NULL)'] as Row]),
    [
      'int',
      'create_module',
      `Makes the set and its f for the solver${hasSettings(spec) ? ', from `count` parameters as `create_each` takes them; or from one or NULL if that is 0' : ''}.`,
      `cone_gen_module *module${hasSettings(spec) ? `, const ${prefix}_parameters *parameters, size_t count` : ''}`,
      `makeModule(module, ${hasSettings(spec) ? 'parameters, count' : 'NULL, 0'})`,
    ],
    [
      'int',
      'with_workspace',
      workspace,
      `const ${prefix}_cone *cone, ${prefix}_cone **own, size_t size`,
      'lendCone(cone, own, size)',
    ],
    ['void', 'destroy', 'Frees a cone. NULL is allowed.', `${prefix}_cone *cone`, 'destroyCone(cone)'],
    ['const char *', 'message', 'A status in words.', 'int status', 'messageOf(status)'],
    [
      'size_t',
      'first_not_finite',
      'The index of the first NaN or infinity among the values, or `length` if there is none.',
      'const double *values, size_t length',
      'firstNotFinite(values, length)',
    ],
  ];
}

const MATRICES: Row[] = [
  [
    'int',
    'pack',
    'A matrix, by columns, as the x of a point. Only its lower triangle is read. A complex entry is two doubles.',
    'const double *matrix, double *x, size_t side',
    'convertMatrix(matrix, x, side, true)',
  ],
  [
    'int',
    'unpack',
    'Its inverse.',
    'const double *x, double *matrix, size_t side',
    'convertMatrix(x, matrix, side, false)',
  ],
];

/** The fields of the interface's `Call` that the table fixes. */
export const fixedFieldsOf = (call: Call, { layout }: Spec): string[] => [
  `.routine = ${call.routine}`,
  ...(call.onto === 'ONTO_CONE' ? [] : [`.onto = ${call.onto}`]),
  `.others = ${othersIn(call, layout.length - 1)}`,
  ...(call.direction ? ['.differentiates = true'] : []),
  ...(call.result === 'gradient' ? ['.isGradient = true'] : []),
  ...(call.result === 'vector' ? ['.mayBeInPlace = true'] : []),
  ...(call.input === 'numbers' ? ['.takesAnySize = true'] : []),
];

function rowFor(call: Call, analysis: Analysis, prefix: string, hasSteps = false): Row {
  const { spec } = analysis;
  const { input, given, result, isBatch } = call;
  const [v, direction] = isBatch ? ['points', 'directions'] : [call.argument ?? input, 'direction'];
  const length = given === 'gamma' ? 'steps' : 'totals';
  const hasSize = !hasFlag(spec, 'SCALAR') && input !== 'numbers';
  const [out, runner] = { verdict: ['int', 'runVerdict'], gradient: [`${prefix}_parameters`, 'runGradient'] }[
    result as string
  ] ?? ['double', ''];
  const parameters = [
    ...[
      `const ${prefix}_cone *cone`,
      `const double *${v}`,
      call.direction && `const double *${direction}`,
      given && (hasSteps ? `const double *${given}, size_t ${length}` : `double ${given}`),
    ],
    ...[`${out} *out`, isBatch && 'size_t count', hasSize && 'size_t size'],
  ];
  const size = hasSize ? 'size' : 1 + othersIn(call, spec.layout.length - 1);
  const fields = [
    ...fixedFieldsOf(call, spec),
    ...[
      `.points = ${v}`,
      call.direction && `.directions = ${direction}`,
      given && (hasSteps ? `.hasSteps = true, .steps = ${given}, .stepCount = ${length}` : `.given = ${given}`),
      !runner && '.out = out',
    ],
    ...[`.count = ${isBatch ? 'count' : 1}`, `.size = ${size}`],
  ];
  const general = `(cone, (Call){${fields.filter(Boolean).join(', ')}}${runner && ', out'})`;
  const isQuick = call.sides && !isBatch && hasQuickCall(analysis);
  const body = isQuick
    ? `runOne(cone, v, ${call.direction ? 'direction' : 'v'}, out, ${size}, ${call.onto}, ${call.direction ?? false})`
    : (runner || 'run') + general;
  const rows = result === 'gradient' ? ' `out` has a struct for each that the cone was made with.' : '';
  return [
    'int',
    snakeCase(call.name).replace(/_many$/, hasSteps ? '_each' : '_many'),
    hasSteps
      ? `The same with ${stepsOf(call, analysis)}. \`${length}\` is how many there are in all.`
      : inSnakeCase(remarkFor(call, analysis), `${prefix}_`) + rows,
    parameters.filter(Boolean).join(', '),
    body,
  ];
}

export function publicFunctions(analysis: Analysis): PublicFunction[] {
  const { spec, modes } = analysis;
  const prefix = prefixOf(spec.name);
  const isPacked = hasFlag(spec, 'MATRIX') && !hasFlag(spec, 'SINGULAR');
  const rows = [
    ...lifeOf(spec, prefix),
    ...callsOf(modes).flatMap((call) => [
      rowFor(call, analysis, prefix),
      ...(call.isBatch && takesList(call) ? [rowFor(call, analysis, prefix, true)] : []),
    ]),
    ...(isPacked ? MATRICES : []),
  ];
  return rows.map(([returns, name, remark, parameters, call]) => ({
    remark,
    signature: `${returns}${returns.endsWith('*') ? '' : ' '}${prefix}_${name}(${parameters})`,
    body: `${returns === 'void' ? '' : 'return '}${call};`,
  }));
}
