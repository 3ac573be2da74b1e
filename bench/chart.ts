// The README's chart.

export interface Bar {
  readonly title: string;
  /** How many times as fast as SCS each language is. */
  readonly ratios: Readonly<Record<Language, number>>;
}

const COLOURS = { C: '#1f6fb2', TypeScript: '#e08a1e' };
type Language = keyof typeof COLOURS;

const [WIDTH, TOP, ROW, ORIGIN, PER_DOUBLING] = [760, 58, 26, 340, 62];
const placeOf = (ratio: number): number => Math.round(ORIGIN + PER_DOUBLING * Math.log2(ratio));
const text = (x: number, y: number, content: string, attributes = ''): string =>
  `<text x="${x}" y="${y}"${attributes}>${content}</text>`;

function rowOf({ title, ratios }: Bar, index: number): string[] {
  const top = TOP + index * ROW;
  const bars = Object.entries(COLOURS).flatMap(([language, colour], place) => {
    const ratio = ratios[language as Language];
    const [left, right, y] = [Math.min(ORIGIN, placeOf(ratio)), Math.max(ORIGIN, placeOf(ratio)), top + 11 * place];
    return [
      `<rect x="${left}" y="${y}" width="${right - left}" height="10" fill="${colour}"/>`,
      text(right + 5, y + 9, `${ratio.toPrecision(2)}×`, ' font-size="10"'),
    ];
  });
  return [text(12, top + 15, title), ...bars];
}

export function chartOf(bars: readonly Bar[]): string {
  const bottom = TOP + bars.length * ROW;
  const heading = "Speed beside SCS's C projectors: one thread, in batches unless a row says otherwise; log scale";
  const legend = Object.entries(COLOURS).map(([language, colour], place) =>
    text(ORIGIN + 130 + 50 * place, TOP - 12, `■ ${language}`, ` fill="${colour}"`),
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 8}" width="${WIDTH}" font-family="sans-serif" font-size="13" fill="#222">`,
    `<title>${heading}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(12, 22, heading, ' font-weight="bold"'),
    text(ORIGIN, TOP - 12, 'slower ← SCS → faster', ' text-anchor="middle"'),
    ...legend,
    ...bars.flatMap(rowOf),
    `<path d="M${ORIGIN} ${TOP - 5}V${bottom}" stroke="#222"/>`,
    '</svg>\n',
  ].join('\n');
}
