import type { Address } from "../../kernel/host/calls.js";
import { Block } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import { MAX_ID_BYTES, STOPPED_AT } from "../../kernel/layout.js";
import {
  ABBREVIATION_FIELD,
  DELTA_BASE_FIELD,
  DISK_SIZE_FIELD,
  ID_FIELD,
  MODE_FIELD,
  NAME_FIELD,
  NO_FIELD,
  REST_FIELD,
  SIZE_FIELD,
  TYPE_FIELD,
} from "../../kernel/names/layout.js";
import { type ByteString, toBuffer } from "../../text.js";
import type { Chunk } from "./chunk.js";

/** What a row can supply. */
const FIELDS = {
  objectname: ID_FIELD,
  objecttype: TYPE_FIELD,
  objectsize: SIZE_FIELD,
  abbreviation: ABBREVIATION_FIELD,
  objectmode: MODE_FIELD,
  "objectsize:disk": DISK_SIZE_FIELD,
  deltabase: DELTA_BASE_FIELD,
  rest: REST_FIELD,
  name: NAME_FIELD,
};

/** Literal text, and then a field. */
type Pieces = { text: ByteString; field: keyof typeof FIELDS | undefined }[];

const BUFFER_BYTES = 2 ** 18;

/** `kernel/names/write.ts` draws a template. */
function templateOf(pieces: Pieces): Address {
  const steps: number[] = [];
  let field = NO_FIELD;
  for (const piece of [...pieces, { text: "", field: undefined }]) {
    for (let at = 0; field !== NO_FIELD || at < piece.text.length; at += 4) {
      const text = piece.text.slice(at, at + 4);
      steps.push(field, toBuffer(text.padEnd(4)).readInt32LE(), text.length);
      field = NO_FIELD;
    }
    field = piece.field ? FIELDS[piece.field] : NO_FIELD;
  }
  const room = pieces.reduce((sum, { text }) => sum + text.length + MAX_ID_BYTES * 2, 0);
  const repeats = pieces.filter((piece) => piece.field === "rest" || piece.field === "name").length;
  const template = [room, repeats, steps.length / 3, ...steps];
  const block = Block.take(template.length * 4);
  block.column(Int32Array, 0, template.length).set(template);
  return block.address;
}

/** Has the kernel write lines straight from a chunk's columns. Its memory lasts as long as the command. */
export class RowWriter {
  private readonly ifFound: Address;
  private readonly ifAbsent: Address;
  private readonly buffer = Block.take(BUFFER_BYTES).bytes();

  /** With `missing`, a name that is absent is written too, followed by that text. */
  constructor(pieces: Pieces, missing?: ByteString) {
    this.ifFound = templateOf(pieces);
    this.ifAbsent = missing
      ? templateOf([
          { text: "", field: "name" },
          { text: missing, field: undefined },
        ])
      : 0;
  }

  /** One field, alone on its line. */
  static lineOf(field: keyof typeof FIELDS): RowWriter {
    return new RowWriter([
      { text: "", field },
      { text: "\n", field: undefined },
    ]);
  }

  /** Writes names from `from` on, and returns the first that has no line here or too long a one, or else `end`. */
  write(chunk: Chunk, from: number, out: { data(bytes: Buffer): void }, end = chunk.count): number {
    const { calls, numbers } = kernel();
    const { buffer, ifFound, ifAbsent } = this;
    for (let index = from; ; ) {
      const next = calls.writeLines(
        chunk.address,
        index,
        end,
        chunk.words,
        ifFound,
        ifAbsent,
        buffer.byteOffset,
        BUFFER_BYTES,
      );
      if (next === index) return index;
      out.data(buffer.subarray(0, numbers[STOPPED_AT]));
      index = next;
    }
  }

  /** Writes the line of a name that was found into the kernel's memory. Returns its length, or 0 if it might not fit. */
  writeAt(chunk: Chunk, index: number, address: Address, room: number): number {
    const { calls, numbers } = kernel();
    calls.writeLines(chunk.address, index, index + 1, chunk.words, this.ifFound, 0, address, room);
    return numbers[STOPPED_AT];
  }
}
