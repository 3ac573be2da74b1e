import { readFileSync } from 'node:fs';
import Handlebars from 'handlebars';
import { PACKAGE_ROOT } from './package.js';

export const readTemplate = (path: string): string =>
  readFileSync(new URL(`templates/${path}`, PACKAGE_ROOT), 'utf8').replaceAll('\r\n', '\n');

const compiled = new Map<string, Handlebars.TemplateDelegate>();

/** Fills `templates/<name>.hbs`. An unknown variable is an error, and only HTML is escaped. */
export function render(name: string, view: object): string {
  if (!compiled.has(name)) {
    const options = { strict: true, preventIndent: true, noEscape: !name.endsWith('.html') };
    compiled.set(name, Handlebars.compile(readTemplate(`${name}.hbs`), options));
  }
  return compiled.get(name)!(view);
}
