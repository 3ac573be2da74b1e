// Builds the package from its sdist, installs the wheel away from its folder, and uses it.
import { mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { blocksOf, newProject, runBlocks } from '../support/manual.js';
import { environmentIn, FRAMEWORKS_PYTHON, ruff } from '../support/python.js';
import { MAIN, ROOT, shell, writeFiles } from '../support/shell.js';

const CONES = [
  ...['exponential', 'hyperbolic', 'power', 'huber', 'lorentz', 'box', 'weighted-ell1', 'log'],
  ...[
    'log-det',
    'nuclear-norm',
    'simplex',
    'group-norm',
    'complex-psd',
    'weighted-power',
    `"${ROOT}/examples/p-ball.yaml"`,
  ],
];

let folder = '';
let environment = {};
const run = (command) => shell(command, folder, environment);

beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'cone-gen-'));
  environment = environmentIn(folder);
  // A spec's text and names must not be taken for Python.
  writeFiles(folder, {
    'lambda.yaml': JSON.stringify({
      description: 'A "quote", a """docstring""", a */ and a \\N',
      formula: 'lambda * x^2',
      parameters: { lambda: { default: 1, range: 'lambda > 0' } },
    }),
  });
  run(`CC=none node "${MAIN}" build lambda.yaml ${CONES.join(' ')} --target python --out project`);
  run('python -m build --no-isolation --outdir built project && pip install built/*.whl');
  renameSync(join(folder, 'project'), join(folder, 'moved'));
});
afterAll(() => rmSync(folder, { recursive: true }));

const pytest = (path, flags = '') =>
  run(`python -m pytest ${flags} -q -p no:cacheprovider -W error::RuntimeWarning "${path}"`);

it('passes its emitted tests', () => expect(pytest('moved/tests')).toMatch(/^\d+ passed in/m));

it('behaves as users of NumPy and PyTorch expect', () =>
  expect(pytest(`${ROOT}/test/python/test_numpy.py`, `"${ROOT}/test/python/test_torch.py"`)).toMatch(
    /^\d+ passed in/m,
  ));

it('has layers for PyTorch 2 and JAX, in a wheel that holds no pruned cone', () => {
  const current = environmentIn(folder, FRAMEWORKS_PYTHON, 'current');
  const build = (specs) => run(`CC=none node "${MAIN}" build ${specs} --target python --out layers --prune`);
  const specs = `lorentz power simplex log-det entmax group-norm "${ROOT}/test/python" "${ROOT}/examples/p-ball.yaml"`;
  build(`lambda.yaml ${specs}`);
  shell('pip install ./layers', folder, current);
  writeFiles(folder, { 'lambda.yaml': 'name: renamed\nformula: abs(x)' });
  build(`lambda.yaml ${specs}`);
  shell('pip install ./layers', folder, current);
  const installed = run('ls current/lib/*/site-packages/cones');
  expect([installed.includes('renamed'), installed.includes('lambda')]).toEqual([true, false]);
  expect(
    shell(`python -m pytest -q -p no:cacheprovider "${ROOT}/test/python/test_frameworks.py"`, folder, current),
  ).toMatch(/^\d+ passed/m);
});

it('passes the linter and the type checker', () => {
  ruff('check moved/src moved/tests moved/setup.py', folder);
  ruff('format --diff moved/src moved/tests', folder);
  expect(run('python -m mypy --strict moved/src/cones')).toContain('Success');
});

it('is tied to neither NumPy, LAPACK nor the processor that built it', () => {
  expect(readFileSync(join(folder, 'moved/setup.py'), 'utf8')).not.toMatch(/march|numpy/);
  const symbols = run('nm -D --undefined-only venv/lib/*/site-packages/cones/*.so');
  expect(symbols).toContain('PyModule');
  expect(symbols).not.toMatch(/PyArray|dsyevd|dgesdd|dgemm/);
});

it.each(['train_layer', 'learn_ball'])('the example %s checks out', (name) =>
  expect(run(`python "${ROOT}/examples/${name}.py"`)).toMatch(/\d/),
);

it('does what the manual says', () => {
  const cwd = newProject();
  runBlocks(blocksOf('docs/python.md'), cwd, environmentIn(cwd, FRAMEWORKS_PYTHON));
});
