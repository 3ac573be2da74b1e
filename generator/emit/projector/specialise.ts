// The projector's source, cut down to what one cone needs. All of its files share one scope.
import { posix } from 'node:path';
import { ts } from 'ts-morph';
import { readTemplate } from '../../common/templates.js';
import { type Flags, fold } from './fold.js';
import { prune, type Roots, unusedParameters, withoutParameters } from './prune.js';
import { isExported, nameOf, rewrite, usesOf } from './tree.js';

/** What is kept of one file. Its statements are rewritten, but have their places in `source`. */
export interface Part {
  /** Within `templates/`. */
  readonly path: string;
  /** The comment that opens the file. */
  readonly head: string;
  readonly source: ts.SourceFile;
  readonly statements: readonly ts.Statement[];
}

export const KERNEL = 'projector/kernel.ts';
/** What a kernel may call. */
export const HELPERS = [
  'common/numbers.ts',
  ...['elementary', 'normal', 'gamma', 'records'].map((name) => `projector/base/${name}.ts`),
];

const PARSING = { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };

export function parsePart(path: string, text: string): Part {
  const head = /^(\/\/.*\n)*/.exec(text)![0];
  const source = ts.createSourceFile(path, text.replace(head, head.replace(/.+/g, '')), PARSING, true);
  return { path, head: head.trim(), source, statements: source.statements };
}

const parsed = new Map<string, Part>();

/** The files and all that they import, each after its imports. `standIns` says which file takes another's place. */
export function partsFor(paths: readonly string[], standIns: Readonly<Record<string, string>> = {}): Part[] {
  const parts = new Set<Part>();
  const visit = (named: string): void => {
    const path = standIns[named] ?? named;
    const part = parsed.get(path) ?? parsed.set(path, parsePart(path, readTemplate(path))).get(path)!;
    if (parts.has(part)) return;
    for (const node of part.statements.filter((each) => ts.isImportDeclaration(each) || ts.isExportDeclaration(each))) {
      visit(posix.join(path, '..', (node.moduleSpecifier as ts.StringLiteral).text.replace(/js$/, 'ts')));
    }
    parts.add(part);
  };
  paths.forEach(visit);
  return [...parts];
}

/** The parts with nothing that the roots do not reach. */
export function pruned(parts: readonly Part[], roots: Roots): Part[] {
  const kept = prune(
    parts.flatMap(({ statements }) => statements),
    roots,
  );
  return parts
    .map((part) => ({ ...part, statements: kept.splice(0, part.statements.length).flatMap((each) => each ?? []) }))
    .filter(({ statements }) => statements.length > 0);
}

/** All that the rest of the projector depends on in a kernel: what each name uses outside it, and of its own parameters. */
function outlineOf({ statements }: Part, names: readonly string[]): unknown[] {
  const byName = new Map(statements.map((node) => [nameOf(node)!, node]));
  return names.map((name) => {
    const reached = new Set([name]);
    for (const each of reached)
      for (const used of byName.has(each) ? usesOf(byName.get(each)!).names : []) reached.add(used);
    const nodes = [...reached].flatMap((each) => byName.get(each) ?? []);
    const locals = nodes.flatMap((node) => usesOf(node).locals);
    const fields = nodes.flatMap((node) => usesOf(node).fields).filter((field) => !(field in Math));
    const outer = [...reached].filter((each) => (names.includes(each) || !byName.has(each)) && !locals.includes(each));
    return [[...new Set([...outer, ...fields])].sort(), ...unusedParameters(nodes.slice(0, 1)).values()];
  });
}

const specialised = new Map<string, { parts: Part[]; kept: Set<string> }>();

/**
 * The projector with its flags folded and all else pruned, and what it needs of the kernel. Kernels with one outline get
 * the same array of parts, so whatever is made of it can be remembered too. `adapt` rewrites what is kept.
 */
export function specialise(
  source: readonly Part[],
  kernelText: string,
  flags: Flags,
  roots: Roots,
  adapt?: (parts: readonly Part[]) => Part[],
): { parts: readonly Part[]; kernel: Part } {
  const names = source.find(({ path }) => path === KERNEL)!.statements.flatMap((node) => nameOf(node) ?? []);
  const [whole] = pruned([parsePart(KERNEL, kernelText)], { ...roots, names: new Set(names) }) as [Part];
  const key = JSON.stringify([
    source.map(({ path }) => path),
    flags,
    [...roots.names].sort(),
    [...roots.fields].sort(),
    outlineOf(whole, names),
  ]);
  if (!specialised.has(key)) {
    const folded = (part: Part): Part => ({
      ...part,
      statements: part.statements.filter(nameOf).map((node) => fold(node, flags)),
    });
    const plain = pruned(
      source.map((part) => (part.path === KERNEL ? whole : folded(part))),
      roots,
    );
    const parts = adapt ? pruned(adapt(plain), roots) : plain;
    const kept = parts.find(({ path }) => path === KERNEL)!.statements.map((node) => nameOf(node)!);
    specialised.set(key, { parts, kept: new Set(kept.filter((name) => names.includes(name))) });
  }
  const { parts, kept } = specialised.get(key)!;
  const [needed] = pruned([whole], { ...roots, names: kept }) as [Part];
  const unused = unusedParameters(needed.statements);
  return { parts, kernel: { ...needed, statements: needed.statements.map((node) => withoutParameters(node, unused)) } };
}

/** f with its residual, which open a file; and the rest of the kernel. */
export function splitKernel(kernel: Part): [Part, Part] {
  const count = kernel.statements.findIndex((node) => nameOf(node) === 'residualOf') + 1;
  return [
    { ...kernel, statements: kernel.statements.slice(0, count) },
    { ...kernel, head: '', statements: kernel.statements.slice(count) },
  ];
}

/** Whether a blank line stands before a node, and before its comments. */
export const followsGap = ({ pos }: ts.Node, { text }: ts.SourceFile): boolean =>
  /^ *\n\n/.test(text.slice(pos, pos + 9));

export const withoutExport = (node: ts.Statement): ts.Statement =>
  isExported(node) ? rewrite(node, (inner) => (inner.kind === ts.SyntaxKind.ExportKeyword ? undefined : inner)) : node;

export const titleOf = (path: string): string => path.replace(/^\w+\/|\.ts$/g, '');
