import { type Arithmetic, PRECISE } from '../numeric/arithmetic.js';
import * as big from '../numeric/big.js';
import { PI } from '../numeric/elementary.js';
import { type Expr, X } from './expression.js';
import { memoised, varyingNodes } from './traverse.js';

function operate<T>(arithmetic: Arithmetic<T>, e: Expr, args: T[], exact: (e: Expr) => big.Big): T {
  switch (e.kind) {
    case 'sum':
      return arithmetic.sum(args);
    case 'product':
      return args.reduce((a, b) => arithmetic.multiply(a, b));
    case 'power':
      return arithmetic.power(args[0]!, exact(e.args[1]!));
    case 'call':
      return arithmetic.call(e.name, args[0]!);
    case 'select':
      return arithmetic.select(args[0]!, args[1]!, args[2]!);
    case 'hold':
      return args[0]!;
    default:
      throw new Error(`a ${e.kind} has no value here`);
  }
}

export type Parameters = Readonly<Record<string, number>>;

/** One choice of the parameters, under which constant expressions have values. */
export class Scope {
  readonly parameters: Parameters;
  readonly value: (constant: Expr) => big.Big;

  constructor(parameters: Parameters = {}) {
    this.parameters = parameters;
    this.value = memoised<big.Big>((e, recurse) => {
      if (e.kind === 'number') return big.divide(big.make(e.value.s * e.value.n, 0n), big.make(e.value.d, 0n));
      if (e.kind === 'real') return e.value;
      if (e.kind === 'pi') return PI;
      if (e.kind === 'parameter') return big.fromNumber(parameters[e.name]!);
      return operate(PRECISE, e, e.args.map(recurse), recurse);
    });
  }

  /** A function from the variables' values to the outputs'. */
  compile<T>(
    arithmetic: Arithmetic<T>,
    outputs: readonly Expr[],
    variables: readonly Expr[] = [X],
  ): (...inputs: T[]) => T[] {
    const steps = varyingNodes(outputs).filter(({ kind }) => kind !== 'variable');
    const slots = new Map([...variables, ...steps].map((e, slot) => [e, slot]));
    const values = new Array<T>(slots.size);
    const slotOf = (e: Expr): number => {
      if (!slots.has(e)) slots.set(e, values.push(arithmetic.constant(this.value(e))) - 1);
      return slots.get(e)!;
    };
    const operands = steps.map(({ args }) => args.map(slotOf));
    const results = outputs.map(slotOf);
    const read = (slot: number): T => values[slot]!;
    return (...inputs) => {
      for (const [slot, input] of inputs.entries()) values[slot] = input;
      for (const [index, e] of steps.entries()) {
        values[variables.length + index] = operate(arithmetic, e, operands[index]!.map(read), this.value);
      }
      return results.map(read);
    };
  }

  /** One expression as a precise function of x. */
  functionOf(e: Expr): (x: big.Big) => big.Big {
    const run = this.compile(PRECISE, [e]);
    return (x) => run(x)[0]!;
  }
}

/** The same values, each moved by a small share of its own that is no round number. */
function perturbed({ parameters }: Scope, side: number): Scope {
  const moved = Object.entries(parameters).map(([name, value], at) => [
    name,
    value + side * (Math.abs(value) || 1) * 1.37e-4 * Math.sqrt(at + 2),
  ]);
  return new Scope(Object.fromEntries(moved));
}

/** Tells whether a constant is 0 as an identity. The scopes may all share a special value, so some beside them must agree. */
export function vanishingUnder(scopes: readonly Scope[]): (constant: Expr) => boolean {
  const beside = [...scopes.slice(0, 1), ...scopes.slice(-1)].flatMap((scope) => [
    perturbed(scope, 1),
    perturbed(scope, -1),
  ]);
  return (constant) => {
    const vanishes = (scope: Scope): boolean => big.sign(scope.value(constant)) === 0;
    return scopes.every(vanishes) && beside.some(vanishes);
  };
}
