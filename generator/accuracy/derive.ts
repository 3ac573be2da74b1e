// Chooses how each branch is computed: plain forms if they are accurate, else rewrites, regions, and then fits or
// extended precision.
import type { Scope } from '../algebra/evaluate.js';
import { type Expr, X } from '../algebra/expression.js';
import { varyingNodes } from '../algebra/traverse.js';
import { spread } from '../numeric/random.js';
import type { Track } from '../pieces/samples.js';
import type { Branch } from '../pieces/segments.js';
import { Candidates } from './candidates.js';
import { choicesBy } from './cover.js';
import { type Form, type Forms, Gauge, worstOf } from './measure.js';
import { ACCEPTABLE, errorsOf, type Plan, Planner, TOLERANCES } from './plan.js';
import { quickForms } from './quick.js';

export interface Derivation extends Plan {
  readonly branch: Branch;
  /** The same in extended precision, for the parameters under which the plain forms cancel. */
  readonly extended?: Plan | undefined;
  /** Cheaper forms, where there is one region, that serve a projection but maybe no prox. */
  readonly quick?: Forms | undefined;
  /** How far the plain forms would move a projection at the defaults, in eps·‖v‖. */
  readonly usualError: number;
}

/** Errors in eps that are worth a fit and extended precision, and how many choices of the parameters that is measured under. */
const WORTH_A_FIT = 5;
const LOST = 100;
const EXTENDED_SCOPES = 40;

/** Inner arguments, whose size tells the regimes of a parametric f apart better than s does. */
function keysOf(candidates: Candidates): Form[] {
  const inner = varyingNodes([candidates.value]).filter(({ kind }) => kind === 'call' || kind === 'power');
  const keys = [X, ...inner.flatMap((e) => [e.args[0]!, e]).filter(({ parametric }) => parametric)];
  return [...new Set<Expr>(keys)].slice(0, 8).map((key) => candidates.formOf(key, undefined));
}

function extendedOf(plan: Plan, planner: Planner, candidates: Candidates, tracks: readonly Track[]): Plan | undefined {
  const allLost = planner.scopesAbove(planner.errorsOf(plan), LOST);
  const lost = spread([...allLost], EXTENDED_SCOPES);
  if (lost.length === 0) return undefined;
  const { extend } = candidates.lowering;
  const choices = choicesBy((output) =>
    planner.menu.shortlists[output].map((form) => ({ ...form, node: extend(form.node) })),
  );
  const extendedUnder = (scopes: readonly Scope[]): [extended: Plan, failures: Set<Scope>] => {
    const samples = tracks.flatMap((track) => (scopes.includes(track.scope) ? track.samples : []));
    const extended = new Planner(candidates, new Gauge(samples), choices).partial(keysOf(candidates), () => false);
    return [extended, planner.scopesAbove(planner.errorsOf(extended), LOST)];
  };
  // The extended plan judges the plain forms when a cone is made, so it has to be right where they are, too.
  const scopes = [...lost, ...spread(tracks, EXTENDED_SCOPES).map(({ scope }) => scope)];
  const first = extendedUnder(scopes);
  const spoilt = [...first[1]].filter((scope) => !allLost.has(scope) && !scopes.includes(scope));
  const [extended, stillLost] =
    spoilt.length > 0 ? extendedUnder([...scopes, ...spread(spoilt, EXTENDED_SCOPES)]) : first;
  return lost.some((scope) => !stillLost.has(scope)) ? extended : undefined;
}

/** A narrow region may hold no sample of some parameters that reach it, and its forms may be undefined at those. */
function ifDefined(plan: Plan | false | undefined, gauge: Gauge): Plan | undefined {
  if (!plan) return undefined;
  const places = [...gauge.run(plan.key.node)].map((value) => plan.regions.findIndex(({ upTo }) => !(value > upTo)));
  const rowsOf = new Map<Scope, number[]>(gauge.samples.map(({ scope }) => [scope, []]));
  for (const [row, { scope }] of gauge.samples.entries()) rowsOf.get(scope)!.push(row);
  const isDefined = plan.regions.every(({ forms }, at) => {
    const skipping = [...rowsOf.values()].filter((rows) => {
      const sides = new Set(rows.map((row) => Math.sign(places[row]! - at)));
      return sides.has(-1) && sides.has(1) && !sides.has(0);
    });
    if (skipping.length === 0) return true;
    const errors = errorsOf({ key: plan.key, regions: [{ upTo: Infinity, forms }] }, gauge);
    return skipping.every((rows) => rows.some((row) => errors[row]! < 2 ** 40));
  });
  return isDefined ? plan : undefined;
}

function planFor(
  branch: Branch,
  tracks: readonly Track[],
  gauge: Gauge,
  conjugates: readonly Expr[],
  isExtreme: (scope: Scope) => boolean,
  isRelative: boolean,
): Omit<Derivation, 'usualError'> {
  const candidates = new Candidates(branch, [...new Set(tracks.map(({ scope }) => scope))]);
  for (const conjugate of conjugates.slice(0, 4)) candidates.addConjugate(conjugate);
  const strict = isRelative ? new Gauge(gauge.samples, true) : gauge;
  const plain = new Planner(candidates, strict);
  if (worstOf(plain.errorsOf(plain.single())) <= ACCEPTABLE) return { ...plain.single(), branch };

  const failures = new Set([...(isRelative ? new Planner(candidates, gauge).failures() : []), ...plain.failures()]);
  candidates.addDifferences();
  candidates.addSeries();
  for (const sample of failures) candidates.addDominantTerms(sample);
  const isParametric = branch.value.parametric || branch.origin.parametric;
  if (isParametric) candidates.addTermwise(spread(gauge.samples, 200));
  const relative = ifDefined(
    isRelative && new Planner(candidates, strict).regional(keysOf(candidates), plain.rows, TOLERANCES.slice(0, 2)),
    gauge,
  );
  if (relative) return { ...relative, branch };
  const planner = new Planner(candidates, gauge);
  const regional = ifDefined(planner.regional(keysOf(candidates), planner.rows, TOLERANCES), gauge);
  const errorOf = (plan: Plan | undefined): number => (plan ? worstOf(planner.errorsOf(plan)) : Infinity);
  // No fit can follow a parameter.
  if (!isParametric && errorOf(regional) > WORTH_A_FIT) {
    const fitted = planner.fitted(tracks);
    return { ...(regional && errorOf(regional) <= errorOf(fitted) ? regional : fitted), branch };
  }
  if (regional) return { ...regional, branch };
  // `create` probes whether the plain forms will do, and could miss a narrow region. So they have none if they can.
  const single = planner.single(planner.attainable().filter((row) => !isExtreme(gauge.samples[row]!.scope)));
  const isUsable = !planner.scopesAbove(planner.errorsOf(single), TOLERANCES.at(-1)!).has(tracks[0]!.scope);
  const extended = isUsable ? extendedOf(single, planner, candidates, tracks) : undefined;
  if (extended) return { ...single, branch, extended };
  const plan = planner.partial(keysOf(candidates), isExtreme);
  return { ...plan, branch, extended: extendedOf(plan, planner, candidates, tracks) };
}

/**
 * `conjugates` are the declared conjugate's pieces. `isExtreme` marks parameters that may be given up on. With
 * `isRelative`, forms that keep their digits where f is small are preferred.
 */
export function derive(
  branch: Branch,
  tracks: readonly Track[],
  conjugates: readonly Expr[],
  usual: Scope,
  isExtreme: (scope: Scope) => boolean,
  isRelative: boolean,
): Derivation {
  const gauge = new Gauge(tracks.flatMap(({ samples }) => samples));
  const plan = planFor(branch, tracks, gauge, conjugates, isExtreme, isRelative);
  const atDefaults = new Gauge(gauge.samples.filter(({ scope }) => scope === usual));
  const forms = plan.regions.length === 1 && !plan.extended ? plan.regions[0]!.forms : undefined;
  return { ...plan, quick: forms && quickForms(forms, gauge), usualError: worstOf(errorsOf(plan, atDefaults)) };
}
