// Roots of increasing functions on the positive numbers. Every equation of the method has a slope of at least 1,
// so a residual bounds the distance to the root just as a bracket does.

export const SOLVERS = ['chandrupatla', 'bisection'] as const;
export type Solver = (typeof SOLVERS)[number];

export interface Guess {
  readonly at: number;
  readonly residual: number;
}

export interface Search<T extends Guess> {
  readonly solver: Solver;
  readonly evaluate: (at: number) => T;
  /** The first guess. The search goes up from it if the root lies above. */
  readonly start: number;
  /** A root below this is zero for every purpose. */
  readonly floor: number;
  /** How near to the root a guess must be known to lie. */
  readonly tolerance: (guess: T) => number;
}

export interface Root<T> {
  readonly best: T;
  /** The root is at most this far from `best`. */
  readonly error: number;
  readonly iterations: number;
}

/** Bisection crosses the whole range of doubles in fewer steps. */
const MAX_ITERATIONS = 2500;

/** Chandrupatla's rule: the inverse parabola through three guesses, if it is monotone between the last two. */
function inverseParabola(newest: Guess, opposite: Guess, dropped: Guess): number {
  const [a, b, c] = [newest.residual, opposite.residual, dropped.residual];
  const place = (newest.at - opposite.at) / (dropped.at - opposite.at);
  const height = (a - b) / (c - b);
  if (!(height ** 2 < place && (1 - height) ** 2 < 1 - place)) return NaN;
  const toOpposite = (opposite.at - newest.at) * (a / (b - a)) * (c / (b - c));
  return newest.at + toOpposite + (dropped.at - newest.at) * (a / (c - a)) * (b / (c - b));
}

export function findRoot<T extends Guess>({ solver, evaluate, start, floor, tolerance }: Search<T>): Root<T> {
  let low: T | undefined;
  let high: T | undefined;
  let at = start;
  let leap = 2;
  for (let iterations = 1; iterations <= MAX_ITERATIONS && at < Infinity; iterations++) {
    const guess = evaluate(at);
    if (Number.isNaN(guess.residual)) throw new RangeError('a callback of f returned NaN');
    const dropped = guess.residual < 0 ? low : high;
    if (guess.residual < 0) low = guess;
    else high = guess;
    const best = high === undefined || (low !== undefined && -low.residual < high.residual) ? low! : high;
    const [from, to] = [low?.at ?? 0, high?.at ?? Infinity];
    const error = Math.min(to - from, Math.abs(best.residual));
    const wanted = Math.max(tolerance(best), 2 * Number.EPSILON * best.at);
    if (error <= wanted || to <= floor) return { best, error, iterations };

    if (high === undefined) at = from * leap;
    else if (solver === 'bisection') at = (from + to) / 2;
    else if (low === undefined) at = Math.max(to - high.residual, to / leap, floor);
    else {
      const proposal = dropped ? inverseParabola(guess, guess === low ? high : low, dropped) : NaN;
      const middle = to > 16 * from ? Math.sqrt(from) * Math.sqrt(to) : (from + to) / 2;
      // Staying off the ends makes the bracket close from both sides.
      at = Number.isNaN(proposal) ? middle : Math.max(from + wanted / 2, Math.min(proposal, to - wanted / 2));
    }
    leap = Math.min(leap * leap, 2 ** 32);
  }
  throw new RangeError('the search found no root; the callbacks do not describe one closed convex f');
}
