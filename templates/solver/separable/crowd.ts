// Each sweep over a short x waits for the one before. So a batch keeps a crowd of such points, one in each lane, and
// takes Newton's steps on all of a point's unknowns at once. That has no safeguard, and only gives the solver a start:
// where it is right, one sweep confirms it. No lane's numbers depend on another's.

import { CROWD, CROWDED_X, NUDGE } from '../base/numbers.js';
import { borrow, type Int } from '../base/platform.js';
import { Jet, type Shapes } from '../base/records.js';
import { stepWithin } from '../base/root.js';
import {
  CLOSED_PROX,
  closedProx,
  evaluate,
  evaluateQuickly,
  HAS_ETA,
  HAS_LEVEL,
  PARAMETRIC,
  QUICK,
} from '../kernel.js';
import { accept, beginSteps, changeOf, propose } from './pair.js';
import { type Problem, rests, shapeOfBlock, Unknown } from './problem.js';
import { coldRoot } from './sweep.js';

export const VACANT: Int = -1;
const MOST_CROWD_ROUNDS: Int = 14;
/** After a step of this share, the next would be below rounding. */
const SETTLED = 2 ** -27;

export class Crowd {
  /** Each point's place in the job, and how many steps it has taken. */
  readonly index = new Int32Array(CROWD);
  readonly rounds = new Int32Array(CROWD);
  readonly eta = new Float64Array(CROWD);
  readonly delta = new Float64Array(CROWD);
  readonly size = new Float64Array(CROWD);
  readonly nus: Unknown[] = new Array(CROWD);
  readonly mus: Unknown[] = new Array(CROWD);
  /** Their values and last steps, and the relative size of those and of the roots' residuals. */
  readonly nu = new Float64Array(CROWD);
  readonly mu = new Float64Array(CROWD);
  readonly nuStep = new Float64Array(CROWD);
  readonly muStep = new Float64Array(CROWD);
  readonly change = new Float64Array(CROWD);
  /** The sums of a sweep. */
  readonly heights = new Float64Array(CROWD);
  readonly intercepts = new Float64Array(CROWD);
  readonly nuSlope = new Float64Array(CROWD);
  readonly muSlope = new Float64Array(CROWD);
  readonly cross = new Float64Array(CROWD);
  /** A row of lanes for each entry: x, its root, and the rates at which that falls with nu and with mu. */
  readonly x = new Float64Array(CROWDED_X * CROWD);
  readonly s = new Float64Array(CROWDED_X * CROWD);
  readonly nuRate = new Float64Array(CROWDED_X * CROWD);
  readonly muRate = new Float64Array(CROWDED_X * CROWD);
  readonly jet = new Jet();
}

/** A vacant lane is worked on too, so it needs numbers. */
export function emptyCrowd(crowd: Crowd, n: Int): void {
  for (let at = 0; at < CROWD; at++) {
    crowd.index[at] = VACANT;
    crowd.nu[at] = 1;
    crowd.mu[at] = 1;
    if (!CLOSED_PROX) crowd.nuStep[at] = 0;
    if (!CLOSED_PROX) crowd.muStep[at] = 0;
  }
  for (let at = 0; at < n * CROWD; at++) {
    crowd.x[at] = 1;
    if (!CLOSED_PROX) crowd.s[at] = 1;
  }
}

function copyStart(from: Readonly<Unknown>, to: Unknown): void {
  to.value = from.value;
  to.swept = from.value;
  to.floor = from.floor;
  beginSteps(to);
}

/** Puts a problem that has its start in a lane. */
export function joinCrowd(shapes: Readonly<Shapes>, problem: Readonly<Problem>, crowd: Crowd, at: Int): void {
  crowd.rounds[at] = 0;
  crowd.eta[at] = problem.eta;
  crowd.delta[at] = problem.delta;
  crowd.size[at] = problem.size;
  crowd.nus[at] ??= new Unknown();
  crowd.mus[at] ??= new Unknown();
  copyStart(problem.nu, crowd.nus[at]!);
  copyStart(problem.mu, crowd.mus[at]!);
  crowd.nu[at] = problem.nu.value;
  crowd.mu[at] = problem.mu.value;
  for (let entry = 0; entry < problem.n; entry++) {
    const shape = PARAMETRIC ? shapeOfBlock(shapes, problem, entry) : 0;
    crowd.x[entry * CROWD + at] = problem.entries.x[entry]!;
    if (!CLOSED_PROX) crowd.s[entry * CROWD + at] = coldRoot(shapes.from[shape]!, shapes.to[shape]!);
  }
}

/** From far out, where f is nearly straight, a step would leap over all that bends about 0. */
function stepRoot(s: number, step: number, from: number, to: number): number {
  return stepWithin(s, step, s > 1 && from < 0 ? 0 : from, s < -1 && to > 0 ? 0 : to);
}

function closeCrowd(shapes: Readonly<Shapes>, problem: Readonly<Problem>, crowd: Crowd): void {
  for (let entry = 0; entry < problem.n; entry++) {
    const shape = PARAMETRIC ? shapeOfBlock(shapes, problem, entry) : 0;
    const piece = shapes.piece[shape]!;
    const from = shapes.from[shape]!;
    const to = shapes.to[shape]!;
    for (let lane = 0; lane < CROWD; lane++) {
      const s = closedProx(piece, shapes, shape, crowd.x[entry * CROWD + lane]!, crowd.nu[lane]!, crowd.mu[lane]!);
      crowd.s[entry * CROWD + lane] = s < from ? from : s > to ? to : s;
    }
  }
}

/** Sums the two equations' terms, as they are after Newton's step from each root, or a turn of its tangent at an end. */
function sweepCrowd(shapes: Readonly<Shapes>, problem: Readonly<Problem>, crowd: Crowd): void {
  for (let lane = 0; lane < CROWD; lane++) {
    crowd.heights[lane] = 0;
    crowd.intercepts[lane] = 0;
    crowd.nuSlope[lane] = 0;
    crowd.muSlope[lane] = 0;
    crowd.cross[lane] = 0;
    if (!CLOSED_PROX) crowd.change[lane] = 0;
  }
  for (let entry = 0; entry < problem.n; entry++) {
    const shape = PARAMETRIC ? shapeOfBlock(shapes, problem, entry) : 0;
    const piece = shapes.piece[shape]!;
    const origin = shapes.origin[shape]!;
    const from = shapes.from[shape]!;
    const to = shapes.to[shape]!;
    for (let lane = 0; lane < CROWD; lane++) {
      const jet = borrow(crowd.jet);
      const at = entry * CROWD + lane;
      const x = crowd.x[at]!;
      const nu = crowd.nu[lane]!;
      const mu = crowd.mu[lane]!;
      const s = crowd.s[at]!;
      jet.s = s;
      if (QUICK) evaluateQuickly(piece, shapes, shape, jet);
      else evaluate(piece, shapes, shape, jet);
      const r = origin + s;
      const residual = nu * r + mu * jet.g - x;
      const isJoint = (s === from && residual > 0) || (s === to && residual < 0);
      const share = 1 / (isJoint ? mu : nu + mu * jet.k);
      const step = isJoint || CLOSED_PROX ? 0 : -residual * share;
      const turn = isJoint ? -residual * share : CLOSED_PROX ? 0 : jet.k * step;
      const f = CLOSED_PROX ? jet.f : jet.f + jet.g * step;
      const g = jet.g + turn;
      const c = jet.c - r * turn;
      const free = isJoint ? 0 : nu * share;
      const held = isJoint ? 1 : mu * jet.k * share;
      crowd.heights[lane] = crowd.heights[lane]! + f;
      crowd.intercepts[lane] = crowd.intercepts[lane]! + c;
      crowd.nuSlope[lane] = crowd.nuSlope[lane]! + held * r * r;
      crowd.muSlope[lane] = crowd.muSlope[lane]! + free * g * g;
      crowd.cross[lane] = crowd.cross[lane]! + (held * f + free * c);
      if (!CLOSED_PROX) {
        crowd.s[at] = stepRoot(s, step, from, to);
        crowd.nuRate[at] = isJoint ? 0 : r * share;
        crowd.muRate[at] = isJoint ? 0 : g * share;
        crowd.change[lane] =
          crowd.change[lane]! +
          (isJoint ? 0 : Math.abs(residual) / (Math.abs(nu * r) + Math.abs(mu * jet.g) + nu * NUDGE));
      }
    }
  }
}

/** Moves each root as its rates predict, and takes one more of Newton's steps from there. */
function moveCrowd(shapes: Readonly<Shapes>, problem: Readonly<Problem>, crowd: Crowd): void {
  for (let entry = 0; entry < problem.n; entry++) {
    const shape = PARAMETRIC ? shapeOfBlock(shapes, problem, entry) : 0;
    const piece = shapes.piece[shape]!;
    const origin = shapes.origin[shape]!;
    const from = shapes.from[shape]!;
    const to = shapes.to[shape]!;
    for (let lane = 0; lane < CROWD; lane++) {
      const jet = borrow(crowd.jet);
      const at = entry * CROWD + lane;
      const nu = crowd.nu[lane]!;
      const mu = crowd.mu[lane]!;
      const move = -crowd.nuRate[at]! * crowd.nuStep[lane]! - crowd.muRate[at]! * crowd.muStep[lane]!;
      const s = stepRoot(crowd.s[at]!, move, from, to);
      jet.s = s;
      if (QUICK) evaluateQuickly(piece, shapes, shape, jet);
      else evaluate(piece, shapes, shape, jet);
      crowd.s[at] = stepRoot(s, (crowd.x[at]! - nu * (origin + s) - mu * jet.g) / (nu + mu * jet.k), from, to);
    }
  }
}

/** One round for every lane. `problem` is any of the crowd's, and is spoilt. */
export function stepCrowd(shapes: Readonly<Shapes>, problem: Problem, crowd: Crowd): void {
  const level = HAS_LEVEL ? problem.level : 0;
  if (CLOSED_PROX) closeCrowd(shapes, problem, crowd);
  sweepCrowd(shapes, problem, crowd);
  for (let at = 0; at < CROWD; at++) {
    if (crowd.index[at] === VACANT) continue;
    const nu = crowd.nus[at]!;
    const mu = crowd.mus[at]!;
    nu.gap = HAS_ETA ? nu.value + mu.value * (crowd.intercepts[at]! - level) - crowd.eta[at]! : 0;
    mu.gap = (HAS_LEVEL ? nu.value * level : mu.value + crowd.delta[at]!) - nu.value * crowd.heights[at]!;
    nu.slope = 1 + crowd.nuSlope[at]!;
    mu.slope = (HAS_LEVEL ? 0 : 1) + crowd.muSlope[at]!;
    problem.cross = crowd.cross[at]! - level;
    problem.size = crowd.size[at]!;
    propose(shapes, problem, nu, mu);
    // A step onto a floor is not yet the last.
    const landings = Number(nu.next === nu.floor && !rests(nu)) + Number(mu.next === mu.floor && !rests(mu));
    crowd.change[at] = (CLOSED_PROX ? 0 : crowd.change[at]!) + changeOf(nu) + changeOf(mu) + landings;
    accept(nu, problem);
    accept(mu, problem);
    if (!CLOSED_PROX) crowd.nuStep[at] = nu.value - crowd.nu[at]!;
    if (!CLOSED_PROX) crowd.muStep[at] = mu.value - crowd.mu[at]!;
    crowd.nu[at] = nu.value;
    crowd.mu[at] = mu.value;
    crowd.rounds[at] = crowd.rounds[at]! + 1;
  }
  if (!CLOSED_PROX) moveCrowd(shapes, problem, crowd);
}

export function staysIn(crowd: Readonly<Crowd>, at: Int): boolean {
  return crowd.change[at]! > SETTLED && crowd.rounds[at]! < MOST_CROWD_ROUNDS;
}

/** Gives a lane's start to its problem, which is loaded again. False if the lane has not settled. */
export function leaveCrowd(crowd: Readonly<Crowd>, at: Int, problem: Problem): boolean {
  const { entries } = problem;
  if (!(crowd.change[at]! <= SETTLED)) return false;
  problem.isInside = false;
  problem.isNear = true;
  copyStart(crowd.nus[at]!, problem.nu);
  copyStart(crowd.mus[at]!, problem.mu);
  if (CLOSED_PROX) return true;
  for (let entry = 0; entry < problem.n; entry++) {
    entries.s[entry] = crowd.s[entry * CROWD + at]!;
    entries.byX[entry] = 0;
    entries.byMu[entry] = 0;
  }
  return true;
}
