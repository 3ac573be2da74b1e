// One HTML file that needs no network: the libraries, the fonts and the generated module are all inside it.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { BLOCKS } from '../common/cone.js';
import { hasFlag } from '../common/lifts.js';
import { PAGE_MARK } from '../common/package.js';
import { readTemplate, render } from '../common/templates.js';
import { loadModule, toScript } from '../emit/ts/compiler.js';
import { emitCode } from '../emit/ts/module.js';
import type { Compilation } from '../pipeline.js';
import { accountOf } from './account.js';
import type { Entry } from './entry.js';
import { figuresOf } from './figures.js';
import { htmlOf, setTex, texOf } from './typeset.js';

const { resolve } = createRequire(import.meta.url);
const readAsset = (path: string, encoding: BufferEncoding = 'utf8'): string => readFileSync(resolve(path), encoding);

/** Only in a string or a pattern can a script hold these, and there the escape means the same. */
const insideScript = (code: string): string => code.replace(/<(?=\/script|!--)/gi, '\\x3c');

function katexStyles(): string {
  return readAsset('katex/dist/katex.min.css').replace(
    /src:url\((fonts\/[\w-]+\.woff2)\)[^;}]*/g,
    (_, font: string) => {
      return `src:url(data:font/woff2;base64,${readAsset(`katex/dist/${font}`, 'base64')})`;
    },
  );
}

function typeset({ words, sides, condition }: Entry): object {
  const conditionTex =
    condition === 'otherwise' ? '\\text{otherwise}' : condition && `\\text{for } {${texOf(condition)}}`;
  return {
    words: words.split('`').map((text, index) => ({ text, math: index % 2 === 1 && htmlOf(texOf(text)) })),
    equation: sides.length > 0 && htmlOf(sides.map(texOf).join(' = ')),
    condition: conditionTex && htmlOf(conditionTex),
  };
}

const WHOLE = { lift: 'scalar', layout: BLOCKS, level: undefined, isMirrored: false, isComplex: false } as const;
const FREE = { eta: 'free', delta: 'free', isCone: true, perspective: true } as const;

export function pageOf(compilation: Compilation): string {
  const { analysis, verification } = compilation;
  const { spec } = analysis;
  // The page draws an x with one entry. That makes a scalar cone, which shows all three blocks.
  const source = emitCode(
    { ...analysis, spec: { ...spec, ...WHOLE }, modes: { ...analysis.modes, ...FREE } },
    verification,
  ).text;
  const account = accountOf(compilation);
  const sections = account.sections.map(({ title, entries }) => ({ title, entries: entries.map(typeset) }));
  return render('explain/page.html', {
    ...account,
    mark: PAGE_MARK,
    set: htmlOf(setTex(analysis.spec)),
    lifted: !hasFlag(spec, 'SCALAR'),
    absent: BLOCKS.filter((block) => !spec.layout.includes(block)).join(' and ') || false,
    definition: sections[0],
    sections: sections.slice(1),
    styles: katexStyles() + readTemplate('explain/style.css'),
    plotly: insideScript(readAsset('plotly.js-gl3d-dist-min')),
    module: insideScript(toScript(source)),
    viewer: insideScript(toScript(readTemplate('explain/viewer.ts'))),
    figures: JSON.stringify(figuresOf(analysis, loadModule(source))),
  });
}
