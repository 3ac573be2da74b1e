// A generated module as an atom, a perspective or a set.
import {
  DECREASES_BELOW_ZERO,
  DESCRIBE,
  FACT_COUNT,
  FACT_OUTLINE_LENGTH,
  FACT_SHAPES,
  FACT_VALUES,
  INCREASES_ABOVE_ZERO,
  IS_DECREASING,
  IS_INCREASING,
  IS_NONNEGATIVE,
  IS_NONPOSITIVE,
  OF_REAL_EIGENVALUES,
  OUTLINE,
  PERSPECTIVE_VALUE,
  PROJECT,
  VALUE,
} from '../templates/common/requests.js';
import type { Answer } from '../templates/solver/platform.js';
import { PERSPECTIVES, SET, TERMS } from '../templates/solver/program.js';
import { concat } from './affine.js';
import {
  type Block,
  Constraint,
  call,
  cast,
  commonLength,
  Expression,
  linear,
  type Operand,
  type Operation,
  type Row,
} from './expression.js';
import { ANY, isWithin, NONNEGATIVE, NONPOSITIVE, type Outline, type Signs } from './signs.js';

/** A generated module, or what its `create` returns. */
export interface Module {
  readonly answer: Answer;
  readonly lift: string;
  readonly layout: readonly string[];
}

/** What the build has verified of f, for all of its array parameters. */
interface Facts {
  readonly shapes: number;
  readonly isMatrix: boolean;
  readonly holds: readonly boolean[];
}

const known = new WeakMap<Answer, Facts>();

function factsOf(answer: Answer): Facts {
  if (typeof answer !== 'function') {
    throw new TypeError(
      'a generated module must come first; if it is one, build it again with this version of cone-gen',
    );
  }
  if (known.has(answer)) return known.get(answer)!;
  const facts = new Float64Array(FACT_COUNT);
  answer(DESCRIBE, facts, facts, facts, 0, 0);
  const outline = new Float64Array(facts[FACT_OUTLINE_LENGTH]!);
  let holds = Array.from(outline, () => true);
  for (let shape = 0; shape < facts[FACT_SHAPES]!; shape++) {
    answer(OUTLINE, Float64Array.of(shape), outline, outline, 1, 1);
    holds = holds.map((each, at) => each && outline[at] === 1);
  }
  known.set(answer, { shapes: facts[FACT_SHAPES]!, isMatrix: facts[FACT_VALUES]! >= OF_REAL_EIGENVALUES, holds });
  return known.get(answer)!;
}

function outlineOf({ holds, isMatrix }: Facts, x: Signs): Outline {
  const signs = (isNonnegative?: boolean, isNonpositive?: boolean): Signs =>
    (isNonnegative ? NONNEGATIVE : ANY) & (isNonpositive ? NONPOSITIVE : ANY);
  const increases = holds[IS_INCREASING] || (holds[INCREASES_ABOVE_ZERO] && isWithin(x, NONNEGATIVE));
  const decreases = holds[IS_DECREASING] || (holds[DECREASES_BELOW_ZERO] && isWithin(x, NONPOSITIVE));
  // A slope of 0 would let any argument in, and its domain with it.
  const slope = isMatrix ? ANY : signs(increases, decreases) || ANY;
  return { value: signs(holds[IS_NONNEGATIVE], holds[IS_NONPOSITIVE]), slopes: [slope, ANY], curvature: NONNEGATIVE };
}

const requestFor = (kind: number): number => (kind === SET ? PROJECT : kind === TERMS ? VALUE : PERSPECTIVE_VALUE);

function blockOf(answer: Answer, kind: number, points: Expression, size: number, x: Expression): Block {
  const [{ shapes }, count] = [factsOf(answer), points.length / size];
  const tried = shapes > 1 ? count : 1;
  const zeros = new Float64Array(shapes > 1 ? points.length : size);
  if (!Number.isInteger(count) || answer(requestFor(kind), zeros, zeros, zeros, tried, size) !== 0) {
    const reason = shapes > 1 ? `its parameters have length ${shapes}` : 'it takes no such point';
    const perspective = kind === PERSPECTIVES ? ', or it has a fixed eta' : '';
    throw new RangeError(`${x} has length ${x.length}, which does not suit the module: ${reason}${perspective}`);
  }
  return { answer, kind, size, isOrdered: shapes > 1, points };
}

/** f, or its perspective, at each of the points. They are made of the operands. */
function termsOf(name: string, block: Block, operands: readonly Expression[]): Expression {
  const { answer, kind, size, points } = block;
  const count = points.length / size;
  const operation: Operation = {
    show: call(name),
    evaluate(values) {
      const [given, out] = [kind === TERMS ? values[0]! : points.operation.evaluate(values), new Float64Array(count)];
      const isKnown = given.every(Number.isFinite) && answer(requestFor(kind), given, given, out, count, size) === 0;
      return isKnown ? out : out.fill(NaN);
    },
    outline: ([x]) => outlineOf(factsOf(answer), x!),
    block,
  };
  return new Expression(count, operation, operands);
}

/** f at each entry, or else at the whole vector. */
export function applyFunction(name: string, answer: Answer, operand: Operand, isEntrywise = true): Expression {
  const x = cast(operand);
  return termsOf(name, blockOf(answer, TERMS, x, isEntrywise ? 1 : x.length, x), [x]);
}

/** A module's f: at each entry if it is scalar, and else at the whole vector. */
export const atom = (module: Module, x: Operand): Expression =>
  applyFunction('atom', module.answer, x, module.lift === 'scalar');

/** eta f(x / eta): at each entry if f is scalar, and else at the whole vector, with one eta. */
export function perspective({ answer, lift }: Module, operand: Operand, scale: Operand): Expression {
  const parts = [cast(operand), cast(scale)] as const;
  const [x, eta] = parts;
  if (lift !== 'scalar' && eta.length !== 1)
    throw new RangeError(`${eta} has length ${eta.length}, but eta has length 1`);
  const paired: Row = (at, visit) => visit(at & 1, parts[at & 1]!.length === 1 ? 0 : at >> 1, 1);
  const points =
    lift === 'scalar' ? linear(2 * commonLength(x, eta), parts, [ANY, ANY], paired, call('')) : concat(parts);
  return termsOf('perspective', blockOf(answer, PERSPECTIVES, points, lift === 'scalar' ? 2 : x.length + 1, x), parts);
}

/** The point, in the order of `layout`, lies in the module's set. A scalar f takes many points, end to end. */
export function member({ answer, lift, layout }: Module, operand: Operand): Constraint {
  const point = cast(operand);
  const block = blockOf(answer, SET, point, lift === 'scalar' ? layout.length : point.length, point);
  return new Constraint(point, [point, 'in', 'the set'], block);
}
