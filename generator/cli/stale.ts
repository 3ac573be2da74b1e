// What `--check` says of files that are not current.
import { SPEC_ENDS } from '../common/package.js';
import type { GeneratedFile } from '../emit/places.js';
import { currentText } from './files.js';
import { coloursFor } from './terminal.js';

const SHOWN_LINES = 8;
const WIDEST_LINE = 120;
const colours = coloursFor(process.stdout);

/** The head of a file restates its spec. Undefined for a file that has no such head. */
const specIn = (text = ''): string | undefined => (text.includes(SPEC_ENDS) ? text.split(SPEC_ENDS)[0] : undefined);

/** Names each of one spec's files, says what has changed, and shows the start of the first difference. */
export async function reportStale(spec: string, files: readonly GeneratedFile[]): Promise<void> {
  for (const { path } of files) console.log(`${path} is ${currentText(path) === undefined ? 'missing' : 'stale'}`);
  const stale = files.filter(({ path }) => currentText(path) !== undefined);
  const restated = stale.find(({ path, text }) => ![undefined, specIn(text)].includes(specIn(currentText(path))));
  const shown = restated ?? stale[0];
  if (shown === undefined) return;
  console.log(restated ? `  ${spec} has changed:` : '  cone-gen has changed, or the output was edited:');
  const { structuredPatch } = await import('diff');
  const { hunks } = structuredPatch('', '', currentText(shown.path)!, shown.text, '', '', { context: 0 });
  const lines = hunks.flatMap((hunk) => hunk.lines);
  for (const line of lines.slice(0, SHOWN_LINES))
    console.log((line.startsWith('+') ? colours.green : colours.red)(line.slice(0, WIDEST_LINE)));
  if (lines.length > SHOWN_LINES) console.log(`… and ${lines.length - SHOWN_LINES} more lines in ${shown.path}`);
}
