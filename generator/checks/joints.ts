import { refuse, showApart, showNumber } from '../common/diagnostics.js';
import * as big from '../numeric/big.js';
import { PORTABLE } from '../numeric/portable.js';
import { type Contact, endContact, JOINT_TOLERANCE, kinkOf, rounded } from '../pieces/contact.js';
import type { Point } from '../pieces/point.js';
import { asWritten, type Shape } from '../pieces/shape.js';
import type { Definition } from '../spec/read.js';

/** A slope above this, right beside a joint, is infinite. */
const STEEPEST = 1e30;

const gap = (a: big.Big, b: big.Big): number => big.toNumber(big.subtract(a, b));

function checkJoint(f: Definition, joint: Point, left: Contact, right: Contact): void {
  const x = showNumber(joint.value);
  const [before, after] = [rounded(left), rounded(right)];
  if (joint.singular && !(before.g < STEEPEST && after.g > -STEEPEST)) {
    const message = `f is unbounded or infinitely steep at x = ${x}, so it is not convex on a domain that holds both sides`;
    refuse(message, f.span);
  }
  if (Math.abs(gap(left.f, right.f)) > JOINT_TOLERANCE * PORTABLE.hypot(1, before.r, before.f)) {
    const [from, to] = showApart(settled(before.f), settled(after.f));
    const hint = 'write constants exactly, as `1/3` or `log(2)`, so that the pieces meet';
    refuse(`f is not continuous: at x = ${x} it jumps from ${from} to ${to}`, f.span, hint);
  }
  if (kinkOf(left, right) < 0) {
    const [from, to] = showApart(settled(before.g), settled(after.g));
    refuse(`f is not convex: at x = ${x} its slope falls from ${from} to ${to}`, f.span);
  }
}

/** A limit without the trace of the offset at which it was taken. */
export const settled = (limit: number): number => (Math.abs(limit) < 1e-30 ? 0 : limit);

/** Refuses poles, jumps and inward kinks. */
export function checkJoints(f: Definition, { pieces, scope }: Shape): void {
  for (const [index, next] of pieces.slice(1).entries()) {
    checkJoint(f, next.low, endContact(pieces[index]!, 1, scope), endContact(next, -1, scope));
  }
}

/** Refuses single points that a condition lifts off the graph. The pieces are known to be convex. */
export function checkPoints(f: Definition, { pieces, scope }: Shape): void {
  const written = asWritten(f, scope);
  for (const [index, piece] of pieces.entries()) {
    const next = pieces[index + 1];
    const ends: [Point, Contact][] = [[piece.high, endContact(piece, 1, scope)]];
    if (index === 0) ends.push([piece.low, endContact(piece, -1, scope)]);
    for (const [point, contact] of ends.filter(([{ value }]) => Number.isFinite(value))) {
      const value = written(point.at);
      const tangent = big.add(contact.c, big.multiply(contact.g, point.at));
      const excess = gap(value, tangent) / PORTABLE.hypot(1, point.value, big.toNumber(value));
      // At an end of the domain, closing f removes a value that is too high.
      if (
        excess < -4 * JOINT_TOLERANCE ||
        (excess > 4 * JOINT_TOLERANCE && next !== undefined && point === piece.high)
      ) {
        const [at, beside] = showApart(big.toNumber(value), settled(big.toNumber(contact.f)));
        refuse(`f is not continuous: it is ${at} at x = ${showNumber(point.value)}, but ${beside} beside it`, f.span);
      }
    }
  }
}

/** A function of sizes is convex only if f starts at 0 and never decreases. */
export function checkRadial(f: Definition, { pieces, scope }: Shape, whole: string): void {
  const first = pieces[0]!;
  if (first.low.value !== 0) {
    const message = `${whole} is convex only if f's domain starts at x = 0; this one starts at ${showNumber(first.low.value)}`;
    refuse(message, f.domain?.formula.span ?? f.span);
  }
  const slope = big.toNumber(endContact(first, -1, scope).g);
  if (slope < -JOINT_TOLERANCE) {
    const shown = showNumber(slope < -1e15 ? -Infinity : slope);
    refuse(`${whole} is not convex, because the formula decreases from x = 0, with slope ${shown}`, f.span);
  }
}
