// Whole solves beside SCS and Clarabel, with the README's chart.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { chartOf } from './chart.js';
import { pathOf, runPython } from './native.js';
import { reportTable, rounded, scientific } from './report.js';

interface Solve {
  readonly title: string;
  /** From our optimal value to the nearest peer's, relative to 1 plus its size. */
  readonly difference: number | null;
  readonly runs: Record<string, [seconds: number, status: string]>;
}

const PEERS = ['SCS', 'Clarabel'];
const remarkOn = (status: string): string => (status === 'optimal' ? '' : ` (${status.replace('optimal_', '')})`);

const geometricMean = (ratios: readonly number[]): string =>
  `${rounded(Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length))}×`;

export function benchSolves(): void {
  const solves = runPython('solves.py', 'cvxpy', ['simplex']) as Solve[];
  const gain = ({ runs }: Solve, peer: string): number => runs[peer]![0] / runs['cone-gen']![0];
  const mean = (of: (solve: Solve) => number): string => geometricMean(solves.map(of));
  // A peer that gave up is never the faster one, unless both did.
  const overFaster = (solve: Solve): number => {
    const solved = PEERS.filter((peer) => solve.runs[peer]![1].startsWith('optimal'));
    return Math.min(...(solved.length > 0 ? solved : PEERS).map((peer) => gain(solve, peer)));
  };
  const rows = solves.map((solve) => ({
    problem: solve.title,
    ...Object.fromEntries(
      Object.entries(solve.runs).map(([name, [seconds, status]]) => [
        `${name}, s`,
        rounded(seconds) + remarkOn(status),
      ]),
    ),
    'over SCS': `${rounded(gain(solve, 'SCS'))}×`,
    'over the faster': `${rounded(overFaster(solve))}×`,
    difference: solve.difference === null ? '' : scientific(solve.difference),
  }));
  const whole = { problem: 'geometric mean', 'over SCS': mean((solve) => gain(solve, 'SCS')) };
  reportTable('solves', [...rows, { ...whole, 'over the faster': mean(overFaster) }]);
  const bars = solves.map((solve) => ({
    title: solve.title,
    ratios: PEERS.map((peer) => gain(solve, peer)),
    remarks: PEERS.map((peer) => remarkOn(solve.runs[peer]![1])),
  }));
  const heading = 'How many times as fast as each peer a whole solve is: one thread, log scale';
  writeFileSync(pathOf('../docs/solves.svg'), chartOf(heading, PEERS, bars));
}

interface Attempt {
  readonly seconds: number;
  /** From the known optimum, relative to 1 plus its size; 0 for the right verdict on a problem without one; or none. */
  readonly error: number | null;
  readonly isVerdict: boolean;
}

/** The folder has the files, and their optimal values or statuses in optima.json. */
export function benchPublic(folder: string | undefined): void {
  if (!folder) throw new Error('the part `public` needs --folder, with the files and their optima.json');
  type File = { kind: string; ours: Attempt; peer: Attempt };
  const files = runPython('public.py', 'cvxpy', ['simplex'], `"${resolve(folder)}"`) as File[];
  const isWithin = ({ error }: Attempt, share: number): boolean => error !== null && error <= share;
  const rowOf = (kind: string, some: readonly File[]) => {
    const both = (holds: (attempt: Attempt) => boolean): string =>
      (['ours', 'peer'] as const).map((who) => some.filter((file) => holds(file[who])).length).join(' / ');
    const timed = some.filter(
      ({ ours, peer }) => isWithin(ours, 1e-4) && isWithin(peer, 1e-4) && peer.seconds >= 0.015,
    );
    return {
      problems: kind,
      files: some.length,
      solved: both((attempt) => isWithin(attempt, 1e-4)),
      'to 1e-6': both((attempt) => isWithin(attempt, 1e-6)),
      'false status': both((attempt) => attempt.isVerdict && !isWithin(attempt, 1e-4)),
      speed: geometricMean(timed.map(({ ours, peer }) => peer.seconds / ours.seconds)),
    };
  };
  const kinds = [...new Set(files.map(({ kind }) => kind))].sort();
  reportTable('public', [
    ...kinds.map((kind) =>
      rowOf(
        kind,
        files.filter((file) => file.kind === kind),
      ),
    ),
    rowOf('all', files),
  ]);
}
