// Picks forms for runs of samples, so that each run is computed accurately and cheaply.

import { costOf } from '../lower/program.js';
import { floorLog2 } from '../numeric/portable.js';
import { type Form, type Forms, type Gauge, type Output, worstOf } from './measure.js';

export type Choices = Readonly<Record<Output, readonly Form[]>>;

export const choicesBy = (list: (output: Output) => Form[]): Choices => ({
  f: list('f'),
  g: list('g'),
  c: list('c'),
  k: list('k'),
});

/** Forms for f, g and c, with their error at each sample. */
interface Triple {
  readonly forms: Omit<Forms, 'k'>;
  readonly errors: Float64Array;
}

/** The samples from `first` to `last` in some order, and whether any one choice of forms serves them all. */
export interface Span {
  first: number;
  last: number;
  isServed: boolean;
}

/** Of each output's forms, this many are combined with the others'. */
const SHORTLIST = 7;

/** About the number of bits lost, over all samples. */
const score = (errors: Float64Array): number =>
  errors.reduce((total, error) => total + floorLog2(1 + Math.min(error, 1e9)), 0);

/** The cheapest form, the best overall, and then those that serve the most samples that the rest do not. */
function shortlist(output: Output, forms: readonly Form[], gauge: Gauge): Form[] {
  const scored = forms
    .map((form) => ({ form, errors: gauge.alone(output, form), cost: costOf([form.node]) }))
    .sort((a, b) => a.cost - b.cost);
  const chosen = scored.slice(0, 2);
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

  readonly shortlists: Choices;
  private readonly isThrifty: boolean;

  /** Among forms that serve, a thrifty menu prefers the cheapest, and another the most accurate elsewhere. */
  constructor(forms: Choices, gauge: Gauge, isThrifty: boolean) {
    this.isThrifty = isThrifty;
    this.shortlists = choicesBy((output) => shortlist(output, forms[output], gauge));
    const { f: heights, g: slopes, c: intercepts } = this.shortlists;
    this.triples = heights
      .flatMap((f) => slopes.flatMap((g) => intercepts.map((c) => ({ f, g, c }))))
      .map((triple) => {
        const errors = gauge.together(triple.f, triple.g, triple.c);
        return { forms: triple, errors, rank: isThrifty ? costOfForms(triple) : score(errors) };
      })
      .sort((a, b) => a.rank - b.rank);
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
      const worst = options.map(({ errors }) => worstOf(errors, rows));
      const limit = Math.max(goodEnough, 1.25 * Math.min(...worst));
      return options.filter((_, index) => worst[index]! <= limit);
    };
    const curvatures = pick(this.curvatures);
    const options = pick(this.triples)
      .slice(0, this.isThrifty ? 6 : 1)
      .flatMap(({ forms }) => curvatures.map(({ form }) => ({ ...forms, k: form })));
    const costs = options.map(costOfForms);
    return options[costs.indexOf(Math.min(...costs))]!;
  }

  /** How many rows in a row, from the first on, some one choice of forms keeps within the tolerance. */
  private reach(rows: readonly number[], tolerance: number): number {
    const served = ({ errors }: { errors: Float64Array }): number => {
      const failure = rows.findIndex((row) => !(errors[row]! <= tolerance));
      return failure < 0 ? rows.length : failure;
    };
    return Math.min(Math.max(...this.triples.map(served)), Math.max(...this.curvatures.map(served)));
  }

  /** From the left, each as long as it can be. Neighbours that no forms serve are joined. */
  private longestSpans(order: readonly number[], tolerance: number): Span[] {
    if (order.length === 1) return [{ first: 0, last: 0, isServed: this.reach(order, tolerance) === 1 }];
    const spans: Span[] = [];
    for (let first = 0; first < order.length - 1; first = spans.at(-1)!.last) {
      const length = this.reach(order.slice(first), tolerance);
      const previous = spans.at(-1);
      if (length > 1) spans.push({ first, last: first + length - 1, isServed: true });
      else if (previous?.isServed === false) previous.last = first + 1;
      else spans.push({ first, last: first + 1, isServed: false });
    }
    return spans;
  }

  /** Moves a border to the middle of what both neighbours serve, away from where either starts to fail. */
  private centreBorder(left: Span, right: Span, order: readonly number[], tolerance: number): void {
    const backwards = order.slice(left.first + 1, right.last + 1).reverse();
    const earliest = right.last + 1 - this.reach(backwards, tolerance);
    right.first = (earliest + right.first) >> 1;
    left.last = right.first;
  }

  /**
   * Covers the rows, in their order, with the fewest runs. Neighbouring runs share a sample, so that no
   * stretch between two samples is left to forms that were measured on one side of it only.
   */
  cover(order: readonly number[], tolerance: number): Span[] {
    const spans = this.longestSpans(order, tolerance);
    for (let index = spans.length - 1; index > 0; index--) {
      const [left, right] = [spans[index - 1]!, spans[index]!];
      if (left.isServed && right.isServed) this.centreBorder(left, right, order, tolerance);
    }
    return spans;
  }
}
