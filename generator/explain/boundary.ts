// The cone's corners and faces, in words.
import { derivative } from '../algebra/derivative.js';
import { ZERO } from '../algebra/expression.js';
import { tidy } from '../algebra/simplify.js';
import { farSlope } from '../checks/declared.js';
import { kinkOf } from '../checks/joints.js';
import { showNumber } from '../diagnostics.js';
import { endContact, mirrored, rounded } from '../pieces/contact.js';
import type { Shape } from '../pieces/shape.js';
import { type Entry, limit, limitAt, placeOf, rangeOf, say } from './entry.js';

function endEntry(shape: Shape, side: number): Entry {
  const piece = shape.pieces.at(side < 0 ? 0 : -1)!;
  const end = side < 0 ? piece.low : piece.high;
  if (!Number.isFinite(end.value)) {
    const slope = farSlope(shape, side);
    const towards = `As x goes to ${showNumber(end.value)}`;
    if (slope === undefined) return say(`${towards}, f outgrows every line, and the rays close in on the delta axis.`);
    const bound = limit(slope) === '0' ? '0' : limit(slope) === '1' ? 'x' : `${limit(slope)} x`.replace(/^-1 /, '-');
    return say(
      `${towards}, the slope tends to ${limit(slope)}: a face eta = 0, x ${side < 0 ? '<' : '>'}= 0, delta >= ${bound}.`,
    );
  }
  const [height, slope] = (['f', 'g'] as const).map((output) => limitAt(piece, side, shape.scope, output));
  const at = `At the end x = ${placeOf(end)}`;
  if (height === undefined) return say(`${at}, f grows without bound, and the rays close in on the delta axis.`);
  const edge = slope === undefined ? 'no corner, as the slope is infinite' : `a corner, where the slope is ${slope}`;
  return say(`${at}, f is ${height}: a face rises from that ray to the delta axis, with ${edge}.`);
}

export function boundaryEntries(shape: Shape, even: boolean): Entry[] {
  const { pieces, scope } = shape;
  const inner = pieces.flatMap((piece, index) => {
    const right = endContact(piece, -1, scope);
    const left = index > 0 ? endContact(pieces[index - 1]!, 1, scope) : even ? mirrored(right) : right;
    const slopes = [left, right].map((contact) => limit(rounded(contact).g));
    const isFlat = piece.low !== piece.high && tidy(derivative(derivative(piece.value))) === ZERO;
    return [
      ...(kinkOf(left, right) > 0
        ? [say(`A corner at x = ${placeOf(piece.low)}, where the slope jumps from ${slopes.join(' to ')}.`)]
        : []),
      ...(isFlat ? [{ ...say('A face'), condition: rangeOf(piece) }] : []),
    ];
  });
  return [...(even ? [] : [endEntry(shape, -1)]), ...inner, endEntry(shape, 1)];
}
