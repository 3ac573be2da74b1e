import { existsSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { createTwoFilesPatch } from 'diff';
import { showError } from '../analysis/describe.js';
import { GENERATED_MARK } from '../common/package.js';
import { markFor } from '../emit/header.js';
import { filesOf, type GeneratedFile } from '../pipeline.js';
import { BAD_INPUT, CHECK_FAILED, DONE, Failure, onDisk } from './failure.js';
import { currentText, isFolder, requireOurs, writeAtomically } from './files.js';
import { compileFile, locateSpec, specsIn } from './specs.js';
import { coloursFor, note, reportFailure } from './terminal.js';

export interface BuildOptions {
  readonly specs: readonly string[];
  readonly out: string;
  readonly check?: boolean | undefined;
  readonly prune?: boolean | undefined;
}

const LONGEST_DIFF = 60;
const colours = coloursFor(process.stdout);

/** The spec files that one argument stands for. */
export function expand(given: string): string[] {
  const paths = isFolder(given) ? specsIn(given) : [locateSpec(given).path];
  if (paths.length === 0) throw new Failure(`there is no .yaml or .yml file in ${given}`);
  return paths;
}

function showDifference({ path, text }: GeneratedFile): void {
  const current = currentText(path);
  console.log(`${path} is ${current === undefined ? 'missing' : 'stale'}`);
  if (current === undefined) return;
  const patch = createTwoFilesPatch(path, path, current, text, 'on disk', 'from the spec', { context: 2 });
  const lines = patch.trimEnd().split('\n').slice(1);
  for (const line of lines.slice(0, LONGEST_DIFF)) {
    console.log(line.startsWith('+') ? colours.green(line) : line.startsWith('-') ? colours.red(line) : line);
  }
  if (lines.length > LONGEST_DIFF) console.log(`… and ${lines.length - LONGEST_DIFF} more lines`);
}

/** One call of `build`. A failure is reported and counted, and the other specs go on. */
export class Build {
  status = DONE;
  private readonly options: BuildOptions;
  /** The spec of each file, by the file's name in lower case: some file systems tell no cases apart. */
  private readonly owners = new Map<string, string>();

  constructor(options: BuildOptions) {
    this.options = options;
  }

  async attempt(step: () => Promise<void> | void): Promise<void> {
    try {
      await step();
    } catch (error) {
      reportFailure(error);
      this.status = BAD_INPUT;
    }
  }

  private fallShort(): void {
    this.status = Math.max(this.status, CHECK_FAILED);
  }

  /** Frees the names of a spec's files, as when it is deleted or about to be built again. */
  forget(spec: string): void {
    for (const [file, owner] of this.owners) if (owner === spec) this.owners.delete(file);
  }

  async buildSpec(spec: string): Promise<void> {
    const built = await compileFile(spec, (compilation) => ({ ...compilation, files: filesOf(compilation) }));
    if (built === undefined) {
      this.status = BAD_INPUT;
      return;
    }
    this.forget(spec);
    const rival = this.owners.get(built.files[0]!.path.toLowerCase());
    if (rival !== undefined) {
      throw new Failure(`its name, ${built.analysis.spec.name}, is taken by ${rival}`, 'change `name` in one', spec);
    }
    for (const { path } of built.files) this.owners.set(path.toLowerCase(), spec);
    const { out, check } = this.options;
    const files = built.files.map(({ path, text }) => ({ path: join(out, path), text }));
    const changed = files.filter(({ path, text }) => currentText(path) !== text);
    if (check && changed.length > 0) {
      changed.forEach(showDifference);
      this.fallShort();
      return;
    }
    for (const { path } of changed) requireOurs(path, `// ${GENERATED_MARK}`, 'move it, or change `name` or --out');
    writeAtomically(changed);
    const { error, points } = built.verification;
    const outcome =
      changed.length > 0 ? `${colours.green('wrote')} ${files[0]!.path} and its tests` : `${files[0]!.path} is current`;
    console.log(`${outcome}; worst error ${showError(error)} ‖v‖ on ${points} points`);
  }

  /** Generated files whose spec now has another name, or is in none of the folders that the arguments point into. */
  private leftovers(): string[] {
    const { specs, out } = this.options;
    const beside = (path: string): string[] => readdirSync(dirname(path));
    const known = specs.flatMap((given) => (isFolder(given) ? specsIn(given) : beside(locateSpec(given).path)));
    const built = new Set([...this.owners.values()].map((spec) => basename(spec)));
    const marks = known.map((path) => basename(path)).flatMap((name) => (built.has(name) ? [] : [markFor(name)]));
    return (existsSync(out) ? readdirSync(out).sort() : [])
      .filter((file) => file.endsWith('.ts') && !this.owners.has(file.toLowerCase()) && !isFolder(join(out, file)))
      .map((file) => join(out, file))
      .filter((path) => {
        const text = currentText(path);
        return text?.startsWith(GENERATED_MARK) && !marks.some((mark) => text.startsWith(mark));
      });
  }

  handleLeftovers(): void {
    const { check, prune, specs } = this.options;
    for (const path of check || prune || specs.some(isFolder) ? this.leftovers() : []) {
      if (prune) onDisk('delete', path, () => rmSync(path));
      if (check) this.fallShort();
      if (check || prune) console.log(prune ? `deleted ${path}` : `${path} is left over`);
      else note(`${path} is left over: its spec is not among these. --prune deletes it.`);
    }
  }
}

export async function build(options: BuildOptions): Promise<number> {
  const run = new Build(options);
  const paths = new Map<string, string>();
  for (const given of options.specs) {
    await run.attempt(() => {
      for (const path of expand(given)) paths.set(existsSync(path) ? realpathSync(path) : path, path);
    });
  }
  for (const path of paths.values()) await run.attempt(() => run.buildSpec(path));
  // A spec that failed may own any of the files.
  if (run.status !== BAD_INPUT) await run.attempt(() => run.handleLeftovers());
  if (run.status === CHECK_FAILED) {
    note(`To update: cone-gen build ${options.specs.join(' ')} --out ${options.out} --prune`);
  }
  return run.status;
}
