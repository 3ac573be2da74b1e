// Imports point one way, in TypeScript and in Python.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from './support/shell.js';

function importsOf(file) {
  const text = readFileSync(join(ROOT, file), 'utf8');
  const targets = file.endsWith('.py')
    ? [...text.matchAll(/from \.(?:(\w+) import| import (.*))/g)].flatMap(([, one, many]) =>
        (one ?? many).split(', ').map((name) => `${name}.py`),
      )
    : [...text.matchAll(/(?:from |import\()'(\.[^']*)\.js'/g)].map(([, path]) => `${path}.ts`);
  return targets.map((target) => posix.join(file, '..', target));
}

const FILES = ['generator', 'templates', 'model']
  .flatMap((top) =>
    readdirSync(join(ROOT, top), { recursive: true }).map((file) => `${top}/${file.replaceAll('\\', '/')}`),
  )
  .filter((file) => /\.(ts|py)$/.test(file));
const GRAPH = new Map(FILES.map((file) => [file, importsOf(file)]));

it('has no circle', () => {
  const [done, circles] = [new Set(), []];
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' → '));
    else if (!done.has(file)) for (const target of GRAPH.get(file) ?? []) visit(target, [...path, file]);
    done.add(file);
  };
  for (const file of FILES) visit(file, []);
  expect(GRAPH.get('templates/python/_core.py')).toContain('templates/python/_layered.py');
  expect(circles.join('\n')).toBe('');
});

it.each([
  [
    'generator',
    [
      'common',
      'numeric',
      'algebra',
      'spec',
      'pieces',
      'checks',
      'lower',
      'accuracy',
      'analysis',
      'verify',
      'emit',
      'pipeline.ts',
      'targets.ts',
      'explain',
      'index.ts',
      'perspective',
      'cli',
    ],
  ],
  [
    'templates/projector',
    [
      'base',
      'kernel.ts',
      'status.ts',
      'layout.ts',
      'boundary',
      'scalar',
      'triple',
      'separable',
      'argmax',
      'cone.ts',
      'lifts',
      'drivers',
      'operations.ts',
      'requests.ts',
    ],
  ],
])('each part of %s imports only from those before it', (top, layers) => {
  const layerOf = (file) => layers.indexOf(file.slice(top.length + 1).split('/')[0]);
  const edges = [...GRAPH]
    .flatMap(([file, targets]) => targets.map((target) => [file, target]))
    .filter((edge) => edge.every((file) => file.startsWith(`${top}/`)));
  expect(edges.length).toBeGreaterThan(100);
  expect(edges.filter(([file, target]) => layerOf(target) < 0 || layerOf(target) > layerOf(file)).join('\n')).toBe('');
});
