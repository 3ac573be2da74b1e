import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';

export function printMachine(): void {
  const flags = existsSync('/proc/cpuinfo') ? readFileSync('/proc/cpuinfo', 'utf8') : '';
  const vectors = ['avx512dq', 'avx2', 'asimd'].find((flag) => flags.includes(flag)) ?? 'unknown vector instructions';
  console.log(`${cpus()[0]?.model} with ${vectors}, Node ${process.versions.node}`);
}

export type Row = Readonly<Record<string, string | number>>;

const PAGE = new URL('../docs/performance.md', import.meta.url);

/** Prints a table, and puts it in the place of the one below the part's mark in the manual. */
export function reportTable(part: string, rows: readonly Row[]): void {
  const names = Object.keys(rows[0]!);
  const cells = [names, ...rows.map((row) => names.map((name) => String(row[name] ?? '')))];
  const widths = names.map((_, column) => Math.max(3, ...cells.map((line) => line[column]!.length)));
  const table = cells
    .toSpliced(
      1,
      0,
      widths.map((width) => '-'.repeat(width)),
    )
    .map((line) => `| ${line.map((cell, column) => cell.padEnd(widths[column]!)).join(' | ')} |\n`)
    .join('');
  console.log(`\n${part}\n\n${table}`);
  const [page, place] = [readFileSync(PAGE, 'utf8'), new RegExp(`(?<=<!-- ${part} -->\\n\\n)(\\|.*\\n)+`)];
  if (!place.test(page)) throw new Error(`docs/performance.md has no table below the mark of ${part}`);
  writeFileSync(
    PAGE,
    page.replace(place, () => table),
  );
}

export const scientific = (value: number): string => value.toExponential(1).replace('e+', 'e');

export const rounded = (value: number): string => String(Number(value.toPrecision(value < 100 ? 2 : 3)));
