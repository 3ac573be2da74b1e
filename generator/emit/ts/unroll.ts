// V8 looks up every array anew in each turn of a loop, which costs more than a short body does. So in a function
// marked `@unrolled`, each turn of such a loop takes several.
import { ts } from 'ts-morph';
import { descendants, isMarked, nameOf, rewrite } from '../projector/tree.js';

const { factory } = ts;

const COPIES = 4;
/** A longer body gains little, and would be tedious to read. */
const MOST_STATEMENTS = 10;

function unrolledLoop(loop: ts.ForStatement): ts.ForStatement {
  const { initializer, condition, incrementor, statement } = loop;
  const counts =
    initializer && ts.isVariableDeclarationList(initializer) && incrementor && ts.isPostfixUnaryExpression(incrementor);
  const inside = descendants(statement);
  const isPlain = !inside.some((node) => ts.isIterationStatement(node, false) || ts.isBreakOrContinueStatement(node));
  const isShort = !ts.isBlock(statement) || statement.statements.length <= MOST_STATEMENTS;
  if (!(counts && isPlain && isShort && condition && ts.isBinaryExpression(condition))) return loop;
  if (condition.operatorToken.kind !== ts.SyntaxKind.LessThanToken) return loop;
  const next = factory.createPrefixIncrement(factory.createIdentifier(nameOf(initializer.declarations[0]!)!));
  const exit = factory.createIfStatement(
    factory.createGreaterThanEquals(next, condition.right),
    factory.createBreakStatement(),
  );
  const turns = Array.from({ length: COPIES }, () => [exit, statement])
    .flat()
    .slice(1);
  return factory.updateForStatement(loop, initializer, condition, incrementor, factory.createBlock(turns, true));
}

export function unrolled(node: ts.Statement, source: ts.SourceFile): ts.Statement {
  if (!isMarked(node, source, '@unrolled')) return node;
  return rewrite(node, (inner) => (ts.isForStatement(inner) ? unrolledLoop(inner) : inner));
}
