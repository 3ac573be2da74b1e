// Turns mathematics as people type and paste it into plain tokens, each with its place in the file.
import type { Expr } from '../algebra/expression.js';
import { definitionOf } from '../algebra/functions.js';
import { type Problem, Refusal, refuse, type Span } from '../common/diagnostics.js';
import type { Source } from './document.js';
import { LIMITS } from './limits.js';

export interface Token {
  readonly kind: 'number' | 'name' | 'function' | 'operator';
  readonly text: string;
  readonly span: Span;
}

const SPELLINGS = new Map(
  Object.entries({
    '^': '** .^',
    '-': '− – — ‐ ‑',
    '*': '.* × · ⋅ ∙ ∗',
    '/': './ ÷ ∕ ⁄',
    '<=': '≤ ⩽ ≦ =<',
    '>=': '≥ ⩾ ≧',
    '!=': '≠',
    '|': '∣ ‖',
    and: '&& & ∧ AND',
    or: '∨ OR',
    inf: '∞ Inf INF infinity Infinity .inf oo',
    pi: 'π Pi PI',
    log: 'ln',
    e: 'Math.E',
    cp_power: 'cp.power cvxpy.power',
    pow: 'np.power numpy.power',
    negative: 'torch.neg',
    in: '∈',
  }).flatMap(([plain, spellings]) => spellings.split(' ').map((spelling) => [spelling, plain])),
);
const WORDS = ['and', 'or', 'not', 'in', 'if', 'else'];
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';
const FRACTIONS = new Map(Object.entries({ '½': '12', '⅓': '13', '⅔': '23', '¼': '14', '¾': '34' }));
/** The modules that other languages keep their functions in. */
const MODULE = /(?:np|numpy|jnp|[mM]ath|cp|cvxpy|jax\.nn|torch(?:\.nn\.functional|\.special)?|F|scipy\.special)\./;
const NAME = /[A-Za-z_\p{Script=Greek}][\w\p{Script=Greek}]*/u;
const TOKEN = new RegExp(
  [
    /(\d+(?=[½⅓⅔¼¾]).|(?:\d+\.?\d*|\.\d+)(?:[eE][-+−]?\d+)?)/.source,
    `(π|(?:${MODULE.source})?${NAME.source})(?:\\.(?=\\())?`,
    /(⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|\.inf|\.[*/^]|\*\*|[<>=!]=|=<|&&|[^\s\u200b\ufeff“”‘’]/.source,
  ].join('|'),
  'gu',
);

/** The variables and parameters that an expression may use. */
export type Names = ReadonlyMap<string, Expr>;

/** A word as this language spells it. */
function plainOf(word: string): string {
  const bare = word.replace(new RegExp(`^${MODULE.source}`), '');
  return SPELLINGS.get(word) ?? SPELLINGS.get(bare) ?? bare.replace(/^arc?(?=(sin|cos|tan|sec|csc|cot)h?$)/, 'a');
}

export const operator = (text: string, span: Span): Token => ({ kind: 'operator', text, span });

function scan({ text, offsets, warn }: Source, names: Names, problems: Problem[]): Token[] {
  return [...text.matchAll(TOKEN)].flatMap((match): Token[] => {
    const [written, digits, name, raised] = match;
    const span = { start: offsets[match.index]!, end: offsets[match.index + written.length - 1]! + 1 };
    const literal = (value: string): Token => ({ kind: 'number', text: value, span });
    const plain = plainOf(name ?? written);
    if (names.has(written)) return [{ kind: 'name', text: written, span }];
    const [above, below] = FRACTIONS.get(written.at(-1)!) ?? '';
    if (above && below) {
      const whole = written.slice(0, -1);
      if (whole)
        warn({
          message: `\`${written}\` is read as ${whole} + ${above}/${below}`,
          span,
          hint: 'write a sum or a product with its sign',
        });
      const fraction = [literal(above), operator('/', span), literal(below)];
      return [
        operator('(', span),
        ...(whole ? [literal(whole), operator('+', span)] : []),
        ...fraction,
        operator(')', span),
      ];
    }
    if (digits !== undefined) {
      const value = digits.replace('−', '-').toLowerCase();
      const exponent = Math.abs(Number(value.split('e')[1] ?? 0));
      if (exponent > LIMITS.exponent || value.length > LIMITS.exponent) {
        problems.push({ message: `this number is beyond the limit of 1e±${LIMITS.exponent}`, span });
      }
      return [literal(value)];
    }
    if (raised !== undefined) {
      const value = [...raised.replace('⁻', '')].map((digit) => SUPERSCRIPTS.indexOf(digit)).join('');
      return [
        operator('^', span),
        operator('(', span),
        ...(raised[0] === '⁻' ? [operator('-', span)] : []),
        literal(value),
        operator(')', span),
      ];
    }
    if (written === '⁺' || written === '₊') return [operator('^', span), operator('+', span)];
    if (written === '√') return [{ kind: 'function', text: '√', span }];
    if (definitionOf(plain)) return [{ kind: 'function', text: plain, span }];
    if (!WORDS.includes(plain) && (name !== undefined || plain === 'inf')) return [{ kind: 'name', text: plain, span }];
    return [operator(plain, span)];
  });
}

export const endsValue = (token: Token | undefined): boolean =>
  token?.kind === 'number' || token?.kind === 'name' || token?.text === ')';

/** `|x|` becomes `abs(x)`, and `√x` becomes `sqrt(x)`. A bar closes if it follows a value and one is open. */
function spellOutBrackets(tokens: Token[], problems: Problem[]): Token[] {
  const result: Token[] = [];
  const open: { token: Token; closers: number }[] = [];
  const emit = (text: string, span: Span): number => result.push(operator(text, span));
  for (const [index, token] of tokens.entries()) {
    const { text, span } = token;
    if (text === '|' && open.at(-1)?.token.text === '|' && endsValue(result.at(-1))) {
      for (let count = open.pop()!.closers; count > 0; count--) emit(')', span);
    } else if (text === '|') {
      // In `log|x|` the bars serve as the call's parentheses too.
      const closers = result.at(-1)?.kind === 'function' ? 2 : 1;
      if (closers === 2) emit('(', span);
      result.push({ kind: 'function', text: 'abs', span }, operator('(', span));
      open.push({ token, closers });
    } else if (tokens[index - 1]?.text === '√' && endsValue(token)) {
      result.push(operator('(', span), token, operator(')', span));
    } else {
      if (text === '(') open.push({ token, closers: 1 });
      if (text === ')' && open.at(-1)?.token.text === '(') open.pop();
      else if (text === ')' && open.length === 0) problems.push({ message: 'this parenthesis was never opened', span });
      result.push(text === '√' ? { ...token, text: 'sqrt' } : token);
    }
    if (open.length > LIMITS.nesting) refuse(`the nesting here is deeper than the limit of ${LIMITS.nesting}`, span);
  }
  for (const { token } of open) {
    const isBar = token.text === '|';
    problems.push({
      message: `this ${isBar ? 'bar' : 'parenthesis'} is never closed`,
      span: token.span,
      hint: `add \`${isBar ? '|' : ')'}\``,
    });
  }
  return result;
}

export function tokenise(source: Source, names: Names): Token[] {
  const problems: Problem[] = [];
  const tokens = scan(source, names, problems);
  if (tokens.length > LIMITS.tokens)
    refuse(`the expression has ${tokens.length} tokens; the limit is ${LIMITS.tokens}`, source.span);
  if (problems.length > 0) throw new Refusal(problems);
  return tokens;
}

export function withPlainBrackets(tokens: Token[]): Token[] {
  const problems: Problem[] = [];
  const result = spellOutBrackets(tokens, problems);
  if (problems.length > 0) throw new Refusal(problems);
  return result;
}

/** The tokens with regular spacing, so that every spelling of a formula prints alike. */
export function showTokens(tokens: readonly Token[]): string {
  return tokens
    .map(({ text, kind }, index) => {
      const previous = tokens[index - 1];
      if (text === ',' || text === 'not') return `${text} `;
      const binary = kind === 'operator' && !'()^'.includes(text) && endsValue(previous);
      return binary ? ` ${text} ` : text;
    })
    .join('');
}
