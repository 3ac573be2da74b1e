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

const reading = (rows, remarks = [], options = {}) => ({
  ...{ source: 'in', layout: ['x', 'eta', 'delta'], isLifted: true, ...options },
  emit: (row) => rows.push(row),
  remark: (line, text) => remarks.push(`${line}: ${text}`),
});

async function rowsIn(content, remarks, options) {
  const rows = [];
  await readPoints(join(scratch({ points: content }), 'points'), reading(rows, remarks, options), async () => {});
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
      'an empty column': '1.5,,-2,3e-5\n4,,5.25,6\n',
      'an empty first column': ';1,5;-2;3e-5\n;4;5,25;6\n',
      'an empty column under a header': 'a,,b,c\n1.5,,-2,3e-5\n4,,5.25,6\n',
      tabs: '1.5\t−2\t3e-5\n4\t5.25\t6\n',
      columns: '# x eta delta\n  1.5  -2   3e-5\n# a remark\n  +4 \t 5.25  6.\n',
      'columns with decimal commas': '1,5 -2 3e-5\n4 5,25 6\n',
      'spaces after commas': '1.5, -2, 3e-5\n4, 5.25, 6\n',
      'other columns': ',label,X,Eta,Delta\n0,"a, b",1.5,-2,3e-5\n1,c,4,5.25,6\n',
      'notes with delimiters and quotes': 'x,eta,delta,note\n1.5,-2,3e-5,a;b\n4,5.25,6,5" pipe\n',
      'a note on two lines': 'x,eta,delta,note\n1.5,-2,3e-5,"a\n7,8,9,b"\n4,5.25,6,c\n',
      'labels that start with #': 'id,x,eta,delta\n#1,1.5,-2,3e-5\n#2,4,5.25,6\n',
      "pandas' index": ',0,1,2\n0,1.5,-2,3e-5\n1,4,5.25,6\n',
      "R's write.csv": '"","V1","V2","V3"\n"1",1.5,-2,3e-5\n"2",4,5.25,6\n',
      "R's write.table": '"x" "eta" "delta"\n"1" 1.5 -2 3e-5\n"2" 4 5.25 6\n',
      "R's write.table without quotes": 'V1\tV2\tV3\n1\t1.5\t-2\t3e-5\n2\t4\t5.25\t6\n',
      "pandas' columns": '{"x":{"7":1.5,"2":4},"eta":{"7":-2,"2":5.25},"delta":{"7":3e-5,"2":6}}',
      "pandas' index of rows": '{"7":{"x":1.5,"eta":-2,"delta":3e-5},"2":{"x":4,"eta":5.25,"delta":6}}',
      "pandas' split": JSON.stringify({ columns: [0, 1, 2], index: [0, 1], data: POINTS }),
      'lists of columns': '{"x":[1.5,4],"eta":[-2,5.25],"delta":[3e-5,6]}',
      JSON: JSON.stringify(POINTS, null, 2),
      'JSON Lines': POINTS.map((point) => JSON.stringify(point)).join('\r\n'),
      'JSON objects': JSON.stringify(POINTS.map(([x, eta, delta]) => ({ id: ']"', x, eta, delta }))),
    }),
  )('%s', async (_, content) => {
    expect((await rowsIn(content)).map(({ values }) => values)).toEqual(POINTS);
  });

  it.each(['"1,200.5","1,200",3000000', '1.200,5;1.200;3.000.000', "1'200.5\t1'200\t3,000,000"])(
    'reads the thousands in %j',
    async (content) => {
      expect((await rowsIn(content))[0].values).toEqual([1200.5, 1200, 3e6]);
    },
  );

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
  ['1,,2,3\n4,5,6,7', 'in:1:3', 'missing'],
  ['1,,2,3\n4,,6,7\n1,2,3,4', 'in:3:3', 'empty in the rows above'],
  ['1,200;1;1\n1,200.5;1;1', 'in:1:1', 'ambiguous'],
  ['1 2 NaN', 'in:1:5', '`NaN`'],
  ['1,2,1e999', 'in:1:5', 'not a finite number'],
  ['1,2,0x10', 'in:1:5', '`0x10`'],
  ['1\t1,234\t3', 'in:1:3', 'ambiguous'],
  ['1,5;1.234;3', 'in:1:5', 'ambiguous'],
  ['x,eta,z\n1,2,3', 'in:1:1', 'delta is missing'],
  ['x,eta,delta\n1,2,3,4', 'in:2:7', 'the header has 3'],
  ['x,eta,delta\nNA,NA,NA\n1,2,3', 'in:2:1', '`NA`'],
  ['NA NA NA\n1 2 3', 'in:1:1', '`NA`'],
  ['1,2,3,4\n5,6,7,', 'in:2:7', 'missing'],
  ['2.500;1;3\n0,5;1;3', 'in:1:1', 'thousands'],
  ['x,eta,delta,note\n1,2,3,a\n4,5,6,"b\n7,8,9,c', 'in:3:1', 'never closed'],
  ['{"x":{"0":1,"1":2},"eta":{"0":1,"1":null},"delta":{"0":1,"1":2}}', 'in:1:1', 'row 2'],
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
  const reader = new Reader(reading(rows));
  for (const character of text) reader.push(character);
  reader.end();
  expect(rows).toMatchObject(POINTS.map((values, index) => ({ values, line: index + 2 })));
});

it.each([
  ['x,y,eta,delta\n1,2,3,4', /^1: these columns are ignored: `y`/],
  ['Run 3\n1,2,3', /^1: .* title/],
  ['1,2,3\n,,\n4,5,6', /^2: .* empty/],
  ['1,2,3\n#4,5,6', /^2: .* comment/],
  ['0,1,2\n0.5,1,2', /^1: .*--header/],
  ['1,2,3,\n1,2,3,4', /^1: the last cell is empty/],
  ['2.500;1;3', /^1: .* thousands/],
  ['{"x": 1, "y": 2, "eta": 3, "delta": 4}', /^1: these keys are ignored: `y`/],
])('%j gets a remark', async (content, remark) => {
  const remarks = [];
  await rowsIn(content, remarks);
  expect(remarks).toEqual([expect.stringMatching(remark)]);
});

it('is told whether there is a header', async () => {
  const valuesWith = async (header) => (await rowsIn('0,1,2\n0.5,1,2', [], { header })).map(({ values }) => values[0]);
  expect([await valuesWith(true), await valuesWith(false)]).toEqual([[0.5], [0, 0.5]]);
  await expect(rowsIn('a,b,c\n1,2,3', [], { header: false })).rejects.toMatchObject({ place: 'in:1:1' });
});

it('reads a layout in a comment, and the blocks of a shorter one', async () => {
  expect(await rowsIn('# (delta, eta, x)\n1,2,3,4')).toMatchObject([{ blocks: ['delta', 'eta', 'x', 'x'] }]);
  expect(await rowsIn('x1,x2,delta\n1,2,3', [], { layout: ['delta', 'x'] })).toMatchObject([
    { blocks: ['x', 'x', 'delta'] },
  ]);
});

it.each([(row) => row, (row) => `[${row}]`])('reads one long row (%#)', async (write) => {
  const values = Array.from({ length: 200_000 }, (_, index) => index / 8);
  expect((await rowsIn(write(values.join())))[0].values).toEqual(values);
});

it('reads the entries of a JSON point by their names', async () =>
  expect(await rowsIn('{"delta": 4, "x2": 2, "eta": 3, "x1": 1}\n{"x1": 5, "x2": 6, "eta": 7, "delta": 8}')).toEqual([
    [1, 2, 3, 4],
    [5, 6, 7, 8],
  ]));
