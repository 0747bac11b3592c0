import { ZERO } from "../ascii";
import { get, load64, put } from "../bytes";
import { clearRow, WORD_DIGITS } from "./rows";

const LOWER_A: u8 = 97;
const LOWER_CASE: u8 = 32;

/** V8 builds a constant vector anew at each use, and a shuffle's on the stack. A load from here is several times quicker. */
const ZEROS = memory.data<u32>([0x30303030]);
const LOWER_AS = memory.data<u32>([0x61616161]);
const CASE_BITS = memory.data<u32>([0x20202020]);
const FIVES = memory.data<u32>([0x05050505]);
const NINES = memory.data<u32>([0x09090909]);
const TENS = memory.data<u32>([0x0a0a0a0a]);
const LOW_NIBBLES = memory.data<u32>([0x0f0f0f0f]);
/** A load from `16 - n` bytes into this keeps the first n bytes of a vector. */
const KEEP = memory.data<i64>([-1, -1, 0, 0], 16);
const ALPHABET = memory.data<u8>([48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102], 16);
/** From pairs of digits to two words of a row, and from those words and their high nibbles back to digits. */
const GATHER = memory.data<u8>([6, 4, 2, 0, 14, 12, 10, 8, 0, 0, 0, 0, 0, 0, 0, 0], 16);
const SPREAD = memory.data<u8>([11, 3, 10, 2, 9, 1, 8, 0, 15, 7, 14, 6, 13, 5, 12, 4], 16);

function readHexPlainly(text: usize, row: usize, words: u32): u32 {
  clearRow(row, words);
  for (let count: u32 = 0; count < words * WORD_DIGITS; count++) {
    const digit = (load<u8>(text + count) as u32) - ZERO;
    const letter = ((load<u8>(text + count) | LOWER_CASE) as u32) - LOWER_A;
    if (digit > 9 && letter > 5) return count;
    put(row, count >> 3, get(row, count >> 3) | ((digit > 9 ? letter + 10 : digit) << (28 - (count & 7) * 4)));
  }
  return words * WORD_DIGITS;
}

/** Makes a row of the hex digits at `text`, and returns how many there are, up to those of a full id. */
export function readHex(text: usize, row: usize, words: u32): u32 {
  if (!ASC_FEATURE_SIMD) return readHexPlainly(text, row, words);
  let count: u32 = 0;
  for (let word: u32 = 0; word < words; word += 2) {
    let pair: u64 = 0;
    if (count === word * WORD_DIGITS) {
      // Using `count` here would make each step wait for the one before.
      const bytes = v128.load(text + word * WORD_DIGITS);
      const digits = i8x16.sub(bytes, v128.load32_splat(ZEROS));
      const letters = i8x16.sub(v128.or(bytes, v128.load32_splat(CASE_BITS)), v128.load32_splat(LOWER_AS));
      const isHex = v128.or(
        i8x16.le_u(digits, v128.load32_splat(NINES)),
        i8x16.le_u(letters, v128.load32_splat(FIVES)),
      );
      const good = ctz<u32>(~i8x16.bitmask(isHex));
      // Read the wrong way, a digit or a letter is always the larger.
      const values = v128.and(
        i8x16.min_u(digits, i8x16.add(letters, v128.load32_splat(TENS))),
        v128.load(KEEP + 16 - good),
      );
      const packed = v128.or(i16x8.shl(values, 4), i16x8.shr_u(values, 8));
      pair = i64x2.extract_lane(i8x16.swizzle(packed, v128.load(GATHER)), 0);
      count = word * WORD_DIGITS + good;
    }
    if (word + 1 < words) store<u64>(row + word * 4, pair);
    else put(row, word, pair as u32);
  }
  return min(count, words * WORD_DIGITS);
}

/** Writes a row's digits. It takes two words at a time, and so may write eight digits too many. */
export function writeHex(text: usize, row: usize, words: u32): void {
  if (ASC_FEATURE_SIMD) {
    for (let word: u32 = 0; word < words; word += 2) {
      const pair = load64(row + word * 4);
      const nibbles = v128.and(i64x2.replace_lane(i64x2.splat(pair), 1, pair >> 4), v128.load32_splat(LOW_NIBBLES));
      const digits = i8x16.swizzle(v128.load(ALPHABET), i8x16.swizzle(nibbles, v128.load(SPREAD)));
      v128.store(text + word * WORD_DIGITS, digits);
    }
  } else {
    for (let count: u32 = 0; count < words * WORD_DIGITS; count++) {
      const value = (get(row, count >> 3) >>> (28 - (count & 7) * 4)) & 15;
      store<u8>(text + count, value + (value < 10 ? ZERO : LOWER_A - 10));
    }
  }
}

/** Writes the digits of `count` rows, one after another. */
export function writeHexRows(text: usize, rows: usize, count: u32, words: u32): void {
  for (let row: u32 = 0; row < count; row++) writeHex(text + row * words * WORD_DIGITS, rows + row * words * 4, words);
}
