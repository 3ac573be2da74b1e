// The cone's corners and faces, in words.
import { derivative } from '../algebra/derivative.js';
import { ZERO } from '../algebra/expression.js';
import { tidy } from '../algebra/simplify.js';
import { farSlope } from '../checks/declared.js';
import { showNumber } from '../common/diagnostics.js';
import { endContact, kinkOf, mirrored, rounded } from '../pieces/contact.js';
import type { Shape } from '../pieces/shape.js';
import { type Entry, inline, limitAt, placeOf, rangeOf, say } from './entry.js';

const AXIS = `the ${inline('delta')} axis`;
const CLOSING_IN = `and the rays close in on ${AXIS}.`;

function endEntry(shape: Shape, side: number): Entry {
  const piece = shape.pieces.at(side < 0 ? 0 : -1)!;
  const end = side < 0 ? piece.low : piece.high;
  if (!Number.isFinite(end.value)) {
    const slope = farSlope(shape, side);
    const towards = `As ${inline('x')} goes to ${inline(showNumber(end.value))}`;
    if (slope === undefined) return say(`${towards}, ${inline('f')} outgrows every line, ${CLOSING_IN}`);
    const far = limitAt(piece, side, shape.scope, 'g') ?? showNumber(slope);
    const bound = { 0: '0', 1: 'x', '-1': '-x' }[far] ?? `${far} * x`;
    const face = ['eta == 0', side < 0 ? 'x <= 0' : 'x >= 0', `delta >= ${bound}`].map(inline).join(', ');
    return say(`${towards}, the slope tends to ${inline(far)}, which gives the face ${face}.`);
  }
  const [height, slope] = (['f', 'g'] as const).map((output) => limitAt(piece, side, shape.scope, output));
  const at = `At the end ${inline(`x == ${placeOf(end)}`)}`;
  if (height === undefined) return say(`${at}, ${inline('f')} grows without bound, ${CLOSING_IN}`);
  const edge =
    slope === undefined ? 'no corner, as the slope is infinite' : `a corner, from the slope ${inline(slope)}`;
  return say(`${at}, where ${inline(`f == ${height}`)}, a face rises to ${AXIS}. Its boundaryPoint is ${edge}.`);
}

export function boundaryEntries(shape: Shape, even: boolean): Entry[] {
  const { pieces, scope } = shape;
  const inner = pieces.flatMap((piece, index) => {
    const right = endContact(piece, -1, scope);
    const left = index > 0 ? endContact(pieces[index - 1]!, 1, scope) : even ? mirrored(right) : right;
    const after = limitAt(piece, -1, scope, 'g') ?? showNumber(rounded(right).g);
    const before = index > 0 ? limitAt(pieces[index - 1]!, 1, scope, 'g') : undefined;
    const slopes = [before ?? showNumber(rounded(left).g), after];
    const isFlat = piece.low !== piece.high && tidy(derivative(derivative(piece.value))) === ZERO;
    return [
      ...(kinkOf(left, right) > 0
        ? [
            say(
              `A corner at ${inline(`x == ${placeOf(piece.low)}`)}, where the slope jumps from ${slopes.map(inline).join(' to ')}.`,
            ),
          ]
        : []),
      ...(isFlat ? [{ ...say('A face'), condition: rangeOf(piece) }] : []),
    ];
  });
  return [...(even ? [] : [endEntry(shape, -1)]), ...inner, endEntry(shape, 1)];
}
