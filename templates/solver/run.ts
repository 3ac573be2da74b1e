// What both iterations share during a solve: the problem, the limits, and the best point so far.
import { doubles, type Int, type Memory, NO_DOUBLES } from '../common/platform.js';
import { Certificates, reserveCertificates } from './certificates.js';
import { mustStop, report } from './platform.js';
import { Program } from './program.js';
import { reserveScaling, Scaling } from './scaling.js';
import { Errors, Judge, reserveJudge } from './stopping.js';
import { copy } from './vectors.js';

export class Run {
  program = new Program();
  scaling = new Scaling();
  judge = new Judge();
  certificates = new Certificates();
  /** The error at which to stop, and the greatest that is still optimal. */
  aim = 0;
  acceptable = 0;
  maxIters: Int = 0;
  isVerbose = false;
  interiorIterations: Int = 0;
  splittingIterations: Int = 0;
  /** The best point, its multipliers, and whether interior points found it. */
  best = new Errors();
  x: Float64Array = NO_DOUBLES;
  y: Float64Array = NO_DOUBLES;
  hasPoint = false;
  isInterior = false;
}

export function reserveRun(run: Run, memory: Memory): void {
  const { program } = run;
  reserveScaling(run.scaling, memory, program);
  reserveJudge(run.judge, memory, program);
  reserveCertificates(run.certificates, memory, program);
  run.x = doubles(memory, program.data.A.columns);
  run.y = doubles(memory, program.data.A.rows);
}

export function isAtLimit(run: Run): boolean {
  return run.interiorIterations + run.splittingIterations >= run.maxIters || mustStop(run.program.host);
}

export function meets(errors: Readonly<Errors>, tolerance: number): boolean {
  return errors.isInside && errors.worst <= tolerance;
}

/** Keeps the point that was just judged if it is the best, and returns whether it meets the aim. */
export function offer(run: Run, y: Readonly<Float64Array>, isInterior: boolean): boolean {
  const { best } = run;
  const { errors } = run.judge;
  const { rows, columns } = run.program.data.A;
  const count = run.interiorIterations + run.splittingIterations;
  if (run.isVerbose) report(run.program.host, isInterior, count, errors.value, errors.primal, errors.dual, errors.gap);
  const isAcceptable = meets(errors, run.acceptable);
  const wasAcceptable = meets(best, run.acceptable);
  const isBetter = (isAcceptable && !wasAcceptable) || ((isAcceptable || !wasAcceptable) && errors.worst <= best.worst);
  if (run.hasPoint && !isBetter) return false;
  for (let at = 0; at < columns; at++) if (!Number.isFinite(run.judge.x[at]!)) return false;
  best.value = errors.value;
  best.primal = errors.primal;
  best.dual = errors.dual;
  best.gap = errors.gap;
  best.worst = errors.worst;
  best.isInside = errors.isInside;
  copy(run.x, 0, run.judge.x, 0, columns);
  copy(run.y, 0, y, 0, rows);
  run.hasPoint = true;
  run.isInterior = isInterior;
  return meets(best, run.aim);
}
