// What the generator writes for each spec, here for f(x) = w x² / 2, so that the projector beside it type-checks.
// No module contains this file. The flags are folded away, with the code that they rule out.
import type { Int } from '../common/platform.js';
import type { Jet, Shapes } from './base/records.js';

/** f(-x) = f(x), so the segments cover x >= 0 only. */
export const EVEN: boolean = true;
/** Some piece of f is curved. */
export const ARCS: boolean = true;
/** f is a multiple of |x|. */
export const NORM_CONE: boolean = false;
/** f is a multiple of x on x >= 0 or of |x|, eta takes no part, and there are many values. */
export const THRESHOLD: boolean = false;
/** f is piecewise linear and not even, and its sum over the entries has a level. It may be a V about its bottom. */
export const V_SHAPED: boolean = false;
/** No shape has more than one segment. */
export const SINGLE: boolean = true;
/** `closedProx` serves every piece. */
export const CLOSED_PROX: boolean = true;
/** The spec has parameters; some piece bends sharply about a place that moves with them. */
export const PARAMETRIC: boolean = true;
export const BENDS: boolean = false;
/** Some condition compares parameters alone, and can be met with equality. */
export const SPECIAL_VALUES: boolean = false;
/** The build has no proof that f is convex at all values of its parameters. */
export const UNPROVED: boolean = false;
/** Some pieces have a second form, in extended precision. */
export const EXTENDED: boolean = false;
export const DECLARES_CONJUGATE: boolean = false;
/** A parameter has a part in f or in its domain, and not in the level alone. */
export const F_MOVES: boolean = true;
/** Points reduce to three numbers, and not to the separable projector's list of values. */
export const TRIPLES: boolean = false;
/** x is one number; f sees one value of x, so that array parameters go by point. */
export const SCALAR: boolean = false;
export const ONE_VALUE: boolean = false;
/** The values are norms of groups; those of a matrix; its singular values. Its entries are complex. */
export const GROUPED: boolean = false;
export const MATRIX: boolean = false;
export const SINGULAR: boolean = false;
export const COMPLEX: boolean = false;
/** The modes of the blocks. One that is neither in the layout nor fixed is absent: it takes no part in the set. */
export const HAS_ETA: boolean = true;
export const HAS_DELTA: boolean = true;
/** eta is 1, so the set is no cone; the point's eta is a size with a sign. */
export const FIXED_ETA: boolean = false;
export const MIRRORED: boolean = false;
/** delta is fixed at eta times a level, which f must not pass; or which it must equal. */
export const HAS_LEVEL: boolean = false;
export const EQUALS: boolean = false;
/** delta is in the layout or fixed, so there is an equation for mu. */
export const HAS_MU: boolean = true;
/** f is curved and has a level, so `evaluate` multiplies it by `shapes.factor`. */
export const SCALED: boolean = false;
/** f is a sum over the entries, and strictly convex at some values of its parameters. */
export const HAS_ARGMAX: boolean = true;
/** The code is C. Threads may share a cone, no call may make it larger, and lanes are vector registers. */
export const SHARED: boolean = false;
/** The module serves only the solver, and only as a function. */
export const ONLY_F: boolean = false;

/** The place of each block in a point whose x is one number, and how many blocks there are besides x. */
export const X_AT: Int = 0;
export const ETA_AT: Int = 1;
export const DELTA_AT: Int = 2;
export const OTHERS: Int = 2;

/** The numbers in an entry of a matrix. */
export const PARTS: Int = 1;

export const PARAMETER_COUNT: Int = 1;
export const CONSTANT_COUNT: Int = 1;
export const PIECE_COUNT: Int = 1;
export const JOINT_COUNT: Int = 1;
export const BEND_COUNT: Int = 1;
export const CENTRE_COUNT: Int = 1;
export const SEARCH_COUNT: Int = 0;
export const MOST_SEGMENTS: Int = 1;

/** The segments of an f without parameters. */
export const FIXED_PIECE: readonly Int[] = [0];
export const FIXED_ORIGIN: readonly number[] = [0];
export const FIXED_FROM: readonly number[] = [0];
export const FIXED_TO: readonly number[] = [Infinity];

export function evaluate(_piece: Int, shapes: Readonly<Shapes>, shape: Int, jet: Jet): void {
  jet.k = shapes.constants[shape]!;
  jet.g = jet.k * jet.s;
  jet.f = 0.5 * jet.g * jet.s;
  jet.c = -jet.f;
}

/** There is an `evaluateQuickly`. C has no use for it, since its powers are vectorised. */
export const QUICK: boolean = true;

/** As `evaluate`, with powers taken through logarithms. It serves a projection, and a rough root. */
export function evaluateQuickly(piece: Int, shapes: Readonly<Shapes>, shape: Int, jet: Jet): void {
  evaluate(piece, shapes, shape, jet);
}

/** Zero at the ratio r that solves the cone's equation, where f is as in `jet`. */
export function residualOf(x: number, nu: number, mu: number, r: number, jet: Readonly<Jet>): number {
  return nu * r + mu * jet.g - x;
}

export function levelOf(parameters: Readonly<Float64Array>): number {
  return parameters[0]!;
}

/** For parameter i, from 4i on: the derivatives in it of f, g, the origin and c, at the offset s. */
export function writeRates(_piece: Int, s: number, _parameters: Readonly<Float64Array>, rates: Float64Array): void {
  rates[0] = 0.5 * s * s;
  rates[1] = s;
  rates[2] = 0;
  rates[3] = -0.5 * s * s;
}

/** The derivative in each parameter of the domain's end at x, which is the low one if `side` is -1. */
export function writeWallRates(_side: Int, _x: number, _parameters: Readonly<Float64Array>, rates: Float64Array): void {
  rates[0] = 0;
}

export function writeLevelRates(_parameters: Readonly<Float64Array>, rates: Float64Array): void {
  rates[0] = 1;
}

/** The s that solves nu r + mu g = x on a piece, if the piece reaches that far. */
export function closedProx(
  _piece: Int,
  shapes: Readonly<Shapes>,
  shape: Int,
  x: number,
  nu: number,
  mu: number,
): number {
  return x / (nu + mu * shapes.constants[shape]!);
}

export function declaredConjugate(u: number, shapes: Readonly<Shapes>, shape: Int): number {
  return (0.5 * u * u) / shapes.constants[shape]!;
}

/** The piece in extended precision, or itself if it needs none. */
export function extendedOf(piece: Int): Int {
  return piece;
}

/** 2i if parameter i is outside its range, 2i + 1 if the build found the cone wrong for its value, and else -1. */
export function refusedParameter(parameters: Readonly<Float64Array>): Int {
  return parameters[0]! > 0 ? -1 : 0;
}

export function writeConstants(parameters: Readonly<Float64Array>, shapes: Shapes, shape: Int): void {
  shapes.constants[shape] = parameters[0]!;
}

/** Every x at which the piece may change, in any order, and NaN where there is no such x. */
export function writeJoints(_parameters: Readonly<Float64Array>, joints: Float64Array): void {
  joints[0] = 0;
}

/** Every x about which a piece may bend sharply. */
export function writeBends(_parameters: Readonly<Float64Array>, bends: Float64Array): void {
  bends[0] = NaN;
}

/** Every x about which a term of f may have a narrow feature, and 0. */
export function writeCentres(_parameters: Readonly<Float64Array>, centres: Float64Array): void {
  centres[0] = 0;
}

/** The piece at x; -1 outside the domain, and -2 on a route through the formula that the build never took. */
export function pieceAt(x: number, _parameters: Readonly<Float64Array>): Int {
  return x > 0 ? 0 : -1;
}

export function originOf(_piece: Int, _parameters: Readonly<Float64Array>): number {
  return 0;
}

/** f as the spec writes it; not finite outside the domain. */
export function writtenAt(x: number, parameters: Readonly<Float64Array>): number {
  return 0.5 * parameters[0]! * x * x;
}

/** Test 2i changes sign at the joints of the i-th search, and test 2i + 1 is its derivative. */
export function testAt(_test: Int, x: number, _parameters: Readonly<Float64Array>): number {
  return x;
}

/** The lift's words, for the messages of TypeScript's interface. `#` stands for the extent. */
export const X_WITH_EXTENT = 'a vector';
export const X_WITHOUT_EXTENT = 'a vector';
export const EXTENT_RULE = '';
export const VALUE_NAME = 'entries';
