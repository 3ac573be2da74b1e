// Runs every operation of a set on known cases.
import { FEW_POINTS } from '../../templates/common/numbers.js';
import * as REQUESTS from '../../templates/common/requests.js';
import type { Cone, ConeModule } from '../common/cone.js';
import type { OperationName } from '../common/operations.js';
import { PORTABLE } from '../numeric/portable.js';
import { spread } from '../numeric/random.js';
import type { Sample } from '../pieces/samples.js';
import type { Case, Suite } from './cases.js';

export const CHECKS = ['projection', 'prox', 'Jacobian', 'gradient'] as const;
export type Check = (typeof CHECKS)[number];

/** For each check the largest relative error, and the x / eta at which it arose. */
export type Errors = Record<Check, { error: number; at: number }>;

export const allErrors = (error: number): Errors =>
  Object.fromEntries(CHECKS.map((check) => [check, { error, at: NaN }])) as Errors;

type Vector = readonly number[];

const norm = (v: Vector): number => PORTABLE.hypot(...v);
const minus = (a: Vector, b: Vector): number[] => a.map((entry, index) => entry - b[index]!);
const times = (factor: number, v: ArrayLike<number>): number[] => Array.from(v, (entry) => factor * entry);
const dot = (a: ArrayLike<number>, b: Vector): number => b.reduce((sum, entry, at) => sum + entry * a[at]!, 0);

/** By Moreau's decomposition, a case of the cone is one of its polar, and its negative is one of the dual. */
const SIDES = [
  { name: '', sign: 1, part: (_: Vector, p: Vector) => p },
  { name: 'Polar', sign: 1, part: minus },
  { name: 'Dual', sign: -1, part: (v: Vector, p: Vector) => minus(p, v) },
] as const;

/** A case without a derivative is on a cone or inside the set, and there the Jacobian takes v to p. */
const derivativeOf = ({ v, p, derivative }: Case) => derivative ?? { direction: v, image: p };

/** Relative steps in a parameter. A gradient is held to the differences only where all of them agree. */
const STEPS = [1e-5, -1e-5, 1e-7, -1e-7];
/** At most this many cases of a suite go through every operation one at a time, and through the gradient. */
const SINGLY = { usual: 300, other: 1, gradient: 12 };

/** The slope of direction · project(v) in a parameter, by differences, and the size that its error counts against. */
export interface Slope {
  readonly name: string;
  readonly v: Vector;
  readonly direction: Vector;
  readonly slope: number;
  readonly size: number;
}

/** What follows from f at one r: the prox of f with gamma = 1, and the residual, to the rounding of `size` and its cube. */
export function knownAt({ near: { r, f, g, c, k } }: Sample, padding: Vector, ofTriples: boolean) {
  const size = PORTABLE.hypot(1, r, f, g, c) * (1 + Math.abs(r * k) + Math.abs(r));
  // The ray plus the normal is on the root, and one more in x is off it by the residual's coefficient of x.
  const [numbers, residual] = ofTriples ? [[r + g + 1, 1 + c, f - 1], c * f + 1] : [[r + g + 1, 1, 1], -1];
  return { r, size, x: [r + g, ...padding], prox: [r, ...padding], numbers, residual };
}

export class Tally {
  /** Those that the gradients were held to. */
  readonly slopes: Slope[] = [];
  readonly errors = allErrors(0);
  /** Those of the calls that did not throw. */
  readonly silent = allErrors(0);
  private readonly module: ConeModule;
  private readonly suite: Suite;
  private readonly cone: Cone;
  private readonly moved = new Map<string, Cone[] | undefined>();

  /** Throws what `create` throws. */
  constructor(module: ConeModule, suite: Suite) {
    this.module = module;
    this.suite = suite;
    this.cone = Object.keys(suite.parameters).length === 0 ? module : module.create!(suite.parameters);
  }

  private get sides(): readonly (typeof SIDES)[number][] {
    return SIDES.filter(({ name }) => `project${name}` in this.cone);
  }

  /** A set that is no cone has a scale of its own, at which f is evaluated. */
  private sizeOf({ v, p }: Case): number {
    return this.sides.length > 1 ? norm(v) : Math.max(norm(v), norm(p), 1);
  }

  private note(check: Check, at: number, got: () => ArrayLike<number>, want: Vector, size: number): void {
    // A projector that throws on a finite point is as wrong as one can be.
    let error = Infinity;
    try {
      const gap = norm(minus(want, Array.from(got())));
      error = gap === 0 ? 0 : gap < Infinity ? gap / size : Infinity;
      if (error > this.silent[check].error) this.silent[check] = { error, at };
    } catch {}
    if (error > this.errors[check].error) this.errors[check] = { error, at };
  }

  /** The slope of direction · project(v) as a parameter grows by a share of `rates`, where it plainly has one. */
  private slopeIn(name: string, rates: Vector, v: Vector, direction: Vector, size: number): number | undefined {
    const values = { ...this.module.defaults, ...this.suite.parameters };
    const given = values[name]!;
    const at = (step: number) =>
      typeof given === 'number' ? given + step * rates[0]! : given.map((each, index) => each + step * rates[index]!);
    try {
      if (!this.moved.has(name))
        this.moved.set(name, undefined).set(
          name,
          STEPS.map((step) => this.module.create!({ ...values, [name]: at(step) })),
        );
      // Differences would step over a narrow stretch between two kinks, where the Jacobian is another.
      const [own, ...others] = [this.cone, ...this.moved.get(name)!].map((cone) => [
        ...cone.jacobianProduct(v, direction),
      ]);
      if (others.some((product) => norm(minus(product, own!)) > 1e-2)) return undefined;
      const here = dot(this.cone.project(v), direction);
      const slopes = this.moved
        .get(name)!
        .map((cone, index) => (dot(cone.project(v), direction) - here) / STEPS[index]!);
      return slopes.every((slope) => Math.abs(slope - slopes[0]!) <= 1e-4 * (size + Math.abs(slopes[0]!)))
        ? (slopes[0]! + slopes[1]!) / 2
        : undefined;
    } catch {
      // `create` takes no values on one side of these.
      return undefined;
    }
  }

  /** How each operation is held to a case. The type leaves none of them out. */
  private readonly checkers: Record<OperationName, (item: Case) => void> = {
    project: (item) => {
      for (const { name, sign, part } of this.sides)
        this.note(
          'projection',
          item.at,
          () => this.cone[`project${name}`](times(sign, item.v)),
          part(item.v, item.p),
          this.sizeOf(item),
        );
    },
    distance: (item) =>
      this.note(
        'projection',
        item.at,
        () => [this.cone.distance(item.v) / 2],
        [norm(minus(item.v, item.p)) / 2],
        this.sizeOf(item),
      ),
    contains: (item) => {
      const { v, p, at } = item;
      const isFar = norm(minus(v, p)) > 1e-8 * this.sizeOf(item);
      const tolerance = Math.min(1e-8 * (this.sides.length > 1 ? 1 : Math.max(1, 1 / norm(p))), 1e300);
      this.note(
        'projection',
        at,
        () => [Number(this.cone.contains(p, tolerance) || norm(p) === 0), Number(this.cone.contains(v) && isFar)],
        [1, 0],
        1,
      );
    },
    jacobian: (item) => {
      const { direction, image } = derivativeOf(item);
      const n = direction.length;
      const timesMatrix = (matrix: Float64Array): number[] =>
        direction.map((_, row) => dot(matrix.subarray(row * n), direction));
      if (n < 12) this.note('Jacobian', item.at, () => timesMatrix(this.cone.jacobian(item.v)), image, norm(direction));
    },
    jacobianProduct: (item) => {
      const { direction, image } = derivativeOf(item);
      for (const { name, sign, part } of this.sides) {
        this.note(
          'Jacobian',
          item.at,
          () => this.cone[`jacobianProduct${name}`](times(sign, item.v), times(sign, direction)),
          part(direction, image),
          norm(direction),
        );
      }
    },
    prox: (item) => {
      const { prox, at } = item;
      if (prox)
        this.note('prox', at, () => this.cone.prox(prox.from, prox.gamma), prox.to, norm([...prox.from, ...item.v]));
    },
    // A prox of the perspective that has eta = nu shows that of (gamma / nu) f at x / nu.
    proxF: (item) => {
      const { from = [], to = [], gamma = 0 } = item.prox ?? {};
      const nu = to.at(-1)!;
      const scaledBack = () => times(nu, this.cone.proxF(times(1 / nu, from.slice(0, -1)), gamma / nu));
      if (nu > 1e-3 * norm(from)) this.note('prox', item.at, scaledBack, to.slice(0, -1), norm([...from, ...item.v]));
    },
    // These need f at a known r, so `runSamples` has them.
    value: () => {},
    valueF: () => {},
    gradientF: () => {},
    curvatureF: () => {},
    residual: () => {},
    proxFJacobianProduct: () => {},
    argmax: () => {},
    argmaxJacobianProduct: () => {},
    argmaxTotalDerivative: () => {},
    // These sum the same rates as `parameterGradient`.
    proxFParameterGradient: () => {},
    argmaxParameterGradient: () => {},
    parameterGradient: (item) => {
      const { v, at } = item;
      const direction = v.map((_, index) => ((index * 7 + 3) % 11) / 5 - 1.1);
      for (const [name, given] of Object.entries({ ...this.module.defaults, ...this.suite.parameters })) {
        if (!(name in this.cone.parameterGradient!(v, direction))) continue;
        const rates = [given].flat().map((each, index) => (Math.abs(each) || 1) * (index % 3 === 1 ? -0.7 : 1));
        const slope = this.slopeIn(name, rates, v, direction, this.sizeOf(item));
        const along = () => [
          dot(
            [this.cone.parameterGradient!(v, direction)[name]!].flatMap((each) =>
              typeof each === 'number' ? each : [...each],
            ),
            rates,
          ),
        ];
        if (slope === undefined) continue;
        const size = this.sizeOf(item) + Math.abs(slope);
        this.note('gradient', at, along, [slope], size);
        this.slopes.push({ name, v, direction, slope: slope / rates[0]!, size: size / rates[0]! });
      }
    },
  };

  /** Cases of one length, in one call of each kind. */
  private runTogether(cases: readonly Case[], { name, sign, part }: (typeof SIDES)[number]): void {
    const size = cases[0]!.v.length;
    const points = cases.flatMap(({ v }) => times(sign, v));
    const directions = cases.flatMap((item) => times(sign, derivativeOf(item).direction));
    let [projections, products]: (Float64Array | undefined)[] = [];
    for (const [index, item] of cases.entries()) {
      const { direction, image } = derivativeOf(item);
      const own = (all: Float64Array): Float64Array => all.subarray(index * size, (index + 1) * size);
      const projection = (): Float64Array => {
        projections ??= this.cone[`project${name}Many`](points, undefined, size);
        return own(projections);
      };
      const product = (): Float64Array => {
        products ??= this.cone[`jacobianProduct${name}Many`](points, directions, undefined, size);
        return own(products);
      };
      this.note('projection', item.at, projection, part(item.v, item.p), this.sizeOf(item));
      this.note('Jacobian', item.at, product, part(direction, image), norm(direction));
      if (this.errors.projection.error === Infinity) return;
    }
  }

  run(isThorough: boolean, withGradient: boolean): this {
    const { cases, isBatch } = this.suite;
    const { parameterGradient, ...others } = this.checkers;
    for (const item of isBatch ? [] : spread(cases, isThorough ? SINGLY.usual : SINGLY.other)) {
      for (const [name, check] of Object.entries(others)) if (name in this.cone) check(item);
      const { pack, unpack, layout } = this.cone;
      const x = item.v.slice(layout.indexOf('x')).slice(0, item.v.length + 1 - layout.length);
      if (pack) this.note('projection', item.at, () => pack(unpack!(x)), x, norm(item.v));
    }
    for (const size of new Set(cases.map(({ v }) => v.length))) {
      const group = cases.filter(({ v }) => v.length === size);
      // The other sides differ in signs alone, so some of the cases do for them.
      for (const side of this.sides.slice(0, isThorough ? 3 : 1))
        this.runTogether(side.name && !isBatch ? spread(group, SINGLY.usual >> 1) : group, side);
      // A longer batch may take another way through the projector, so its cases are run in short ones too.
      if (isBatch || group.length <= FEW_POINTS) continue;
      for (let at = 0; at < group.length; at += FEW_POINTS)
        this.runTogether(group.slice(at, at + FEW_POINTS), SIDES[0]);
    }
    if (!withGradient || isBatch || !('parameterGradient' in this.cone) || this.errors.projection.error === Infinity)
      return this;
    const moderate = cases.filter(
      ({ at, derivative }) => derivative && (at === 0 || (Math.abs(at) > 1e-3 && Math.abs(at) < 1e3)),
    );
    spread(moderate, isThorough ? 8 * SINGLY.gradient : SINGLY.gradient).forEach(parameterGradient);
    return this;
  }

  /** The callbacks and the residual see f at doubles only, so they are held to the looser limit of the Jacobian. */
  runSamples(samples: readonly Sample[], padding: readonly number[], ofTriples: boolean, hasArgmax: boolean): this {
    const { value, conjugate, prox } = this.cone.callbacks();
    const vector = (entry: number): Float64Array => Float64Array.of(entry, ...padding);
    for (const sample of samples) {
      const { r, f, g, c } = sample.near;
      const { size, numbers, residual } = knownAt(sample, padding, ofTriples);
      const called = () => [value(vector(r)), conjugate(vector(g)), prox(vector(r + g), 1)[0]!];
      this.note('Jacobian', r, called, [f, -c, r], size);
      this.note('Jacobian', r, () => [this.cone.valueF(vector(r))], [f], size);
      this.note('Jacobian', r, () => this.cone.gradientF(vector(r)), [g, ...padding], size);
      if ('value' in this.cone) this.note('Jacobian', r, () => [this.cone.value([...vector(2 * r), 2])], [2 * f], size);
      this.note('Jacobian', r, () => [this.cone.residual(numbers, r)], [residual], size * size * size);
    }
    const moderate = samples.filter(({ near: { r, g, k } }) => Math.max(Math.abs(r), Math.abs(g), k, 1 / k) < 100);
    for (const [index, { near }] of moderate.entries()) {
      const product = () => this.cone.proxFJacobianProduct(vector(near.r + near.g), vector(1), 1);
      this.note('Jacobian', near.r, product, [1 / (1 + near.k)], 100);
      if (this.cone.curvatureF) this.note('Jacobian', near.r, () => this.cone.curvatureF!([near.r]), [near.k], 1e4);
      if (hasArgmax) this.runArgmax([near, moderate[index >> 1]!.near]);
    }
    return this;
  }

  /** What the outline claims of the sign and the monotonicity of f must hold at every sample. */
  runOutline(samples: readonly Sample[], isEven: boolean): this {
    const [facts, none] = [new Float64Array(REQUESTS.FACT_COUNT), new Float64Array(1)];
    this.cone.answer(REQUESTS.DESCRIBE, none, none, facts, 1, 1);
    const outline = new Float64Array(facts[REQUESTS.FACT_OUTLINE_LENGTH]!);
    this.cone.answer(REQUESTS.OUTLINE, none, none, outline, 1, 1);
    for (const { near } of samples) {
      for (const side of isEven ? [1, -1] : [1]) {
        const [r, g] = [side * near.r, side * near.g];
        const excesses = [
          outline[REQUESTS.IS_NONNEGATIVE]! * -near.f,
          outline[REQUESTS.IS_NONPOSITIVE]! * near.f,
          (outline[REQUESTS.IS_INCREASING] || outline[REQUESTS.INCREASES_ABOVE_ZERO]! * Number(r >= 0)) * -g,
          (outline[REQUESTS.IS_DECREASING] || outline[REQUESTS.DECREASES_BELOW_ZERO]! * Number(r <= 0)) * g,
        ];
        this.note('Jacobian', r, () => [Math.max(0, ...excesses)], [0], 1);
      }
    }
    return this;
  }

  /** Any values of x are the argmax at their slopes, for their own sum. */
  private runArgmax(entries: readonly Sample['near'][]): void {
    const [v, x] = [entries.map(({ g }) => g), entries.map(({ r }) => r)];
    const [first, second] = entries.map(({ k }) => k) as [number, number];
    const total = x[0]! + x[1]!;
    const got = () => [
      ...this.cone.argmax!(v, total),
      this.cone.argmaxJacobianProduct!(v, [1, 0], total)[0]!,
      this.cone.argmaxTotalDerivative!(v, total)[0]!,
    ];
    this.note('Jacobian', x[0]!, got, [...x, 1 / (first + second), second / (first + second)], 1e4);
  }
}

export const worseOf = (first: Errors, second: Errors): Errors =>
  Object.fromEntries(
    CHECKS.map((check) => [check, second[check].error > first[check].error ? second[check] : first[check]]),
  ) as Errors;
