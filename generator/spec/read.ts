// The first stage: a spec's text becomes a `Spec`, or a refusal with all that is wrong in it.
import { Scope } from '../algebra/evaluate.js';
import { type Expr, parameter, variable, X, ZERO } from '../algebra/expression.js';
import { apply, type Formula, leaf } from '../algebra/formula.js';
import { toExpr } from '../algebra/functions.js';
import { attempt, type Problem, Refusal, refuse, type Span } from '../common/diagnostics.js';
import { hasFlag, type Lift, liftOf } from '../common/lifts.js';
import { toNumber } from '../numeric/big.js';
import { parseCondition, parseSet } from './condition.js';
import { type Path, readDocument, type SpecDocument } from './document.js';
import { doubtfulLogarithm } from './hints.js';
import { type Layout, readLayout } from './layout.js';
import { LIMITS } from './limits.js';
import { nameProblem } from './name.js';
import { isReserved, type Parsed, parseTokens } from './parse.js';
import { type Names, tokenise } from './tokens.js';

/** A function of one variable as the spec gives it. Its variable is `X`, whatever the spec calls it. */
export interface Definition {
  readonly formula: Formula;
  /** One line for each piece, in regular spelling. */
  readonly lines: readonly { readonly value: string; readonly when: string | undefined }[];
  readonly domain: Parsed | undefined;
  readonly variable: string;
  readonly span: Span;
}

export interface Parameter {
  readonly name: string;
  readonly default: number;
  readonly range: Parsed | undefined;
  readonly description: string | undefined;
  readonly span: Span;
}

export interface ProxEquation {
  readonly left: Parsed;
  readonly right: Parsed;
  readonly span: Span;
}

/** What delta is fixed at, for each unit of eta. */
export interface Level extends Parsed {
  readonly isEquality: boolean;
  readonly span: Span;
}

export interface Spec extends Layout {
  readonly name: string;
  readonly fileName: string;
  readonly description: string | undefined;
  readonly f: Definition;
  readonly conjugate: Definition | undefined;
  readonly prox: ProxEquation | undefined;
  readonly parameters: readonly Parameter[];
  readonly lift: Lift;
  readonly isComplex: boolean;
  readonly level: Level | undefined;
  /** What has a meaning, but perhaps not the one that its author meant. */
  readonly warnings: readonly Problem[];
}

/** The prox equation's variables besides x. */
export const P = variable('p');
export const GAMMA = variable('gamma');

/** Line ends and invisible spaces made plain. Places in diagnostics refer to this text. */
export function normaliseText(text: string): string {
  return text
    .replace(/^\ufeff+/, '')
    .replace(/\r\n?/g, '\n')
    .replace(/[\u00a0\u2000-\u200a\u202f]/g, ' ');
}

function readSet(document: SpecDocument, path: Path, raw: unknown, subject: string, names: Names): Parsed | undefined {
  if (raw === undefined) return undefined;
  const sources = Array.isArray(raw)
    ? raw.map((_, index) => document.source([...path, index]))
    : [document.source(path)];
  return parseSet(sources, subject, names, document.span(path));
}

function readValue(document: SpecDocument, path: Path, names: Names): Parsed {
  const source = document.source(path);
  const tokens = tokenise(source, names);
  doubtfulLogarithm(tokens, [...names].find(([, value]) => value === X)?.[0] ?? '').forEach(source.warn);
  if (
    !['ONE_VALUE' as const, 'GROUPED' as const].some((flag) =>
      hasFlag({ lift: document.data.lift ?? 'scalar' }, flag),
    ) &&
    /‖|\|\|\s*x\s*\|\|/.test(source.text)
  ) {
    const hint = 'for the Euclidean norm use `lift: radial`; for this sum write `abs(x)`';
    source.warn({
      message: 'with this lift `‖x‖` is the size of one value, and not the norm of all of x',
      span: source.span,
      hint,
    });
  }
  const hasHeading = /^\w+\(\w\)=$/.test(
    tokens
      .slice(0, 5)
      .map(({ text }) => text)
      .join(''),
  );
  return parseTokens(hasHeading ? tokens.slice(5) : tokens, names, 'value', document.span(path));
}

function readDefinition(
  document: SpecDocument,
  paths: [formula: Path, domain: Path],
  raw: { formula: unknown; domain?: unknown },
  letter: string,
  parameters: Names,
): Definition {
  const [path, domainPath] = paths;
  const problems: Problem[] = [];
  const names: Names = new Map([...parameters, [letter, X]]);
  const span = document.span(path);
  const listed = Array.isArray(raw.formula) ? (raw.formula as { when?: unknown; otherwise?: unknown }[]) : undefined;
  if (listed !== undefined && listed.length > LIMITS.pieces)
    refuse(`the formula has ${listed.length} pieces; the limit is ${LIMITS.pieces}`, span);
  const pieces = (listed ?? [{}]).map((piece, index, all) => {
    const at = [...path, index];
    const isRest = piece.when === undefined || /^(otherwise|else|true)$/i.test(String(piece.when).trim());
    if (isRest && index < all.length - 1)
      problems.push({ message: 'every piece but the last needs a `when`', span: document.span(at) });
    const when = isRest
      ? undefined
      : attempt(problems, () =>
          parseCondition(tokenise(document.source([...at, 'when']), names), names, document.span(at)),
        );
    const valuePath = listed ? [...at, piece.otherwise === undefined ? 'value' : 'otherwise'] : path;
    return { when, value: attempt(problems, () => readValue(document, valuePath, names))! };
  });
  const domain = attempt(problems, () => readSet(document, domainPath, raw.domain, letter, names));
  if (problems.length > 0) throw new Refusal(problems);
  // Where no piece holds, f is undefined.
  const formula = pieces.reduceRight(
    (rest, { when, value }) => (when ? apply('if', span, when.formula, value.formula, rest) : value.formula),
    apply('invert', span, leaf(ZERO, span)),
  );
  // `real` is a claim to check, unlike an omitted domain.
  const everywhere =
    raw.domain === undefined ? undefined : { formula: apply('and', document.span(domainPath)), text: '' };
  return {
    formula,
    lines: pieces.map(({ when, value }) => ({ value: value.text, when: when?.text })),
    domain: domain ?? everywhere,
    variable: letter,
    span,
  };
}

function readConjugate(document: SpecDocument, parameters: Names): Definition | undefined {
  const raw = document.data.conjugate;
  if (raw === undefined) return undefined;
  const isBare = typeof raw !== 'object' || Array.isArray(raw);
  const path = isBare ? ['conjugate'] : ['conjugate', 'formula'];
  return readDefinition(document, [path, ['conjugate', 'domain']], isBare ? { formula: raw } : raw, 'u', parameters);
}

function readProx(document: SpecDocument, parameters: Names): ProxEquation | undefined {
  if (document.data.prox === undefined) return undefined;
  const source = document.source(typeof document.data.prox === 'string' ? ['prox'] : ['prox', 'equation']);
  const names: Names = new Map([...parameters, ['p', P], ['x', X], ['gamma', GAMMA], ['γ', GAMMA]]);
  const tokens = tokenise(source, names);
  const signs = tokens.flatMap(({ text }, index) => (text === '=' || text === '==' ? [index] : []));
  if (signs.length !== 1)
    refuse('the prox equation needs exactly one `=`', source.span, 'for exp(x) it is `p + gamma * exp(p) = x`');
  const side = (from: number, to?: number): Parsed => parseTokens(tokens.slice(from, to), names, 'value', source.span);
  return { left: side(0, signs[0]), right: side(signs[0]! + 1), span: source.span };
}

/** A default that names other parameters might or might not be meant to follow them in `create`. */
function readDefault(document: SpecDocument, name: string, path: Path, names: Names): number {
  const { formula, text } = readValue(document, path, names);
  if (!toExpr(formula).parametric) return toNumber(new Scope().value(toExpr(formula)));
  const plain = Object.entries(document.data.parameters!).map(
    ([key, raw]) => [key, Number(typeof raw === 'object' ? raw.default : raw)] as const,
  );
  const value = toNumber(
    new Scope(Object.fromEntries(plain.map(([key, each]) => [key, each || 0]))).value(toExpr(formula)),
  );
  const hint = `write \`${path.at(-1) as string}: ${Number.isFinite(value) ? value : 1}\`; or, to tie them, put (${text}) for ${name} in the formula`;
  return refuse(`the default of \`${name}\` must be a number, and cannot name a parameter`, document.span(path), hint);
}

function readParameter(document: SpecDocument, name: string, names: Names): Parameter {
  const path = ['parameters', name];
  const span = document.keySpan(path);
  const { parameters, conjugate, prox, lift = 'scalar' } = document.data;
  const taken =
    isReserved(name) ||
    name === liftOf({ lift }).extent?.name ||
    (conjugate !== undefined && name === 'u') ||
    (prox !== undefined && ['p', 'gamma'].includes(name));
  if (taken) refuse(`\`${name}\` already has a meaning here, so it cannot be a parameter's name`, span);
  if (!/^[A-Za-zΑ-Ωα-ορ-ω][\wΑ-Ωα-ω]*$/.test(name))
    refuse(`a parameter's name is a letter followed by letters, digits or \`_\``, span);
  const raw = parameters![name]!;
  const valuePath = typeof raw === 'object' ? [...path, 'default'] : path;
  const value = readDefault(document, name, valuePath, names);
  if (!Number.isFinite(value)) refuse(`the default of \`${name}\` is not a finite number`, document.span(valuePath));
  const range = typeof raw === 'object' ? readSet(document, [...path, 'range'], raw.range, name, names) : undefined;
  const description = typeof raw === 'object' ? raw.description : undefined;
  return { name, default: value, range, description, span: document.span(valuePath) };
}

function readLevel(document: SpecDocument, parameters: Names): Level | undefined {
  const key = (['level', 'equals'] as const).find((each) => document.data[each] !== undefined);
  if (key === undefined) return undefined;
  const span = document.span([key]);
  const level = readValue(document, [key], new Map([...parameters, ['x', X]]));
  if (toExpr(level.formula).varies) refuse(`\`${key}\` cannot depend on x`, span, 'move that term into `formula`');
  return { ...level, isEquality: key === 'equals', span };
}

export function readSpec(text: string, fileName: string): Spec {
  const document = readDocument(text);
  const { data } = document;
  const problems: Problem[] = [];
  const name = String(data.name ?? fileName.replace(/\.[^.]*$/, '')).trim();
  const badName = nameProblem(name);
  if (badName !== undefined)
    problems.push({
      message: badName,
      span: document.span(['name']),
      hint: data.name === undefined ? 'add a `name`' : undefined,
    });
  const layout = attempt(problems, () => readLayout(document))!;
  const names = new Map(Object.keys(data.parameters ?? {}).map((key): [string, Expr] => [key, parameter(key)]));
  if (names.size > LIMITS.parameters)
    refuse(`the spec has ${names.size} parameters; the limit is ${LIMITS.parameters}`, document.span(['parameters']));
  const parameters = [...names.keys()].map((key) => attempt(problems, () => readParameter(document, key, names))!);
  const f = attempt(problems, () => readDefinition(document, [['formula'], ['domain']], data, 'x', names))!;
  const conjugate = attempt(problems, () => readConjugate(document, names));
  const prox = attempt(problems, () => readProx(document, names));
  const level = attempt(problems, () => readLevel(document, names));
  if (problems.length > 0) throw new Refusal(problems);
  return {
    name,
    fileName,
    description: data.description?.trim(),
    f,
    conjugate,
    prox,
    parameters,
    lift: data.lift ?? 'scalar',
    isComplex: data.entries === 'complex',
    level,
    ...layout,
    warnings: document.warnings,
  };
}
