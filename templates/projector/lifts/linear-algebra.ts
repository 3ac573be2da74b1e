// What a matrix cone asks of a library. This is TypeScript's own; templates/c/linear-algebra.c has the same names.
// Householder's reflections make a matrix real and two or three diagonals wide, and rotations then finish it.
// Every matrix is stored by columns.
import { EPSILON, largest } from '../../common/numbers.js';
import { exponentOf, type Int, type Memory, NO_DOUBLES, twoTo } from '../../common/platform.js';
import { COMPLEX, PARTS } from '../kernel.js';

/** In a matrix whose largest entry is about 1, an entry below this is rounding, and one below its square is negligible. */
const NEGLIGIBLE = EPSILON / 2;
/** A value takes two or three sweeps of rotations. After this many for each, the decomposition has failed. */
const MOST_SWEEPS = 60;

export class Library {
  /** The matrix, whose columns become the vectors of the reflections from the left; and those from the right. */
  room: Float64Array = NO_DOUBLES;
  mirrors: Float64Array = NO_DOUBLES;
  /** Two numbers for each reflection: those from the left, and then those from the right. */
  factors: Float64Array = NO_DOUBLES;
  column: Float64Array = NO_DOUBLES;
  /** The diagonal beside the main one. */
  beside: Float64Array = NO_DOUBLES;
}

export function reserveLibrary(library: Library, _memory: Memory, m: Int, n: Int, isSingular: boolean): void {
  library.room = new Float64Array(PARTS * m * n);
  library.mirrors = new Float64Array(isSingular ? PARTS * n * n : 0);
  library.factors = new Float64Array(4 * n);
  library.column = new Float64Array(PARTS * m);
  library.beside = new Float64Array(n);
}

/** The complex number by which `addMultiple` multiplies, and which `dot` finds. */
const scalar = new Float64Array(2);

/** aᴴ b, for `length` entries from the given numbers on. */
function dot(a: Float64Array, from: Int, b: Float64Array, to: Int, length: Int): void {
  let real = 0;
  let imaginary = 0;
  for (let at = 0; at < PARTS * length; at += PARTS) {
    real += a[from + at]! * b[to + at]! + (COMPLEX ? a[from + at + 1]! * b[to + at + 1]! : 0);
    if (COMPLEX) imaginary += a[from + at]! * b[to + at + 1]! - a[from + at + 1]! * b[to + at]!;
  }
  scalar[0] = real;
  scalar[1] = imaginary;
}

function addMultiple(a: Readonly<Float64Array>, from: Int, b: Float64Array, to: Int, length: Int): void {
  const real = scalar[0]!;
  const imaginary = scalar[1]!;
  for (let at = 0; at < PARTS * length; at += PARTS) {
    b[to + at] = b[to + at]! + real * a[from + at]! - (COMPLEX ? imaginary * a[from + at + 1]! : 0);
    if (COMPLEX) b[to + at + 1] = b[to + at + 1]! + real * a[from + at + 1]! + imaginary * a[from + at]!;
  }
}

function setScalar(values: Readonly<Float64Array>, at: Int, conjugates: boolean): void {
  scalar[0] = values[at]!;
  scalar[1] = COMPLEX ? (conjugates ? -1 : 1) * values[at + 1]! : 0;
}

/** Multiplies the scalar by minus a reflection's factor, or by minus its conjugate for a `side` of -1. */
function weighScalar({ factors }: Library, reflection: Int, side: Int): void {
  const real = factors[2 * reflection]!;
  const imaginary = side * factors[2 * reflection + 1]!;
  const first = scalar[0]!;
  scalar[0] = imaginary * scalar[1]! - real * first;
  scalar[1] = -real * scalar[1]! - imaginary * first;
}

/** Turns x into the u of a reflection H = I - factor u uᴴ, and returns the real number to which Hᴴ takes x. */
function makeReflection({ factors }: Library, reflection: Int, x: Float64Array, from: Int, length: Int): number {
  dot(x, from, x, from, length);
  const [real, imaginary] = [x[from]!, COMPLEX ? x[from + 1]! : 0];
  const norm = (real > 0 ? -1 : 1) * Math.sqrt(scalar[0]!);
  // A matrix of low rank leaves negligible columns, whose squares would underflow.
  const isDust = Math.abs(norm) < NEGLIGIBLE * NEGLIGIBLE;
  x[from] = real - norm;
  // With u unscaled, LAPACK's factor (norm - x₀) / norm is divided by |u₀|².
  const divisor = norm * ((real - norm) * (real - norm) + imaginary * imaginary);
  factors[2 * reflection] = isDust ? 0 : (norm - real) / divisor;
  factors[2 * reflection + 1] = isDust ? 0 : -imaginary / divisor;
  return isDust ? 0 : norm;
}

/** Applies H, or Hᴴ for a `side` of -1, to the rows and columns of an m × n matrix from the given ones on. */
function reflectColumns(
  library: Library,
  reflection: Int,
  side: Int,
  u: Float64Array,
  from: Int,
  matrix: Float64Array,
  m: Int,
  n: Int,
  row: Int,
  column: Int,
): void {
  for (let at = column; at < n; at++) {
    dot(u, from, matrix, PARTS * (at * m + row), m - row);
    weighScalar(library, reflection, side);
    addMultiple(u, from, matrix, PARTS * (at * m + row), m - row);
  }
}

/** Multiplies the m × n matrix in `room` by H from the right, from the given row and column on. */
function reflectRows(library: Library, reflection: Int, u: Float64Array, from: Int, m: Int, n: Int, corner: Int): void {
  const { room, column } = library;
  column.fill(0);
  for (let at = corner; at < n; at++) {
    setScalar(u, from + PARTS * (at - corner), false);
    addMultiple(room, PARTS * (at * m + corner), column, 0, m - corner);
  }
  for (let at = corner; at < n; at++) {
    setScalar(u, from + PARTS * (at - corner), true);
    weighScalar(library, reflection, 1);
    addMultiple(column, 0, room, PARTS * (at * m + corner), m - corner);
  }
}

/** The first n columns of the product of reflections, whose vectors start `shift` rows below the diagonal. */
function accumulate(
  library: Library,
  first: Int,
  vectors: Float64Array,
  shift: Int,
  m: Int,
  n: Int,
  out: Float64Array,
): void {
  out.fill(0);
  for (let at = 0; at < n; at++) out[PARTS * (at * m + at)] = 1;
  for (let at = n - 1 - shift; at >= 0; at--) {
    reflectColumns(library, first + at, 1, vectors, PARTS * (at * m + at + shift), out, m, n, at + shift, at + shift);
  }
}

/** Copies a matrix to `room`, scaled so that its largest entry is about 1, and returns the scale. */
function loadScaled({ room }: Library, matrix: Readonly<Float64Array>): number {
  const scale = twoTo(Math.max(-1022, Math.min(exponentOf(largest(matrix, 0, room.length)), 1022)));
  for (let at = 0; at < room.length; at++) room[at] = matrix[at]! / scale;
  return scale;
}

/** Sets the scalar to the cosine and the sine of the rotation that takes (a, b) to an axis, and returns its length. */
function aim(a: number, b: number): number {
  const length = Math.sqrt(a * a + b * b);
  const isDust = length < 2 ** -500;
  scalar[0] = isDust ? 1 : a / length;
  scalar[1] = isDust ? 0 : b / length;
  return isDust ? a : length;
}

function rotate(vectors: Float64Array, m: Int, first: Int, second: Int): void {
  const cosine = scalar[0]!;
  const sine = scalar[1]!;
  for (let at = PARTS * first * m, other = PARTS * second * m; at < PARTS * (first + 1) * m; at++, other++) {
    const entry = vectors[at]!;
    vectors[at] = cosine * entry + sine * vectors[other]!;
    vectors[other] = cosine * vectors[other]! - sine * entry;
  }
}

/** Calls `chase` on the last unreduced stretch of the diagonals until none is left. False if that takes too long. */
function diagonalise(
  values: Float64Array,
  beside: Float64Array,
  n: Int,
  chase: (low: Int, high: Int) => void,
): boolean {
  const isLinked = (at: Int): boolean =>
    Math.abs(beside[at]!) > NEGLIGIBLE + EPSILON * (Math.abs(values[at]!) + Math.abs(values[at + 1]!));
  let high = n - 1;
  for (let count = 0; count < MOST_SWEEPS * n; count++) {
    while (high > 0 && !isLinked(high - 1)) high--;
    if (high === 0) return true;
    let low = high - 1;
    while (low > 0 && isLinked(low - 1)) low--;
    chase(low, high);
  }
  return false;
}

/** Wilkinson's shift: the eigenvalue of [[a, b], [b, c]] that is nearer to c. */
function shiftOf(a: number, b: number, c: number): number {
  const half = (a - c) / 2;
  return c - (b * b) / (half + (half < 0 ? -1 : 1) * Math.sqrt(half * half + b * b));
}

/** Puts the values in rising order, times a scale. A quarter turn exchanges two vectors, up to a sign. */
function sortValues(values: Float64Array, scale: number, turn: (first: Int, second: Int) => void): void {
  scalar.set([0, 1]);
  for (let at = 0; at < values.length; at++) {
    let least = at;
    for (let other = at + 1; other < values.length; other++) if (values[other]! < values[least]!) least = other;
    if (least > at) turn(at, least);
    [values[least], values[at]] = [values[at]!, values[least]! * scale];
  }
}

/** The eigenvectors and values of a Hermitian n × n matrix. False if they are not found. */
export function eigendecompose(
  library: Library,
  n: Int,
  matrix: Readonly<Float64Array>,
  vectors: Float64Array,
  values: Float64Array,
): boolean {
  const { room, beside } = library;
  const scale = loadScaled(library, matrix);
  for (let at = 0; at < n; at++) {
    const from = PARTS * (at * n + at + 1);
    values[at] = room[from - PARTS]!;
    if (at === n - 1) break;
    beside[at] = makeReflection(library, at, room, from, n - at - 1);
    reflectColumns(library, at, -1, room, from, room, n, n, at + 1, at + 1);
    reflectRows(library, at, room, from, n, n, at + 1);
  }
  accumulate(library, 0, room, 1, n, n, vectors);
  const isDone = diagonalise(values, beside, n, (low, high) => {
    let lead = values[low]! - shiftOf(values[high - 1]!, beside[high - 1]!, values[high]!);
    let bulge = beside[low]!;
    for (let at = low; at < high; at++) {
      const length = aim(lead, bulge);
      const [cosine, sine] = [scalar[0]!, scalar[1]!];
      if (at > low) beside[at - 1] = length;
      const mix = (values[at + 1]! - values[at]!) * sine + 2 * cosine * beside[at]!;
      values[at] = values[at]! + sine * mix;
      values[at + 1] = values[at + 1]! - sine * mix;
      lead = cosine * mix - beside[at]!;
      beside[at] = lead;
      bulge = sine * beside[at + 1]!;
      if (at + 1 < high) beside[at + 1] = cosine * beside[at + 1]!;
      rotate(vectors, n, at, at + 1);
    }
  });
  sortValues(values, scale, (first, second) => rotate(vectors, n, first, second));
  return isDone;
}

/** The singular vectors and values of an m × n matrix, m >= n. False if they are not found. */
export function decomposeSingular(
  library: Library,
  m: Int,
  n: Int,
  matrix: Readonly<Float64Array>,
  left: Float64Array,
  values: Float64Array,
  right: Float64Array,
): boolean {
  const { room, mirrors, beside } = library;
  const scale = loadScaled(library, matrix);
  for (let at = 0; at < n; at++) {
    values[at] = makeReflection(library, at, room, PARTS * (at * m + at), m - at);
    reflectColumns(library, at, -1, room, PARTS * (at * m + at), room, m, n, at, at + 1);
    if (at === n - 1) break;
    for (let column = at + 1; column < n; column++) {
      mirrors[PARTS * (at * n + column)] = room[PARTS * (column * m + at)]!;
      if (COMPLEX) mirrors[2 * (at * n + column) + 1] = -room[2 * (column * m + at) + 1]!;
    }
    beside[at] = makeReflection(library, n + at, mirrors, PARTS * (at * n + at + 1), n - at - 1);
    reflectRows(library, n + at, mirrors, PARTS * (at * n + at + 1), m, n, at + 1);
  }
  accumulate(library, 0, room, 0, m, n, left);
  accumulate(library, n, mirrors, 1, n, n, right);
  /** A zero on the diagonal stalls the shifts. The entry beside it is turned along its row until it is gone. */
  const clearRow = (row: Int, high: Int): void => {
    let bulge = beside[row]!;
    beside[row] = 0;
    for (let at = row + 1; at <= high; at++) {
      values[at] = aim(values[at]!, bulge);
      bulge = -scalar[1]! * beside[at]!;
      if (at < high) beside[at] = scalar[0]! * beside[at]!;
      rotate(left, m, at, row);
    }
  };
  const isDone = diagonalise(values, beside, n, (low, high) => {
    for (let at = high - 1; at >= low; at--) if (Math.abs(values[at]!) <= NEGLIGIBLE) return clearRow(at, high);
    const [last, link, before] = [values[high - 1]!, beside[high - 1]!, high - 1 > low ? beside[high - 2]! : 0];
    const shift = shiftOf(last * last + before * before, last * link, values[high]! * values[high]! + link * link);
    let lead = values[low]! * values[low]! - shift;
    let bulge = values[low]! * beside[low]!;
    for (let at = low; at < high; at++) {
      const length = aim(lead, bulge);
      if (at > low) beside[at - 1] = length;
      rotate(right, n, at, at + 1);
      const above = scalar[0]! * beside[at]! - scalar[1]! * values[at]!;
      const below = scalar[0]! * values[at + 1]!;
      values[at] = aim(scalar[0]! * values[at]! + scalar[1]! * beside[at]!, scalar[1]! * values[at + 1]!);
      rotate(left, m, at, at + 1);
      lead = scalar[0]! * above + scalar[1]! * below;
      beside[at] = lead;
      values[at + 1] = scalar[0]! * below - scalar[1]! * above;
      bulge = scalar[1]! * beside[at + 1]!;
      if (at + 1 < high) beside[at + 1] = scalar[0]! * beside[at + 1]!;
    }
  });
  for (let at = 0; at < PARTS * n * n; at++) if (values[(at / (PARTS * n)) | 0]! < 0) right[at] = -right[at]!;
  for (let at = 0; at < n; at++) values[at] = Math.abs(values[at]!);
  sortValues(values, scale, (first, second) => {
    rotate(left, m, first, second);
    rotate(right, n, first, second);
  });
  return isDone;
}

/** Adds the m × n product of a and b to `out`. Their inner size is k, once one that is flipped is made its adjoint. */
export function addProduct(
  m: Int,
  n: Int,
  k: Int,
  a: Float64Array,
  flipsA: boolean,
  b: Float64Array,
  flipsB: boolean,
  out: Float64Array,
): void {
  for (let column = 0; column < n; column++) {
    for (let row = 0; row < m && flipsA; row++) {
      dot(a, PARTS * row * k, b, PARTS * column * k, k);
      for (let part = 0, at = PARTS * (column * m + row); part < PARTS; part++)
        out[at + part] = out[at + part]! + scalar[part]!;
    }
    for (let inner = 0; inner < k && !flipsA; inner++) {
      setScalar(b, PARTS * (flipsB ? inner * n + column : column * k + inner), flipsB);
      addMultiple(a, PARTS * inner * m, out, PARTS * column * m, m);
    }
  }
}
