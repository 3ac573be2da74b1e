// Runs the manual: a YAML block that opens with a path is a file, a shell or TypeScript block is run, and a text block
// right after one is part of its output.
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { specJsonSchema } from '../generator/index.js';
import { BUNDLED, coneOf } from './support/cones.js';
import { MAIN, ROOT, scratch, shell, writeFiles } from './support/shell.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((file) => (file.endsWith('.md') ? `docs/${file}` : [])),
];
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const blocksOf = (page) =>
  [...read(page).matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, kind, text]) => ({ kind, text }));

/** A project in which cone-gen, vitest and tsx are installed. The real installs have tests of their own. */
function newProject() {
  const tools = {
    'cone-gen': MAIN,
    vitest: join(ROOT, 'node_modules/vitest/vitest.mjs'),
    tsx: join(ROOT, 'node_modules/tsx/dist/cli.mjs'),
  };
  const folder = scratch({ 'package.json': '{ "type": "module" }' });
  for (const [name, path] of Object.entries(tools)) {
    writeFiles(folder, { [`node_modules/.bin/${name}`]: `#!/bin/sh\nexec node "${path}" "$@"\n` });
    chmodSync(join(folder, 'node_modules/.bin', name), 0o755);
  }
  symlinkSync(ROOT, join(folder, 'node_modules/cone-gen'));
  symlinkSync(join(ROOT, 'node_modules/vitest'), join(folder, 'node_modules/vitest'));
  return folder;
}

it.each(PAGES.filter((page) => blocksOf(page).length > 0))('%s does what it says', (page) => {
  const cwd = newProject();
  if (page === 'README.md')
    for (const folder of ['cones', 'generated']) cpSync(join(ROOT, folder), join(cwd, folder), { recursive: true });
  const run = (command) => shell(command, cwd, { npm_config_offline: 'true' });
  let output = '';
  for (const { kind, text } of blocksOf(page)) {
    if (kind === 'text') expect(output).toContain(text.trimEnd());
    else if (kind === 'yaml') {
      coneOf(text);
      const [, path] = text.match(/^# (\S+)\n/) ?? [];
      if (path) writeFiles(cwd, { [path]: text });
    } else if (kind === 'ts') {
      writeFiles(cwd, { 'main.ts': text });
      output = run('npx tsx main.ts');
    } else {
      // What npm itself does here is what `.ci/run` and the install tests do.
      const commands = text.replaceAll('npm ci && ', '').split('\n');
      output = commands
        .filter((line) => line && !line.startsWith('npm '))
        .map(run)
        .join('');
    }
  }
});

it.each(PAGES)('%s has no broken link', (page) => {
  const targets = [...read(page).matchAll(/\]\((?!https:)([^)#]+)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
});

it('the catalogue lists every bundled cone', () => {
  const listed = [...read('docs/catalogue.md').matchAll(/^\| `([\w-]+)`/gm)].map(([, name]) => name);
  expect(listed.sort()).toEqual(BUNDLED.toSorted());
});

it("the published schema is the validator's", async () => {
  await expect(`${JSON.stringify(specJsonSchema(), null, 2)}\n`).toMatchFileSnapshot('../docs/spec.schema.json');
});
