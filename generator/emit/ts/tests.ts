import type { Analysis } from '../../analysis/analysis.js';
import { hasFlag } from '../../common/lifts.js';
import { render } from '../../common/templates.js';
import type { Case, Suite } from '../../verify/cases.js';
import type { Verification } from '../../verify/verify.js';
import { knownValues, testSuites, valueText } from '../suites.js';
import { markFor, stringLiteral } from '../text.js';

function caseText({ kind, v, p, prox, derivative }: Case): string {
  const fields = [`kind: '${kind}'`, `v: ${valueText(v)}`, `p: ${valueText(p)}`];
  if (prox) fields.push(`prox: [${[prox.gamma, prox.from, prox.to].map(valueText).join(', ')}]`);
  if (derivative) fields.push(`derivative: [${valueText(derivative.direction)}, ${valueText(derivative.image)}]`);
  return `{ ${fields.join(', ')} }`;
}

function suiteView({ parameters, isBatch, cases }: Suite): object {
  const values = Object.entries(parameters).map(([name, value]) => `${name}: ${valueText(value)}`);
  const title = Object.values(parameters).some(Array.isArray) ? 'arrays' : values.join(', ') || 'its defaults';
  return { title, values: values.join(', '), isBatch, cases: cases.map(caseText) };
}

export function emitTests(analysis: Analysis, verification: Verification): string {
  const { spec, modes } = analysis;
  return render('ts/test.ts', {
    mark: markFor(spec.fileName),
    path: stringLiteral(`./${spec.name}.js`),
    title: stringLiteral(`the ${spec.name} set with $title`),
    modes,
    others: spec.layout.length - 1,
    lifted: !hasFlag(spec, 'SCALAR'),
    tolerances: verification.tolerances,
    suites: testSuites(analysis, verification).map(suiteView),
    known: knownValues(analysis, verification, valueText),
    parameters: spec.parameters.map(({ name }) => name),
  });
}
