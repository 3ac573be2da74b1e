// Picks forms for runs of samples, so that each run is computed accurately and cheaply.
import { costOf } from '../lower/program.js';
import { type Form, type Forms, type Gauge, type Output, worstOf } from './measure.js';

/** Forms for f, g and c, with their error at each sample. */
interface Triple {
  readonly forms: Omit<Forms, 'k'>;
  readonly errors: Float64Array;
}

/** The samples from `first` to `last` in some order, with the forms that serve them; none if no forms do. */
export interface Run {
  readonly first: number;
  readonly last: number;
  readonly forms: Forms | undefined;
}

/** Of each output's forms, this many are combined with the others'. */
const SHORTLIST = 7;

/** The cheapest form, the best overall, and then those that serve the most samples that the rest do not. */
function shortlist(output: Output, forms: readonly Form[], gauge: Gauge): Form[] {
  const scored = forms
    .map((form) => ({ form, errors: gauge.alone(output, form), cost: costOf([form.node]) }))
    .sort((a, b) => a.cost - b.cost);
  const chosen = scored.slice(0, 2);
  const score = (errors: Float64Array): number =>
    errors.reduce((total, error) => total + Math.log2(1 + Math.min(error, 1e9)), 0);
  const byScore = scored.map((entry) => ({ entry, total: score(entry.errors) })).sort((a, b) => a.total - b.total);
  chosen.push(
    ...byScore
      .slice(0, 2)
      .map(({ entry }) => entry)
      .filter((entry) => !chosen.includes(entry)),
  );
  while (chosen.length < Math.min(SHORTLIST, scored.length)) {
    const least = chosen[0]!.errors.map((_, row) => Math.min(...chosen.map(({ errors }) => errors[row]!)));
    const rest = scored.filter((entry) => !chosen.includes(entry));
    const totals = rest.map(({ errors }) => score(errors.map((error, row) => Math.min(error, least[row]!))));
    chosen.push(rest[totals.indexOf(Math.min(...totals))]!);
  }
  return chosen.map(({ form }) => form);
}

const costOfForms = (forms: Partial<Forms>): number => costOf(Object.values(forms).map(({ node }) => node));

/** Every worthwhile combination of forms, measured. */
export class Menu {
  private readonly triples: Triple[];
  private readonly curvatures: { form: Form; errors: Float64Array }[];

  constructor(forms: Record<Output, readonly Form[]>, gauge: Gauge) {
    const [heights, slopes, intercepts] = (['f', 'g', 'c'] as const).map((output) =>
      shortlist(output, forms[output], gauge),
    );
    this.triples = heights!
      .flatMap((f) => slopes!.flatMap((g) => intercepts!.map((c) => ({ f, g, c }))))
      .map((triple) => ({
        forms: triple,
        errors: gauge.together(triple.f, triple.g, triple.c),
        cost: costOfForms(triple),
      }))
      .sort((a, b) => a.cost - b.cost);
    this.curvatures = forms.k.map((form) => ({ form, errors: gauge.alone('k', form) }));
  }

  /** The least error that any forms reach at each sample. */
  leastErrors(): Float64Array {
    const least = (options: readonly { errors: Float64Array }[], row: number): number =>
      options.reduce((best, { errors }) => Math.min(best, errors[row]!), Infinity);
    return this.triples[0]!.errors.map((_, row) => Math.max(least(this.triples, row), least(this.curvatures, row)));
  }

  /** The cheapest forms whose error on the rows is near the least possible, or simply small. */
  best(rows: readonly number[], goodEnough: number): Forms {
    const pick = <T extends { errors: Float64Array }>(options: readonly T[]): T[] => {
      const worst = options.map(({ errors }) => worstOf(rows.map((row) => errors[row]!)));
      const limit = Math.max(goodEnough, 1.25 * Math.min(...worst));
      return options.filter((_, index) => worst[index]! <= limit);
    };
    const curvatures = pick(this.curvatures);
    const options = pick(this.triples)
      .slice(0, 6)
      .flatMap(({ forms }) => curvatures.map(({ form }) => ({ ...forms, k: form })));
    const costs = options.map(costOfForms);
    return options[costs.indexOf(Math.min(...costs))]!;
  }

  /**
   * Covers the rows, in their order, with the fewest runs. Neighbouring runs share a sample, so that no
   * stretch between two samples is left to forms that were measured on one side of it only.
   */
  cover(order: readonly number[], tolerance: number, goodEnough: number): Run[] {
    const reach = (options: readonly { errors: Float64Array }[], start: number, step: number): number =>
      options.reduce((farthest, { errors }) => {
        let length = 0;
        while (errors[order[start + length * step]!]! <= tolerance) length++;
        return Math.max(farthest, length);
      }, 0) - 1;
    const extent = (start: number, step: number): number =>
      start + step * Math.min(reach(this.triples, start, step), reach(this.curvatures, start, step));
    const spans: [first: number, last: number, served: boolean][] = [];
    for (let first = 0; first < order.length - 1 || spans.length === 0; first = spans.at(-1)![1]) {
      const last = extent(first, 1);
      const previous = spans.at(-1);
      if (last > first || order.length === 1) spans.push([first, Math.max(first, last), last >= first]);
      else if (previous?.[2] === false) previous[1] = first + 1;
      else spans.push([first, first + 1, false]);
    }
    // A border moves to the middle of what both neighbours serve, away from where either starts to fail.
    for (let index = spans.length - 1; index > 0; index--) {
      const [left, right] = [spans[index - 1]!, spans[index]!];
      if (left[2] && right[2]) left[1] = right[0] = (Math.max(extent(right[1], -1), left[0] + 1) + right[0]) >> 1;
    }
    return spans.map(([first, last, served]) => ({
      first,
      last,
      forms: served ? this.best(order.slice(first, last + 1), goodEnough) : undefined,
    }));
  }
}
