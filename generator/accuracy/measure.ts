// How much the rounding errors of a form would move a projection, in units of eps·‖v‖.
import type { Expr } from '../algebra/expression.js';
import { interpreter, type Node } from '../lower/program.js';
import * as big from '../numeric/big.js';
import { type Contact, lengthsOf } from '../pieces/contact.js';
import type { Sample } from '../pieces/samples.js';

export const EPSILON = 2 ** -52;

export const OUTPUTS = ['f', 'g', 'c', 'k'] as const;
export type Output = (typeof OUTPUTS)[number];

/** One way to compute an output. `method` names the rewrite that gave it, if any. */
export interface Form {
  readonly expr: Expr;
  readonly node: Node;
  readonly method: string | undefined;
}
export type Forms = Readonly<Record<Output, Form>>;

export const nodesOf = ({ f, g, c, k }: Forms): Node[] => [f.node, g.node, c.node, k.node];

/** k only steers Newton's method and weighs the Jacobian, so this relative error in it counts as one eps. */
const CURVATURE_UNIT = 3e-12;
/** An output's error counts for this much even where the others make up for it: the prox sees it alone. */
const ALONE = 1 / 8;

/** What an absolute error in each output does at one sample. */
interface Weights {
  /** Turns the ray, or the normal, out of the boundary's tangent plane. */
  readonly across: number;
  /** Turn them along the boundary, beyond what a shift of r would explain. */
  readonly along: readonly [f: number, g: number, c: number];
  readonly alone: Readonly<Record<Output, number>>;
}

/** How fast the ray and the normal turn as r grows. */
function ratesOf(near: Contact<number>, curvature: number): [ray: number, normal: number] {
  const [a, b] = lengthsOf(near);
  return [b / a / a, Math.min(((curvature * a) / b) * (1 / b), 1e300)];
}

/**
 * An error turns the ray or the normal along the boundary, by its part along the tangent t. The projector makes up for
 * that by moving r, which turns the other vector too. So each counts only as far as the other is the faster one.
 */
function alongWeights(near: Contact<number>, rayRate: number, normalRate: number): Weights['along'] {
  const { r, f, g, c } = near;
  const [a, b] = lengthsOf(near);
  const fastest = Math.max(rayRate, normalRate);
  const ray = normalRate / fastest / (EPSILON * a) / (a * b);
  const normal = rayRate / fastest / (EPSILON * b) / (a * b);
  const t = { x: c * f + 1, eta: -(r + g * f), delta: g - c * r };
  return [ray * t.delta, -normal * t.x, -normal * t.eta];
}

/** A level or a long step magnifies f where it is small, so there f and its slope need digits of their own. */
function relativeWeights(weights: Weights, { s, near: { r, f, g, c, k } }: Sample): Weights {
  const slope = Math.abs(g) + Math.abs(k * s);
  const height = Math.abs(f) + Math.abs(s) * slope;
  const within = (output: Output, size: number): number =>
    Math.max(weights.alone[output], 1 / (EPSILON * (size + 2 ** -900)) || 0);
  const alone = {
    f: within('f', height),
    g: within('g', slope),
    c: within('c', Math.abs(c) + height + Math.abs(r) * slope),
  };
  return { ...weights, alone: { ...weights.alone, ...alone } };
}

function weightsOf({ s, near, margin }: Sample): Weights {
  const [a, b] = lengthsOf(near);
  const k = Math.min(Math.abs(near.k), 1e300);
  const [rayRate, normalRate] = ratesOf(near, k);
  /** A vector may be off by a rounding of its length, and by the turn that a rounding of s gives it. */
  const allowing = (length: number, rate: number): number => 1 / (EPSILON * length * (1 + Math.abs(s) * rate));
  // Below the curvature at which both vectors turn equally fast, k matters less and less.
  const slightCurvature = 1e-4 * (b / a) * (b / a) * (b / a);
  // Close to an end, rounding s is a large relative change in the distance to it.
  const endAllowance = 1 + (1e-4 * Math.abs(s)) / margin || 1;
  return {
    across: 1 / (EPSILON * a * b),
    along: alongWeights(near, rayRate, normalRate),
    alone: {
      f: allowing(a, rayRate),
      g: allowing(b, normalRate),
      c: allowing(b, normalRate),
      k: 1 / (CURVATURE_UNIT * endAllowance * (k + slightCurvature)),
    },
  };
}

const orInfinity = (error: number): number => (Number.isNaN(error) ? Infinity : error);

/** Measures forms on a fixed list of samples. Every result has one entry for each sample. */
export class Gauge {
  readonly samples: readonly Sample[];
  readonly run: (node: Node) => Float64Array;
  private readonly weights: readonly Weights[];
  private readonly remainders = new Map<Output, number[]>();
  private readonly deviations = new Map(OUTPUTS.map((output) => [output, new Map<Node, Float64Array>()]));

  constructor(samples: readonly Sample[], isRelative = false) {
    this.samples = samples;
    this.weights = samples.map((sample) =>
      isRelative ? relativeWeights(weightsOf(sample), sample) : weightsOf(sample),
    );
    this.run = interpreter(samples.length, ({ op, name }, row) =>
      op === 'variable' ? samples[row]!.s : samples[row]!.scope.parameters[name]!,
    );
    for (const output of OUTPUTS) {
      const remainder = ({ exact, near }: Sample): big.Big => big.subtract(exact[output], big.fromNumber(near[output]));
      this.remainders.set(output, samples.map(remainder).map(big.toNumber));
    }
  }

  private deviation(output: Output, { node }: Form): Float64Array {
    const known = this.deviations.get(output)!;
    const remainders = this.remainders.get(output)!;
    if (!known.has(node)) {
      known.set(
        node,
        this.run(node).map((value, row) => value - this.samples[row]!.near[output] - remainders[row]!),
      );
    }
    return known.get(node)!;
  }

  /** The error of one output by itself, less what a rounding of s would explain. */
  alone(output: Output, form: Form): Float64Array {
    return this.deviation(output, form).map((error, row) => {
      const isBeyondDoubles = output === 'k' && !(Math.abs(this.samples[row]!.near.k) < 1e290);
      return isBeyondDoubles ? 0 : orInfinity(Math.abs(error) * this.weights[row]!.alone[output]);
    });
  }

  /** The error of a projection made from f, g and c together, and a share of each one's own. */
  together(f: Form, g: Form, c: Form, share = ALONE): Float64Array {
    const [slopes, intercepts] = [this.deviation('g', g), this.deviation('c', c)];
    return this.deviation('f', f).map((df, row) => {
      const { across, along, alone } = this.weights[row]!;
      const { near, margin } = this.samples[row]!;
      const dg = slopes[row]!;
      const dc = intercepts[row]!;
      const outOfPlane = across * Math.max(Math.abs(df), Math.abs(dg * near.r + dc));
      const inPlane = Math.abs(along[0] * df + along[1] * dg + along[2] * dc);
      const apart = Math.max(Math.abs(df) * alone.f, Math.abs(dg) * alone.g, Math.abs(dc) * alone.c);
      // Next to an end, r has no room to move as far as would make up for an error in f.
      const stuck = Math.abs(df) > Math.abs(near.g) * margin ? Math.abs(df) * alone.f : 0;
      return orInfinity(Math.max(outOfPlane, inPlane, share * apart, stuck));
    });
  }
}

/** Of all errors, or of those in some rows. */
export function worstOf(errors: ArrayLike<number>, rows?: readonly number[]): number {
  let worst = 0;
  for (let at = 0; at < (rows ?? errors).length; at++) worst = Math.max(worst, errors[rows ? rows[at]! : at]!);
  return worst;
}
