import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, it } from 'vitest';
import * as exponential from '../../generated/exponential.js';
import * as power from '../../generated/power.js';
import { expectNear } from '../support/cones.js';
import { coneGen, MAIN, ROOT, scratch } from '../support/shell.js';

function rowsOf(args, options) {
  const { status, stdout, stderr } = coneGen(['project', ...args], options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout
    .trimEnd()
    .split('\n')
    .map((row) => row.split(',').map(Number));
}

it("gives the module's own numbers for a bundled name and for a path", () => {
  const want = [[...exponential.project([1, 2, 3])], [...exponential.project([-1, 2, -3])]];
  expect(rowsOf(['exponential', '--point=1,2,3', '--point', '-1,2,-3'])).toEqual(want);
  expect(rowsOf(['cones/exponential.yaml', '-'], { cwd: ROOT, input: '1 2 3\n-1 2 -3' })).toEqual(want);
  const { stdout } = coneGen(['project', 'exponential', '--format', 'json'], { input: '[[1,2,3],[-1,2,-3]]' });
  expect(JSON.parse(stdout)).toEqual(want);
});

it.each([
  ['cone', 'project'],
  ['dual', 'projectDual'],
  ['polar', 'projectPolar'],
])('projects onto the %s by both methods, with a parameter and a layout', (onto, name) => {
  const v = [0.5, -0.2, 3];
  for (const method of ['fast', 'nested']) {
    const [row] = rowsOf(['power', `--point=${v}`, '--onto', onto, '--method', method, '--set', 'alpha=0.3']);
    expectNear(row, power.create({ alpha: 0.3 })[name](v), v);
  }
});

it("reads columns in a header's order, and says that it answers in the cone's", () => {
  const cwd = scratch({ 'a.csv': 'delta,x,eta\n3,1,2\n', 'b.csv': 'delta,x1,x2,eta\n1,3,4,0\n' });
  expect(coneGen(['project', 'exponential', 'a.csv'], { cwd })).toMatchObject({
    stdout: `${exponential.project([1, 2, 3])}\n`,
    stderr: "The results are in the cone's own order: x, eta, delta.\n",
  });
  expectNear(rowsOf(['second-order', 'b.csv'], { cwd })[0], [3, 1.8, 2.4, 0], [5]);
});

it('keeps the rows before a bad one', () => {
  expect(coneGen(['project', 'exponential'], { input: '0,1,2\n1,2\n' })).toMatchObject({
    status: 2,
    stdout: '0,1,2\n',
    stderr: expect.stringMatching(/^stdin:2:1: error: a point of this cone has 3 numbers/),
  });
});

it.each([
  [['exponential', '--point=1,2'], 'has 3 numbers'],
  [['exponential', '--point=1,2,x'], '`x` is not a finite number'],
  [['exponential', '--point=1,2,3', '--set', 'k=1'], 'has no parameters'],
  [['power', '--point=1,2,3', '--set', 'alpha=2'], 'outside its range'],
  [['power', '--point=1,2,3', '--set', 'alpha'], 'name=number'],
  [['exponential', '--point=1,2,3', '--onto', 'moon'], 'moon'],
  [['exponential', 'a.csv', '--point=1,2,3'], 'not both'],
  [['exponential', 'none.csv'], 'cannot read none.csv: no such file'],
  [['exponentail', '--point=1,2,3'], 'ell1, exponential'],
])('refuses %j', (args, cause) => {
  expect(coneGen(['project', ...args])).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});

it('streams a million rows through a small heap', () => {
  const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=32' };
  const { status, stdout } = coneGen(['project', 'exponential'], {
    input: '1.25,2.5,-3.75\n'.repeat(1e6),
    env,
    node: [],
  });
  expect([status, stdout.split('\n').length]).toEqual([0, 1e6 + 1]);
});

it('ends quietly on a closed pipe', async () => {
  const cwd = scratch({ 'a.csv': '1,2,3\n'.repeat(200_000) });
  const child = spawn(process.execPath, [MAIN, 'project', 'exponential', 'a.csv'], { cwd });
  const complaints = child.stderr.toArray();
  child.stdout.once('data', () => child.stdout.destroy());
  expect([await once(child, 'close'), await complaints]).toEqual([[0, null], []]);
});

it('takes lists of values, from the command line or a file', () => {
  const cwd = scratch({ 'upper.csv': 'upper\n1\ninf\n' });
  expect(rowsOf(['box', '--point=1,3,5', '--set', 'lower=-1,0,upper=upper.csv'], { cwd })).toEqual([[2, 2, 5]]);
  const each = ['0.2', '0.7'].map((alpha) => rowsOf(['power', '--point=1,2,3', '--set', `alpha=${alpha}`])[0]);
  expect(rowsOf(['power', '--point=1,2,3', '--point=1,2,3', '--set', 'alpha=0.2,0.7'])).toEqual(each);
});

it.each([
  [['power', '--point=1,2,3', '--set', 'alpha=0.2,0.7'], 'values for 2 points, but there are only 1'],
  [['box', '--point=1,2,3', '--set', 'upper=1,2,3'], 'length 3, but x has 2 entries'],
  [['log-det', '--point=1,2,3,4'], 'nearest valid lengths are 3 and 5'],
  [['exponential', '--no-point'], 'this option takes a value'],
])('%j is refused', (args, cause) => {
  expect(coneGen(['project', ...args])).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
});

it('writes a result beyond the doubles as JSON', () => {
  const { stdout } = coneGen(['project', 'lorentz', '--point=1.7e308,1.7e308,1.7e308', '--format', 'json']);
  expect(JSON.parse(stdout)[0][0]).toBe(Infinity);
});
