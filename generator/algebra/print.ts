import type Fraction from 'fraction.js';
import { toNumber } from '../numeric/big.js';
import { asPower, type Expr, factorsOf, HALF, looksNegative, negate, number, ONE, power } from './expression.js';

const SUM = 1;
const PRODUCT = 2;
const POWER = 3;
const ATOM = 4;

type Printed = [text: string, precedence: number];

/** Beyond this size an expression is no use to a reader. */
const LARGEST_PRINTED = 600;

/** A fraction that is better read as a decimal, such as 1.345 or 1e-9. */
function asDecimal(value: Fraction): string | undefined {
  const long = value.d > 12n || value.n > 10n ** 15n;
  return long && 10n ** 400n % value.d === 0n ? String(value.valueOf()).replace('e+', 'e') : undefined;
}

function printProduct(e: Expr, wrap: (inner: Expr, least: number) => string): Printed {
  const above: string[] = [];
  const below: string[] = [];
  for (const factor of factorsOf(e)) {
    const [base, exponent] = asPower(factor);
    if (factor.kind === 'number') {
      const decimal = asDecimal(factor.value);
      if (decimal !== undefined || factor.value.n !== 1n) above.push(decimal ?? String(factor.value.n));
      if (decimal === undefined && factor.value.d !== 1n) below.push(String(factor.value.d));
    } else if (looksNegative(exponent)) below.push(wrap(power(base, negate(exponent)), POWER));
    else above.push(wrap(factor, POWER));
  }
  const numerator = above.join(' * ') || '1';
  if (below.length === 0) return [numerator, above.length > 1 ? PRODUCT : ATOM];
  return [`${numerator} / ${below.length > 1 ? `(${below.join(' * ')})` : below[0]}`, PRODUCT];
}

function printNode(e: Expr, names: Readonly<Record<string, string>>): Printed {
  const wrap = (inner: Expr, least: number): string => {
    const [text, precedence] = printNode(inner, names);
    return precedence < least ? `(${text})` : text;
  };
  if (looksNegative(e)) {
    const [first, ...rest] = factorsOf(e);
    const bare = first === number(-1) && rest.length === 1 ? rest[0]! : negate(e);
    return [`-${wrap(bare, PRODUCT)}`, SUM];
  }
  switch (e.kind) {
    case 'real':
      return [String(toNumber(e.value)), toNumber(e.value) < 0 ? SUM : ATOM];
    case 'pi':
      return ['pi', ATOM];
    case 'variable':
      return [names[e.name] ?? e.name, ATOM];
    case 'parameter':
      return [e.name, ATOM];
    case 'hold':
      return printNode(e.args[0]!, names);
    case 'call':
      return [e.name === 'exp' && e.args[0] === ONE ? 'e' : `${e.name}(${wrap(e.args[0]!, 0)})`, ATOM];
    case 'select': {
      const [test, positive, otherwise] = e.args as [Expr, Expr, Expr];
      if (test === positive && otherwise === negate(test)) return [`abs(${wrap(test, 0)})`, ATOM];
      return [`${wrap(test, SUM)} > 0 ? ${wrap(positive, SUM)} : ${wrap(otherwise, SUM)}`, 0];
    }
    case 'sum': {
      const terms = e.args.toReversed().sort((a, b) => Number(looksNegative(a)) - Number(looksNegative(b)));
      const tail = terms
        .slice(1)
        .map((term) => (looksNegative(term) ? ` - ${wrap(negate(term), PRODUCT)}` : ` + ${wrap(term, PRODUCT)}`));
      return [wrap(terms[0]!, SUM) + tail.join(''), SUM];
    }
    case 'power':
      if (e.args[1] === HALF) return [`sqrt(${wrap(e.args[0]!, 0)})`, ATOM];
      if (looksNegative(e.args[1]!)) return printProduct(e, wrap);
      return [`${wrap(e.args[0]!, ATOM)}^${wrap(e.args[1]!, ATOM)}`, POWER];
    default:
      return printProduct(e, wrap);
  }
}

export const TOO_LONG = '(too long to show)';

/** An expression in the syntax of specs. `names` renames variables. */
export function print(e: Expr, names: Readonly<Record<string, string>> = {}): string {
  return e.size > LARGEST_PRINTED ? TOO_LONG : printNode(e, names)[0];
}
