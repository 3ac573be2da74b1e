// Reads CSV, TSV and columns. Every row is projected, or named in a message.
import { type Cells, columnOf, delimiterOf, looksNumeric, rowsOf } from './cells.js';
import { type Columns, columnsOf, type Header, namesBlocks } from './header.js';
import { Marks } from './marks.js';
import { failureAt, numberProblem, type Reader, type Reading } from './row.js';

/** A cell such as #DIV/0! or #N/A, which must not pass for a comment. */
const isSpreadsheetError = (cell: string): boolean => /^#[^\s\d,;a-z.+-][^\sa-z]*$/.test(cell);
const countsFrom = (cells: readonly string[], first: number): boolean =>
  cells.every((cell, at) => cell === String(first + at));

const gapsIn = ({ cells }: Cells): number[] =>
  [...cells.keys()].slice(0, cells.findLastIndex(Boolean)).filter((place) => !cells[place]);

export class TableReader implements Reader {
  private readonly reading: Reading;
  private rest = '';
  /** The line that the next row starts on. */
  private line = 1;
  /** Set by the first row of numbers. What stands above that is a title or a header. */
  private delimiter: string | undefined;
  private readonly headings: Header[] = [];
  private columns: Columns | undefined;
  /** Of the first row: its line, and its cells up to the last that is filled. */
  private first: { line: number; cells: readonly string[] } | undefined;
  private readonly marks: Marks;
  /** The columns that are empty. Without a header, a first row with gaps waits for the second to show the same. */
  private gaps: readonly number[] = [];
  private waiting: { row: Cells; line: number } | undefined;
  /** Whether the first row is 0, 1, 2…, and no row with decimals has cast doubt on it yet. */
  private mayBeHeader = false;

  constructor(reading: Reading) {
    this.reading = reading;
    this.marks = new Marks(reading);
  }

  get backlog(): number {
    return this.rest.length;
  }

  push(text: string): void {
    // A final \r stays behind, since its \n may come with the next piece.
    this.rest = (this.rest + text).replace(/\r\n|\r(?!$)/g, '\n');
    while (this.delimiter === undefined && this.readAbove());
    if (this.delimiter === undefined) return;
    const end = this.rest.lastIndexOf('\n') + 1;
    const rows = rowsOf(this.rest.slice(0, end), this.delimiter);
    if (rows !== undefined) this.rest = this.rest.slice(end);
    for (const row of rows ?? []) this.readRow(row);
  }

  end(): void {
    if (this.rest !== '') this.push('\n');
    const { reading, marks } = this;
    // The rows above an open quote are still good.
    while (this.delimiter !== undefined) {
      const [row, length] = this.nextRow(this.delimiter);
      if (row === undefined) break;
      this.rest = this.rest.slice(length);
      this.readRow(row);
    }
    this.release();
    if (this.rest !== '') throw failureAt(reading.source, this.line, 1, 'a quote in this row is never closed');
    const text = this.headings.find(({ isComment }) => !isComment);
    if (this.delimiter === undefined && text && !reading.header && !this.headings.some(namesBlocks)) {
      throw failureAt(reading.source, text.line, 1, 'there is text here, but no row of numbers');
    }
    marks.end(this.delimiter);
  }

  /** The first whole row of the text, and its length. */
  private nextRow(delimiter: string): [Cells, number] | [] {
    const { rest } = this;
    // Only a line with a quote can close one.
    const after = (end: number): number =>
      rest.includes('"', end) ? rest.indexOf('\n', rest.indexOf('"', end)) + 1 : 0;
    for (let end = rest.indexOf('\n') + 1; end > 0; end = after(end)) {
      const [row] = rowsOf(rest.slice(0, end), delimiter) ?? [];
      if (row) return [row, end];
    }
    return [];
  }

  /** Reads one row above the numbers, or finds that they begin. False if more text is needed. */
  private readAbove(): boolean {
    const end = this.rest.indexOf('\n');
    const text = this.rest.slice(0, end);
    if (end < 0) return false;
    const header = this.headings.findLast(namesBlocks);
    const isLabelled = header?.isComment === false && text.includes(header.delimiter) && header.delimiter !== ' ';
    const delimiter = isLabelled ? header.delimiter : delimiterOf(text);
    const firstCell = /^\s*([^\s,;]*)/.exec(text)![1]!;
    const isComment =
      firstCell.startsWith('#') && !isSpreadsheetError(firstCell) && !(isLabelled && this.holdsPoint(text, header));
    const [row, length = end + 1] = isComment ? [] : this.nextRow(delimiter);
    if (row === undefined && !isComment) return false;
    if (row && this.isData(row, delimiter, header !== undefined)) {
      this.begin(row, delimiter);
      return true;
    }
    const bare = text.replace(/^\s*#\s*(\w+( \w+)?:)?/, '').replace(/^\s*[([](.*)[)\]]\s*$/, '$1');
    const names = (row && bare === text ? row : rowsOf(bare, delimiterOf(bare))?.[0])?.cells ?? [];
    if (row && header && !names.some(Boolean) && names.length > 1)
      this.reading.remark(this.line, 'this row is passed over as empty');
    if (names.some(Boolean))
      this.headings.push({
        names,
        line: this.line,
        delimiter: bare === text ? delimiter : delimiterOf(bare),
        isComment,
      });
    this.rest = this.rest.slice(length);
    this.line += row?.lineCount ?? 1;
    return true;
  }

  private holdsPoint(text: string, { names, delimiter }: Header): boolean {
    const cells = rowsOf(text, delimiter)?.[0]?.cells ?? [];
    return cells.length === names.length && cells.filter(looksNumeric).length >= this.reading.layout.length;
  }

  private isData({ cells }: Cells, delimiter: string, hasHeader: boolean): boolean {
    const filled = cells.filter(Boolean);
    const numbers = filled.filter(looksNumeric).length;
    const isFirst = this.headings.every(({ isComment }) => isComment);
    if (filled.length === 0 || (this.reading.header !== undefined && isFirst))
      return filled.length > 0 && !this.reading.header;
    // pandas numbers the columns, and leaves its index without a name.
    if (isFirst && cells[0] === '' && countsFrom(cells.slice(1), 0)) return false;
    // A first row with a slip in it must be refused, and not passed over as a title.
    return 2 * numbers > filled.length || (numbers > 0 && (hasHeader || (filled.length > 2 && delimiter !== ' ')));
  }

  private begin(row: Cells, delimiter: string): void {
    const { reading, headings } = this;
    const header =
      reading.header === false
        ? undefined
        : (headings.findLast(namesBlocks) ?? headings.findLast(({ isComment }) => !isComment));
    this.delimiter = delimiter;
    this.columns = header && columnsOf(header, row, reading);
    for (const { line, isComment, names } of headings) {
      if (!isComment && !(line === header?.line && this.columns) && names[0] !== 'sep=')
        reading.remark(line, 'this line is passed over as a title');
    }
  }

  private fail(row: Cells, place: number, message: string, hint?: string): never {
    throw failureAt(this.reading.source, this.line, columnOf(row, place), message, hint);
  }

  private readRow(row: Cells): void {
    const { cells, text, lineCount } = row;
    const { reading, columns, line } = this;
    const width = cells.findLastIndex(Boolean) + 1;
    const hasHash = /^\s*#/.test(text) && !isSpreadsheetError(cells[0]!);
    const isLabel =
      columns !== undefined &&
      columns.places[0]! > 0 &&
      cells.length >= columns.width &&
      columns.places.some((place) => looksNumeric(cells[place]!));
    if (lineCount > 1)
      reading.remark(line, `this row runs on to line ${line + lineCount - 1}, since a quoted cell holds a line break`);
    if (width > 0 && (!hasHash || isLabel)) this.takeRow(row, width);
    else if (width === 0 ? cells.length > 1 : cells.slice(1).some(looksNumeric)) {
      reading.remark(line, `this row is passed over as ${width === 0 ? 'empty' : 'a comment'}`);
    }
    this.line += lineCount;
  }

  private takeRow(row: Cells, width: number): void {
    const { columns, reading } = this;
    this.release(row);
    const gaps = this.first ? [] : gapsIn(row).filter((place) => columns?.places.includes(place) ?? true);
    if (
      gaps.length > 0 &&
      !columns?.blocks &&
      !reading.isLifted &&
      width - gapsIn(row).length === reading.layout.length
    )
      this.skip(gaps);
    else if (gaps.length > 0 && !columns) this.waiting = { row, line: this.line };
    if (!this.waiting) this.readPoint(row, width);
  }

  private skip(gaps: readonly number[]): void {
    this.gaps = gaps;
    this.reading.remark(
      this.line,
      `these columns are empty, and are left out: ${gaps.map((place) => place + 1).join(', ')}`,
    );
  }

  /** Reads the row that waits. */
  private release(next?: Cells): void {
    const { waiting, line } = this;
    if (waiting === undefined) return;
    this.waiting = undefined;
    this.line = waiting.line;
    if (next && `${gapsIn(next)}` === `${gapsIn(waiting.row)}`) this.skip(gapsIn(next));
    this.readPoint(waiting.row, waiting.row.cells.findLastIndex(Boolean) + 1);
    this.line = line;
  }

  private readPoint(row: Cells, width: number): void {
    const { reading, columns, line } = this;
    const { cells } = row;
    if (columns && width > columns.width)
      this.fail(row, columns.width, `this row has ${width} cells, but the header has ${columns.width}`);
    if (this.first === undefined && !columns && reading.isLifted && width < cells.length) {
      reading.remark(line, 'the last cell is empty, and is taken to be no part of the point');
    }
    if (this.first === undefined) this.mayBeHeader = !columns && reading.header === undefined && countsFrom(cells, 0);
    this.first ??= { line, cells: cells.slice(0, width) };
    // An empty last cell is a missing number where the first row has one.
    const places = columns?.places ?? [...cells.keys()].slice(0, Math.max(width, this.first.cells.length));
    const stray = this.gaps.find((place) => cells[place]);
    if (stray !== undefined) this.fail(row, stray, 'this column is empty in the rows above');
    const filled = places.filter((place) => !this.gaps.includes(place));
    this.marks.learn(filled.map((place) => cells[place] ?? ''));
    const values = filled.map((place) => this.numberIn(row, place));
    this.marks.check();
    if (this.mayBeHeader && cells.some((cell) => /[.,]/.test(cell))) {
      this.mayBeHeader = false;
      reading.remark(
        this.first.line,
        'this row is read as a point, but may be a header; say which with --header or --no-header',
      );
    }
    reading.emit({ values, blocks: columns?.blocks, line, column: 1 });
  }

  private numberIn(row: Cells, place: number): number {
    const text = row.cells[place] ?? '';
    const value = this.marks.valueOf({ text, line: this.line, column: () => columnOf(row, place) }, this.delimiter!);
    if (!Number.isFinite(value)) this.fail(row, place, numberProblem(text));
    return value;
  }
}
