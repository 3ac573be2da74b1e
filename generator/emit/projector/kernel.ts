// The part of the projector that is written for each spec. templates/projector/kernel.ts says what is in it.
import { nodesOf, OUTPUTS } from '../../accuracy/measure.js';
import type { Plan, Region } from '../../accuracy/plan.js';
import { type Expr, ZERO } from '../../algebra/expression.js';
import { toExpr } from '../../algebra/functions.js';
import { print } from '../../algebra/print.js';
import type { Analysis } from '../../analysis/analysis.js';
import { isTriple, residualOn } from '../../analysis/describe.js';
import type { Intervals } from '../../checks/ranges.js';
import { Lowering } from '../../lower/lower.js';
import type { Node } from '../../lower/program.js';
import { toNumber } from '../../numeric/big.js';
import type { Branch } from '../../pieces/segments.js';
import { functionLines, listLines, shorten } from '../text.js';
import { numberText, printNodes, type Spelling } from './arithmetic.js';
import { byHalves, byRegion, plansOf } from './branches.js';
import { isQuick, isScaled } from './flags.js';
import { levelLines, PARAMETERS, parameterLines, parameterSpelling } from './parameters.js';
import { rateLines } from './rates.js';

const SHAPE = 'shapes: Readonly<Shapes>, shape: Int';

/** What depends on the parameters alone is computed once for a shape, into its constants. */
class Constants {
  readonly nodes: Node[] = [];
  /** Pieces have graphs of their own. This one makes their equal constants the same node. */
  private readonly graph = new Lowering();
  private readonly isPortable: boolean;

  constructor(isPortable: boolean) {
    this.isPortable = isPortable;
  }

  /** Lines that may use constants, after the lines that read those. `variable` is the code's name for x. */
  reading(variable: string, write: (spelling: Spelling) => string[]): string[] {
    const used = new Set<number>();
    const input = (node: Node): string | undefined => {
      if (node.op === 'variable') return node.name === 'x' ? variable : node.name.slice(1);
      if (node.varies || node.op === 'literal') return undefined;
      const shared = this.graph.adopt(node);
      const place = this.nodes.includes(shared) ? this.nodes.indexOf(shared) : this.nodes.push(shared) - 1;
      used.add(place);
      return `constant${place}`;
    };
    const lines = write({ input, isPortable: this.isPortable });
    return [...[...used].map((place) => `const constant${place} = ${constantAt(place)}!;`), ...lines];
  }
}

const constantAt = (place: number): string =>
  `shapes.constants[${place > 0 ? `${place} * shapes.stride + ` : ''}shape]`;

function regionLines({ forms }: Region, isFirst: boolean, spelling: Spelling, scales: boolean): string[] {
  if (forms === undefined) {
    return [
      '// Here f is too large to matter.',
      'jet.f = Infinity;',
      `jet.g = ${isFirst ? '-' : ''}Infinity;`,
      'jet.c = 0;',
      'jet.k = 0;',
    ];
  }
  const { lines, values } = printNodes(nodesOf(forms), spelling);
  const notes = OUTPUTS.map((output) => (forms[output].method ? ` // ${forms[output].method}` : ''));
  const scaled = values.map((value) => (scales ? `(${value}) * shapes.factor` : value));
  return [...lines, ...OUTPUTS.map((output, index) => `jet.${output} = ${scaled[index]};${notes[index]}`)];
}

function planLines(plan: Plan, spelling: Spelling, scales: boolean): string[] {
  const lines = byRegion(plan, spelling, (region, index) => regionLines(region, index === 0, spelling, scales));
  return lines.some((line) => /(?<![\w.])s\b/.test(line.replace(/\/\/.*/, '')))
    ? ['const s = jet.s;', ...lines]
    : lines;
}

type Body = (spelling: Spelling) => string[];

/** So few pieces share one function, which reads their constants first: then it can be vectorised. */
const FEW_PIECES = 4;

/** A function of a piece, which is found by halves. */
function byPiece(
  name: string,
  parameters: string,
  returns: string,
  bodies: readonly Body[],
  constants: Constants,
): string[] {
  const signature = `${name}(piece: Int, ${parameters}): ${returns}`;
  if (bodies.length <= FEW_PIECES) {
    return functionLines(
      signature,
      constants.reading('s', (spelling) => byHalves(bodies.map((body) => body(spelling)))),
    );
  }
  const give = returns === 'void' ? '' : 'return ';
  return [
    ...bodies.flatMap((body, piece) =>
      functionLines(`${name}${piece}(${parameters}): ${returns}`, constants.reading('s', body)),
    ),
    ...functionLines(
      signature,
      byHalves(bodies.map((_, piece) => [`${give}${name}${piece}(${parameters.replace(/: [\w<>]+/g, '')});`])),
    ),
  ];
}

const returning =
  (value: Expr): Body =>
  (spelling) => {
    const { lines, values } = printNodes([new Lowering().lower(value)], spelling);
    return [...lines, `return ${values[0]};`];
  };

function remarkOn({ value, origin }: Branch): string {
  return `// ${shorten(`f(x) = ${print(value)}`)}, at x = ${shorten(origin === ZERO ? 'jet.s' : `${print(origin)} + jet.s`)}`;
}

/** So many pieces, of at most this size, have their residuals written out. */
const SHOWN = { pieces: 4, size: 40 };

function residualLines(analysis: Analysis): string[] {
  const ofTriples = isTriple(analysis);
  const values = [...new Set(analysis.derivations.map(({ branch }) => branch.value))].filter(
    ({ size }) => size <= SHOWN.size,
  );
  const shown = values
    .slice(0, SHOWN.pieces)
    .flatMap((value) => [
      ` * Where f(x) = ${shorten(print(value))} it is`,
      ` *     ${shorten(residualOn(value, ofTriples))}`,
    ]);
  const [meaning, others, value] = ofTriples
    ? [
        'The point times the tangent at the ray (r, 1, f(r)). The projection lies on the ray at a root r.',
        'eta: number, delta: number',
        'x * (jet.c * jet.f + 1) - eta * (r + jet.g * jet.f) + delta * (jet.g - jet.c * r)',
      ]
    : [
        'Each value x of a point projects to nu r at the root r of this, once nu and mu are found.',
        'nu: number, mu: number',
        'nu * r + mu * jet.g - x',
      ];
  return [
    '',
    '/**',
    ` * ${meaning}`,
    ...shown,
    ' */',
    ...functionLines(`residualOf(x: number, ${others}, r: number, jet: Readonly<Jet>): number`, [
      `return ${value};`,
    ]).slice(1),
  ];
}

function pieceLines(analysis: Analysis, constants: Constants): string[] {
  const { spec, derivations, closedProxes } = analysis;
  const withExtended = derivations.filter(({ extended }) => extended);
  const plans = plansOf(analysis);
  const evaluator =
    (plan: (typeof plans)[number]): Body =>
    (spelling) => [
      remarkOn(plan.branch) + (plan.isExtended ? ', in extended precision' : ''),
      ...planLines(plan, spelling, isScaled(analysis)),
    ];
  const quickly = derivations.map(({ quick, ...plan }) =>
    evaluator({ ...plan, isExtended: false, regions: quick ? [{ upTo: Infinity, forms: quick }] : plan.regions }),
  );
  const roots = closedProxes && plans.map(({ branch }) => returning(closedProxes[branch.index]!.stable));
  return [
    ...byPiece('evaluate', `${SHAPE}, jet: Jet`, 'void', plans.map(evaluator), constants),
    ...(isQuick(analysis) ? byPiece('evaluateQuickly', `${SHAPE}, jet: Jet`, 'void', quickly, constants) : []),
    ...residualLines(analysis),
    ...(roots ? byPiece('closedProx', `${SHAPE}, x: number, nu: number, mu: number`, 'number', roots, constants) : []),
    ...functionLines('extendedOf(piece: Int): Int', [
      ...withExtended.map(({ branch }, at) => `if (piece === ${branch.index}) return ${derivations.length + at};`),
      'return piece;',
    ]),
    ...(spec.conjugate
      ? functionLines(
          `declaredConjugate(u: number, ${SHAPE}): number`,
          constants.reading('u', returning(toExpr(spec.conjugate.formula))),
        )
      : []),
  ];
}

function fixedLines({ members }: Analysis): string[] {
  const { tracks, trial } = members[0]!;
  const list = (name: string, type: string, values: number[]): string[] =>
    listLines(`const ${name}: readonly ${type}[] = [`, values.map(numberText), '];');
  return [
    '/** The segments of f. */',
    ...list(
      'FIXED_PIECE',
      'Int',
      tracks.map(({ segment }) => segment.branch.index),
    ),
    ...list(
      'FIXED_ORIGIN',
      'number',
      tracks.map(({ segment }) => toNumber(trial.scope.value(segment.branch.origin))),
    ),
    ...list(
      'FIXED_FROM',
      'number',
      tracks.map(({ from }) => from),
    ),
    ...list(
      'FIXED_TO',
      'number',
      tracks.map(({ to }) => to),
    ),
  ];
}

/** Without `intervals` this is the draft that the build tests, which takes any parameters in range. */
export function emitKernel(
  analysis: Analysis,
  intervals: Readonly<Record<string, Intervals>>,
  isPortable: boolean,
): string {
  const { spec, derivations, routing } = analysis;
  const constants = new Constants(isPortable);
  const pieces = pieceLines(analysis, constants);
  const { lines, values } = printNodes(constants.nodes, parameterSpelling(analysis, isPortable));
  const counts = {
    ...{ X_AT: spec.layout.indexOf('x'), ETA_AT: spec.layout.indexOf('eta'), DELTA_AT: spec.layout.indexOf('delta') },
    ...{
      PARTS: spec.isComplex ? 2 : 1,
      OTHERS: spec.layout.length - 1,
      PARAMETER_COUNT: spec.parameters.length,
      CONSTANT_COUNT: values.length,
    },
    ...{ PIECE_COUNT: derivations.length, SEARCH_COUNT: routing.searches.length, MOST_SEGMENTS: routing.mostSegments },
  };
  return [
    "// f and its derivatives. `evaluate` leaves f, g = f', c = f - x g and k = f'' in its jet.",
    ...pieces,
    '',
    ...Object.entries(counts).map(([name, count]) => `const ${name}: Int = ${count};`),
    ...(spec.parameters.length > 0 ? parameterLines(analysis, intervals, isPortable) : fixedLines(analysis)),
    ...functionLines(`writeConstants(${PARAMETERS}, shapes: Shapes, shape: Int): void`, [
      ...lines,
      ...values.map((value, place) => `${constantAt(place)} = ${value};`),
    ]),
    ...levelLines(analysis, isPortable),
    ...(spec.parameters.length > 0 ? rateLines(analysis, isPortable) : []),
  ].join('\n');
}
