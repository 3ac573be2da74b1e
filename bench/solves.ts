// Whole solves beside SCS and Clarabel, with the README's chart.
import { writeFileSync } from 'node:fs';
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

export function benchSolves(): void {
  const solves = runPython('solves.py', 'cvxpy', ['simplex']) as Solve[];
  const gain = ({ runs }: Solve, peer: string): number => runs[peer]![0] / runs['cone-gen']![0];
  const mean = (of: (solve: Solve) => number): string =>
    `${rounded(Math.exp(solves.reduce((sum, solve) => sum + Math.log(of(solve)), 0) / solves.length))}×`;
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
