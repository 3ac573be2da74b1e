import { createRequire } from 'node:module';
import type { MathJsInstance } from 'mathjs';

// The single-file build loads more than ten times faster than the package's main entry.
const bundle = createRequire(import.meta.url)('mathjs/lib/browser/math.js');

/** mathjs with decimal literals, so that 0.1 in a spec is exactly one tenth. */
export const math: MathJsInstance = bundle.create({ number: 'BigNumber' });
