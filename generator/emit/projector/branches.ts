// Code that chooses among the pieces of f, and among the regions of a piece.
import type { Plan, Region } from '../../accuracy/plan.js';
import type { Analysis } from '../../analysis/analysis.js';
import type { Branch } from '../../pieces/segments.js';
import { indent } from '../text.js';
import { inlineNode, numberText, type Spelling } from './arithmetic.js';

/** The first block whose test holds; the last needs none. */
function chain(blocks: readonly string[][], testOf: (index: number) => string): string[] {
  if (blocks.length === 1) return blocks[0]!;
  const heads = blocks.map(
    (_, at) => `${at > 0 ? '} else ' : ''}${at < blocks.length - 1 ? `if (${testOf(at)}) ` : ''}{`,
  );
  return [...blocks.flatMap((block, at) => [heads[at]!, ...indent(block)]), '}'];
}

/** The block of a piece, which is found by halves. */
export function byHalves(blocks: readonly string[][], first = 0): string[] {
  const half = blocks.length >> 1;
  if (half === 0) return blocks[0]!;
  return chain(
    [byHalves(blocks.slice(0, half), first), byHalves(blocks.slice(half), first + half)],
    () => `piece < ${first + half}`,
  );
}

export function byRegion(
  { key, regions }: Plan,
  spelling: Spelling,
  write: (region: Region, index: number) => string[],
): string[] {
  const keyText = regions.length > 1 ? inlineNode(key.node, spelling) : 's';
  const name = keyText === 's' ? 's' : 'regime';
  return [
    ...(name === 's' ? [] : [`const regime = ${keyText};`]),
    ...chain(regions.map(write).reverse(), (count) => `${name} > ${numberText(regions.at(-2 - count)!.upTo)}`),
  ];
}

/** The plan of each piece that the projector numbers. Those in extended precision follow the plain ones. */
export const plansOf = ({ derivations }: Analysis): (Plan & { branch: Branch; isExtended: boolean })[] => [
  ...derivations.map((plan) => ({ ...plan, isExtended: false })),
  ...derivations.flatMap(({ extended, branch }) => (extended ? { ...extended, branch, isExtended: true } : [])),
];
