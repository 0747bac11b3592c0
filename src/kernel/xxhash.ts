import { load32, load64 } from "./bytes";

/** XXH64, by its specification. xxhash-wasm gives the same values, but can only be started asynchronously. */

const PRIME_1: u64 = ((0x9e3779b1 as u64) << 32) | 0x85ebca87;
const PRIME_2: u64 = ((0xc2b2ae3d as u64) << 32) | 0x27d4eb4f;
const PRIME_3: u64 = ((0x165667b1 as u64) << 32) | 0x9e3779f9;
const PRIME_4: u64 = ((0x85ebca77 as u64) << 32) | 0xc2b2ae63;
const PRIME_5: u64 = ((0x27d4eb2f as u64) << 32) | 0x165667c5;

function round(sum: u64, lane: u64): u64 {
  return rotl<u64>(sum + lane * PRIME_2, 31) * PRIME_1;
}

function merge(hash: u64, sum: u64): u64 {
  return (hash ^ round(0, sum)) * PRIME_1 + PRIME_4;
}

function hashOf(start: usize, length: usize, seed: u64): u64 {
  const end = start + length;
  let at = start;
  let hash = seed + PRIME_5;
  if (length >= 32) {
    let a = seed + PRIME_1 + PRIME_2;
    let b = seed + PRIME_2;
    let c = seed;
    let d = seed - PRIME_1;
    for (; at + 32 <= end; at += 32) {
      a = inline.always(round(a, load64(at)));
      b = inline.always(round(b, load64(at + 8)));
      c = inline.always(round(c, load64(at + 16)));
      d = inline.always(round(d, load64(at + 24)));
    }
    hash = rotl<u64>(a, 1) + rotl<u64>(b, 7) + rotl<u64>(c, 12) + rotl<u64>(d, 18);
    hash = merge(merge(merge(merge(hash, a), b), c), d);
  }
  hash += length;
  for (; at + 8 <= end; at += 8) hash = rotl<u64>(hash ^ round(0, load64(at)), 27) * PRIME_1 + PRIME_4;
  if (at + 4 <= end) {
    hash = rotl<u64>(hash ^ ((load32(at) as u64) * PRIME_1), 23) * PRIME_2 + PRIME_3;
    at += 4;
  }
  for (; at < end; at++) hash = rotl<u64>(hash ^ ((load<u8>(at) as u64) * PRIME_5), 11) * PRIME_1;
  hash = (hash ^ (hash >> 33)) * PRIME_2;
  hash = (hash ^ (hash >> 29)) * PRIME_3;
  return hash ^ (hash >> 32);
}

/** Hashes `length` bytes with the 64 bits at `sum` as the seed, and leaves the result there. */
export function xxhash64(start: usize, length: usize, sum: usize): void {
  store<u64>(sum, hashOf(start, length, load<u64>(sum)));
}
