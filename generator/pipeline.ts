// The stages, in order. Each throws a `Refusal` if the spec cannot go on.
import { forgetting } from './algebra/expression.js';
import { type Analysis, analyse } from './analysis/analysis.js';
import { attempt, type Diagnostic, OUR_FAULT, type Problem, place, Refusal, refuse } from './common/diagnostics.js';
import { loadModule, typeErrors } from './emit/ts/compiler.js';
import { emitModule } from './emit/ts/module.js';
import { emitTests } from './emit/ts/tests.js';
import { PORTABLE_MATH } from './numeric/portable.js';
import { normaliseText, readSpec } from './spec/read.js';
import { type Verification, verify } from './verify/verify.js';

export interface Compilation {
  readonly analysis: Analysis;
  readonly verification: Verification;
  /** The module's TypeScript. */
  readonly source: string;
}

export interface GeneratedFile {
  /** Relative to the output folder. */
  readonly path: string;
  readonly text: string;
}

function stages(text: string, fileName: string): Compilation {
  const spec = readSpec(text, fileName);
  const analysis = analyse(spec);
  const verification = verify(analysis, loadModule(emitModule(analysis), PORTABLE_MATH));
  return { analysis, verification, source: emitModule(analysis, verification) };
}

export function filesOf({ analysis, verification, source }: Compilation): GeneratedFile[] {
  const { name, f } = analysis.spec;
  const [error] = typeErrors(source);
  if (error) refuse(`the module does not type-check (${error})`, f.span, OUR_FAULT);
  return [
    { path: `${name}.ts`, text: source },
    { path: `${name}.test.ts`, text: emitTests(analysis, verification) },
  ];
}

/** Compiles a spec and hands the result to `finish`. `path` names the spec in diagnostics. */
export function compile<T>(
  rawText: string,
  path: string,
  finish: (compilation: Compilation) => T,
): { result: T | undefined; diagnostics: Diagnostic[] } {
  const text = normaliseText(rawText);
  const errors: Problem[] = [];
  const warnings: Problem[] = [];
  const result = attempt(errors, () => {
    try {
      return forgetting(() => {
        const compilation = stages(text, path.split(/[\\/]/).at(-1)!);
        warnings.push(...compilation.verification.warnings);
        return finish(compilation);
      });
    } catch (error) {
      if (error instanceof Refusal) throw error;
      return refuse(`the build failed on this spec (${String(error)})`, { start: 0, end: 0 }, OUR_FAULT);
    }
  });
  const diagnostics = [
    ...errors.map((problem) => place(problem, 'error', path, text)),
    ...warnings.map((problem) => place(problem, 'warning', path, text)),
  ];
  return { result, diagnostics };
}
