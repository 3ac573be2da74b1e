// The bundled cones as users get them, and copies of them that count their own work.
import { readdirSync, readFileSync } from 'node:fs';
import type { ConeModule } from '../generator/common/cone.js';

export const NAMES = readdirSync(new URL('../cones', import.meta.url)).map((file) => file.replace('.yaml', ''));

export const builtUrl = (name: string): URL => new URL(`../dist/generated/${name}.js`, import.meta.url);
export const bundled = (name: string): Promise<ConeModule> => import(builtUrl(name).href);

export async function counted(name: string): Promise<ConeModule & { readonly evaluations: number }> {
  const source = readFileSync(builtUrl(name), 'utf8').replace(/^function evaluate\(.*\{$/m, '$& evaluations++;');
  return import(`data:text/javascript,${encodeURIComponent(`export let evaluations = 0;\n${source}`)}`);
}
