// Turns text into code and comments in which it stays text.
import { GENERATED_MARK } from '../common/package.js';

export const indent = (lines: readonly string[]): string[] => lines.map((line) => line && `  ${line}`);

/** A list on one line if it is short, and else with a line for each item. */
export function listLines(opening: string, items: readonly string[], closing: string): string[] {
  const line = opening + items.join(', ') + closing;
  return line.length <= 100 ? [line] : [opening, ...indent(items.map((item) => `${item},`)), closing];
}

export const functionLines = (signature: string, body: readonly string[]): string[] => [
  '',
  `function ${signature} {`,
  ...indent(body),
  '}',
];

const LONGEST_REMARK = 200;

export const shorten = (text: string): string =>
  text.length > LONGEST_REMARK ? `${text.slice(0, LONGEST_REMARK)}…` : text;

/** Lines that can neither end a comment nor give a tool a directive such as `@ts-nocheck`. */
export function commentLines(text: string): string[] {
  return text.split(/[\n\r\u2028\u2029]/).map((line) =>
    line
      .replace(/[\p{Cc}\p{Cf}]/gu, ' ')
      .replaceAll('*/', '*\\/')
      .replace(/@(?=\w)/g, '@ ')
      .replace(/\b(biome|eslint|prettier)-(?=\w)|\bsource(?=(Mapping)?URL)/g, '$& ')
      .trimEnd(),
  );
}

export const stringLiteral = (text: string): string =>
  `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;

/** The first line of every file that is generated from the spec with this file name, without its comment sign. */
export function markFor(fileName: string): string {
  // C would read a trigraph, and Python an encoding.
  const name = commentLines(fileName)
    .join(' ')
    .replace(/\?(?=\?)/g, '? ');
  return `${GENERATED_MARK} from ${name.replace(/coding(?=[:=])/g, 'coding ')}. To change it, edit that spec and run \`cone-gen build\` on it.`;
}
