// From expressions to the solver's data. The structure is found once, and new parameters only change the numbers.
import type { Answer } from '../templates/solver/platform.js';
import { Data, SET } from '../templates/solver/program.js';
import { ChainRule, Coefficients, type Factor, linearOperands } from './coefficients.js';
import { type Block, type Constraint, type Expression, inOrder } from './expression.js';
import { Variable } from './leaves.js';
import { sortedBy, sparseOf } from './matrix.js';

/** The column of constants. Those of variables follow, and then one for the value of each term. */
const CONSTANTS = 0;
const UNUSED = -1;
/** A term's owner, if its value must stay a variable. */
const SHARED = -2;

/** A block, and the node of its terms or else its constraint. */
type Use = readonly [Block, Expression | Constraint];

/** All that the objective and the constraints bring with them. */
function gather(objective: Expression, given: readonly Constraint[]) {
  const [roots, rows, variables] = [[objective], [] as Constraint[], [] as Variable[]];
  const [groups, byModule] = [[] as Use[][], new Map<Answer, Use[][]>()];
  function addBlock(block: Block, user: Use[1]): void {
    roots.push(block.points);
    if (block.points.length === 0) return;
    const alike = byModule.get(block.answer) ?? [];
    const group = alike.find(
      ([first]) => !block.isOrdered && first![0].kind === block.kind && first![0].size === block.size,
    );
    if (group) group.push([block, user]);
    else {
      groups.push([[block, user]]);
      if (!block.isOrdered) byModule.set(block.answer, [...alike, groups.at(-1)!]);
    }
  }
  function addConstraint(constraint: Constraint): void {
    if (constraint.block) addBlock(constraint.block, constraint);
    else {
      roots.push(constraint.body);
      rows.push(constraint);
    }
  }
  new Set(given).forEach(addConstraint);
  const order = inOrder(roots, (node) => {
    if (node instanceof Variable) variables.push(node);
    if (node instanceof Variable && node.nonneg) addConstraint(node.ge(0));
    if (node.hasVariables && node.operation.block) addBlock(node.operation.block, node);
    if (node.hasVariables) node.operation.epigraph?.constraints.forEach(addConstraint);
    return linearOperands(node);
  });
  return {
    order,
    variables,
    groups,
    equalities: rows.filter((each) => each.isEquality),
    inequalities: rows.filter((each) => !each.isEquality),
  };
}

export class Assembly {
  readonly data = new Data();
  readonly modules: Answer[];
  /** The first column of each variable, and the first row of each constraint. */
  readonly columns = new Map<Variable, number>();
  readonly rows = new Map<Constraint, number>();
  private readonly factors: readonly Factor[];
  /** A's values, b, q, the costs, the weights and the offset, end to end. */
  private numbers = new Float64Array(0);
  /** Those without the parameters' shares, and the shares. The `entries` of a share are its place. */
  private fixed = new Float64Array(0);
  private readonly shares = new Coefficients();

  constructor(objective: Expression, constraints: readonly Constraint[]) {
    const { order, variables, groups, equalities, inequalities } = gather(objective, constraints);
    const [{ data }, rule, firstColumns] = [this, new ChainRule(), new Map<Expression, number>()];
    let [m, n] = [0, 0];
    const place = (node: Expression, user: Expression | Constraint): void => {
      if ('dual' in user) this.rows.set(user, m);
      rule.seed(node, m);
      m += node.length;
    };
    for (const each of variables) {
      this.columns.set(each, n);
      firstColumns.set(each, 1 + n);
      n += each.length;
    }
    for (const each of equalities) place(each.body, each);
    data.equalities = m;
    for (const each of inequalities) place(each.body, each);
    data.inequalities = m - data.equalities;
    for (const [{ points }, user] of groups.flat()) {
      place(points, user);
      if ('dual' in user) continue;
      firstColumns.set(user, 1 + n + data.terms);
      data.terms += user.length;
    }
    rule.seed(objective, m);
    const all = new Coefficients();
    for (const node of order.reverse()) {
      const [own, first] = [rule.pass(node), firstColumns.get(node)];
      for (let k = 0; own && k < own.rows.length; k++) {
        if (first === undefined) rule.addMultiple(all, CONSTANTS, own, k, node, own.entries[k]!);
        else all.add(own.rows[k]!, first + own.entries[k]!, own.values[k]!, own.factors[k]!);
      }
    }
    const blocks = groups.map((group) => group[0]![0]);
    this.factors = rule.factors;
    this.modules = blocks.map(({ answer }) => answer);
    data.blocks = blocks.length;
    data.kinds = Int32Array.from(blocks, ({ kind }) => kind);
    data.sizes = Int32Array.from(blocks, ({ size }) => size);
    data.counts = Int32Array.from(groups, (group) =>
      group.reduce((count, [{ points, size }]) => count + points.length / size, 0),
    );
    this.layOut(all, m, n);
  }

  /** A term whose value appears in the objective, which is row m, and in one inequality at most goes into those. */
  private findOwners({ rows, entries }: Coefficients, m: number, n: number): Int32Array {
    const { equalities, inequalities, terms } = this.data;
    const owners = new Int32Array(terms).fill(UNUSED);
    for (let k = 0; k < rows.length; k++) {
      const [term, owner] = [entries[k]! - 1 - n, rows[k]! - equalities];
      if (term < 0 || rows[k] === m) continue;
      const isFree = owners[term] === UNUSED || owners[term] === owner;
      owners[term] = isFree && owner >= 0 && owner < inequalities ? owner : SHARED;
    }
    return owners;
  }

  /** Any other term gets a variable, and an inequality that owns it. */
  private layOut(all: Coefficients, m: number, n: number): void {
    const { data } = this;
    const { rows, entries, values, factors } = all;
    const [owners, linear] = [this.findOwners(all, m, n), data.equalities + data.inequalities];
    const shared = Array.from(owners.keys()).filter((term) => owners[term] === SHARED);
    const [height, width] = [m + shared.length, n + shared.length];
    const termColumns = owners.map((_, term) => 1 + width + term);
    for (const [at, term] of shared.entries()) termColumns[term] = 1 + n + at;
    for (let k = 0; k < rows.length; k++) {
      if (rows[k]! >= linear) rows[k]! += shared.length;
      if (entries[k]! > n) entries[k] = termColumns[entries[k]! - 1 - n]!;
    }
    for (const [constraint, row] of this.rows)
      if (constraint.block?.kind === SET) this.rows.set(constraint, row + shared.length);
    for (const [at, term] of shared.entries()) {
      owners[term] = data.inequalities++;
      all.add(linear + at, 1 + n + at, 1, 0);
      all.add(linear + at, 1 + width + term, -1, 0);
    }
    const [order, ends] = sortedBy(rows, height + 1, sortedBy(entries, 1 + width + data.terms)[0]);
    // The values of A come last, since they are not counted yet.
    const [q, costs, weights, offset, A] = [
      height,
      height + width,
      height + width + data.terms,
      height + width + 2 * data.terms,
      height + width + 2 * data.terms + 1,
    ];
    const [starts, indices, fixed] = [
      new Int32Array(height + 1),
      new Int32Array(rows.length),
      new Float64Array(A + rows.length),
    ];
    let count = 0;
    for (let row = 0; row <= height; row++) {
      starts[row] = count;
      for (let at = ends[row]!; at < ends[row + 1]!; at++) {
        const k = order[at]!;
        const [column, isObjective] = [entries[k]! - 1, row === height];
        let [place, value] = [isObjective ? offset : row, values[k]!];
        if (column >= width)
          [place, value] = isObjective ? [costs + column - width, value] : [weights + column - width, -value];
        else if (column >= 0 && isObjective) place = q + column;
        else if (column >= 0) {
          if (count === starts[row] || indices[count - 1] !== column) indices[count++] = column;
          place = A + count - 1;
        }
        if (factors[k] === 0) fixed[place]! += value;
        else this.shares.add(row, place, value, factors[k]!);
      }
    }
    this.fixed = fixed.subarray(0, A + count);
    const numbers = new Float64Array(A + count);
    this.numbers = numbers;
    data.A = sparseOf(height, width, starts, indices, numbers.subarray(A));
    data.P = sparseOf(width, width, new Int32Array(width + 1), data.P.indices, data.P.values);
    data.b = numbers.subarray(0, q);
    data.q = numbers.subarray(q, costs);
    data.costs = numbers.subarray(costs, weights);
    data.weights = numbers.subarray(weights, offset);
    data.owners = owners;
  }

  /** Writes the numbers, from the values of the nodes without variables. */
  fill(nodes: ReadonlyMap<Expression, Float64Array>): void {
    const { numbers, data } = this;
    const { entries, values, factors } = this.shares;
    const products = [1];
    for (const { earlier, node, entry } of this.factors) products.push(products[earlier]! * nodes.get(node)![entry]!);
    numbers.set(this.fixed);
    for (let k = 0; k < entries.length; k++) numbers[entries[k]!]! += values[k]! * products[factors[k]!]!;
    data.offset = numbers[numbers.length - data.A.values.length - 1]!;
  }
}
