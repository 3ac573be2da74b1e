// The lift `separable`: f(x) = Σ phi(x_i).
import { largest, ONTO_CONE, ONTO_DUAL, requireFinite, scaleOf, startOf } from './input.js';
import { countUses, type Instance } from './instance.js';
import { DELTA_AT, ETA_AT, EVEN, X_AT } from './kernel.js';
import { line, requireUncut, solveLine } from './line.js';
import { evaluateAtRatio, point } from './locate.js';
import { BINS, solveNu, solveSaddle } from './saddle.js';
import { jet } from './segments.js';
import {
  BY_MU,
  BY_NU,
  BY_X,
  balance,
  ENTRY,
  ENTRY_CELL,
  ENTRY_RESULT,
  ENTRY_ROOT,
  ENTRY_WEIGHT,
  muRests,
  nuRests,
  saddle,
  sweep,
} from './sweep.js';

/** How the input was turned into the scaled problem, and whether it was found inside the cone. */
const loaded = new (class {
  scale = NaN;
  flip = NaN;
  inside = false;
})();

/** Copies x to the workspace, which grows to the longest x seen. `saddle.eta` and `saddle.delta` are set. */
function loadEntries(cone: Instance, values: ArrayLike<number>, start: number, n: number): void {
  countUses(cone, n);
  if (saddle.entries.length < (n + BINS) * ENTRY) saddle.entries = new Float64Array((n + BINS) * ENTRY);
  const { entries } = saddle;
  const factor = loaded.flip / loaded.scale;
  let squares = saddle.eta * saddle.eta + saddle.delta * saddle.delta;
  for (let index = 0; index < n; index++) {
    const x = values[start + index]! * factor;
    entries[index * ENTRY] = x;
    entries[index * ENTRY + ENTRY_ROOT] = NaN;
    entries[index * ENTRY + ENTRY_CELL] = 0;
    entries[index * ENTRY + ENTRY_WEIGHT] = 1;
    squares += x * x;
  }
  saddle.n = n;
  saddle.start = 0;
  saddle.end = n * ENTRY;
  saddle.size = Math.max(Math.sqrt(squares), 2 ** -200);
  saddle.nuFloor = saddle.size * 2 ** -120;
  saddle.muFloor = saddle.size * 2 ** -300;
}

function isInside(cone: Instance): boolean {
  const { entries, n, eta, delta } = saddle;
  if (!(eta > 0)) return false;
  point.eta = eta;
  let total = 0;
  let lost = 0;
  for (let at = 0; at < n * ENTRY; at += ENTRY) {
    point.x = EVEN ? Math.abs(entries[at]!) + eta * 2 ** -100 : entries[at]!;
    if (!evaluateAtRatio(cone)) return false;
    const sum = total + (jet.f - lost);
    lost = sum - total - (jet.f - lost);
    total = sum;
  }
  return eta * total <= delta;
}

function solveAt(cone: Instance, points: ArrayLike<number>, start: number, n: number, onto: number): void {
  loaded.scale = scaleOf(largest(points, start, start + n + 2));
  loaded.flip = onto === ONTO_DUAL ? -1 : 1;
  saddle.eta = (loaded.flip * points[start + startOf(ETA_AT, n)]!) / loaded.scale;
  saddle.delta = (loaded.flip * points[start + startOf(DELTA_AT, n)]!) / loaded.scale;
  loadEntries(cone, points, start + X_AT, n);
  loaded.inside = isInside(cone);
  if (!loaded.inside) solveSaddle(cone);
}

function projectAt(
  cone: Instance,
  points: ArrayLike<number>,
  out: Float64Array,
  start: number,
  n: number,
  onto: number,
): void {
  solveAt(cone, points, start, n, onto);
  const { entries, eta, delta, nuFloor } = saddle;
  const { inside } = loaded;
  // Moreau's decomposition: the polar part is v - p, and the dual projection is minus that of -v.
  const keep = onto === ONTO_CONE ? 0 : 1;
  const scale = (onto === ONTO_CONE ? -1 : loaded.flip) * loaded.scale;
  // What the floors leave of an exact zero is dropped.
  const dust = inside ? 0 : nuFloor * 2 ** 40;
  for (let index = 0; index < n; index++) {
    const y = entries[index * ENTRY + (inside ? 0 : ENTRY_RESULT)]!;
    out[start + X_AT + index] = (keep * entries[index * ENTRY]! - (Math.abs(y) < dust ? 0 : y)) * scale + 0;
  }
  const nu = inside ? eta : saddle.nu < dust ? 0 : saddle.nu;
  const mu = inside || saddle.mu < dust ? 0 : saddle.mu;
  out[start + startOf(ETA_AT, n)] = (keep * eta - nu) * scale + 0;
  out[start + startOf(DELTA_AT, n)] = (keep * delta - (delta + mu)) * scale + 0;
}

export function projectOne(cone: Instance, v: ArrayLike<number>, out: Float64Array, onto: number): void {
  requireFinite(v, 'v');
  projectAt(cone, v, out, 0, v.length - 2, onto);
}

export function projectAll(
  cone: Instance,
  points: ArrayLike<number>,
  out: Float64Array,
  size: number,
  onto: number,
): void {
  for (let start = 0; start < points.length; start += size) projectAt(cone, points, out, start, size - 2, onto);
}

export function differentiate(cone: Instance, v: ArrayLike<number>): void {
  solveAt(cone, v, 0, v.length - 2, ONTO_CONE);
  // The curvatures are still those from before each root's last step.
  if (!loaded.inside) sweep(cone);
}

/** Differentiates the two equations implicitly. An unknown that rests on its floor does not move. */
export function applyJacobian(_v: ArrayLike<number>, direction: ArrayLike<number>, out: Float64Array): void {
  const { entries, n } = saddle;
  if (loaded.inside) {
    for (let index = 0; index < n + 2; index++) out[index] = direction[index]!;
    return;
  }
  const scale = scaleOf(largest(direction, 0, n + 2));
  const deltaMove = direction[startOf(DELTA_AT, n)]! / scale;
  let nuLoad = direction[startOf(ETA_AT, n)]! / scale;
  let muLoad = deltaMove;
  for (let index = 0; index < n; index++) {
    const move = direction[X_AT + index]! / scale;
    nuLoad += entries[index * ENTRY + BY_NU]! * move;
    muLoad -= entries[index * ENTRY + BY_MU]! * move;
  }
  const { nuNu, muMu } = balance;
  const cross = nuRests() || muRests() ? 0 : balance.cross;
  const determinant = nuNu * muMu + cross * cross;
  const nuMove = nuRests() ? 0 : (muMu * nuLoad + cross * muLoad) / determinant;
  const muMove = muRests() ? 0 : (cross * nuLoad - nuNu * muLoad) / determinant;
  for (let index = 0; index < n; index++) {
    const at = index * ENTRY;
    const direct = entries[at + BY_X]! * (direction[X_AT + index]! / scale);
    out[X_AT + index] = (direct + entries[at + BY_NU]! * nuMove - entries[at + BY_MU]! * muMove) * scale + 0;
  }
  out[startOf(ETA_AT, n)] = nuMove * scale + 0;
  out[startOf(DELTA_AT, n)] = (deltaMove + muMove) * scale + 0;
}

export function proxOne(cone: Instance, pair: ArrayLike<number>, gamma: number, out: Float64Array): void {
  const n = pair.length - 1;
  loaded.scale = scaleOf(Math.max(largest(pair, 0, n + 1), gamma));
  loaded.flip = 1;
  saddle.eta = pair[n]! / loaded.scale;
  saddle.delta = 0;
  loadEntries(cone, pair, 0, n);
  saddle.mu = Math.max(gamma / loaded.scale, saddle.muFloor);
  saddle.nu = Math.max(saddle.eta, saddle.size / n);
  solveNu(cone);
  for (let index = 0; index < n && saddle.mu < saddle.nuFloor; index++) {
    line.x = EVEN ? Math.abs(saddle.entries[index * ENTRY]!) : saddle.entries[index * ENTRY]!;
    solveLine(cone);
    requireUncut();
  }
  for (let index = 0; index < n; index++) out[index] = saddle.entries[index * ENTRY + ENTRY_RESULT]! * loaded.scale + 0;
  out[n] = nuRests() ? 0 : saddle.nu * loaded.scale;
}
