// From what the user typed to spec files.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Diagnostic } from '../common/diagnostics.js';
import { PACKAGE_ROOT } from '../common/package.js';
import type { Compilation } from '../pipeline.js';
import { Failure, onDisk } from './failure.js';
import { canRead, isFolder, readText } from './files.js';
import { progress, reportDiagnostics } from './terminal.js';

export const SPEC_EXTENSION = /\.ya?ml$/i;
export const CATALOGUE = fileURLToPath(new URL('cones', PACKAGE_ROOT));

/** The specs in a folder and below it, in an order that no file system changes. A search passes over what it cannot read. */
export function specsIn(folder: string, isSearch = false): string[] {
  if (isSearch && !canRead(folder)) return [];
  return onDisk('read', folder, () => readdirSync(folder, { withFileTypes: true }))
    .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory()
        ? specsIn(path, isSearch)
        : SPEC_EXTENSION.test(entry.name) && (!isSearch || canRead(path))
          ? [path]
          : [];
    });
}

/** A file of that name wins over a bundled cone. */
export function locateSpec(given: string): { path: string; isBundled: boolean } {
  if (existsSync(given) && !isFolder(given)) return { path: given, isBundled: false };
  const names = readdirSync(CATALOGUE).map((file) => file.replace(SPEC_EXTENSION, ''));
  if (names.includes(given)) return { path: join(CATALOGUE, `${given}.yaml`), isBundled: true };
  const hint = existsSync(`${given}.yaml`)
    ? `did you mean ${given}.yaml?`
    : `the bundled cones are ${names.join(', ')}`;
  throw new Failure(isFolder(given) ? `${given} is a folder, not a spec` : `there is no spec at ${given}`, hint);
}

/** Compiles a spec, and shows its progress. The result is undefined if it was refused. */
export async function compileText<T>(
  text: string,
  path: string,
  finish: (compilation: Compilation) => T,
): Promise<{ result: T | undefined; diagnostics: Diagnostic[] }> {
  progress(`deriving ${path}`);
  const compiled = (await import('../pipeline.js')).compile(text, path, finish, (step) => progress(`${path}: ${step}`));
  progress('');
  return compiled;
}

/** The same for a file, with its diagnostics reported. */
export async function compileFile<T>(path: string, finish: (compilation: Compilation) => T): Promise<T | undefined> {
  const { result, diagnostics } = await compileText(readText(path), path, finish);
  reportDiagnostics(diagnostics);
  return result;
}
