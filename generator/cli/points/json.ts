// Reads JSON and JSON Lines a point at a time, so that one long array takes no more memory than many lines.
import { parseInOrder, pointsIn } from './records.js';
import { blockNamed, failureAt, numberProblem, type Reader, type Reading } from './row.js';

export const looksLikeJson = (start: string): boolean =>
  /^\s*(\{\s*["}]|\[\s*([-\d.[\]{"]|null|NaN|Inf|$))/.test(start);

const TOKENS = /"(?:[^"\\]|\\.)*"\s*:?|[^\s,:[\]{}]+/g;

export class JsonReader implements Reader {
  private readonly reading: Reading;
  private readonly remarks = new Set<string>();
  private readonly keys: string[] = [];
  /** The text that is not yet read, and where it starts. */
  private rest = '';
  private line = 1;
  private column = 1;
  /** Whether the points stand in one array, which is still open. */
  private inList = false;

  constructor(reading: Reading) {
    this.reading = reading;
  }

  get backlog(): number {
    return this.rest.length;
  }

  push(text: string): void {
    this.rest += text;
    for (let length = this.step(); length > 0; length = this.step()) this.advance(length);
  }

  end(): void {
    if (this.rest !== '' || this.inList) this.fail(0, 'the JSON ends before its brackets close');
  }

  private advance(length: number): void {
    for (let index = 0; index < length; index++) {
      const isBreak = this.rest[index] === '\n';
      this.line += Number(isBreak);
      this.column = isBreak ? 1 : this.column + 1;
    }
    this.rest = this.rest.slice(length);
  }

  private fail(offset: number, message: string, hint?: string): never {
    this.advance(offset);
    throw failureAt(this.reading.source, this.line, this.column, message, hint);
  }

  /** Reads one point or one piece of punctuation. Returns its length, or 0 if more text is needed. */
  private step(): number {
    const { rest } = this;
    const gap = /^[\s,]*/.exec(rest)![0].length;
    if (gap > 0 || /^(\[\s*)?$/.test(rest)) return gap;
    if (this.inList ? rest[0] === ']' : /^\[\s*[[\]{]/.test(rest)) {
      this.inList = !this.inList;
      return 1;
    }
    if (rest[0] !== '[' && rest[0] !== '{') this.fail(0, 'expected a point: an array of numbers, or an object');
    let [depth, inString] = [0, false];
    for (let index = 0; index < rest.length; index++) {
      const character = rest[index];
      if (inString && character === '\\') index++;
      else if (character === '"') inString = !inString;
      else if (!inString && (character === '[' || character === '{')) {
        if (depth++ > 0 && rest[0] === '[') this.fail(index, 'expected a number; is a `]` missing before this?');
      } else if (!inString && (character === ']' || character === '}') && --depth === 0) {
        this.readPoint(rest.slice(0, index + 1));
        return index + 1;
      }
    }
    return 0;
  }

  private readPoint(text: string): void {
    const { reading, line, column } = this;
    let parsed: unknown;
    try {
      parsed = parseInOrder(text);
    } catch {
      this.blame(text, 'this point is not valid JSON');
    }
    const example = `{${reading.layout.map((block, at) => `"${block}": ${at + 1}`).join(', ')}}`;
    const complain = (problem: string): never =>
      this.fail(0, `in this object, ${problem}`, `a point is an array, or ${example}`);
    const remark = (words: string): void => {
      if (!this.remarks.has(words)) reading.remark(line, words);
      this.remarks.add(words);
    };
    const points = pointsIn(parsed, reading, complain, remark, this.keys);
    for (const [index, { values, blocks }] of points.entries()) {
      const bad = values.findIndex((value) => !Number.isFinite(value));
      if (bad >= 0 && points.length > 1)
        this.fail(0, `in row ${index + 1} of this table, ${numberProblem(JSON.stringify(values[bad]))}`);
      if (bad >= 0) this.blame(text, 'this point holds something that is not a number');
      reading.emit({ values: values as number[], blocks, line, column });
    }
  }

  /** Points at the first value that is no finite number, or else at the whole point. */
  private blame(text: string, otherwise: string): never {
    let isWanted = true;
    for (const { 0: token, index } of text.matchAll(TOKENS)) {
      if (token.endsWith(':')) isWanted = blockNamed(token.replace(/^"|"\s*:$/g, '')) !== undefined;
      else if (isWanted && !Number.isFinite(Number(token))) this.fail(index, numberProblem(token));
    }
    return this.fail(0, otherwise);
  }
}
