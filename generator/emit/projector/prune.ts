// Removes what folding has left without a use: declarations, fields, parameters and local variables.
import { ts } from 'ts-morph';
import { descendants, isAssignment, nameOf, rewrite, usesOf } from './tree.js';

const { factory } = ts;

/** What hand-written code around the projector uses of it. Its functions keep their parameters. */
export interface Roots {
  readonly names: ReadonlySet<string>;
  readonly fields: ReadonlySet<string>;
}

/** Whether code writes to a record or an array, or calls a function that is not known to be pure. */
function hasEffects(root: ts.Node, pure: ReadonlySet<string>): boolean {
  return descendants(root).some((node) =>
    ts.isCallExpression(node)
      ? ts.isIdentifier(node.expression) && !pure.has(node.expression.text)
      : ts.isThrowStatement(node) || (isAssignment(node) && !ts.isIdentifier(node.left)),
  );
}

function withoutUnusedLocals(root: ts.Statement, pure: ReadonlySet<string>): ts.Statement {
  if (!ts.isFunctionDeclaration(root)) return root;
  const { names } = usesOf(root);
  const isUnused = (node: ts.Node): boolean => nameOf(node) !== undefined && !names.includes(nameOf(node)!);
  const changed = descendants(root).flatMap((node) => {
    const target = isAssignment(node) ? node.left : ts.isPostfixUnaryExpression(node) ? node.operand : node;
    return target === node ? [] : ts.isIdentifier(target) ? target.text : [];
  });
  // A sum that nothing reads is only ever declared and added to.
  const isUnread = (name: string): boolean =>
    usesOf(root).locals.includes(name) &&
    names.filter((other) => other === name).length === changed.filter((other) => other === name).length;
  return rewrite(root, (node) => {
    if (ts.isObjectBindingPattern(node) && node.elements.some(isUnused))
      return factory.updateObjectBindingPattern(
        node,
        node.elements.filter((each) => !isUnused(each)),
      );
    if (ts.isExpressionStatement(node) && isAssignment(node.expression) && ts.isIdentifier(node.expression.left)) {
      return isUnread(node.expression.left.text) && !hasEffects(node, pure) ? undefined : node;
    }
    if (!ts.isVariableStatement(node)) return node;
    const { declarations, flags } = node.declarationList;
    const { name } = declarations[0]!;
    if (!ts.isIdentifier(name)) return name.elements.length === 0 ? undefined : node;
    if (isUnused(node) && !hasEffects(node, pure)) return undefined;
    if (!(flags & ts.NodeFlags.Let) || changed.includes(name.text)) return node;
    const list = factory.createVariableDeclarationList(declarations, ts.NodeFlags.Const);
    return factory.updateVariableStatement(node, node.modifiers, list);
  });
}

/** A local name hides a declaration from all of its function. */
function reachable(statements: readonly ts.Statement[], roots: Roots): Set<ts.Statement> {
  const byName = new Map(statements.map((statement) => [nameOf(statement), statement]));
  const kept = new Set([...roots.names].flatMap((name) => byName.get(name) ?? []));
  for (const statement of kept) {
    const { names, locals } = usesOf(statement);
    for (const name of names) if (byName.has(name) && !locals.includes(name)) kept.add(byName.get(name)!);
  }
  return kept;
}

/** For each function, the places of the parameters that it does not use. */
export function unusedParameters(statements: Iterable<ts.Statement>, roots?: Roots): Map<string, number[]> {
  const unused = new Map<string, number[]>();
  for (const node of statements) {
    if (!ts.isFunctionDeclaration(node) || roots?.names.has(nameOf(node)!)) continue;
    const isUsed = (name: string | undefined): boolean => name === undefined || usesOf(node).names.includes(name);
    const places = node.parameters.flatMap((each, at) => (isUsed(nameOf(each)) ? [] : at));
    if (places.length > 0) unused.set(nameOf(node)!, places);
  }
  return unused;
}

export function withoutParameters(root: ts.Statement, unused: ReadonlyMap<string, number[]>): ts.Statement {
  if (![nameOf(root)!, ...usesOf(root).names].some((name) => unused.has(name))) return root;
  const kept = <T>(name: string, list: readonly T[]): T[] => list.filter((_, at) => !unused.get(name)!.includes(at));
  return rewrite(root, (node) => {
    if (ts.isCallExpression(node) && ts.isIdentifier(node.expression) && unused.has(node.expression.text)) {
      return factory.updateCallExpression(node, node.expression, undefined, kept(node.expression.text, node.arguments));
    }
    if (!ts.isFunctionDeclaration(node) || !unused.has(nameOf(node)!)) return node;
    const { modifiers, name, typeParameters, parameters, type, body } = node;
    const rest = kept(name!.text, parameters);
    return factory.updateFunctionDeclaration(node, modifiers, undefined, name, typeParameters, rest, type, body);
  });
}

/** Each statement as it is kept, or undefined. */
export function prune(given: readonly ts.Statement[], roots: Roots): (ts.Statement | undefined)[] {
  const pure = new Set(['Number', 'borrow']);
  for (const node of given) if (ts.isFunctionDeclaration(node) && !hasEffects(node, pure)) pure.add(nameOf(node)!);
  const settled = new WeakSet<ts.Statement>();
  let statements: (ts.Statement | undefined)[] = [...given];
  for (let hasChanged = true; hasChanged; ) {
    const kept = reachable(
      statements.flatMap((each) => each ?? []),
      roots,
    );
    const fields = new Set([...roots.fields, ...[...kept].flatMap((each) => usesOf(each).fields)]);
    const unused = unusedParameters(kept, roots);
    const next = statements.map((node) => {
      if (node === undefined || !kept.has(node)) return undefined;
      if (ts.isClassDeclaration(node) && node.members.some((member) => !fields.has(nameOf(member)!))) {
        const members = node.members.filter((member) => fields.has(nameOf(member)!));
        return factory.updateClassDeclaration(node, node.modifiers, node.name, undefined, undefined, members);
      }
      const shorter = withoutParameters(settled.has(node) ? node : withoutUnusedLocals(node, pure), unused);
      if (shorter === node) settled.add(node);
      return shorter;
    });
    hasChanged = next.some((node, at) => node !== statements[at]);
    statements = next;
  }
  return statements;
}
