// Divides a branch into regions, each with forms that are accurate there.
import type { Scope } from '../algebra/evaluate.js';
import { X } from '../algebra/expression.js';
import { PORTABLE } from '../numeric/portable.js';
import { spread } from '../numeric/random.js';
import type { Sample, Track } from '../pieces/samples.js';
import type { Candidates } from './candidates.js';
import { type Choices, Menu, type Span } from './cover.js';
import { fit } from './fit.js';
import { type Form, type Forms, type Gauge, worstOf } from './measure.js';

/** Forms for the points whose key is at most `upTo`. None where f is too large to be used. */
export interface Region {
  readonly upTo: number;
  readonly forms: Forms | undefined;
}

export interface Plan {
  /** What the regions' thresholds apply to: s, or for a parametric f perhaps an inner argument. */
  readonly key: Form;
  readonly regions: readonly Region[];
}

/** Errors in eps. Below the first, the cheaper form wins; above the second, rewrites are tried. */
export const GOOD_ENOUGH = 2;
export const ACCEPTABLE = 3.5;
/** Tolerances for regions, tried in turn before any fit. */
export const TOLERANCES = [3, 5, 9, 16];
const MAX_REGIONS = 5;
/** In a family, forms that serve fewer samples than this may do so by luck, and fail under other parameters. */
const LEAST_EVIDENCE = 12;

/** The number with the fewest digits that is close to a sample's key. */
function thresholdAt(keys: readonly number[], index: number): number {
  const key = keys[index]!;
  const room = Math.min(key - keys[index - 1]!, keys[index + 1]! - key) / 8;
  if (Math.abs(key) < 2 ** -60 && keys[0]! < 0 && keys.at(-1)! > 0) return 0;
  for (let digits = 1; digits < 17; digits++) {
    if (Math.abs(Number(key.toPrecision(digits)) - key) <= room) return Number(key.toPrecision(digits));
  }
  return key;
}

const isHuge = ({ near }: Sample): boolean => PORTABLE.hypot(near.f, near.g, near.c) > 2 ** 170;

export function errorsOf({ key, regions }: Plan, gauge: Gauge): Float64Array {
  const errors = regions.map(
    ({ forms }) => forms && [gauge.together(forms.f, forms.g, forms.c), gauge.alone('k', forms.k)],
  );
  return gauge.run(key.node).map((value, row) => {
    const measured = errors[regions.findIndex(({ upTo }) => !(value > upTo))];
    return measured === undefined ? Infinity : Math.max(measured[0]![row]!, measured[1]![row]!);
  });
}

export class Planner {
  readonly menu: Menu;
  readonly rows: readonly number[];
  private readonly candidates: Candidates;
  private readonly gauge: Gauge;

  /** `extended` are forms in extended precision, whose cost no longer matters. */
  constructor(candidates: Candidates, gauge: Gauge, extended?: Choices) {
    this.candidates = candidates;
    this.gauge = gauge;
    this.menu = new Menu(extended ?? candidates.forms, gauge, extended === undefined);
    this.rows = gauge.samples.map((_, row) => row);
  }

  errorsOf(plan: Plan): Float64Array {
    return errorsOf(plan, this.gauge);
  }

  /** The parameters under which some sample has an error above the limit. */
  scopesAbove(errors: Float64Array, limit: number): Set<Scope> {
    return new Set(this.gauge.samples.filter((_, row) => errors[row]! > limit).map(({ scope }) => scope));
  }

  single(rows = this.rows): Plan {
    return {
      key: this.candidates.formOf(X, undefined),
      regions: [{ upTo: Infinity, forms: this.menu.best(rows, GOOD_ENOUGH) }],
    };
  }

  private cover(key: Form, rows: readonly number[], tolerance: number) {
    const column = this.gauge.run(key.node);
    const order = rows.toSorted((a, b) => column[a]! - column[b]! || 0);
    const formsFor = ({ first, last }: Span): Forms => this.menu.best(order.slice(first, last + 1), GOOD_ENOUGH);
    return { keys: order.map((row) => column[row]!), spans: this.menu.cover(order, tolerance), order, formsFor };
  }

  /** A few regions that keep the rows within the first tolerance that allows it. */
  regional(keys: readonly Form[], rows: readonly number[], tolerances: readonly number[]): Plan | undefined {
    const floor = worstOf(this.menu.leastErrors(), rows);
    const least = this.candidates.value.parametric ? LEAST_EVIDENCE : 0;
    const single = this.single(rows);
    const serves = (plan: Plan, tolerance: number): boolean => {
      const errors = this.errorsOf(plan);
      return rows.every((row) => errors[row]! <= 1.5 * tolerance);
    };
    for (const tolerance of tolerances.filter((limit) => limit >= floor)) {
      // A branch costs time, so it has to buy a real gain.
      if (serves(single, tolerance)) return single;
      for (const key of keys) {
        const { keys: sorted, spans, formsFor } = this.cover(key, rows, tolerance);
        const isSound = ({ first, last, isServed }: Span): boolean => isServed && last - first >= least;
        if (spans.length > MAX_REGIONS || !spans.every(isSound) || sorted.some(Number.isNaN)) continue;
        const upTo = (last: number): number => (last === rows.length - 1 ? Infinity : thresholdAt(sorted, last));
        const plan = { key, regions: spans.map((span) => ({ upTo: upTo(span.last), forms: formsFor(span) })) };
        // A threshold cannot part samples that have the same key.
        if (serves(plan, tolerance)) return plan;
      }
    }
    return undefined;
  }

  /** The rows of the parameters under which some forms serve every sample. */
  attainable(): number[] {
    const lost = this.scopesAbove(this.menu.leastErrors(), TOLERANCES.at(-1)!);
    return this.rows.filter((row) => !lost.has(this.gauge.samples[row]!.scope));
  }

  /** For a family that no plan serves whole: one for the parameters that can be served, the usual ones first. */
  partial(keys: readonly Form[], isExtreme: (scope: Scope) => boolean): Plan {
    const scopeOf = (row: number): Scope => this.gauge.samples[row]!.scope;
    const attainable = this.attainable();
    const choices = [attainable, attainable.filter((row) => !isExtreme(scopeOf(row))), this.rows];
    for (const tolerances of [TOLERANCES, [40, 200, 1e3, 1e4, 1e5, 1e6]]) {
      for (const rows of choices.filter(({ length }) => length > 0)) {
        const plan = this.regional(keys, rows, tolerances);
        if (plan) return plan;
      }
    }
    return this.single(this.rows.filter((row) => scopeOf(row) === scopeOf(0)));
  }

  /** Regions of s, with fits where no form serves. */
  fitted(tracks: readonly Track[]): Plan {
    const key = this.candidates.formOf(X, undefined);
    const { keys, spans, order, formsFor } = this.cover(key, this.rows, TOLERANCES[0]!);
    // Short spans that are served by luck join the fits beside them.
    const merged: Span[] = [];
    for (const span of spans) {
      const isServed = span.isServed && (span.last - span.first >= 8 || spans.length === 1);
      if (!isServed && merged.at(-1)?.isServed === false) merged.at(-1)!.last = span.last;
      else merged.push({ ...span, isServed });
    }
    // Beside a fit, a form is about to fail, and passes its last samples by luck too.
    for (const [index, right] of merged.slice(1).entries()) {
      const left = merged[index]!;
      if (left.isServed !== right.isServed) left.last = right.first += left.isServed ? -2 : 2;
    }
    const regions = merged.flatMap((span): Region[] => {
      const { first, last } = span;
      const [low, high] = [keys[first]!, keys[last]!];
      const parts: Region[] | undefined = span.isServed ? undefined : fit(tracks, this.candidates, low, high);
      if (parts === undefined) return [{ upTo: high, forms: formsFor(span) }];
      // A fit says nothing beyond its samples, where f is too large to be used.
      const isCut = (row: number): boolean => isHuge(this.gauge.samples[order[row]!]!);
      if (first === 0 && isCut(0)) parts.unshift({ upTo: low - Math.abs(low) * 2 ** -52, forms: undefined });
      if (last === order.length - 1 && isCut(last)) parts.push({ upTo: Infinity, forms: undefined });
      return parts;
    });
    return { key, regions: regions.with(-1, { ...regions.at(-1)!, upTo: Infinity }) };
  }

  /** A sample from each stretch on which every form so far fails, and from both ends of it. */
  failures(): Sample[] {
    const least = this.menu.leastErrors();
    const single = this.errorsOf(this.single());
    const fails = (row: number): boolean => least[row]! > ACCEPTABLE;
    const edges = this.gauge.samples.filter((_, row) => fails(row) && !(fails(row - 1) && fails(row + 1)));
    const lost = this.gauge.samples.filter((_, row) => single[row]! > 1e6);
    return [...new Set([...spread(edges, 4), ...spread(lost, 6)])];
  }
}
