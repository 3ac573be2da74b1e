// Specialises the solver in templates/runtime for one cone: its flags are folded, and only what the module's
// own code reaches is kept.
import { ts } from 'ts-morph';
import { readTemplate } from '../templates.js';

/** In an order in which every constant is set before another one needs it. */
const PARTS = [
  ...['segments', 'arrange', 'table', 'instance', 'locate', 'guide', 'steps', 'block', 'input', 'triple', 'line'],
  ...['sweep', 'saddle', 'LIFT', 'operations', 'callbacks', 'create'],
];

export type Flags = Readonly<Record<string, boolean>>;

interface Declaration {
  readonly names: readonly string[];
  /** With the comments above it. */
  readonly text: string;
  readonly uses: ReadonlySet<string>;
}

const parse = (text: string): ts.SourceFile => ts.createSourceFile('part.ts', text, ts.ScriptTarget.Latest, true);

/** A statement's text with the branches that the flags rule out removed. Notes the names that are left in it. */
function specialise(statement: ts.Statement, flags: Flags, uses: Set<string>): string {
  const source = statement.getSourceFile().text;
  const locals = new Set<string>();
  const known = (test: ts.Node): boolean | undefined => {
    if (ts.isIdentifier(test)) return Object.hasOwn(flags, test.text) ? flags[test.text] : undefined;
    return isConjunction(test) && known(test.left) === false ? false : undefined;
  };
  const isConjunction = (node: ts.Node): node is ts.BinaryExpression =>
    ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.AmpersandAmpersandToken;
  const render = (node: ts.Node): string => {
    const lead = source.slice(node.pos, node.getStart());
    if (ts.isIdentifier(node)) {
      const { parent } = node;
      const isName = (parent as ts.NamedDeclaration).name === node && !ts.isShorthandPropertyAssignment(parent);
      if (!isName) uses.add(node.text);
      else if (ts.isVariableDeclaration(parent) || ts.isBindingElement(parent) || ts.isParameter(parent)) {
        locals.add(node.text);
      }
    }
    if (ts.isConditionalExpression(node) && known(node.condition) !== undefined) {
      return lead + render(known(node.condition) ? node.whenTrue : node.whenFalse).trimStart();
    }
    if (isConjunction(node) && known(node.left) === true) return lead + render(node.right).trimStart();
    if (ts.isIfStatement(node) && known(node.expression) !== undefined) {
      const kept = known(node.expression) ? node.thenStatement : node.elseStatement;
      if (kept === undefined) return '';
      if (!ts.isBlock(kept)) return lead + render(kept).trimStart();
      return lead.trimEnd() + kept.statements.map(render).join('').replaceAll('\n  ', '\n');
    }
    let [text, position] = ['', node.pos];
    ts.forEachChild(node, (child) => {
      text += source.slice(position, child.pos) + render(child);
      position = child.end;
    });
    return text + source.slice(position, node.end);
  };
  const text = render(statement);
  for (const name of locals) uses.delete(name);
  return text;
}

function declarationsOf(file: ts.SourceFile, flags: Flags): Declaration[] {
  return file.statements.flatMap((statement) => {
    if (ts.isImportDeclaration(statement)) return [];
    const named = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [statement];
    const names = named.map((node) => ts.getNameOfDeclaration(node as ts.Declaration)!.getText());
    const uses = new Set<string>();
    return [{ names, text: specialise(statement, flags, uses).replace(/^export /m, ''), uses }];
  });
}

const parts = new Map<string, ts.SourceFile>();

/** The solver's code that `client` needs. */
export function assembleSolver(client: string, lift: string, flags: Flags): string {
  const files = PARTS.map((part) => part.replace('LIFT', lift)).map((name) => {
    if (!parts.has(name)) parts.set(name, parse(readTemplate(`runtime/${name}.ts`)));
    return declarationsOf(parts.get(name)!, flags);
  });
  const byName = new Map(files.flat().flatMap((each) => each.names.map((name) => [name, each] as const)));
  const kept = new Set(declarationsOf(parse(client), flags));
  for (const { uses } of kept) {
    for (const name of uses) if (byName.has(name)) kept.add(byName.get(name)!);
  }
  const texts = files.map((file) => file.flatMap((each) => (kept.has(each) ? [each.text] : [])).join(''));
  return texts.flatMap((text) => text.trim() || []).join('\n\n');
}
