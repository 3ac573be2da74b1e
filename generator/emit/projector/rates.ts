// The derivatives in the parameters: of f and its slope, of the domain's ends, and of the level.
import { derivative } from '../../algebra/derivative.js';
import {
  divide,
  type Expr,
  hold,
  negate,
  ONE,
  parameter,
  select,
  subtract,
  sum,
  X,
  ZERO,
} from '../../algebra/expression.js';
import { toExpr } from '../../algebra/functions.js';
import type { Analysis, Member } from '../../analysis/analysis.js';
import { Lowering } from '../../lower/lower.js';
import type { Node } from '../../lower/program.js';
import { functionLines, indent } from '../text.js';
import { printNodes, type Spelling } from './arithmetic.js';
import { byHalves, byRegion, plansOf } from './branches.js';
import { PARAMETERS, parameterSpelling } from './parameters.js';

const RATES = `${PARAMETERS}, rates: Float64Array): void`;

function assignments(nodes: readonly Node[], spelling: Spelling): string[] {
  const { lines, values } = printNodes(nodes, spelling);
  return [...lines, ...values.map((value, at) => `rates[${at}] = ${value};`)];
}

/** Expressions that are zero where the domain ends on one side, under some trial. */
function wallTests({ members, routing }: Analysis, side: number): Expr[] {
  const ends = members.map(({ shape: { pieces } }) => (side < 0 ? pieces[0]!.low : pieces.at(-1)!.high));
  const tests = ends
    .filter(({ value }) => Number.isFinite(value))
    .flatMap(({ form }) => (form ? subtract(X, form) : routing.searches));
  return [...new Set(tests)];
}

/** The end at x moves with the test whose zero is nearest, so that it stays zero. */
function wallRates(tests: readonly Expr[], names: readonly Expr[]): Expr[] {
  const candidates = tests.map((test) => {
    const gap = hold(divide(test, derivative(test)));
    return {
      distance: select(gap, gap, negate(gap)),
      rates: names.map((name) => negate(divide(derivative(test, name), derivative(test)))),
    };
  });
  const nearest = candidates.reduce(
    (best, next) => {
      // A form with no value under these parameters must lose, wherever it stands.
      const isKnown = select(sum(hold(best.distance), ONE), ONE, ZERO);
      const choose = (ifBest: Expr, ifNext: Expr): Expr =>
        select(isKnown, select(subtract(hold(best.distance), hold(next.distance)), ifNext, ifBest), ifNext);
      return {
        distance: choose(best.distance, next.distance),
        rates: best.rates.map((rate, at) => choose(rate, next.rates[at]!)),
      };
    },
    candidates.shift() ?? { distance: ZERO, rates: names.map(() => ZERO) },
  );
  return nearest.rates;
}

export function rateLines(analysis: Analysis, isPortable: boolean): string[] {
  const { spec, members } = analysis;
  const names = spec.parameters.map(({ name }) => parameter(name));
  const atX = parameterSpelling(analysis, isPortable);
  const atOffset: Spelling = { isPortable, input: (node) => (node.op === 'variable' ? 's' : atX.input(node)) };
  const plain = (rates: readonly Expr[]): string[] => assignments(rates.map(new Lowering().lower), atX);
  // A weight that can be 0 must hide the pole or the overflow that it weighs.
  const isZeroed = ({ trial: { varied, scope } }: Member): boolean =>
    varied !== undefined && scope.parameters[varied] === 0;
  const scopes = [members[0]!, ...members.filter(isZeroed)].map(({ trial }) => trial.scope);
  const pieces = plansOf(analysis).map((plan) => {
    const lowering = new Lowering(scopes);
    // The forms that keep the digits of f, g and c keep those of their derivatives.
    return byRegion(plan, atOffset, ({ forms }) => {
      const rates = names.flatMap((name) =>
        [forms?.f.expr ?? ZERO, forms?.g.expr ?? ZERO, plan.branch.origin, forms?.c.expr ?? ZERO].map((e) =>
          derivative(e, name),
        ),
      );
      return assignments(
        rates.map(lowering.lower).map((node) => (plan.isExtended ? lowering.extend(node) : node)),
        atOffset,
      );
    });
  });
  const [low, high] = [-1, 1].map((side) => plain(wallRates(wallTests(analysis, side), names))) as [string[], string[]];
  return [
    ...functionLines(`writeRates(piece: Int, s: number, ${RATES}`, byHalves(pieces)),
    ...functionLines(
      `writeWallRates(side: Int, x: number, ${RATES}`,
      `${low}` === `${high}` ? low : ['if (side < 0) {', ...indent(low), '} else {', ...indent(high), '}'],
    ),
    ...functionLines(
      `writeLevelRates(${RATES}`,
      plain(names.map((name) => derivative(spec.level ? toExpr(spec.level.formula) : ZERO, name))),
    ),
  ];
}
