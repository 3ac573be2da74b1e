// What `explain` says, as sections that the terminal and the page both lay out.
import { OUTPUTS } from '../accuracy/measure.js';
import { derivative } from '../algebra/derivative.js';
import { parameter, product, subtract, sum, X, ZERO } from '../algebra/expression.js';
import { print, TOO_LONG } from '../algebra/print.js';
import { tidy } from '../algebra/simplify.js';
import type { Analysis } from '../analysis/analysis.js';
import {
  isTriple,
  operationsLine,
  packingLine,
  residualOn,
  setLine,
  showError,
  showIntervals,
} from '../analysis/describe.js';
import { showValues } from '../checks/ladder.js';
import { printable, showNumber } from '../common/diagnostics.js';
import { liftOf } from '../common/lifts.js';
import { render } from '../common/templates.js';
import type { Shape } from '../pieces/shape.js';
import type { Compilation } from '../pipeline.js';
import type { Definition, Spec } from '../spec/read.js';
import { boundaryEntries } from './boundary.js';
import { conjugateOn } from './conjugate.js';
import { between, type Entry, equation, inline, limitAt, rangeOf, say } from './entry.js';

export interface Section {
  readonly title: string;
  readonly entries: readonly Entry[];
}

export interface Account {
  readonly name: string;
  readonly description: string;
  readonly set: string;
  readonly sections: readonly Section[];
}

/** The code's k is a common name for a parameter. */
const labelOf = (output: string): string => (output === 'k' ? "f''" : output);

function definitionEntries(name: string, { lines, domain, variable }: Definition): Entry[] {
  const within = domain?.text === 'real' ? '' : (domain?.text ?? '');
  const entries = lines.map(({ value, when }, index) =>
    equation(`${name}(${variable})`, value, when ?? (index > 0 ? 'otherwise' : within)),
  );
  return lines.length > 1 && within ? [...entries, say(`All of it for ${inline(within)}.`)] : entries;
}

function functionEntries({ analysis: { spec, proved, members }, verification }: Compilation): Entry[] {
  const parameters = spec.parameters.map(({ name, range }) =>
    say(
      `The parameter ${inline(name)}${range ? `, with ${inline(range.text)},` : ''} is verified on ${showIntervals(verification.intervals[name]!)}.`,
    ),
  );
  return [
    ...definitionEntries('f', spec.f),
    ...(packingLine(spec) ? [say(packingLine(spec).replaceAll('`', ''))] : []),
    ...parameters,
    ...(parameters.length > 0 ? [say(`The numbers below are for ${showValues(members[0]!.trial.scope)}.`)] : []),
    say(proved ? 'Interval arithmetic proves each piece convex.' : 'A search found no place where `f` is not convex.'),
  ];
}

function pieceEntries({ pieces }: Shape, even: boolean): Entry[] {
  const entries = pieces.flatMap((piece) => {
    const g = derivative(piece.value);
    const outputs = { f: piece.value, g, k: derivative(g), c: subtract(piece.value, product(X, g)) };
    const range = rangeOf(piece);
    return [
      { ...say(tidy(outputs.k) === ZERO ? 'A flat piece' : 'A curved piece'), condition: range },
      ...Object.entries(outputs).map(([name, e]) => equation(`${labelOf(name)}(x)`, print(tidy(e)))),
    ];
  });
  const legend = "`g` is the slope of `f`, and `c == f - x * g` is its tangent's intercept.";
  return [say(even ? `${legend} As ${inline('f')} is even, ${inline('x >= 0')} is enough.` : legend), ...entries];
}

function conjugateEntries({ conjugate }: Spec, { pieces, scope }: Shape, even: boolean): Entry[] {
  if (conjugate) return [say('Declared, and checked against `f`.'), ...definitionEntries('f*', conjugate)];
  const closedForms = pieces.flatMap((piece) => {
    const slopes = [-1, 1].map((side) => limitAt(piece, side, scope, 'g') ?? showNumber(side * Infinity));
    const form = slopes[0] === slopes[1] ? undefined : conjugateOn(piece, scope);
    return form ? [equation('f*(u)', print(form, { x: 'u' }), between(slopes[0]!, 'u', slopes[1]!))] : [];
  });
  const words = `Derived. It is linear over the slopes of a corner${even ? ', and even' : ''}.`;
  return [say(words), equation('f*(g(x))', '-c(x)'), ...closedForms];
}

/** The roots that a separable cone computes without a search. */
function closedProxEntries({ spec, modes, closedProxes, members }: Analysis): Entry[] {
  if (closedProxes === undefined) return [say("It has no closed form here, so Newton's method solves it.")];
  const entries = members[0]!.tracks.map(({ segment }) => {
    const root = sum(segment.branch.origin, closedProxes[segment.branch.index]!.plain);
    return equation('r', print(root, { '#x': 'x', '#nu': 'nu', '#mu': 'mu' }), rangeOf(segment, 'r'));
  });
  const use = !isTriple({ spec, modes })
    ? 'The module uses it for each entry.'
    : 'A separable cone would use it for each entry.';
  return [say(`${inline('nu * r + mu * g(r) == x')} has a root in closed form. ${use}`), ...entries];
}

function proxEntries({ prox }: Spec, { pieces }: Shape): Entry[] {
  const meaning = 'For `p`, the prox of `gamma * f` at `x`.';
  if (prox) return [say(`${meaning} Declared, and checked.`), equation(prox.left.text, prox.right.text)];
  const equations = pieces.map((piece) => {
    const pull = print(product(parameter('gamma'), tidy(derivative(piece.value))), { x: 'p' });
    const left =
      pull === TOO_LONG ? 'p + gamma * g(p)' : `p + ${pull}`.replace('p + -', 'p - ').replace(/^p \+ 0$/, 'p');
    return equation(left, 'x', rangeOf(piece, 'p'));
  });
  return [say(`${meaning} Derived; if it has no root, the prox is at a corner.`), ...equations];
}

function residualEntries(analysis: Analysis, { pieces }: Shape): Entry[] {
  const { spec, modes } = analysis;
  const { values } = liftOf(spec);
  const meaning = values && ` Here \`x\` stands for its ${values}.`;
  if (!isTriple(analysis)) {
    const level = spec.level ? ` - (${spec.level.text})` : '';
    const signs = spec.level?.isEquality
      ? '`mu` may have either sign.'
      : 'A multiplier that its equation would make negative is 0.';
    return [
      say(
        `The projection is (\`nu * r\`, \`nu\`, \`delta + mu\`), less the blocks that the layout leaves out.${meaning} ${signs} Each entry of \`r\`, \`nu\` and \`mu\` solve:`,
      ),
      equation('nu * r + mu * g(r)', 'x'),
      modes.eta === 'fixed'
        ? equation('nu', '1')
        : equation(
            level ? `nu + mu * (sum(c(r))${level})` : 'nu + mu * sum(c(r))',
            spec.isMirrored ? 'abs(eta)' : 'eta',
          ),
      spec.level ? equation('sum(f(r))', spec.level.text) : equation('nu * sum(f(r)) - mu', 'delta'),
    ];
  }
  const residuals = pieces.flatMap((piece) =>
    derivative(tidy(derivative(piece.value))) === ZERO
      ? []
      : [equation('h(r)', residualOn(piece.value, true), rangeOf(piece, 'r'))],
  );
  if (residuals.length === 0) return [say('There is none: every projection has a closed form.')];
  return [
    say(
      `Off corners and faces, the projection lies on the ray (${['r', '1', 'f(r)'].map(inline).join(', ')}) at a root of ${inline('h')}.${meaning}`,
    ),
    ...residuals,
  ];
}

function rewriteEntries({ derivations }: Analysis): Entry[] {
  const entries = derivations.flatMap(({ branch, key, regions, twin }) => {
    const names = { x: branch.origin === ZERO ? 'x' : 's' };
    const shift = `Close to ${inline(`x == ${print(branch.origin)}`)}, doubles are too coarse, so the module works with the offset ${inline('s')} from there.`;
    const extended = `Where the parameters make the terms of ${inline(print(branch.value))} cancel, it is computed to twice the digits.`;
    const rewrites = regions.flatMap(({ upTo, forms }, index) => {
      const range = between(
        showNumber(regions[index - 1]?.upTo ?? -Infinity),
        print(key.expr, names),
        showNumber(upTo),
      );
      const changed = OUTPUTS.filter((output) => forms?.[output].method);
      return [...new Set(changed.map((output) => forms![output].method!))].flatMap((method) => [
        { ...say(method[0]!.toUpperCase() + method.slice(1)), condition: range },
        ...changed
          .filter((output) => forms![output].method === method)
          .map((output) =>
            method === 'fitted'
              ? say(`${labelOf(output)} is a polynomial fit.`)
              : equation(labelOf(output), print(forms![output].expr, names)),
          ),
      ]);
    });
    return [...(branch.origin === ZERO ? [] : [say(shift)]), ...rewrites, ...(twin ? [say(extended)] : [])];
  });
  return entries.length > 0 ? entries : [say('None was needed: the plain forms keep their digits.')];
}

export function accountOf(compilation: Compilation): Account {
  const { analysis, verification } = compilation;
  const { spec, even, derivations } = analysis;
  const { shape } = analysis.members[0]!;
  const { projection, prox, Jacobian } = verification.errors;
  const sections: Record<string, Entry[]> = {
    'The function': functionEntries(compilation),
    'Pieces and derivatives': pieceEntries(shape, even),
    'Corners and faces': boundaryEntries(shape, even),
    Conjugate: conjugateEntries(spec, shape, even),
    'Prox equation': [...proxEntries(spec, shape), ...closedProxEntries(analysis)],
    Residual: residualEntries(analysis, shape),
    'Forms rewritten for accuracy': rewriteEntries(analysis),
    'Operation counts': [
      say(`One evaluation of ${inline('f')} and its derivatives takes at most: ${operationsLine(derivations)}.`),
    ],
    'Verified error': [
      say(
        `Against high-precision answers at ${verification.points} points, the worst error is ${showError(projection.error)} ‖v‖.`,
      ),
      say(`For the prox it is ${showError(prox.error)} ‖v‖, and for the Jacobian ${showError(Jacobian.error)}.`),
    ],
  };
  return {
    name: spec.name,
    description: printable(spec.description?.trim() ?? ''),
    set: setLine(spec),
    sections: Object.entries(sections).map(([title, entries]) => ({ title, entries })),
  };
}

/** For a terminal, where a formula needs no marks. */
export function textOf(compilation: Compilation): string {
  const account = accountOf(compilation);
  const plain = (text: string): string => text.replaceAll('`', '').replaceAll(' == ', ' = ');
  const sections = account.sections.map(({ title, entries }) => ({
    title,
    entries: entries.map(({ words, sides, condition }) => ({
      words: plain(words),
      sides,
      condition: plain(condition),
    })),
  }));
  return render('explain/account.txt', { ...account, sections });
}
