import { NEWLINE } from "../ascii";
import { findByte, load32 } from "../bytes";
import { lengthOf, setLength } from "../columns";
import { BUCKETS, CUT_TALLY, LONGEST_PIECE } from "./layout";
import { addToBucket, amountsOf, emptyTally, Matcher, usedOf } from "./tally";

/**
 * Cuts a file into pieces, each of which ends at a line feed, after LONGEST_PIECE bytes or with the file. In text, a
 * carriage return before a line feed is left out. A piece's hash chooses the bucket to which its length is added.
 */

const RETURN: u8 = 13;
const ROTATION: u32 = 7;
const HIGH_HALF_WEIGHT: u32 = 97;

/** One half of the hash, once its 64 bits have been rotated left. */
function rotated(half: u32, other: u32): u32 {
  return (half << ROTATION) | (other >> (32 - ROTATION));
}

/**
 * For each byte the hash is rotated, and the byte is added to its low half with no carry. Zeros before the first byte
 * leave the hash zero, so a piece is padded there to whole words. `last` stands in for its last byte.
 */
function bucketOf(start: usize, length: u32, last: u32): u32 {
  const padding = (0 - length) & 3;
  const end = start + length;
  let low: u32 = 0;
  let high: u32 = 0;
  let word = load32(start) << (padding * 8);
  for (let at = start + 4 - padding; ; at += 4) {
    word = select<u32>((word & 0xffffff) | (last << 24), word, at === end);
    const low1 = rotated(low, high) + (word & 0xff);
    const high1 = rotated(high, low);
    const low2 = rotated(low1, high1) + ((word >> 8) & 0xff);
    const high2 = rotated(high1, low1);
    const low3 = rotated(low2, high2) + ((word >> 16) & 0xff);
    const high3 = rotated(high2, low2);
    low = rotated(low3, high3) + (word >> 24);
    high = rotated(high3, low3);
    if (at === end) break;
    word = load32(at);
  }
  return (low + high * HIGH_HALF_WEIGHT) % (BUCKETS as u32);
}

export function beginCut(matcher: Matcher): void {
  emptyTally(matcher, CUT_TALLY);
  matcher.hasCrlf = false;
}

/** Adds to CUT_TALLY, and returns how many bytes that took. Unless this `isLast` of the file, the last few are left. */
export function cutPieces(matcher: Matcher, start: usize, size: u32, isText: bool, isLast: bool): u32 {
  const amounts = amountsOf(matcher, CUT_TALLY);
  const used = usedOf(matcher, CUT_TALLY);
  const end = start + size;
  let count = lengthOf(matcher, CUT_TALLY + 1);
  let at = start;
  // A piece can take one byte more than it counts.
  while (isLast ? at < end : at + LONGEST_PIECE < end) {
    const limit = min<usize>(end, at + LONGEST_PIECE + 1);
    const feed = findByte(at, limit, NEWLINE);
    const hasReturn = feed > at && feed < limit && load<u8>(feed - 1) === RETURN;
    if (hasReturn) matcher.hasCrlf = true;
    const length = min<usize>(feed - at - (hasReturn && isText ? 1 : 0), LONGEST_PIECE);
    const endsLine = feed < limit && length < (LONGEST_PIECE as usize);
    const bytes = (length as u32) + (endsLine ? 1 : 0);
    const bucket = bucketOf(at, bytes, endsLine ? NEWLINE : load<u8>(at + length - 1));
    count = addToBucket(amounts, used, count, bucket, bytes);
    at = endsLine ? feed + 1 : at + length;
  }
  setLength(matcher, CUT_TALLY + 1, count);
  return (at - start) as u32;
}
