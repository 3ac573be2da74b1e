// Prints the projector as C. Whatever it cannot print is outside the subset, and is refused with its place.
import { ts } from 'ts-morph';
import type { Part } from '../projector/specialise.js';
import { descendants, isExported, isLaneLoop, isMarked, nameOf, usesOf } from '../projector/tree.js';
import { indent } from '../text.js';
import { Expressions } from './expressions.js';
import { Body, leadOf } from './statements.js';
import { declaration, type Field, type Symbols, type Type, typeFrom, typeNamed, Unsupported } from './types.js';

/** Each language has its own version of these. */
export const HANDWRITTEN = ['common/platform.ts', 'projector/lifts/linear-algebra.ts', 'solver/platform.ts'];

const WIDTH = 120;

/** Breaks a long line of code after a comma, or before an operator. */
export function wrap(line: string): string[] {
  const margin = /^ */.exec(line)![0];
  const breaks = [...line.slice(0, WIDTH).matchAll(/(?<=,) | (?=[-+?:] |&& |\|\| )/g)].filter(
    ({ index }) => index > margin.length + 30,
  );
  const at = breaks.at(-1)?.index;
  if (line.length <= WIDTH || at === undefined || /\/\/|\/\*|^ *[*#]|"/.test(line)) return [line];
  return [line.slice(0, at), ...wrap(`${margin}    ${line.slice(at + 1)}`)];
}

/** The functions that lane loops call. A loop is vectorised only once they are inlined. */
function inlinedIn(statements: readonly ts.Statement[]): Set<string> {
  const byName = new Map(statements.filter(ts.isFunctionDeclaration).map((node) => [nameOf(node), node]));
  const names = new Set(
    statements.flatMap((node) => descendants(node).filter(isLaneLoop)).flatMap((loop) => usesOf(loop).names),
  );
  for (const name of names)
    for (const inner of byName.has(name) ? usesOf(byName.get(name)!).names : []) names.add(inner);
  return names;
}

/** C gives a field no first value: its record is zeroed, or else written before it is read. NaN says the latter. */
const isBlank = (value: ts.Expression): boolean =>
  value.kind === ts.SyntaxKind.FalseKeyword ||
  ((ts.isIdentifier(value) || ts.isNumericLiteral(value)) &&
    ['0', 'NaN', 'NO_DOUBLES', 'NO_INTEGERS'].includes(value.text));

class Printer {
  private readonly symbols: Symbols = { variables: new Map(), functions: new Map(), records: new Map() };
  private readonly expressions = new Expressions(this.symbols);
  private readonly inlined: ReadonlySet<string>;

  constructor(inlined: ReadonlySet<string>) {
    this.inlined = inlined;
  }

  private constant(node: ts.VariableStatement): string[] {
    const { type, initializer } = node.declarationList.declarations[0]!;
    if (!(node.declarationList.flags & ts.NodeFlags.Const) || !initializer)
      throw new Unsupported(node, 'a variable of the module');
    const [name, own] = [
      nameOf(node)!,
      type ? typeFrom(type) : ({ kind: ts.isStringLiteral(initializer) ? 'string' : 'double' } as const),
    ];
    this.symbols.variables.set(name, own);
    if (own.kind === 'Int') return [`enum { ${name} = ${this.expressions.as(own, initializer)} };`];
    if (own.kind !== 'array')
      return [`static ${declaration(own, name, true)} = ${this.expressions.as(own, initializer)};`];
    if (!ts.isArrayLiteralExpression(initializer) || !own.isConst)
      throw new Unsupported(node, 'a writable array of the module');
    const values = initializer.elements.map((each) =>
      this.expressions.as({ kind: own.element === 'Int' ? 'Int' : 'double' }, each),
    );
    return [`static const ${own.element} ${name}[] = {${values.join(', ')}};`];
  }

  private field(node: ts.ClassElement): Field {
    if (!ts.isPropertyDeclaration(node) || !node.initializer)
      throw new Unsupported(node, 'a member that is no field with a value');
    const { type, initializer } = node;
    if (!ts.isNewExpression(initializer)) {
      if (!isBlank(initializer))
        throw new Unsupported(initializer, 'a first value other than 0, false, NaN or an empty array');
      const own = type ? typeFrom(type) : this.expressions.value(initializer).type;
      return { type: own.kind === 'whole' ? { kind: 'double' } : own };
    }
    const own = type ? typeFrom(type) : typeNamed((initializer.expression as ts.Identifier).text);
    if (own.kind === 'record' && initializer.arguments?.length)
      throw new Unsupported(initializer, 'a record with arguments');
    if (own.kind === 'record' && !this.symbols.records.has(own.name)) throw new Unsupported(node, `\`${own.name}\``);
    return own.kind === 'record'
      ? { type: { ...own, isPlace: true } }
      : { type: own, length: initializer.arguments![0] };
  }

  private record(node: ts.ClassDeclaration, source: ts.SourceFile): string[] {
    const fields = new Map(node.members.map((member) => [nameOf(member)!, this.field(member)]));
    this.symbols.records.set(nameOf(node)!, fields);
    const lines = node.members.flatMap((member) => {
      const { type, length } = fields.get(nameOf(member)!)!;
      const size = length && this.expressions.as({ kind: 'Int' }, length);
      const inside =
        type.kind === 'array' &&
        size &&
        `${/BLOCK/.test(size) ? 'ALIGNED ' : ''}${type.element} ${nameOf(member)}[${size}]`;
      return [...leadOf(member, source), `${inside || declaration(type, nameOf(member)!)};`];
    });
    return [
      `typedef ${isMarked(node, source, '@union') ? 'union' : 'struct'} ${nameOf(node)} {`,
      ...indent(lines.length > 0 ? lines : ['char nothing;']),
      `} ${nameOf(node)};`,
    ];
  }

  private signature(node: ts.FunctionDeclaration): { parameters: Type[]; returns: Type } {
    const untyped = [node, ...node.parameters].find(({ type }) => type === undefined);
    if (untyped) throw new Unsupported(untyped, 'leaving out a type');
    const signature = { parameters: node.parameters.map(({ type }) => typeFrom(type!)), returns: typeFrom(node.type!) };
    this.symbols.functions.set(nameOf(node)!, signature);
    return signature;
  }

  private routine(node: ts.FunctionDeclaration, source: ts.SourceFile): string[] {
    const name = nameOf(node)!;
    const { parameters, returns } = this.signature(node);
    const body = new Body(this.symbols, source, returns);
    const names = node.parameters.map((parameter) => nameOf(parameter)!);
    body.expressions.isEager = names.includes('lane');
    const list = names.map((label, at) => body.declare(label, parameters[at]!)).join(', ') || 'void';
    const unused = names.filter((label) => !usesOf(node).names.includes(label)).map((label) => `  (void)${label};`);
    const head = descendants(node).some(isLaneLoop)
      ? `VECTORISED(${returns.kind}, ${name}, (${list}),\n           ${returns.kind === 'void' ? '(void)' : 'return'}, (${names.join(', ')}))`
      : `${this.inlined.has(name) || isMarked(node, source, '@inline') ? 'INLINED' : isMarked(node, source, '@rare') ? 'RARE' : 'static'} ${declaration(returns, name)}(${list})`;
    return [...`${head} {`.split('\n'), ...unused, ...body.block(node.body!), '}'];
  }

  /** Only declares what a handwritten part has. */
  note({ statements, source }: Part): void {
    for (const node of statements) {
      // A private member is TypeScript's own.
      const isShared = (member: ts.ClassElement): boolean => !isMarked(member, source, '@private');
      if (ts.isClassDeclaration(node))
        this.symbols.records.set(
          nameOf(node)!,
          new Map(node.members.filter(isShared).map((each) => [nameOf(each)!, this.field(each)])),
        );
      if (ts.isFunctionDeclaration(node) && isExported(node)) this.signature(node);
    }
  }

  print({ path, head, source, statements }: Part): string {
    const lines = statements.filter(nameOf).flatMap((node, index) => {
      try {
        const isConstant = ts.isVariableStatement(node);
        const code = isConstant
          ? this.constant(node)
          : ts.isClassDeclaration(node)
            ? this.record(node, source)
            : ts.isFunctionDeclaration(node)
              ? this.routine(node, source)
              : undefined;
        if (code === undefined) throw new Unsupported(node);
        const lead = leadOf(node, source);
        const standsApart = lead[0] === '' || !isConstant || !ts.isVariableStatement(statements[index - 1] ?? node);
        return [...(index > 0 && standsApart ? [''] : []), ...lead.filter(Boolean), ...code];
      } catch (error) {
        if (!(error instanceof Unsupported)) throw error;
        const start = source.text.slice(error.node.pos).search(/\S/) + error.node.pos;
        const { line, character } = source.getLineAndCharacterOfPosition(Math.max(start, 0));
        throw new Error(`${path}:${line + 1}:${character + 1}: ${error.message}`);
      }
    });
    return [...(head ? [head, ''] : []), ...lines.flatMap(wrap)].map((line) => line.trimEnd()).join('\n');
  }
}

/** The C of each part that is not handwritten. */
export function printParts(parts: readonly Part[]): { path: string; text: string }[] {
  const printer = new Printer(inlinedIn(parts.flatMap(({ statements }) => statements)));
  return parts.flatMap((part) => {
    if (!HANDWRITTEN.includes(part.path)) return { path: part.path, text: printer.print(part) };
    printer.note(part);
    return [];
  });
}
