// The code with which `create` checks the parameters, and finds f's segments under them.
import { derivative } from '../algebra/derivative.js';
import type { Expr } from '../algebra/expression.js';
import { type Formula, isLeaf } from '../algebra/formula.js';
import { toExpr } from '../algebra/functions.js';
import type { Analysis } from '../analysis.js';
import { Lowering } from '../lower/lower.js';
import { type Node, reachable } from '../lower/program.js';
import { type Inputs, inlineNode, printNodes } from './arithmetic.js';
import { type FunctionText, functionText, listLines } from './text.js';

export const parameterInputs: Inputs = (node) =>
  node.op === 'parameter' ? `parameters.${node.name}` : node.op === 'variable' ? node.name : undefined;

const PARAMETERS = 'parameters: ConeParameters';
const SPELLINGS: Record<string, string> = { and: '&&', or: '||', '==': '===', '!=': '!==' };

/** A range as a boolean expression. */
export function conditionText(condition: Formula): string {
  const { op } = condition;
  const args = isLeaf(condition) ? [] : condition.args;
  if (op === 'not') return `!(${conditionText(args[0]!)})`;
  const isLogical = op === 'and' || op === 'or';
  const sides = args.map((arg) => {
    const text = isLogical ? conditionText(arg) : inlineNode(new Lowering().lower(toExpr(arg)), parameterInputs);
    return arg.op === 'or' || text.includes('?') ? `(${text})` : text;
  });
  return sides.join(` ${SPELLINGS[op] ?? op} `) || 'true';
}

export function layoutFunctions({ even, routing, derivations }: Analysis): FunctionText[] {
  const { lower } = new Lowering();
  const ofX = (name: string, value: Expr, guard: string[] = []): FunctionText => {
    const { lines, values } = printNodes([lower(value)], parameterInputs);
    return functionText(name, ['x: number', PARAMETERS], 'number', [...guard, ...lines, `return ${values[0]};`]);
  };
  const origins = derivations.map(({ branch }) => branch.origin);
  const canExist = (joint: Node): boolean =>
    !reachable([joint]).some((node) => node.op === 'literal' && Number.isNaN(node.value));
  const joints = routing.joints.map(lower).filter(canExist);
  const { lines, values } = printNodes([...origins.map(lower), ...joints], parameterInputs);
  const bound = (name: string): string => `(x) => ${name}(x, parameters)`;
  const body = [
    ...lines,
    ...listLines('const joints: number[] = [', values.slice(origins.length), '];'),
    ...routing.searches.map(
      (_, at) => `joints.push(...zerosOf(${bound(`test${at}`)}, ${bound(`slope${at}`)}, joints));`,
    ),
    `return arrange(joints, [${values.slice(0, origins.length).join(', ')}], ${bound('pieceAt')});`,
  ];
  return [
    ...routing.searches.flatMap((test, at) => [ofX(`test${at}`, test), ofX(`slope${at}`, derivative(test))]),
    ofX('pieceAt', routing.branchAt, even ? ['if (x < 0) return OUTSIDE;'] : []),
    functionText('segmentsOf', [PARAMETERS], 'Segment[]', body),
  ];
}
