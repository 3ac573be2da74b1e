// What the build asks of the TypeScript compiler: to check a module, and to run it.
import { Project, type SourceFile, ts } from 'ts-morph';
import type { ConeModule } from '../../common/cone.js';

/** Stricter than any user's settings, and with neither Node's types nor the browser's. */
const STRICTEST: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2020,
  lib: ['lib.es2020.d.ts'],
  types: [],
  strict: true,
  declaration: true,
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

function fileOf(source: string): SourceFile {
  project ??= new Project({ useInMemoryFileSystem: true, compilerOptions: STRICTEST });
  const last = project.getSourceFile('module.ts');
  return last?.getFullText() === source ? last : project.createSourceFile('module.ts', source, { overwrite: true });
}

export function typeErrors(source: string): string[] {
  const file = fileOf(source);
  const program = file.getProject().getProgram();
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
    (error) =>
      `line ${error.getLineNumber()}: ${ts.flattenDiagnosticMessageText(error.compilerObject.messageText, ' ')}`,
  );
}

/** The declarations of what a module exports. */
export const declarationsOf = (source: string): string =>
  fileOf(source).getEmitOutput({ emitOnlyDtsFiles: true }).getOutputFiles()[0]!.getText();

/** The same code without its types, as an ES module. */
export function toJavaScript(source: string): string {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };
  return ts.transpileModule(source, { compilerOptions }).outputText;
}

/** The module as the body of a function of `exports`, without its comments. */
export function toScript(source: string): string {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS, removeComments: true };
  return ts.transpileModule(source, { compilerOptions }).outputText;
}

/** A module's text: what is derived from its spec, and then what other specs may share. */
export interface Code {
  readonly text: string;
  readonly own: string;
  readonly common: string;
}

const scripts = new Map<string, string>();

/** `math` stands for `Math` in the module. */
export function loadModule(code: Code | string, math: object = Math): ConeModule {
  const { own, common } = typeof code === 'string' ? { own: code, common: '' } : code;
  if (!scripts.has(common)) scripts.set(common, toScript(common).replace('"use strict";', ''));
  const exports = {};
  new Function('exports', 'Math', toScript(own) + scripts.get(common))(exports, math);
  return exports as ConeModule;
}
