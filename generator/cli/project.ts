import { once } from 'node:events';
import { type Cone, type ConeModule, fromLayout, toLayout } from '../common/cone.js';
import { project as projectNested } from '../perspective/index.js';
import { BAD_INPUT, Failure } from './failure.js';
import { decimalIn, failureAt, numberProblem, type Row } from './points/row.js';
import { readPoints } from './points/stream.js';
import { compileFile, locateSpec } from './specs.js';
import { note, progress } from './terminal.js';

export interface ProjectOptions {
  readonly spec: string;
  readonly file?: string | undefined;
  readonly point?: readonly string[] | undefined;
  readonly set?: readonly string[] | undefined;
  readonly onto: 'cone' | 'dual' | 'polar';
  readonly method: 'fast' | 'nested';
  readonly format: 'csv' | 'json';
}

type Projector = (v: number[]) => ArrayLike<number>;

function numberIn(text: string, option: string): number {
  const value = decimalIn(text);
  if (Number.isFinite(value)) return value;
  throw new Failure(`in ${option}, ${numberProblem(text)}`);
}

function pointIn(given: string): number[] {
  const bare = given.replace(/^\s*[[(]|[\])]\s*$/g, '').trim();
  const cells = bare.includes(';')
    ? bare.replaceAll(',', '.').split(';')
    : bare.split(bare.includes(',') ? ',' : /\s+/);
  return cells.map((cell) => numberIn(cell.trim(), `--point=${given}`));
}

function settingsIn(given: readonly string[]): [string, number][] {
  return given
    .flatMap((each) => each.split(/,(?=[^,]*=)/))
    .map((setting) => {
      const [name, value, ...more] = setting.split('=').map((part) => part.trim());
      if (value === undefined || more.length > 0) throw new Failure(`--set ${setting} must have the form name=number`);
      return [name!, numberIn(value, `--set ${setting}`)];
    });
}

async function moduleOf(spec: string): Promise<ConeModule | undefined> {
  const { path, isBundled } = locateSpec(spec);
  if (isBundled) return import(`../../generated/${spec}.js`);
  const { loadModule } = await import('../emit/ts/compiler.js');
  return compileFile(path, ({ source }) => loadModule(source));
}

function configured(module: ConeModule, settings: [string, number][]): Cone {
  if (settings.length === 0) return module;
  if (module.create === undefined) throw new Failure(`cannot set ${settings[0]![0]}: this cone has no parameters`);
  try {
    return module.create(Object.fromEntries(settings));
  } catch (error) {
    throw new Failure((error as Error).message);
  }
}

function projectorOf(cone: Cone, { onto, method }: ProjectOptions): Projector {
  if (method === 'fast') return { cone: cone.project, dual: cone.projectDual, polar: cone.projectPolar }[onto];
  const f = cone.callbacks();
  const ontoCone = (v: number[]): number[] =>
    toLayout(cone.layout, [...projectNested(f, fromLayout(cone.layout, v)).point]);
  // Moreau's decomposition gives the other two.
  if (onto === 'polar') return (v) => ontoCone(v).map((entry, index) => v[index]! - entry);
  return onto === 'cone'
    ? ontoCone
    : (v) => ontoCone(v.map((entry) => -entry)).map((entry, index) => v[index]! + entry);
}

function sizeProblem({ lift, layout }: Cone, size: number): string | undefined {
  if (lift === 'scalar' ? size === 3 : size >= 3) return undefined;
  return `a point of this cone has ${lift === 'scalar' ? '' : 'at least '}3 numbers (${layout.join(', ')}), not ${size}`;
}

function inLayout({ layout }: Cone, { values, blocks }: Row): number[] {
  if (blocks === undefined) return values;
  return layout.flatMap((block) => values.filter((_, index) => blocks[index] === block));
}

/** Collects rows, and writes them when it is told to, as fast as the reader takes them. */
class Printer {
  count = 0;
  private pending = '';
  private readonly isJson: boolean;

  constructor(format: ProjectOptions['format']) {
    this.isJson = format === 'json';
  }

  add(point: ArrayLike<number>): void {
    const row = Array.prototype.join.call(point, ',');
    this.pending += this.isJson ? `${this.count === 0 ? '[' : ','}\n[${row}]` : `${row}\n`;
    this.count++;
  }

  close(): void {
    if (this.isJson) this.pending += this.count === 0 ? '[]\n' : '\n]\n';
  }

  async flush(): Promise<void> {
    const hasRoom = process.stdout.write(this.pending);
    this.pending = '';
    if (!hasRoom) await once(process.stdout, 'drain');
  }
}

export async function project(options: ProjectOptions): Promise<void> {
  const points = options.point?.map(pointIn);
  const settings = settingsIn(options.set ?? []);
  if (points && options.file !== undefined) throw new Failure('give either --point or a file, not both');
  if (!points && options.file === undefined && process.stdin.isTTY) {
    throw new Failure('there are no points to project', 'give --point=1,2,3, a file, or - for standard input');
  }
  const module = await moduleOf(options.spec);
  if (module === undefined) {
    process.exitCode = BAD_INPUT;
    return;
  }
  const cone = configured(module, settings);
  const projector = projectorOf(cone, options);
  const printer = new Printer(options.format);
  for (const point of points ?? []) {
    const problem = sizeProblem(cone, point.length);
    if (problem !== undefined) throw new Failure(problem);
    printer.add(projector(point));
  }
  // yargs hands a lone - over as an empty text.
  const file = options.file === '-' ? undefined : options.file || undefined;
  const source = file ?? 'stdin';
  const emit = (row: Row): void => {
    const problem = sizeProblem(cone, row.values.length);
    if (problem !== undefined) throw failureAt(source, row.line, row.column, problem);
    if (printer.count === 0 && row.blocks && [...new Set(row.blocks)].join() !== cone.layout.join()) {
      note(`The results are in the cone's own order: ${cone.layout.join(', ')}.`);
    }
    printer.add(projector(inLayout(cone, row)));
  };
  const afterPiece = (): Promise<void> => {
    if (!process.stdout.isTTY) progress(`${printer.count.toLocaleString('en')} points projected`);
    return printer.flush();
  };
  try {
    if (!points) await readPoints(file, source, emit, afterPiece);
    printer.close();
  } finally {
    progress('');
    await printer.flush();
  }
}
