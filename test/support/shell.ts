import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MAIN = join(ROOT, 'dist/generator/cli/main.js');

export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

/** A folder outside the checkout that lasts for one test. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'cone-gen-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFiles(folder, files);
  return folder;
}

/** In a run this short, V8's optimiser costs more than it saves, and takes its time from the other tests. */
export const QUICK = '--no-opt';

export const coneGen = (args, { node = [QUICK], ...options } = {}) =>
  spawnSync(process.execPath, [...node, MAIN, ...args], { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });

/** Runs a shell command that must succeed, as a user would: without what npm and vitest have set for this run. */
export function shell(command, cwd, extra = {}) {
  const isInherited = ([name]) => !/^(npm_(package|lifecycle|config_(local_)?prefix)|VITEST|NODE_ENV)/i.test(name);
  const env = { ...Object.fromEntries(Object.entries(process.env).filter(isInherited)), NO_COLOR: '1', ...extra };
  const { status, stdout, stderr } = spawnSync(command, { cwd, env, shell: true, encoding: 'utf8' });
  expect(status, `${command}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}
