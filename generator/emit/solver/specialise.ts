// The solver's source, cut down to what one cone needs. All of its files share one scope.
import { posix } from 'node:path';
import { ts } from 'ts-morph';
import { readTemplate } from '../../common/templates.js';
import { type Flags, fold } from './fold.js';
import { hoist } from './hoist.js';
import { prune, type Roots } from './prune.js';
import { isExported, nameOf, rewrite } from './tree.js';

/** What is kept of one file. Its statements are rewritten, but have their places in `source`. */
export interface Part {
  /** Within `templates/`. */
  readonly path: string;
  /** The comment that opens the file. */
  readonly head: string;
  readonly source: ts.SourceFile;
  readonly statements: readonly ts.Statement[];
}

export const KERNEL = 'solver/kernel.ts';
/** What a kernel may call. */
export const HELPERS = ['solver/base/numbers.ts', 'solver/base/elementary.ts', 'solver/base/records.ts'];

export function parsePart(path: string, text: string): Part {
  const head = /^(\/\/.*\n)*/.exec(text)![0];
  const source = ts.createSourceFile(path, text.replace(head, head.replace(/.+/g, '')), ts.ScriptTarget.Latest, true);
  return { path, head: head.trim(), source, statements: source.statements };
}

const parsed = new Map<string, Part>();

/** The files and all that they import, each after its imports. */
export function partsFor(paths: readonly string[]): Part[] {
  const parts = new Set<Part>();
  const visit = (path: string): void => {
    const part = parsed.get(path) ?? parsed.set(path, parsePart(path, readTemplate(path))).get(path)!;
    if (parts.has(part)) return;
    for (const { moduleSpecifier } of part.statements.filter(ts.isImportDeclaration)) {
      const { text } = moduleSpecifier as ts.StringLiteral;
      if (text.startsWith('.')) visit(posix.join(path, '..', text.replace(/js$/, 'ts')));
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

/** The parts with the kernel in its place, the flags folded, and pruned. */
export function specialise(parts: readonly Part[], kernel: string, flags: Flags, roots: Roots): Part[] {
  const folded = parts
    .map((part) => (part.path === KERNEL ? parsePart(KERNEL, kernel) : part))
    .map((part) => ({ ...part, statements: part.statements.filter(nameOf).map((node) => hoist(fold(node, flags))) }));
  return pruned(folded, roots);
}

/** Whether a blank line stands before a node, and before its comments. */
export const followsGap = ({ pos }: ts.Node, { text }: ts.SourceFile): boolean =>
  /^ *\n\n/.test(text.slice(pos, pos + 9));

export const withoutExport = (node: ts.Statement): ts.Statement =>
  isExported(node) ? rewrite(node, (inner) => (inner.kind === ts.SyntaxKind.ExportKeyword ? undefined : inner)) : node;

export const titleOf = (path: string): string => path.replace(/^\w+\/|\.ts$/g, '');
