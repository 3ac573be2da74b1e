import { derivative } from '../algebra/derivative.js';
import type { Scope } from '../algebra/evaluate.js';
import type { Expr } from '../algebra/expression.js';
import { PRECISE } from '../numeric/arithmetic.js';
import * as big from '../numeric/big.js';
import { PORTABLE } from '../numeric/portable.js';
import { nearEnd } from './point.js';
import type { Piece } from './shape.js';

/** A line that touches f at r: its slope g and intercept c = f - r g, and the curvature k there. */
export interface Contact<T = big.Big> {
  readonly r: T;
  readonly f: T;
  readonly g: T;
  readonly c: T;
  readonly k: T;
}

export function withSlope({ r, f, k }: Omit<Contact, 'g' | 'c'>, g: big.Big): Contact {
  return { r, f, g, c: big.subtract(f, big.multiply(r, g)), k };
}

export const mirrored = (contact: Contact): Contact => ({
  ...contact,
  r: big.negate(contact.r),
  g: big.negate(contact.g),
});

export function contactsOf(value: Expr, scope: Scope): (r: big.Big) => Contact {
  const run = scope.compile(PRECISE, [value, derivative(value), derivative(derivative(value))]);
  return (r) => {
    const [f, g, k] = run(r) as [big.Big, big.Big, big.Big];
    return withSlope({ r, f, k }, g);
  };
}

/** The limit at one end of a piece (-1 for the low one), or as near to it as f can be evaluated. */
export function endContact(piece: Piece, side: number, scope: Scope, closeness = 140): Contact {
  const contactAt = contactsOf(piece.value, scope);
  for (let bits = closeness; ; bits >>= 1) {
    const contact = contactAt(nearEnd(piece, side, bits));
    if (contact.c !== big.UNDEFINED || bits === 1) return contact;
  }
}

export function rounded({ r, f, g, c, k }: Contact): Contact<number> {
  return { r: big.toNumber(r), f: big.toNumber(f), g: big.toNumber(g), c: big.toNumber(c), k: big.toNumber(k) };
}

/** The lengths of the ray a = (r, 1, f) and the normal b = (g, c, -1). */
export const lengthsOf = ({ r, f, g, c }: Contact<number>): [a: number, b: number] => [
  PORTABLE.hypot(r, 1, f),
  PORTABLE.hypot(g, c, 1),
];

/** Pieces may miss each other by the rounding of a constant written to 16 digits, and no more. */
export const JOINT_TOLERANCE = 1e-15;

/** Whether the slope changes at a joint by more than rounding: 1 upwards, -1 downwards, else 0. */
export function kinkOf(left: Contact, right: Contact): number {
  const turn = big.toNumber(big.divide(big.subtract(right.g, left.g), big.add(big.ONE, big.abs(left.g))));
  return Math.abs(turn) > JOINT_TOLERANCE ? Math.sign(turn) : 0;
}
