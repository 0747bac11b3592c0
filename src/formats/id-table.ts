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

/** The most rows that `locate` takes. Their working set stays in the processor's nearest caches. */
export const BLOCK = 256;

const MAX_STEPS = 32;
const addresses = new Int32Array(BLOCK * 2 + 3);
/** Takes the bytes that are read only to bring them into the cache, so that the reads are not optimised away. */
const sink = new Int32Array(1);

/** With almost nothing between its loads, the processor has dozens of cache misses under way at once. */
function prefetch(bytes: Uint8Array, count: number): void {
  let sum = 0;
  addresses[count] = addresses[count + 1] = addresses[count + 2] = 0;
  for (let index = 0; index < count; index += 4) {
    sum ^=
      bytes[addresses[index]] ^ bytes[addresses[index + 1]] ^ bytes[addresses[index + 2]] ^ bytes[addresses[index + 3]];
  }
  sink[0] = sum;
}

function prefetchAround(table: IdTable, guesses: Int32Array, at: number, count: number, reach: number): void {
  const { bytes, idsAt, stride } = table;
  if (count < 8 || bytes.length >= 2 ** 31) return;
  const last = bytes.length - 1;
  for (let row = 0; row < count; row++) addresses[row] = Math.min(last, idsAt + guesses[at + row] * stride + reach);
  if (reach > 0) for (let row = 0; row < count; row++) addresses[count + row] = Math.max(0, addresses[row] - 64);
  prefetch(bytes, reach > 0 ? count * 2 : count);
}

function improve(
  table: IdTable,
  ids: Int32Array,
  words: number,
  from: number,
  count: number,
  guesses: Int32Array,
  at: number,
): void {
  const { view, idsAt, stride, fanout } = table;
  const bucket = ids[from * words] >>> 24;
  const low = fanout[bucket] | 0;
  const last = (fanout[bucket + 1] - 1) | 0;
  const density = (last + 1 - low) / 2 ** 24;
  for (let row = 0; row < count; row++) {
    const guess = guesses[at + row];
    const distance = (ids[(from + row) * words] & 0xffffff) - (view.getInt32(idsAt + guess * stride) & 0xffffff);
    guesses[at + row] = Math.max(low, Math.min(last, (guess + distance * density + 0.5) | 0));
  }
}

function bisect(table: IdTable, key: number): number {
  let low = table.fanout[key >>> 24];
  for (let high = table.fanout[(key >>> 24) + 1]; low < high; ) {
    const middle = (low + high) >>> 1;
    if ((firstWord(table, middle) & 0xffffff) < (key & 0xffffff)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Walks each guess to the exact place. One that is far off, as among crafted ids, falls back on bisection. */
function settle(
  table: IdTable,
  ids: Int32Array,
  words: number,
  from: number,
  count: number,
  guesses: Int32Array,
  at: number,
): void {
  const { view, idsAt, stride, fanout } = table;
  const bucket = ids[from * words] >>> 24;
  const low = fanout[bucket] | 0;
  const high = fanout[bucket + 1] | 0;
  for (let row = 0; row < count; row++) {
    const key = ids[(from + row) * words] & 0xffffff;
    let position = guesses[at + row];
    let steps = MAX_STEPS;
    while (position < high && (view.getInt32(idsAt + position * stride) & 0xffffff) < key && steps-- > 0) position++;
    while (position > low && (view.getInt32(idsAt + (position - 1) * stride) & 0xffffff) >= key && steps-- > 0)
      position--;
    guesses[at + row] = steps < 0 ? bisect(table, ids[(from + row) * words]) : position;
  }
}

/**
 * For each of `count` rows, all in one bucket, finds the first id whose first word is not below the
 * row's, and writes the positions from `positions[at]` on. Ids that share a first word are so few that
 * callers just read through them.
 *
 * Ids are spread evenly, so the distance between two ids says how many lie between them, and each
 * probe cuts the error to about its square root. Each step runs over all the rows before the next, so
 * their cache misses overlap. Nothing is built, so the cost follows the rows and not the table.
 */
export function locate(
  table: IdTable,
  ids: Int32Array,
  words: number,
  from: number,
  count: number,
  positions: Int32Array,
  at: number,
): void {
  const bucket = ids[from * words] >>> 24;
  const low = table.fanout[bucket] | 0;
  const size = (table.fanout[bucket + 1] - low) | 0;
  const density = size / 2 ** 24;
  for (let row = 0; row < count; row++) positions[at + row] = low + (ids[(from + row) * words] & 0xffffff) * density;
  for (let probes = size > 1000 ? 3 : size > 30 ? 2 : size > 0 ? 1 : 0; probes > 0; probes--) {
    prefetchAround(table, positions, at, count, probes === 1 ? 40 : 0);
    improve(table, ids, words, from, count, positions, at);
  }
  settle(table, ids, words, from, count, positions, at);
}

const located = new Int32Array(1);

/** `locate` for a single row. */
export function search(table: IdTable, ids: Int32Array, row: number, words: number): number {
  locate(table, ids, words, row, 1, located, 0);
  return located[0];
}

/** The position of a full id, or -1. */
export function findId(table: IdTable, ids: Int32Array, row: number): number {
  const { words } = table;
  for (let position = search(table, ids, row, words); position < table.count; position++) {
    const shared = sharedDigits(table, position, ids, row * words);
    if (shared === words * 8) return position;
    if (shared < WORD_DIGITS) break;
  }
  return -1;
}
