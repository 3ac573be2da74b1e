// Splits a formula at its case distinctions and singularities, into stretches that are smooth or undefined.

import type { Scope } from '../algebra/evaluate.js';
import {
  asPower,
  call,
  type Expr,
  factorsOf,
  integerOf,
  negate,
  number,
  ONE,
  power,
  product,
  subtract,
  sum,
  termsOf,
  ZERO,
} from '../algebra/expression.js';
import { COMPARISONS, type Formula, isCondition, isLeaf, type Operation } from '../algebra/formula.js';
import { applySmooth } from '../algebra/functions.js';
import { logOfNormal } from '../algebra/normal.js';
import { overOneDenominator } from '../algebra/steady.js';
import { refuse, type Span } from '../common/diagnostics.js';
import { isPrimitive, PRIMITIVES } from '../numeric/primitives.js';
import { LIMITS } from '../spec/limits.js';
import type { Definition } from '../spec/read.js';
import { type Cell, cut } from './cut.js';
import type { Region } from './point.js';

/** Where there is no value: outside the domain, or because the operation at `span` is undefined. */
export interface Gap {
  readonly kind: 'outside' | 'undefined';
  readonly span: Span;
}

/** A condition's value is `ONE` or `ZERO`. */
export interface Stretch extends Cell {
  readonly value: Expr | Gap;
}

export const isGap = (value: Expr | Gap): value is Gap => value.kind === 'outside' || value.kind === 'undefined';

const withValue = ({ low, high, guards }: Cell, value: Expr | Gap): Stretch => ({ low, high, guards, value });

/** Joins neighbours that `same` finds alike, except across a singular point. */
export function joinNeighbours<T extends Region>(parts: readonly T[], same: (a: T, b: T) => boolean): T[] {
  const joined: T[] = [];
  for (const part of parts) {
    const last = joined.at(-1);
    if (last && !part.low.singular && same(last, part)) joined[joined.length - 1] = { ...last, high: part.high };
    else joined.push(part);
  }
  return joined;
}

const POSITIVE = [1];
const NOT_NEGATIVE = [0, 1];
const NOT_ZERO = [-1, 1];

/** The signs that some expressions must have for an operation on u to be defined. */
function requirementsOf(op: string, u: Expr): [Expr, number[]][] {
  if (op === 'invert') return [[u, NOT_ZERO]];
  const normal = op === 'log' ? logOfNormal(u) : undefined;
  if (normal) return normal.positive.map((test) => [test, POSITIVE]);
  const domain = isPrimitive(op) ? PRIMITIVES[op].domain : undefined;
  if (domain === undefined) return [];
  if ('poles' in domain) return [[call(domain.poles, u), NOT_ZERO]];
  return domain.ends.flatMap((end, side): [Expr, number[]][] => {
    if (!Number.isFinite(end)) return [];
    const room = side === 0 ? subtract(u, number(end)) : subtract(number(end), u);
    return [[end === 0 ? overOneDenominator(room) : room, domain.isClosed ? NOT_NEGATIVE : POSITIVE]];
  });
}

class Splitter {
  private readonly scope: Scope;

  constructor(scope: Scope) {
    this.scope = scope;
  }

  split(formula: Formula, cell: Cell): Stretch[] {
    if (isLeaf(formula)) return [withValue(cell, formula.value)];
    const parts = this.splitOperation(formula, cell);
    // A condition may hold at a single point between two stretches on which it does not.
    const stretches = isCondition(formula) ? parts : this.tidy(parts);
    if (stretches.length > 2 * LIMITS.pieces) {
      refuse(`the formula has more pieces than the limit of ${LIMITS.pieces}`, formula.span);
    }
    return stretches;
  }

  private tidy(stretches: Stretch[]): Stretch[] {
    return joinNeighbours(stretches, (a, b) => a.value === b.value && a.guards === b.guards);
  }

  /** Goes on wherever there is a value. */
  private each(stretches: Stretch[], next: (value: Expr, cell: Cell) => Stretch[]): Stretch[] {
    return stretches.flatMap((stretch) => (isGap(stretch.value) ? [stretch] : next(stretch.value, stretch)));
  }

  private bySign(cell: Cell, test: Expr, span: Span, choose: (sign: number) => Expr, singular = false): Stretch[] {
    return cut(cell, test, this.scope, span, singular).map(([part, sign]) =>
      withValue(part, Number.isNaN(sign) ? { kind: 'undefined', span } : choose(sign)),
    );
  }

  private require(stretches: Stretch[], test: Expr, signs: number[], span: Span): Stretch[] {
    return this.each(stretches, (value, cell) =>
      cut(cell, test, this.scope, span, true).map(([part, sign]) =>
        withValue(part, signs.includes(sign) ? value : { kind: 'undefined', span }),
      ),
    );
  }

  /** Splits an operand. `inf` may be added or maximised, but nothing else keeps it infinite for certain. */
  private operand({ op, args }: Operation, index: number, cell: Cell): Stretch[] {
    const stretches = this.split(args[index]!, cell);
    for (const { value } of op === '+' || op === 'max' ? [] : stretches) {
      if (value.kind === 'outside') {
        refuse('`inf` cannot be calculated with', value.span, 'use it as the whole value of a piece');
      }
    }
    return stretches;
  }

  private splitOperation(formula: Operation, cell: Cell): Stretch[] {
    const { op, args, span } = formula;
    if (op === 'inf') return [withValue(cell, { kind: 'outside', span })];
    if (op === 'and' || op === 'or') {
      const neutral = op === 'and' ? ONE : ZERO;
      return args.reduce(
        (stretches, arg) =>
          this.each(stretches, (value, part) => (value === neutral ? this.split(arg, part) : [withValue(part, value)])),
        [withValue(cell, neutral)],
      );
    }
    const first = this.operand(formula, 0, cell);
    if (op === 'if') return this.each(first, (holds, part) => this.split(args[holds === ONE ? 1 : 2]!, part));
    if (args.length === 1) return this.each(first, (u, part) => this.unary(op, u, part, span));
    let stretches = first;
    for (let index = 1; index < args.length; index++) {
      const combined = this.each(stretches, (left, outer) =>
        this.each(this.operand(formula, index, outer), (right, part) => this.binary(op, left, right, part, span)),
      );
      stretches = isCondition(formula) ? combined : this.tidy(combined);
    }
    return stretches;
  }

  private unary(op: string, u: Expr, cell: Cell, span: Span): Stretch[] {
    if (op === 'not') return [withValue(cell, subtract(ONE, u))];
    if (op === 'min' || op === 'max') return [withValue(cell, u)];
    if (op === 'abs') return this.bySign(cell, u, span, (sign) => product(number(sign), u));
    if (op === 'sign') return this.bySign(cell, u, span, number);
    return requirementsOf(op, u).reduce(
      (stretches, [test, signs]) => this.require(stretches, test, signs, span),
      this.decided(applySmooth(op, [u]), cell, span),
    );
  }

  /** A rewrite for accuracy may have cases of its own. */
  private decided(value: Expr, cell: Cell, span: Span): Stretch[] {
    const choice = termsOf(value).find(({ kind, varies }) => kind === 'select' && varies);
    if (choice === undefined) return [withValue(cell, value)];
    const [test, positive, otherwise] = choice.args as [Expr, Expr, Expr];
    const sides = this.bySign(cell, test, span, (sign) =>
      sum(subtract(value, choice), sign > 0 ? positive : otherwise),
    );
    return this.each(sides, (side, part) => this.decided(side, part, span));
  }

  private binary(op: string, left: Expr, right: Expr, cell: Cell, span: Span): Stretch[] {
    if (op === '+' || op === '*') return [withValue(cell, applySmooth(op, [left, right]))];
    if (op === '^') return this.power(left, right, cell, span);
    const choose = (sign: number): Expr => {
      if (!COMPARISONS.includes(op)) return sign > 0 === (op === 'max') ? left : right;
      const holds = op === '!=' ? sign !== 0 : op.includes('<=>'[sign + 1]!);
      return holds ? ONE : ZERO;
    };
    // An equality picks out a single point, which must stay visible to the check of continuity.
    return this.bySign(cell, subtract(left, right), span, choose, op === '==' || op === '!=');
  }

  private power(base: Expr, exponent: Expr, cell: Cell, span: Span): Stretch[] {
    const plain = [withValue(cell, power(base, exponent))];
    const whole = integerOf(exponent);
    if (whole !== undefined) return whole < 0 ? this.require(plain, base, NOT_ZERO, span) : plain;
    return cut(cell, base, this.scope, span, true).flatMap(([part, sign]) => {
      if (sign === 0) return this.require([withValue(part, ZERO)], exponent, POSITIVE, span);
      if (sign !== 1) return [withValue(part, { kind: 'undefined', span })];
      const factors = factorsOf(base).map(asPower);
      if (exponent.varies || factors.every(([inner, count]) => !inner.varies || count === ONE)) {
        return [withValue(part, power(base, exponent))];
      }
      // (x^2)^0.5 is |x|: each factor is raised by its size.
      return factors.reduce(
        (stretches, [inner, count]) =>
          this.each(stretches, (value, outer) =>
            this.bySign(outer, inner, span, (innerSign) =>
              product(value, power(innerSign < 0 ? negate(inner) : inner, product(count, exponent))),
            ),
          ),
        [withValue(part, ONE)],
      );
    });
  }
}

/** Covers the region with the stretches of a function. */
export function splitDefinition({ formula, domain }: Definition, region: Region, scope: Scope): Stretch[] {
  const splitter = new Splitter(scope);
  const whole = { ...region, guards: [] };
  if (domain === undefined) return splitter.split(formula, whole);
  return splitter
    .split(domain.formula, whole)
    .flatMap((stretch) =>
      stretch.value === ONE
        ? splitter.split(formula, stretch)
        : [withValue(stretch, { kind: 'outside', span: domain.formula.span })],
    );
}
