import { readFileSync } from 'node:fs';
import Handlebars from 'handlebars';
import { PACKAGE_ROOT } from './package.js';

export const readTemplate = (path: string): string =>
  readFileSync(new URL(`templates/${path}`, PACKAGE_ROOT), 'utf8').replaceAll('\r\n', '\n');

const handlebars = Handlebars.create();

/** Strict mode checks what a template prints, but not what it gives to a helper. */
for (const name of ['if', 'unless', 'each', 'with']) {
  const helper = Handlebars.helpers[name]!;
  handlebars.registerHelper(name, function (this: unknown, value: unknown, options: Handlebars.HelperOptions) {
    const { start } = (options as unknown as { loc: { start: { line: number } } }).loc;
    if (value === undefined) throw new Error(`#${name} on line ${start.line} has a name that is not defined`);
    return helper.call(this, value, options);
  });
}

/** An unknown name is an error, so a view gives `false` for what is absent. Only HTML is escaped. */
export const compileTemplate = (text: string, isHtml = false): Handlebars.TemplateDelegate =>
  handlebars.compile(text, { strict: true, preventIndent: true, noEscape: !isHtml });

const compiled = new Map<string, Handlebars.TemplateDelegate>();

/** Fills `templates/<name>.hbs`. */
export function render(name: string, view: object): string {
  if (!compiled.has(name)) compiled.set(name, compileTemplate(readTemplate(`${name}.hbs`), name.endsWith('.html')));
  return compiled.get(name)!(view);
}
