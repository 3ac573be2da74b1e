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
import { showValues } from '../checks/ranges.js';
import { printable, showNumber } from '../common/diagnostics.js';
import { liftOf } from '../common/lifts.js';
import { render } from '../common/templates.js';
import type { Shape } from '../pieces/shape.js';
import type { Compilation } from '../pipeline.js';
import type { Definition, Spec } from '../spec/read.js';
import { boundaryEntries } from './boundary.js';
import { conjugateOn } from './conjugate.js';
import { between, type Entry, equation, inline, limitAt, rangeOf, say, symbolsFor } from './entry.js';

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

function pieceEntries({ spec, even }: Analysis, { pieces }: Shape): Entry[] {
  const own = symbolsFor(spec);
  const entries = pieces.flatMap((piece) => {
    const g = derivative(piece.value);
    const outputs = { f: piece.value, g, k: derivative(g), c: subtract(piece.value, product(X, g)) };
    const range = rangeOf(piece);
    return [
      { ...say(tidy(outputs.k) === ZERO ? 'A flat piece' : 'A curved piece'), condition: range },
      ...Object.entries(outputs).map(([name, e]) => equation(own(`${labelOf(name)}(x)`), print(tidy(e)))),
    ];
  });
  const legend = own("`g` is the slope of `f`, and `c == f - x * g` is its tangent's intercept.");
  return [say(even ? `${legend} As ${inline('f')} is even, ${inline('x >= 0')} is enough.` : legend), ...entries];
}

function conjugateEntries(spec: Spec, { pieces, scope }: Shape, even: boolean): Entry[] {
  const [{ conjugate }, own] = [spec, symbolsFor(spec)];
  if (conjugate) return [say('Declared, and checked against `f`.'), ...definitionEntries('f*', conjugate)];
  const closedForms = pieces.flatMap((piece) => {
    const slopes = [-1, 1].map((side) => limitAt(piece, side, scope, 'g') ?? showNumber(side * Infinity));
    const form = slopes[0] === slopes[1] ? undefined : conjugateOn(piece, scope);
    return form
      ? [equation(own('f*(u)'), print(form, { x: own('u') }), between(slopes[0]!, own('u'), slopes[1]!))]
      : [];
  });
  const words = `Derived. It is linear over the slopes of a corner${even ? ', and even' : ''}.`;
  return [say(words), equation(own('f*(g(x))'), own('-c(x)')), ...closedForms];
}

/** The roots that a separable cone computes without a search. */
function closedProxEntries({ spec, modes, closedProxes, members }: Analysis): Entry[] {
  if (closedProxes === undefined) return [say("It has no closed form here, so Newton's method solves it.")];
  const own = symbolsFor(spec);
  const entries = members[0]!.tracks.map(({ segment }) => {
    const root = sum(segment.branch.origin, closedProxes[segment.branch.index]!.plain);
    return equation(
      own('r'),
      print(root, { '#x': 'x', '#nu': own('nu'), '#mu': own('mu') }),
      rangeOf(segment, own('r')),
    );
  });
  const use = !isTriple({ spec, modes })
    ? 'The module uses it for each entry.'
    : 'A separable cone would use it for each entry.';
  return [say(`${inline(own('nu * r + mu * g(r) == x'))} has a root in closed form. ${use}`), ...entries];
}

function proxEntries(spec: Spec, { pieces }: Shape): Entry[] {
  const [{ prox }, own] = [spec, symbolsFor(spec)];
  const [p, meaning] = [own('p'), own('For `p`, the prox of `gamma * f` at `x`.')];
  if (prox) return [say(`${meaning} Declared, and checked.`), equation(prox.left.text, prox.right.text)];
  const equations = pieces.map((piece) => {
    const pull = print(product(parameter(own('gamma')), tidy(derivative(piece.value))), { x: p });
    const left =
      pull === TOO_LONG ? own('p + gamma * g(p)') : pull === '0' ? p : `${p} + ${pull}`.replace(`${p} + -`, `${p} - `);
    return equation(left, 'x', rangeOf(piece, p));
  });
  return [say(`${meaning} Derived; if it has no root, the prox is at a corner.`), ...equations];
}

function residualEntries(analysis: Analysis, { pieces }: Shape): Entry[] {
  const { spec, modes } = analysis;
  const own = symbolsFor(spec);
  const { values } = liftOf(spec);
  const meaning = values && ` Here \`x\` stands for its ${values}.`;
  if (!isTriple(analysis)) {
    const level = spec.level ? ` - (${spec.level.text})` : '';
    const signs = spec.level?.isEquality
      ? '`mu` may have either sign.'
      : 'A multiplier that its equation would make negative is 0.';
    return [
      say(
        own(
          `The projection is (\`nu * r\`, \`nu\`, \`delta + mu\`), less the blocks that the layout leaves out.${meaning} ${signs} Each entry of \`r\`, \`nu\` and \`mu\` solve:`,
        ),
      ),
      equation(own('nu * r + mu * g(r)'), 'x'),
      modes.eta === 'fixed'
        ? equation(own('nu'), '1')
        : equation(
            level ? `${own('nu + mu * (sum(c(r))')}${level})` : own('nu + mu * sum(c(r))'),
            spec.isMirrored ? 'abs(eta)' : 'eta',
          ),
      spec.level ? equation(own('sum(f(r))'), spec.level.text) : equation(own('nu * sum(f(r)) - mu'), 'delta'),
    ];
  }
  const residuals = pieces.flatMap((piece) =>
    derivative(tidy(derivative(piece.value))) === ZERO
      ? []
      : [equation(own('h(r)'), residualOn(piece.value, true, own('r')), rangeOf(piece, own('r')))],
  );
  if (residuals.length === 0) return [say('There is none: every projection has a closed form.')];
  return [
    say(
      `Off corners and faces, the projection lies on the ray (${['r', '1', 'f(r)'].map(own).map(inline).join(', ')}) at a root of ${inline(own('h'))}.${meaning}`,
    ),
    ...residuals,
  ];
}

function rewriteEntries({ spec, derivations }: Analysis): Entry[] {
  const own = symbolsFor(spec);
  const entries = derivations.flatMap(({ branch, key, regions, extended }) => {
    const names = { x: branch.origin === ZERO ? 'x' : own('s') };
    const shift = `Close to ${inline(`x == ${print(branch.origin)}`)}, doubles are too coarse, so the module works with the offset ${inline(names.x)} from there.`;
    const twice = `Where the parameters make the terms of ${inline(print(branch.value))} cancel, it is computed to twice the digits.`;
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
              : equation(own(labelOf(output)), print(forms![output].expr, names)),
          ),
      ]);
    });
    return [...(branch.origin === ZERO ? [] : [say(shift)]), ...rewrites, ...(extended ? [say(twice)] : [])];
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
    'Pieces and derivatives': pieceEntries(analysis, shape),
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
