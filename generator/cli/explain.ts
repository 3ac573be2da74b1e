import { PAGE_MARK } from '../common/package.js';
import { textOf } from '../explain/account.js';
import { BAD_INPUT } from './failure.js';
import { currentText, requireOurs, writeAtomically } from './files.js';
import { compileFile, locateSpec } from './specs.js';

export async function explain({ spec, html }: { spec: string; html?: string | undefined }): Promise<void> {
  const { path } = locateSpec(spec);
  if (html !== undefined && currentText(html))
    requireOurs(html, (page) => page.startsWith(PAGE_MARK), 'delete it, or name another file');
  const text = await compileFile(path, html === undefined ? textOf : (await import('../explain/page.js')).pageOf);
  if (text === undefined) process.exitCode = BAD_INPUT;
  else if (html === undefined) process.stdout.write(text);
  else {
    writeAtomically([{ path: html, text }]);
    console.log(`wrote ${html}`);
  }
}
