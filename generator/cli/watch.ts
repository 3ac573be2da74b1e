import { setTimeout as sleep } from 'node:timers/promises';
import { Build, type BuildOptions, expand } from './build.js';
import { DONE } from './failure.js';
import { readText } from './files.js';
import { note } from './terminal.js';

const INTERVAL = 200;

/** The text of each spec that can be read right now. An editor's save may remove a file for a moment. */
function snapshot(specs: readonly string[]): Map<string, string> {
  const orNothing = <T>(read: () => T[]): T[] => {
    try {
      return read();
    } catch {
      return [];
    }
  };
  const paths = specs.flatMap((given) => orNothing(() => expand(given)));
  return new Map(paths.flatMap((path) => orNothing(() => [[path, readText(path)] as const])));
}

/** Polls, because specs are small, and file events are lost on renames, network drives and containers' mounts. */
export async function watch(options: BuildOptions): Promise<never> {
  options.specs.forEach(expand);
  const run = new Build(options);
  for (let known = new Map<string, string>(); ; await sleep(INTERVAL)) {
    const current = snapshot(options.specs);
    const changed = [...current.keys()].filter((path) => current.get(path) !== known.get(path));
    const gone = [...known.keys()].filter((path) => !current.has(path));
    known = current;
    if (changed.length + gone.length === 0) continue;
    run.status = DONE;
    for (const path of gone) run.forget(path);
    for (const path of changed) await run.attempt(() => run.buildSpec(path));
    if (run.status === DONE) await run.attempt(() => run.handleLeftovers());
    note('Watching for changes. Ctrl-C stops.');
  }
}
