import { existsSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { basename, dirname, join, posix, relative } from 'node:path';
import type { Diagnostic } from '../common/diagnostics.js';
import { GENERATED_MARK, NOT_RUN } from '../common/package.js';
import {
  distinct,
  foldersOf,
  type GeneratedFile,
  isTestFile,
  type Output,
  OWN_FILES,
  packageProblem,
  solverFiles,
  type Target,
} from '../emit/places.js';
import { markFor } from '../emit/text.js';
import type { FileOptions } from '../targets.js';
import { remembered } from './cache.js';
import { BAD_INPUT, CHECK_FAILED, DONE, Failure, onDisk } from './failure.js';
import { currentText, isFolder, readText, requireOurs, writeAtomically } from './files.js';
import { CATALOGUE, compileText, locateSpec, specsIn } from './specs.js';
import { reportStale } from './stale.js';
import { coloursFor, note, reportDiagnostics, reportFailure } from './terminal.js';

export interface BuildOptions {
  readonly specs: readonly string[];
  readonly out: string;
  readonly target: readonly Target[];
  readonly tests: boolean;
  readonly package: string;
  readonly check?: boolean | undefined;
  readonly strict?: boolean | undefined;
  readonly solver?: boolean | undefined;
  readonly prune?: boolean | undefined;
}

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

/** What a spec's build leaves: each target's files, the main one first. */
interface Built {
  readonly name: string;
  readonly groups: Output[][];
  readonly accuracy: string;
  readonly warnings: Diagnostic[];
}

/** Undefined, and reported, if the spec is refused. */
async function buildText(text: string, path: string, options: FileOptions): Promise<Built | undefined> {
  const [{ filesOf }, { showError }] = await Promise.all([import('../targets.js'), import('../analysis/describe.js')]);
  const { result, diagnostics } = await compileText(text, path, (compilation) => {
    const { error, points } = compilation.verification;
    const accuracy = `worst error ${showError(error)} ‖v‖ on ${points} points`;
    return { name: compilation.analysis.spec.name, groups: filesOf(compilation, options), accuracy };
  });
  if (result === undefined) reportDiagnostics(diagnostics);
  return result && { ...result, warnings: diagnostics };
}

/** A compiler that could not be run may run the next time. */
const isLasting = ({ warnings }: Built): boolean => !warnings.some(({ message }) => message.startsWith(NOT_RUN));

/** One call of `build`. A failure is reported and counted, and the other specs go on. */
export class Build {
  status = DONE;
  private readonly options: BuildOptions;
  /** The spec of each file, by the file's name in lower case: some file systems tell no cases apart. */
  private readonly owners = new Map<string, string>();

  /** What a check has found. Specs share some files, which are reported once. */
  readonly stale = new Set<string>();
  hasLeftovers = false;

  constructor(options: BuildOptions) {
    const problem = packageProblem(options.package);
    if (problem !== undefined) throw new Failure(problem);
    if (options.solver && !options.target.includes('c'))
      throw new Failure(
        '--solver needs --target c',
        'TypeScript has the solver in cone-gen/model, and Python with --target cvxpy',
      );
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

  /** Writes the files that differ, or in a check reports them. Undefined if a check fails. */
  private async put(spec: string, files: readonly GeneratedFile[]): Promise<GeneratedFile[] | undefined> {
    const changed = files.filter(({ path, text }) => currentText(path) !== text);
    if (this.options.check && changed.length > 0) {
      await reportStale(
        spec,
        changed.filter(({ path }) => !this.stale.has(path)),
      );
      for (const { path } of changed) this.stale.add(path);
      this.fallShort();
      return undefined;
    }
    const isOurs = (text: string): boolean => markOf(text) !== undefined;
    for (const { path } of changed) requireOurs(path, isOurs, 'move it, or change `name` or --out');
    writeAtomically(changed);
    return changed;
  }

  async buildSpec(spec: string): Promise<void> {
    const { out, check, target, tests, solver = false, package: name } = this.options;
    // A check compares texts, which no compiler changes.
    const options = { targets: distinct(target), tests, package: name, checks: !check };
    const text = readText(spec);
    const compiles = target.some((each) => !['ts', 'js'].includes(each));
    const make = (): Promise<Built | undefined> => buildText(text, spec, options);
    const built = await (check ? make() : remembered({ path: spec, text, options, compiles }, make, isLasting));
    if (built === undefined) {
      this.status = BAD_INPUT;
      return;
    }
    reportDiagnostics(built.warnings);
    if (this.options.strict && built.warnings.length > 0) this.fallShort();
    this.claim(spec, built.name, built.groups.flat());
    const groups = built.groups.map((files) => files.map(({ path, text }) => ({ path: join(out, path), text })));
    const shared = solverFiles(target, solver).map(({ path, text }) => ({ path: join(out, path), text }));
    const changed = await this.put(spec, [...groups.flat(), ...shared]);
    if (changed === undefined) return;
    for (const files of groups) {
      const { path } = files[0]!;
      const isNew = files.some((file) => changed.includes(file));
      const outcome = isNew
        ? `${colours.green('wrote')} ${path}${tests ? ' and its tests' : ''}`
        : `${path} is current`;
      console.log(`${outcome}; ${built.accuracy}`);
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

  /**
   * Generated files whose spec is gone, or now has another name. A file's mark has only its spec's file name, so any
   * other spec of that name keeps it: a bundled one, or one in this folder or near those that the arguments name.
   */
  private leftovers(): string[] {
    const { specs, out } = this.options;
    const unclaimed = this.candidates()
      .filter((file) => !this.owners.has(file.toLowerCase()))
      .map((file) => ({ path: join(out, file), mark: markOf(currentText(join(out, file))) }))
      .filter(({ mark }) => mark?.startsWith(`${GENERATED_MARK} from `));
    if (unclaimed.length === 0) return [];
    const built = [...this.owners.values()].filter(existsSync).map((spec) => realpathSync(spec));
    // A folder outside this one may have siblings, as ../cones/ot has ../cones/stats.
    const around = (folder: string): string => (/^[./\\]*$/.test(dirname(folder)) ? folder : dirname(folder));
    const named = specs.map((given) => relative('.', isFolder(given) ? given : dirname(given)) || '.');
    const own = [...new Set(['.', ...named, ...named.map(around)])].flatMap((folder) => specsIn(folder, true));
    const bundled = specsIn(CATALOGUE).filter((spec) => !built.some((each) => basename(each) === basename(spec)));
    const marks = [...own, ...bundled]
      .filter((spec) => !built.includes(realpathSync(spec)))
      .map((spec) => markFor(basename(spec)));
    return unclaimed.filter(({ mark }) => !marks.includes(mark!)).map(({ path }) => path);
  }

  handleLeftovers(): void {
    const { check, prune, specs } = this.options;
    for (const path of check || prune || specs.some(isFolder) ? this.leftovers() : []) {
      if (prune) onDisk('delete', path, () => rmSync(path));
      if (check) this.fallShort();
      this.hasLeftovers = !prune;
      if (check || prune) console.log(prune ? `deleted ${path}` : `${path} is left over`);
      else note(`${path} is left over: its spec is gone. --prune deletes it.`);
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
  if (run.status === CHECK_FAILED && options.check && (run.stale.size > 0 || run.hasLeftovers)) {
    const { specs, out, target, tests, package: name } = options;
    const flags = [
      ...(target.join() === 'ts' ? [] : target.map((each) => `--target ${each}`)),
      ...(options.solver ? ['--solver'] : []),
      ...(tests ? [] : ['--no-tests']),
      ...(name === 'cones' ? [] : [`--package ${name}`]),
      ...(run.hasLeftovers ? ['--prune'] : []),
    ];
    note(`To update: cone-gen build ${[...specs, '--out', out, ...flags].join(' ')}`);
  }
  return run.status;
}
