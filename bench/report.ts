import { existsSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';

export function printMachine(): void {
  const flags = existsSync('/proc/cpuinfo') ? readFileSync('/proc/cpuinfo', 'utf8') : '';
  const vectors = ['avx512dq', 'avx2', 'asimd'].find((flag) => flags.includes(flag)) ?? 'unknown vector instructions';
  console.log(`${cpus()[0]?.model} with ${vectors}, Node ${process.versions.node}`);
}

/** In Markdown, so that the docs can take it as it is. */
export function printTable(title: string, rows: readonly Record<string, string | number>[]): void {
  const names = Object.keys(rows[0]!);
  const cells = [names, names.map(() => '---'), ...rows.map((row) => names.map((name) => String(row[name])))];
  const widths = names.map((_, column) => Math.max(...cells.map((line) => line[column]!.length)));
  const lines = cells.map((line) => `| ${line.map((cell, column) => cell.padEnd(widths[column]!)).join(' | ')} |`);
  console.log(`\n${title}\n\n${lines.join('\n')}`);
}

export const scientific = (value: number): string => value.toExponential(1).replace('e+', 'e');

export const rounded = (value: number): string => String(Number(value.toPrecision(value < 100 ? 2 : 3)));

export function printCosts(title: string, costs: Record<string, string>): void {
  printTable(
    title,
    Object.entries(costs).map(([what, cost]) => ({ what, cost })),
  );
}
