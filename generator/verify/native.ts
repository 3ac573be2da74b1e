// Compiles a cone's C with a test program, and runs it.
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compilerCommand } from '../common/package.js';

/** `failed` is a fault in the C. `unrun` is a lack on this machine. */
export type Outcome = { readonly kind: 'passed' } | { readonly kind: 'failed' | 'unrun'; readonly reason: string };

/** No handler of a signal runs while this process waits for a compiler. So another removes the folder if this one dies. */
const SWEEP = `process.stdin.resume().on('close', () => fs.rmSync(process.argv[1], { recursive: true, force: true, maxRetries: 5 }))`;

/** `sources` are compiled in this order, and the last is the test program. */
export function runC(
  files: Readonly<Record<string, string>>,
  sources: readonly string[],
  libraries: readonly string[],
): Outcome {
  const [compiler, ...flags] = compilerCommand();
  const folder = mkdtempSync(join(tmpdir(), 'cone-gen-'));
  const sweeper = spawn(process.execPath, ['-e', SWEEP, folder], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
    windowsHide: true,
  });
  sweeper.on('error', () => {});
  /** What went wrong, if anything did. */
  const run = (command: string, ...args: string[]): string | undefined => {
    const { status, signal, error, stdout, stderr } = spawnSync(command, args, { encoding: 'utf8' });
    if (status === 0) return undefined;
    const lines = `${stdout ?? ''}${stderr ?? ''}`.replaceAll(folder, '').split('\n').filter(Boolean);
    return (
      error?.message ??
      lines.find((line) => /error|cannot find/.test(line)) ??
      lines[0] ??
      `it ended with ${signal ?? status}`
    );
  };
  const at = (name: string): string => join(folder, name);
  const link = (...inputs: string[]): string | undefined =>
    run(compiler, ...flags, ...inputs, '-o', at('program'), ...libraries);
  try {
    for (const [name, text] of Object.entries({ ...files, 'probe.c': 'int main(void) { return 0; }\n' }))
      writeFileSync(at(name), text);
    const lack = link(at('probe.c')) ?? run(at('program'));
    if (lack)
      return {
        kind: 'unrun',
        reason: `\`${compiler}\` cannot make a program here with ${libraries.join(' ')} (${lack})`,
      };
    const [source, program] = sources.map(at) as [string, string];
    const reason =
      run(compiler, ...flags, '-O2', '-c', source, '-o', at('cone.o')) ??
      link(program, at('cone.o')) ??
      run(at('program'));
    return reason ? { kind: 'failed', reason } : { kind: 'passed' };
  } finally {
    rmSync(folder, { recursive: true });
    sweeper.kill();
  }
}
