import { getSystemErrorMap } from 'node:util';

export const DONE = 0;
export const CHECK_FAILED = 1;
export const BAD_INPUT = 2;

/** Something that the user can put right. `place` is a file, perhaps with a line and a column. */
export class Failure extends Error {
  readonly hint: string | undefined;
  readonly place: string | undefined;

  constructor(message: string, hint?: string, place?: string) {
    super(message);
    this.hint = hint;
    this.place = place;
  }
}

/** An error of the file system in plain words, such as "cannot read a.yaml: permission denied". */
export function fileFailure(action: string, path: string, error: unknown): Failure {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return new Failure(`cannot ${action} ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? message}`);
}

export function onDisk<T>(action: string, path: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw fileFailure(action, path, error);
  }
}
