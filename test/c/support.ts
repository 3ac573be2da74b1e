import { join } from 'node:path';
import { MAIN, ROOT, scratch, shell } from '../support/shell.js';

export const STRICT = '-std=c99 -Wall -Wextra -Wpedantic -Wshadow -Werror';
export const SANITIZED = '-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all';
export const sourceOf = (file) => `"${join(ROOT, 'test/c', file)}"`;

/** A folder with the C of bundled cones. The tests compile it themselves, so the build is given no compiler. */
export function folderWith(...names) {
  const folder = scratch();
  shell(`node "${MAIN}" build ${names.join(' ')} --target c --out .`, folder, { CC: 'none' });
  return folder;
}
