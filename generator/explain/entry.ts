// One line of an explanation, and the words for places and limits.
import type { Scope } from '../algebra/evaluate.js';
import { print, TOO_LONG } from '../algebra/print.js';
import { showNumber } from '../common/diagnostics.js';
import { endContact, rounded } from '../pieces/contact.js';
import type { Point } from '../pieces/point.js';
import type { Piece } from '../pieces/shape.js';
import type { Spec } from '../spec/read.js';

/** Words, then perhaps an equation whose sides are in the syntax of specs, then perhaps a condition. */
export interface Entry {
  readonly words: string;
  readonly sides: readonly string[];
  readonly condition: string;
}

/** Marks a formula among words. */
export const inline = (formula: string): string => `\`${formula}\``;

export const say = (words: string): Entry => ({ words, sides: [], condition: '' });
export const equation = (left: string, right: string, condition = ''): Entry =>
  right === TOO_LONG ? say(`${left} is too long to show.`) : { words: '', sides: [left, right], condition };

/** The limit of f or its slope at one end of a piece; undefined if it does not settle. */
export function limitAt(piece: Piece, side: number, scope: Scope, output: 'f' | 'g'): string | undefined {
  const [near, nearer] = [70, 140].map((bits) => rounded(endContact(piece, side, scope, bits))[output]) as [
    number,
    number,
  ];
  // What still shrinks this close to the end is only the trace of the step by which the build stops short of it.
  if (Math.abs(nearer) <= 0.75 * Math.abs(near)) return '0';
  return Math.abs(near - nearer) < 1e-3 * Math.abs(near) && Math.abs(near) < 1e30 ? showNumber(nearer) : undefined;
}

export function placeOf({ form, value }: Point): string {
  return form && Number.isFinite(value) && form.size < 12 ? print(form) : showNumber(value);
}

export function between(low: string, name: string, high: string): string {
  if (low === '-inf') return high === 'inf' ? '' : `${name} < ${high}`;
  return high === 'inf' ? `${name} > ${low}` : `${low} < ${name} < ${high}`;
}

export const rangeOf = ({ low, high }: Piece, name = 'x'): string =>
  low === high ? `${name} == ${placeOf(low)}` : between(placeOf(low), name, placeOf(high));

/** Renames our symbols in a formula of ours, or in the formulas among our words, where the spec has a parameter of that name. */
export function symbolsFor({ parameters }: Spec): (text: string) => string {
  const free = (name: string): string => (parameters.some((each) => each.name === name) ? free(`${name}1`) : name);
  return (text) => text.replace(/(?<![\w'])(p|r|s|u|g|c|h|nu|mu|gamma)\b/g, free);
}
