// Tokens to a `Formula`: checks names, makes products explicit, and lets mathjs parse.
import type { MathNode } from 'mathjs';
import { call, ONE, PI, ZERO } from '../algebra/expression.js';
import { apply, COMPARISONS, type Formula, fromMathNode, isCondition, isLeaf, leaf } from '../algebra/formula.js';
import { callFormula, definitionOf, FUNCTIONS } from '../algebra/functions.js';
import { math } from '../algebra/mathjs.js';
import { type Problem, Refusal, refuse, type Span } from '../common/diagnostics.js';
import { strayCharacter, unknownName } from './hints.js';
import { operandStart, withoutIdioms } from './idioms.js';
import { LIMITS } from './limits.js';
import { endsValue, type Names, showTokens, type Token, withPlainBrackets } from './tokens.js';

export interface Parsed {
  readonly formula: Formula;
  /** The expression in its regular spelling. */
  readonly text: string;
}

const CONSTANTS: Names = new Map([
  ['pi', PI],
  ['e', call('exp', ONE)],
]);
const OPERATORS = ['+', '-', '*', '/', '^', '(', ')', ',', '?', ':', 'and', 'or', 'not', ...COMPARISONS];

export const isReserved = (name: string): boolean =>
  CONSTANTS.has(name) || FUNCTIONS.has(name) || ['x', 'inf', 'ln', 'in', ...OPERATORS].includes(name);

const spanOver = (tokens: readonly Token[], fallback: Span): Span =>
  tokens.length === 0 ? fallback : { start: tokens[0]!.span.start, end: tokens.at(-1)!.span.end };

/** Readers disagree on `1/2x` and `e^2x`, so neither is guessed at. */
function ambiguity(before: readonly Token[], next: Token): Problem | undefined {
  let start = operandStart(before, before.length - 1);
  const skipSign = (): void => {
    if (before[start - 1]?.text === '-' && !endsValue(before[start - 2])) start--;
  };
  skipSign();
  const last = before.at(-1)!;
  const touching =
    last.span.end === next.span.start && last.text !== ')' && next.text !== '(' && next.kind !== 'function';
  const inExponent = before[start - 1]?.text === '^' && (touching || before[start - 2]?.text === 'e');
  const span = { start: before[Math.max(start - 1, 0)]!.span.start, end: next.span.end };
  if (inExponent && last.text !== ')') {
    return {
      message: 'this product is ambiguous: is it in the exponent?',
      span,
      hint: 'write `a^(b * c)` or `a^b * c`, with parentheses or `*`',
    };
  }
  while (before[start - 1]?.text === '^' && start >= 2) {
    start = operandStart(before, start - 2);
    skipSign();
  }
  if (before[start - 1]?.text !== '/') return undefined;
  return {
    message: 'this product is ambiguous: is it in the denominator?',
    span,
    hint: 'write `(1 / 2) * x` or `1 / (2 * x)`, with parentheses',
  };
}

function checkComma(tokens: readonly Token[], index: number, enclosing: string | undefined): Problem | undefined {
  const [before, comma, after] = [tokens[index - 1], tokens[index]!, tokens[index + 1]];
  const decimal = before?.kind === 'number' && after?.kind === 'number' && after.span.start - before.span.end === 1;
  const takesSeveral = enclosing !== undefined && definitionOf(enclosing)!.most > 1;
  if (decimal && (!takesSeveral || enclosing === 'log')) {
    return {
      message: 'a decimal comma is ambiguous in a formula',
      span: comma.span,
      hint: `write \`${before.text}.${after.text}\`, with a decimal point`,
    };
  }
  return enclosing === undefined
    ? { message: 'unexpected comma', span: comma.span, hint: 'join conditions with `and`' }
    : undefined;
}

/** Checks every token, and puts `*` between neighbouring values. */
function makeExplicit(tokens: readonly Token[], names: Names): Token[] {
  const problems: Problem[] = [];
  const result: Token[] = [];
  const calls: (string | undefined)[] = [];
  const isKnown = ({ text }: Token): boolean => names.has(text) || CONSTANTS.has(text) || text === 'inf';
  for (const [index, token] of tokens.entries()) {
    const { kind, text, span } = token;
    const previous = tokens[index - 1];
    const isCalled = tokens[index + 1]?.text === '(';
    const report = (problem: Problem | undefined): void => void (problem && problems.push(problem));
    if (kind === 'name' && !isKnown(token))
      report(unknownName(tokens, index, [...names.keys()], [...CONSTANTS.keys()]));
    if (kind === 'operator' && !OPERATORS.includes(text)) report(strayCharacter(token));
    if (kind === 'function' && !isCalled)
      report({
        message: `\`${text}\` needs parentheses`,
        span,
        hint: `write \`${text}(x)\`, or \`${text}(x)^2\` for its square${FUNCTIONS.has(text) ? '' : '; or, if it is a number, declare it under `parameters`'}`,
      });
    if (text === '(')
      calls.push(
        previous?.kind === 'function'
          ? previous.text
          : previous?.kind === 'name' && !isKnown(previous)
            ? 'max'
            : undefined,
      );
    if (text === ')') calls.pop();
    if (text === ',') report(checkComma(tokens, index, calls.at(-1)));
    if (endsValue(previous) && (kind !== 'operator' || text === '(')) {
      const missing = {
        message: 'an operator is missing before this number',
        span,
        hint: 'write `*` or `^`; digits are not grouped',
      };
      report(kind === 'number' ? missing : ambiguity(result, token));
      result.push({ kind: 'operator', text: '*', span });
    }
    result.push(token);
  }
  if (problems.length > 0) throw new Refusal(problems.slice(0, 20));
  return result;
}

/** Parses with every name replaced by its token's index, so that mathjs's own names and units never apply. */
function parseWithMathjs(tokens: readonly Token[], span: Span): MathNode {
  const words = tokens.map(({ kind, text }, index) => (kind === 'name' || kind === 'function' ? `t${index}` : text));
  try {
    return math.parse(words.join(' '));
  } catch (error) {
    if (error instanceof RangeError) refuse(`the nesting here is deeper than the limit of ${LIMITS.nesting}`, span);
    let rest = Number((error as { char?: number }).char ?? Infinity) - 1;
    const token = tokens.find((_, index) => {
      rest -= words[index]!.length + 1;
      return rest < -1;
    });
    const cause = (error as Error).message
      .replace(/ \(char \d+\)/, '')
      .replace(/t(\d+)/, (_, index) => tokens[index]?.text ?? '');
    return refuse(cause[0]!.toLowerCase() + cause.slice(1), (token ?? tokens.at(-1))?.span ?? span);
  }
}

/** A condition is no value, except as a term or a factor. As a factor it makes 0 of the rest, even where that is undefined. */
function typed(formula: Formula, wantsCondition: boolean, depth: number): Formula {
  if (depth > 3 * LIMITS.nesting)
    refuse(`the nesting here is deeper than the limit of ${LIMITS.nesting}`, formula.span);
  if (isCondition(formula) !== wantsCondition) {
    if (wantsCondition) refuse('a condition is expected here', formula.span, 'write a comparison, such as `x > 0`');
    refuse('a value is expected here, not a condition', formula.span, 'write a conditional as `"x > 0 ? a : b"`');
  }
  if (isLeaf(formula)) return formula;
  const { op, span } = formula;
  const tests = ['*', '+', 'negate'].includes(op) ? formula.args.filter(isCondition) : [];
  const where = (test: Formula, value: Formula): Formula =>
    apply('if', span, typed(test, true, depth + 1), value, leaf(ZERO, span));
  const args = formula.args.map((arg, index) => {
    if (tests.includes(arg)) return op === '*' ? leaf(ONE, span) : where(arg, leaf(ONE, span));
    return typed(arg, ['and', 'or', 'not'].includes(op) || (op === 'if' && index === 0), depth + 1);
  });
  return (op === '*' ? tests : []).reduce<Formula>((value, test) => where(test, value), { ...formula, args });
}

export function parseTokens(written: Token[], names: Names, type: 'value' | 'condition', where: Span): Parsed {
  const span = spanOver(written, where);
  if (written.length === 0) refuse(`a ${type} is expected here`, span);
  const equalities = written.map((token) =>
    token.text === '=' && type === 'condition' ? { ...token, text: '==' } : token,
  );
  const tokens = makeExplicit(withoutIdioms(withPlainBrackets(equalities)), names);
  const tokenOf = (word: string): Token => tokens[Number(word.slice(1))]!;
  const formula = fromMathNode(parseWithMathjs(tokens, span), {
    span,
    symbol(word) {
      const token = tokenOf(word);
      return token.text === 'inf'
        ? apply('inf', token.span)
        : leaf(names.get(token.text) ?? CONSTANTS.get(token.text)!, token.span);
    },
    call(word, args) {
      const token = tokenOf(word);
      const { least, most } = definitionOf(token.text)!;
      if (args.length < least || args.length > most) {
        const wanted = least === most ? least : args.length < least ? `at least ${least}` : `at most ${most}`;
        refuse(
          `\`${token.text}\` takes ${wanted} argument${String(wanted).endsWith('1') ? '' : 's'}, not ${args.length}`,
          token.span,
        );
      }
      return callFormula(token.text, args, token.span);
    },
  });
  return { formula: typed(formula, type === 'condition', 0), text: showTokens(tokens) };
}
