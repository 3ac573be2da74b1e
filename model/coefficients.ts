// The coefficients of a problem's rows, by the chain rule from the rows down to the leaves. In that direction a long
// chain of sums costs only its length.
import type { Expression } from './expression.js';

/** Row `rows[k]` has entry `entries[k]` of a node, times `values[k]` and the factor `factors[k]`. */
export class Coefficients {
  readonly rows: number[] = [];
  readonly entries: number[] = [];
  readonly values: number[] = [];
  readonly factors: number[] = [];
  /** Whether one row may have one entry twice. */
  mayRepeat = false;

  add(row: number, entry: number, value: number, factor: number): void {
    this.rows.push(row);
    this.entries.push(entry);
    this.values.push(value);
    this.factors.push(factor);
  }
}

/** A product of what parameters decide: an earlier factor times an entry of a node. The factor 0 is the number 1. */
export interface Factor {
  readonly earlier: number;
  readonly node: Expression;
  readonly entry: number;
}

/** Without this, the list would double with each `x = x.add(x)`. */
function merged(given: Coefficients, length: number): Coefficients {
  const { rows, entries, values, factors } = given;
  const order = rows.map((_, at) => at).sort((a, b) => rows[a]! - rows[b]! || factors[a]! - factors[b]!);
  const [result, places] = [new Coefficients(), new Int32Array(length).fill(-1)];
  for (const at of order) {
    const place = places[entries[at]!]!;
    if (place >= 0 && result.rows[place] === rows[at] && result.factors[place] === factors[at]) {
      result.values[place]! += values[at]!;
    } else {
      places[entries[at]!] = result.rows.length;
      result.add(rows[at]!, entries[at]!, values[at]!, factors[at]!);
    }
  }
  return result;
}

/** The operands in which a node is linear. */
export function linearOperands({ hasVariables, operation, operands }: Expression): readonly Expression[] {
  if (!hasVariables || operation.block) return [];
  return operation.epigraph ? [operation.epigraph.value] : operation.isProduct ? [operands[1]!] : operands;
}

export class ChainRule {
  readonly factors: Factor[] = [];
  private readonly pending = new Map<Expression, Coefficients>();

  private of(node: Expression): Coefficients {
    const found = this.pending.get(node);
    if (found) found.mayRepeat = true;
    else this.pending.set(node, new Coefficients());
    return this.pending.get(node)!;
  }

  /** Makes the node's entries the rows from `first` on. */
  seed(node: Expression, first: number): void {
    const target = this.of(node);
    for (let at = 0; at < node.length; at++) target.add(first + at, at, 1, 0);
  }

  /** Adds an entry of a node without variables, times the k-th of `own`, to the target. */
  addMultiple(target: Coefficients, entry: number, own: Coefficients, k: number, node: Expression, from: number): void {
    const value = own.values[k]! * (node.constant ? node.constant[from]! : 1);
    const factor = node.constant ? own.factors[k]! : this.factors.push({ earlier: own.factors[k]!, node, entry: from });
    if (value !== 0) target.add(own.rows[k]!, entry, value, factor);
  }

  /** Hands a node's coefficients on to its operands, or returns them if it is a leaf. Its users must have had their turns. */
  pass(node: Expression): Coefficients | undefined {
    const [found, operands] = [this.pending.get(node) ?? new Coefficients(), linearOperands(node)];
    this.pending.delete(node);
    if (operands.length === 0) return found;
    const own = found.mayRepeat ? merged(found, node.length) : found;
    const { rows, entries, values, factors } = own;
    const { row = (at, visit) => visit(0, at, 1), isProduct } = node.operation;
    const targets = operands.map((each) => this.of(each));
    let k = 0;
    const visit = (operand: number, from: number, value: number): void =>
      targets[operand]!.add(rows[k]!, from, value * values[k]!, factors[k]!);
    const entryIn = (each: Expression): number => (each.length === 1 ? 0 : entries[k]!);
    for (; k < rows.length; k++) {
      if (isProduct)
        this.addMultiple(targets[0]!, entryIn(operands[0]!), own, k, node.operands[0]!, entryIn(node.operands[0]!));
      else row(entries[k]!, visit);
    }
    // Two entries of one row may have come from one entry of an operand.
    if (node.length > 1 && rows.some((each, at) => at > 0 && each <= rows[at - 1]!))
      for (const each of targets) each.mayRepeat = true;
    return undefined;
  }
}
