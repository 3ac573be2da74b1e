// Ways of writing that mathjs does not know, as tokens that it does. Brackets are plain and balanced by now.
import { refuse } from '../common/diagnostics.js';
import { endsValue, operator, type Token } from './tokens.js';

/** The index at which the operand that ends at `last` starts. */
export function operandStart(tokens: readonly Token[], last: number): number {
  let index = last;
  for (let depth = 0; index >= 0; index--) {
    depth += Number(tokens[index]!.text === ')') - Number(tokens[index]!.text === '(');
    if (depth === 0) break;
  }
  return tokens[index - 1]?.kind === 'function' ? index - 1 : index;
}

/** The nearest of these signs beside `from`, or the bracket or the end of the text that comes before any. */
function boundary(tokens: readonly Token[], from: number, step: 1 | -1, signs: readonly string[]): number {
  let index = from + step;
  for (let depth = 0; index in tokens; index += step) {
    const { text, kind } = tokens[index]!;
    depth += step * (Number(text === '(') - Number(text === ')'));
    if (depth < 0 || (depth === 0 && kind === 'operator' && signs.includes(text))) break;
  }
  return index;
}

const enclosed = (tokens: readonly Token[], { span }: Token): Token[] => [
  operator('(', span),
  ...tokens,
  operator(')', span),
];

/** `a if c else b`, from the right. */
function turnConditional(tokens: Token[], at: number): void {
  const word = tokens[at]!;
  const [start, middle, end] = [
    boundary(tokens, at, -1, [',', 'else']) + 1,
    boundary(tokens, at, 1, [',', 'else']),
    boundary(tokens, at, 1, [',']),
  ];
  if (tokens[middle]?.text !== 'else' || start === at)
    refuse('this `if` needs a value before it and an `else` after it', word.span, 'write `a if x > 0 else b`');
  const [value, test, rest] = [tokens.slice(start, at), tokens.slice(at + 1, middle), tokens.slice(middle + 1, end)];
  tokens.splice(
    start,
    end - start,
    ...test,
    operator('?', word.span),
    ...enclosed(value, word),
    operator(':', word.span),
    ...enclosed(rest, word),
  );
}

/** `(…)^+` or `(…)_+`. */
function turnPositivePart(tokens: Token[], at: number): void {
  const start = operandStart(tokens, at - 1);
  const sign = tokens[at]!;
  tokens.splice(
    start,
    at + 2 - start,
    { ...sign, kind: 'function', text: 'pos' },
    ...enclosed(tokens.slice(start, at), sign),
  );
}

/** `clamp(u, min=a, max=b)`, where either bound may be left out. */
function turnBounds(tokens: Token[], at: number): void {
  const { span } = tokens[at]!;
  const [first, end] = [boundary(tokens, at + 1, 1, [',']), boundary(tokens, at + 1, 1, [])];
  const second = Math.min(boundary(tokens, first, 1, [',']), end);
  const given = [tokens.slice(first + 1, second), tokens.slice(second + 1, end)];
  if (!given.some((bound) => bound[1]?.text === '=')) return;
  const bounds = ['min', 'max'].map((name, place): Token[] => {
    const named = given.find(([key, sign]) => sign?.text === '=' && key!.text.replace('a_', '') === name);
    return (
      named?.slice(2) ??
      (given[place]!.length > 0 && given[place]![1]?.text !== '='
        ? given[place]!
        : [{ kind: 'name', text: 'inf', span }])
    );
  });
  const isKnown = ([key, sign]: Token[]): boolean => sign?.text !== '=' || /^(a_)?(min|max)$/.test(key!.text);
  if (given.every(isKnown))
    tokens.splice(first, end - first, ...bounds.flatMap((bound) => [operator(',', span), ...bound]));
}

export function withoutIdioms(written: readonly Token[]): Token[] {
  const tokens = [...written];
  for (let at = 0; at < tokens.length; at++) {
    const [{ text, kind }, next, after] = tokens.slice(at, at + 3) as [Token, Token?, Token?];
    const isLast = after === undefined || (after.kind === 'operator' && after.text !== '(');
    if (['^', '_'].includes(text) && next?.text === '+' && endsValue(tokens[at - 1]) && isLast)
      turnPositivePart(tokens, at);
    if (kind === 'function' && ['clip', 'clamp'].includes(text) && next?.text === '(') turnBounds(tokens, at);
  }
  const lastIf = (): number => tokens.findLastIndex(({ text, kind }) => text === 'if' && kind === 'operator');
  while (lastIf() >= 0) turnConditional(tokens, lastIf());
  return tokens;
}
