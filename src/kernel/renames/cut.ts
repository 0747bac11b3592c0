import { NEWLINE } from "../ascii";
import { findByte } from "../bytes";
import { BUCKETS, CUT_TALLY, LONGEST_PIECE } from "./layout";
import { addToBucket, amountsOf, emptyTally, Matcher } from "./tally";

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

/** For each byte the hash is rotated, and the byte is added to its low half with no carry. */
function bucketOf(start: usize, end: usize, endsLine: bool): u32 {
  let low: u32 = 0;
  let high: u32 = 0;
  let at = start;
  for (; at + 2 <= end; at += 2) {
    const nextLow = rotated(low, high) + load<u8>(at);
    const nextHigh = rotated(high, low);
    low = rotated(nextLow, nextHigh) + load<u8>(at, 1);
    high = rotated(nextHigh, nextLow);
  }
  for (const last = end + (endsLine ? 1 : 0); at < last; at++) {
    const nextHigh = rotated(high, low);
    low = rotated(low, high) + (at < end ? load<u8>(at) : NEWLINE);
    high = nextHigh;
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
  const end = start + size;
  let at = start;
  // A piece can take one byte more than it counts.
  while (isLast ? at < end : at + LONGEST_PIECE < end) {
    const limit = min<usize>(end, at + LONGEST_PIECE + 1);
    const feed = findByte(at, limit, NEWLINE);
    const hasReturn = feed > at && feed < limit && load<u8>(feed - 1) === RETURN;
    if (hasReturn) matcher.hasCrlf = true;
    const length = min<usize>(feed - at - (hasReturn && isText ? 1 : 0), LONGEST_PIECE);
    const endsLine = feed < limit && length < (LONGEST_PIECE as usize);
    const bucket = bucketOf(at, at + length, endsLine);
    addToBucket(matcher, CUT_TALLY, amounts, bucket, (length as u32) + (endsLine ? 1 : 0));
    at = endsLine ? feed + 1 : at + length;
  }
  return (at - start) as u32;
}
