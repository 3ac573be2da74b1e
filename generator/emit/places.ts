// Which target a generated file belongs to. The command line reads this without loading the generator.
import { readdirSync, readFileSync } from 'node:fs';
import { PACKAGE_ROOT } from '../common/package.js';

export const TARGETS = ['ts', 'js', 'c', 'python', 'cvxpy'] as const;
export type Target = (typeof TARGETS)[number];

/** Each once. The package for CVXPY holds the plain one. */
export const distinct = (targets: readonly Target[]): Target[] =>
  [...new Set(targets)].filter((each) => each !== 'python' || !targets.includes('cvxpy'));

/** The files of the solver that these targets need, which are generated already. */
export function solverFiles(targets: readonly Target[], isAskedFor: boolean): GeneratedFile[] {
  const folder = new URL('generated/solver/', PACKAGE_ROOT);
  return readdirSync(folder).flatMap((file) =>
    [
      ...(isAskedFor && targets.includes('c') && file.startsWith('cone_gen_solver.') ? [file] : []),
      ...(targets.includes('cvxpy') ? [`native/solver/${file}`] : []),
    ].map((path) => ({ path, text: readFileSync(new URL(file, folder), 'utf8') })),
  );
}

export interface GeneratedFile {
  /** Relative to the output folder, with `/` between its parts. */
  readonly path: string;
  readonly text: string;
}

export interface Output extends GeneratedFile {
  /** A `shared` file is the same for every spec. */
  readonly role?: 'test' | 'shared';
}

/** The folders, within the output folder, in which a target has the files of its specs. */
export const foldersOf = (target: Target, packageName: string): string[] =>
  target === 'python' || target === 'cvxpy' ? [`src/${packageName}`, 'native', 'tests'] : ['.'];

export const OWN_FILES: Record<Target, RegExp> = {
  ts: /(?<!\.d)\.ts$/,
  js: /\.(js|d\.ts)$/,
  c: /\.[ch]$/,
  python: /\.(pyi?|[ch])$/,
  cvxpy: /\.(pyi?|[ch])$/,
};

export const isTestFile = (path: string): boolean => /\.test\.\w+$|(^|\/)tests\/[^/]*\.py$/.test(path);

export const PYTHON_KEYWORDS = `False None True and as assert async await break class continue def del elif else except
  finally for from global if import in is lambda nonlocal not or pass raise return try while with yield`.split(/\s+/);

/** Why a Python package cannot have this name, if it cannot. */
export function packageProblem(name: string): string | undefined {
  if (
    /^[A-Za-z](\w*[A-Za-z\d])?$/.test(name) &&
    ![...PYTHON_KEYWORDS, 'numpy', 'torch', 'jax', 'cvxpy', 'scipy'].includes(name)
  )
    return undefined;
  return `${JSON.stringify(name)} cannot be the name of the Python package; use letters, digits and \`_\`, and no name that is taken`;
}
