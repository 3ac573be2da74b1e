// The last resort, where no rewrite keeps the digits: polynomials through Chebyshev points, fitted in high precision.

import {
  call,
  divide,
  type Expr,
  hold,
  negate,
  number,
  ONE,
  power,
  product,
  real,
  subtract,
  sum,
  X,
} from '../algebra/expression.js';
import { costOf } from '../lower/program.js';
import * as big from '../numeric/big.js';
import { PORTABLE } from '../numeric/portable.js';
import { halfway } from '../numeric/subdivide.js';
import { isUsable, type Sample, type Track } from '../pieces/samples.js';
import type { Candidates } from './candidates.js';
import { type Form, type Forms, Gauge, OUTPUTS, type Output, worstOf } from './measure.js';

const NODE_COUNTS = [1, 5, 10, 16, 22];
/** In eps, for one output by itself. */
const TOLERANCE = 2.5;
const MAX_ATTEMPTS = 90;

/** A variable in which an output may be nearly polynomial. */
interface Chart {
  readonly expr: Expr;
  readonly from: (s: number) => number;
  readonly to: (t: number) => number;
}

function chartsFor(low: number, high: number): Chart[] {
  const plain: Chart = { expr: X, from: (s) => s, to: (t) => t };
  if (low * high <= 0 || Math.max(low / high, high / low) < 4) return [plain];
  const side = Math.sign(low);
  const inverse: Chart = { expr: divide(ONE, X), from: (s) => 1 / s, to: (t) => 1 / t };
  const logarithmic: Chart = {
    expr: call('log', side < 0 ? negate(X) : X),
    from: (s) => PORTABLE.log(Math.abs(s)),
    to: (t) => side * PORTABLE.exp(t),
  };
  return [Math.abs(low * high) > 1 ? inverse : plain, logarithmic];
}

/** The polynomial through some points, by Newton's divided differences, written for Horner's rule. */
function interpolate(variable: Expr, nodes: readonly big.Big[], values: readonly big.Big[]): Expr {
  const differences = [...values];
  for (let level = 1; level < nodes.length; level++) {
    for (let index = nodes.length - 1; index >= level; index--) {
      const rise = big.subtract(differences[index]!, differences[index - 1]!);
      differences[index] = big.divide(rise, big.subtract(nodes[index]!, nodes[index - level]!));
    }
  }
  // The Newton form, multiplied out in place.
  const coefficients = differences;
  for (let level = nodes.length - 2; level >= 0; level--) {
    for (let degree = level; degree < nodes.length - 1; degree++) {
      coefficients[degree] = big.subtract(
        coefficients[degree]!,
        big.multiply(nodes[level]!, coefficients[degree + 1]!),
      );
    }
  }
  return coefficients.map(real).reduceRight((higher, coefficient) => hold(sum(coefficient, product(variable, higher))));
}

/** The whole powers of s by which an output may be divided before it is fitted. */
function weightsFor(output: Output, samples: readonly Sample[]): number[] {
  const [first, last] = [samples[0]!, samples.at(-1)!];
  const growth =
    (big.magnitude(last.exact[output]) - big.magnitude(first.exact[output])) / PORTABLE.log2(last.s / first.s);
  return Math.abs(growth) < 6 && Math.round(growth) !== 0 ? [0, Math.round(growth)] : [0];
}

/** Forms up to a threshold of s. */
export interface Fitted {
  readonly upTo: number;
  readonly forms: Forms;
}

function formsBetween(tracks: readonly Track[], candidates: Candidates, low: number, high: number): Forms | undefined {
  const track = tracks[0]!;
  const charts = chartsFor(low, high);
  const chebyshev = ({ from, to }: Chart, count: number): Sample[] =>
    Array.from({ length: count }, (_, index) => {
      const share = PORTABLE.pow(PORTABLE.sin((Math.PI * (index + 0.5)) / (2 * count)), 2);
      return track.sampleAt(to(from(low) + share * (from(high) - from(low))));
    });
  const inside = tracks.flatMap(({ samples }) => samples).filter(({ s }) => s > low && s < high);
  const checks = [
    track.sampleAt(low),
    ...inside,
    ...charts.flatMap((chart) => chebyshev(chart, 13)),
    track.sampleAt(high),
  ];
  const gauge = new Gauge(checks.filter(isUsable));
  const nodeSets = new Map<string, Sample[]>();
  function* options(output: Output): Generator<Form> {
    yield* candidates.forms[output].toSorted((a, b) => costOf([a.node]) - costOf([b.node]));
    for (const count of NODE_COUNTS) {
      for (const [index, chart] of charts.entries()) {
        const key = `${count} ${index}`;
        const nodes = nodeSets.get(key) ?? nodeSets.set(key, chebyshev(chart, count)).get(key)!;
        const [start, end] = [chart.from(low), chart.from(high)];
        const [centre, scale] = [(start + end) / 2, 2 / (end - start)].map((value) => real(big.fromNumber(value)));
        const variable = hold(product(scale!, hold(subtract(chart.expr, centre!))));
        const places = nodes.map(({ s }) => track.scope.functionOf(variable)(big.fromNumber(s)));
        for (const degree of weightsFor(output, checks)) {
          const weight = power(X, number(degree));
          const values = nodes.map(({ s, exact }) =>
            big.divide(exact[output], track.scope.functionOf(weight)(big.fromNumber(s))),
          );
          yield candidates.formOf(product(weight, interpolate(variable, places, values)), 'fitted');
        }
      }
    }
  }
  const forms: Partial<Record<Output, Form>> = {};
  for (const output of OUTPUTS) {
    for (const form of options(output)) {
      if (worstOf(gauge.alone(output, form)) > TOLERANCE) continue;
      forms[output] = form;
      break;
    }
    if (forms[output] === undefined) return undefined;
  }
  return forms as Forms;
}

/** Accurate forms for s from low to high, in as many parts as it takes; undefined if that is too many. */
export function fit(tracks: readonly Track[], candidates: Candidates, low: number, high: number): Fitted[] | undefined {
  const fitted: Fitted[] = [];
  const ends = [high];
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const [from, to] = [fitted.at(-1)?.upTo ?? low, ends.at(-1)!];
    const forms = formsBetween(tracks, candidates, from, to);
    if (forms === undefined) ends.push(halfway(from, to));
    else fitted.push({ upTo: ends.pop()!, forms });
    if (ends.length === 0) return fitted;
  }
  return undefined;
}
