// The subset's expressions in C. Both languages give its operators the same precedence.
import { ts } from 'ts-morph';
import { PRIMITIVES } from '../../numeric/primitives.js';
import { elementOf, type Symbols, type Type, Unsupported } from './types.js';

const Kind = ts.SyntaxKind;

/** A `whole` is spelled only once its context is known. */
export interface Value {
  readonly type: Type;
  text(asDouble: boolean): string;
}

const fixed = (type: Type, text: string): Value => ({ type, text: () => text });
const [DOUBLE, INT, BOOL, WHOLE] = (['double', 'Int', 'bool', 'whole'] as const).map((kind): Type => ({ kind })) as [
  Type,
  Type,
  Type,
  Type,
];

const GLOBALS: Record<string, Value> = { NaN: fixed(DOUBLE, 'NAN'), Infinity: fixed(DOUBLE, 'INFINITY') };
/** C99 has no names for these. */
const CONSTANTS: Record<string, number> = { LOG2E: Math.LOG2E, SQRT2: Math.SQRT2, SQRT1_2: Math.SQRT1_2 };
const LIBRARY: Record<string, string> = {
  ...{ 'Math.abs': 'fabs', 'Number.isNaN': 'isnan', 'Number.isFinite': 'isfinite' },
  ...Object.fromEntries(
    ['Math.sqrt', 'Math.floor', ...Object.values(PRIMITIVES).map(({ callees }) => callees[1])]
      .filter((callee) => callee.startsWith('Math.'))
      .map((callee) => [callee, callee.slice('Math.'.length)]),
  ),
};
const COMPARISONS: Record<string, string> = { '===': '==', '!==': '!=', '<': '<', '<=': '<=', '>': '>', '>=': '>=' };

/** The type in which numbers are combined. */
function common(node: ts.Node, ...values: Value[]): Type {
  const kinds = values.map(({ type }) => type.kind);
  if (kinds.some((kind) => !['whole', 'Int', 'double'].includes(kind)))
    throw new Unsupported(node, 'arithmetic on anything but numbers');
  return kinds.includes('double') ? DOUBLE : kinds.includes('Int') ? INT : WHOLE;
}

function combined(type: Type, values: Value[], join: (...texts: string[]) => string): Value {
  const text = (asDouble: boolean): string =>
    join(...values.map((value) => value.text(type.kind === 'whole' ? asDouble : type.kind === 'double')));
  return { type, text };
}

function literal(text: string): Value {
  const isWhole = /^\d{1,9}$/.test(text);
  if (isWhole) return { type: WHOLE, text: (asDouble) => (asDouble ? `${text}.0` : text) };
  return fixed(DOUBLE, /^\d+$/.test(text) ? `${text}.0` : text);
}

export class Expressions {
  /** In a lane loop both sides of `&&` and `||` are computed, so that they make no branch. */
  isEager = false;
  private readonly symbols: Symbols;

  constructor(symbols: Symbols) {
    this.symbols = symbols;
  }

  /** As the value of a variable, a parameter or a field of this type. */
  as(type: Type, node: ts.Expression): string {
    return this.converted(type, this.value(node), node);
  }

  converted(type: Type, value: Value, node: ts.Node): string {
    const given = value.type.kind;
    const widens =
      (given === 'whole' && type.kind === 'Int') || (['whole', 'Int'].includes(given) && type.kind === 'double');
    if (given !== type.kind && !widens)
      throw new Unsupported(node, `a ${given} in the place of a ${type.kind}`.replace(/a (?=Int|array)/g, 'an '));
    return (value.type.kind === 'record' && value.type.isPlace ? '&' : '') + value.text(type.kind === 'double');
  }

  field(owner: Value, name: string, node: ts.Node): Value {
    const { type } = owner;
    const field = type.kind === 'record' ? this.symbols.records.get(type.name)?.get(name) : undefined;
    if (type.kind !== 'record' || field === undefined) throw new Unsupported(node, `the property \`${name}\``);
    const isInside = field.length !== undefined || field.type.kind === 'record';
    const inner = isInside ? { ...field.type, isConst: type.isConst } : field.type;
    return fixed(inner as Type, `${owner.text(false)}${type.isPlace ? '.' : '->'}${name}`);
  }

  value(node: ts.Expression): Value {
    if (ts.isNonNullExpression(node)) return this.value(node.expression);
    if (ts.isNumericLiteral(node)) return literal(node.text);
    if (ts.isStringLiteral(node)) return fixed({ kind: 'string' }, JSON.stringify(node.text));
    if (node.kind === Kind.TrueKeyword || node.kind === Kind.FalseKeyword)
      return fixed(BOOL, String(node.kind === Kind.TrueKeyword));
    if (ts.isIdentifier(node)) {
      const type = this.symbols.variables.get(node.text);
      if (type === undefined && !Object.hasOwn(GLOBALS, node.text)) throw new Unsupported(node, `\`${node.text}\``);
      return type ? fixed(type, node.text) : GLOBALS[node.text]!;
    }
    if (ts.isParenthesizedExpression(node)) {
      const inner = this.value(node.expression);
      return { type: inner.type, text: (asDouble) => `(${inner.text(asDouble)})` };
    }
    if (ts.isPropertyAccessExpression(node) && !node.questionDotToken) {
      const { expression: owner, name } = node;
      const isConstant = ts.isIdentifier(owner) && owner.text === 'Math' && Object.hasOwn(CONSTANTS, name.text);
      return isConstant ? literal(String(CONSTANTS[name.text])) : this.field(this.value(owner), name.text, node);
    }
    if (ts.isElementAccessExpression(node)) {
      const { type, text } = this.value(node.expression);
      if (type.kind !== 'array') throw new Unsupported(node, 'an index into anything but an array');
      return fixed(elementOf(type), `${text(false)}[${this.as(INT, node.argumentExpression)}]`);
    }
    if (ts.isPrefixUnaryExpression(node) && node.operator === Kind.ExclamationToken)
      return fixed(BOOL, `!${this.as(BOOL, node.operand)}`);
    if (ts.isPrefixUnaryExpression(node) && node.operator === Kind.MinusToken) {
      const operand = this.value(node.operand);
      return combined(common(node, operand), [operand], (text) => (text.startsWith('-') ? `-(${text})` : `-${text}`));
    }
    if (ts.isPostfixUnaryExpression(node))
      return fixed(INT, this.as(INT, node.operand) + ts.tokenToString(node.operator));
    if (ts.isConditionalExpression(node)) return this.choice(node);
    if (ts.isBinaryExpression(node)) return this.binary(node);
    if (ts.isCallExpression(node)) return this.call(node);
    throw new Unsupported(node);
  }

  private choice(node: ts.ConditionalExpression): Value {
    const bare = this.as(BOOL, node.condition);
    // clang warns of a bare `&` or `|` there.
    const test = / [&|] /.test(bare) ? `(${bare})` : bare;
    const [first, second] = [this.value(node.whenTrue), this.value(node.whenFalse)];
    const join = (a: string, b: string): string => `${test} ? ${a} : ${b}`;
    if (['whole', 'Int', 'double'].includes(first.type.kind))
      return combined(common(node, first, second), [first, second], join);
    const type = first.type.kind === 'record' ? { ...first.type, isPlace: false } : first.type;
    const isConst = [first, second].some((each) => 'isConst' in each.type && each.type.isConst);
    return fixed(
      { ...type, ...(isConst && { isConst }) } as Type,
      join(this.converted(type, first, node), this.converted(type, second, node)),
    );
  }

  private binary(node: ts.BinaryExpression): Value {
    const sign = ts.tokenToString(node.operatorToken.kind)!;
    const [left, right] = [this.value(node.left), this.value(node.right)];
    const join = (a: string, b: string): string => `${a} ${COMPARISONS[sign] ?? sign} ${b}`;
    const both = (type: Type): string =>
      join(this.converted(type, left, node.left), this.converted(type, right, node.right));
    if (sign === '**' && left.text(false) === '2' && right.type.kind === 'whole')
      return fixed(DOUBLE, `0x1p${right.text(false)}`);
    if (sign === '|' && right.text(false) === '0') return fixed(INT, `(int32_t)${this.converted(DOUBLE, left, node)}`);
    if ((sign === '&&' || sign === '||') && this.isEager && !right.text(false).includes('[')) {
      const operand = (side: ts.Expression): string =>
        (ts.isBinaryExpression(side) && side.operatorToken.kind !== node.operatorToken.kind) ||
        ts.isPrefixUnaryExpression(side)
          ? `(${this.as(BOOL, side)})`
          : this.as(BOOL, side);
      return fixed(BOOL, `${operand(node.left)} ${sign[0]} ${operand(node.right)}`);
    }
    if (sign === '&&' || sign === '||') return fixed(BOOL, both(BOOL));
    if (sign in COMPARISONS) return fixed(BOOL, both(common(node, left, right).kind === 'double' ? DOUBLE : INT));
    if (['%', '&', '>>', '<<'].includes(sign)) return fixed(INT, both(INT));
    if (['+', '-', '*'].includes(sign)) return combined(common(node, left, right), [left, right], join);
    if (sign === '/')
      return fixed(
        DOUBLE,
        (common(node, left, right).kind === 'Int' && left.type.kind === 'Int' ? '(double)' : '') + both(DOUBLE),
      );
    if (['=', '+=', '-=', '*='].includes(sign) || (sign === '/=' && left.type.kind === 'double')) {
      if (left.type.kind !== 'record') return fixed({ kind: 'void' }, both(left.type));
    }
    throw new Unsupported(node, `this use of \`${sign}\``);
  }

  private call(node: ts.CallExpression): Value {
    const callee = node.expression;
    const owner =
      ts.isPropertyAccessExpression(callee) &&
      ts.isIdentifier(callee.expression) &&
      `${callee.expression.text}.${callee.name.text}`;
    const name = owner || (ts.isIdentifier(callee) ? callee.text : '');
    const [first] = node.arguments;
    if (name === 'Number') {
      const test = this.as(BOOL, first!);
      return { type: WHOLE, text: (asDouble) => (asDouble ? `(${test} ? 1.0 : 0.0)` : `(Int)(${test})`) };
    }
    if (name === 'writable') {
      const { type } = this.value(first!);
      if (type.kind !== 'record') throw new Unsupported(node, '`writable` on anything but a record');
      return fixed({ ...type, isConst: false, isPlace: false }, `(${type.name} *)(uintptr_t)${this.as(type, first!)}`);
    }
    if ((name === 'Math.min' || name === 'Math.max') && node.arguments.length === 2) {
      const values = node.arguments.map((argument) => this.value(argument));
      const type = common(node, ...values).kind === 'Int' ? INT : DOUBLE;
      return combined(type, values, (a, b) => `${name.slice(5)}${type === INT ? 'Int' : 'Of'}(${a}, ${b})`);
    }
    if (LIBRARY[name]) {
      const text =
        this.value(first!).type.kind === 'Int' ? `(double)(${this.as(INT, first!)})` : this.as(DOUBLE, first!);
      return fixed(name.startsWith('Number') ? BOOL : DOUBLE, `${LIBRARY[name]}(${text})`);
    }
    const signature = this.symbols.functions.get(name);
    if (signature === undefined) throw new Unsupported(node, `a call of \`${name || 'this'}\``);
    return fixed(
      signature.returns,
      `${name}(${signature.parameters.map((type, at) => this.as(type, node.arguments[at]!)).join(', ')})`,
    );
  }
}
