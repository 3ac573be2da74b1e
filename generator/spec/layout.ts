// The keys that say what a point holds, checked against each other.
import { BLOCKS, type Block } from '../common/cone.js';
import { refuse, type Span } from '../common/diagnostics.js';
import { hasFlag } from '../common/lifts.js';
import type { SpecDocument } from './document.js';

export interface Layout {
  readonly layout: readonly Block[];
  /** Whether the layout has `abs(eta)`. */
  readonly isMirrored: boolean;
  readonly layoutSpan: Span;
}

export function readLayout({ data, span }: SpecDocument): Layout {
  const { lift = 'scalar', level, equals, entries } = data;
  const hasLevel = (level ?? equals) !== undefined;
  const written = data.layout ?? (hasLevel ? (['x'] as const) : BLOCKS);
  const layout = written.map((block) => (block === 'abs(eta)' ? 'eta' : block));
  const [layoutSpan, isMirrored] = [span(['layout']), layout.join() !== written.join()];
  if (new Set(layout).size < layout.length || !layout.includes('x'))
    refuse('`layout` must name `x`, and no block more than once', layoutSpan);
  if (level !== undefined && equals !== undefined) refuse('a spec has `level` or `equals`, not both', span(['equals']));
  if (hasLevel && layout.includes('delta')) {
    refuse('a level fixes `delta`, so `layout` cannot have that block too', layoutSpan, 'remove `delta`, or the level');
  }
  if (isMirrored && level === undefined) refuse('`abs(eta)` needs a `level`', layoutSpan, 'add one, or write `eta`');
  if (layout.length === 1 && !hasLevel && hasFlag({ lift }, 'SCALAR')) {
    refuse(
      '`layout` can be `[x]` alone only for a vector or a matrix',
      layoutSpan,
      'add a `lift`, or the other blocks',
    );
  }
  if (entries === 'complex' && !hasFlag({ lift }, 'MATRIX')) {
    refuse(
      'only a matrix can have complex entries',
      span(['entries']),
      'for a function of the moduli of a complex vector, use `lift: groups`',
    );
  }
  return { layout, isMirrored, layoutSpan };
}
