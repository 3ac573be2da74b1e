import { createReadStream } from 'node:fs';
import type { TextDecoder } from 'node:util';
import { Failure, fileFailure } from '../failure.js';
import { decoderFor } from '../files.js';
import { JsonReader, looksLikeJson } from './json.js';
import type { Reader, Reading } from './row.js';
import { TableReader } from './table.js';

async function* textOf(file: string | undefined, source: string): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let bytes: Buffer = Buffer.alloc(0);
  try {
    for await (const chunk of file === undefined ? process.stdin : createReadStream(file)) {
      bytes = decoder ? chunk : Buffer.concat([bytes, chunk]);
      if (decoder === undefined && bytes.length < 2) continue;
      decoder ??= decoderFor(bytes);
      yield decoder.decode(bytes, { stream: true });
    }
  } catch (error) {
    throw fileFailure('read', source, error);
  }
  yield decoder?.decode() ?? bytes.toString();
}

/** A reader goes over its backlog with each piece. Past this length, it gets a piece only once that is as long. */
const LONG_BACKLOG = 2 ** 16;

/** Reads a file, or standard input if there is none. `afterPiece` may hold the reading back. */
export async function readPoints(
  file: string | undefined,
  reading: Reading,
  afterPiece: () => Promise<void>,
): Promise<void> {
  const readerFor = (start: string): Reader => {
    if (start.includes('\0')) throw new Failure(`${reading.source} is not text`, 'save the points as CSV or JSON');
    return new (looksLikeJson(start) ? JsonReader : TableReader)(reading);
  };
  let reader: Reader | undefined;
  let held = '';
  for await (const text of textOf(file, reading.source)) {
    held += text;
    if (reader === undefined && held.replace(/\s/g, '').length > 4) reader = readerFor(held);
    if (reader && (reader.backlog < LONG_BACKLOG || held.length >= reader.backlog)) {
      reader.push(held);
      held = '';
    }
    await afterPiece();
  }
  reader ??= readerFor(held);
  reader.push(held);
  reader.end();
}
