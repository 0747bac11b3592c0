import { CorruptError } from "../errors.js";
import type { ByteString } from "../text.js";
import { formatId, MAX_WORDS } from "./oid.js";

/**
 * Sorted ids behind a fanout. Pack indexes, multi-pack indexes, commit-graphs and listings of loose
 * objects all have this shape, so one search serves them all.
 *
 * The ids that start with byte `b` (a bucket) are at positions `fanout[b]` up to `fanout[b + 1]`.
 */
export class IdTable {
  constructor(
    readonly view: DataView,
    readonly fanout: Uint32Array,
    readonly idsAt: number,
    readonly stride: number,
    readonly words: number,
  ) {}

  get count(): number {
    return this.fanout[256];
  }
}

export const FANOUT_BYTES = 1024;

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

export function copyId(table: IdTable, position: number, ids: Int32Array, at: number): void {
  const { view, words } = table;
  const start = table.idsAt + position * table.stride;
  for (let word = 0; word < words; word++) ids[at + word] = view.getInt32(start + word * 4);
}

const scratch = new Int32Array(MAX_WORDS);

export function idAt(table: IdTable, position: number): string {
  copyId(table, position, scratch, 0);
  return formatId(scratch, 0, table.words);
}

/** How many leading digits the id at `position` has in common with a row. */
export function sharedDigits(table: IdTable, position: number, ids: Int32Array, at: number): number {
  const { view, words } = table;
  const start = table.idsAt + position * table.stride;
  for (let word = 0; word < words; word++) {
    const difference = view.getInt32(start + word * 4) ^ ids[at + word];
    if (difference !== 0) return word * 8 + (Math.clz32(difference) >> 2);
  }
  return words * 8;
}

export function sameId(a: IdTable, aPosition: number, b: IdTable, bPosition: number): boolean {
  copyId(a, aPosition, scratch, 0);
  return sharedDigits(b, bPosition, scratch, 0) === b.words * 8;
}

function isBelow(table: IdTable, position: number, ids: Int32Array, at: number): boolean {
  const { view, words } = table;
  const start = table.idsAt + position * table.stride;
  for (let word = 0; word < words; word++) {
    const stored = view.getInt32(start + word * 4);
    if (stored !== ids[at + word]) return stored >>> 0 < ids[at + word] >>> 0;
  }
  return false;
}

/**
 * Estimates where each of the rows `from` to `to`, all in one bucket, belongs in the table.
 *
 * Ids are spread evenly, so the distance between two ids says how many lie between them, and each
 * probe cuts the error to about its square root. A pass has no branch that depends on what it loads,
 * which lets the cache misses of many rows overlap. Nothing is built, so the cost follows the rows.
 */
export function estimate(
  table: IdTable,
  ids: Int32Array,
  words: number,
  from: number,
  to: number,
  guesses: Int32Array,
  at: number,
): void {
  const { view, idsAt, stride } = table;
  const bucket = ids[from * words] >>> 24;
  const low = table.fanout[bucket];
  const size = table.fanout[bucket + 1] - low;
  const last = low + size - 1;
  const density = size / 2 ** 24;
  const shift = at - from;
  for (let row = from; row < to; row++) guesses[row + shift] = low + (ids[row * words] & 0xffffff) * density;
  for (let error = size; error > 4; error = Math.floor(Math.sqrt(error) / 1.5)) {
    for (let row = from; row < to; row++) {
      const guess = guesses[row + shift];
      const distance = (ids[row * words] & 0xffffff) - (view.getInt32(idsAt + guess * stride) & 0xffffff);
      guesses[row + shift] = Math.max(low, Math.min(last, (guess + distance * density + 0.5) | 0));
    }
  }
}

/**
 * The first position in the row's bucket whose id is not below the row. A binary search whose bounds
 * gallop outward from `guess`, so it is exact and logarithmic however unevenly the ids lie.
 */
export function lowerBound(table: IdTable, ids: Int32Array, at: number, guess: number): number {
  const bucket = ids[at] >>> 24;
  let low = table.fanout[bucket];
  let high = table.fanout[bucket + 1];
  for (let probe = guess, step = 1; low < high; step = Math.min(step * 2, 2 ** 28)) {
    if (probe < low || probe >= high) probe = (low + high) >>> 1;
    if (isBelow(table, probe, ids, at)) {
      low = probe + 1;
      probe += step;
    } else {
      high = probe;
      probe -= step;
    }
  }
  return low;
}

const guess = new Int32Array(1);

/** `lowerBound` for a single row. */
export function search(table: IdTable, ids: Int32Array, row: number, words: number): number {
  estimate(table, ids, words, row, row + 1, guess, 0);
  return lowerBound(table, ids, row * words, guess[0]);
}

/** The position of a full id, or -1. */
export function findId(table: IdTable, ids: Int32Array, row: number): number {
  const { words } = table;
  const position = search(table, ids, row, words);
  return position < table.count && sharedDigits(table, position, ids, row * words) === words * 8 ? position : -1;
}
