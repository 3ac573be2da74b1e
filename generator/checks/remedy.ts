// What to change in a spec whose f is not convex. Each remedy is tried before it is offered.

import { derivative } from '../algebra/derivative.js';
import type { Scope } from '../algebra/evaluate.js';
import { apply } from '../algebra/formula.js';
import { print } from '../algebra/print.js';
import { attempt } from '../common/diagnostics.js';
import { coincide, type Point, type Region } from '../pieces/point.js';
import { zerosIn } from '../pieces/roots.js';
import { type Piece, piecesOf, type Shape } from '../pieces/shape.js';
import { splitDefinition } from '../pieces/split.js';
import type { Definition } from '../spec/read.js';

/** So many stretches between poles are tried. */
const MOST_RUNS = 8;

/** The pieces, in runs between gaps and poles. Those that reach x > 0 come first. */
function runsOf(pieces: readonly Piece[]): Piece[][] {
  const runs: Piece[][] = [];
  for (const [index, piece] of pieces.entries()) {
    if (index === 0 || piece.low.singular || !coincide(pieces[index - 1]!.high.at, piece.low.at)) runs.push([]);
    runs.at(-1)!.push(piece);
  }
  const positive = runs.filter((run) => run.at(-1)!.high.value > 0);
  return [...positive, ...runs.filter((run) => !positive.includes(run)).reverse()].slice(0, MOST_RUNS);
}

/** Each piece's stretches between its points of inflection, if those are few. */
function betweenInflections(pieces: readonly Piece[], scope: Scope): Piece[][] {
  return pieces.flatMap((piece) => {
    const ends = [piece.low, ...(zerosIn(derivative(derivative(piece.value)), piece, scope) ?? []), piece.high];
    return ends.length > 2 && ends.length <= MOST_RUNS
      ? ends.slice(1).map((high, at) => [{ ...piece, low: ends[at]!, high }])
      : [];
  });
}

export function domainText(run: readonly Piece[]): string {
  const [low, high] = [run[0]!.low, run.at(-1)!.high].map(
    ({ form, value }: Point) => Number.isFinite(value) && (form ? print(form) : String(value)),
  );
  return high ? `${low ? `${low} < ` : ''}x < ${high}` : `x > ${low}`;
}

/** `check` throws for a shape that is not convex. */
export function remedyFor(
  f: Definition,
  region: Region,
  scope: Scope,
  check: (f: Definition, shape: Shape) => unknown,
): string | undefined {
  for (const own of [f, { ...f, formula: apply('negate', f.span, f.formula) }]) {
    const stretches = attempt([], () => splitDefinition(own, region, scope)) ?? [];
    const pieces = piecesOf(stretches);
    const holds = (run: Piece[]): boolean =>
      attempt([], () => [check(own, { scope, pieces: run, stretches })]) !== undefined;
    const runs = runsOf(pieces);
    const run = runs.find(holds);
    if (run === undefined || (own === f && runs.length === 1)) continue;
    const side = runs.length > 1 && `\`domain: ${domainText(run)}\``;
    if (own === f) return `keep one side, as with ${side}`;
    const negated =
      f.lines.length === 1 && !f.lines[0]!.when
        ? `\`formula: ${JSON.stringify(`-(${f.lines[0]!.value})`)}\``
        : 'the negative of each piece';
    return `f is concave${side ? ` on ${side}` : ''}; to bound it from below, write ${negated}`;
  }
  const stretches = attempt([], () => splitDefinition(f, region, scope)) ?? [];
  const run = betweenInflections(piecesOf(stretches), scope).find((pieces) =>
    attempt([], () => [check(f, { scope, pieces, stretches })]),
  );
  return run && `limit \`domain\` to where f is convex, as with \`domain: ${domainText(run)}\``;
}
