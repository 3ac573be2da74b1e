// Domains and ranges: a condition, an interval, or `real`.
import { apply, COMPARISONS, type Formula, isLeaf } from '../algebra/formula.js';
import { refuse, type Span } from '../common/diagnostics.js';
import type { Source } from './document.js';
import { type Parsed, parseTokens } from './parse.js';
import { type Names, type Token, tokenise } from './tokens.js';

/** +1 or -1 for an infinite bound, else 0. */
function infinity(formula: Formula): number {
  if (formula.op === 'inf') return 1;
  return !isLeaf(formula) && formula.op === 'negate' ? -infinity(formula.args[0]!) : 0;
}

/** Decides comparisons with infinity. An empty `and` always holds, and an empty `or` never does. */
function settleInfinities(formula: Formula): Formula {
  if (isLeaf(formula)) return formula;
  if (!COMPARISONS.includes(formula.op)) return { ...formula, args: formula.args.map(settleInfinities) };
  const gap = infinity(formula.args[0]!) - infinity(formula.args[1]!);
  if (gap === 0) return formula;
  return apply(formula.op === '!=' || formula.op.includes(gap > 0 ? '>' : '<') ? 'and' : 'or', formula.span);
}

export function parseCondition(tokens: Token[], names: Names, span: Span): Parsed {
  const { formula, text } = parseTokens(tokens, names, 'condition', span);
  return {
    formula: settleInfinities(formula),
    text: text.replace(/^-inf <=? (?=\w+ <)/, '').replace(/(?<=<=? \w+) <=? inf$/, ''),
  };
}

function intervalCondition(
  low: Token[],
  high: Token[],
  closed: [boolean, boolean],
  subject: string,
  span: Span,
): Token[] {
  const compare = (isClosed: boolean): Token => ({ kind: 'operator', text: isClosed ? '<=' : '<', span });
  return [...low, compare(closed[0]), { kind: 'name', text: subject, span }, compare(closed[1]), ...high];
}

/** The ends of `(a, b]`, `]a, b[` or `[a; b]`; undefined if the tokens are no interval. */
function splitInterval(tokens: Token[]): [Token[], Token[]] | undefined {
  if (!'([]'.includes(tokens[0]?.text ?? ' ') || !')]['.includes(tokens.at(-1)!.text)) return undefined;
  const inner = tokens.slice(1, -1);
  let depth = 0;
  const commas = inner.flatMap(({ text }, index) => {
    depth += Number(text === '(') - Number(text === ')');
    return depth === 0 && (text === ',' || text === ';') ? [index] : [];
  });
  if (commas.length > 1)
    refuse(
      'an interval has two ends; a decimal comma is ambiguous here',
      inner[commas[0]!]!.span,
      'write decimals with a point, as in `0.5`',
    );
  return commas.length === 0 ? undefined : [inner.slice(0, commas[0]), inner.slice(commas[0]! + 1)];
}

/** A set of values of `subject`, from one scalar or from a YAML list of two. Undefined means all of them. */
export function parseSet(sources: readonly Source[], subject: string, names: Names, span: Span): Parsed | undefined {
  const [first, second] = sources as [Source, Source?];
  if (second !== undefined)
    return parseCondition(
      intervalCondition(tokenise(first, names), tokenise(second, names), [true, true], subject, span),
      names,
      span,
    );
  if (/^(reals?|r|ℝ|all)$/i.test(first.text.trim())) return undefined;
  const written = tokenise(first, names);
  const tokens = written[0]?.text === subject && written[1]?.text === 'in' ? written.slice(2) : written;
  if (COMPARISONS.includes(tokens[0]?.text ?? '')) tokens.unshift({ kind: 'name', text: subject, span });
  const ends = splitInterval(tokens);
  if (ends === undefined) return parseCondition(tokens, names, span);
  return parseCondition(
    intervalCondition(...ends, [tokens[0]!.text === '[', tokens.at(-1)!.text === ']'], subject, span),
    names,
    span,
  );
}
