import { CorruptError } from "../../errors.js";
import type { ByteString } from "../../text.js";
import { formatId, MAX_WORDS } from "./oid.js";

/**
 * Sorted ids behind a fanout. Pack indexes, multi-pack indexes, commit-graphs and listings of loose
 * objects all have this shape, so one search serves them all.
 *
 * The ids that start with byte `b` (a bucket) are at positions `fanout[b]` up to `fanout[b + 1]`.
 */
export class IdTable {
  readonly bytes: Uint8Array;

  constructor(
    readonly view: DataView,
    readonly fanout: Uint32Array,
    readonly idsAt: number,
    readonly stride: number,
    readonly words: number,
  ) {
    this.bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  }

  get count(): number {
    return this.fanout[256];
  }
}

export const FANOUT_BYTES = 1024;
export const WORD_DIGITS = 8;

export function readFanout(view: DataView, at: number, path: ByteString): Uint32Array {
  if (at + FANOUT_BYTES > view.byteLength) throw new CorruptError(path, "the file is too small");
  const fanout = new Uint32Array(257);
  for (let bucket = 0; bucket < 256; bucket++) {
    fanout[bucket + 1] = view.getUint32(at + bucket * 4);
    if (fanout[bucket + 1] < fanout[bucket]) throw new CorruptError(path, "its fanout is out of order");
  }
  return fanout;
}

export function firstWord(table: IdTable, position: number): number {
  return table.view.getInt32(table.idsAt + position * table.stride);
}

/** An id is two words and then one or two runs of three. V8 repeats its checks in each turn of a loop, so those are spelled out. */
export function copyId(table: IdTable, position: number, ids: Int32Array, at: number): void {
  const { view, words } = table;
  const start = table.idsAt + position * table.stride;
  ids[at] = view.getInt32(start);
  ids[at + 1] = view.getInt32(start + 4);
  for (let word = 2; word < words; word += 3) {
    ids[at + word] = view.getInt32(start + word * 4);
    ids[at + word + 1] = view.getInt32(start + word * 4 + 4);
    ids[at + word + 2] = view.getInt32(start + word * 4 + 8);
  }
}

const scratch = new Int32Array(MAX_WORDS);

export function idAt(table: IdTable, position: number): string {
  copyId(table, position, scratch, 0);
  return formatId(scratch, 0, table.words);
}

function sharedPastFirstWord({ view, words }: IdTable, start: number, ids: Int32Array, at: number): number {
  let word = 1;
  let difference = view.getInt32(start + 4) ^ ids[at + 1];
  while (difference === 0 && word + 3 < words) {
    const a = view.getInt32(start + word * 4 + 4) ^ ids[at + word + 1];
    const b = view.getInt32(start + word * 4 + 8) ^ ids[at + word + 2];
    const c = view.getInt32(start + word * 4 + 12) ^ ids[at + word + 3];
    word += a ? 1 : b ? 2 : 3;
    difference = a || b || c;
  }
  return word * WORD_DIGITS + (Math.clz32(difference) >> 2);
}

/** How many leading digits the id at `position` has in common with a row. */
export function sharedDigits(table: IdTable, position: number, ids: Int32Array, at: number): number {
  const start = table.idsAt + position * table.stride;
  const first = table.view.getInt32(start) ^ ids[at];
  return first !== 0 || table.words === 1 ? Math.clz32(first) >> 2 : sharedPastFirstWord(table, start, ids, at);
}

export function sameId(a: IdTable, aPosition: number, b: IdTable, bPosition: number): boolean {
  copyId(a, aPosition, scratch, 0);
  return sharedDigits(b, bPosition, scratch, 0) === b.words * 8;
}
