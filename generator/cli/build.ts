import { existsSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { createTwoFilesPatch } from 'diff';
import { showError } from '../analysis/describe.js';
import { GENERATED_MARK } from '../common/package.js';
import { markFor } from '../emit/header.js';
import {
  foldersOf,
  type GeneratedFile,
  isTestFile,
  type Output,
  OWN_FILES,
  packageProblem,
  type Target,
} from '../emit/places.js';
import { filesOf } from '../targets.js';
import { BAD_INPUT, CHECK_FAILED, DONE, Failure, onDisk } from './failure.js';
import { currentText, isFolder, requireOurs, writeAtomically } from './files.js';
import { compileFile, locateSpec, specsIn } from './specs.js';
import { coloursFor, note, reportFailure } from './terminal.js';

export interface BuildOptions {
  readonly specs: readonly string[];
  readonly out: string;
  readonly target: readonly Target[];
  readonly tests: boolean;
  readonly package: string;
  readonly check?: boolean | undefined;
  readonly prune?: boolean | undefined;
}

const LONGEST_DIFF = 60;
const colours = coloursFor(process.stdout);

/** The first line of a generated file, without its comment sign; undefined for any other file. */
function markOf(text = ''): string | undefined {
  const line = /^(?:\/\/|#) (.*)/.exec(text)?.[1];
  return line?.startsWith(GENERATED_MARK) ? line : undefined;
}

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

  /** Specs share some files, whose difference is shown once. */
  private readonly shown = new Set<string>();

  constructor(options: BuildOptions) {
    const problem = packageProblem(options.package);
    if (problem !== undefined) throw new Failure(problem);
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

  private claim(spec: string, name: string, files: readonly Output[]): void {
    const paths = files.filter(({ role }) => role !== 'shared').map(({ path }) => path.toLowerCase());
    this.forget(spec);
    const rival = paths.map((path) => this.owners.get(path)).find(Boolean);
    if (rival !== undefined) throw new Failure(`its name, ${name}, is taken by ${rival}`, 'change `name` in one', spec);
    for (const path of paths) this.owners.set(path, spec);
  }

  async buildSpec(spec: string): Promise<void> {
    const { out, check, tests, target, package: name } = this.options;
    // A check compares texts, which no compiler changes.
    const options = { targets: [...new Set(target)], tests, package: name, checks: !check };
    const built = await compileFile(spec, (compilation) => ({ ...compilation, groups: filesOf(compilation, options) }));
    if (built === undefined) {
      this.status = BAD_INPUT;
      return;
    }
    this.claim(spec, built.analysis.spec.name, built.groups.flat());
    const groups = built.groups.map((files) => files.map(({ path, text }) => ({ path: join(out, path), text })));
    const changed = groups.flat().filter(({ path, text }) => currentText(path) !== text);
    if (check && changed.length > 0) {
      for (const file of changed.filter(({ path }) => !this.shown.has(path))) showDifference(file);
      for (const { path } of changed) this.shown.add(path);
      this.fallShort();
      return;
    }
    const isOurs = (text: string): boolean => markOf(text) !== undefined;
    for (const { path } of changed) requireOurs(path, isOurs, 'move it, or change `name` or --out');
    writeAtomically(changed);
    const { error, points } = built.verification;
    for (const files of groups) {
      const { path } = files[0]!;
      const isNew = files.some((file) => changed.includes(file));
      const outcome = isNew
        ? `${colours.green('wrote')} ${path}${tests ? ' and its tests' : ''}`
        : `${path} is current`;
      console.log(`${outcome}; worst error ${showError(error)} ‖v‖ on ${points} points`);
    }
  }

  /** The files, within the output folder, that may be those of these targets' specs. */
  private candidates(): string[] {
    const { out, target, tests, package: name } = this.options;
    const within = (folder: string): string[] =>
      isFolder(join(out, folder)) ? readdirSync(join(out, folder)).map((file) => posix.join(folder, file)) : [];
    const files = target.flatMap((each) =>
      foldersOf(each, name)
        .flatMap(within)
        .filter((file) => OWN_FILES[each].test(file)),
    );
    return [...new Set(files)].filter((file) => (tests || !isTestFile(file)) && !isFolder(join(out, file))).sort();
  }

  /** Generated files whose spec now has another name, or is in none of the folders that the arguments point into. */
  private leftovers(): string[] {
    const { specs, out } = this.options;
    const beside = (path: string): string[] => readdirSync(dirname(path));
    const known = specs.flatMap((given) => (isFolder(given) ? specsIn(given) : beside(locateSpec(given).path)));
    const built = new Set([...this.owners.values()].map((spec) => basename(spec)));
    const marks = known.map((path) => basename(path)).flatMap((name) => (built.has(name) ? [] : [markFor(name)]));
    const isOrphan = (mark: string | undefined): boolean =>
      mark?.startsWith(`${GENERATED_MARK} from `) === true && !marks.includes(mark);
    return this.candidates()
      .filter((file) => !this.owners.has(file.toLowerCase()))
      .map((file) => join(out, file))
      .filter((path) => isOrphan(markOf(currentText(path))));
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
    const { specs, out, target, tests, package: name } = options;
    const flags = [
      ...(target.join() === 'ts' ? [] : target.map((each) => `--target ${each}`)),
      ...(tests ? [] : ['--no-tests']),
      ...(name === 'cones' ? [] : [`--package ${name}`]),
    ];
    note(`To update: cone-gen build ${[...specs, '--out', out, ...flags, '--prune'].join(' ')}`);
  }
  return run.status;
}
