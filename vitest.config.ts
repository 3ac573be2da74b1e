import { defineConfig } from 'vitest/config';

// The limits only end a run that hangs. Speed is measured in bench/.
const project = (name: string, include: string[]) => ({
  test: { name, include, testTimeout: 300_000, hookTimeout: 600_000 },
});

export default defineConfig({
  test: {
    // By default one core is left idle.
    maxWorkers: '100%',
    projects: [
      project('unit', ['test/*.test.ts', 'test/cli/*.test.ts', 'generated/*.test.ts']),
      project('c', ['test/c/*.test.ts']),
      project('python', ['test/python/*.test.ts']),
      project('browser', ['test/browser/*.test.ts']),
      project('install', ['test/install/*.test.ts']),
    ],
  },
});
