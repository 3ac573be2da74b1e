// exp(y log b) takes about half as long as a power. It loses digits where the power is very large or small, which a
// prox or a minute level would show. A projection mostly does not, since there the boundary hardly turns.
import { Lowering } from '../lower/lower.js';
import { costOf } from '../lower/program.js';
import { type Forms, type Gauge, nodesOf, type Output } from './measure.js';
import { GOOD_ENOUGH } from './plan.js';

/** The same forms with such powers, if at every sample they project as accurately. */
export function quickForms(forms: Forms, gauge: Gauge): Forms | undefined {
  const lowering = new Lowering([...new Set(gauge.samples.map(({ scope }) => scope))], true);
  // Neighbouring powers follow from the first. That of g is the nearest to 1 where the boundary turns most.
  const order: Output[] = ['g', 'f', 'c', 'k'];
  const quick = Object.fromEntries(
    order.map((output) => [output, { ...forms[output], node: lowering.lower(forms[output].expr) }]),
  ) as Forms;
  if (costOf(nodesOf(quick)) > 0.9 * costOf(nodesOf(forms))) return undefined;
  const errorsOf = ({ f, g, c, k }: Forms): Float64Array => {
    const curvatures = gauge.alone('k', k);
    return gauge.together(f, g, c, 0).map((error, row) => Math.max(error, curvatures[row]!));
  };
  const allowed = errorsOf(forms);
  return errorsOf(quick).every((error, row) => error <= Math.max(allowed[row]!, GOOD_ENOUGH)) ? quick : undefined;
}
