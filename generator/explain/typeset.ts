// Formulas in the syntax of specs become HTML: mathjs writes the TeX, and KaTeX sets it.
import katex from 'katex';
import type { MathNode } from 'mathjs';
import { math } from '../algebra/mathjs.js';
import { hasFlag, liftOf } from '../common/lifts.js';
import type { Spec } from '../spec/read.js';

const GREEK =
  /^(alpha|beta|gamma|delta|epsilon|zeta|eta|theta|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|phi|chi|psi|omega)$/;
/** mathjs cannot read the names f* and f'', so others stand in for them. */
const CALLS: Record<string, string> = {
  ...{ f: 'f', g: 'g', c: 'c', h: 'h', f__star: 'f^*', f__second: "f''" },
  sum: '\\sum',
  ...Object.fromEntries(['log', 'log1p', 'expm1', 'hypot'].map((name) => [name, `\\operatorname{${name}}`])),
};

function symbolTex(name: string): string {
  if (name === 'f__second') return CALLS[name]!;
  if (name === 'inf') return '\\infty ';
  if (GREEK.test(name)) return `\\${name} `;
  return name.length === 1 ? ` ${name}` : `\\mathrm{${name.replaceAll('_', '\\_')}}`;
}

function handler(node: MathNode, options: object): string | undefined {
  if (math.isSymbolNode(node)) return symbolTex(node.name);
  if (math.isFunctionNode(node)) {
    const [name, inner] = [node.fn.name, node.args.map((arg) => arg.toTex(options)).join(',')];
    if (name === 'exp' && !inner.includes('frac')) return `e^{${inner}}`;
    if (Object.hasOwn(CALLS, name)) return `${CALLS[name]}\\mathopen{}\\left(${inner}\\right)`;
  }
  if (
    math.isOperatorNode(node) &&
    node.op === '^' &&
    math.isFunctionNode(node.args[0]) &&
    node.args[0].fn.name === 'exp'
  ) {
    return `\\left(${node.args[0].toTex(options)}\\right)^{${node.args[1]!.toTex(options)}}`;
  }
  return undefined;
}

export function texOf(formula: string): string {
  const tex = math
    .parse(formula.replace(/^f\*/, 'f__star').replace(/^f''/, 'f__second'))
    .toTex({ handler, parenthesis: 'auto' });
  return tex.replace(/\\cdot(?!\s*\{?[-\d])/g, '\\,');
}

/** KaTeX escapes what it does not understand, and its commands for links and raw HTML are off. */
export const htmlOf = (tex: string): string =>
  katex.renderToString(`\\displaystyle ${tex}`, { throwOnError: false, strict: false });

export function setTex(spec: Spec): string {
  const { layout, level, isMirrored } = spec;
  const over = layout.includes('eta') ? ` / ${isMirrored ? '|\\eta|' : '\\eta'}` : '';
  const height = `${hasFlag(spec, 'ONE_VALUE') ? '' : '{\\textstyle\\sum} '}f(${liftOf(spec).argument[1]}${over})`;
  const limit = level ? `${level.isEquality ? '=' : '\\le'} ${texOf(level.text)}` : '< \\infty';
  const bound = layout.includes('delta') ? `${over && '\\eta\\, '}${height} \\le \\delta` : `${height} ${limit}`;
  const point = `(${layout.map(symbolTex).join(',')})`;
  return `K = ${over && '\\operatorname{cl}'} \\left\\{ ${point} : ${over && `\\eta ${isMirrored ? '\\ne' : '>'} 0,\\ `}${bound} \\right\\}`;
}
