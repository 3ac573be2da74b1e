// A spec's names and words, as C and Python can hold them.
import { commentLines } from '../text.js';

const GREEK =
  'alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau upsilon phi chi psi omega'.split(
    ' ',
  );

/** The keywords of C and C++, and the macros that a caller's headers may have. */
const TAKEN = new Set(
  `alignas alignof asm auto bool break case catch char class complex concept const continue default delete do double
  else enum errno explicit export extern false float for friend goto if inline int linux long mutable namespace new
  noexcept nullptr operator private protected public register requires restrict return short signed sizeof static
  struct switch template this throw true try typedef typename typeof union unix unsigned using virtual void volatile
  while xor I INFINITY NAN NULL`.split(/\s+/),
);

function inAscii(name: string): string {
  return name.replace(/\W/gu, (letter) => {
    const spelled = GREEK[letter.toLowerCase().codePointAt(0)! - 0x3b1];
    if (spelled) return letter === letter.toLowerCase() ? spelled : spelled.toUpperCase();
    return letter.codePointAt(0)! < 128 ? '_' : `u${letter.codePointAt(0)!.toString(16)}`;
  });
}

/** What the names of a cone's functions start with. */
export const prefixOf = (name: string): string => inAscii(name).replace(/^(?=[\d_])/, 'cone_');

/** Two parameters never get one name. */
export function fieldsOf(names: readonly string[]): string[] {
  const fields: string[] = [];
  for (const name of names) {
    let field = inAscii(name);
    while (TAKEN.has(field) || fields.includes(field) || (field !== name && names.includes(field))) field += '_';
    fields.push(field);
  }
  return fields;
}

/** Text that neither opens a comment, nor has a trigraph, nor joins the next line to its own. */
export const inComment = (text: string): string =>
  commentLines(text)
    .join(' ')
    .replaceAll('/*', '/ *')
    .replace(/\?(?=\?)/g, '? ')
    .replace(/\\$/, '\\.');

export const inQuotes = (text: string): string =>
  JSON.stringify(commentLines(text).join(' ')).replace(/\?(?=\?)/g, '? ');

export const doubleText = (value: number): string =>
  String(value)
    .replace('e+', 'e')
    .replace('Infinity', 'INFINITY')
    .replace(/^-?\d{10,}$/, '$&.0');

/** The headers that C's library has or includes. A cone's header of such a name must hand on to it. */
export const isSystemHeader = (name: string): boolean =>
  `alloca assert complex cpuid ctype dirent dlfcn endian errno error fcntl features features-time64 fenv float inttypes iso646
  limits link locale malloc math memory omp poll pthread regex sched search semaphore setjmp signal stdalign stdarg stdatomic
  stdbool stdc-predef stddef stdint stdio stdlib string strings tgmath threads time uchar unistd values wchar wctype`
    .split(/\s+/)
    .includes(name.toLowerCase());
