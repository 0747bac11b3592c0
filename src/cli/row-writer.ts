import { findUniqueAbbrev, ringView } from "../abbrev/unique-abbrev.js";
import type { Chunk } from "../batch/chunk.js";
import { FOUND } from "../batch/work.js";
import { dataView, MAX_WORDS, TAG, typeName, writeHex } from "../formats/oid.js";
import { type ByteString, toBuffer } from "../text.js";
import type { Output } from "./output.js";

/** What a shard's row can supply. */
export type Field = "objectname" | "objecttype" | "objectsize" | "abbreviation";

const FIELDS: (Field | undefined)[] = [undefined, "objectname", "objecttype", "objectsize", "abbreviation"];
const [NAME, TYPE, SIZE, ABBREVIATION] = [1, 2, 3, 4];
const MAX_TEMPLATE = 4096;

/** Each type's name in an eight-byte slot, with its length in the last byte. */
const typeNames = dataView(new Uint8Array((TAG + 1) * 8));
for (let type = 1; type <= TAG; type++) {
  for (const [index, byte] of toBuffer(typeName(type)).entries()) typeNames.setUint8(type * 8 + index, byte);
  typeNames.setUint8(type * 8 + 7, typeName(type).length);
}

function writeDecimal(bytes: Buffer, at: number, value: number): number {
  let end = at + 1;
  for (let power = 10; power <= value && power < 1e9; power *= 10) end++;
  for (let rest = value, to = end; to > at; ) {
    const quotient = (rest / 10) | 0;
    bytes[--to] = 48 + rest - quotient * 10;
    rest = quotient;
  }
  return end;
}

/**
 * Writes found rows straight from the result columns into the output, with no string and no allocation.
 * Fields are written in whole words and may overshoot; what follows writes over the excess.
 */
export class RowWriter {
  private readonly text: Buffer;
  /** Two numbers for each piece: where its literal text ends, and the field after it. */
  private readonly program: Int32Array;
  private readonly longest: number;

  private constructor(pieces: { text: ByteString; field: Field | undefined }[]) {
    this.text = toBuffer(pieces.map(({ text }) => text).join(""));
    let end = 0;
    this.program = Int32Array.from(
      pieces.flatMap(({ text, field }) => {
        end += text.length;
        return [end, FIELDS.indexOf(field)];
      }),
    );
    this.longest = this.text.length + pieces.length * MAX_WORDS * 8;
  }

  /** Undefined for a template too long to be worth it. */
  static of(pieces: { text: ByteString; field: Field | undefined }[]): RowWriter | undefined {
    const writer = new RowWriter(pieces);
    return writer.longest <= MAX_TEMPLATE ? writer : undefined;
  }

  /** One field, alone on its line. */
  static lineOf(field: Field): RowWriter {
    return new RowWriter([
      { text: "", field },
      { text: "\n", field: undefined },
    ]);
  }

  /** Writes names from `from` on, and returns the first one that was not found, or the chunk's count. */
  write(chunk: Chunk, from: number, out: Output): number {
    let index = from;
    while (index < chunk.count && chunk.columns.status[chunk.rows[index]] === FOUND) {
      index = this.writeRun(chunk, index, out, out.reserve(this.longest));
    }
    return index;
  }

  private writeRun(chunk: Chunk, from: number, out: Output, limit: number): number {
    const { text, program } = this;
    const { rows, count, words } = chunk;
    const { ids, status, cells, lengths } = chunk.columns;
    const { bytes, view } = out;
    let { at } = out;
    let index = from;
    for (; index < count && at <= limit; index++) {
      const row = rows[index];
      if (status[row] !== FOUND) break;
      for (let step = 0, literal = 0; step < program.length; step += 2) {
        for (const end = program[step]; literal < end; literal++) bytes[at++] = text[literal];
        const field = program[step + 1];
        if (field === NAME) {
          writeHex(view, at, ids, row * words, words);
          at += words * 8;
        } else if (field === TYPE) {
          const slot = (cells[row] & 7) * 8;
          view.setInt32(at, typeNames.getInt32(slot));
          view.setInt32(at + 4, typeNames.getInt32(slot + 4));
          at += typeNames.getUint8(slot + 7);
        } else if (field === SIZE) at = writeDecimal(bytes, at, cells[row] >> 3);
        else if (field === ABBREVIATION) {
          const length = lengths[row];
          const slot = findUniqueAbbrev(ids, row * words, length);
          for (let copied = 0; copied < length; copied += 4)
            view.setInt32(at + copied, ringView.getInt32(slot + copied));
          at += length;
        }
      }
      out.at = at;
    }
    return index;
  }
}

/** Copies name `index` as it was written, and then `suffix`. */
export function echoName(chunk: Chunk, index: number, suffix: Uint8Array, out: Output): void {
  const { text, starts, ends } = chunk;
  out.reserve(ends[index] - starts[index] + suffix.length);
  const { bytes } = out;
  let { at } = out;
  for (let from = starts[index]; from < ends[index]; from++) bytes[at++] = text[from];
  for (let from = 0; from < suffix.length; from++) bytes[at++] = suffix[from];
  out.at = at;
}
