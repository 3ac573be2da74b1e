import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

/** A program and all that it imports, minified for a browser. */
export function bundleOf(path: string): string {
  const entryPoints = [fileURLToPath(new URL(path, import.meta.url))];
  return buildSync({ entryPoints, bundle: true, minify: true, format: 'esm', write: false }).outputFiles[0]!.text;
}
