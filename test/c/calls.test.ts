import { join } from 'node:path';
import { expect, it } from 'vitest';
import { blocksOf, newProject, runBlocks } from '../support/manual.js';
import { coneGen, ROOT, scratch, shell, writeFiles } from '../support/shell.js';
import { folderWith, SANITIZED, STRICT, sourceOf } from './support.js';

it.each([`gcc ${SANITIZED}`, `clang ${SANITIZED}`, 'clang -O1 -g -fsanitize=thread', 'gcc -O2 -fopenmp'])(
  'three cones in one program keep their promises with `%s`',
  (compiler) => {
    const folder = folderWith('power', 'log', 'log-det');
    const libraries = '-pthread -Wl,--wrap=malloc,--wrap=calloc -llapack -lblas -lm';
    shell(`${compiler} -I. ${sourceOf('calls.c')} power.c log.c log-det.c ${libraries}`, folder);
    expect(shell('./a.out 2>&1', folder)).toBe('');
  },
);

it.each([
  ['exponential', '&cone'],
  ['power', '&cone,NULL'],
  ['radial-exponential', '&cone', 12],
  ['log', '&cone', 12],
  ['p-norm', '&cone,NULL', 300],
  ['entmax', '&cone,NULL', 100],
])('%s takes at most 32 kB of stack', (name, make, size) => {
  const folder = folderWith(name);
  const macros = [
    `HEADER="${name}.h"`,
    `CONE(name)=${name.replace('-', '_')}_##name`,
    `MAKE=${make}`,
    ...(size ? [`SIZE=${size}`] : []),
  ];
  for (const compiler of ['gcc', 'clang']) {
    shell(
      `${compiler} -O2 -I. ${macros.map((macro) => `'-D${macro}'`).join(' ')} ${sourceOf('stack.c')} ${name}.c -pthread -lm -Wl,-z,now`,
      folder,
    );
    const bytes = Number(shell('./a.out', folder));
    expect(bytes).toBeGreaterThan(1000);
    expect(bytes, compiler).toBeLessThanOrEqual(32 * 1024);
  }
});

it("takes the caller's allocator", () => {
  const folder = folderWith('log');
  writeFiles(folder, {
    'own.h': '#include <stddef.h>\nvoid *take(size_t), *takeZeros(size_t, size_t), give(void *);\n',
  });
  shell('gcc -include own.h -DCONE_GEN_MALLOC=take -DCONE_GEN_CALLOC=takeZeros -DCONE_GEN_FREE=give -c log.c', folder);
  expect(shell('nm -u log.o', folder).match(/\b(take\w*|give|\w*alloc|free)\b/g)).toEqual([
    'give',
    'take',
    'takeZeros',
  ]);
});

it.each(['math', 'string'])('a cone may be named after the header %s.h', (name) => {
  const folder = folderWith(join(scratch({ [`${name}.yaml`]: 'formula: x^2' }), `${name}.yaml`));
  shell(`gcc -I. ${name}.c ${name}.test.c -lm && ./a.out`, folder);
});

it('the build runs the C, and refuses C that gives wrong answers', () => {
  const cwd = scratch({ 'wrong.h': '#include <math.h>\n#define fabs(x) (x)\n' });
  const build = (CC) => coneGen(['build', 'exponential', '--target', 'c'], { cwd, env: { ...process.env, CC } });
  expect(build(`gcc -include ${join(cwd, 'wrong.h')}`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('the C fails its verification'),
  });
  expect(build('clang')).toMatchObject({ status: 0, stderr: '' });
});

it('the manual takes a spec to a call, with Make and with CMake', () => runBlocks(blocksOf('docs/c.md'), newProject()));

it("the README's C projects its point", () => {
  const { text } = blocksOf('README.md').find(({ kind }) => kind === 'c');
  const body = `${text}printf("%.4f %.4f %.4f", points[0], points[1], points[2]);`;
  const cwd = scratch({ 'main.c': `#include <stdio.h>\n#include "hyperbolic.h"\nint main(void) {\n${body}\n}\n` });
  shell(`cc ${STRICT} -I"${ROOT}/generated" main.c "${ROOT}/generated/hyperbolic.c" -lm`, cwd);
  const expected = JSON.parse(coneGen(['project', 'hyperbolic', '--point=3,1,-2', '--format=json']).stdout);
  expect(shell('./a.out', cwd)).toBe(expected[0].map((entry) => entry.toFixed(4)).join(' '));
});
