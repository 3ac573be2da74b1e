// Chooses how each branch is computed: plain forms if they are accurate, else rewrites, regions and fits.
import type { Scope } from '../algebra/evaluate.js';
import { type Expr, X } from '../algebra/expression.js';
import { varyingNodes } from '../algebra/traverse.js';
import type { Node } from '../lower/program.js';
import { spread } from '../numeric/random.js';
import type { Sample, Track } from '../pieces/samples.js';
import type { Branch } from '../pieces/segments.js';
import { Candidates } from './candidates.js';
import { Menu, type Run } from './cover.js';
import { fit } from './fit.js';
import { type Form, type Forms, Gauge, worstOf } from './measure.js';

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

export interface Derivation extends Plan {
  readonly branch: Branch;
}

/** Errors in eps. Below the first, the cheaper form wins; above the second, rewrites are tried. */
const GOOD_ENOUGH = 2;
const ACCEPTABLE = 3.5;
/** Tolerances for regions, tried in turn before any fit. */
const TOLERANCES = [3, 5, 9, 16];
const MAX_REGIONS = 5;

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

class Planner {
  private readonly candidates: Candidates;
  private readonly gauge: Gauge;
  private readonly menu: Menu;

  constructor(candidates: Candidates, gauge: Gauge) {
    this.candidates = candidates;
    this.gauge = gauge;
    this.menu = new Menu(candidates.forms, gauge);
  }

  single(rows: readonly number[]): Plan {
    return {
      key: this.candidates.formOf(X, undefined),
      regions: [{ upTo: Infinity, forms: this.menu.best(rows, GOOD_ENOUGH) }],
    };
  }

  private cover(
    key: Form,
    rows: readonly number[],
    tolerance: number,
  ): { keys: number[]; runs: Run[]; order: number[] } {
    const column = this.gauge.run(key.node);
    const order = rows.toSorted((a, b) => column[a]! - column[b]! || 0);
    return { keys: order.map((row) => column[row]!), runs: this.menu.cover(order, tolerance, GOOD_ENOUGH), order };
  }

  /** A few regions that keep the rows within the first tolerance that allows it. */
  regional(keys: readonly Form[], rows: readonly number[], tolerances: readonly number[]): Plan | undefined {
    const least = this.menu.leastErrors();
    const floor = worstOf(rows.map((row) => least[row]!));
    const single = this.single(rows);
    const singleErrors = errorsOf(single, this.gauge);
    for (const tolerance of tolerances.filter((limit) => limit >= floor)) {
      // A branch costs time, so it has to buy a real gain.
      if (rows.every((row) => singleErrors[row]! <= 1.5 * tolerance)) return single;
      for (const key of keys) {
        const { keys: sorted, runs } = this.cover(key, rows, tolerance);
        if (runs.length > MAX_REGIONS || runs.some(({ forms }) => forms === undefined) || sorted.some(Number.isNaN))
          continue;
        const upTo = (last: number): number => (last === rows.length - 1 ? Infinity : thresholdAt(sorted, last));
        return { key, regions: runs.map(({ last, forms }) => ({ upTo: upTo(last), forms })) };
      }
    }
    return undefined;
  }

  /** Regions of s, with fits where no form serves. */
  fitted(tracks: readonly Track[], rows: readonly number[]): Plan {
    const key = this.candidates.formOf(X, undefined);
    const { keys, runs, order } = this.cover(key, rows, TOLERANCES[1]!);
    // Short runs that are served by luck join the fits beside them.
    const merged: Run[] = [];
    for (const { first, last, forms } of runs) {
      const isServed = forms !== undefined && (last - first >= 8 || runs.length === 1);
      const previous = merged.at(-1);
      if (!isServed && previous !== undefined && previous.forms === undefined)
        merged.splice(-1, 1, { ...previous, last });
      else merged.push({ first, last, forms: isServed ? forms : undefined });
    }
    const regions = merged.flatMap(({ first, last, forms }): Region[] => {
      const [low, high] = [keys[first]!, keys[last]!];
      const parts: Region[] | undefined = forms ? [{ upTo: high, forms }] : fit(tracks, this.candidates, low, high);
      if (parts === undefined)
        return [{ upTo: high, forms: this.menu.best(order.slice(first, last + 1), GOOD_ENOUGH) }];
      // A fit says nothing beyond its samples, where f is too large to be used.
      const isCut = (row: number): boolean => forms === undefined && isHuge(this.gauge.samples[order[row]!]!);
      if (first === 0 && isCut(0)) parts.unshift({ upTo: low - Math.abs(low) * 2 ** -52, forms: undefined });
      if (last === rows.length - 1 && isCut(last)) parts.push({ upTo: Infinity, forms: undefined });
      return parts;
    });
    return { key, regions: regions.with(-1, { ...regions.at(-1)!, upTo: Infinity }) };
  }

  /** A sample from each stretch on which every form so far fails, and from both ends of it. */
  failures(): Sample[] {
    const least = this.menu.leastErrors();
    const single = errorsOf(this.single(this.gauge.samples.map((_, row) => row)), this.gauge);
    const edges = (errors: Float64Array): Sample[] =>
      this.gauge.samples.filter(
        (_, row) => errors[row]! > ACCEPTABLE && !(errors[row - 1]! > ACCEPTABLE && errors[row + 1]! > ACCEPTABLE),
      );
    const lost = this.gauge.samples.filter((_, row) => single[row]! > 1e6);
    return [...new Set([...spread(edges(least), 4), ...spread(lost, 6)])];
  }
}

const isHuge = ({ near }: Sample): boolean => Math.hypot(near.f, near.g, near.c) > 2 ** 170;

function errorsOf({ key, regions }: Plan, gauge: Gauge): Float64Array {
  const errors = regions.map(
    ({ forms }) => forms && [gauge.together(forms.f, forms.g, forms.c), gauge.alone('k', forms.k)],
  );
  return gauge.run(key.node).map((value, row) => {
    const measured = errors[regions.findIndex(({ upTo }) => !(value > upTo))];
    return measured === undefined ? Infinity : Math.max(measured[0]![row]!, measured[1]![row]!);
  });
}

/** Inner arguments, whose size tells the regimes of a parametric f apart better than s does. */
function keysOf(candidates: Candidates): Form[] {
  const inner = varyingNodes([candidates.value]).filter(({ kind }) => kind === 'call' || kind === 'power');
  const keys = [X, ...inner.flatMap((e) => [e.args[0]!, e]).filter(({ parametric }) => parametric)];
  return [...new Set<Expr>(keys)].slice(0, 8).map((key) => candidates.formOf(key, undefined));
}

/** `conjugates` are the declared conjugate's pieces. `isExtreme` marks parameters that may be given up on. */
export function derive(
  branch: Branch,
  tracks: readonly Track[],
  conjugates: readonly Expr[],
  isExtreme: (scope: Scope) => boolean,
): Derivation {
  const candidates = new Candidates(branch);
  for (const conjugate of conjugates.slice(0, 4)) candidates.addConjugate(conjugate);
  const gauge = new Gauge(tracks.flatMap(({ samples }) => samples));
  const all = gauge.samples.map((_, row) => row);
  const isAcceptable = (plan: Plan): boolean => worstOf(errorsOf(plan, gauge)) <= ACCEPTABLE;
  let planner = new Planner(candidates, gauge);
  let plan = planner.single(all);
  if (!isAcceptable(plan)) {
    candidates.addDifferences(gauge.samples);
    for (const sample of planner.failures()) candidates.addDominantTerms(sample);
    planner = new Planner(candidates, gauge);
    const keys = keysOf(candidates);
    const moderate = all.filter((row) => !isExtreme(gauge.samples[row]!.scope));
    plan =
      planner.regional(keys, all, TOLERANCES) ??
      (branch.value.parametric || branch.origin.parametric
        ? (planner.regional(keys, moderate, [...TOLERANCES, 40, 200, 1e3, 1e4, 1e5, 1e6]) ?? planner.single(moderate))
        : planner.fitted(tracks, all));
  }
  return { ...plan, branch };
}

export const nodesOf = ({ f, g, c, k }: Forms): Node[] => [f.node, g.node, c.node, k.node];
