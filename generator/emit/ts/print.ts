import { ts } from 'ts-morph';
import { followsGap, type Part, withoutExport } from '../projector/specialise.js';
import { descendants, isCallOf, rewrite } from '../projector/tree.js';
import { unrolled } from './unroll.js';

const printer = ts.createPrinter({ newLine: ts.NewLineKind.LineFeed });

export const withoutMarks = (part: Part): Part => ({
  ...part,
  statements: part.statements.map((node) =>
    rewrite(node, (inner) => (isCallOf(inner, 'borrow') || isCallOf(inner, 'writable') ? inner.arguments[0] : inner)),
  ),
});

/** The printer's own style has four spaces, and a new line for each `else` and each short body. */
function printStatement(node: ts.Statement, source: ts.SourceFile): string {
  for (const inner of descendants(node)) {
    if (ts.isIfStatement(inner) || ts.isForStatement(inner)) ts.setEmitFlags(inner, ts.EmitFlags.SingleLine);
  }
  const text = printer.printNode(ts.EmitHint.Unspecified, withoutExport(node), source).trim();
  return text
    .replace(/^( {4})+/gm, (spaces) => spaces.slice(spaces.length / 2))
    .replace(/^( *)(?![ /*])((?:(?!\/\/).)*;) else /gm, '$1$2\n$1else ');
}

export function printPart({ head, source, statements }: Part): string {
  const texts = statements.map((node, index) => {
    const standsApart = followsGap(node, source) || !ts.isVariableStatement(statements[index - 1] ?? node);
    return (index > 0 && standsApart ? '\n' : '') + printStatement(unrolled(node, source), source);
  });
  return [...(head ? [head, ''] : []), ...texts].join('\n');
}
