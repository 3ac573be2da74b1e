/** A range of offsets in a spec's text. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Something wrong with a spec, as a stage reports it. */
export interface Problem {
  readonly message: string;
  readonly hint?: string | undefined;
  readonly span: Span;
}

/** A problem placed in its file. Lines and columns count from 1. */
export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly hint: string | undefined;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** How many characters to underline. */
  readonly length: number;
  readonly sourceLine: string;
}

/** Thrown by a stage that cannot go on, with all that it found. */
export class Refusal extends Error {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    super(problems.map(({ message }) => message).join('\n'));
    this.problems = problems;
  }
}

export const OUR_FAULT = 'this is a fault in cone-gen; please report it';

export function refuse(message: string, span: Span, hint?: string): never {
  throw new Refusal([{ message, span, hint }]);
}

/** Runs `step`, and moves its refusal into `problems` so that the stage can report everything at once. */
export function attempt<T>(problems: Problem[], step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    problems.push(...error.problems);
    return undefined;
  }
}

export function place(problem: Problem, severity: Diagnostic['severity'], file: string, text: string): Diagnostic {
  const start = Math.min(problem.span.start, text.trimEnd().length);
  const before = text.slice(0, start).split('\n');
  const column = before.at(-1)!.length + 1;
  const sourceLine = text.slice(start - column + 1).split('\n', 1)[0]!;
  const length = Math.max(1, Math.min(problem.span.end - start, sourceLine.length - column + 1));
  return {
    severity,
    message: problem.message,
    hint: problem.hint,
    file,
    line: before.length,
    column,
    length,
    sourceLine,
  };
}

const WIDEST_EXCERPT = 110;

/** Control characters from a spec must not reach a terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

/** Lays a diagnostic out as a compiler does. `paint` may colour the severity and the underline. */
export function formatDiagnostic(diagnostic: Diagnostic, paint: (text: string) => string = (text) => text): string {
  const { severity, message, hint, file, line, column, length, sourceLine } = diagnostic;
  const skipped = sourceLine.length > WIDEST_EXCERPT ? Math.max(0, column - 40) : 0;
  const excerpt = sourceLine.slice(skipped, skipped + WIDEST_EXCERPT);
  const indent = column - 1 - skipped;
  const underline = '^'.repeat(Math.max(1, Math.min(length, WIDEST_EXCERPT - indent)));
  const gutter = ' '.repeat(String(line).length);
  return [
    `${file}:${line}:${column}: ${paint(severity)}: ${printable(message)}`,
    `  ${line} | ${printable(excerpt)}`,
    `  ${gutter} | ${' '.repeat(indent)}${paint(underline)}`,
    ...(hint === undefined ? [] : [`  hint: ${printable(hint)}`]),
  ].join('\n');
}

/** A number as messages show it. */
export function showNumber(value: number, digits = 6): string {
  if (Number.isNaN(value)) return 'undefined';
  if (!Number.isFinite(value)) return value < 0 ? '-inf' : 'inf';
  const rounded = Number(value.toPrecision(digits));
  const extreme = Math.abs(rounded) >= 1e7 || (rounded !== 0 && Math.abs(rounded) < 1e-4);
  return extreme ? rounded.toExponential().replace('e+', 'e') : String(rounded);
}

/** Two numbers, with as many digits as it takes to tell them apart. */
export function showApart(first: number, second: number): [string, string] {
  let digits = 6;
  while (digits < 17 && showNumber(first, digits) === showNumber(second, digits)) digits++;
  return [showNumber(first, digits), showNumber(second, digits)];
}
