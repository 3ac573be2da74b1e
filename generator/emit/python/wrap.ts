// Breaks the long lines of generated Python, in a way that ruff's formatter leaves alone.

const WIDTH = 120;
const INDENT = '    ';

const marginOf = (line: string): string => /^ */.exec(line)![0];

/** Fills lines with words, each of which has its own space after it. */
function filled(words: readonly string[], width: number): string[] {
  const lines = [''];
  for (const word of words) {
    if (lines.at(-1)! && lines.at(-1)!.length + word.trimEnd().length > width) lines.push('');
    lines[lines.length - 1] += word;
  }
  return lines;
}

const wordsOf = (text: string): string[] => text.split(/(?<= )(?=\S)/);

function wrapProse(line: string): string[] {
  const margin = marginOf(line);
  return filled(wordsOf(line.trim()), WIDTH - margin.length).map((each) => margin + each.trimEnd());
}

/** The places of the widest pair of brackets, with those of its own commas between them. */
function widestList(line: string): number[] {
  const open: number[][] = [];
  let widest: number[] = [];
  for (const { 0: token, index } of line.matchAll(/"(?:\\.|[^"\\])*"|[()[\]{},]/g)) {
    if ('([{'.includes(token)) open.push([index]);
    else if (token.length === 1) open.at(-1)?.push(index);
    const closed = ')]}'.includes(token) ? open.pop() : undefined;
    if (closed && !(widest.at(-1)! - widest[0]! > index - closed[0]!)) widest = closed;
  }
  return widest;
}

function wrapCode(line: string): string[] {
  const [margin, places] = [marginOf(line) + INDENT, widestList(line)];
  const [, name, text] = /^( *\w+ = )"(.*)"$/.exec(line) ?? [];
  if (line.length <= WIDTH || (!text && places.length === 0)) return [line];
  if (text) {
    const parts = filled(wordsOf(text), WIDTH - margin.length - 3);
    return [`${name}(`, ...parts.map((each) => `${margin}"${each}"`), `${marginOf(line)})`];
  }
  const items = places.slice(1).map((end, at) => `${line.slice(places[at]! + 1, end).trim()}, `);
  const rows = items.every((item) => /^-?\d/.test(item)) ? filled(items, WIDTH - margin.length) : items;
  return [
    line.slice(0, places[0]! + 1),
    ...rows.filter((row) => row !== ', ').flatMap((row) => wrapCode(margin + row.trimEnd())),
    marginOf(line) + line.slice(places.at(-1)),
  ];
}

/** A long line of code must be a text, or have a list or a call as its widest part. */
export function wrapPython(text: string): string {
  let isInDocstring = false;
  const lines = text.split('\n').flatMap((line) => {
    const quotes = line.match(/\\.|"""/g)?.filter((each) => each === '"""').length ?? 0;
    const isProse = isInDocstring || quotes > 0;
    if (quotes % 2 === 1) isInDocstring = !isInDocstring;
    if (line.length <= WIDTH || /^ *#/.test(line)) return [line];
    return isProse ? wrapProse(line) : wrapCode(line);
  });
  return lines.join('\n');
}
