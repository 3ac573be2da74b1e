import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { coneGen, scratch } from '../support/shell.js';

it('init writes a spec that builds, and never replaces a file', () => {
  const cwd = scratch({ 'mine.yaml': 'mine' });
  expect(coneGen(['init', 'cones/barrier'], { cwd })).toMatchObject({
    status: 0,
    stdout: 'wrote cones/barrier.yaml\n',
  });
  expect(coneGen(['build', 'cones'], { cwd })).toMatchObject({ status: 0, stderr: '' });
  expect(coneGen(['init', 'mine'], { cwd }).status).toBe(2);
  expect(coneGen(['init', 'a*b'], { cwd }).status).toBe(2);
  expect(readFileSync(join(cwd, 'mine.yaml'), 'utf8')).toBe('mine');
});

it('explain gives the derivation', () => {
  const cwd = scratch({ 'a.yaml': 'formula: max(exp(x), 1 - 2x)\ndomain: x <= 3' });
  const { stdout } = coneGen(['explain', 'a.yaml'], { cwd });
  for (const fact of [
    'A corner at x = 0, where the slope jumps from -2 to 1.',
    'At the end x = 3, where f = 20.0855, a face rises',
    'c(x) = exp(x) - x * exp(x)',
    'f*(u) = u * (log(u) - 1)  (1 < u < 20.0855)',
    'p - 2 * gamma = x  (p < 0)',
    'h(r) = ',
    '1 add, 1 exp, 1 multiply',
    'the worst error is',
  ]) {
    expect(stdout).toContain(fact);
  }
  expect(coneGen(['explain', 'softplus']).stdout).toContain('f = log1p(exp(-x)) + x');
});

it('explain --html replaces its own page, and no other file', () => {
  const cwd = scratch({ 'mine.html': 'mine' });
  const statuses = ['page.html', 'page.html', 'mine.html'].map(
    (file) => coneGen(['explain', 'l1-norm', '--html', file], { cwd }).status,
  );
  expect(statuses).toEqual([0, 0, 2]);
  expect(readFileSync(join(cwd, 'mine.html'), 'utf8')).toBe('mine');
});

it.each([
  [[]],
  [['biuld']],
  [['build']],
  [['build', 'a', '--ot', 'b']],
  [['build', 'a', '--check', '--watch']],
  [['build', 'a', '--out']],
])('%j is bad usage', (args) =>
  expect(coneGen(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('--help') }),
);

it.each([[[]], [['build']], [['project']], [['explain']], [['init']]])('%j --help has examples', (args) => {
  expect(coneGen([...args, '--help'])).toMatchObject({ status: 0, stdout: expect.stringContaining('Examples:') });
});

it("explain's symbols give way to a parameter's name", () => {
  const cwd = scratch({ 'a.yaml': 'formula: abs(x)^p / p\nparameters: {p: {default: 3, range: "[2, 4]"}}' });
  const { stdout } = coneGen(['explain', 'a.yaml'], { cwd });
  expect(stdout).toMatch(/([a-oq-z]) \+ gamma \* \1\^\(p - 1\) = x/);
});
