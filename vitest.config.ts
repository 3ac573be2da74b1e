import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

// Most of the tests' time goes on builds. Those run a third faster from the compiled generator, in workers that stay
// warm from file to file and have room for short-lived BigInts.
const compiled = {
  find: /^(\.\.\/)+generator\//,
  replacement: fileURLToPath(new URL('dist/generator/', import.meta.url)),
};
const workers = {
  isolate: false,
  execArgv: ['--min-semi-space-size=128'],
  server: { deps: { external: [/\/dist\//] } },
};

// The limits only end a run that hangs. Speed is measured in bench/.
const project = (name: string, include: string[]) => ({
  resolve: { alias: [compiled] },
  test: {
    name,
    include,
    ...workers,
    env: { CONE_GEN_CACHE: fileURLToPath(new URL('node_modules/.cache/cone-gen', import.meta.url)) },
    expect: { requireAssertions: true },
    testTimeout: 600_000,
    hookTimeout: 1_800_000,
  },
});

export default defineConfig({
  test: {
    // By default one core is left idle.
    maxWorkers: '100%',
    projects: [
      project('unit', ['test/*.test.ts', 'test/!(families|c|python|browser|install)/*.test.ts', 'generated/*.test.ts']),
      project('families', ['test/families/*.test.ts']),
      project('c', ['test/c/*.test.ts']),
      project('python', ['test/python/*.test.ts']),
      project('browser', ['test/browser/*.test.ts']),
      project('install', ['test/install/*.test.ts']),
    ],
  },
});
