// The code with which `create` checks the parameters, and finds f's segments under them.
import { derivative } from '../../algebra/derivative.js';
import { divide, type Expr, ONE, select, ZERO } from '../../algebra/expression.js';
import { type Formula, isLeaf } from '../../algebra/formula.js';
import { indicator, toExpr } from '../../algebra/functions.js';
import type { Analysis } from '../../analysis/analysis.js';
import { type Intervals, MINUTE } from '../../checks/ranges.js';
import { Lowering } from '../../lower/lower.js';
import { type Node, reachable } from '../../lower/program.js';
import { functionLines } from '../text.js';
import { inlineNode, numberText, printNodes, type Spelling } from './arithmetic.js';

export const PARAMETERS = 'parameters: Readonly<Float64Array>';

export function parameterSpelling({ spec, limits }: Pick<Analysis, 'spec' | 'limits'>, isPortable: boolean): Spelling {
  const input = (node: Node): string | undefined => {
    if (node.op !== 'parameter') return node.op === 'variable' ? node.name : undefined;
    const text = `parameters[${spec.parameters.findIndex(({ name }) => name === node.name)}]!`;
    return limits.includes(node.name) ? `(${text} === 0 ? ${numberText(MINUTE)} : ${text})` : text;
  };
  return { input, isPortable };
}

const SPELLINGS: Record<string, string> = { and: '&&', or: '||', '==': '===', '!=': '!==' };

/** A range as a boolean expression. */
function conditionText(condition: Formula, spelling: Spelling): string {
  const { op } = condition;
  const args = isLeaf(condition) ? [] : condition.args;
  if (op === 'not') return `!(${conditionText(args[0]!, spelling)})`;
  const isLogical = op === 'and' || op === 'or';
  const sides = args.map((arg) => {
    const text = isLogical ? conditionText(arg, spelling) : inlineNode(new Lowering().lower(toExpr(arg)), spelling);
    return arg.op === 'or' || text.includes('?') ? `(${text})` : text;
  });
  return sides.join(` ${SPELLINGS[op] ?? op} `) || String(op === 'and');
}

function refusalLines(
  { spec }: Analysis,
  intervals: Readonly<Record<string, Intervals>>,
  isPortable: boolean,
): string[] {
  const spelling = parameterSpelling({ spec, limits: [] }, isPortable);
  const ranges = spec.parameters.flatMap(({ range }, index) =>
    range ? `if (!(${conditionText(range.formula, spelling)})) return ${2 * index};` : [],
  );
  const gaps = spec.parameters.map(({ name }, index) => {
    const value = `parameters[${index}]!`;
    const tests = (Object.hasOwn(intervals, name) ? intervals[name]! : [[-Infinity, Infinity] as const]).map(
      ([low, high]) => `${value} >= ${numberText(low)} && ${value} <= ${numberText(high)}`,
    );
    return `if (!(${tests.length > 1 ? `(${tests.join(') || (')})` : tests[0]})) return ${2 * index + 1};`;
  });
  return [...ranges, ...gaps, 'return -1;'];
}

export function parameterLines(
  analysis: Analysis,
  intervals: Readonly<Record<string, Intervals>>,
  isPortable: boolean,
): string[] {
  const { spec, even, routing, derivations, centres } = analysis;
  const spelling = parameterSpelling(analysis, isPortable);
  const { lower } = new Lowering();
  const written = (nodes: Node[], write: (value: string, index: number) => string): string[] => {
    const { lines, values } = printNodes(nodes, spelling);
    return [...lines, ...values.map(write)];
  };
  const oneOf = (index: string, values: readonly Expr[]): string[] =>
    written(
      values.map(lower),
      (value, at) => `${at < values.length - 1 ? `if (${index} === ${at}) ` : ''}return ${value};`,
    );
  const canExist = (joint: Node): boolean =>
    !reachable([joint]).some((node) => node.op === 'literal' && Number.isNaN(node.value));
  const joints = routing.joints.map(lower).filter(canExist);
  const { formula, domain } = spec.f;
  const f = domain ? select(indicator(domain.formula), toExpr(formula), divide(ONE, ZERO)) : toExpr(formula);
  return [
    `const JOINT_COUNT: Int = ${joints.length};`,
    `const BEND_COUNT: Int = ${routing.bends.length};`,
    `const CENTRE_COUNT: Int = ${centres.length};`,
    ...functionLines(`refusedParameter(${PARAMETERS}): Int`, refusalLines(analysis, intervals, isPortable)),
    ...functionLines(
      `writeJoints(${PARAMETERS}, joints: Float64Array): void`,
      written(joints, (value, at) => `joints[${at}] = ${value};`),
    ),
    ...functionLines(
      `writeBends(${PARAMETERS}, bends: Float64Array): void`,
      written(routing.bends.map(lower), (value, at) => `bends[${at}] = ${value};`),
    ),
    ...functionLines(
      `writeCentres(${PARAMETERS}, centres: Float64Array): void`,
      written(centres.map(lower), (value, at) => `centres[${at}] = ${value};`),
    ),
    ...functionLines(`pieceAt(x: number, ${PARAMETERS}): Int`, [
      ...(even ? ['if (x < 0) return -1;'] : []),
      ...written([lower(routing.branchAt)], (value) => `return (${value}) | 0;`),
    ]),
    ...functionLines(
      `originOf(piece: Int, ${PARAMETERS}): number`,
      oneOf(
        'piece',
        derivations.map(({ branch }) => branch.origin),
      ),
    ),
    ...functionLines(`writtenAt(x: number, ${PARAMETERS}): number`, oneOf('', [f])),
    ...functionLines(
      `testAt(test: Int, x: number, ${PARAMETERS}): number`,
      oneOf(
        'test',
        routing.searches.flatMap((test) => [test, derivative(test)]),
      ),
    ),
  ];
}

export function levelLines(analysis: Analysis, isPortable: boolean): string[] {
  const { level } = analysis.spec;
  if (level === undefined) return [];
  const { lines, values } = printNodes(
    [new Lowering().lower(toExpr(level.formula))],
    parameterSpelling(analysis, isPortable),
  );
  return functionLines(`levelOf(${PARAMETERS}): number`, [...lines, `return ${values[0]};`]);
}
