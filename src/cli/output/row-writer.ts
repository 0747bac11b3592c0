import { findUniqueAbbrev, ringView } from "../../abbrev/unique-abbrev.js";
import type { Chunk } from "../../batch/names/chunk.js";
import { FOUND } from "../../batch/schedule/work.js";
import { MAX_WORDS, TAG, typeName, writeId } from "../../formats/ids/oid.js";
import { formatMode } from "../../formats/objects/tree.js";
import { cellSize, cellType } from "../../formats/packs/cell.js";
import { type ByteString, toBuffer } from "../../text.js";
import type { Output } from "./output.js";

const FIELDS = [
  undefined,
  "objectname",
  "objecttype",
  "objectsize",
  "abbreviation",
  "objectmode",
  "objectsize:disk",
  "deltabase",
  "rest",
] as const;
/** What a row can supply. */
export type Field = NonNullable<(typeof FIELDS)[number]>;
const [NAME, TYPE, SIZE, ABBREVIATION, MODE, DISK_SIZE, DELTA_BASE] = [1, 2, 3, 4, 5, 6, 7];

/** Memory that is being filled with output. */
interface Sink {
  bytes: Buffer;
  view: DataView;
  at: number;
}

/** A step of a template is a field, and then up to four bytes of text: three numbers, the last the text's length. */
const STEP = 3;

/** For each type: the first four bytes of its name, the next four, and its length. */
const typeNames = new Int32Array((TAG + 1) * 3);
for (let type = 1; type <= TAG; type++) {
  const name = typeName(type);
  typeNames.set([asWord(name), asWord(name.slice(4)), name.length], type * 3);
}

function asWord(text: ByteString): number {
  return toBuffer(text.padEnd(4)).readInt32LE();
}

/** The four decimal digits of a number below 10,000, one in each byte. The multiplications divide by 100 and 10. */
function fourDecimals(value: number): number {
  const hundreds = Math.imul(value, 5243) >> 19;
  const halves = (hundreds << 16) | (value - Math.imul(hundreds, 100));
  const tens = (Math.imul(halves, 103) >> 10) & 0x000f000f;
  return (tens << 8) | (halves - Math.imul(tens, 10));
}

function writeDecimal(view: DataView, at: number, value: number): number {
  if (value >= 10_000) {
    const high = (value / 10_000) | 0;
    const end = writeDecimal(view, at, high);
    view.setInt32(end, fourDecimals(value - Math.imul(high, 10_000)) | 0x30303030);
    return end + 4;
  }
  const digits = fourDecimals(value);
  const zeros = Math.clz32(digits | 1) >> 3;
  view.setInt32(at, (digits | 0x30303030) << (zeros << 3));
  return at + 4 - zeros;
}

function writeRareField(field: number, chunk: Chunk, index: number, { bytes, view }: Sink, start: number): number {
  const row = chunk.rows[index];
  if (field === MODE)
    return chunk.modes[index] === 0 ? start : start + bytes.write(formatMode(chunk.modes[index]), start, "latin1");
  if (field === DISK_SIZE) {
    const size = chunk.placements().diskSizes[row];
    return size < 2 ** 31 ? writeDecimal(view, start, size | 0) : start + bytes.write(String(size), start, "latin1");
  }
  if (field === DELTA_BASE) {
    writeId(view, start, chunk.placements().deltaBases, row * chunk.words, chunk.words);
    return start + chunk.words * 8;
  }
  const { text, ends, lineEnds } = chunk;
  const end = lineEnds[index];
  let from = ends[index];
  let at = start;
  while (from < end && (text[from] === 32 || text[from] === 9)) from++;
  while (from < end) bytes[at++] = text[from++];
  return at;
}

/**
 * Writes found rows straight from the result columns into the output, with no string and no allocation.
 * Fields are written in whole words and may overshoot; what follows writes over the excess.
 */
export class RowWriter {
  private readonly program: Int32Array;
  private readonly longest: number;

  private readonly rests: number;

  constructor(pieces: { text: ByteString; field: Field | undefined }[]) {
    const steps: number[] = [];
    let field: Field | undefined;
    for (const piece of [...pieces, { text: "", field: undefined }]) {
      for (let at = 0; field !== undefined || at < piece.text.length; at += 4) {
        const text = piece.text.slice(at, at + 4);
        steps.push(FIELDS.indexOf(field), asWord(text), text.length);
        field = undefined;
      }
      field = piece.field;
    }
    this.program = Int32Array.from(steps);
    this.longest = (steps.length / STEP) * 4 + pieces.length * MAX_WORDS * 8;
    this.rests = pieces.filter(({ field }) => field === "rest").length;
  }

  /** One field, alone on its line. */
  static lineOf(field: Field): RowWriter {
    return new RowWriter([
      { text: "", field },
      { text: "\n", field: undefined },
    ]);
  }

  /** The most that name `index` can take. */
  roomFor({ ends, lineEnds }: Chunk, index: number): number {
    return this.longest + (this.rests > 0 ? this.rests * (lineEnds[index] - ends[index]) : 0);
  }

  /** Writes names from `from` on, and returns the first that was not found or is too long for the buffer, or else `end`. */
  write(chunk: Chunk, from: number, out: Output, end = chunk.count): number {
    let index = from;
    while (
      index < end &&
      chunk.columns.status[chunk.rows[index]] === FOUND &&
      this.roomFor(chunk, index) <= out.bytes.length
    ) {
      out.reserve(this.roomFor(chunk, index));
      index = this.writeRows(chunk, index, end, out, out.bytes.length);
    }
    return index;
  }

  /** Like `write`, but it also stops at the first name that might not fit before `capacity`. */
  writeRows(chunk: Chunk, from: number, end: number, out: Sink, capacity: number): number {
    const { program, rests } = this;
    const limit = capacity - this.longest;
    const { rows, words } = chunk;
    const { ids, status, cells, lengths } = chunk.columns;
    const { view } = out;
    const names = typeNames;
    const digits = ringView;
    let { at } = out;
    let index = from;
    for (; index < end && at <= limit; index++) {
      const row = rows[index];
      if (status[row] !== FOUND || (rests > 0 && at + this.roomFor(chunk, index) > capacity)) break;
      const cell = cells[row];
      for (let step = 0; step < program.length; step += STEP) {
        const field = program[step];
        if (field === NAME) {
          writeId(view, at, ids, row * words, words);
          at += words * 8;
        } else if (field === TYPE) {
          const slot = cellType(cell) * 3;
          view.setInt32(at, names[slot], true);
          view.setInt32(at + 4, names[slot + 1], true);
          at += names[slot + 2];
        } else if (field === SIZE) at = writeDecimal(view, at, cellSize(cell));
        else if (field === ABBREVIATION) {
          const length = lengths[row];
          const slot = findUniqueAbbrev(ids, row * words, length);
          // Eight ASCII digits are never a NaN, so they pass through a double unchanged.
          for (let copied = 0; copied < length; copied += 16) {
            view.setFloat64(at + copied, digits.getFloat64(slot + copied, true), true);
            view.setFloat64(at + copied + 8, digits.getFloat64(slot + copied + 8, true), true);
          }
          at += length;
        } else if (field !== 0) at = writeRareField(field, chunk, index, out, at);
        view.setInt32(at, program[step + 1], true);
        at += program[step + 2];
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
