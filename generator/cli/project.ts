import { once } from 'node:events';
import { type Cone, type ConeModule, fromLayout, toLayout } from '../common/cone.js';
import { printable } from '../common/diagnostics.js';
import { hasFlag } from '../common/lifts.js';
import { project as projectNested } from '../perspective/index.js';
import { BAD_INPUT, Failure } from './failure.js';
import { decimalIn, failureAt, numberProblem, type Row } from './points/row.js';
import { readPoints } from './points/stream.js';
import { conesFor, settingsIn } from './settings.js';
import { compileFile, locateSpec } from './specs.js';
import { note, progress } from './terminal.js';

export interface ProjectOptions {
  readonly spec: string;
  readonly file?: string | undefined;
  readonly point?: readonly string[] | undefined;
  readonly set?: readonly string[] | undefined;
  readonly header?: boolean | undefined;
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

async function moduleOf(spec: string): Promise<ConeModule | undefined> {
  const { path, isBundled } = locateSpec(spec);
  if (isBundled) return import(`../../generated/${spec}.js`);
  return compileFile(path, (compilation) => compilation.load());
}

function projectorOf(cone: Cone, { onto, method }: ProjectOptions): Projector {
  if (onto !== 'cone' && !cone.projectDual) throw new Failure(`this set is not a cone, so it has no ${onto}`);
  if (method === 'nested' && !cone.prox)
    throw new Failure('the nested method takes no set with a fixed block', 'leave out --method');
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
  const isScalar = hasFlag({ lift }, 'SCALAR');
  const least = isScalar || layout.length === 3 ? layout.length : 1;
  if (isScalar ? size === least : size >= least) return undefined;
  return `a point of this cone has ${isScalar ? '' : 'at least '}${least} numbers (${layout.join(', ')}), not ${size}`;
}

function inLayout({ layout }: Cone, { values, blocks }: Pick<Row, 'values' | 'blocks'>): number[] {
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
    // JSON has no word for a result beyond the doubles, but it reads this number as one.
    this.pending += this.isJson
      ? `${this.count === 0 ? '[' : ','}\n[${row.replaceAll('Infinity', '1e999')}]`
      : `${row}\n`;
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
  const cones = conesFor(module, settings);
  const { layout } = module;
  const printer = new Printer(options.format);
  const shared = cones.count === undefined ? projectorOf(cones.at(0), options) : undefined;
  /** Returns what is wrong with the point, if it cannot be projected. */
  const add = (v: number[]): string | undefined => {
    if (printer.count === cones.count)
      return `the lists of --set have values for ${cones.count} points, and this is one more`;
    try {
      const problem = sizeProblem(module, v.length);
      if (problem === undefined) printer.add((shared ?? projectorOf(cones.at(printer.count), options))(v));
      return problem;
    } catch (error) {
      return (error as Error).message;
    }
  };
  for (const point of points ?? []) {
    const problem = add(point);
    if (problem !== undefined) throw new Failure(problem);
  }
  // yargs hands a lone - over as an empty text.
  const file = options.file === '-' ? undefined : options.file || undefined;
  const source = file ?? 'stdin';
  const remark = (line: number, text: string): void => note(printable(`${source}:${line}: note: ${text}`));
  const emit = (row: Row): void => {
    const problem = add(inLayout(module, row));
    if (problem !== undefined) throw failureAt(source, row.line, row.column, problem);
    if (printer.count === 1 && row.blocks && [...new Set(row.blocks)].join() !== layout.join()) {
      note(`The results are in the cone's own order: ${layout.join(', ')}.`);
    }
  };
  const afterPiece = (): Promise<void> => {
    if (!process.stdout.isTTY) progress(`${printer.count.toLocaleString('en')} points projected`);
    return printer.flush();
  };
  try {
    const reading = { source, layout, isLifted: !hasFlag(module, 'SCALAR'), header: options.header, emit, remark };
    if (!points) await readPoints(file, reading, afterPiece);
    printer.close();
  } finally {
    progress('');
    await printer.flush();
  }
  if (cones.count !== undefined && printer.count < cones.count) {
    throw new Failure(`the lists of --set have values for ${cones.count} points, but there are only ${printer.count}`);
  }
}
