// A module has one workspace, so most of its records exist once. An engine compiles far faster loops over the arrays
// of a constant than over those of an argument, so each such record gets a name of its own.
import { ts } from 'ts-morph';
import type { Part } from '../projector/specialise.js';
import { descendants, nameOf, rewrite } from '../projector/tree.js';

const { factory } = ts;

const classOf = (node: ts.Node | undefined): string | undefined =>
  node && ts.isNewExpression(node) && ts.isIdentifier(node.expression) ? node.expression.text : undefined;

const constantFor = (name: string): string => `the${name}`;

/** The classes that are made in one place only: a constant of the module, or a field of another such class. */
function singletonsIn(statements: readonly ts.Statement[]): Set<string> {
  const made = statements.flatMap((node) => descendants(node).flatMap((inner) => classOf(inner) ?? []));
  const classes = new Map(statements.filter(ts.isClassDeclaration).map((node) => [nameOf(node)!, node]));
  const once = (node: { initializer?: ts.Node }): string[] =>
    [classOf(node.initializer) ?? ''].filter(
      (name) => classes.has(name) && made.indexOf(name) === made.lastIndexOf(name),
    );
  const singletons = new Set(
    statements.filter(ts.isVariableStatement).flatMap((node) => once(node.declarationList.declarations[0]!)),
  );
  for (const name of singletons) {
    for (const inner of classes.get(name)!.members.filter(ts.isPropertyDeclaration).flatMap(once))
      singletons.add(inner);
  }
  return singletons;
}

function typeNameOf({ type }: ts.ParameterDeclaration): string {
  const reference = type && ts.isTypeReferenceNode(type) ? (type.typeArguments?.[0] ?? type) : undefined;
  return reference && ts.isTypeReferenceNode(reference) && ts.isIdentifier(reference.typeName)
    ? reference.typeName.text
    : '';
}

/** A function reads the constants in place of its parameters, which pruning then removes. */
function readingConstants(node: ts.FunctionDeclaration, singletons: ReadonlySet<string>): ts.FunctionDeclaration {
  const named = node.parameters.filter((parameter) => singletons.has(typeNameOf(parameter)));
  const fields = new Set(descendants(node).flatMap((inner) => (inner as ts.NamedDeclaration).name ?? []));
  return rewrite(node, (inner) => {
    const parameter = ts.isIdentifier(inner) && !fields.has(inner) && named.find((each) => nameOf(each) === inner.text);
    return parameter ? factory.createIdentifier(constantFor(typeNameOf(parameter))) : inner;
  });
}

/** The functions in `roots` keep their parameters, and so go on using them. */
export function withSingletons(parts: readonly Part[], roots: ReadonlySet<string>): Part[] {
  const singletons = singletonsIn(parts.flatMap(({ statements }) => statements));
  const convert = (node: ts.Statement): ts.Statement[] => {
    if (ts.isFunctionDeclaration(node)) return [roots.has(nameOf(node)!) ? node : readingConstants(node, singletons)];
    const shared = rewrite(node, (inner) =>
      singletons.has(classOf(inner) ?? '') ? factory.createIdentifier(constantFor(classOf(inner)!)) : inner,
    );
    const name = nameOf(node)!;
    if (!singletons.has(name)) return [shared];
    const made = factory.createNewExpression(factory.createIdentifier(name), undefined, []);
    const declaration = factory.createVariableDeclaration(constantFor(name), undefined, undefined, made);
    return [
      shared,
      factory.createVariableStatement(
        undefined,
        factory.createVariableDeclarationList([declaration], ts.NodeFlags.Const),
      ),
    ];
  };
  return parts.map((part) => ({ ...part, statements: part.statements.flatMap(convert) }));
}
