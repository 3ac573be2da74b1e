// The library: spec text in, files and diagnostics out. It leaves nothing on the disk.
import type { ConeModule } from './common/cone.js';
import type { Diagnostic } from './common/diagnostics.js';
import { distinct, type GeneratedFile, packageProblem, solverFiles, TARGETS, type Target } from './emit/places.js';
import { compile } from './pipeline.js';
import { filesOf } from './targets.js';

export type { Cone, ConeModule } from './common/cone.js';
export { type Diagnostic, formatDiagnostic } from './common/diagnostics.js';
export { specJsonSchema } from './spec/schema.js';
export type { GeneratedFile, Target };

export interface Options {
  /** The spec's path. Diagnostics show it, and its last part is the cone's default name. */
  readonly fileName?: string;
}

export interface GenerateOptions extends Options {
  /** With the target `c`, whether to add the solver. */
  readonly solver?: boolean;
  /** One target or several; `ts` unless it is given. For `c` and `python`, the C is compiled and run if it can be. */
  readonly target?: Target | readonly Target[];
  /** Whether the files include tests, as they do by default. */
  readonly tests?: boolean;
  /** The name of the Python package; `cones` by default. */
  readonly package?: string;
}

export interface Report {
  readonly name: string;
  /** The worst error of a projection against high-precision answers, relative to ‖v‖. */
  readonly error: number;
  /** On how many points it was measured. */
  readonly points: number;
}

export interface Generated {
  /** The module and its tests; none if the spec was refused. */
  readonly files: readonly GeneratedFile[];
  readonly diagnostics: readonly Diagnostic[];
  readonly report: Report | undefined;
}

export interface Loaded {
  /** Undefined if the spec was refused. */
  readonly cone: ConeModule | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

const UNNAMED = 'cone.yaml';

/** Derives and verifies a spec's module. A bad spec gives diagnostics, not an exception. */
export function generate(text: string, options: GenerateOptions = {}): Generated {
  const { fileName = UNNAMED, target = 'ts', tests = true, package: name = 'cones' } = options;
  const targets = distinct([target].flat());
  const unknown = targets.find((each) => !TARGETS.includes(each));
  const problem = unknown
    ? `there is no target ${unknown}; the targets are ${TARGETS.join(', ')}`
    : packageProblem(name);
  if (problem !== undefined) throw new RangeError(problem);
  const { result, diagnostics } = compile(text, fileName, (compilation) => {
    const { error, points } = compilation.verification;
    const files = filesOf(compilation, { targets, tests, package: name, checks: true }).flat();
    return {
      files: files.map(({ path, text }) => ({ path, text })),
      report: { name: compilation.analysis.spec.name, error, points },
    };
  });
  const solver = result ? solverFiles(targets, options.solver ?? false) : [];
  return { files: [...(result?.files ?? []), ...solver], diagnostics, report: result?.report };
}

/** The same module, ready to call in this process. */
export function load(text: string, { fileName = UNNAMED }: Options = {}): Loaded {
  const { result, diagnostics } = compile(text, fileName, (compilation) => compilation.load());
  return { cone: result, diagnostics };
}
