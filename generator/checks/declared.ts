// Holds a declared conjugate and prox equation against the formula.

import type { Scope } from '../algebra/evaluate.js';
import { X } from '../algebra/expression.js';
import { toExpr } from '../algebra/functions.js';
import { refuse, showApart, showNumber } from '../common/diagnostics.js';
import { PRECISE } from '../numeric/arithmetic.js';
import * as big from '../numeric/big.js';
import { PORTABLE } from '../numeric/portable.js';
import { spread } from '../numeric/random.js';
import { type Contact, contactsOf, endContact, kinkOf, rounded, withSlope } from '../pieces/contact.js';
import { isInside, LINE, nearEnd } from '../pieces/point.js';
import type { Track } from '../pieces/samples.js';
import { asWritten, type Piece, piecesOf, type Shape } from '../pieces/shape.js';
import { splitDefinition } from '../pieces/split.js';
import { type Definition, GAMMA, P, type ProxEquation } from '../spec/read.js';
import { settled } from './joints.js';

const TOLERANCE = 1e-12;
const POINTS = 24;

/** Samples of moderate size, the plainest first, so that a message shows a readable point. */
function smoothContacts(tracks: readonly Track[]): Contact[] {
  const oddness = ({ r, g }: Contact<number>): number =>
    Math.abs(PORTABLE.log(Math.abs(r))) + PORTABLE.log1p(Math.abs(g));
  return tracks
    .flatMap(({ samples }) =>
      spread(
        samples.filter(({ near }) => oddness(near) < 30),
        POINTS,
      ),
    )
    .sort((a, b) => oddness(a.near) - oddness(b.near))
    .map(({ exact }) => exact);
}

/** The lines that touch f at its kinks, and at the ends of its domain. */
function cornerContacts({ pieces, scope }: Shape, radial: boolean): Contact[] {
  const turned = (contact: Contact, turns: number[]): Contact[] =>
    turns.map((turn) => withSlope(contact, big.add(contact.g, big.fromNumber(turn))));
  const kinks = pieces.slice(1).flatMap((piece, index) => {
    const [left, right] = [endContact(pieces[index]!, 1, scope), endContact(piece, -1, scope)];
    const turn = big.toNumber(big.subtract(right.g, left.g));
    return kinkOf(left, right) > 0 ? turned(left, [0.1 * turn, 0.5 * turn, 0.9 * turn]) : [];
  });
  const ends = [-1, 1].flatMap((side) => {
    const piece = pieces.at(side < 0 ? 0 : -1)!;
    const contact = endContact(piece, side, scope);
    const { f, g } = rounded(contact);
    if (!Number.isFinite((side < 0 ? piece.low : piece.high).value) || !(PORTABLE.hypot(f, g) < 1e9)) return [];
    return turned(contact, radial && side < 0 ? [-0.25 * g, -0.75 * g] : [0.5 * side, 3 * side, 100 * side]);
  });
  return [...kinks, ...ends];
}

/** The slope that f tends to on one side, if its domain is unbounded there and the slope is not. */
export function farSlope({ pieces, scope }: Shape, side: number): number | undefined {
  const piece = pieces.at(side < 0 ? 0 : -1)!;
  if (Number.isFinite((side < 0 ? piece.low : piece.high).value)) return undefined;
  const contactAt = contactsOf(piece.value, scope);
  const [far, farther] = [100, 200].map((bits) => big.toNumber(contactAt(nearEnd(piece, side, bits)).g));
  return Math.abs(far! - farther!) <= 1e-6 * (1 + Math.abs(far!)) ? settled(farther!) : undefined;
}

/** The declared conjugate, closed at the ends of its pieces. */
function closure(conjugate: Definition, pieces: readonly Piece[], scope: Scope): (u: big.Big) => big.Big {
  const written = asWritten(conjugate, scope);
  return (u) => {
    const inner = pieces.find((piece) => isInside(u, piece));
    if (inner !== undefined) return scope.functionOf(inner.value)(u);
    const value = written(u);
    for (const piece of value === big.UNDEFINED ? pieces : []) {
      for (const [side, end] of [[-1, piece.low] as const, [1, piece.high] as const]) {
        const touches = Math.abs(big.toNumber(u) - end.value) <= 1e-15 * (1 + Math.abs(big.toNumber(u)));
        if (touches) return scope.functionOf(piece.value)(nearEnd(piece, side, 190));
      }
    }
    return value;
  };
}

/** Fenchel-Young: f*(u) = x u - f(x) where u is a slope of f at x. Returns the conjugate's pieces. */
export function checkConjugate(
  conjugate: Definition,
  shape: Shape,
  tracks: readonly Track[],
  radial: boolean,
): Piece[] {
  const stretches = splitDefinition(conjugate, LINE, shape.scope);
  const pieces = piecesOf(stretches);
  const declared = closure(conjugate, pieces, shape.scope);
  const mismatch = (u: number, given: number, actual: number): never => {
    const [shownGiven, shownActual] = showApart(Number.isNaN(given) ? Infinity : given, settled(actual));
    const message = `the conjugate does not match the formula: at u = ${showNumber(u)} it is declared as ${shownGiven}, but f*(u) is ${shownActual}`;
    const isDomain = !Number.isFinite(given + actual);
    const span = (isDomain && conjugate.domain?.formula.span) || conjugate.span;
    return refuse(
      message,
      span,
      `correct ${isDomain ? 'its domain' : 'it'}, or leave \`conjugate\` out to have it derived`,
    );
  };
  for (const contact of [...smoothContacts(tracks), ...cornerContacts(shape, radial)]) {
    const { g, c } = rounded(contact);
    const value = declared(contact.g);
    const error = Math.abs(big.toNumber(big.add(value, contact.c)));
    if (!(error <= TOLERANCE * PORTABLE.hypot(1, g, c))) mismatch(g, big.toNumber(value), -c);
  }
  // A formula without a domain is read on the true one.
  if (conjugate.domain === undefined && !stretches.some(({ value }) => value.kind === 'outside')) return pieces;
  for (const side of radial ? [1] : [-1, 1]) {
    const slope = farSlope(shape, side);
    for (const beyond of slope === undefined ? [] : [1, 1e-4]) {
      const u = slope! + side * beyond * (1 + Math.abs(slope!));
      const value = big.toNumber(declared(big.fromNumber(u)));
      if (!Number.isNaN(value)) mismatch(u, value, Infinity);
    }
  }
  return pieces;
}

/** p is the prox at x = p + gamma f'(p), so the equation must hold there, and not everywhere. */
export function checkProx({ left, right, span }: ProxEquation, scope: Scope, tracks: readonly Track[]): void {
  const sides = scope.compile(PRECISE, [toExpr(left.formula), toExpr(right.formula)], [P, X, GAMMA]);
  const residualAt = (...inputs: big.Big[]): number =>
    Math.abs(big.toNumber(big.subtract(...(sides(...inputs) as [big.Big, big.Big]))));
  const hint = 'correct it, or leave `prox` out to have it derived';
  const contacts = smoothContacts(tracks);
  let determines = contacts.length === 0;
  for (const [index, { r, g }] of contacts.entries()) {
    const gamma = big.fromNumber([2, 0.25, 7][index % 3]!);
    const x = big.add(r, big.multiply(gamma, g));
    const nudge = big.fromNumber(1e-3 * (1 + Math.abs(big.toNumber(r)) + Math.abs(big.toNumber(x))));
    const nudged = [residualAt(big.add(r, nudge), x, gamma), residualAt(r, big.add(x, nudge), gamma)];
    determines ||= nudged[0]! > 0;
    if (residualAt(r, x, gamma) <= 1e3 * TOLERANCE * ((nudged[0] || 0) + (nudged[1] || 0))) continue;
    const [shownLeft, shownRight] = showApart(...(sides(r, x, gamma).map(big.toNumber) as [number, number]));
    const [p, at, step] = [r, x, gamma].map((value) => showNumber(big.toNumber(value)));
    const message = `the prox equation does not match the formula: for x = ${at} and gamma = ${step} the prox is p = ${p}, where the left side is ${shownLeft} and the right side is ${shownRight}`;
    refuse(message, span, hint);
  }
  if (!determines) refuse('the prox equation holds for every p, so it does not determine the prox', span, hint);
}
