import { copy16 } from "../bytes";

/**
 * Canonical Huffman codes (RFC 1951, 3.2.2). A code lies in memory as
 *
 *   counts[16] | starts[16] | used[288] | sorted[288] | table[2^11]
 *
 * all of 32 bits. `used` has `symbol << 4 | length` in order of symbol, and `sorted` has entries in order
 * of length. The table is indexed by the next bits of input, and gives an entry:
 *
 *   LITERAL:1 | value:15 | SPECIAL:1, END:1, LONG:1, 0 | length of the code:4 | that plus extra bits:8
 *
 * Most streams in a pack are so short that building tables is most of their cost. So the table is only as
 * large as the stream repays, and has no second level: a longer code is decoded a bit at a time.
 */
export const LITERAL: u32 = 0x80000000;
/** Alone, it marks a symbol that may not occur. */
export const SPECIAL: u32 = 0x8000;
export const END: u32 = 0x4000;
export const LONG: u32 = 0x2000;

const STARTS: usize = 64;
const USED: usize = 128;
const SORTED: usize = USED + 290 * 4;
export const TABLE: usize = SORTED + 290 * 4;
export const CODE_BYTES: i32 = (TABLE as i32) + 4 * 2048;

export function clearCounts(code: usize): void {
  for (let at: usize = 0; at < STARTS; at += 16) {
    store<u64>(code + at, 0);
    store<u64>(code + at, 0, 8);
  }
}

/** Adds a symbol of a length above 0 as number `index` of those in use. */
export function addSymbol(code: usize, index: u32, symbol: u32, length: u32): void {
  store<u32>(code + index * 4, (symbol << 4) | length, USED);
  store<u32>(code + length * 4, load<u32>(code + length * 4) + 1);
}

/**
 * Builds the table, of at most `most` bits, and returns its mask. `meanings` has each symbol's entry less
 * its length. Returns -1 for the lengths that zlib refuses: too many codes, or too few unless there is at
 * most one, of one bit, and `mayBeSparse` allows that.
 */
export function build(code: usize, inUse: u32, meanings: usize, most: u32, mayBeSparse: bool): i32 {
  let free = 1;
  let longest: u32 = 0;
  for (let length: u32 = 1, start: u32 = 0; length <= 15; length++) {
    const count = load<u32>(code + length * 4);
    store<u32>(code + length * 4, start * 4, STARTS);
    start += count;
    free = free * 2 - (count as i32);
    longest = select<u32>(length, longest, count > 0);
  }
  if (free < 0 || (free > 0 && !(mayBeSparse && longest <= 1))) return -1;

  for (let at = code, end = code + inUse * 4; at < end; at += 4) {
    const used = load<u32>(at, USED);
    const length = used & 15;
    const place = load<u32>(code + length * 4, STARTS);
    store<u32>(code + length * 4, place + 4, STARTS);
    store<u32>(code + place, load<u32>(meanings + (used >> 4) * 4) + length * 0x101, SORTED);
  }

  // Codes are sent top bit first, so the index counts upward with its bits reversed. Each length doubles the table.
  const bits = max<u32>(2, min<u32>(longest, most));
  const table = code + TABLE;
  let next = code;
  let reversed: u32 = 0;
  store<u32>(table, SPECIAL | LONG);
  for (let length: u32 = 1; length <= bits; length++) {
    const half: usize = 2 << length;
    // While the table is under 16 bytes this copies too much, into a part that is written again before it is read.
    for (let at: usize = 0; at < half; at += 16) copy16(table + half + at, table + at);
    const ones: u32 = (1 << length) - 1;
    for (const end = next + load<u32>(code + length * 4) * 4; next < end; next += 4) {
      store<u32>(table + reversed * 4, load<u32>(next, SORTED));
      const bit: u32 = 0x80000000 >>> clz<u32>(reversed ^ ones);
      reversed = (reversed & (bit - 1)) | bit;
    }
  }
  return (1 << bits) - 1;
}

/** The entry for a code that is longer than the table, or SPECIAL if the bits are no code. */
export function decodeLong(code: usize, input: u32): u32 {
  let bits = input;
  for (let length: u32 = 1, rank: u32 = 0, passed: u32 = 0; length <= 15; length++) {
    const count = load<u32>(code + length * 4);
    rank = (rank << 1) | (bits & 1);
    bits >>= 1;
    if (rank < count) return load<u32>(code + (passed + rank) * 4, SORTED);
    rank -= count;
    passed += count;
  }
  return SPECIAL;
}
