// Reads CSV, TSV and columns. A CSV library needs to be told the delimiter and where the data starts, and does not
// know the column of a cell.
import type { Block } from '../../common/cone.js';
import {
  blockNamed,
  blocksProblem,
  decimalIn,
  failureAt,
  numberProblem,
  quoted,
  type Reader,
  type Row,
} from './row.js';

interface Cell {
  readonly text: string;
  readonly column: number;
}

/** Each matches one cell, in quotes or bare. */
const CELLS: Record<string, RegExp> = {
  ...Object.fromEntries(
    [...',;\t'].map((mark) => [
      mark,
      new RegExp(`(?<=^|${mark})( *)(?:"((?:[^"]|"")*)" *(?=$|${mark})|([^${mark}]*))`, 'g'),
    ]),
  ),
  ' ': /()(?:"([^"]*)"(?!\S)|(\S+))/g,
};

function cellsOf(line: string, delimiter: string): Cell[] {
  const cells: Cell[] = [];
  for (const match of line.matchAll(CELLS[delimiter]!)) {
    cells.push({ text: (match[2] ?? match[3]!).trim(), column: match.index + match[1]!.length + 1 });
  }
  while (cells.at(-1)?.text === '') cells.pop();
  return cells;
}

function delimiterOf(line: string): string {
  const bare = line.replace(/"[^"]*"/g, '0').trim();
  if (bare.includes(';')) return ';';
  if (/,\s|\s,/.test(bare)) return ',';
  // Two tabs hold an empty cell, unless spaces too part the numbers.
  if (bare.includes('\t')) return /[\d.] +[-+\d.]/.test(bare) && !/[a-df-z]/i.test(bare) ? ' ' : '\t';
  return bare.includes(',') && !/^(\S*\d\s+){2,}\S*\d$/.test(bare) ? ',' : ' ';
}

const cellValue = (text: string): number => decimalIn(text.replace(',', '.'));
const looksNumeric = ({ text }: Cell): boolean =>
  !Number.isNaN(cellValue(text)) || /^[-+]?(nan|inf(inity)?)$/i.test(text);
/** 1,234 and 1.234 may each have a mark between thousands. */
const MAYBE_GROUPED = /^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/;

/** A row that opens with a cell such as #DIV/0! or #N/A, which must not pass for a comment. */
const SPREADSHEET_ERROR = /^\s*#[^\s\d,;a-z.+-][^\s,;]*[\s,;]+[-+\d."#]/;

export class TableReader implements Reader {
  private readonly source: string;
  private readonly emit: (row: Row) => void;
  private rest = '';
  private line = 0;
  /** Set by the first row of numbers. What stands above that is a title or a header. */
  private delimiter: string | undefined;
  private header: { width: number; delimiter: string; places: number[]; blocks: Block[] } | undefined;
  private firstHeading: number | undefined;
  private hasDecimalCommas = false;

  constructor(source: string, emit: (row: Row) => void) {
    this.source = source;
    this.emit = emit;
  }

  push(text: string): void {
    // A final \r stays behind, since its \n may come with the next piece.
    const lines = (this.rest + text).split(/\r\n|\n|\r(?!$)/);
    this.rest = lines.pop()!;
    for (const line of lines) this.readLine(line);
  }

  end(): void {
    this.readLine(this.rest.trimEnd());
    if (this.delimiter === undefined && this.header === undefined && this.firstHeading !== undefined) {
      throw failureAt(this.source, this.firstHeading, 1, 'there is text here, but no row of numbers');
    }
  }

  private fail(column: number, message: string, hint?: string): never {
    throw failureAt(this.source, this.line, column, message, hint);
  }

  private readLine(line: string): void {
    this.line++;
    if (/^[\s,;"]*$/.test(line)) return;
    const isComment = /^\s*#/.test(line) && !SPREADSHEET_ERROR.test(line);
    if (this.delimiter === undefined) {
      const delimiter = this.header?.delimiter === '\t' && line.includes('\t') ? '\t' : delimiterOf(line);
      const cells = cellsOf(line, delimiter).filter(({ text }) => text !== '');
      const numbers = cells.filter(looksNumeric).length;
      // A first row with a slip in it must be refused, and not passed over as a title.
      const isData =
        2 * numbers > cells.length || (numbers > 0 && cells.length > 2 && (delimiter !== ' ' || this.header));
      if (isComment || !isData) {
        this.readHeading(line.replace(/^\s*#/, ' '), isComment);
        return;
      }
      this.delimiter = delimiter;
    }
    if (!isComment) this.readRow(cellsOf(line, this.delimiter), line.length);
  }

  private readHeading(line: string, isComment: boolean): void {
    if (!isComment) this.firstHeading ??= this.line;
    const delimiter = delimiterOf(line);
    const names = cellsOf(line, delimiter).map(({ text }) => blockNamed(text));
    const blocks = names.filter((block) => block !== undefined);
    const isProse = delimiter === ' ' && names.length > blocks.length + 1;
    if (isProse || blocks.length < 2 || blocks.every((block) => block === 'x')) return;
    const problem = blocksProblem(blocks);
    if (problem !== undefined && isComment) return;
    if (problem !== undefined) this.fail(1, `in the header, ${problem}`, 'name x, eta and delta, or none of them');
    const places = names.flatMap((block, place) => (block ? [place] : []));
    this.header = { width: names.length, delimiter, places, blocks };
  }

  private readRow(cells: Cell[], length: number): void {
    const { header } = this;
    if (header && cells.length > header.width) {
      this.fail(cells[header.width]!.column, `this row has ${cells.length} cells, but the header has ${header.width}`);
    }
    const chosen = header?.places.map((place) => cells[place] ?? { text: '', column: length + 1 }) ?? cells;
    this.hasDecimalCommas ||= chosen.some(({ text }) => text.includes(',') && !MAYBE_GROUPED.test(text));
    const values = chosen.map((cell) => this.numberIn(cell));
    this.emit({ values, blocks: header?.blocks, line: this.line, column: 1 });
  }

  private numberIn({ text, column }: Cell): number {
    const value = cellValue(text);
    if (!Number.isFinite(value)) this.fail(column, numberProblem(text));
    const isSuspect = text.includes(',') ? this.delimiter !== ';' && !this.hasDecimalCommas : this.hasDecimalCommas;
    if (isSuspect && MAYBE_GROUPED.test(text)) {
      this.fail(
        column,
        `${quoted(text)} is ambiguous: its mark may set off thousands`,
        'save numbers without grouping',
      );
    }
    return value;
  }
}
