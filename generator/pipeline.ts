// The stages, in order. Each throws a `Refusal` if the spec cannot go on.
import { forgetting } from './algebra/expression.js';
import { type Analysis, analyse } from './analysis/analysis.js';
import type { ConeModule } from './common/cone.js';
import { attempt, type Diagnostic, OUR_FAULT, type Problem, place, Refusal, refuse } from './common/diagnostics.js';
import { watching } from './common/progress.js';
import { loadModule } from './emit/ts/compiler.js';
import { emitCode, withHeader } from './emit/ts/module.js';
import { PORTABLE_MATH } from './numeric/portable.js';
import { normaliseText, readSpec } from './spec/read.js';
import { type Verification, verify } from './verify/verify.js';

export interface Compilation {
  readonly analysis: Analysis;
  readonly verification: Verification;
  /** The module's TypeScript. */
  readonly source: string;
  /** The same module, ready to call. */
  load(): ConeModule;
  /** The last stage may add to them. */
  readonly warnings: Problem[];
}

function stages(text: string, fileName: string): Compilation {
  const spec = readSpec(text, fileName);
  const analysis = analyse(spec);
  const draft = emitCode(analysis);
  const verification = verify(analysis, loadModule(draft, PORTABLE_MATH));
  // Verification changes nothing in the code but the values that `create` takes.
  const code = spec.parameters.length > 0 ? emitCode(analysis, verification) : draft;
  return {
    analysis,
    verification,
    source: withHeader(code, analysis, verification),
    load: () => loadModule(code),
    warnings: [...spec.warnings, ...verification.warnings],
  };
}

/** Compiles a spec and hands the result to `finish`. `path` names the spec in diagnostics. */
export function compile<T>(
  rawText: string,
  path: string,
  finish: (compilation: Compilation) => T,
  onProgress?: (step: string) => void,
): { result: T | undefined; diagnostics: Diagnostic[] } {
  const text = normaliseText(rawText);
  const errors: Problem[] = [];
  let warnings: Problem[] = [];
  const result = attempt(errors, () => {
    try {
      return forgetting(() => {
        const compilation = watching(onProgress, () => stages(text, path.split(/[\\/]/).at(-1)!));
        warnings = compilation.warnings;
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
