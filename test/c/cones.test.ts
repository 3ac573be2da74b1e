// Every bundled cone compiles without a warning and passes its emitted tests.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { BUNDLED } from '../support/cones.js';
import { ROOT, scratch, shell } from '../support/shell.js';
import { folderWith, SANITIZED, STRICT } from './support.js';

function runTests(name, folder, compiler) {
  const libraries = readFileSync(join(folder, `${name}.h`), 'utf8').includes('-llapack')
    ? '-llapack -lblas -lm'
    : '-lm';
  shell(
    `${compiler} ${STRICT} -c ${name}.c && ${compiler} ${STRICT} -O0 ${name}.test.c ${name}.o ${libraries}`,
    folder,
  );
  shell('./a.out', folder);
}

it.each(BUNDLED)('%s holds with gcc and clang, and has no writable globals', (name) => {
  const folder = folderWith(name);
  runTests(name, folder, 'clang -O2 -ffp-contract=off');
  runTests(name, folder, 'gcc -O2 -fPIC');
  expect(shell(`size -A ${name}.o`, folder)).not.toMatch(/^\.t?(data|bss) +[1-9]/m);
  shell(`g++ -Wall -Werror -fsyntax-only -x c++ ${name}.h`, folder);
});

it.each([
  { formula: 'max(exp(a * x), x^2 + 1)', parameters: { a: 1 } },
  { formula: '(x^q - x) / (q - 1)', parameters: { q: { default: 2, range: 'q > 1' } } },
  { formula: '-log(cos(x))', domain: 'abs(x) < pi / 2', lift: 'separable' },
  { formula: 'x / (1 - exp(-x))' },
  { formula: 'w * abs(x)', parameters: { w: { default: 2, range: 'w >= 0' } } },
  { formula: 'x^2', lift: 'radial', layout: ['x', 'delta'] },
  { formula: 'abs(x)', lift: 'singular-values', entries: 'complex', level: 1 },
  { formula: '0', domain: 'x >= 0', lift: 'separable', layout: ['x'] },
])('%j, which needs parts that no bundled cone does, holds with gcc and clang', (spec) => {
  const folder = folderWith(join(scratch({ 'mine.yaml': JSON.stringify(spec) }), 'mine.yaml'));
  for (const compiler of ['gcc -O2', 'clang -O2']) runTests('mine', folder, compiler);
});

const ONE_OF_EACH_KIND = [
  'exponential',
  'power',
  'lorentz',
  'radial-exponential',
  'box',
  'divergence',
  'nuclear-norm',
  'simplex',
  'group-norm',
  'complex-psd',
];

it.each(ONE_OF_EACH_KIND)('%s holds under the sanitizers, with fused multiply-adds, and with OpenMP', (name) => {
  const folder = folderWith(name);
  runTests(name, folder, `gcc ${SANITIZED}`);
  runTests(name, folder, 'clang -O3 -march=native -ffp-contract=fast -fopenmp');
  runTests(name, folder, 'gcc -O3 -march=native -ffp-contract=fast -fopenmp');
});

it.each(['exponential', 'power', 'box', 'log'])('%s holds on aarch64', (name) => {
  const program = `aarch64-linux-gnu-gcc ${STRICT} -O2 -static ${name}.c ${name}.test.c -lm`;
  shell(`${program} && qemu-aarch64 a.out`, folderWith(name));
});

it.each([
  'gcc -ffast-math',
  'clang -Ofast',
  'gcc -ffinite-math-only',
  'gcc -funsafe-math-optimizations',
  'gcc -mfpmath=387',
])('`%s` is refused', (compiler) => {
  const source = join(ROOT, 'generated/hyperbolic.c');
  expect(shell(`! ${compiler} -c "${source}" 2>&1`, scratch())).toContain('this code needs');
});

it.each(['-funsafe-math-optimizations', '-ffast-math -fno-finite-math-only', '-freciprocal-math'])(
  '`clang %s`, which leaves no macro, fails in create',
  (flags) => {
    const [source, program] = ['generated/hyperbolic.c', 'generated/hyperbolic.test.c'].map(
      (file) => `"${join(ROOT, file)}"`,
    );
    const output = shell(
      `! (clang -O2 ${flags} -c ${source} && clang ${program} hyperbolic.o -lm && ./a.out) 2>&1`,
      scratch(),
    );
    expect(output).toMatch(/flags that change floating-point arithmetic|this code needs/);
  },
);
