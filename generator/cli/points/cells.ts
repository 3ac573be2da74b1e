// From text to rows of cells. csv-parse splits them, once it is told the delimiter.
import { CsvError, parse } from 'csv-parse/sync';
import { blockNamed, decimalIn } from './row.js';

export interface Cells {
  readonly cells: readonly string[];
  /** The row's first line, and how many it has. */
  readonly text: string;
  readonly lineCount: number;
}

/** The last stands for any run of spaces and tabs. */
const DELIMITERS = [';', ',', '\t', ' '];

/** The mark that sets off a number's thousands, where nothing else can be meant: 1,200.5 or 1.200.300 or 1'200. */
export function groupingOf(text: string): string | undefined {
  const [, mark, more, decimal] =
    /^[-+−]?[1-9]\d{0,2}([.,'’\u00a0\u202f])\d{3}((?:\1\d{3})*)(?:([.,])\d+)?$/.exec(text) ?? [];
  return mark !== decimal && (more || decimal || !'.,'.includes(mark!)) ? mark : undefined;
}

export const cellValue = (text: string, grouping = groupingOf(text)): number =>
  decimalIn((grouping ? text.replaceAll(grouping, '') : text).replace(',', '.'));

/** A number, or one of the ways to say that a number is missing. */
export const looksNumeric = (text: string): boolean =>
  !Number.isNaN(cellValue(text)) ||
  /^([-+]?(nan|inf(inity)?)|#?n\/?a|null|none|missing|<na>|[-?.]|#[A-Z][^\s]*[!?])$/i.test(text);

/** Whole lines as rows; undefined if the text ends inside quotes. */
export function rowsOf(text: string, delimiter: string): Cells[] | undefined {
  const isBlank = delimiter === ' ';
  const options = { record_delimiter: '\n', relax_quotes: true, relax_column_count: true, ltrim: /\S/.test(delimiter) };
  let records: string[][];
  try {
    records = parse(text, { ...options, delimiter: isBlank ? [' ', '\t'] : delimiter });
  } catch (error) {
    if (error instanceof CsvError && error.code === 'CSV_QUOTE_NOT_CLOSED') return undefined;
    throw error;
  }
  const lines = text.split('\n');
  let line = 0;
  return records.map((record) => {
    const lineCount = record.reduce(
      (count, cell) => (cell.includes('\n') ? count + cell.split('\n').length - 1 : count),
      1,
    );
    // Spaces after a closing quote make the parser keep the quotes.
    const cells = record.map((cell) => cell.trim().replace(/^"(.*)"$/, '$1')).filter((cell) => !isBlank || cell !== '');
    line += lineCount;
    return { cells, lineCount, text: lines[line - lineCount]! };
  });
}

/** The delimiter under which a line has the most numbers and names of blocks, and then the most cells. */
export function delimiterOf(line: string): string {
  const start = line.slice(0, 2000);
  const scores = DELIMITERS.map((delimiter) => {
    const { cells = [] } = (rowsOf(start, delimiter) ?? rowsOf(`${start}"`, delimiter))?.[0] ?? {};
    const known = cells.filter((cell) => looksNumeric(cell) || blockNamed(cell)).length;
    return known + (cells.length < 2 ? 0 : delimiter === ' ' ? 0.25 : 0.5);
  });
  return DELIMITERS[scores.indexOf(Math.max(...scores))]!;
}

/** Where a cell starts in its row's first line, counting from 1. */
export function columnOf({ cells, text }: Cells, place: number): number {
  const end = cells.slice(0, place).reduce((at, cell) => Math.max(at, text.indexOf(cell, at)) + cell.length + 1, 0);
  return Math.min(Math.max(end, text.indexOf(cells[place] ?? '', end)), text.length) + 1;
}
