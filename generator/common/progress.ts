let listener: ((step: string) => void) | undefined;

/** Runs `work`, and tells `listen` what it is doing. */
export function watching<T>(listen: ((step: string) => void) | undefined, work: () => T): T {
  listener = listen;
  try {
    return work();
  } finally {
    listener = undefined;
  }
}

/** A `map` that reports how far it has come. */
export const stepThrough = <Item, Result>(
  what: string,
  items: readonly Item[],
  work: (item: Item, index: number) => Result,
): Result[] =>
  items.map((item, index) => {
    listener?.(`${what} ${index + 1} of ${items.length}`);
    return work(item, index);
  });
