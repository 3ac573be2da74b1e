import { Project, ts } from 'ts-morph';

/** Stricter than any user's settings, and with neither Node's types nor the browser's. */
const STRICTEST = {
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

const project = new Project({ useInMemoryFileSystem: true, compilerOptions: STRICTEST });

export function typeErrors(source) {
  const file = project.createSourceFile('module.ts', source, { overwrite: true });
  const program = file.getProject().getProgram();
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
    (error) =>
      `line ${error.getLineNumber()}: ${ts.flattenDiagnosticMessageText(error.compilerObject.messageText, ' ')}`,
  );
}
