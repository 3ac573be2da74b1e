// The points in one JSON value. An object may be a point, or a whole table as pandas writes one.
import type { Block } from '../../common/cone.js';
import { blockNamed, blocksProblem, listed, type Reading } from './row.js';

type Entries = [name: string, value: unknown][];

export interface Point {
  readonly values: unknown[];
  readonly blocks: Block[] | undefined;
}

/** Keys get a space in front, or JavaScript would sort those that are numbers. */
export const parseInOrder = (text: string): unknown =>
  JSON.parse(
    text.startsWith('[')
      ? text
      : text.replace(/"((?:[^"\\]|\\.)*)"(\s*:)?/g, (all, key, colon) => (colon ? `" ${key}":` : all)),
  );

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const entriesOf = (value: object): Entries => Object.entries(value).map(([key, inner]) => [key.trim(), inner]);
const namesBlocks = (entries: Entries): boolean => entries.some(([key]) => blockNamed(key));

/** The rows of an object that is a table; undefined for one that is a point. */
function rowsIn(entries: Entries): Entries[] | undefined {
  const { data, columns } = Object.fromEntries(entries);
  if (Array.isArray(data) && !namesBlocks(entries)) {
    const named = (row: unknown[]): Entries =>
      row.map((value, at) => [String(Array.isArray(columns) ? columns[at] : at), value]);
    return data.map((row) => (isObject(row) ? entriesOf(row) : named([row].flat())));
  }
  const isColumn = ([key, value]: Entries[number]): boolean =>
    isObject(value) || (Array.isArray(value) && value.length > 1 && blockNamed(key) !== 'x');
  if (!entries.every(([, value]) => typeof value === 'object' && value !== null) || !entries.some(isColumn))
    return undefined;
  const inner = entries.map(([, value]) => entriesOf(value as object));
  if (!namesBlocks(entries) && inner.some(namesBlocks)) return inner;
  const tables = inner.map((column) => new Map(column));
  const labels = new Set(inner.flatMap((column) => column.map(([label]) => label)));
  return [...labels].map((label) =>
    entries.map(([name], at): Entries[number] => [name, tables[at]!.get(label) ?? null]),
  );
}

/** Keys that count, as x1, x2 and x3 do, go in that order. Others go as in the first object, whose keys are `known`. */
function inOrder(entries: Entries, known: string[]): Entries {
  known.push(...entries.map(([key]) => key).filter((key) => !known.includes(key)));
  const numberIn = (key: string): number => Number(/\d+(?=\D*$)/.exec(key)?.[0]);
  const numbers = entries
    .map(([key]) => numberIn(key))
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const counts = numbers.every((number, at) => number === numbers[0]! + at);
  const placeOf = (key: string): number => (counts ? numberIn(key) || 0 : known.indexOf(key));
  return entries.toSorted(([a], [b]) => placeOf(a) - placeOf(b));
}

/** `complain` gets what is wrong with the names; `remark`, what is left out or guessed. */
export function pointsIn(
  value: unknown,
  { layout }: Reading,
  complain: (problem: string) => never,
  remark: (text: string) => void,
  known: string[],
): Point[] {
  if (!isObject(value)) return [{ values: value as unknown[], blocks: undefined }];
  return (rowsIn(entriesOf(value)) ?? [entriesOf(value)]).map((entries) => {
    const isPlain = entries.length > 0 && entries.every(([key]) => /^V?\d+$/.test(key));
    const used = inOrder(isPlain ? entries : entries.filter(([key]) => layout.includes(blockNamed(key)!)), known);
    const blocks = isPlain ? undefined : used.flatMap(([key, inner]) => [inner].flat().map(() => blockNamed(key)!));
    const problem = blocks && blocksProblem(blocks, layout);
    if (problem) complain(problem);
    if (isPlain) remark(`the keys name no blocks, so the columns are read as (${layout.join(', ')})`);
    if (used.length < entries.length)
      remark(`these keys are ignored: ${listed(entries.filter((entry) => !used.includes(entry)).map(([key]) => key))}`);
    return { values: used.flatMap(([, inner]) => inner), blocks };
  });
}
