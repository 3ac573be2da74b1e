import { cpSync, existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { OPERATIONS, snakeCase } from '../../generator/common/operations.js';
import { specJsonSchema } from '../../generator/index.js';
import { BUNDLED, coneOf } from '../support/cones.js';
import { blocksOf, newProject, readPage, runBlocks } from '../support/manual.js';
import { ROOT } from '../support/shell.js';

const PAGES = [
  'README.md',
  'CHANGELOG.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((file) => (file.endsWith('.md') ? `docs/${file}` : [])),
];

/** The tests of the C and Python targets run their pages, and their blocks of the README. */
const nodeBlocksOf = (page) =>
  ['docs/c.md', 'docs/python.md', 'docs/cvxpy.md'].includes(page)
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
  const listed = [
    ...readPage('docs/catalogue.md')
      .split('\n## ')[0]
      .matchAll(/^\| `([\w-]+)`/gm),
  ].map(([, name]) => name);
  expect(listed.sort()).toEqual(BUNDLED.toSorted());
});

it("the published schema is the validator's", async () => {
  await expect(`${JSON.stringify(specJsonSchema(), null, 2)}\n`).toMatchFileSnapshot('../../docs/spec.schema.json');
});

it('the examples of docs/choosing.md build', () => {
  const rows = [
    ...readPage('docs/choosing.md')
      .split('## Examples')[1]
      .matchAll(/\| `(.*?)` +\| `(.*)`/g),
  ];
  expect(rows).toHaveLength(5);
  for (const [, formula, keys] of rows) coneOf([`formula: ${formula}`, ...keys.split('`, `')].join('\n'));
});

it("the manual's operations are the generator's", async () => {
  const NEEDS = {
    entries: 'Needs a scalar or separable f.',
    argmax: 'Needs a strictly convex sum.',
    perspective: 'Needs a set with no fixed block.',
  };
  const rows = Object.entries(OPERATIONS).map(
    ([name, { input, argument = input, direction, given, remark, sides, batches, needs }]) => {
      const call = `${name}(${[argument, direction && 'direction', given].filter(Boolean).join(', ')})`;
      const versions = [sides && '`Dual`, `Polar`', batches && '`Many`'].filter(Boolean).join(', ');
      return [`\`${call}\``, `\`${snakeCase(name)}\``, [remark, NEEDS[needs]].filter(Boolean).join(' '), versions];
    },
  );
  const page = readPage('docs/operations.md').replace(/^(\|.*\n)+/m, (table) => {
    const head = table
      .match(/.*/)[0]
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim());
    // Aligned, as the formatter leaves it.
    const widths = head.map((_, column) => Math.max(...[head, ...rows].map((row) => row[column].length)));
    return [head, widths.map((width) => '-'.repeat(width)), ...rows]
      .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |\n`)
      .join('');
  });
  await expect(page).toMatchFileSnapshot('../../docs/operations.md');
});
