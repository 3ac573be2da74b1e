// The public functions of a cone in C. The header declares them, and the face defines them.
import { isMatrix } from '../../common/cone.js';
import type { Spec } from '../../spec/read.js';
import { orderOf } from '../header.js';
import { prefixOf } from './names.js';

export interface PublicFunction {
  readonly remark: string;
  readonly signature: string;
  readonly body: string;
}

export const hasSettings = ({ parameters, lift }: Spec): boolean => parameters.length > 0 || lift === 'singular-values';

function creators(spec: Spec, prefix: string): [name: string, remark: string, parameters: string, call: string][] {
  const made = `${prefix}_cone **cone`;
  if (!hasSettings(spec)) return [['create', 'Makes the cone.', made, 'makeCone(cone, NULL, 0, 0, NULL)']];
  const given = `${made}, const ${prefix}_parameters *parameters`;
  const each = spec.lift === 'separable' ? 'entry of x' : 'point of a batch';
  const arrays = isMatrix(spec.lift)
    ? 'Always fails: the values of a matrix have no fixed order.'
    : `Makes a cone with parameters for each ${each}, and copies them.`;
  const withArrays = (refused: string): string =>
    `count > 0 ? makeWith(cone, parameters, count, ${refused}) : BAD_COUNT`;
  return [
    ['create', 'Makes a cone. NULL stands for the default parameters.', given, 'makeWith(cone, parameters, 0, NULL)'],
    ['create_each', arrays, `${given}, size_t count`, withArrays('NULL')],
    [
      'create_each_or_index',
      'The same. If it fails, `index` gets the place of the parameters that were refused.',
      `${given}, size_t count, size_t *index`,
      withArrays('index'),
    ],
  ];
}

export function publicFunctions(spec: Spec): PublicFunction[] {
  const prefix = prefixOf(spec.name);
  const lifted = spec.lift !== 'scalar';
  const size = lifted ? 'size' : 'TRIPLE';
  const define = (name: string, remark: string, parameters: string, call: string): PublicFunction => ({
    remark,
    signature: `int ${prefix}_${name}(${parameters})`,
    body: `return ${call};`,
  });
  const onCone = (name: string, remark: string, parameters: string, call: string): PublicFunction =>
    define(name, remark, `const ${prefix}_cone *cone, ${parameters}${lifted ? ', size_t size' : ''}`, call);
  const many = (inputs: string, count: string, onto: string): string =>
    `applyToMany(cone, jobFor(${inputs}, out, ${count}, ${size}, ${onto}))`;
  const one = (inputs: string, onto: string): string =>
    lifted ? many(inputs, '1', onto) : `applyToOne(cone, ${inputs}, out, ${onto})`;
  const sets = [
    ['', 'ONTO_CONE', `The point of K that is nearest to v = (${orderOf(spec)}).`],
    ['_dual', 'ONTO_DUAL', 'The nearest point of the dual cone K*.'],
    ['_polar', 'ONTO_POLAR', 'The nearest point of the polar cone -K*.'],
  ] as const;
  const packed = 'The same for `count` points, packed end to end.';
  const matrices = [
    define(
      'pack',
      'A symmetric matrix, by columns, as the x of a point.',
      'const double *matrix, double *x, size_t side',
      'convertMatrix(matrix, x, side, true)',
    ),
    define(
      'unpack',
      'Its inverse.',
      'const double *x, double *matrix, size_t side',
      'convertMatrix(x, matrix, side, false)',
    ),
  ];
  return [
    ...creators(spec, prefix).map((parts) => define(...parts)),
    {
      remark: 'Frees a cone. NULL is allowed.',
      signature: `void ${prefix}_destroy(${prefix}_cone *cone)`,
      body: 'destroyCone(cone);',
    },
    {
      remark: 'A status in words.',
      signature: `const char *${prefix}_message(int status)`,
      body: 'return messageOf(status);',
    },
    ...sets.flatMap(([set, onto, remark]) => [
      onCone(`project${set}`, remark, 'const double *v, double *out', one('v, NULL', onto)),
      onCone(
        `project${set}_many`,
        packed,
        'const double *points, double *out, size_t count',
        many('points, NULL', 'count', onto),
      ),
    ]),
    onCone(
      'distance',
      'The Euclidean distance from v to K.',
      'const double *v, double *out',
      `measurePoint(cone, v, 0, out, NULL, ${size})`,
    ),
    onCone(
      'contains',
      '1 if that distance is at most tolerance ‖v‖, and else 0.',
      'const double *v, double tolerance, int *out',
      `measurePoint(cone, v, tolerance, NULL, out, ${size})`,
    ),
    onCone(
      'jacobian',
      'The derivative of the projection. Where there is none, an element of the generalised Jacobian.',
      'const double *v, double *out',
      `jacobianAt(cone, v, out, ${size})`,
    ),
    ...sets.flatMap(([set, onto]) => [
      onCone(
        `jacobian_product${set}`,
        `The derivative of ${prefix}_project${set} at v, times a direction.`,
        'const double *v, const double *direction, double *out',
        `direction == NULL ? NULL_POINTER : ${one('v, direction', onto)}`,
      ),
      onCone(
        `jacobian_product${set}_many`,
        packed,
        'const double *points, const double *directions, double *out, size_t count',
        `directions == NULL && count > 0 ? NULL_POINTER : ${many('points, directions', 'count', onto)}`,
      ),
    ]),
    onCone(
      'prox',
      'The proximity operator of gamma times the perspective, at (x, eta) in that order.',
      'const double *point, double gamma, double *out',
      `proxAt(cone, point, gamma, out, ${lifted ? 'size' : 2})`,
    ),
    ...(spec.lift === 'eigenvalues' ? matrices : []),
  ];
}
