// Remembers a spec's last build. An entry that is missing, damaged or cannot be written only costs time.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compilerCommand, MANIFEST, PACKAGE_ROOT } from '../common/package.js';
import { writeAtomically } from './files.js';

const digest = (...parts: (string | Buffer)[]): string =>
  parts.reduce((hash, part) => hash.update(part).update('\0'), createHash('sha256')).digest('hex');

const filesIn = (folder: string): string[] =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((file) => join(folder, file))
    .filter((file) => statSync(file).isFile());

/** The generator's running code, its templates and bundled specs, and the manifests of its dependencies. */
function generatorDigest(): string {
  const folders = [new URL('..', import.meta.url), new URL('templates', PACKAGE_ROOT), new URL('cones', PACKAGE_ROOT)];
  const manifests = Object.keys(MANIFEST.dependencies).flatMap(
    (name) =>
      createRequire(import.meta.url)
        .resolve.paths(name)!
        .map((folder) => join(folder, name, 'package.json'))
        .find(existsSync) ?? [],
  );
  const files = folders.flatMap((folder) => filesIn(fileURLToPath(folder))).sort();
  return digest(...[...files, ...manifests].map((file) => readFileSync(file)));
}

function compilerVersion(): string {
  const [compiler, ...flags] = compilerCommand();
  return `${compiler} ${flags} ${spawnSync(compiler, [...flags, '--version']).stdout}`;
}

let generator: string | undefined;

/** What `make` gives for a spec's path, text and options. It is remembered if it is defined and lasting. */
export async function remembered<T>(
  { path, text, options, compiles }: { path: string; text: string; options: object; compiles: boolean },
  make: () => Promise<T | undefined>,
  isLasting: (made: T) => boolean = () => true,
): Promise<T | undefined> {
  const { CONE_GEN_CACHE, XDG_CACHE_HOME } = process.env;
  const folder = CONE_GEN_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'cone-gen');
  // One entry for each spec and its options, so the cache does not grow with every edit.
  const file = join(folder, digest(resolve(path), JSON.stringify(options)));
  generator ??= generatorDigest();
  const key = digest(path, text, generator, compiles ? compilerVersion() : '');
  try {
    const [seal, payload] = readFileSync(file, 'utf8').split('\n') as [string, string];
    if (seal === digest(key, payload)) return JSON.parse(payload) as T;
  } catch {}
  const made = await make();
  try {
    const payload = JSON.stringify(made);
    if (made !== undefined && isLasting(made))
      writeAtomically([{ path: file, text: `${digest(key, payload)}\n${payload}` }]);
  } catch {}
  return made;
}
