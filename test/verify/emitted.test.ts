import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { forgetting, parameter } from '../../generator/algebra/expression.js';
import { analyse } from '../../generator/analysis/analysis.js';
import { attempt } from '../../generator/common/diagnostics.js';
import { loadModule } from '../../generator/emit/ts/compiler.js';
import { emitCode } from '../../generator/emit/ts/module.js';
import { generate, load } from '../../generator/index.js';
import { readSpec } from '../../generator/spec/read.js';
import { verify } from '../../generator/verify/verify.js';
import { ROOT, scratch, shell, writeFiles } from '../support/shell.js';
import { typeErrors } from '../support/types.js';

const read = (file) => readFileSync(join(ROOT, 'generated', file), 'utf8');

function replaced(text, pattern, replacement) {
  expect(text).toMatch(pattern);
  return text.replace(pattern, replacement);
}

/** Each is a cone, and a fault to plant in its module. */
const MUTANTS = {
  slope: ['hyperbolic', /jet\.g = /, 'jet.g = (1 + 1e-11) * '],
  curvature: ['hyperbolic', /jet\.k = /, 'jet.k = 1.001 * '],
  'last-step': ['hyperbolic', /= nu \+ shift \* tEta/, '= nu'],
  'batch-end': ['hyperbolic', /first < job\.count; first \+= BLOCK/, 'first < 1 && job.count === 1; first += BLOCK'],
  dual: ['hyperbolic', /=== ONTO_DUAL \? -1 : 1/, '=== ONTO_DUAL ? 1 : 1'],
  'polar-product': ['hyperbolic', /ONTO_POLAR, points, given/, 'ONTO_CONE, points, given'],
  distance: ['hyperbolic', /= \w+\.distance \*/, '$& 2 *'],
  prox: ['hyperbolic', /theScalarLanes\.mu\[lane\] = gamma/, 'theScalarLanes.mu[lane] = 1'],
  'long-vector': ['log', /^function solveSaddle.*\{$/m, '$& if (theProblem.n > 200) throw new Error();'],
  radial: ['lorentz', /= shrink \* points/, '= 42 * shrink * points'],
  'across-radius': ['lorentz', /shrink \* directions\[lane\]! \+ extra/, 'directions[lane]! + extra'],
  arrays: ['power', /\.shape\[open\] = .*;/, '.shape[open] = 0;'],
  rotation: ['nuclear-norm', /hermitian \+ skew/, 'hermitian - skew'],
  'later-blocks': ['weighted-ell1', /shapes\.count > 1 \? first : 0/, 'shapes.count > 1 ? first % 128 : 0'],
  threshold: [
    'simplex',
    /left === count && round > 0([\s\S]*?)Math\.abs\(theThreshold\.last\) <= 256/,
    'round > 0$1 0 <= 256',
  ],
  gradient: ['huber', /- \w+\.weight \* \(smooth/, '$& * 1.1'],
};

it('the emitted tests pass a sound module and catch each corrupted one', () => {
  const files = Object.entries({ ...MUTANTS, sound: ['hyperbolic', /^/, ''] }).flatMap(([name, [cone, ...edit]]) => [
    [`${name}/${cone}.ts`, replaced(read(`${cone}.ts`), ...edit)],
    [`${name}/${cone}.test.ts`, read(`${cone}.test.ts`)],
  ]);
  const folder = scratch(Object.fromEntries(files));
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const { testResults } = JSON.parse(
    shell('node node_modules/vitest/vitest.mjs run --reporter=json || exit 0', folder),
  );
  const caught = testResults.filter(({ assertionResults }) =>
    assertionResults.some(({ status }) => status === 'failed'),
  );
  expect(testResults).toHaveLength(caught.length + 1);
  expect(caught.map(({ name }) => name.split('/').at(-2)).sort()).toEqual(Object.keys(MUTANTS).sort());
});

it.each(Object.entries(MUTANTS))("the build's verification catches the fault `%s`", (_, [cone, ...edit]) => {
  const analysis = analyse(readSpec(read(`../cones/${cone}.yaml`), 'f.yaml'));
  const module = loadModule(replaced(emitCode(analysis).text, ...edit));
  const problems = [];
  problems.push(...(attempt(problems, () => verify(analysis, module))?.warnings ?? []));
  expect(problems[0].message).toMatch(/loses digits|cannot be computed/);
});

it('the build catches a Jacobian that is wrong only at a tie', () => {
  const analysis = analyse(readSpec(read('../cones/capped-simplex-cone.yaml'), 'f.yaml'));
  const module = loadModule(
    replaced(emitCode(analysis).text, /theProblem\.size === 0 && hasNoInside/, 'false && hasNoInside'),
  );
  expect(verify(analysis, module).warnings[0].message).toMatch(/the Jacobian at \(0, 0.* is no limit/);
});

it('a loose stop is blamed on the projector, and widens no emitted test', () => {
  const analysis = analyse(readSpec(read('../cones/log.yaml'), 'f.yaml'));
  const uncertified = replaced(emitCode(analysis).text, /const ROUNDINGS = 256/, '$& * 1e5');
  const module = loadModule(replaced(uncertified, /error <= \(?Math\.min\(4 \+ spread, 32\)/, '$& * 1e5'));
  expect(verify(analysis, module)).toMatchObject({
    warnings: [{ message: expect.stringContaining('the projector loses digits') }],
    tolerances: { projection: 1e-14 },
  });
});

// The rules are remembered, so this needs a process of its own.
it('the build catches a wrong rule of differentiation', () => {
  const folder = scratch();
  const dist = pathToFileURL(`${ROOT}/dist/generator`);
  writeFiles(folder, {
    'wrong.mjs': `import { math } from '${dist}/algebra/mathjs.js';
      import { load } from '${dist}/index.js';
      const { derivative } = math;
      math.derivative = (text, ...rest) => derivative('1.1 * (' + text + ')', ...rest);
      console.log(load('formula: exp(x)').diagnostics[0].message);`,
  });
  expect(shell('node wrong.mjs', folder)).toMatch("the derived f' disagrees with the formula");
});

it.each(['1000 * x^2', 'exp(x) + 200', '(x - 200)^2', '1e-3 * x^2'])(
  'the Jacobian of %s is checked on its arc',
  (formula) => {
    const analysis = analyse(readSpec(`formula: ${formula}`, 'f.yaml'));
    const module = loadModule(replaced(emitCode(analysis).text, /jet\.k = /, 'jet.k = 1.01 * '));
    expect(() => verify(analysis, module)).toThrow(/Jacobian's relative error/);
  },
);

it('the text of a module owes nothing to the last bits of Math', () => {
  const specs = ['formula: x * atan(x) - log(1 + x^2) / 2', 'formula: max(exp(x), 2 - x, abs(x)^2.3)'];
  const texts = () => specs.map((spec) => generate(spec).files);
  const before = texts();
  for (const name of 'exp expm1 log log1p log2 log10 pow cbrt hypot sin cos tan atan sinh cosh tanh'.split(' ')) {
    const native = Math[name];
    Math[name] = (...values) => native(...values) * (1 + 2 ** -51);
    onTestFinished(() => {
      Math[name] = native;
    });
  }
  expect(texts()).toEqual(before);
});

it('forgets the expressions of a build', () => {
  const newId = (name) => forgetting(() => parameter(name).id);
  const before = newId('first');
  load('formula: log(1 + exp(7 x))');
  expect(newId('second')).toBe(before);
});

it("the build's verification warns of a small fault and refuses a large one", () => {
  const analysis = analyse(readSpec('formula: exp(x)', 'f.yaml'));
  const scaled = (factor) => loadModule(replaced(emitCode(analysis).text, /jet\.f = /, `jet.f = ${factor} * `));
  expect(verify(analysis, scaled(1)).warnings).toEqual([]);
  expect(verify(analysis, scaled(1 + 1e-12)).warnings[0].message).toMatch(/loses digits/);
  expect(() => verify(analysis, scaled(1 + 1e-6))).toThrow(/above 1e-9/);
});

it('modules pass a type check that is strict, and knows nothing of Node', () => {
  for (const name of ['exponential', 'lorentz', 'simplex', 'log-det', 'group-norm'])
    expect(typeErrors(read(`${name}.ts`)), name).toEqual([]);
  expect(typeErrors('export const first = (a: number[]): number => a[0];')).toHaveLength(1);
  expect(typeErrors('export const folder = process.cwd();')).toHaveLength(1);
});

it('a module stands alone, and text from its spec stays text', () => {
  const description = '*/ throw 1; /* @ts-nocheck {{x}}\u2028throw 2';
  const { files } = generate(JSON.stringify({ formula: 'x^2', description }), { fileName: "it's\n*/.yaml/a (b).yaml" });
  const [{ text }] = files;
  expect(text).not.toMatch(/^import |require\(|eval\(|new Function|@ts-nocheck/m);
  expect([...loadModule(text).project([0, 1, 1])]).toEqual([0, 1, 1]);
});
