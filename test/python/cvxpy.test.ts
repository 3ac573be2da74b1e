// Installs the package with its solver as the manual says, and uses it.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { blocksOf, newProject, runBlocks } from '../support/manual.js';
import { environmentIn, FRAMEWORKS_PYTHON, ruff } from '../support/python.js';
import { ROOT, shell } from '../support/shell.js';

it('solves problems from CVXPY', () => {
  const cwd = newProject();
  const environment = environmentIn(cwd, FRAMEWORKS_PYTHON);
  const run = (command) => shell(command, cwd, environment);
  cpSync(join(ROOT, 'examples'), join(cwd, 'examples'), { recursive: true });
  const specs = 'huber hyperbolic log-det power simplex examples/p-ball.yaml';
  run(`CC=none npx cone-gen build ${specs} --target cvxpy --out python`);
  runBlocks(blocksOf('docs/cvxpy.md'), cwd, environment);
  const isPython = ({ kind }) => kind === 'python';
  runBlocks(blocksOf('README.md').filter(isPython), cwd, environment);
  expect(run('python examples/robust_regression.py')).toMatch(/\d/);
  expect(run(`python -m pytest -q -p no:cacheprovider "${ROOT}/test/python/test_cvxpy.py"`)).toMatch(/^\d+ passed/m);
  ruff('check python', cwd);
  expect(run(`python -m mypy --config-file "${ROOT}/test/python/mypy.ini" python/src/cones`)).toContain('Success');
}, 1_800_000);
