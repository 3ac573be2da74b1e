// Everything that goes to standard error. Colour and progress appear on a terminal only.
import picocolors from 'picocolors';
import { type Diagnostic, formatDiagnostic, printable } from '../common/diagnostics.js';
import { Failure } from './failure.js';

const isTerminal = (stream: NodeJS.WriteStream): boolean => stream.isTTY === true && process.env.TERM !== 'dumb';

export const coloursFor = (stream: NodeJS.WriteStream): ReturnType<typeof picocolors.createColors> =>
  picocolors.createColors(isTerminal(stream) && !process.env.NO_COLOR);

const colours = coloursFor(process.stderr);
let showsProgress = false;

/** Replaces the line of progress; an empty text removes it. */
export function progress(text: string): void {
  if (!isTerminal(process.stderr) || (text === '' && !showsProgress)) return;
  process.stderr.write(`\r\x1b[K${colours.dim(text.slice(0, (process.stderr.columns || 80) - 1))}`);
  showsProgress = text !== '';
}

export function note(text: string): void {
  progress('');
  process.stderr.write(`${text}\n`);
}

export function reportDiagnostics(diagnostics: readonly Diagnostic[]): void {
  for (const each of diagnostics) {
    note(formatDiagnostic(each, each.severity === 'error' ? colours.red : colours.yellow));
  }
}

export function reportFailure(error: unknown): void {
  const { message, hint, place = 'cone-gen' } = error instanceof Failure ? error : new Failure(String(error));
  note(`${place}: ${colours.red('error')}: ${message.split('\n').map(printable).join('\n')}`);
  if (hint !== undefined) note(`  hint: ${printable(hint)}`);
}
