// A cone in words, for a module's header and for `explain`.
import { type Derivation, nodesOf } from './accuracy/derive.js';
import type { Intervals } from './checks/ladder.js';
import { showNumber } from './diagnostics.js';
import { costOf, countOperations } from './lower/program.js';
import type { Definition, Spec } from './spec/read.js';

export function setLine({ lift, layout }: Spec): string {
  const height = {
    scalar: 'eta f(x / eta)',
    radial: 'eta f(‖x‖ / eta)',
    separable: 'eta Σ f(x_i / eta)',
  }[lift];
  return `K = closure { (${layout.join(', ')}) : eta > 0, ${height} <= delta }`;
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

/** Rounded up to one digit, so that the last bit of a platform's `Math` seldom changes a module. */
export function showError(error: number): string {
  if (!(error > 0 && error < Infinity)) return showNumber(error);
  const unit = 10 ** Math.floor(Math.log10(error));
  return (Math.ceil(error / unit) * unit).toExponential(0).replace('e+', 'e');
}

export const showIntervals = (intervals: Intervals): string =>
  intervals.map(([low, high]) => `[${showNumber(low, 16)}, ${showNumber(high, 16)}]`).join(' and ');
