// Seeded inputs. The regions are those of the paper's Tests 4.1 to 4.3.
import type { Cone } from '../generator/common/cone.js';

export type Random = () => number;

/** A point p of the boundary, and v = p + t · normal, whose projection it is. */
export interface Sample {
  readonly v: number[];
  readonly p: number[];
}

export const gaussian = (random: Random): number =>
  Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());

export const gaussians = (count: number, random: Random): Float64Array =>
  Float64Array.from({ length: count }, () => gaussian(random));

const uniform = (low: number, high: number, random: Random): number => low + (high - low) * random();
const moved = (p: number[], normal: number[], t: number): Sample => ({
  p,
  v: p.map((entry, index) => entry + t * normal[index]!),
});

function offExponential(x: number, eta: number, t: number): Sample {
  const slope = Math.exp(x / eta);
  return moved([x, eta, eta * slope], [slope, (slope * (eta - x)) / eta, -1], t);
}

export const REGIONS = {
  R1(random: Random): Sample {
    const eta = uniform(1e-15, 20, random);
    return offExponential(uniform(0, 10 * eta, random), eta, 10 * random());
  },
  R2: (random: Random): Sample => offExponential(-10 * random(), uniform(1e-15, 20, random), 10 * random()),
  R3(random: Random): Sample {
    const eta = uniform(1, 10, random);
    const { v, p } = offExponential(uniform(0, 5 * eta, random), eta, random());
    const direction = Array.from(gaussians(10_000, random));
    // Math.hypot sums with compensation, so the direction's length is right to rounding.
    const length = Math.hypot(...direction);
    const lifted = ([norm, ...rest]: number[]): number[] => [
      ...direction.map((entry) => (entry / length) * norm!),
      ...rest,
    ];
    return { v: lifted(v), p: lifted(p) };
  },
  R4(random: Random): Sample {
    const eta = uniform(1e-15, 100, random);
    const x = uniform(-100, eta, random);
    const normal = [(eta / (eta - x)) ** 2, -((x / (eta - x)) ** 2), -1];
    return moved([x, eta, (eta * x) / (eta - x)], normal, 10 * random());
  },
};

/** Points within about 1e-6 of the boundary, on both sides, as in a solver's late iterations. */
export function nearBoundary(cone: Cone, count: number, random: Random): Float64Array {
  const points: number[] = [];
  while (points.length < 3 * count) {
    const v = gaussians(3, random);
    const p = cone.project(v);
    if (!cone.contains(v) && p.some(Boolean)) points.push(...p.map((entry) => entry + 1e-6 * gaussian(random)));
  }
  return Float64Array.from(points);
}

/** Every point whose coordinates are 0 or ±e^k, for k = -20…21. */
export function fribergGrid(): Float64Array {
  const sizes = Array.from({ length: 42 }, (_, index) => Math.exp(index - 20));
  const values = [0, ...sizes, ...sizes.map((size) => -size)];
  return Float64Array.from(values.flatMap((a) => values.flatMap((b) => values.flatMap((c) => [a, b, c]))));
}
