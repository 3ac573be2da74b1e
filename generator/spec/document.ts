// From YAML text to validated plain data that remembers where each part stood.
import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  type Node,
  parseDocument,
  type Scalar,
  type YAMLError,
  type YAMLSeq,
} from 'yaml';
import type { z } from 'zod';
import { type Problem, Refusal, refuse, type Span } from '../common/diagnostics.js';
import { LIMITS } from './limits.js';
import { KEYS, type RawSpec, specSchema } from './schema.js';
import { keyHint, suggest } from './suggest.js';

/** A scalar's text, and the offset in the file of each of its characters. */
export interface Source {
  readonly text: string;
  readonly span: Span;
  readonly offsets: readonly number[];
  /** For what has a meaning, but perhaps not the one that its author meant. */
  warn(problem: Problem): void;
}

export type Path = readonly PropertyKey[];

export interface SpecDocument {
  readonly data: RawSpec;
  readonly warnings: readonly Problem[];
  source(path: Path): Source;
  span(path: Path): Span;
  keySpan(path: Path): Span;
}

const EXAMPLE = 'the smallest spec is the one line `formula: exp(x)`';
const OPTIONAL = [
  'name',
  'description',
  'domain',
  'conjugate',
  'prox',
  'parameters',
  'lift',
  'entries',
  'level',
  'equals',
  'layout',
];

/** YAML's own messages speak of YAML; the usual cause here is mathematics that needs quotes. */
function explainYamlError(error: YAMLError, text: string): Problem {
  const [start, end] = error.pos;
  const lineStart = text.lastIndexOf('\n', start - 1) + 1;
  const cause = error.code === 'MULTIPLE_DOCS' ? 'a file holds one spec' : error.message.split('\n')[0]!;
  const fallback = { message: `this is not valid YAML: ${cause}`, span: { start, end } };
  if (['DUPLICATE_KEY', 'TAB_AS_INDENT', 'MULTIPLE_DOCS'].includes(error.code)) return fallback;
  const comparison = /^>=?[^,}\n]*/.exec(text.slice(start))?.[0].trim();
  if (comparison && /\{[^\n}]*$/.test(text.slice(lineStart, start)))
    return { ...fallback, hint: `put it in quotes: "${comparison}"` };
  // An unclosed bracket is reported where the next line starts.
  const from =
    start === lineStart && start > 0 && error.message.includes('Flow')
      ? text.lastIndexOf('\n', start - 2) + 1
      : lineStart;
  const match = /^([\s-]*(\w+):[ \t]+)(\S.*?)\s*$/.exec(text.slice(from).split('\n', 1)[0]!);
  if (match === null || !/^[[\]|>*&!%@`-]|: /.test(match[3]!) || /^["'{]/.test(match[3]!)) return fallback;
  const [, prefix = '', key, value = ''] = match;
  const special =
    /^[[\]|>*&!%@`-]/.test(value) && !/^-\S/.test(value)
      ? `a value that starts with \`${value[0]}\``
      : 'a value that contains `: `';
  return {
    message: `YAML reads ${special} as its own syntax`,
    hint: `put it in quotes: ${key}: ${JSON.stringify(value)}`,
    span: { start: from + prefix.length, end: from + prefix.length + value.length },
  };
}

function sourceOf(node: Scalar, file: string, warn: Source['warn']): Source {
  const text = String(node.value ?? '');
  const [start, end] = node.range!;
  // Folding and quoting only drop or change characters, so the rest can be matched in order.
  let cursor = node.type?.startsWith('BLOCK') ? file.indexOf('\n', start) : start;
  const offsets = text.split('').map((letter) => {
    const found = /\s/.test(letter) ? -1 : file.indexOf(letter, cursor);
    if (found < 0 || found >= end) return cursor;
    cursor = found + 1;
    return found;
  });
  return { text, span: { start: offsets[0] ?? start, end: Math.max(cursor, start) }, offsets, warn };
}

/** The issues of the one branch of a union that fits the value's type. */
function flatten(issue: z.core.$ZodIssue, prefix: Path): [z.core.$ZodIssue, Path][] {
  const path = [...prefix, ...issue.path];
  if (issue.code !== 'invalid_union') return [[issue, path]];
  const branches = issue.errors.map((issues) => issues.flatMap((inner) => flatten(inner, path)));
  const mistyped = ([inner, at]: [z.core.$ZodIssue, Path]): boolean =>
    at.length === path.length && ['invalid_type', 'invalid_union'].includes(inner.code);
  return branches.find((issues) => !issues.some(mistyped)) ?? [[issue, path]];
}

const FORMS: Record<string, string> = {
  formula: 'an expression, or a list of `when` and `value` pieces',
  domain: 'a condition such as `x > 0`, or an interval such as `"[0, 1]"`; decimals take a point, not a comma',
  range: 'a condition such as `k > 0`, or an interval in quotes',
  layout:
    'a list of `x`, `eta` and `delta`, each once, such as `[delta, eta, x]`; a block that is left out is fixed, and with a level `eta` may be `abs(eta)`',
  lift: '`scalar`, `radial`, `separable`, `groups`, `eigenvalues` or `singular-values`',
  entries: '`real` or `complex`',
  parameters: 'a name and a number a line, or `name: {default: 1, range: name > 0}`',
  conjugate: 'a formula in `u`, or `formula` and `domain`',
  prox: 'an `equation` in `p`, `x` and `gamma`',
};

export function readDocument(text: string): SpecDocument {
  const top = { start: 0, end: 0 };
  if (text.length > LIMITS.size) refuse(`the spec has ${text.length} characters; the limit is ${LIMITS.size}`, top);
  // Every scalar stays text, so that no digit of a number is lost.
  const document = parseDocument(text, { schema: 'failsafe', prettyErrors: false });
  const faults = [...document.errors, ...document.warnings].map((error) => explainYamlError(error, text));
  const quoting = faults.filter(({ hint }) => hint !== undefined);
  // After its first slip YAML is lost, and its further complaints mislead.
  if (faults.length > 0)
    throw new Refusal(
      quoting.length > 0 ? [...new Map(quoting.map((fault) => [fault.span.start, fault])).values()] : [faults[0]!],
    );
  if (!isMap(document.contents)) {
    refuse(
      'a spec is a list of `key: value` lines, with at least `formula`',
      top,
      `${EXAMPLE}, with a space after the colon`,
    );
  }

  const problems: Problem[] = [];
  const nodes = new Map<string, Node>();
  const keys = new Map<string, Node>();
  const spanOf = (node: Node | undefined): Span => ({ start: node?.range?.[0] ?? 0, end: node?.range?.[1] ?? 0 });
  const label = (path: Path): string => path.map(String).join('\n');

  function plain(written: unknown, path: Path): unknown {
    const node = isAlias(written) ? written.resolve(document) : written;
    if (path.length > 6 || (isAlias(written) && !isScalar(node))) {
      return refuse(
        'this value is nested too deeply, or is an alias of more than one line',
        spanOf(written as Node),
        'if it is a formula, put it in quotes',
      );
    }
    nodes.set(label(path), node as Node);
    if (isSeq(node)) return node.items.map((item, index) => plain(item, [...path, index]));
    if (isScalar(node))
      return ['lift', 'layout', 'entries'].includes(String(path[0]))
        ? String(node.value).toLowerCase().replaceAll(' ', '')
        : String(node.value ?? '');
    if (!isMap(node)) return '';
    const entries = new Map<string, unknown>();
    for (const { key, value } of node.items) {
      const name = label(path) === 'parameters' ? String(key) : String(key).trim().toLowerCase();
      if (keys.has(label([...path, name])))
        problems.push({ message: `the key \`${name}\` appears twice`, span: spanOf(key as Node) });
      keys.set(label([...path, name]), key as Node);
      const content = plain(value, [...path, name]);
      if (content !== '' || path.length > 0 || !OPTIONAL.includes(name)) entries.set(name, content);
    }
    return Object.fromEntries(entries);
  }

  const span = (path: Path): Span =>
    nodes.get(label(path)) || path.length === 0 ? spanOf(nodes.get(label(path))) : span(path.slice(0, -1));
  const keySpan = (path: Path): Span => spanOf(keys.get(label(path)));
  const raw = plain(document.contents, []);
  const parsed = specSchema.safeParse(raw);
  for (const [issue, path] of parsed.error?.issues.flatMap((inner) => flatten(inner, [])) ?? []) {
    const name = String(path.findLast((part) => typeof part === 'string'));
    if (issue.code === 'unrecognized_keys') {
      for (const key of issue.keys) {
        const split = /^[\d.]|[)\]]$/.test(key)
          ? 'inside `{ }` a comma ends the value: put the value in quotes'
          : undefined;
        const hint =
          split ??
          keyHint(key, path, raw) ??
          (KEYS.includes(key) ? `\`${key}\` belongs elsewhere; check its indentation` : suggest(key, KEYS)) ??
          (path.length === 0 ? `the keys are formula, ${OPTIONAL.join(', ')}` : undefined);
        problems.push({ message: `unknown key \`${key}\``, hint, span: keySpan([...path, key]) });
      }
    } else if (!nodes.has(label(path))) {
      problems.push({
        message: `the key \`${name}\` is missing`,
        hint: path.length === 1 ? EXAMPLE : undefined,
        span: span(path),
      });
    } else if (path[0] === 'parameters' && name !== 'range' && path.length > 1 && isSeq(nodes.get(label(path)))) {
      const [first = 1] = (nodes.get(label(path)) as YAMLSeq).items;
      const hint = `write \`${name}: ${first}\`, and give the array to \`create\`, or to \`cone-gen project\` with \`--set\``;
      problems.push({ message: `the default of \`${String(path[1])}\` must be one number`, hint, span: span(path) });
    } else {
      problems.push({
        message: `\`${name}\` must be ${FORMS[name] ?? 'a single value that is not empty'}`,
        span: span(path),
      });
    }
  }
  if (parsed.data === undefined || problems.length > 0) throw new Refusal(problems);
  const warnings: Problem[] = [];
  const source = (path: Path): Source =>
    sourceOf(nodes.get(label(path)) as Scalar, text, (problem) => warnings.push(problem));
  return { data: parsed.data, warnings, source, span, keySpan };
}
