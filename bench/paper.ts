// `npm run bench:paper`: Tests 4.1 to 4.3 of arXiv 2411.08000. An error is ‖computed - true‖, as there.

import * as exponential from '../generated/exponential.js';
import * as hyperbolic from '../generated/hyperbolic.js';
import * as radialExponential from '../generated/radial-exponential.js';
import type { Cone } from '../generator/common/cone.js';
import { seededRandom } from '../generator/numeric/random.js';
import { project as projectNested } from '../generator/perspective/index.js';
import { REGIONS } from './points.js';
import { printMachine, reportTable, scientific } from './report.js';
import { type Affine, hyperbolicAsSecondOrder, prepareScs, type ScsProblem } from './scs.js';

interface Experiment {
  readonly cone: Cone;
  /** How many points each method takes, from the start of one seeded list. */
  readonly counts: { readonly generated: number; readonly nested: number; readonly scs: number };
  readonly constraints: (point: Affine[]) => Partial<ScsProblem>;
  /** As the paper prints them: mean, standard deviation, and ms. */
  readonly printed: Record<string, readonly [number, number, number]>;
}

const SCS_TOLERANCE = 1e-9;
const SCALAR_COUNTS = { generated: 10_000, nested: 10_000, scs: 300 };

const EXPERIMENTS: Record<keyof typeof REGIONS, Experiment> = {
  R1: {
    cone: exponential,
    counts: SCALAR_COUNTS,
    constraints: (point) => ({ exponential: [point] }),
    printed: { method: [3.12e-3, 9.25e-3, 100.7], SCS: [2.22e-5, 6.21e-5, 60.2] },
  },
  R2: {
    cone: exponential,
    counts: SCALAR_COUNTS,
    constraints: (point) => ({ exponential: [point] }),
    printed: { method: [8.85e-14, 1.5e-13, 21.35], SCS: [4.69e-8, 1.42e-6, 77.8] },
  },
  R3: {
    cone: radialExponential,
    counts: { generated: 1000, nested: 100, scs: 10 },
    constraints(point) {
      // One more unknown bounds ‖x‖.
      const norm: Affine = { terms: [[point.length, 1]] };
      return { secondOrder: [[norm, ...point.slice(0, -2)]], exponential: [[norm, ...point.slice(-2)]] };
    },
    printed: { method: [9.55e-14, 2.23e-13, 29.97], SCS: [2.9e-9, 8.47e-9, 28.03] },
  },
  R4: {
    cone: hyperbolic,
    counts: SCALAR_COUNTS,
    constraints: (point) => ({ secondOrder: [hyperbolicAsSecondOrder(point)] }),
    printed: { method: [3.48e-12, 2.27e-10, 21.56] },
  },
};

function rowsOf(region: keyof typeof REGIONS): Record<string, string | number>[] {
  const { cone, counts, constraints, printed } = EXPERIMENTS[region];
  const random = seededRandom(4);
  const samples = Array.from({ length: counts.generated }, () => REGIONS[region](random));
  const f = cone.callbacks();
  const methods = {
    generated: (v: Float64Array, out: Float64Array) => cone.project(v, out),
    nested: (v: Float64Array) => projectNested(f, v).point,
    scs(v: Float64Array) {
      const point = Array.from(v, (_, index): Affine => ({ terms: [[index, 1]] }));
      const cost = [...v.map((entry) => -entry), ...(cone.lift === 'radial' ? [0] : [])];
      return prepareScs({ cost, squared: v.length, ...constraints(point) }, SCS_TOLERANCE)();
    },
  };
  const row = (
    method: string,
    points: number,
    [mean, deviation, ms]: readonly number[],
  ): Record<string, string | number> => ({
    ...{ region, method, points, 'mean error': scientific(mean!), deviation: scientific(deviation!) },
    'µs a point': Number((1000 * ms!).toPrecision(3)),
  });
  const measured = (['generated', 'nested', 'scs'] as const).map((method) => {
    const inputs = samples.slice(0, counts[method]).map(({ v }) => Float64Array.from(v));
    const outputs = inputs.map((v) => new Float64Array(v.length));
    const run = (): ArrayLike<number>[] => inputs.map((v, index) => methods[method](v, outputs[index]!));
    // These passes let the engine compile the code.
    for (let pass = 0; pass < 20 && method === 'generated'; pass++) run();
    const start = performance.now();
    const results = run();
    const ms = (performance.now() - start) / inputs.length;
    const errors = results.map((result, index) =>
      Math.hypot(...samples[index]!.p.map((entry, at) => entry - result[at]!)),
    );
    const mean = errors.reduce((sum, error) => sum + error) / errors.length;
    const deviation = Math.sqrt(errors.reduce((sum, error) => sum + (error - mean) ** 2, 0) / (errors.length - 1));
    return row(method === 'scs' ? 'SCS' : method, inputs.length, [mean, deviation, ms]);
  });
  const quoted = Object.entries(printed).map(([method, figures]) =>
    row(`paper's ${method}`, counts.generated, figures),
  );
  return [...measured, ...quoted];
}

printMachine();
reportTable('paper', (['R1', 'R2', 'R3', 'R4'] as const).flatMap(rowsOf));
