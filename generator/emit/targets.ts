// What each target writes for a spec.
import { isMatrix } from '../common/cone.js';
import { OUR_FAULT, refuse } from '../common/diagnostics.js';
import type { Compilation } from '../pipeline.js';
import { runC } from '../verify/native.js';
import { emitC, LIBRARIES } from './c/source.js';
import { emitCTests } from './c/tests.js';
import { markFor } from './header.js';
import type { Target } from './places.js';
import { pythonFiles } from './python/package.js';
import { testSuites } from './suites.js';
import { declarationsOf, toJavaScript, typeErrors } from './ts/compiler.js';
import { emitTests } from './ts/tests.js';

export interface GeneratedFile {
  /** Relative to the output folder, with `/` between its parts. */
  readonly path: string;
  readonly text: string;
}

export interface Output extends GeneratedFile {
  /** A `shared` file is the same for every spec. */
  readonly role?: 'test' | 'shared';
}

export interface EmitOptions {
  /** The name of the Python package. */
  readonly package: string;
  /** Whether to type-check the TypeScript, and to run the C where that is possible. */
  readonly checks: boolean;
  warn(message: string, hint: string): void;
}

function checkedSource({ analysis, source }: Compilation, { checks }: EmitOptions): string {
  const [error] = checks ? typeErrors(source) : [];
  if (error) refuse(`the module does not type-check (${error})`, analysis.spec.f.span, OUR_FAULT);
  return source;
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
    const outcome = runC(files, [sourcePath, testPath], LIBRARIES[isMatrix(lift) ? 'matrix' : 'plain']);
    if (outcome.kind === 'failed') refuse(`the C fails its verification: ${outcome.reason}`, f.span, OUR_FAULT);
    if (outcome.kind === 'unrun')
      warn(
        `the C was not run: ${outcome.reason}`,
        'set CC to a C compiler, or run the emitted tests where there is one',
      );
  }
  return [
    { path: sourcePath, text: source },
    { path: headerPath, text: header },
    { path: testPath, text: emitCTests(analysis, verification, testSuites(analysis, verification)), role: 'test' },
  ];
}

export const EMITTERS: Record<Target, (compilation: Compilation, options: EmitOptions) => Output[]> = {
  ts(compilation, options) {
    const { analysis, verification } = compilation;
    return [
      { path: `${analysis.spec.name}.ts`, text: checkedSource(compilation, options) },
      { path: `${analysis.spec.name}.test.ts`, text: emitTests(analysis, verification), role: 'test' },
    ];
  },
  js(compilation, options) {
    const { analysis, verification } = compilation;
    const source = checkedSource(compilation, options);
    return [
      { path: `${analysis.spec.name}.js`, text: toJavaScript(source) },
      { path: `${analysis.spec.name}.d.ts`, text: `// ${markFor(analysis.spec.fileName)}\n${declarationsOf(source)}` },
      { path: `${analysis.spec.name}.test.js`, text: toJavaScript(emitTests(analysis, verification)), role: 'test' },
    ];
  },
  c: cFiles,
  python(compilation, options) {
    if (options.checks) cFiles(compilation, options);
    return pythonFiles(compilation, options.package);
  },
};
