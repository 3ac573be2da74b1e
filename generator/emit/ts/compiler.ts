// A module's text as declarations, as JavaScript, and as running code.
import { transform } from 'sucrase';
import { Project, ts } from 'ts-morph';
import type { ConeModule } from '../../common/cone.js';

/** The declarations of what a module exports. */
export function declarationsOf(source: string): string {
  const compilerOptions = {
    target: ts.ScriptTarget.ES2020,
    lib: ['lib.es2020.d.ts'],
    types: [],
    strict: true,
    declaration: true,
  };
  const file = new Project({ useInMemoryFileSystem: true, compilerOptions }).createSourceFile('module.ts', source);
  return file.getEmitOutput({ emitOnlyDtsFiles: true }).getOutputFiles()[0]!.getText();
}

/** The same code without its types, as an ES module. */
export function toJavaScript(source: string): string {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };
  return ts.transpileModule(source, { compilerOptions }).outputText;
}

/** The module as the body of a function of `exports`. */
export function toScript(source: string): string {
  // sucrase's own rewriting of exports mistakes a field for the export of the same name.
  const { code } = transform(source, { transforms: ['typescript'], disableESTransforms: true });
  const names = [...code.matchAll(/^export (?:function|const) (\w+)/gm)].map(([, name]) => name);
  return `${code.replace(/^export (\{\};)?/gm, '')}\nObject.assign(exports, { ${names.join(', ')} });\n`;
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
  if (!scripts.has(common)) scripts.set(common, toScript(common));
  const exports = {};
  new Function('exports', 'Math', `'use strict';${toScript(own)}${scripts.get(common)}`)(exports, math);
  return exports as ConeModule;
}
