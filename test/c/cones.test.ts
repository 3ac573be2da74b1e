// Every bundled cone compiles without a warning and passes its emitted tests.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { isMatrix } from '../../generator/common/cone.js';
import { BUNDLED, bundled } from '../support/cones.js';
import { ROOT, scratch, shell } from '../support/shell.js';
import { folderWith, SANITIZED, STRICT } from './support.js';

async function runTests(name, folder, compiler) {
  const libraries = isMatrix((await bundled(name)).lift) ? '-llapack -lblas -lm' : '-lm';
  shell(
    `${compiler} ${STRICT} -c ${name}.c && ${compiler} ${STRICT} -O0 ${name}.test.c ${name}.o ${libraries}`,
    folder,
  );
  shell('./a.out', folder);
}

it.each(BUNDLED)('%s holds with gcc and clang, and has no writable globals', async (name) => {
  const folder = folderWith(name);
  await runTests(name, folder, 'clang -O2 -ffp-contract=off');
  await runTests(name, folder, 'gcc -O2 -fPIC');
  expect(shell(`size -A ${name}.o`, folder)).not.toMatch(/^\.t?(data|bss) +[1-9]/m);
  shell(`g++ -Wall -Werror -fsyntax-only -x c++ ${name}.h`, folder);
});

const ONE_OF_EACH_KIND = ['exponential', 'power', 'lorentz', 'radial-exponential', 'box', 'divergence', 'nuclear-norm'];

it.each(ONE_OF_EACH_KIND)('%s holds under the sanitizers, with fused multiply-adds, and with OpenMP', async (name) => {
  const folder = folderWith(name);
  await runTests(name, folder, `gcc ${SANITIZED}`);
  await runTests(name, folder, 'clang -O3 -march=native -ffp-contract=fast -fopenmp');
  await runTests(name, folder, 'gcc -O3 -march=native -ffp-contract=fast -fopenmp');
});

it.each(['exponential', 'power', 'box', 'log'])('%s holds on aarch64', (name) => {
  const program = `aarch64-linux-gnu-gcc ${STRICT} -O2 -static ${name}.c ${name}.test.c -lm`;
  shell(`${program} && qemu-aarch64 a.out`, folderWith(name));
});

it.each(['gcc -ffast-math', 'clang -Ofast', 'gcc -ffinite-math-only'])('`%s` is refused', (compiler) => {
  const source = join(ROOT, 'generated/hyperbolic.c');
  expect(shell(`! ${compiler} -c "${source}" 2>&1`, scratch())).toContain('the projector needs');
});
