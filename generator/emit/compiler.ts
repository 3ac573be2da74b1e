// What the build asks of the TypeScript compiler: to check a module, and to run it.
import { Project, ts } from 'ts-morph';
import type { ConeModule } from '../cone.js';

/** Stricter than any user's settings, and with neither Node's types nor the browser's. */
const STRICTEST: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2020,
  lib: ['lib.es2020.d.ts'],
  types: [],
  strict: true,
  allowUnreachableCode: false,
  erasableSyntaxOnly: true,
  exactOptionalPropertyTypes: true,
  isolatedModules: true,
  noFallthroughCasesInSwitch: true,
  noImplicitReturns: true,
  noPropertyAccessFromIndexSignature: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  skipLibCheck: true,
};

let project: Project | undefined;

export function typeErrors(source: string): string[] {
  project ??= new Project({ useInMemoryFileSystem: true, compilerOptions: STRICTEST });
  const file = project.createSourceFile('module.ts', source, { overwrite: true });
  const program = project.getProgram();
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
    (error) =>
      `line ${error.getLineNumber()}: ${ts.flattenDiagnosticMessageText(error.compilerObject.messageText, ' ')}`,
  );
}

/** The module as the body of a function of `exports`, without its comments. */
export function toScript(source: string): string {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS, removeComments: true };
  return ts.transpileModule(source, { compilerOptions }).outputText;
}

export function loadModule(source: string): ConeModule {
  const exports = {};
  new Function('exports', toScript(source))(exports);
  return exports as ConeModule;
}
