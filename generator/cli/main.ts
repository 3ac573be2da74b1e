#!/usr/bin/env node
// Each command is imported when it runs, so that `--help` does not wait for the algebra.
import yargs from 'yargs';
import { hideBin } from 'yargs/helpers';
import { MANIFEST } from '../common/package.js';
import { TARGETS, type Target } from '../emit/places.js';
import { BAD_INPUT, Failure } from './failure.js';
import { reportFailure } from './terminal.js';

const SPEC = { type: 'string', demandOption: true, describe: "A spec's path, or a bundled cone's name" } as const;
const text = { type: 'string', nargs: 1 } as const;
/** For an option that may be given many times. yargs gives `false` for one with `--no-` in front. */
function all<T>(given: T | T[]): T[] {
  const values = [given].flat() as T[];
  if (values.includes(false as T)) throw new Error('--no- goes only in front of a switch; this option takes a value');
  return values;
}
const list = { ...text, coerce: all<string> } as const;
/** For any other: the last one counts. */
const last = <T>(given: T | T[]): T => all(given).at(-1)!;
const choice = <T extends string>(choices: readonly [T, ...T[]], describe: string) =>
  ({ choices, default: choices[0], nargs: 1, coerce: last<T>, describe }) as const;

const parser = yargs(hideBin(process.argv))
  .scriptName('cone-gen')
  .locale('en')
  .usage("$0 <command>\n\nGenerates exact projectors onto the cone of a convex function's perspective.")
  .parserConfiguration({ 'nargs-eats-options': true, 'dot-notation': false, 'parse-positional-numbers': false })
  .command(
    'build <specs..>',
    "Write each spec's projector and its tests",
    (command) =>
      command
        .positional('specs', { type: 'string', array: true, demandOption: true, describe: 'Specs, or folders of them' })
        .options({
          out: { ...text, default: 'generated', coerce: last<string>, describe: 'The folder to write to' },
          target: {
            ...text,
            choices: TARGETS,
            default: 'ts',
            coerce: all<Target>,
            describe: 'A language to write; may be repeated',
          },
          tests: { type: 'boolean', default: true, describe: 'Write tests too; --no-tests leaves them out' },
          package: { ...text, default: 'cones', coerce: last<string>, describe: 'The name of the Python package' },
          solver: { type: 'boolean', describe: 'With --target c, write the solver too' },
          check: { type: 'boolean', describe: 'Write nothing; exit 1 if a file is stale, missing or left over' },
          strict: { type: 'boolean', describe: 'Exit 1 if there is a warning' },
          watch: { type: 'boolean', describe: 'Build again whenever a spec changes' },
          prune: { type: 'boolean', describe: 'Delete generated files whose spec is gone' },
        })
        .conflicts('check', ['watch', 'prune'])
        .example('$0 build cones/hyperbolic.yaml', 'Write generated/hyperbolic.ts and its tests')
        .example('$0 build cones --target c --out src', 'Write a header, a source file and a test for each')
        .example('$0 build cones --check', 'In CI: fail unless generated/ is current'),
    async (options) => {
      if (options.watch) await (await import('./watch.js')).watch(options);
      else process.exitCode = await (await import('./build.js')).build(options);
    },
  )
  .command(
    'project <spec> [file]',
    'Project points onto a cone',
    (command) =>
      command
        .positional('spec', SPEC)
        .positional('file', { type: 'string', describe: 'CSV, TSV, columns, JSON or JSON Lines; - is standard input' })
        .options({
          point: { ...list, describe: 'A point, such as 1,2,3' },
          onto: choice(['cone', 'dual', 'polar'], 'The set to project onto'),
          method: choice(['fast', 'nested'], "The generated projector, or the paper's general method"),
          set: { ...list, describe: 'A parameter: alpha=0.3, w=1,2,3 or w=weights.csv' },
          header: { type: 'boolean', describe: 'The first row names the columns; --no-header says that it does not' },
          format: choice(['csv', 'json'], 'The form of the results'),
        })
        .example('$0 project exponential --point=1,2,3', 'One point, on a bundled cone')
        .example('$0 project power points.csv --set alpha=0.3', 'Every row of a file'),
    async (options) => (await import('./project.js')).project(options),
  )
  .command(
    'explain <spec>',
    "Show a cone's derivation",
    (command) =>
      command
        .positional('spec', SPEC)
        .option('html', { ...text, coerce: last<string>, describe: 'Write an offline page with graphs to this file' })
        .example('$0 explain hyperbolic --html hyperbolic.html', 'Typeset, with the cone in 3D'),
    async (options) => (await import('./explain.js')).explain(options),
  )
  .command(
    'init <name>',
    'Write a starter spec',
    (command) =>
      command
        .positional('name', { type: 'string', demandOption: true, describe: "The cone's name, or the spec's path" })
        .example('$0 init cones/barrier', 'Write cones/barrier.yaml'),
    async ({ name }) => (await import('./init.js')).init(name),
  )
  .example('$0 init barrier', 'Start a spec')
  .example('$0 build barrier.yaml', 'Generate its module and tests')
  .example('$0 project exponential --point=1,2,3', 'Try a cone with no code')
  .epilogue('Exit codes: 0 done; 1 a check failed; 2 a bad spec, input or usage.')
  .demandCommand(1, 'name a command: build, project, explain or init')
  .recommendCommands()
  .strict()
  .version(MANIFEST.version)
  .alias('help', 'h')
  .wrap(Math.min(process.stdout.columns || 110, 110))
  .fail((message, error) => {
    throw message ? new Failure(message, 'run `cone-gen --help` for the usage') : error;
  });

// A reader such as `head` closes the pipe once it has what it wants.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') process.exit();
  reportFailure(new Failure(`cannot write the results: ${error.message}`));
  process.exit(BAD_INPUT);
});

try {
  await parser.parseAsync();
} catch (error) {
  reportFailure(error);
  process.exitCode = BAD_INPUT;
}
