const MODULUS: u32 = 65521;
/** The most bytes whose sums fit 32 bits. */
const RUN: usize = 5552;

function sumOf(lanes: v128): u32 {
  return (
    i32x4.extract_lane(lanes, 0) +
    i32x4.extract_lane(lanes, 1) +
    i32x4.extract_lane(lanes, 2) +
    i32x4.extract_lane(lanes, 3)
  );
}

/** The checksum of a zlib stream (RFC 1950), sixteen bytes at a time. */
export function adler32(start: usize, end: usize): u32 {
  let low: u32 = 1;
  let high: u32 = 0;
  for (let at = start; at < end; ) {
    const stop = min<usize>(end, at + RUN);
    if (ASC_FEATURE_SIMD) {
      const firstWeights = i16x8(16, 15, 14, 13, 12, 11, 10, 9);
      const lastWeights = i16x8(8, 7, 6, 5, 4, 3, 2, 1);
      let sums = i32x4.splat(0);
      let earlier = sums;
      let weighted = sums;
      high += low * (((stop - at) as u32) & ~15);
      for (; at + 16 <= stop; at += 16) {
        const bytes = v128.load(at);
        const first = i16x8.extend_low_i8x16_u(bytes);
        const last = i16x8.extend_high_i8x16_u(bytes);
        earlier = i32x4.add(earlier, sums);
        sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_s(i16x8.add(first, last)));
        weighted = i32x4.add(weighted, i32x4.dot_i16x8_s(first, firstWeights));
        weighted = i32x4.add(weighted, i32x4.dot_i16x8_s(last, lastWeights));
      }
      low += sumOf(sums);
      high += sumOf(earlier) * 16 + sumOf(weighted);
    }
    for (; at < stop; at++) {
      low += load<u8>(at);
      high += low;
    }
    low %= MODULUS;
    high %= MODULUS;
  }
  return (high << 16) | low;
}
