// From `--set` to the cone for each point.

import { existsSync } from 'node:fs';
import type { Cone, ConeModule } from '../common/cone.js';
import { hasFlag } from '../common/lifts.js';
import { Failure } from './failure.js';
import { readText } from './files.js';
import { decimalIn, numberProblem } from './points/row.js';

export type Settings = Readonly<Record<string, number | number[]>>;

/** A bound may be infinite; `create` refuses that for any other parameter. */
function valueIn(text: string): number {
  return /^[-+−]?inf(inity)?$/i.test(text) ? (/^[-−]/.test(text) ? -Infinity : Infinity) : decimalIn(text);
}

/** A number, a list, or the list in a file. */
function valuesIn(name: string, given: string): number | number[] {
  if (!Number.isNaN(valueIn(given))) return valueIn(given);
  const path = given.replace(/^@/, '');
  const isFile = given.startsWith('@') || existsSync(path);
  const text = isFile ? readText(path).replace(/^\s*#.*/gm, '') : given;
  const cells = text
    .replace(/^\s*[[(]|[\])]\s*$|"/g, '')
    .trim()
    .split(/\s*[,;]\s*|\s+/);
  return (isFile && cells[0] === name ? cells.slice(1) : cells).map((cell, index) => {
    if (!Number.isNaN(valueIn(cell))) return valueIn(cell);
    if (isFile) throw new Failure(`for ${name}[${index}], ${numberProblem(cell)}`, undefined, path);
    throw new Failure(`in --set ${name}=${given}, ${numberProblem(cell)}${cells.length === 1 ? ', nor a file' : ''}`);
  });
}

export function settingsIn(given: readonly string[]): Settings {
  const entries = given
    .flatMap((each) => each.split(/,(?=[^,]*=)/))
    .map((setting) => {
      const [name, value, ...more] = setting.split('=').map((part) => part.trim());
      if (value === undefined || more.length > 0) {
        throw new Failure(`--set ${setting} must have the form name=number, name=list or name=file`);
      }
      return [name!, valuesIn(name!, value)];
    });
  return Object.fromEntries(entries);
}

export interface Cones {
  /** How many points there must be, where each has its own parameters. */
  readonly count: number | undefined;
  at(index: number): Cone;
}

export function conesFor(module: ConeModule, settings: Settings): Cones {
  const [name] = Object.keys(settings);
  if (name === undefined) return { count: undefined, at: () => module };
  if (module.create === undefined) throw new Failure(`cannot set ${name}: this cone has no parameters`);
  let whole: Cone;
  try {
    whole = module.create(settings);
  } catch (error) {
    throw new Failure((error as Error).message);
  }
  const count = !hasFlag(module, 'ONE_VALUE') ? undefined : Object.values(settings).find(Array.isArray)?.length;
  const own = (index: number): Settings =>
    Object.fromEntries(
      Object.entries(settings).map(([key, value]) => [key, Array.isArray(value) ? value[index]! : value]),
    );
  return { count, at: (index) => (count === undefined ? whole : module.create!(own(index))) };
}
