import { get, load32, loadBigEndian, put, store32 } from "../bytes";

/**
 * In memory an id is a row of five or eight 32-bit numbers, eight digits to each, and a prefix is the same row padded
 * with zeros. Files and callers have ids as bytes, in which each of those numbers is big-endian.
 */

export const WORD_DIGITS: u32 = 8;

/** The number of the fanout bucket. */
export function bucketOf(id: usize): u32 {
  return get(id, 0) >>> 24;
}

export function copyRow(to: usize, from: usize, words: u32): void {
  if (ASC_FEATURE_SIMD) {
    const last = words * 4 - 16;
    v128.store(to, v128.load(from));
    v128.store(to + last, v128.load(from + last));
  } else memory.copy(to, from, words * 4);
}

/** In memory, because V8 would build a shuffle's constant on the stack at each use. */
const SWAP = memory.data<u8>([3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12], 16);

function swapped(words: v128): v128 {
  return i8x16.swizzle(words, v128.load(SWAP));
}

/** Turns an id's bytes into a row, or a row into bytes. The two places may not overlap. */
export function copySwapped(to: usize, from: usize, words: u32): void {
  if (ASC_FEATURE_SIMD) {
    const last = words * 4 - 16;
    v128.store(to, swapped(v128.load(from)));
    v128.store(to + last, swapped(v128.load(from + last)));
  } else for (let at: usize = 0; at < words * 4; at += 4) store32(to + at, bswap<u32>(load32(from + at)));
}

export function clearRow(row: usize, words: u32): void {
  for (let word: u32 = 0; word < words; word++) put(row, word, 0);
}

/** Below zero if `a` is the lower. */
export function compareRows(a: usize, b: usize, words: u32): i32 {
  for (let word: u32 = 0; word < words; word++)
    if (get(a, word) !== get(b, word)) return get(a, word) < get(b, word) ? -1 : 1;
  return 0;
}

/** How many leading digits an id's bytes have in common with a row. */
export function digitsInCommon(bytes: usize, row: usize, words: u32): u32 {
  let word: u32 = 0;
  if (ASC_FEATURE_SIMD) {
    const last = words * 4 - 16;
    const low = i32x4.bitmask(i32x4.eq(swapped(v128.load(bytes)), v128.load(row)));
    const high = i32x4.bitmask(i32x4.eq(swapped(v128.load(bytes + last)), v128.load(row + last)));
    word = ctz<u32>(~(low | (high << (words - 4))));
  } else while (word < words && loadBigEndian(bytes + word * 4) === get(row, word)) word++;
  if (word === words) return words * WORD_DIGITS;
  return word * WORD_DIGITS + (clz<u32>(loadBigEndian(bytes + word * 4) ^ get(row, word)) >> 2);
}

/** How many of four ids, `stride` bytes apart, have a first word below `word`. */
export function countBelow(bytes: usize, stride: u32, word: u32): u32 {
  if (!ASC_FEATURE_SIMD) {
    let below: u32 = 0;
    while (below < 4 && loadBigEndian(bytes + below * stride) < word) below++;
    return below;
  }
  const pair = v128.load32_lane(bytes + stride, v128.load32_zero(bytes), 1);
  const four = v128.load32_lane(bytes + stride * 3, v128.load32_lane(bytes + stride * 2, pair, 2), 3);
  return 4 - popcnt<u32>(i32x4.bitmask(i32x4.ge_u(swapped(four), i32x4.splat(word))));
}
