import { firstWord, type IdTable, sharedDigits, WORD_DIGITS } from "./id-table.js";

/**
 * Ids are spread evenly, so the distance between two ids says how many lie between them, and each probe
 * cuts a guess's error to about its square root. Each step runs over a whole block of rows before the
 * next, so that their cache misses overlap.
 *
 * The first guess comes from the fanout or, in a bucket that is much asked, from its guide: a finer
 * fanout, by an id's first two bytes. A guide is made by searching, so its cost does not grow with the
 * table. It only aims, and the last step finds the right place from any guess.
 */

/** The most rows that `locate` takes. Their working set stays in the processor's nearest caches. */
export const BLOCK = 256;

/** Rows `from` up to `from + count` of `ids`, all in one bucket. */
interface Rows {
  ids: Int32Array;
  words: number;
  from: number;
  count: number;
}

const MAX_STEPS = 32;
const LEAST_GUIDED_BUCKET = 1024;
const ROWS_THAT_REPAY_A_GUIDE = 384;

/** The low 24 bits of each row's first word, and where it is thought to belong. */
const keys = new Int32Array(BLOCK);
const guesses = new Int32Array(BLOCK);
/** Takes the bytes that are read only to bring them into the cache, so that the reads are not optimised away. */
const sink = new Int32Array(1);

function gather({ ids, words, from, count }: Rows): void {
  for (let row = 0; row < count; row++) keys[row] = ids[(from + row) * words] & 0xffffff;
}

/** `starts[first + n]` is where the ids begin whose keys, shifted right by `shift`, are `n`. */
function aim(starts: Uint32Array, first: number, shift: number, last: number, count: number): void {
  const scale = 1 / (1 << shift);
  for (let row = 0; row < count; row++) {
    const key = keys[row];
    const low = starts[first + (key >> shift)] | 0;
    const size = (starts[first + (key >> shift) + 1] - low) | 0;
    guesses[row] = Math.min(last, (low + (key & ((1 << shift) - 1)) * scale * size) | 0);
  }
}

/** With almost nothing between its loads, the processor has dozens of cache misses under way at once. */
function prefetch({ bytes, idsAt, stride }: IdTable, reach: number, count: number): void {
  const last = bytes.length - 1;
  let sum = 0;
  for (let row = 0; row < count; row++) {
    const at = idsAt + guesses[row] * stride;
    sum ^= bytes[Math.max(0, at - reach)] ^ bytes[Math.min(last, at + reach)];
  }
  sink[0] = sum;
}

function improve({ view, idsAt, stride }: IdTable, low: number, last: number, count: number): void {
  const density = (last + 1 - low) / 2 ** 24;
  for (let row = 0; row < count; row++) {
    const guess = guesses[row];
    const distance = keys[row] - (view.getInt32(idsAt + guess * stride) & 0xffffff);
    guesses[row] = Math.max(low, Math.min(last, (guess + distance * density + 0.5) | 0));
  }
}

function bisect(table: IdTable, from: number, to: number, key: number): number {
  let low = from;
  for (let high = to; low < high; ) {
    const middle = (low + high) >>> 1;
    if ((firstWord(table, middle) & 0xffffff) < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Walks each guess to the exact place. One that is far off, as among crafted ids, falls back on bisection. */
function settle(table: IdTable, low: number, high: number, count: number, positions: Int32Array, at: number): void {
  const { view, idsAt, stride } = table;
  for (let row = 0; row < count; row++) {
    const key = keys[row];
    let position = guesses[row];
    let steps = MAX_STEPS;
    if ((view.getInt32(idsAt + position * stride) & 0xffffff) < key) {
      do position++;
      while (position < high && (view.getInt32(idsAt + position * stride) & 0xffffff) < key && --steps > 0);
    } else {
      while (position > low && (view.getInt32(idsAt + (position - 1) * stride) & 0xffffff) >= key && --steps > 0)
        position--;
    }
    positions[at + row] = steps > 0 ? position : bisect(table, low, high, key);
  }
}

function searchKeys(
  table: IdTable,
  bucket: number,
  guide: Uint32Array | undefined,
  count: number,
  positions: Int32Array,
  at: number,
): void {
  const low = table.fanout[bucket] | 0;
  const high = table.fanout[bucket + 1] | 0;
  if (low === high) {
    positions.fill(low, at, at + count);
    return;
  }
  aim(guide ?? table.fanout, guide ? 0 : bucket, guide ? 16 : 24, high - 1, count);
  const among = guide ? (high - low) >> 8 : high - low;
  for (let probes = among > 1000 ? 3 : among > 30 ? 2 : 1; probes > 0; probes--) {
    if (count >= 8) prefetch(table, probes === 1 ? 30 : 0, count);
    if (probes > 1 || !guide) improve(table, low, high - 1, count);
  }
  settle(table, low, high, count, positions, at);
}

/** How many rows each bucket has been asked, and its guide once that repays one. Each thread makes its own. */
const guides = new WeakMap<IdTable, { asked: Int32Array; built: (Uint32Array | undefined)[] }>();
const found = new Int32Array(BLOCK + 1);

function guideFor(table: IdTable, bucket: number, count: number): Uint32Array | undefined {
  if (table.fanout[bucket + 1] - table.fanout[bucket] < LEAST_GUIDED_BUCKET) return undefined;
  const known = guides.get(table) ?? { asked: new Int32Array(256), built: new Array(256).fill(undefined) };
  if (known.built[bucket]) return known.built[bucket];
  guides.set(table, known);
  known.asked[bucket] += count;
  if (known.asked[bucket] < ROWS_THAT_REPAY_A_GUIDE) return undefined;
  for (let byte = 0; byte < 256; byte++) keys[byte] = byte << 16;
  searchKeys(table, bucket, undefined, 256, found, 0);
  found[256] = table.fanout[bucket + 1];
  known.built[bucket] = new Uint32Array(found);
  return known.built[bucket];
}

/**
 * For each row, finds the first id whose first word is not below the row's, and writes the positions
 * from `positions[at]` on. Ids that share a first word are so few that callers just read through them.
 */
export function locate(table: IdTable, rows: Rows, positions: Int32Array, at: number): void {
  const bucket = rows.ids[rows.from * rows.words] >>> 24;
  const guide = guideFor(table, bucket, rows.count);
  gather(rows);
  searchKeys(table, bucket, guide, rows.count, positions, at);
}

/** `locate` for a single row. It is one small function, since a short run never has it compiled. */
export function search(table: IdTable, ids: Int32Array, row: number, words: number): number {
  const { view, idsAt, stride, fanout } = table;
  const key = ids[row * words] & 0xffffff;
  const low = fanout[ids[row * words] >>> 24] | 0;
  const high = fanout[(ids[row * words] >>> 24) + 1] | 0;
  if (low === high) return low;

  const size = high - low;
  let position = (low + ((key >> 8) * size) / 65536) | 0;
  for (let probes = size > 1000 ? 2 : size > 30 ? 1 : 0; probes > 0; probes--) {
    position += ((((key - (view.getInt32(idsAt + position * stride) & 0xffffff)) >> 8) * size) / 65536) | 0;
    position = position < low ? low : position >= high ? high - 1 : position;
  }
  let steps = MAX_STEPS;
  while (position > low && (view.getInt32(idsAt + (position - 1) * stride) & 0xffffff) >= key && --steps > 0)
    position--;
  while (position < high && (view.getInt32(idsAt + position * stride) & 0xffffff) < key && --steps > 0) position++;
  return steps > 0 ? position : bisect(table, low, high, key);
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
