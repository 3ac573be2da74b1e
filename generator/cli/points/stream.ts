import { createReadStream } from 'node:fs';
import type { TextDecoder } from 'node:util';
import { Failure, fileFailure } from '../failure.js';
import { decoderFor } from '../files.js';
import { JsonReader, looksLikeJson } from './json.js';
import type { Reader, Row } from './row.js';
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

/** Reads a file, or standard input if there is none. `afterPiece` may hold the reading back. */
export async function readPoints(
  file: string | undefined,
  source: string,
  emit: (row: Row) => void,
  afterPiece: () => Promise<void>,
): Promise<void> {
  const readerFor = (start: string): Reader => {
    if (start.includes('\0')) throw new Failure(`${source} is not text`, 'save the points as CSV or JSON');
    const reader = new (looksLikeJson(start) ? JsonReader : TableReader)(source, emit);
    reader.push(start);
    return reader;
  };
  let reader: Reader | undefined;
  let start = '';
  for await (const text of textOf(file, source)) {
    if (reader) reader.push(text);
    else {
      start += text;
      if (start.replace(/\s/g, '').length > 4) reader = readerFor(start);
    }
    await afterPiece();
  }
  (reader ?? readerFor(start)).end();
}
