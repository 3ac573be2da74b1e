// Removes the branches that a cone's flags rule out. The conditions beside a flag must have no effects.
import { ts } from 'ts-morph';
import { descendants, nameOf, rewrite, usesOf } from './tree.js';

/** Booleans are folded away. Numbers keep their names, but decide comparisons. */
export type Flags = Readonly<Record<string, boolean | number>>;

const { SyntaxKind: Kind, factory } = ts;

const truthOf = ({ kind }: ts.Node): boolean | undefined =>
  kind === Kind.TrueKeyword ? true : kind === Kind.FalseKeyword ? false : undefined;
const literal = (value: boolean): ts.Expression => (value ? factory.createTrue() : factory.createFalse());

function foldBinary(node: ts.BinaryExpression, flags: Flags): ts.Expression {
  const { left, right } = node;
  const { kind } = node.operatorToken;
  if (ts.isIdentifier(left) && Object.hasOwn(flags, left.text) && ts.isNumericLiteral(right)) {
    const difference = Number(flags[left.text]) - Number(right.text);
    if (kind === Kind.EqualsEqualsEqualsToken) return literal(difference === 0);
    if (kind === Kind.GreaterThanToken) return literal(difference > 0);
  }
  if (kind !== Kind.AmpersandAmpersandToken && kind !== Kind.BarBarToken) return node;
  const decisive = kind === Kind.BarBarToken;
  if (truthOf(left) === decisive || truthOf(right) === decisive) return literal(decisive);
  return truthOf(left) !== undefined ? right : truthOf(right) !== undefined ? left : node;
}

const endsBlock = (node: ts.Node): boolean =>
  ts.isReturnStatement(node) || ts.isThrowStatement(node) || ts.isContinueStatement(node);

/** A block inside a block is what an `if` has left. */
function foldBlock(block: ts.Block): ts.Block {
  const all = block.statements.flatMap((statement) => (ts.isBlock(statement) ? statement.statements : statement));
  const kept = all.slice(0, all.findIndex(endsBlock) + 1 || all.length);
  const isSame = kept.length === block.statements.length && kept.every((each, at) => each === block.statements[at]);
  return isSame ? block : factory.updateBlock(block, kept);
}

function foldOnce<T extends ts.Node>(root: T, flags: Flags): T {
  return rewrite(root, (node, original) => {
    const isField = original.parent !== undefined && (original.parent as ts.NamedDeclaration).name === original;
    if (ts.isIdentifier(node) && !isField && Object.hasOwn(flags, node.text) && typeof flags[node.text] === 'boolean') {
      return literal(flags[node.text] as boolean);
    }
    if (ts.isBinaryExpression(node)) return foldBinary(node, flags);
    if (node === original) return node;
    // Brackets come back where they are still needed.
    if (ts.isParenthesizedExpression(node) && !ts.isConditionalExpression(node.expression)) {
      return ts.isBinaryExpression(node.expression) ? node : node.expression;
    }
    if (ts.isPrefixUnaryExpression(node) && truthOf(node.operand) !== undefined) return literal(!truthOf(node.operand));
    if (ts.isConditionalExpression(node) && truthOf(node.condition) !== undefined) {
      return truthOf(node.condition) ? node.whenTrue : node.whenFalse;
    }
    if (ts.isIfStatement(node) && truthOf(node.expression) !== undefined) {
      return (truthOf(node.expression) ? node.thenStatement : node.elseStatement) ?? factory.createBlock([]);
    }
    if (ts.isIfStatement(node) && ts.isBlock(node.thenStatement) && node.thenStatement.statements.length === 0) {
      return node.elseStatement ? node : factory.createBlock([]);
    }
    return ts.isBlock(node) ? foldBlock(node) : node;
  });
}

/** A local constant that has become true or false is a flag too, unless its name is declared twice. */
export function fold<T extends ts.Node>(root: T, flags: Flags): T {
  const folded = foldOnce(root, flags);
  if (folded === root || !ts.isFunctionDeclaration(folded)) return folded;
  const { locals } = usesOf(folded);
  const known = descendants(folded)
    .filter(ts.isVariableStatement)
    .filter((node) => node.declarationList.flags & ts.NodeFlags.Const)
    .filter((node) => locals.indexOf(nameOf(node)!) === locals.lastIndexOf(nameOf(node)!))
    .map((node) => ({ node: node as ts.Node, value: truthOf(node.declarationList.declarations[0]!.initializer!) }))
    .filter(({ value }) => value !== undefined);
  if (known.length === 0) return folded;
  const rest = rewrite(folded, (node, original) => (known.some((each) => each.node === original) ? undefined : node));
  return fold(rest, Object.fromEntries(known.map(({ node, value }) => [nameOf(node), value])));
}
