// Each way in which x reduces to the values that f is applied to. Other code reads these, and never tests a name.

/** Something besides the parameters that `create` takes, and that gives x its shape. */
export interface Extent {
  readonly name: string;
  readonly default: number;
  readonly least: number;
  readonly remark: string;
  /** What it must be, and whether an array may give each value its own. */
  readonly rule: string;
  readonly takesArrays: boolean;
}

export interface LiftDescription {
  /** Its file in the projector, which reduces x for the separable projector and expands the result. */
  readonly file: string;
  /** Its driver where the set is a cone that reduces to three dimensions. */
  readonly tripleDriver?: string;
  /** What each of an array parameter's values goes with. None if it takes no arrays. */
  readonly arrays?: 'point of a batch' | 'entry of x' | 'group';
  /** Whether the formula is read for x >= 0 only, as a function of a size. If so, f of the whole x in words. */
  readonly ofSizes?: string;
  /** f's argument, in text and in TeX; and what those values are. */
  readonly argument: readonly [text: string, tex: string];
  readonly values: string;
  /** What x must be, where `#` is the extent; and what without one. */
  readonly shape: readonly [string, string?];
  /** How x holds real entries and complex ones. */
  readonly packing?: readonly [real: string, complex?: string];
  readonly extent?: Extent;
  /** Those of the projector's flags that it sets. */
  readonly flags: readonly ('SCALAR' | 'ONE_VALUE' | 'GROUPED' | 'MATRIX' | 'SINGULAR')[];
}

const DESCRIPTIONS = {
  scalar: {
    ...{ file: 'lifts/separable.ts', tripleDriver: 'drivers/scalar.ts', arrays: 'point of a batch' },
    ...{ argument: ['x', 'x'], values: '', shape: ['one number'], flags: ['SCALAR', 'ONE_VALUE'] },
  },
  radial: {
    ...{ file: 'lifts/groups.ts', tripleDriver: 'drivers/radial.ts', arrays: 'point of a batch', ofSizes: 'f(‖x‖)' },
    ...{ argument: ['‖x‖', '\\lVert x \\rVert'], values: 'norm', shape: ['a vector'], flags: ['ONE_VALUE', 'GROUPED'] },
  },
  separable: {
    file: 'lifts/separable.ts',
    arrays: 'entry of x',
    argument: ['x_i', 'x_i'],
    values: '',
    shape: ['a vector'],
    flags: [],
  },
  groups: {
    ...{ file: 'lifts/groups.ts', arrays: 'group', ofSizes: 'the sum over groups', flags: ['GROUPED'] },
    ...{
      argument: ['‖x_g‖', '\\lVert x_g \\rVert'],
      values: "groups' norms",
      shape: ['in groups of #', 'in groups of the given widths'],
    },
    packing: ['x holds its groups x_g one after another. Each has 2 entries, unless `width` says otherwise.'],
    extent: {
      name: 'width',
      default: 2,
      least: 1,
      remark: 'The number of entries in a group',
      rule: 'a whole number, at least 1',
      takesArrays: true,
    },
  },
  eigenvalues: {
    ...{
      file: 'lifts/matrix.ts',
      flags: ['MATRIX'],
      argument: ['λ_i(X)', '\\lambda_i(X)'],
      values: 'eigenvalues',
      shape: ['a lower triangle'],
    },
    packing: [
      'x holds the lower triangle of X by columns, with the entries off the diagonal times √2.',
      'x holds the lower triangle of the Hermitian X by columns: one number on the diagonal, and √2 Re, √2 Im off it.',
    ],
  },
  'singular-values': {
    ...{ file: 'lifts/matrix.ts', flags: ['MATRIX', 'SINGULAR'], ofSizes: 'the sum over singular values' },
    ...{
      argument: ['σ_i(X)', '\\sigma_i(X)'],
      values: 'singular values',
      shape: ['a matrix of # rows', 'a square matrix'],
    },
    packing: [
      'x holds the matrix X by columns. It is square, unless `rows` says otherwise.',
      'x holds the matrix X by columns, each entry as Re, Im. It is square, unless `rows` says otherwise.',
    ],
    extent: {
      name: 'rows',
      default: 0,
      least: 0,
      remark: 'The number of rows of X; 0 if it is square',
      rule: 'a whole number, or 0 for square matrices',
      takesArrays: false,
    },
  },
} as const satisfies Record<string, LiftDescription>;

export type Lift = keyof typeof DESCRIPTIONS;
export const LIFTS = Object.keys(DESCRIPTIONS) as [Lift, ...Lift[]];

export const liftOf = ({ lift }: { readonly lift: Lift }): LiftDescription => DESCRIPTIONS[lift];

export const hasFlag = (owner: { readonly lift: Lift }, flag: LiftDescription['flags'][number]): boolean =>
  liftOf(owner).flags.includes(flag);
