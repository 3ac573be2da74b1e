// What the points and commas in a table's numbers mean. One number may settle that for the others.
import { cellValue, groupingOf } from './cells.js';
import { failureAt, quoted, type Reading } from './row.js';

/** 1,234 and 1.234 may each have a mark between thousands. */
const MAYBE_GROUPED = /^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/;

export interface Cell {
  readonly text: string;
  readonly line: number;
  column(): number;
}

export class Marks {
  private readonly reading: Reading;
  /** The marks that some number plainly has before its decimals, and between its thousands. */
  private readonly decimal = new Set<string>();
  private readonly grouping = new Set<string>();
  /** For each mark, the first number that was read with it as a decimal, though it may group. */
  private readonly doubtful = new Map<string, Cell>();

  constructor(reading: Reading) {
    this.reading = reading;
  }

  /** Takes note of a row's numbers, before any of them is read. */
  learn(texts: readonly string[]): void {
    for (const text of texts) {
      if (!/[.,]/.test(text) || MAYBE_GROUPED.test(text)) continue;
      const grouping = groupingOf(text);
      if (grouping) this.grouping.add(grouping);
      for (const mark of '.,') if (mark !== grouping && text.includes(mark)) this.decimal.add(mark);
    }
  }

  valueOf(cell: Cell, delimiter: string): number {
    const { text } = cell;
    if (!MAYBE_GROUPED.test(text)) return cellValue(text);
    const mark = text.at(-4)!;
    if (this.grouping.has(mark) && !this.decimal.has(mark)) return cellValue(text, mark);
    if (mark === ',' && delimiter !== ';' && !this.decimal.has(',')) throw this.ambiguity(cell);
    if (!this.doubtful.has(mark)) this.doubtful.set(mark, cell);
    return cellValue(text);
  }

  /** Throws if a number that was read as a decimal has since come into doubt. */
  check(): void {
    for (const [mark, cell] of this.doubtful) {
      if (this.grouping.has(mark) || (mark === '.' && this.decimal.has(','))) throw this.ambiguity(cell);
    }
  }

  end(delimiter: string | undefined): void {
    const cell = this.doubtful.get('.');
    if (cell && !this.decimal.has('.') && delimiter === ';')
      this.reading.remark(
        cell.line,
        `${quoted(cell.text)} is read as a decimal, though its point may set off thousands`,
      );
  }

  private ambiguity({ line, column, text }: Cell): Error {
    const message = `${quoted(text)} is ambiguous: its mark may set off thousands`;
    return failureAt(this.reading.source, line, column(), message, 'save numbers without grouping');
  }
}
