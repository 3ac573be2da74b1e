// What a set offers. The interfaces of every target, the type of a module, the verifier's list and the manual's table all
// come from here. A new operation needs a function in templates/projector/operations.ts, a row here, and a test.

export interface Operation {
  /** Its function in the projector. */
  readonly routine: string;
  readonly remark: string;
  /** It takes a point `v` in the layout; a `point` (x…, eta); an `x` alone; or the three `numbers` of the residual. */
  readonly input: 'v' | 'point' | 'x' | 'numbers';
  /** The name of that argument, where it is another. */
  readonly argument?: 'v';
  readonly direction?: true;
  /** The one number that follows. A tolerance and a total may be left out, and gamma and a total may be lists. */
  readonly given?: 'gamma' | 'total' | 'tolerance' | 'r';
  /** It gives a vector as long as its input; a square matrix; a number; a truth value; or a value for each parameter. */
  readonly result: 'vector' | 'matrix' | 'number' | 'verdict' | 'gradient';
  /** For a cone there are versions for its dual and its polar. */
  readonly sides?: true;
  /** There is a version for points packed end to end. */
  readonly batches?: true;
  /** Only a set in which no block is fixed has it; or one whose f is a strictly convex sum; or is applied to the entries of x. */
  readonly needs?: 'perspective' | 'argmax' | 'entries';
}

const ARGMAX = {
  routine: 'applyArgmax',
  input: 'x',
  argument: 'v',
  given: 'total',
  batches: true,
  needs: 'argmax',
} as const;

export const OPERATIONS = {
  project: {
    routine: 'applyJob',
    input: 'v',
    result: 'vector',
    sides: true,
    batches: true,
    remark: 'The point of K that is nearest to v.',
  },
  distance: { routine: 'applyDistance', input: 'v', result: 'number', remark: 'The Euclidean distance from v to K.' },
  contains: {
    routine: 'applyContains',
    input: 'v',
    given: 'tolerance',
    result: 'verdict',
    remark: 'Whether the distance from v to K is at most tolerance ‖v‖.',
  },
  jacobian: {
    routine: 'applyJacobian',
    input: 'v',
    result: 'matrix',
    remark: 'The derivative of the projection. Where there is none, an element of the generalised Jacobian.',
  },
  jacobianProduct: {
    routine: 'applyJob',
    input: 'v',
    direction: true,
    result: 'vector',
    sides: true,
    batches: true,
    remark: 'The derivative of the projection onto K at v times a direction, without forming the matrix.',
  },
  parameterGradient: {
    routine: 'applyGradient',
    input: 'v',
    direction: true,
    result: 'gradient',
    batches: true,
    remark: 'The gradient of direction · project(v) in the parameters, summed over the points that share a value.',
  },
  prox: {
    routine: 'applyProx',
    input: 'point',
    given: 'gamma',
    result: 'vector',
    batches: true,
    needs: 'perspective',
    remark: 'The prox of gamma times the perspective, at (x…, eta) in that order. That of f itself is `proxF`.',
  },
  proxF: {
    routine: 'applyProx',
    input: 'x',
    given: 'gamma',
    result: 'vector',
    batches: true,
    remark: 'The prox of gamma times f itself, lift included, at x alone.',
  },
  proxFJacobianProduct: {
    routine: 'applyProx',
    input: 'x',
    direction: true,
    given: 'gamma',
    result: 'vector',
    batches: true,
    remark: 'The derivative of `proxF` in x times a direction.',
  },
  proxFParameterGradient: {
    routine: 'applyProx',
    input: 'x',
    direction: true,
    given: 'gamma',
    result: 'gradient',
    batches: true,
    remark: 'The gradient of direction · `proxF` in the parameters.',
  },
  argmax: { ...ARGMAX, result: 'vector', remark: 'The x with Σ x = total that maximises v · x - f(x).' },
  argmaxJacobianProduct: {
    ...ARGMAX,
    direction: true,
    result: 'vector',
    remark: 'The derivative of `argmax` in v times a direction.',
  },
  argmaxTotalDerivative: {
    ...ARGMAX,
    routine: 'applyArgmaxInTotal',
    result: 'vector',
    remark: 'The derivative of `argmax` in the total.',
  },
  argmaxParameterGradient: {
    ...ARGMAX,
    direction: true,
    result: 'gradient',
    remark: 'The gradient of direction · `argmax` in the parameters.',
  },
  value: {
    routine: 'applyValue',
    input: 'point',
    result: 'number',
    batches: true,
    needs: 'perspective',
    remark:
      'The perspective eta f(x / eta) at (x…, eta) in that order, closed at eta = 0. It is infinite outside its domain.',
  },
  valueF: {
    routine: 'applyValue',
    input: 'x',
    result: 'number',
    batches: true,
    remark: 'f itself, lift included, at x alone. It is infinite outside its domain.',
  },
  gradientF: {
    routine: 'applySlopes',
    input: 'x',
    result: 'vector',
    batches: true,
    remark: 'The gradient of f, lift included; at a kink, the subgradient of least norm. It is NaN outside the domain.',
  },
  curvatureF: {
    routine: 'applyCurvatures',
    input: 'x',
    result: 'vector',
    batches: true,
    needs: 'entries',
    remark: "f'' at each entry. It is infinite at a kink, and NaN outside the domain.",
  },
  residual: {
    routine: 'applyResidual',
    input: 'numbers',
    given: 'r',
    result: 'number',
    remark: "The left side of the set's equation in r, whose root gives the projection. The module states it.",
  },
} as const satisfies Record<string, Operation>;

export type OperationName = keyof typeof OPERATIONS;

export const SIDES = [
  { suffix: '', onto: 'ONTO_CONE', words: 'K' },
  { suffix: 'Dual', onto: 'ONTO_DUAL', words: 'the dual cone K*' },
  { suffix: 'Polar', onto: 'ONTO_POLAR', words: 'the polar cone -K*' },
] as const;

/** What decides which operations a set has. */
export interface Offer {
  readonly isCone: boolean;
  readonly parameters: boolean;
  readonly perspective: boolean;
  readonly argmax: boolean;
  readonly entries: boolean;
}

/** One function of an interface. */
export interface Call extends Operation {
  readonly name: string;
  readonly onto: string;
  readonly isBatch: boolean;
}

export function callsOf(offer: Offer): Call[] {
  return (Object.entries(OPERATIONS) as [string, Operation][])
    .filter(([, { needs, result }]) => (!needs || offer[needs]) && (result !== 'gradient' || offer.parameters))
    .flatMap(([name, operation]) =>
      SIDES.slice(0, operation.sides && offer.isCone ? 3 : 1).flatMap(({ suffix, onto, words }) => {
        const single = {
          ...operation,
          name: name + suffix,
          onto,
          isBatch: false,
          remark: operation.remark.replace('K', words),
        };
        const batch = {
          ...single,
          name: `${single.name}Many`,
          isBatch: true,
          remark: `\`${single.name}\` for points packed end to end.`,
        };
        return operation.batches ? [single, batch] : [single];
      }),
    );
}

/** What a caller gets for leaving the number out. */
export const USUAL: Readonly<Record<string, number>> = { tolerance: 1e-12, total: 1 };

export const takesList = ({ given }: Operation): boolean => given === 'gamma' || given === 'total';

/** How many entries of an operation's input are not x, where a point of the layout has `others` such. */
export const othersIn = ({ input }: Operation, others: number): number =>
  ({ v: others, point: 1, x: 0, numbers: 2 })[input];

export const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** A remark with its operations named as C or Python names them. */
export const inSnakeCase = (remark: string, prefix = ''): string =>
  remark.replace(/`(\w+)`/g, (_, name) => `\`${prefix}${snakeCase(name)}\``);
