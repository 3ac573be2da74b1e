// The bundled cones as users get them.
import { readdirSync } from 'node:fs';
import type { ConeModule } from '../generator/common/cone.js';

export const NAMES = readdirSync(new URL('../cones', import.meta.url)).map((file) => file.replace('.yaml', ''));

export const builtUrl = (name: string): URL => new URL(`../dist/generated/${name}.js`, import.meta.url);
export const bundled = (name: string): Promise<ConeModule> => import(builtUrl(name).href);
