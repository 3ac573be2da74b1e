// What each target writes for a spec.

import { OUR_FAULT, refuse } from './common/diagnostics.js';
import { hasFlag } from './common/lifts.js';
import { NOT_RUN } from './common/package.js';
import { emitC, LIBRARIES } from './emit/c/source.js';
import { emitCTests } from './emit/c/tests.js';
import type { Output, Target } from './emit/places.js';
import { pythonFiles } from './emit/python/package.js';
import { testSuites } from './emit/suites.js';
import { markFor } from './emit/text.js';
import { declarationsOf, toJavaScript } from './emit/ts/compiler.js';
import { emitTests } from './emit/ts/tests.js';
import type { Compilation } from './pipeline.js';
import { runC } from './verify/native.js';

interface EmitOptions {
  /** The name of the Python package. */
  readonly package: string;
  /** Whether to run the C where that is possible. */
  readonly checks: boolean;
  warn(message: string, hint: string): void;
}

/** Holds the C to all of the cases that the TypeScript was held to. */
function cFiles({ analysis, verification }: Compilation, { checks, warn }: EmitOptions): Output[] {
  const { name, lift, f } = analysis.spec;
  const { header, source } = emitC(analysis, verification, name);
  const [headerPath, sourcePath, testPath] = [`${name}.h`, `${name}.c`, `${name}.test.c`];
  if (checks) {
    const files = {
      [headerPath]: header,
      [sourcePath]: source,
      [testPath]: emitCTests(analysis, verification, verification.suites),
    };
    const outcome = runC(files, [sourcePath, testPath], LIBRARIES[hasFlag({ lift }, 'MATRIX') ? 'matrix' : 'plain']);
    if (outcome.kind === 'failed') refuse(`the C fails its verification: ${outcome.reason}`, f.span, OUR_FAULT);
    if (outcome.kind === 'unrun')
      warn(`${NOT_RUN}: ${outcome.reason}`, 'set CC to a C compiler, or run the emitted tests where there is one');
  }
  return [
    { path: sourcePath, text: source },
    { path: headerPath, text: header },
    { path: testPath, text: emitCTests(analysis, verification, testSuites(analysis, verification)), role: 'test' },
  ];
}

function packageFiles(compilation: Compilation, options: EmitOptions, hasSolver: boolean): Output[] {
  if (options.checks) cFiles(compilation, options);
  return pythonFiles(compilation.analysis, compilation.verification, options.package, hasSolver);
}

const EMITTERS: Record<Target, (compilation: Compilation, options: EmitOptions) => Output[]> = {
  ts({ analysis, verification, source }) {
    return [
      { path: `${analysis.spec.name}.ts`, text: source },
      { path: `${analysis.spec.name}.test.ts`, text: emitTests(analysis, verification), role: 'test' },
    ];
  },
  js({ analysis, verification, source }) {
    return [
      { path: `${analysis.spec.name}.js`, text: toJavaScript(source) },
      { path: `${analysis.spec.name}.d.ts`, text: `// ${markFor(analysis.spec.fileName)}\n${declarationsOf(source)}` },
      { path: `${analysis.spec.name}.test.js`, text: toJavaScript(emitTests(analysis, verification)), role: 'test' },
    ];
  },
  c: cFiles,
  python: (compilation, options) => packageFiles(compilation, options, false),
  cvxpy: (compilation, options) => packageFiles(compilation, options, true),
};

export interface FileOptions extends Omit<EmitOptions, 'warn'> {
  readonly targets: readonly Target[];
  readonly tests: boolean;
}

/** Each target's files, the main one first. */
export function filesOf(compilation: Compilation, options: FileOptions): Output[][] {
  const warn = (message: string, hint: string): void => {
    if (!compilation.warnings.some((known) => known.message === message))
      compilation.warnings.push({ message, hint, span: { start: 0, end: 0 } });
  };
  return options.targets.map((target) => {
    const checks = options.checks && (target === 'c' || !options.targets.includes('c'));
    return EMITTERS[target](compilation, { ...options, checks, warn }).filter(
      ({ role }) => options.tests || role !== 'test',
    );
  });
}
