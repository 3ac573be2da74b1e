import type { Analysis } from '../../analysis/analysis.js';
import { hasFlag, liftOf } from '../../common/lifts.js';
import { render } from '../../common/templates.js';
import type { Case, Suite } from '../../verify/cases.js';
import type { Verification } from '../../verify/verify.js';
import { knownValues } from '../suites.js';
import { markFor } from '../text.js';
import { hasSettings } from './functions.js';
import { doubleText, prefixOf } from './names.js';
import { settingsOf } from './source.js';

const vector = (values: readonly number[] | undefined): string =>
  values ? `VECTOR(${values.map(doubleText).join(', ')})` : 'NULL';

function caseText({ v, p, derivative, prox }: Case): string {
  const pairs = [prox?.from.length ?? 0, doubleText(prox?.gamma ?? 0), vector(prox?.from), vector(prox?.to)];
  return `{${[v.length, ...[v, p, derivative?.direction, derivative?.image].map(vector), ...pairs].join(', ')}}`;
}

/** The test program for these suites. */
export function emitCTests(analysis: Analysis, verification: Verification, suites: readonly Suite[]): string {
  const { spec, modes } = analysis;
  const known = knownValues(analysis, verification, vector);
  const settings = settingsOf(spec, verification);
  const suiteView = ({ parameters, isBatch, cases }: Suite): object => {
    const arrayLength = Object.values(parameters).find(Array.isArray)?.length ?? 0;
    const rowAt = (index: number): string => {
      const values = settings.map(({ key, default: usual }) => {
        const given = Object.hasOwn(parameters, key) ? parameters[key]! : undefined;
        return given === undefined ? usual : doubleText(typeof given === 'number' ? given : given[index]!);
      });
      return `{${values.join(', ')}}`;
    };
    const rows = Array.from({ length: Math.max(arrayLength, 1) }, (_, index) => rowAt(index)).join(', ');
    // A batch has points of one length.
    return { rows, arrayLength, isBatch, cases: cases.toSorted((a, b) => a.v.length - b.v.length).map(caseText) };
  };
  return render('c/test.c', {
    ...{ mark: markFor(spec.fileName), file: spec.name, prefix: prefixOf(spec.name) },
    ...{
      modes,
      lifted: !hasFlag(spec, 'SCALAR'),
      hasSettings: hasSettings(spec),
      symmetric: hasFlag(spec, 'MATRIX') && !liftOf(spec).extent && !spec.isComplex,
    },
    tolerances: verification.tolerances,
    known: { ...known, slopes: known.slopes.map((slope) => ({ ...slope, name: settings[slope.index]!.name })) },
    suites: suites.map(suiteView),
  });
}
