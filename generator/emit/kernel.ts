// The functions that a module has for its own f.
import { type Derivation, nodesOf, type Region } from '../accuracy/derive.js';
import { OUTPUTS } from '../accuracy/measure.js';
import { derivative } from '../algebra/derivative.js';
import { type Expr, subtract, ZERO } from '../algebra/expression.js';
import { toExpr } from '../algebra/functions.js';
import { print } from '../algebra/print.js';
import type { Analysis } from '../analysis.js';
import { Lowering } from '../lower/lower.js';
import type { Node } from '../lower/program.js';
import { P } from '../spec/read.js';
import { type Inputs, inlineNode, numberText, printNodes } from './arithmetic.js';
import { parameterInputs } from './parameters.js';
import { type FunctionText, functionText, indent, listLines, shorten } from './text.js';

/** What depends on the parameters alone is computed once for an instance, into its `constants`. */
class Constants {
  readonly nodes: Node[] = [];
  private readonly places = new Map<string, number>();

  /** `variable` is the name in the code of the formula's variable. */
  inputs(variable: string): Inputs {
    return (node) => {
      if (node.op === 'variable') return node.name === 'x' ? variable : node.name;
      if (node.varies || node.op === 'literal') return undefined;
      const key = inlineNode(node, parameterInputs);
      if (!this.places.has(key)) this.places.set(key, this.nodes.push(node) - 1);
      return `constants[${this.places.get(key)}]!`;
    };
  }
}

const CONSTANTS = 'constants: Float64Array';

function regionLines({ forms }: Region, isFirst: boolean, inputs: Inputs): string[] {
  if (forms === undefined) {
    return ['// Here f is too large to matter.', 'jet.f = Infinity;', `jet.g = ${isFirst ? '-' : ''}Infinity;`];
  }
  const { lines, values } = printNodes(nodesOf(forms), inputs);
  const notes = OUTPUTS.map((output) => (forms[output].method ? ` // ${forms[output].method}` : ''));
  return [...lines, ...OUTPUTS.map((output, index) => `jet.${output} = ${values[index]};${notes[index]}`)];
}

function branchLines({ branch, key, regions }: Derivation, inputs: Inputs): string[] {
  const blocks = regions.map((region, index) => regionLines(region, index === 0, inputs));
  let body = blocks[0]!;
  if (regions.length > 1) {
    const keyText = inlineNode(key.node, inputs);
    const name = keyText === 's' ? 's' : 'regime';
    const chain = blocks.toReversed().flatMap((block, count) => {
      const below = regions[regions.length - 2 - count];
      const test = below && `if (${name} > ${numberText(below.upTo)}) `;
      return [`${count > 0 ? '} else ' : ''}${test ?? ''}{`, ...indent(block)];
    });
    body = [...(name === 's' ? [] : [`const regime = ${keyText};`]), ...chain, '}'];
  }
  const place = branch.origin === ZERO ? 's' : `${print(branch.origin)} + s`;
  const readsOffset = body.some((line) => /(?<![\w.])s\b/.test(line));
  return [
    `// ${shorten(`f(x) = ${print(branch.value)}`)}, at x = ${shorten(place)}`,
    ...(readsOffset ? ['const s = jet.s;'] : []),
    ...body,
  ];
}

function evaluators(derivations: readonly Derivation[], inputs: Inputs): FunctionText[] {
  const bodies = derivations.map((derivation) => branchLines(derivation, inputs));
  const evaluate = (body: string[]): FunctionText =>
    functionText('evaluate', ['piece: number', CONSTANTS], 'void', body);
  if (bodies.length === 1) return [evaluate(bodies[0]!)];
  const cases = bodies.flatMap((_, piece) => [`case ${piece}:`, `  evaluatePiece${piece}(constants);`, '  break;']);
  return [
    ...bodies.map((body, piece) => functionText(`evaluatePiece${piece}`, [CONSTANTS], 'void', body)),
    evaluate(['switch (piece) {', ...indent(cases), '}']),
  ];
}

function declaredForms({ spec: { conjugate, prox } }: Analysis, constants: Constants): FunctionText[] {
  const { lower } = new Lowering();
  const define = (name: string, variables: string[], variable: string, value: Expr): FunctionText => {
    const { lines, values } = printNodes([lower(value)], constants.inputs(variable));
    const parameters = [...variables.map((each) => `${each}: number`), CONSTANTS];
    return functionText(name, parameters, 'number', [...lines, `return ${values[0]};`]);
  };
  const residual = prox && subtract(toExpr(prox.left.formula), toExpr(prox.right.formula));
  return [
    ...(conjugate ? [define('declaredConjugate', ['u'], 'u', toExpr(conjugate.formula))] : []),
    ...(residual ? [define('proxResidual', ['p', 'x', 'gamma'], 'x', residual)] : []),
    ...(residual ? [define('proxSlope', ['p', 'x', 'gamma'], 'x', derivative(residual, P))] : []),
  ];
}

export function kernelFunctions(analysis: Analysis): FunctionText[] {
  const constants = new Constants();
  const functions = [
    ...evaluators(analysis.derivations, constants.inputs('s')),
    ...(analysis.declarationsHold ? declaredForms(analysis, constants) : []),
  ];
  if (analysis.spec.parameters.length === 0) return functions;
  const { lines, values } = printNodes(constants.nodes, parameterInputs);
  const body = [...lines, ...listLines('return new Float64Array([', values, ']);')];
  return [...functions, functionText('constantsOf', ['parameters: ConeParameters'], 'Float64Array', body)];
}
