/** Loads and stores at any address. The JavaScript build takes all others to be aligned. */

/** Git's tables set it in a number that stands for a place in another table. */
export const TOP_BIT: u32 = 0x80000000;

/** Up to this length a loop beats the call that a bulk copy makes. */
const SHORT_COPY: usize = 256;

export function load32(at: usize): u32 {
  return load<u32>(at, 0, 1);
}

export function load64(at: usize): u64 {
  return load<u64>(at, 0, 1);
}

export function store32(at: usize, value: u32): void {
  store<u32>(at, value, 0, 1);
}

export function store64(at: usize, value: u64): void {
  store<u64>(at, value, 0, 1);
}

export function loadBigEndian(at: usize): u32 {
  return bswap<u32>(load32(at));
}

export function copy16(to: usize, from: usize): void {
  if (ASC_FEATURE_SIMD) v128.store(to, v128.load(from));
  else memory.copy(to, from, 16);
}

/** Writes whole words, and so up to 15 bytes too far. */
export function copyLoosely(to: usize, from: usize, length: usize): void {
  if (length > SHORT_COPY || !ASC_FEATURE_SIMD) memory.copy(to, from, length);
  else for (let done: usize = 0; done < length; done += 16) copy16(to + done, from + done);
}

/** Element `index` of a column of 32-bit numbers. */
export function get(column: usize, index: u32): u32 {
  return load<u32>(column + index * 4);
}

export function put(column: usize, index: u32, value: u32): void {
  store<u32>(column + index * 4, value);
}

/** Element `index` of a column of 64-bit numbers. */
export function getWide(column: usize, index: u32): u64 {
  return load<u64>(column + index * 8);
}

export function putWide(column: usize, index: u32, value: u64): void {
  store<u64>(column + index * 8, value);
}

/** How many bits a number needs. */
export function bitsFor(value: u32): u32 {
  return 32 - clz<u32>(value);
}

/** 2^32 over the golden ratio. A product with it has well-mixed top bits. */
const SCATTERING: u32 = 0x9e3779b1;

/** A hash of `bits` bits, from 1 to 32. */
export function scatter(value: u32, bits: u32): u32 {
  return (value * SCATTERING) >>> (32 - bits);
}

/** Where the first such byte is from `start` on, or `end` if none is before that. It reads up to 15 bytes too far. */
export function findByte(start: usize, end: usize, byte: u8): usize {
  let at = start;
  if (ASC_FEATURE_SIMD) {
    for (; at < end; at += 16) {
      const marks = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(byte)));
      if (marks !== 0) return min<usize>(end, at + ctz(marks));
    }
  } else while (at < end && load<u8>(at) !== byte) at++;
  return min<usize>(end, at);
}

/** How many bytes two runs start with in common, up to `length`. */
export function sameBytes(a: usize, b: usize, length: usize): usize {
  let same: usize = 0;
  if (ASC_FEATURE_SIMD) {
    for (; same < length; same += 16) {
      const marks = i8x16.bitmask(i8x16.ne(v128.load(a + same), v128.load(b + same)));
      if (marks !== 0) return min<usize>(length, same + ctz(marks));
    }
  } else while (same < length && load<u8>(a + same) === load<u8>(b + same)) same++;
  return min(same, length);
}
