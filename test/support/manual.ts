// Runs a page of the manual. A block whose first line is a comment with a path is a file; a shell, TypeScript or
// Python block is run; and a text block after one is part of its output.
import { chmodSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { coneOf } from './cones.js';
import { MAIN, QUICK, ROOT, scratch, shell, writeFiles } from './shell.js';

export const readPage = (page) => readFileSync(join(ROOT, page), 'utf8');
export const blocksOf = (page) =>
  [...readPage(page).matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, kind, text]) => ({ kind, text }));

/** A project in which cone-gen, vitest and tsx are installed. The real installs have tests of their own. */
export function newProject() {
  const tools = {
    'cone-gen': MAIN,
    vitest: join(ROOT, 'node_modules/vitest/vitest.mjs'),
    tsx: join(ROOT, 'node_modules/tsx/dist/cli.mjs'),
  };
  const folder = scratch({ 'package.json': '{ "type": "module" }' });
  for (const [name, path] of Object.entries(tools)) {
    writeFiles(folder, { [`node_modules/.bin/${name}`]: `#!/bin/sh\nexec node ${QUICK} "${path}" "$@"\n` });
    chmodSync(join(folder, 'node_modules/.bin', name), 0o755);
  }
  symlinkSync(ROOT, join(folder, 'node_modules/cone-gen'));
  symlinkSync(join(ROOT, 'node_modules/vitest'), join(folder, 'node_modules/vitest'));
  return folder;
}

const PROGRAMS = { ts: ['main.ts', 'npx tsx'], python: ['main.py', 'python'] };

export function runBlocks(blocks, cwd, environment = {}) {
  const run = (command) => shell(command, cwd, { npm_config_offline: 'true', ...environment });
  let output = '';
  for (const { kind, text } of blocks) {
    const [, path] = text.match(/^(?:#|\/\/) (\S+)\n/) ?? [];
    if (path) writeFiles(cwd, { [path]: text });
    if (kind === 'text') expect(output).toContain(text.trimEnd());
    else if (kind === 'yaml') coneOf(text);
    else if (kind in PROGRAMS) {
      const [file, runner] = PROGRAMS[kind];
      writeFiles(cwd, { [file]: text });
      output = run(`${runner} ${file}`);
    } else if (kind === 'sh') {
      // What npm itself does here is what `.ci/run` and the install tests do.
      const commands = text.replaceAll('npm ci && ', '').split('\n');
      output = commands
        .filter((line) => line && !line.startsWith('npm '))
        .map(run)
        .join('');
    } else expect(path, `a ${kind} block must name its file`).toBeDefined();
  }
}
