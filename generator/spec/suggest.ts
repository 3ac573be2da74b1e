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
