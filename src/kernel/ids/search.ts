import { keepAlive } from "../area";
import { get, loadBigEndian, put } from "../bytes";
import { fail, isWhole } from "../files";
import { IDS_OUT_OF_ORDER } from "../layout";
import { bucketOf, countBelow, WORD_DIGITS } from "./rows";
import { firstWord, IdTable, sharedDigits } from "./table";

/**
 * Ids are spread evenly, so the distance between two ids says how many lie between them, and each probe cuts a
 * guess's error to about its square root. The last step finds the right place from any guess.
 *
 * A search finds the first id whose first word is not below the row's. Ids that share a first word are so few that
 * callers just read through them.
 */

/** The bits of a first word that follow the bucket's. */
const KEY_BITS = 24;
const KEY_MASK: u32 = (1 << KEY_BITS) - 1;
const MAX_STEPS = 32;
/** After its probes, a guess is nearly always among this many ids around the right place. */
const NEAR: u32 = 8;

function probesFor(size: u32): u32 {
  return size > 1000 ? 3 : size > 30 ? 2 : 1;
}

/** Moves a guess at which the word `seen` was found, within a bucket of `size` ids from `low` on. */
function improved(guess: u32, seen: u32, word: u32, low: u32, size: u32): u32 {
  const distance = ((word & KEY_MASK) as i64) - ((seen & KEY_MASK) as i64);
  const rank = (guess - low + (((distance * size + (1 << (KEY_BITS - 1))) >> KEY_BITS) as u32)) as i32;
  return low + min<u32>(max<i32>(rank, 0), size - 1);
}

function firstGuess(word: u32, low: u32, size: u32): u32 {
  return low + (((((word & KEY_MASK) as u64) * size) >> KEY_BITS) as u32);
}

function bisect(table: IdTable, from: u32, to: u32, word: u32): u32 {
  let low = from;
  for (let high = to; low < high; ) {
    const middle = low + ((high - low) >>> 1);
    if (firstWord(table, middle) < word) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Walks a guess to the exact place. One that is far off, as among crafted ids, falls back on bisection. */
function settle(table: IdTable, guess: u32, word: u32, low: u32, high: u32): u32 {
  let position = guess;
  let steps = MAX_STEPS;
  if (firstWord(table, position) < word) {
    do position++;
    while (position < high && firstWord(table, position) < word && --steps > 0);
  } else while (position > low && firstWord(table, position - 1) >= word && --steps > 0) position--;
  return steps > 0 ? position : bisect(table, low, high, word);
}

export function bucketStart(table: IdTable, id: usize): u32 {
  return get(table.fanout, bucketOf(id));
}

export function bucketEnd(table: IdTable, id: usize): u32 {
  return get(table.fanout, bucketOf(id) + 1);
}

export function search(table: IdTable, id: usize): u32 {
  const word = get(id, 0);
  const low = bucketStart(table, id);
  const size = bucketEnd(table, id) - low;
  if (size === 0) return low;
  let guess = firstGuess(word, low, size);
  for (let probes = probesFor(size); probes > 1; probes--)
    guess = improved(guess, firstWord(table, guess), word, low, size);
  return settle(table, guess, word, low, low + size);
}

/** Reads a byte at each guess. Only in a loop as short as this do many cache misses overlap. */
function touchGuesses(start: usize, stride: u32, positions: usize, count: u32): void {
  let sum: u32 = 0;
  for (let at = positions, end = positions + count * 4; at < end; at += 4)
    sum ^= load<u8>(start + load<u32>(at) * stride);
  keepAlive(sum);
}

/** `search` for `count` rows of one bucket. Each probe runs over all rows before the next. */
export function locate(table: IdTable, ids: usize, count: u32, positions: usize): void {
  const rowBytes = table.words * 4;
  const low = bucketStart(table, ids);
  const size = bucketEnd(table, ids) - low;
  if (size < NEAR || !isWhole(table.file)) {
    for (let row: u32 = 0; row < count; row++) put(positions, row, search(table, ids + row * rowBytes));
    return;
  }
  const start = table.file.base + table.idsAt;
  const stride = table.stride;
  for (let row: u32 = 0; row < count; row++) put(positions, row, firstGuess(get(ids + row * rowBytes, 0), low, size));
  for (let probes = probesFor(size); probes > 1; probes--) {
    touchGuesses(start, stride, positions, count);
    for (let row: u32 = 0; row < count; row++) {
      const guess = get(positions, row);
      const seen = loadBigEndian(start + guess * stride);
      put(positions, row, improved(guess, seen, get(ids + row * rowBytes, 0), low, size));
    }
  }
  for (let row: u32 = 0; row < count; row++)
    put(positions, row, min(max(get(positions, row), low + NEAR / 2) - NEAR / 2, low + size - NEAR));
  for (let part: u32 = 0; part < 3; part++)
    touchGuesses(start + (part * (NEAR - 1) * stride) / 2, stride, positions, count);
  for (let row: u32 = 0; row < count; row++) {
    const word = get(ids + row * rowBytes, 0);
    const first = get(positions, row);
    const bytes = start + first * stride;
    // Unlike a walk, counting has no branch to mispredict.
    const below =
      inline.always(countBelow(bytes, stride, word)) + inline.always(countBelow(bytes + stride * 4, stride, word));
    const isExact = below - 1 < NEAR - 1;
    put(positions, row, isExact ? first + below : settle(table, first + min(below, NEAR - 1), word, low, low + size));
  }
}

/** The first id from `from` on that starts with the `digits` of a row, or -1. A search gives the first `from`. */
export function nextMatch(table: IdTable, from: u32, id: usize, digits: u32): i32 {
  for (let position = from, end = bucketEnd(table, id); position < end; position++) {
    const shared = sharedDigits(table, position, id);
    if (shared >= digits) {
      // Damage that has put the next id out of order may have changed the rest of this one.
      if (digits < table.words * WORD_DIGITS && position + 1 < end && firstWord(table, position + 1) < get(id, 0))
        fail(table.file, IDS_OUT_OF_ORDER, position + 1);
      return position;
    }
    if (shared < WORD_DIGITS) break;
  }
  return -1;
}

/** The position of a full id, or -1. */
export function findId(table: IdTable, id: usize): i32 {
  return nextMatch(table, search(table, id), id, table.words * WORD_DIGITS);
}
