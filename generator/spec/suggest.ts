import { closest, distance } from 'fastest-levenshtein';

/** "did you mean …?", if one of `names` is near enough to be a slip of the hand. */
export function suggest(written: string, names: readonly string[]): string | undefined {
  const lower = written.toLowerCase();
  const nearest = names.find((name) => name.toLowerCase() === lower) ?? closest(lower, names);
  const allowed = lower.length <= 2 ? 0 : lower.length <= 3 ? 1 : 2;
  return nearest !== undefined && distance(lower, nearest.toLowerCase()) <= allowed
    ? `did you mean \`${nearest}\`?`
    : undefined;
}

const SYNONYMS = new Map([
  ['then', 'value'],
  ['if', 'when'],
  ['condition', 'when'],
  ['else', 'otherwise'],
]);
const BOUND_KEYS = [
  ['min', 'minimum', 'low', 'lower'],
  ['max', 'maximum', 'high', 'upper'],
];

/** For a key that other formats have. `path` leads to its map in `spec`. */
export function keyHint(key: string, path: readonly PropertyKey[], spec: unknown): string | undefined {
  if (SYNONYMS.has(key)) return `did you mean \`${SYNONYMS.get(key)}\`?`;
  if (path[0] !== 'parameters' || !BOUND_KEYS.flat().includes(key)) return undefined;
  const given = (spec as { parameters: Record<PropertyKey, Record<string, unknown>> }).parameters[path[1]!]!;
  const [low, high] = BOUND_KEYS.map((keys) => keys.flatMap((each) => given[each] ?? []));
  return `in place of the bounds, write \`range: ${[...low!, path[1], ...high!].join(' <= ')}\``;
}
