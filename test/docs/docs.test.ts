import { cpSync, existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { specJsonSchema } from '../../generator/index.js';
import { BUNDLED } from '../support/cones.js';
import { blocksOf, newProject, readPage, runBlocks } from '../support/manual.js';
import { ROOT } from '../support/shell.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((file) => (file.endsWith('.md') ? `docs/${file}` : [])),
];

/** The tests of the C and Python targets run their pages, and their blocks of the README. */
const nodeBlocksOf = (page) =>
  ['docs/c.md', 'docs/python.md'].includes(page)
    ? []
    : blocksOf(page).filter(({ kind }) => !['c', 'python', 'mermaid'].includes(kind));

it.each(PAGES.filter((page) => nodeBlocksOf(page).length > 0))('%s does what it says', (page) => {
  const cwd = newProject();
  if (page === 'README.md')
    for (const folder of ['cones', 'generated']) cpSync(join(ROOT, folder), join(cwd, folder), { recursive: true });
  runBlocks(nodeBlocksOf(page), cwd);
});

it.each(PAGES)('%s links only to what the installed package has', (page) => {
  const { files } = JSON.parse(readPage('package.json'));
  const isShipped = (path) => existsSync(join(ROOT, path)) && [...files, 'LICENSE'].includes(path.split(/[\\/]/)[0]);
  const targets = [...readPage(page).matchAll(/\]\((?!https:)([^)#]+)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !isShipped(join(dirname(page), target)))).toEqual([]);
});

it('the catalogue lists every bundled cone', () => {
  const listed = [...readPage('docs/catalogue.md').matchAll(/^\| `([\w-]+)`.*, (?:x|X|eta)/gm)].map(([, name]) => name);
  expect(listed.sort()).toEqual(BUNDLED.toSorted());
});

it("the published schema is the validator's", async () => {
  await expect(`${JSON.stringify(specJsonSchema(), null, 2)}\n`).toMatchFileSnapshot('../../docs/spec.schema.json');
});
