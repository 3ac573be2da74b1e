// What the readers of points have in common.
import type { Block } from '../../common/cone.js';
import { Failure } from '../failure.js';

export interface Row {
  readonly values: number[];
  /** The block of each value, if a header or an object's keys said so. */
  readonly blocks: readonly Block[] | undefined;
  readonly line: number;
  readonly column: number;
}

/** Takes text in pieces of any size. Both methods throw at the first bad row, after passing on those before it. */
export interface Reader {
  /** How much of the text it could not use yet. */
  readonly backlog: number;
  push(text: string): void;
  end(): void;
}

export interface Reading {
  /** The input's name in messages. */
  readonly source: string;
  readonly layout: readonly Block[];
  /** Whether x may have any length, so that a point's length cannot show a column too many or too few. */
  readonly isLifted: boolean;
  /** Whether the first row names the columns; undefined to find that out. */
  readonly header?: boolean | undefined;
  emit(row: Row): void;
  /** Tells of what is left out or guessed. */
  remark(line: number, text: string): void;
}

export const failureAt = (source: string, line: number, column: number, message: string, hint?: string): Failure =>
  new Failure(message, hint, `${source}:${line}:${column}`);

export const quoted = (text: string): string => `\`${text.length > 40 ? `${text.slice(0, 40)}…` : text}\``;

/** The block that a column's name stands for: x may be numbered, as in x1, x_2 or x[3], and a unit may follow. */
export function blockNamed(name: string): Block | undefined {
  const bare = name.toLowerCase().replace(/\s*(\(.*\)|\[.*\])$/, '');
  if (/^x([_. ]?\d*|…|\.\.\.)$/.test(bare)) return 'x';
  return bare === 'eta' || bare === 'η' ? 'eta' : bare === 'delta' || bare === 'δ' ? 'delta' : undefined;
}

/** Why these blocks do not make a point, if they do not. */
export function blocksProblem(blocks: readonly Block[], layout: readonly Block[]): string | undefined {
  for (const block of layout) {
    const count = blocks.filter((each) => each === block).length;
    if (count === 0) return `${block} is missing`;
    if (count > 1 && block !== 'x') return `${block} is named ${count} times`;
  }
  return undefined;
}

/** The value of a number with a decimal point; NaN for any other text, such as the 0x10 that `Number` would take. */
export function decimalIn(text: string): number {
  const plain = text.replaceAll('−', '-');
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
}

export const numberProblem = (text: string): string =>
  text === '' ? 'a number is missing' : `${quoted(text)} is not a finite number`;

/** Names such as `a`, `b` and 5 more. */
export function listed(names: readonly string[]): string {
  const shown = names.slice(0, 6).map(quoted).join(', ');
  return names.length > 6 ? `${shown} and ${names.length - 6} more` : shown;
}
