// The subset's statements in C, with their comments.
import { ts } from 'ts-morph';
import { followsGap } from '../projector/specialise.js';
import { descendants, isAssignment, isCallOf, isLaneLoop, nameOf } from '../projector/tree.js';
import { indent } from '../text.js';
import { Expressions } from './expressions.js';
import { declaration, type Symbols, type Type, typeFrom, Unsupported } from './types.js';

const Kind = ts.SyntaxKind;

/** The comments and the blank line before a node. */
export function leadOf(node: ts.Node, source: ts.SourceFile): string[] {
  if (node.pos < 0) return [];
  const comments = (ts.getLeadingCommentRanges(source.text, node.pos) ?? []).map(({ pos, end }) =>
    source.text.slice(pos, end),
  );
  return [...(followsGap(node, source) ? [''] : []), ...comments.flatMap((comment) => comment.split('\n'))];
}

export class Body {
  private readonly symbols: Symbols;
  readonly expressions: Expressions;
  private readonly source: ts.SourceFile;
  private readonly returns: Type;
  /** The sums of the lane loop at hand. */
  private sums: string[] = [];

  constructor(symbols: Symbols, source: ts.SourceFile, returns: Type) {
    this.symbols = { ...symbols, variables: new Map(symbols.variables) };
    this.expressions = new Expressions(this.symbols);
    this.source = source;
    this.returns = returns;
  }

  declare(name: string, type: Type, isFixed = false): string {
    this.symbols.variables.set(name, type);
    return declaration(type, name, isFixed);
  }

  private variable({ declarations, flags }: ts.VariableDeclarationList, isCounter = false): string[] {
    const { name, type, initializer } = declarations[0]!;
    if (declarations.length > 1 || initializer === undefined)
      throw new Unsupported(name, 'a declaration without one value');
    const isBorrowed = isCallOf(initializer, 'borrow');
    const value = this.expressions.value(isBorrowed ? initializer.arguments[0]! : initializer);
    const define = (label: string, given: typeof value, declared?: Type): string => {
      // Folding may leave a literal where an index was.
      const isInt = isCounter || ((flags & ts.NodeFlags.Const) !== 0 && /^\d+$/.test(given.text(false)));
      const natural: Type = given.type.kind === 'whole' ? { kind: isInt ? 'Int' : 'double' } : given.type;
      const own = declared ?? (natural.kind === 'record' ? { ...natural, isPlace: false } : natural);
      const text = this.expressions.converted(own, given, initializer);
      return `${this.declare(label, own, (flags & ts.NodeFlags.Const) !== 0)} = ${text};`;
    };
    if (ts.isIdentifier(name)) {
      return isBorrowed
        ? [`${this.declare(name.text, value.type)};`]
        : [define(name.text, value, type && typeFrom(type))];
    }
    if (!ts.isObjectBindingPattern(name) || name.elements.some((each) => each.propertyName || each.initializer))
      throw new Unsupported(name);
    return name.elements.map((element) =>
      define(nameOf(element)!, this.expressions.field(value, nameOf(element)!, element)),
    );
  }

  block({ statements }: ts.Block): string[] {
    return indent(statements.flatMap((node) => [...leadOf(node, this.source), ...this.statement(node)]));
  }

  private headed(head: string, body: ts.Statement): string[] {
    const lines = ts.isBlock(body) ? this.block(body) : indent(this.statement(body));
    return lines.length === 1 && !ts.isBlock(body) && !ts.isIfStatement(body)
      ? [`${head} ${lines[0]!.trim()}`]
      : [`${head} {`, ...lines, '}'];
  }

  private branch({ expression, thenStatement, elseStatement }: ts.IfStatement): string[] {
    const lines = this.headed(`if (${this.expressions.as({ kind: 'bool' }, expression)})`, thenStatement);
    if (elseStatement === undefined) return lines;
    const [next, ...rest] = ts.isIfStatement(elseStatement)
      ? this.branch(elseStatement)
      : this.headed('', elseStatement);
    const joint = `else ${next!.trim()}`;
    return lines.at(-1) === '}' ? [...lines.slice(0, -1), `} ${joint}`, ...rest] : [...lines, joint, ...rest];
  }

  /** A compiler may not reorder a sum of doubles. So a lane loop stores its terms, which are added in a fixed order. */
  private loop(node: ts.ForStatement): string[] {
    const { initializer, condition, incrementor, statement } = node;
    if (initializer && !ts.isVariableDeclarationList(initializer)) throw new Unsupported(initializer);
    const start = initializer ? this.variable(initializer, true)[0] : ';';
    const test = condition ? ` ${this.expressions.as({ kind: 'bool' }, condition)}` : '';
    const head = `for (${start}${test};${incrementor ? ` ${this.expressions.value(incrementor).text(false)}` : ''})`;
    if (!isLaneLoop(node)) return this.headed(head, statement);
    const targets = descendants(statement).flatMap((inner) =>
      isAssignment(inner) && ts.isIdentifier(inner.left) ? inner.left.text : [],
    );
    this.sums = targets.filter((name) => this.symbols.variables.get(name)?.kind === 'double');
    if (this.sums.length > 0 && !/= 0; lane < count; lane\+\+/.test(head))
      throw new Unsupported(node, 'a sum over lanes other than a block of `count`');
    const { sums } = this;
    this.expressions.isEager = true;
    const lines = this.headed(head, statement);
    this.expressions.isEager = false;
    this.sums = [];
    return [
      ...sums.map((name) => `ALIGNED double ${name}Terms[BLOCK];`),
      'EACH_LANE',
      ...lines,
      ...sums.map((name) => `${name} += totalOf(${name}Terms, count);`),
    ];
  }

  private effect({ expression }: ts.ExpressionStatement): string[] {
    if (isAssignment(expression)) {
      const { left, right, operatorToken } = expression;
      // C has the room for every record of an array from the start.
      if (operatorToken.kind === Kind.QuestionQuestionEqualsToken && ts.isNewExpression(right)) return [];
      if (ts.isIdentifier(left) && this.sums.includes(left.text)) {
        if (operatorToken.kind !== Kind.PlusEqualsToken)
          throw new Unsupported(expression, 'a value that one lane hands to the next');
        return [`${left.text}Terms[lane] = ${this.expressions.as({ kind: 'double' }, right)};`];
      }
    }
    const remark = /^; *(\/\/.*)/.exec(
      expression.end < 0 ? '' : this.source.text.slice(expression.end, expression.end + 99),
    );
    return [`${this.expressions.value(expression).text(false)};${remark ? ` ${remark[1]}` : ''}`];
  }

  private statement(node: ts.Statement): string[] {
    if (ts.isVariableStatement(node)) return this.variable(node.declarationList);
    if (ts.isExpressionStatement(node)) return this.effect(node);
    if (ts.isIfStatement(node)) return this.branch(node);
    if (ts.isForStatement(node)) return this.loop(node);
    if (ts.isWhileStatement(node))
      return this.headed(`while (${this.expressions.as({ kind: 'bool' }, node.expression)})`, node.statement);
    if (ts.isReturnStatement(node))
      return [node.expression ? `return ${this.expressions.as(this.returns, node.expression)};` : 'return;'];
    if (ts.isBreakOrContinueStatement(node) && !node.label) return [ts.isBreakStatement(node) ? 'break;' : 'continue;'];
    throw new Unsupported(node);
  }
}
