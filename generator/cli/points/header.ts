// Which column of a table holds what.
import type { Block } from '../../common/cone.js';
import type { Cells } from './cells.js';
import { blockNamed, blocksProblem, failureAt, listed, type Reading } from './row.js';

export interface Header {
  readonly names: readonly string[];
  readonly line: number;
  readonly delimiter: string;
  readonly isComment: boolean;
}

/** The places of the cells that make a point. Without `blocks` they are in the cone's order. */
export interface Columns {
  readonly width: number;
  readonly places: readonly number[];
  readonly blocks: readonly Block[] | undefined;
}

const INDEX = /^(|#|i|id|idx|index|row|rowid|no\.?|nr\.?|name|label|unnamed: ?0|\.\.\.1)$/i;

const blocksOf = (names: readonly string[], layout: readonly Block[]): (Block | undefined)[] =>
  names.map((name) => layout.find((block) => block === blockNamed(name)));

/** Whether a line of text is meant to say which column is which. */
export function namesBlocks({ names, delimiter }: Header): boolean {
  const blocks = names.flatMap((name) => blockNamed(name) ?? []);
  const isProse = delimiter === ' ' && names.length > blocks.length + 1;
  return !isProse && blocks.length > 1 && blocks.some((block) => block !== 'x');
}

/** R leaves the column of row names without a name of its own. */
function hasRowNames(header: Header, { cells, text }: Cells): boolean {
  const { names, delimiter, isComment } = header;
  const isUnquoted = delimiter !== ',' && (namesBlocks(header) || names.every((name) => /^[VX]\d+$/.test(name)));
  const isLabel = /^\s*"/.test(text) ? !/"\s*$/.test(text) : isUnquoted && /^(1$|[^-+−.\d])/.test(cells[0]!);
  return !isComment && cells.length === names.length + 1 && cells.at(-1) !== '' && isLabel;
}

/** The header's name for each cell of the first row. */
function namesFor(header: Header, row: Cells, { isLifted, layout }: Reading): readonly string[] {
  const names = header.names.slice(0, header.names.findLastIndex(Boolean) + 1);
  if (hasRowNames({ ...header, names }, row)) return ['', ...names];
  const extra = row.cells.findLastIndex(Boolean) + 1 - names.length;
  // As in `# (delta, eta, x)`, one name may stand for all of x.
  const isLayout = isLifted && header.isComment && names.length === layout.length && extra > 0;
  return isLayout ? names.flatMap((name) => new Array(blockNamed(name) === 'x' ? extra + 1 : 1).fill(name)) : names;
}

/** Undefined if the line above the first row is no header of it. */
export function columnsOf(header: Header, row: Cells, reading: Reading): Columns | undefined {
  const { source, layout } = reading;
  const names = namesFor(header, row, reading);
  const blocks = namesBlocks(header) ? blocksOf(names, layout) : undefined;
  const problem =
    blocks &&
    blocksProblem(
      blocks.flatMap((block) => block ?? []),
      layout,
    );
  if (problem && !header.isComment) {
    throw failureAt(source, header.line, 1, `in the header, ${problem}`, `name ${layout.join(', ')}, or none of them`);
  }
  if (problem) reading.remark(header.line, `this comment is not taken as a header: ${problem}`);
  const fits = names.length >= row.cells.findLastIndex(Boolean) + 1 && names.length <= row.cells.length;
  if (problem || (blocks === undefined && !fits)) return undefined;
  const isUsed = (place: number): boolean =>
    blocks
      ? blocks[place] !== undefined
      : place > 0
        ? Boolean(names[place] || row.cells[place])
        : !INDEX.test(names[0]!);
  const places = [...names.keys()].filter(isUsed);
  const ignored = names.flatMap((name, place) => (isUsed(place) ? [] : name || `column ${place + 1}`));
  if (ignored.length > 0) reading.remark(header.line, `these columns are ignored: ${listed(ignored)}`);
  if (blocks === undefined) {
    const taken = listed(places.map((place) => names[place]!));
    reading.remark(header.line, `the header names no blocks, so ${taken} are read as (${layout.join(', ')})`);
  }
  return { width: names.length, places, blocks: blocks?.flatMap((block) => block ?? []) };
}
