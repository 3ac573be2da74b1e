import { Expression, leaf, numbersOf } from './expression.js';
import { ANY, NONNEGATIVE } from './signs.js';

export interface VariableOptions {
  readonly nonneg?: boolean;
  /** What errors call it. */
  readonly name?: string;
}

let leaves = 0;

/** A leaf whose value may be set. */
class Leaf extends Expression {
  private readonly store: { values: Float64Array };

  constructor(values: Float64Array, kind: 'variable' | 'parameter', name = `${kind}${++leaves}`, nonneg = false) {
    const store = { values };
    super(
      values.length,
      leaf(
        () => name,
        () => store.values,
        nonneg ? NONNEGATIVE : ANY,
      ),
      [],
      kind,
    );
    this.store = store;
  }

  override get value(): Float64Array {
    return this.store.values;
  }

  override set value(given: number | ArrayLike<number>) {
    const values = numbersOf(given, `the value of ${this}`);
    if (values.length !== this.length) {
      throw new RangeError(`${this} has length ${this.length}, but its value has length ${values.length}`);
    }
    this.store.values = values;
  }

  /** @internal The solver's values, which are NaN if there is no solution. */
  take(values: Float64Array): void {
    this.store.values = values;
  }
}

export class Variable extends Leaf {
  readonly nonneg: boolean;

  constructor(length: number, { nonneg = false, name, ...others }: VariableOptions) {
    if (!(Number.isInteger(length) && length >= 0)) throw new RangeError(`a variable cannot have length ${length}`);
    for (const key in others) throw new RangeError(`a variable has no option ${key}; it has nonneg and name`);
    super(new Float64Array(length).fill(NaN), 'variable', name, nonneg);
    this.nonneg = nonneg;
  }
}

export class Parameter extends Leaf {}

/** Its `value` is NaN until a solve finds one. */
export const variable = (length = 1, options: VariableOptions = {}): Variable => new Variable(length, options);

/** A constant whose `value` may be set between solves. */
export const parameter = (value: number | ArrayLike<number>, { name }: { readonly name?: string } = {}): Parameter =>
  new Parameter(numbersOf(value, 'a parameter'), 'parameter', name);
