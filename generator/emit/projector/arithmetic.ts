// Lowered operations as TypeScript. Brackets keep the order in which the build measured them.
import { type Callee, type Node, reachable } from '../../lower/program.js';
import { isPrimitive, PRIMITIVES, type Primitive } from '../../numeric/primitives.js';

const [CHOICE, SUM, PRODUCT, UNARY, ATOM] = [0, 1, 2, 3, 4];
type Printed = readonly [text: string, precedence: number];

const INFIX: Partial<Record<Node['op'], Printed>> = {
  add: ['+', SUM],
  subtract: ['-', SUM],
  multiply: ['*', PRODUCT],
  divide: ['/', PRODUCT],
};

const OTHER_CALLEES: Record<Exclude<Callee, Primitive>, readonly [typescript: string, c: string]> = {
  abs: ['Math.abs', 'Math.abs'],
  sqrt: ['Math.sqrt', 'Math.sqrt'],
  cbrt: ['Math.cbrt', 'cbrtOf'],
  pow: ['Math.pow', 'powOf'],
  expError: ['expError', 'expError'],
  finiteOrZero: ['finiteOrZero', 'finiteOrZero'],
  productError: ['productError', 'productError'],
  sumError: ['sumError', 'sumError'],
};

/** No local may hide a function of C's. */
const STEMS: Partial<Record<Node['op'], string>> = {
  ...{ add: 'sum', subtract: 'difference', multiply: 'times', divide: 'ratio', negate: 'negated', select: 'choice' },
  ...{ abs: 'size', pow: 'power', sqrt: 'root', exp: 'exponential', log: 'logarithm', weigh: 'weighted' },
};

/** A longer operand gets a line of its own. */
const LONGEST_OPERAND = 56;

export interface Spelling {
  /** The text for a variable, a parameter, or a constant that was computed earlier. */
  input(node: Node): string | undefined;
  /** Whether to call the projector's own elementary functions, which vectorise, and not those of `Math`. */
  readonly isPortable: boolean;
}

/** Some powers of two have a shortest form that is not correctly rounded, which linters take for lost digits. */
export const numberText = (value: number): string =>
  (Number(value.toPrecision(16)) === value ? String(value) : value.toPrecision(17)).replace('e+', 'e');

function stemOf({ op, args: [first, second] }: Node): string {
  if (op === 'multiply' && first === second) return 'square';
  if (op === 'divide' && first!.op === 'literal' && first!.value === 1) return 'inverse';
  return STEMS[op] ?? `${op}Value`;
}

function calleeOf(op: Callee, { isPortable }: Spelling): string {
  const [typescript, c] = isPrimitive(op) ? PRIMITIVES[op].callees : OTHER_CALLEES[op];
  return isPortable ? c : typescript;
}

function operationText(node: Node, args: readonly Printed[], spelling: Spelling): Printed {
  const wrap = (index: number, least: number): string =>
    args[index]![1] < least ? `(${args[index]![0]})` : args[index]![0];
  if (node.op === 'literal') return [numberText(node.value), node.value < 0 ? UNARY : ATOM];
  if (node.op === 'negate') return [`-${wrap(0, ATOM)}`, UNARY];
  // A processor cannot mispredict this one.
  if (node.op === 'select' && args[1]![0] === '1' && args[2]![0] === '0') return [`Number(${wrap(0, SUM)} > 0)`, ATOM];
  if (node.op === 'select') return [`${wrap(0, SUM)} > 0 ? ${wrap(1, SUM)} : ${wrap(2, CHOICE)}`, CHOICE];
  if (node.op === 'weigh') return [`${wrap(0, SUM)} === 0 ? 0 : ${wrap(0, PRODUCT)} * ${wrap(1, UNARY)}`, CHOICE];
  const [sign, precedence] = INFIX[node.op] ?? [];
  if (precedence === undefined)
    return [`${calleeOf(node.op as Callee, spelling)}(${args.map(([text]) => text).join(', ')})`, ATOM];
  return [`${wrap(0, precedence)} ${sign} ${wrap(1, precedence + 1)}`, precedence];
}

/** Declarations for what is shared or long, and then an expression for each root. */
export function printNodes(roots: readonly Node[], spelling: Spelling): { lines: string[]; values: string[] } {
  const nodes = reachable(roots, (node) => spelling.input(node) === undefined);
  const uses = new Map<Node, number>();
  for (const node of [...roots, ...nodes.flatMap(({ args }) => args)]) uses.set(node, (uses.get(node) ?? 0) + 1);
  const printed = new Map<Node, Printed>();
  const textOf = (node: Node): Printed => printed.get(node) ?? [spelling.input(node)!, ATOM];
  const stems = new Map<string, number>();
  const lines: string[] = [];
  for (const node of nodes) {
    const result = operationText(node, node.args.map(textOf), spelling);
    const isLong = result[0].length > LONGEST_OPERAND && !roots.includes(node);
    if (node.op === 'literal' || (uses.get(node) === 1 && !isLong)) {
      printed.set(node, result);
      continue;
    }
    const stem = stemOf(node);
    const count = (stems.get(stem) ?? 0) + 1;
    stems.set(stem, count);
    const name = count === 1 ? stem : `${stem}${count}`;
    lines.push(`const ${name} = ${result[0]};`);
    printed.set(node, [name, ATOM]);
  }
  return { lines, values: roots.map((root) => textOf(root)[0]) };
}

/** One expression with no declarations, for a short root. */
export function inlineNode(root: Node, spelling: Spelling): string {
  const textOf = (node: Node): Printed => {
    const input = spelling.input(node);
    return input === undefined ? operationText(node, node.args.map(textOf), spelling) : [input, ATOM];
  };
  return textOf(root)[0];
}
