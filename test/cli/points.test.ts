import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { JsonReader } from '../../generator/cli/points/json.js';
import { readPoints } from '../../generator/cli/points/stream.js';
import { TableReader } from '../../generator/cli/points/table.js';
import { scratch } from '../support/shell.js';

const POINTS = [
  [1.5, -2, 3e-5],
  [4, 5.25, 6],
];
const CSV = '1.5,-2,3e-5\n4,5.25,6\n';

async function rowsIn(content) {
  const rows = [];
  await readPoints(
    join(scratch({ points: content }), 'points'),
    'in',
    (row) => rows.push(row),
    async () => {},
  );
  return rows;
}

describe('files as people save them', () => {
  it.each(
    Object.entries({
      plain: CSV,
      'byte-order mark, CRLF and no last line end': '\ufeff1.5,-2,3e-5\r\n4,5.25,6',
      'CR alone': CSV.replaceAll('\n', '\r'),
      'UTF-16': Buffer.from(`\ufeff${CSV}`, 'utf16le'),
      'big-endian UTF-16 without a mark': Buffer.from(CSV, 'utf16le').swap16(),
      'a Latin-1 title': Buffer.from(`Größen\n${CSV}`, 'latin1'),
      'title, header and blank rows': `Run 3 of 2026,,\n\na,b,c\n1.5,-2,3e-5\n,,\n\n4,5.25,6\n\n`,
      'semicolons and decimal commas': 'sep=;\nx;eta;delta\n1,5;-2;3E-05\n4;5,25;6;\n',
      'quoted decimal commas': '"1,5","-2","3e-5"\n"4","5,25","6"\n',
      tabs: '1.5\t−2\t3e-5\n4\t5.25\t6\n',
      columns: '# x eta delta\n  1.5  -2   3e-5\n# a remark\n  +4 \t 5.25  6.\n',
      'columns with decimal commas': '1,5 -2 3e-5\n4 5,25 6\n',
      'spaces after commas': '1.5, -2, 3e-5\n4, 5.25, 6\n',
      'other columns': ',label,X,Eta,Delta\n0,"a, b",1.5,-2,3e-5\n1,c,4,5.25,6\n',
      JSON: JSON.stringify(POINTS, null, 2),
      'JSON Lines': POINTS.map((point) => JSON.stringify(point)).join('\r\n'),
      'JSON objects': JSON.stringify(POINTS.map(([x, eta, delta]) => ({ id: ']"', x, eta, delta }))),
    }),
  )('%s', async (_, content) => {
    expect((await rowsIn(content)).map(({ values }) => values)).toEqual(POINTS);
  });

  it.each(['', '\n\n', '[]', 'x,eta,delta\n'])('%j has no points', async (content) => {
    expect(await rowsIn(content)).toEqual([]);
  });
});

it.each([
  ['1,2,3\n4,five,6', 'in:2:3', '`five` is not a finite number'],
  ['1,abc,def\n4,5,6', 'in:1:3', '`abc`'],
  ['1,2,3\n#DIV/0!,5,6', 'in:2:1', '`#DIV/0!`'],
  ['#N/A;5;6', 'in:1:1', '`#N/A`'],
  ['1,,3', 'in:1:3', 'missing'],
  ['1\t\t3\t4', 'in:1:3', 'missing'],
  ['1 2 NaN', 'in:1:5', '`NaN`'],
  ['1,2,1e999', 'in:1:5', 'not a finite number'],
  ['1,2,0x10', 'in:1:5', '`0x10`'],
  ['1\t1,234\t3', 'in:1:3', 'ambiguous'],
  ['1,5;1.234;3', 'in:1:5', 'ambiguous'],
  ['x,eta,z\n1,2,3', 'in:1:1', 'delta is missing'],
  ['x,eta,delta\n1,2,3,4', 'in:2:7', 'the header has 3'],
  ['only words', 'in:1:1', 'no row of numbers'],
  ['[[1,2,3],\n [4,null,6]]', 'in:2:5', '`null`'],
  ['[[1,2,3],\n [4,5', 'in:2:2', 'ends before'],
  ['{"x": 1, "eta": 2}', 'in:1:1', 'delta is missing'],
])('%j is refused at %s', async (content, place, cause) => {
  await expect(rowsIn(content)).rejects.toMatchObject({ place, message: expect.stringContaining(cause) });
});

it.each([
  [TableReader, 'x,eta,delta\r\n1.5,-2,3e-5\r\n4,5.25,6\r\n'],
  [JsonReader, '[\n[1.5,-2,3e-5],\n{"x": 4, "eta": 5.25, "delta": 6}]'],
])('a reader takes its text a character at a time (%#)', (Reader, text) => {
  const rows = [];
  const reader = new Reader('in', (row) => rows.push(row));
  for (const character of text) reader.push(character);
  reader.end();
  expect(rows).toMatchObject(POINTS.map((values, index) => ({ values, line: index + 2 })));
});
