import { call, type Expr, generation, hold, power, product, select, sum } from './expression.js';

/** The same operation on other operands. */
export function rebuild(e: Expr, args: readonly Expr[]): Expr {
  if (args.every((arg, index) => arg === e.args[index])) return e;
  switch (e.kind) {
    case 'sum':
      return sum(...args);
    case 'product':
      return product(...args);
    case 'power':
      return power(args[0]!, args[1]!);
    case 'call':
      return call(e.name, args[0]!);
    case 'select':
      return select(args[0]!, args[1]!, args[2]!);
    case 'hold':
      return hold(args[0]!);
    default:
      return e;
  }
}

/** A recursive function over expressions that visits a shared node once. */
export function memoised<T>(step: (e: Expr, recurse: (inner: Expr) => T) => T): (e: Expr) => T {
  let [results, age] = [new WeakMap<Expr, T>(), generation];
  const recurse = (e: Expr): T => {
    if (age !== generation) [results, age] = [new WeakMap(), generation];
    if (!results.has(e)) results.set(e, step(e, recurse));
    return results.get(e) as T;
  };
  return recurse;
}

/** Applies `rule` to every varying node, operands first. */
export function rewriter(rule: (e: Expr) => Expr): (e: Expr) => Expr {
  return memoised<Expr>((e, recurse) => (e.varies ? rule(rebuild(e, e.args.map(recurse))) : e));
}

export function substitution(target: Expr, replacement: Expr): (e: Expr) => Expr {
  return memoised<Expr>((e, recurse) => (e === target ? replacement : rebuild(e, e.args.map(recurse))));
}

export const mentioning = (target: Expr): ((e: Expr) => boolean) =>
  memoised<boolean>((e, recurse) => e === target || e.args.some(recurse));

/** Every varying node once, operands first. */
export function varyingNodes(roots: readonly Expr[]): Expr[] {
  const nodes = new Set<Expr>();
  const visit = (e: Expr): void => {
    if (!e.varies || nodes.has(e)) return;
    e.args.forEach(visit);
    nodes.add(e);
  };
  roots.forEach(visit);
  return [...nodes];
}
