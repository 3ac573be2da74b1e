import { delimiter, join } from 'node:path';
import { ROOT, shell } from './shell.js';

/** An interpreter that has PyTorch 2, JAX and CVXPY. `PYTHON` may have an older PyTorch. */
export const { FRAMEWORKS_PYTHON } = process.env;
if (!FRAMEWORKS_PYTHON) throw new Error('set FRAMEWORKS_PYTHON to a Python with the packages that .ci/run gives it');

/** A virtual environment with the packages of the Python in `PYTHON`. Nothing is downloaded. */
export function environmentIn(folder, python = process.env.PYTHON ?? 'python3', venv = 'venv') {
  shell(`"${python}" -m venv --system-site-packages ${venv}`, folder);
  // pip reads 0 here as "do not isolate".
  const pip = { PIP_NO_BUILD_ISOLATION: '0', PIP_NO_INDEX: '1' };
  return { PATH: join(folder, venv, 'bin') + delimiter + process.env.PATH, PYTHONDONTWRITEBYTECODE: '1', ...pip };
}

export const ruff = (command, cwd) =>
  shell(`"${FRAMEWORKS_PYTHON}" -m ruff ${command} --config "${ROOT}/ruff.toml"`, cwd);
