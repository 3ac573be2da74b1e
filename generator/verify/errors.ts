// Runs every export of a cone on known cases.
import { type Cone, isMatrix } from '../common/cone.js';
import { PORTABLE } from '../numeric/portable.js';
import { spread } from '../numeric/random.js';
import type { Sample } from '../pieces/samples.js';
import type { Case, Suite } from './cases.js';

export const CHECKS = ['projection', 'prox', 'Jacobian'] as const;
export type Check = (typeof CHECKS)[number];

/** For each check the largest relative error, and the x / eta at which it arose. */
export type Errors = Record<Check, { error: number; at: number }>;

type Vector = readonly number[];

const norm = (v: Vector): number => PORTABLE.hypot(...v);
const minus = (a: Vector, b: Vector): number[] => a.map((entry, index) => entry - b[index]!);
const negated = (v: Vector): number[] => v.map((entry) => -entry);

/** By Moreau's decomposition, a case of the cone is one of its polar, and its negative is one of the dual. */
const SETS = [
  { name: '', point: (v: Vector) => v, part: (_: Vector, p: Vector) => p },
  { name: 'Polar', point: (v: Vector) => v, part: minus },
  { name: 'Dual', point: negated, part: (v: Vector, p: Vector) => minus(p, v) },
] as const;

/** The projection is homogeneous, so where a case has no derivative, its Jacobian still takes v to p. */
const derivativeOf = ({ v, p, derivative }: Case) => derivative ?? { direction: v, image: p };

export class Tally {
  readonly errors = Object.fromEntries(CHECKS.map((check) => [check, { error: 0, at: NaN }])) as Errors;

  note(check: Check, at: number, got: () => ArrayLike<number>, want: Vector, size: number): void {
    // A projector that throws on a finite point is as wrong as one can be.
    let error = Infinity;
    try {
      const gap = norm(minus(want, Array.from(got())));
      error = gap === 0 ? 0 : gap / size || Infinity;
    } catch {}
    if (error > this.errors[check].error) this.errors[check] = { error, at };
  }

  private runSingly(cone: Cone, item: Case): void {
    const { v, p, at, prox } = item;
    const { direction, image } = derivativeOf(item);
    for (const { name, point, part } of SETS) {
      this.note('projection', at, () => cone[`project${name}`](point(v)), part(v, p), norm(v));
      const product = () => cone[`jacobianProduct${name}`](point(v), point(direction));
      this.note('Jacobian', at, product, part(direction, image), norm(direction));
    }
    const distance = norm(minus(v, p));
    this.note('projection', at, () => [cone.distance(v) / 2], [distance / 2], norm(v));
    const verdicts = () => [Number(cone.contains(p, 1e-8)), Number(cone.contains(v) && distance > 1e-8 * norm(v))];
    this.note('projection', at, verdicts, [1, 0], 1);
    if (prox) this.note('prox', at, () => cone.prox(prox.from, prox.gamma), prox.to, norm([...prox.from, ...v]));
    const timesMatrix = (matrix: Float64Array): number[] =>
      v.map((_, row) => direction.reduce((sum, entry, column) => sum + entry * matrix[row * v.length + column]!, 0));
    if (v.length < 12) this.note('Jacobian', at, () => timesMatrix(cone.jacobian(v)), image, norm(direction));
    const x = v.slice(cone.layout.indexOf('x')).slice(0, v.length + 1 - cone.layout.length);
    if (isMatrix(cone.lift)) this.note('projection', at, () => cone.pack!(cone.unpack!(x)), x, norm(v));
  }

  /** Cases of one length, in one call of each kind. */
  private runTogether(cone: Cone, cases: readonly Case[], isThorough: boolean): void {
    const size = cases[0]!.v.length;
    for (const { name, point, part } of SETS.slice(0, isThorough ? 3 : 1)) {
      const points = cases.flatMap(({ v }) => point(v));
      const directions = cases.flatMap((item) => point(derivativeOf(item).direction));
      let [projections, products]: (Float64Array | undefined)[] = [];
      for (const [index, item] of cases.entries()) {
        const { direction, image } = derivativeOf(item);
        const own = (all: Float64Array): Float64Array => all.subarray(index * size, (index + 1) * size);
        const projection = (): Float64Array => {
          projections ??= cone[`project${name}Many`](points, undefined, size);
          return own(projections);
        };
        const product = (): Float64Array => {
          products ??= cone[`jacobianProduct${name}Many`](points, directions, undefined, size);
          return own(products);
        };
        this.note('projection', item.at, projection, part(item.v, item.p), norm(item.v));
        this.note('Jacobian', item.at, product, part(direction, image), norm(direction));
        if (this.errors.projection.error === Infinity) return;
      }
    }
  }

  run(cone: Cone, { cases, isBatch }: Suite, isThorough: boolean): this {
    for (const item of isBatch ? [] : spread(cases, isThorough ? 1000 : 1)) this.runSingly(cone, item);
    for (const size of new Set(cases.map(({ v }) => v.length))) {
      this.runTogether(
        cone,
        cases.filter(({ v }) => v.length === size),
 isThorough,      );
    }
    return this;
  }

  /** The callbacks see f at doubles only, so they are held to the looser limit of the Jacobian. */
  runCallbacks(cone: Cone, samples: readonly Sample[]): this {
    const { value, conjugate, prox } = cone.callbacks();
    for (const {
      near: { r, f, g, c, k },
    } of samples) {
      const size = PORTABLE.hypot(1, r, f, g, c) * (1 + Math.abs(r * k) + Math.abs(r));
      const results = () => [
        value(Float64Array.of(r)),
        conjugate(Float64Array.of(g)),
        ...prox(Float64Array.of(r + g), 1),
      ];
      this.note('Jacobian', r, results, [f, -c, r], size);
    }
    return this;
  }
}

export const worseOf = (first: Errors, second: Errors): Errors =>
  Object.fromEntries(
    CHECKS.map((check) => [check, second[check].error > first[check].error ? second[check] : first[check]]),
  ) as Errors;
