import { accountOf } from '../explain/account.js';
import { PAGE_MARK } from '../package.js';
import { render } from '../templates.js';
import { BAD_INPUT } from './failure.js';
import { currentText, requireOurs, writeAtomically } from './files.js';
import { compileFile, locateSpec } from './specs.js';

export async function explain({ spec, html }: { spec: string; html?: string | undefined }): Promise<void> {
  const { path } = locateSpec(spec);
  if (html !== undefined && currentText(html)) requireOurs(html, PAGE_MARK, 'delete it, or name another file');
  const page = html === undefined ? undefined : await import('../explain/page.js');
  const text = await compileFile(path, (compilation) =>
    page ? page.pageOf(compilation) : render('explain.txt', accountOf(compilation)),
  );
  if (text === undefined) process.exitCode = BAD_INPUT;
  else if (html === undefined) process.stdout.write(text);
  else {
    writeAtomically([{ path: html, text }]);
    console.log(`wrote ${html}`);
  }
}
