// What to tell the author of a word or a sign that a formula cannot have.
import { ATOMS, definitionOf, FUNCTIONS } from '../algebra/functions.js';
import type { Problem } from '../common/diagnostics.js';
import { suggest } from './suggest.js';
import type { Token } from './tokens.js';

const OF_ONE_NUMBER = 'the formula is a function of one number';

/** Functions that other tools have, and what takes their place here. */
const ELSEWHERE: [names: RegExp, hint: string][] = [
  [/^(norm2?|linalg|pnorm)$/, `${OF_ONE_NUMBER}; with \`lift: radial\` it is applied to ‖x‖`],
  [
    /^(sum|norm1|sum_?squares|log_?sum_?exp|total)$/,
    `${OF_ONE_NUMBER}; with \`lift: separable\` it is summed over the entries of x`,
  ],
  [
    /^(trace|tr|(log_?)?det|normnuc)$/,
    `${OF_ONE_NUMBER}; \`lift: eigenvalues\` and \`lift: singular-values\` sum it over a matrix's values`,
  ],
  [
    /^huber(_?loss)?$/,
    "it has two conventions, so write yours: \"abs(x) <= k ? x^2 / 2 : k * abs(x) - k^2 / 2\" is SciPy's and PyTorch's, and CVXPY's is twice that",
  ],
  [/^(rel_entr|kl_div)$/, 'write it out, as in `x * log(x / y)`, with `y` a parameter'],
];

export function unknownName(
  tokens: readonly Token[],
  index: number,
  names: readonly string[],
  constants: readonly string[],
): Problem {
  const { text, span } = tokens[index]!;
  const next = tokens[index + 1]?.text;
  const values = [...names, ...constants];
  const callable = [...FUNCTIONS.keys(), ...ATOMS.keys()].filter((name) => !name.startsWith('cp_'));
  const head = values.find(
    (name) => text.startsWith(name) && [...values, ...callable].includes(text.slice(name.length)),
  );
  const glued = head === undefined ? undefined : `did you mean \`${head} * ${text.slice(head.length)}\`?`;
  const foreign = ELSEWHERE.find(([pattern]) => pattern.test(text.toLowerCase()))?.[1];
  if ((next === '(' || next === '[') && text.length > 1) {
    const lower = text.toLowerCase().replace(/^arc/, 'a');
    const respelled =
      next === '[' && definitionOf(lower) ? `write \`${lower}(x)\`, in lower case and with parentheses` : undefined;
    const hint = respelled ?? foreign ?? glued ?? suggest(text, callable) ?? `the functions are ${callable.join(', ')}`;
    return { message: `unknown function \`${text}\``, span, hint };
  }
  if (['eta', 'η'].includes(text) && names.includes('x')) {
    const hint =
      'write f, the perspective at eta = 1: `x^2 / 2` for `x^2 / (2 * eta)`. A term c * eta is the constant c in f; any other term in eta alone belongs in your objective, beside the cone';
    return { message: `unknown name \`${text}\``, span, hint };
  }
  const variable = names.find((name) => name === 'x') ?? names.find((name) => name === 'u');
  const standsForIt = variable !== undefined && !tokens.some((token) => token.text === variable);
  const known = names.length === 0 ? '' : `the names here are ${names.join(', ')}; `;
  const divides = tokens.some((token, at) => token.text === text && tokens[at - 1]?.text === '/');
  const perspective = `if \`${text}\` is a variable, this may be a perspective: write f with 1 in its place, and \`${text}\` is then eta. Declare a constant under \`parameters\``;
  const advice = standsForIt
    ? `the variable is always called \`${variable}\`; any other name must be one of the \`parameters\``
    : `${known}${variable === 'x' && divides ? perspective : 'declare any other under `parameters`'}`;
  return {
    message: `unknown name \`${text}\``,
    span,
    hint: glued ?? suggest(text, values) ?? (next === '.' ? foreign : undefined) ?? advice,
  };
}

export function strayCharacter({ text, span }: Token): Problem {
  if (text === '=') {
    const hint = 'write the right-hand side alone; name constants under `parameters`';
    return { message: 'an assignment is not allowed in a formula', span, hint };
  }
  const hint = '[]{}'.includes(text)
    ? 'group with `(` and `)`'
    : text === '\\'
      ? 'write plain text, not LaTeX'
      : undefined;
  return { message: `unexpected character \`${text}\``, span, hint };
}

/** A logarithm whose base may be its first argument, as it is in Julia and Mathematica. */
export function doubtfulLogarithm(tokens: readonly Token[], variable: string): Problem[] {
  return tokens.flatMap(({ text, span }, start) => {
    if (text !== 'log' || tokens[start + 1]?.text !== '(') return [];
    const [first, second]: [Token[], Token[]] = [[], []];
    let [depth, part] = [0, first];
    for (const token of tokens.slice(start + 1)) {
      depth += Number(token.text === '(') - Number(token.text === ')');
      if (depth === 0) break;
      if (depth === 1 && token.text === ',') part = second;
      part.push(token);
    }
    const varies = (argument: Token[]): boolean => argument.some((token) => token.text === variable);
    if (second.length === 0 || (varies(first) && !varies(second))) return [];
    const hint = 'Julia and Mathematica have the other order; `log(a) / log(base)` leaves no doubt';
    return { message: 'the second argument of `log` is read as the base', span, hint };
  });
}
