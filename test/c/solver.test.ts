import { expect, it } from 'vitest';
import { results } from '../../examples/controller.js';
import { ROOT, shell } from '../support/shell.js';
import { folderWith, SANITIZED, STRICT, sourceOf } from './support.js';

it.each([
  [`gcc ${SANITIZED}`, ''],
  [`clang ${STRICT} -O2`, ''],
  [`aarch64-linux-gnu-gcc ${STRICT} -O2 -static`, 'qemu-aarch64'],
])('the controller finds what it does in TypeScript, with `%s`', (compiler, emulator) => {
  const folder = folderWith('pseudo-huber --solver');
  shell(`${compiler} -I. "${ROOT}/examples/controller.c" pseudo-huber.c cone_gen_solver.c -lm`, folder);
  const lines = shell(`${emulator} ./a.out`, folder).trim().split('\n');
  expect(lines.map((line) => [line.split(' ')[0], Number(line.split(' ')[1])])).toEqual(
    results.map(({ status, value }) => [status, expect.closeTo(value, 4)]),
  );
});

it('the solver refuses bad input, survives each failed allocation, and allocates nothing once it is set up', () => {
  const folder = folderWith('hyperbolic --solver');
  const sources = `${sourceOf('solver.c')} hyperbolic.c cone_gen_solver.c`;
  shell(`clang ${SANITIZED} -I. ${sources} -Wl,--wrap=malloc,--wrap=calloc -lm`, folder);
  expect(shell('./a.out 2>&1', folder)).toBe('');
});
