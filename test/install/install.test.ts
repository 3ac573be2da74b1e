// A new project, outside the checkout, installs the package as a user would.
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { ROOT, scratch, shell } from '../support/shell.js';

/** The working tree without what git ignores, as a repository of its own. */
function checkout() {
  const folder = scratch();
  const files = shell('git ls-files --cached --others --exclude-standard', ROOT).split('\n');
  for (const file of files.filter((each) => each && existsSync(join(ROOT, each)))) {
    cpSync(join(ROOT, file), join(folder, file));
  }
  shell(
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.invalid commit -qm test',
    folder,
  );
  return folder;
}

function tarball() {
  const folder = scratch();
  shell(`npm pack --pack-destination "${folder}"`, ROOT);
  return join(folder, readdirSync(folder)[0]);
}

const STRICTEST = [
  ...['strict', 'exactOptionalPropertyTypes', 'noUncheckedIndexedAccess', 'noUnusedLocals', 'noUnusedParameters'],
  ...['noImplicitReturns', 'noPropertyAccessFromIndexSignature', 'verbatimModuleSyntax', 'skipLibCheck'],
];

const PROJECT = {
  'package.json': JSON.stringify({ name: 'user', private: true, type: 'module' }),
  'tsconfig.json': JSON.stringify({
    compilerOptions: {
      ...{ module: 'nodenext', target: 'es2022', rootDir: '.', outDir: 'out' },
      ...Object.fromEntries(STRICTEST.map((flag) => [flag, true])),
    },
    include: ['main.ts', 'generated'],
  }),
  'cones/mine.yaml': 'formula: a * x^2\nparameters: {a: {default: 1, range: a > 0}}',
  'main.ts': `
    import { generate } from 'cone-gen';
    import * as exponential from 'cone-gen/cones/exponential';
    import { atom, minimize, sum, variable } from 'cone-gen/model';
    import * as general from 'cone-gen/perspective';
    import { create } from './generated/mine.js';

    const v = [1, 2, 1];
    const points = [create({ a: 0.5 }).project([2, 0.5, -0.5]), exponential.project(v), general.project(exponential.callbacks(), v).point];
    const rounded = points.map((point) => Array.from(point, (entry) => Number(entry.toFixed(12))));
    const x = variable(2);
    const { value } = minimize(sum(atom(create({ a: 3 }), x)), [sum(x).eq(2)]).solve();
    console.log(JSON.stringify([...rounded, generate('formula: x^2').files.length, value]));
  `,
};

it.each([
  ['the tarball', tarball],
  ['a git URL', () => `git+${pathToFileURL(checkout())}`],
])('a new project works with the package from %s', (_, source) => {
  const cwd = scratch(PROJECT);
  shell(`npm install --save-dev --no-audit --no-fund "${source()}" typescript@7 vitest@4`, cwd);
  shell('npx cone-gen init cones/starter && npx cone-gen build cones && npx cone-gen build cones --check', cwd);
  expect(shell('npx vitest run', cwd)).toMatch(/Test Files +2 passed/);
  const [mine, bundled, nested, files, value] = JSON.parse(shell('npx tsc && node out/main.js', cwd));
  expect([mine, nested, files, value]).toEqual([[1, 1, 0.5], bundled, 2, expect.closeTo(6, 6)]);
  expect(shell('npx cone-gen project exponential --point=0,1,2', cwd)).toBe('0,1,2\n');
  shell('npx cone-gen explain cones/mine.yaml --html mine.html', cwd);

  // With the generator's libraries gone, the cones, the general method and the model still load.
  shell('rm -r node_modules/mathjs node_modules/ts-morph node_modules/handlebars', cwd);
  shell(
    `node --input-type=module -e "import 'cone-gen/cones/power'; import 'cone-gen/perspective'; import 'cone-gen/model'"`,
    cwd,
  );
});

it('a CommonJS project finds the cones and the general method, with TypeScript and with jest', () => {
  const cwd = scratch({
    'package.json': '{ "name": "user", "private": true }',
    'main.ts': `
      import * as lorentz from 'cone-gen/cones/lorentz';
      import { project } from 'cone-gen/cones/nuclear-norm';
      import * as general from 'cone-gen/perspective';
      const points = [lorentz.project([0, 3, 4]), project([0, 2]), general.prox(lorentz.callbacks(), [3, 1], 1)];
      console.log(points.map((point) => Array.from(point, (entry) => Number(entry.toFixed(9)))).join(' '));`,
    'main.test.js': `test('lorentz', () => expect(require('cone-gen/cones/lorentz').project([0, 2])[0]).toBeCloseTo(1));`,
  });
  shell(`npm install --no-audit --no-fund "${tarball()}" typescript@5 jest@29`, cwd);
  for (const mode of ['commonjs', 'node16']) {
    const output = shell(
      `npx tsc --strict --skipLibCheck --target es2022 --module ${mode} main.ts && node main.js`,
      cwd,
    );
    expect(output).toBe('2.5,1.5,2 1,1 2,1\n');
  }
  expect(shell('npx jest 2>&1', cwd)).toMatch(/Tests: +1 passed/);
});
