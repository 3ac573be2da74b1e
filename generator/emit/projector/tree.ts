// Walks over syntax trees, whether parsed or rewritten.
import { ts } from 'ts-morph';

/** Rebuilds a tree from its leaves up. `rule` also gets the node as it was, and may return none or several. */
export function rewrite<T extends ts.Node>(
  root: T,
  rule: (node: ts.Node, original: ts.Node) => ts.VisitResult<ts.Node | undefined>,
): T {
  const visit = (node: ts.Node): ts.VisitResult<ts.Node | undefined> =>
    rule(ts.visitEachChild(node, visit, undefined), node);
  return visit(root) as T;
}

export function descendants(root: ts.Node): ts.Node[] {
  const nodes = [root];
  for (const node of nodes) ts.forEachChild(node, (child) => void nodes.push(child));
  return nodes;
}

export const nameOf = (node: ts.Node): string | undefined => {
  const declared = ts.isVariableStatement(node) ? node.declarationList.declarations[0] : node;
  const { name } = declared as { name?: ts.Node };
  return name && ts.isIdentifier(name) ? name.text : undefined;
};

/** What a piece of code reads or writes, as opposed to what it declares. */
export interface Uses {
  /** Once for each use. */
  readonly names: readonly string[];
  readonly fields: readonly string[];
  readonly locals: readonly string[];
}

const known = new WeakMap<ts.Node, Uses>();

export function usesOf(root: ts.Node): Uses {
  if (known.has(root)) return known.get(root)!;
  const [names, fields, locals]: [string[], string[], string[]] = [[], [], []];
  const visit = (parent: ts.Node): void =>
    ts.forEachChild(parent, (node) => {
      if (!ts.isIdentifier(node)) return visit(node);
      const isName = (parent as ts.NamedDeclaration).name === node;
      if (!isName || ts.isShorthandPropertyAssignment(parent)) names.push(node.text);
      if (ts.isBindingElement(parent) || (isName && ts.isPropertyAccessExpression(parent))) fields.push(node.text);
      if (isName && (ts.isVariableDeclaration(parent) || ts.isBindingElement(parent) || ts.isParameter(parent))) {
        locals.push(node.text);
      }
    });
  visit(root);
  return known.set(root, { names, fields, locals }).get(root)!;
}

export const isAssignment = (node: ts.Node): node is ts.AssignmentExpression<ts.AssignmentOperatorToken> =>
  ts.isBinaryExpression(node) &&
  node.operatorToken.kind >= ts.SyntaxKind.FirstAssignment &&
  node.operatorToken.kind <= ts.SyntaxKind.LastAssignment;

export const isCallOf = (node: ts.Node, name: string): node is ts.CallExpression =>
  ts.isCallExpression(node) && ts.isIdentifier(node.expression) && node.expression.text === name;

export const isExported = (node: ts.Node): boolean =>
  ts.canHaveModifiers(node) && (node.modifiers ?? []).some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword);

/** A loop whose counter is called `lane` promises that no turn depends on another, but for sums. */
export const isLaneLoop = (node: ts.Node): node is ts.ForStatement =>
  ts.isForStatement(node) &&
  node.initializer !== undefined &&
  ts.isVariableDeclarationList(node.initializer) &&
  nameOf(node.initializer.declarations[0]!) === 'lane';

/** Whether the comment before a statement has a mark, such as `@rare`. */
export function isMarked(node: ts.Node, source: ts.SourceFile, mark: string): boolean {
  const comments = node.pos < 0 ? [] : (ts.getLeadingCommentRanges(source.text, node.pos) ?? []);
  return comments.some(({ pos, end }) => source.text.slice(pos, end).includes(mark));
}
