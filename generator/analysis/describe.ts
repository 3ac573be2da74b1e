// A cone in words, for a module's header and for `explain`.
import { type Derivation, nodesOf } from '../accuracy/derive.js';
import type { Intervals } from '../checks/ladder.js';
import type { Lift } from '../common/cone.js';
import { showNumber } from '../common/diagnostics.js';
import { costOf, countOperations } from '../lower/program.js';
import type { Definition, Spec } from '../spec/read.js';

/** f of a whole x, or with `over`, of x / eta. */
const liftedF = (lift: Lift, over: string): string =>
  ({
    scalar: `f(x${over})`,
    radial: `f(‖x‖${over})`,
    separable: `Σ f(x_i${over})`,
    eigenvalues: `Σ f(λ_i(X)${over})`,
    'singular-values': `Σ f(σ_i(X)${over})`,
  })[lift];

export function setLine({ lift, layout }: Spec): string {
  const point = `(${layout.join(', ')})`;
  if (layout.length === 1) return `K = { x : ${liftedF(lift, '')} is finite }`;
  if (!layout.includes('eta')) return `K = { ${point} : ${liftedF(lift, '')} <= delta }`;
  const bound = layout.includes('delta')
    ? `eta ${liftedF(lift, ' / eta')} <= delta`
    : `${liftedF(lift, ' / eta')} is finite`;
  return `K = closure { ${point} : eta > 0, ${bound} }`;
}

/** How x holds a matrix; empty for other cones. */
export function packingLine({ lift }: Spec): string {
  if (lift === 'singular-values') return 'x holds the matrix X by columns. It is square, unless `rows` says otherwise.';
  return lift === 'eigenvalues'
    ? 'x holds the lower triangle of X by columns, with the entries off the diagonal times √2.'
    : '';
}

export function definitionLines(name: string, { lines, domain, variable }: Definition): string[] {
  const head = `${name}(${variable}) =`;
  const pieces = lines.map(({ value, when }, index) => {
    const condition = when ? `  if ${when}` : index > 0 ? '  otherwise' : '';
    return `${index === 0 ? head : ' '.repeat(head.length)} ${value}${condition}`;
  });
  return domain?.text ? [...pieces, `on ${domain.text}`] : pieces;
}

/** The operations of one evaluation of f, g, c and k, on the dearest path. */
export function operationsLine(derivations: readonly Derivation[]): string {
  const paths = derivations.flatMap(({ regions }) => regions.flatMap(({ forms }) => (forms ? [nodesOf(forms)] : [])));
  const dearest = paths.reduce((most, path) => (costOf(path) > costOf(most) ? path : most), []);
  const counts = Object.entries(countOperations(dearest)).map(([name, count]) => `${count} ${name}`);
  return counts.join(', ') || 'no arithmetic';
}

/** Rounded up to one digit. */
export function showError(error: number): string {
  if (!(error > 0 && error < Infinity)) return showNumber(error);
  const [digits, exponent] = error.toExponential().split('e');
  return Number(`${Math.ceil(Number(digits))}e${exponent}`)
    .toExponential(0)
    .replace('e+', 'e');
}

export const showIntervals = (intervals: Intervals): string =>
  intervals.map(([low, high]) => `[${showNumber(low, 16)}, ${showNumber(high, 16)}]`).join(' and ');
