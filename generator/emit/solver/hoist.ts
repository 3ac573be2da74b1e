// Where folding leaves every lane the same segment, its data is read once. V8 would read it again in each turn.
import { ts } from 'ts-morph';
import { isLaneLoop, nameOf, rewrite, usesOf } from './tree.js';

const { factory } = ts;

/** The constants that depend on nothing but the shapes, and then the rest of the loop. */
function split(node: ts.Statement, locals: readonly string[]): ts.Statement[] {
  if (!isLaneLoop(node) || !ts.isBlock(node.statement)) return [node];
  const fixed = new Set(['shapes']);
  const hoisted = node.statement.statements.filter((inner) => {
    const isConstant = ts.isVariableStatement(inner) && (inner.declarationList.flags & ts.NodeFlags.Const) !== 0;
    const isUnique = locals.filter((name) => name === nameOf(inner)).length === 1;
    return isConstant && isUnique && usesOf(inner).names.every((name) => fixed.has(name)) && fixed.add(nameOf(inner)!);
  });
  if (hoisted.length === 0) return [node];
  const rest = node.statement.statements.filter((inner) => !hoisted.includes(inner));
  const body = factory.updateBlock(node.statement, rest);
  return [...hoisted, factory.updateForStatement(node, node.initializer, node.condition, node.incrementor, body)];
}

export function hoist(root: ts.Statement): ts.Statement {
  const { locals } = usesOf(root);
  if (!locals.includes('lane')) return root;
  return rewrite(root, (node) => {
    if (!ts.isBlock(node)) return node;
    const statements = node.statements.flatMap((statement) => split(statement, locals));
    return statements.length > node.statements.length ? factory.updateBlock(node, statements) : node;
  });
}
