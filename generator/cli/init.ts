import { existsSync } from 'node:fs';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { render } from '../common/templates.js';
import { nameProblem } from '../spec/name.js';
import { Failure } from './failure.js';
import { writeAtomically } from './files.js';
import { SPEC_EXTENSION } from './specs.js';
import { note } from './terminal.js';

export function init(given: string): void {
  const path = SPEC_EXTENSION.test(given) ? given : `${given}.yaml`;
  const problem = nameProblem(basename(path).replace(SPEC_EXTENSION, ''));
  if (problem !== undefined) throw new Failure(problem);
  if (existsSync(path)) throw new Failure(`${path} exists already`, 'choose another name');
  const schema = relative(dirname(path), resolve('node_modules/cone-gen/docs/spec.schema.json')).replaceAll(sep, '/');
  writeAtomically([{ path, text: render('starter.yaml', { schema }) }]);
  console.log(`wrote ${path}`);
  note(`Edit its formula, then run: cone-gen build ${path}`);
}
