import { spawn } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { coneGen, MAIN, ROOT, scratch, shell, writeFiles } from '../support/shell.js';

const read = (...path) => readFileSync(join(...path), 'utf8');
const listed = (cwd) => readdirSync(join(cwd, 'generated')).sort();

it('writes the committed bytes from another folder, and from UTF-16 with CRLF', () => {
  const spec = `\ufeff${read(ROOT, 'cones/hyperbolic.yaml').replaceAll('\n', '\r\n')}`;
  const cwd = scratch({ 'specs/deep/hyperbolic.yaml': Buffer.from(spec, 'utf16le') });
  expect(coneGen(['build', 'specs'], { cwd })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(
      /^wrote generated.hyperbolic.ts and its tests; worst error \de-16 ‖v‖ on \d+ points\n$/,
    ),
    stderr: '',
  });
  expect(listed(cwd)).toEqual(['hyperbolic.test.ts', 'hyperbolic.ts']);
  for (const file of listed(cwd)) expect(read(cwd, 'generated', file)).toBe(read(ROOT, 'generated', file));
});

it('--check shows what is stale, missing and left over, and --prune deletes only generated files', () => {
  const cwd = scratch({ 'cones/a.yaml': 'formula: x^2', 'cones/b.yaml': 'formula: x^4', 'generated/mine.ts': 'mine' });
  coneGen(['build', 'cones'], { cwd });
  expect(coneGen(['build', 'cones/a.yaml', '--check'], { cwd })).toMatchObject({ status: 0, stderr: '' });

  rmSync(join(cwd, 'cones/b.yaml'));
  writeFiles(cwd, { 'cones/a.yaml': 'formula: 3 * x^2', 'cones/c.yaml': 'formula: abs(x)' });
  const written = statSync(join(cwd, 'generated/a.ts')).mtimeMs;
  const { status, stdout, stderr } = coneGen(['build', 'cones', '--check'], { cwd });
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /a\.ts is stale.*a\.yaml has changed.*\n\+ \* +f\(x\) = 3 \* x\^2\n.*c\.ts is missing.*b\.ts is left over/s,
  );
  expect(stdout.length).toBeLessThan(1500);
  expect(stderr).toBe('To update: cone-gen build cones --out generated --prune\n');
  expect(statSync(join(cwd, 'generated/a.ts')).mtimeMs).toBe(written);
  expect(listed(cwd)).toEqual(['a.test.ts', 'a.ts', 'b.test.ts', 'b.ts', 'mine.ts']);

  expect(coneGen(['build', 'cones', '--prune'], { cwd }).status).toBe(0);
  expect(listed(cwd)).toEqual(['a.test.ts', 'a.ts', 'c.test.ts', 'c.ts', 'mine.ts']);
});

it('goes on past a bad spec, a missing one, a taken name and a file that is not its own', () => {
  const cwd = scratch({
    ...{ 'bad.yaml': 'formula: x^3', 'good.yaml': 'formula: x^2', 'twin.yaml': 'name: Good\nformula: x^4' },
    ...{ 'held.yaml': 'formula: x^2', 'generated/held.test.ts': 'mine' },
  });
  const { status, stderr } = coneGen(['build', 'bad.yaml', 'none.yaml', 'held.yaml', 'good.yaml', 'twin.yaml'], {
    cwd,
  });
  expect(status).toBe(2);
  for (const cause of [
    'bad.yaml:1:10: error',
    'no spec at none.yaml',
    'taken by good.yaml',
    'will not be overwritten',
  ]) {
    expect(stderr).toContain(cause);
  }
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(stderr).not.toContain('\x1b');
  expect(listed(cwd)).toEqual(['good.test.ts', 'good.ts', 'held.test.ts']);
  expect(read(cwd, 'generated/held.test.ts')).toBe('mine');
});

it('says why it cannot write', () => {
  const cwd = scratch({ 'a.yaml': 'formula: x^2', taken: '' });
  expect(coneGen(['build', 'a.yaml', '--out', 'taken'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('cannot create the folder taken'),
  });
});

it('--watch survives a bad edit, and finds a new spec', async () => {
  const cwd = scratch({ 'cones/a.yaml': 'formula: x^2' });
  const child = spawn(process.execPath, [MAIN, 'build', 'cones', '--watch'], { cwd });
  onTestFinished(() => child.kill());
  let log = '';
  child.stderr.on('data', (chunk) => {
    log += chunk;
  });
  const soon = (check) => vi.waitFor(check, { timeout: 120_000 });
  await soon(() => expect(log).toContain('Watching'));
  writeFiles(cwd, { 'cones/a.yaml': 'formula: x^3' });
  await soon(() => expect(log).toContain('not convex'));
  expect(read(cwd, 'generated/a.ts')).toContain('f(x) = x^2');
  writeFiles(cwd, { 'cones/a.yaml': 'formula: x^4', 'cones/b.yaml': 'formula: x^6' });
  await soon(() => expect(existsSync(join(cwd, 'generated/b.ts'))).toBe(true));
  await soon(() => expect(read(cwd, 'generated/a.ts')).toContain('f(x) = x^4'));
});

/** No compiler is needed to write C. */
const withoutCompiler = (cwd) => ({ cwd, env: { ...process.env, CC: 'no-such-compiler' } });

it("keeps the targets' files apart, and says when the C was not run", () => {
  const cwd = scratch({ 'cones/a.yaml': 'formula: abs(x)', 'cones/b.yaml': 'formula: 2 abs(x)' });
  const build = (...flags) => coneGen(['build', 'cones', ...flags], withoutCompiler(cwd));
  const all = ['ts', 'js', 'c', 'python'].flatMap((target) => ['--target', target]);
  expect(build(...all)).toMatchObject({ status: 0, stderr: expect.stringContaining('warning: the C was not run') });
  rmSync(join(cwd, 'cones/b.yaml'));
  const deleted = (target) =>
    build('--target', target, '--prune')
      .stdout.match(/(?<=deleted generated.).*/g)
      .join();
  expect(build('--target', 'c', '--check').stderr).toBe(
    'To update: cone-gen build cones --out generated --target c --prune\n',
  );
  expect(deleted('ts')).toBe('b.test.ts,b.ts');
  expect(deleted('c')).toBe('b.c,b.h,b.test.c');
  expect(deleted('js')).toBe('b.d.ts,b.js,b.test.js');
  expect(deleted('python')).toMatch(/^native.b.binding.c,native.b.c,native.b.h,src.cones.b.py,tests.test_b.py$/);
  expect(build(...all, '--check')).toMatchObject({ status: 0, stderr: '' });
});

it('writes plain JavaScript, with or without tests', () => {
  const cwd = scratch({ 'a.yaml': 'formula: x^2', 'package.json': '{ "type": "module" }' });
  const flags = ['build', 'a.yaml', '--target', 'js', '--no-tests'];
  coneGen(flags, { cwd });
  expect(listed(cwd)).toEqual(['a.d.ts', 'a.js']);
  expect(coneGen([...flags, '--check'], { cwd }).status).toBe(0);
  expect(read(cwd, 'generated/a.d.ts')).toMatch('export declare function project(');
  const script = "import('./generated/a.js').then((cone) => console.log(cone.project([0, 1, -1]).join()))";
  expect(shell(`node -e "${script}"`, cwd)).toBe('0,1,0\n');
});

it.each([
  ['--no-out', 'takes a value'],
  ['--target=rust', 'Choices'],
  ['--package=my-cones', 'cannot be the name of the Python package'],
])('refuses %s', (flag, cause) => {
  expect(coneGen(['build', 'huber', flag], { cwd: scratch() })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
});

it('--prune keeps the modules of specs in other folders and of bundled cones, and is advised only for leftovers', () => {
  const cwd = scratch({ 'cones/ot/a.yaml': 'formula: abs(x)', 'cones/stats/b.yaml': 'formula: 2 * abs(x)' });
  coneGen(['build', 'cones', 'lorentz', '--no-tests'], { cwd });
  expect(coneGen(['build', 'cones', '--check', '--no-tests'], { cwd })).toMatchObject({ status: 0, stderr: '' });
  writeFiles(cwd, { 'generated/a.ts': `${read(cwd, 'generated/a.ts')}// edited\n` });
  const { stdout, stderr } = coneGen(['build', 'cones/ot', '--check', '--no-tests'], { cwd });
  expect(stdout).toContain('cone-gen has changed, or the output was edited:\n-// edited');
  expect(stderr).toBe('To update: cone-gen build cones/ot --out generated --no-tests\n');
  coneGen(['build', 'cones/ot', '--prune', '--no-tests'], { cwd });
  expect(listed(cwd)).toEqual(['a.ts', 'b.ts', 'lorentz.ts']);
});

it('remembers a build with its warnings, and does without a cache that is damaged or cannot be written', () => {
  const cwd = scratch({ 'a.yaml': 'formula: abs(x)', file: '' });
  const build = (cache, ...flags) =>
    coneGen(['build', 'a.yaml', '--target', 'c', ...flags], {
      cwd,
      env: { ...process.env, CC: 'no-such-compiler', CONE_GEN_CACHE: join(cwd, cache) },
    });
  const first = build('cache');
  const text = read(cwd, 'generated/a.c');
  const [entry] = readdirSync(join(cwd, 'cache')).map((name) => join('cache', name));
  const made = statSync(join(cwd, entry)).mtimeMs;
  expect(first).toMatchObject({ status: 0, stderr: expect.stringContaining('the C was not run') });
  rmSync(join(cwd, 'generated/a.c'));
  expect(build('cache', '--strict')).toMatchObject({ status: 1, stdout: first.stdout, stderr: first.stderr });
  expect(statSync(join(cwd, entry)).mtimeMs).toBe(made);

  writeFiles(cwd, { [entry]: read(cwd, entry).replace('double', 'float') });
  for (const cache of ['cache', 'file/cache']) expect(build(cache).stdout).toContain('is current');
  expect(read(cwd, 'generated/a.c')).toBe(text);
  writeFiles(cwd, { 'a.yaml': 'formula: 2 * abs(x)' });
  expect(build('cache').stdout).toContain('wrote');
});

it.skipIf(process.platform === 'win32')(
  'a build that is killed in its compiler leaves no temporary folder',
  async () => {
    const cwd = scratch({
      'a.yaml': 'formula: abs(x)',
      'temporary/kept': '',
      'cc.sh': 'ls temporary > seen; kill $PPID',
    });
    const env = { ...process.env, TMPDIR: join(cwd, 'temporary'), CC: 'sh cc.sh', CONE_GEN_CACHE: join(cwd, 'cache') };
    expect(coneGen(['build', 'a.yaml', '--target', 'c'], { cwd, env }).signal).toBe('SIGTERM');
    expect(read(cwd, 'seen')).toContain('cone-gen-');
    await vi.waitFor(() => expect(readdirSync(join(cwd, 'temporary'))).toEqual(['kept']), { timeout: 60_000 });
  },
);
