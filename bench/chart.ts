// A chart of ratios of speed, in two series.

export interface Bar {
  readonly title: string;
  readonly ratios: readonly number[];
  /** What follows each ratio's label. */
  readonly remarks?: readonly string[];
}

const COLOURS = ['#1f6fb2', '#e08a1e'];

const [WIDTH, TOP, ROW, ORIGIN, LONGEST_BAR] = [760, 58, 26, 340, 300];
const text = (x: number, y: number, content: string, attributes = ''): string =>
  `<text x="${x}" y="${y}"${attributes}>${content}</text>`;

function rowOf({ title, ratios, remarks }: Bar, index: number, largest: number): string[] {
  const placeOf = (ratio: number): number => Math.round(ORIGIN + (LONGEST_BAR * Math.log(ratio)) / Math.log(largest));
  const top = TOP + index * ROW;
  const bars = ratios.flatMap((ratio, place) => {
    const [left, right, y] = [Math.min(ORIGIN, placeOf(ratio)), Math.max(ORIGIN, placeOf(ratio)), top + 11 * place];
    return [
      `<rect x="${left}" y="${y}" width="${right - left}" height="10" fill="${COLOURS[place]}"/>`,
      text(right + 5, y + 9, `${Number(ratio.toPrecision(2))}×${remarks?.[place] ?? ''}`, ' font-size="10"'),
    ];
  });
  return [text(12, top + 15, title), ...bars];
}

export function chartOf(heading: string, series: readonly string[], bars: readonly Bar[]): string {
  const bottom = TOP + bars.length * ROW;
  const largest = Math.max(100, ...bars.flatMap(({ ratios }) => ratios));
  const legend = series.map((name, place) =>
    text(ORIGIN + 130 + 70 * place, TOP - 12, `■ ${name}`, ` fill="${COLOURS[place]}"`),
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 8}" width="${WIDTH}" font-family="sans-serif" font-size="13" fill="#222">`,
    `<title>${heading}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(12, 22, heading, ' font-weight="bold"'),
    text(ORIGIN, TOP - 12, 'slower ← | → faster', ' text-anchor="middle"'),
    ...legend,
    ...bars.flatMap((bar, index) => rowOf(bar, index, largest)),
    `<path d="M${ORIGIN} ${TOP - 5}V${bottom}" stroke="#222"/>`,
    '</svg>\n',
  ].join('\n');
}
